"""The regime of a scenario with `demand`: each replication measures a span of the steady shop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from policies.dispatch import Dispatch
from policies.run_to_failure import RunToFailure
from scenarios.shop import Demand, Scenario
from shopworn import text
from shopworn.reports.long_run.units import cost_period
from shopworn.stats import estimates, paired
from shopworn.studies.experiment import Sample, System
from shopworn.studies.long_run.course import span_of
from shopworn.studies.long_run.figures import metrics_of, policy_figures
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.regime import Kept, Regime, StageOne, Tuned
from shopworn.studies.summarising import findings_of
from shopworn.summaries.long_run import LeastLoad, LongRunFacts, Pilot, Saving, Savings, Unit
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

    @property
    def demand(self) -> Demand:
        assert self.scenario.demand
        return self.scenario.demand

    def measured(self, world: Scenario) -> Scenario:
        assert world.demand
        return replace(world, demand=replace(self.demand, orders=world.demand.orders))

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
            per=Unit(*cost_period(course.truth)),
            orders=course.orders,
            least_load=LeastLoad(load.load, load.machines),
            savings=Savings(_saving(sample, found, _runs_to_failure), _saving(sample, found, _dispatches)),
            warm_up_by="mser-5" if self.pilot else "given",
            pilot=self.pilot,
            tuned=tuned.rivals,
            interval_curve=tuned.interval_curve,
            adjustments=list(self.adjustments),
        )
        return replace(found, long_run=facts, replications=max(own.replications for own in policies.values()))

    def kept(self, samples: Sequence[Sample], starts: Sequence[StageOne]) -> Kept:
        return Kept({}, {}, {})


def _only(samples: Sequence[Sample]) -> LongSample:
    (sample,) = samples
    assert isinstance(sample, LongSample)
    return sample


def _runs_to_failure(system: System) -> bool:
    policy = getattr(system.policy, "policy", None) if system.kind == "rolling" else system.policy
    return type(policy) is RunToFailure or (type(policy) is Dispatch and policy.pm == "none")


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
        rows = {names[place]: sample.rows[place, metric] for place in kept}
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
    if kept and (orders := sample.course(0).orders) < FEW_ORDERS:
        yield f"Only about {orders:.0f} orders arrive in the measured span, which is too few to call a long run."
