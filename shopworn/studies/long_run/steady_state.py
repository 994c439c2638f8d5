"""The regime of a scenario with `demand`: each replication measures a span of the steady shop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from scenarios.shop import Scenario
from shopworn import text
from shopworn.stats import estimates, paired
from shopworn.studies.doubts import Doubt, with_doubts
from shopworn.studies.experiment import Sample, System
from shopworn.studies.long_run.course import demand_of, lengthened, span_of
from shopworn.studies.long_run.figures import known, metrics_of, policy_figures
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.period import cost_period
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.open_systems import runs_to_failure
from shopworn.studies.regime import Kept, Regime, StageOne, Tuned
from shopworn.studies.summarising import findings_of
from shopworn.summaries.long_run import LeastLoad, LongRunFacts, Pilot, Saving, Savings
from shopworn.summaries.policy import Metrics
from shopworn.summaries.summary import Findings
from sim.accounting.metrics import FAILURES, FLOW_TIME, TOTAL_COST
from sim.accounting.observed import LONG_RUN_METRICS, PERIODS
from sim.arrays.shop import Array

# With fewer orders than this in the span, a run's means are too much those of its ends.
FEW_ORDERS = 20


@dataclass(frozen=True)
class SteadyState(Regime):
    """There is one sample, since no stage-I plan holds orders that keep arriving."""

    pilot: Pilot | None = None  # None if the warm-up is the one given
    warnings: tuple[str, ...] = ()
    adjustments: tuple[str, ...] = ()

    def measured(self, world: Scenario) -> Scenario:
        ours = demand_of(self.scenario)
        longer = lengthened(demand_of(world), ours.horizon)
        return replace(world, demand=replace(longer, warm_up=ours.warm_up, stagger=ours.stagger))

    def metrics(self, samples: Sequence[Sample], system: int, names: Sequence[str] | None = None) -> Metrics:
        return metrics_of(_only(samples), system, names or LONG_RUN_METRICS)

    def findings(
        self, samples: Sequence[Sample], starts: Sequence[StageOne] = (), tuned: Tuned | None = None
    ) -> Findings:
        sample, tuned = _only(samples), tuned or Tuned()
        labels = [tuned.labels.get(name, name) for name in sample.names]
        policies = {name: policy_figures(sample, place, labels[place]) for place, name in enumerate(sample.names)}
        found = findings_of(samples, policies, [*self.warnings, *_too_few_orders(sample)])
        found = with_doubts(found, _doubts(sample, found))
        course = sample.course(0)
        load, demand = least_load(course.truth), course.demand
        facts = LongRunFacts(
            horizon=demand.horizon,
            warm_up=demand.warm_up or 0.0,
            span=span_of(demand),
            period=demand.horizon / PERIODS,
            per=cost_period(course.truth),
            orders=course.orders,
            least_load=LeastLoad(load.load, load.machines),
            savings=Savings(_saving(sample, found, runs_to_failure), _saving(sample, found, _dispatches)),
            warm_up_by="mser-5" if self.pilot else "given",
            pilot=self.pilot,
            tuned=tuned.rivals,
            interval_curve=tuned.interval_curve,
            stagger=demand.stagger or 0.0,
            adjustments=list(self.adjustments),
        )
        return replace(found, long_run=facts, replications=max(own.replications for own in policies.values()))

    def kept(self, samples: Sequence[Sample], starts: Sequence[StageOne]) -> Kept:
        return Kept({}, {}, {})


def _only(samples: Sequence[Sample]) -> LongSample:
    (sample,) = samples
    assert isinstance(sample, LongSample)
    return sample


def _dispatches(system: System) -> bool:
    return system.kind == "dispatch"


def _saving(sample: LongSample, found: Findings, is_rival: Callable[[System], bool]) -> Saving | None:
    """What the best saves against the cheapest rival, with the interval that the ranking gives for the two."""
    places = {name: sample.names.index(name) for name in found.ranking}
    rival = next((name for name, place in places.items() if is_rival(sample.experiment.systems[place])), None)
    if rival is None or found.best in (None, rival):
        return None
    if found.policies[rival].overloaded:
        return Saving(against=rival, overloaded=True, rising=False, rate=None, share=None, different=True)
    pair, family = found.against_best[rival], len(found.against_best)
    return Saving(
        against=rival,
        overloaded=False,
        rising=bool(found.policies[rival].rising),
        rate=pair.gap.scaled(1 / span_of(sample.course(0).demand)),
        share=paired.share_saved(sample.tally, TOTAL_COST, places[rival], places[found.winner], family),
        different=pair.different,
    )


def _too_few_orders(sample: LongSample) -> Iterator[str]:
    course = sample.course(0)
    if len(sample.overloads) < len(sample.names) and course.demand.orders and course.orders < FEW_ORDERS:
        yield (
            f"Only about {course.orders:.0f} orders arrive in the measured span, which is too few for a long-run flow "
            "time or share on time. Lengthen the horizon."
        )


def _doubts(sample: LongSample, found: Findings) -> Iterator[Doubt]:
    kept = {name: place for place, name in enumerate(sample.names) if place not in sample.overloads}

    def some(names: Sequence[str]) -> str:
        return text.some([found.label(name) for name in names])

    def skewed(figure: str, needed: dict[str, int], names: Sequence[str]) -> str:
        return (
            f"The {figure} of {some(names)} hangs on rare events, so its interval may be too narrow below about "
            f"{max(needed[name] for name in names):,} replications."
        )

    def moving(names: Sequence[str]) -> str:
        return (
            f"Under {some(names)}, the cost rate or the work in progress still moves after the warm-up, so there is "
            "no long-run figure yet. The shop may be close to its capacity; a longer horizon would tell."
        )

    def lucky(names: Sequence[str]) -> str:
        return f"No machine failed in any replication of {some(names)}, so its interval leaves failures out."

    for metric, figure in ((TOTAL_COST, "cost"), (FLOW_TIME, "flow time")):
        needed = {name: _runs_needed(known(sample.rows[place, metric])) for name, place in kept.items()}
        too_few = [name for name in kept if needed[name] > sample.tally.count]
        yield Doubt(too_few, partial(skewed, figure, needed), of_the_cost=metric == TOTAL_COST)
    yield Doubt([name for name, place in kept.items() if sample.unsettled(place)], moving)
    if sample.course(0).truth.wear.alpha:
        yield Doubt([name for name, place in kept.items() if not sample.tally.means[place, FAILURES]], lucky)


def _runs_needed(values: Array) -> int:
    return estimates.beyond_noise(estimates.enough_values(values), len(values)) if len(values) else 0
