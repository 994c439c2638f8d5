"""The regime of a scenario with `demand`: each replication measures a span of the steady shop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from scenarios.shop import Scenario
from shopworn import text
from shopworn.stats import estimates, paired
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
        found = findings_of(samples, policies, [*self.warnings, *_warnings(sample, labels)])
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


def _warnings(sample: LongSample, names: Sequence[str]) -> Iterator[str]:
    tally = sample.tally
    kept = [place for place in range(len(names)) if place not in sample.overloads]
    for metric, figure in ((TOTAL_COST, "cost"), (FLOW_TIME, "flow time")):
        rows = {names[place]: own for place in kept if len(own := known(sample.rows[place, metric]))}
        needed = {name: estimates.beyond_noise(estimates.enough_values(own), len(own)) for name, own in rows.items()}
        if skewed := [name for name, count in needed.items() if count > tally.count]:
            yield (
                f"The {figure} of {text.some(skewed)} hangs on rare events, so its interval may be too narrow below "
                f"about {max(needed.values()):,} replications."
            )
    if moving := [names[place] for place in kept if sample.unsettled(place)]:
        yield (
            f"Under {text.some(moving)}, the cost rate or the work in progress still moves after the warm-up, so the "
            "means depend on the horizon. The shop may be close to its capacity; a longer horizon would tell."
        )
    lucky = [names[place] for place in kept if not tally.means[place, FAILURES]]
    if lucky and sample.course(0).truth.wear.alpha:
        yield f"No machine failed in any replication of {text.some(lucky)}, so its interval leaves failures out."
    if kept and (course := sample.course(0)).demand.orders and course.orders < FEW_ORDERS:
        yield (
            f"Only about {course.orders:.0f} orders arrive in the measured span, which is too few for a long-run flow "
            "time or share on time. Lengthen the horizon."
        )
