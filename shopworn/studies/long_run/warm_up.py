"""Where a long run is measured, so that its figures are those of the steady shop. docs/statistics.md has the method."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scenarios.calendars import hours_of, work_calendar
from scenarios.shop import Demand, Scenario
from shopworn import text
from shopworn.running.runner import Runner
from shopworn.stats.estimates import ROUNDING, half_width
from shopworn.stats.warm_up import differ
from shopworn.studies.experiment import System
from shopworn.studies.long_run.course import demand_of, lengthened, span_of
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.pilots import FEWEST_PILOTS, Pilot, Settling, pilots_for
from shopworn.studies.long_run.steady_state import SteadyState
from shopworn.studies.options import Options
from shopworn.studies.run_times import replications_within
from shopworn.summaries import long_run as records
from sim.accounting.metrics import PM_COST, TOTAL_COST

LEAST_SHARE, MOST_SHARE = 0.1, 0.5  # of the horizon, for a warm-up that is chosen
# MSER stops where the rest of the bias is lost in the pilots' noise, which is too soon for a larger study.
MSER_MARGIN = 2
# In relaxation times: the warm-up, the least span, and what all runs of a queue near capacity need for a normal mean.
RELAXATIONS_TO_SETTLE, RELAXATIONS_IN_A_RUN, RELAXATIONS_IN_ALL = 6, 10, 5000
FEWEST_RUNS = 10  # over which those are shared out
# The stagger, in the longest cycles.
CYCLES_STAGGERED = 3
# Runs may always be made so many times as long, and longer while the study takes no more seconds than this, at a guess.
FREE_STRETCH, STUDY_SECONDS, SPARE_SECONDS = 2.0, 120.0, 5.0
# A given span is kept unless its bias is this share of the figure, and this share of the study's half-interval.
LEAST_BIAS, LEAST_BIAS_IN_INTERVAL = 0.005, 0.25
MOST_CHECKS = 200  # runs, to measure that bias


@dataclass(frozen=True)
class Needs:
    """What the pilots of all systems show together."""

    settlings: dict[str, Settling]  # of those that settle
    cycle: float  # the longest that matters
    cycles_settle: float

    @classmethod
    def of(cls, pilots: Sequence[Pilot], span: float) -> "Needs":
        cycles = [cycle for pilot in pilots for cycle in pilot.cycles(span)]
        return cls(
            {pilot.system.name: found for pilot in pilots if (found := pilot.settling())},
            max((cycle.length for cycle in cycles), default=0.0),
            max((cycle.settles_after for cycle in cycles), default=0.0),
        )

    @property
    def cut(self) -> float:
        return max((each.cut for each in self.settlings.values()), default=0.0)

    @property
    def relaxation(self) -> float:
        return max((each.relaxation for each in self.settlings.values()), default=0.0)

    @property
    def warm_up(self) -> float:
        return max(RELAXATIONS_TO_SETTLE * self.relaxation, self.cycles_settle)

    @property
    def span(self) -> float:
        return max(RELAXATIONS_IN_A_RUN * self.relaxation, self.cycle)

    def span_for_a_normal_mean(self, runs: int) -> float:
        """A queue near capacity has rare, long peaks, which a few short runs mostly miss."""
        in_all = (RELAXATIONS_IN_ALL * each.relaxation * min(1.0, each.spread) ** 2 for each in self.settlings.values())
        return max(in_all, default=0.0) / max(runs, FEWEST_RUNS)

    @property
    def are_seen(self) -> bool:
        return all(each.is_seen for each in self.settlings.values())


def settle(
    runner: Runner, scenario: Scenario, systems: Sequence[System], options: Options, search: bool = False
) -> SteadyState:
    """One warm-up, horizon and stagger for all the systems.

    A given warm-up is kept unless it biases the figures. A `search` would find any bias, so it is always staggered.
    """
    demand = demand_of(scenario)
    is_given, too_few = demand.warm_up is not None, options.replications < FEWEST_PILOTS and not search
    if is_given and (demand.stagger is not None or too_few or least_load(scenario).too_high):
        return SteadyState(scenario)
    runner.progress.stage("Checking the warm-up" if is_given else "Choosing the warm-up")
    piloting = replace(options, replications=FEWEST_PILOTS) if search else options
    pilots = [] if least_load(scenario).too_high else pilots_for(runner, scenario, systems, piloting)
    needs = Needs.of(pilots, span_of(demand) if is_given else (1 - LEAST_SHARE) * demand.horizon)
    seconds = options.replications * sum(system.under(scenario, "auto").seconds for system in systems)
    steady, fits = _steady_demand(scenario, needs, options.replications, seconds)
    if is_given:
        is_biased = _start_shows(demand, needs, options.replications) or (
            needs.cycle > 0 and (search or any(_ends_show(pilot, steady, options.replications) for pilot in pilots))
        )
        if not is_biased:
            return SteadyState(scenario)
        if not demand.warm_up and not search:
            return SteadyState(scenario, warnings=(FROM_THE_START,))
    too_short = not (fits and needs.are_seen)
    chosen = records.Pilot(
        replications=pilots[0].count if pilots else 0,
        policies=list(needs.settlings),
        mser=needs.cut,
        too_short=too_short,
    )
    return SteadyState(
        replace(scenario, demand=steady),
        None if steady.warm_up == demand.warm_up else chosen,
        (_too_short(scenario, needs),) if too_short else (),
        tuple(_adjustments(scenario, steady, needs)),
    )


FROM_THE_START = (
    "With a warm-up of 0 these figures depend on the start and on where the horizon falls, so there is no long-run "
    "figure. Leave out warm_up to get one."
)


def _steady_demand(scenario: Scenario, needs: Needs, runs: int, seconds: float) -> tuple[Demand, bool]:
    """And whether the study can afford all that it needs. At the scenario's horizon it takes `seconds`."""
    demand = demand_of(scenario)
    horizon = demand.horizon
    if demand.warm_up is None:
        warm_up, least_span = max(LEAST_SHARE * horizon, MSER_MARGIN * needs.cut), (1 - MOST_SHARE) * horizon
    else:
        warm_up, least_span = demand.warm_up, span_of(demand)
    warm_up = max(warm_up, needs.warm_up)
    span = max(horizon - warm_up, least_span, needs.span)
    stagger = CYCLES_STAGGERED * needs.cycle if demand.stagger is None else demand.stagger
    normal, is_lengthened = needs.span_for_a_normal_mean(runs), span > horizon - warm_up
    if is_lengthened or normal > FREE_STRETCH * span:
        span = max(span, min(normal, horizon * SPARE_SECONDS / seconds))
    affordable = horizon * max(FREE_STRETCH, STUDY_SECONDS / seconds)
    share = min(1.0, affordable / (warm_up + span + stagger / 2))
    warm_up, span = _rounded(scenario, share * warm_up, share * span)
    staggered = _three_digits(share * stagger) if demand.stagger is None else stagger
    steady = replace(lengthened(demand, warm_up + span), warm_up=warm_up, stagger=staggered or demand.stagger)
    return steady, share == 1


def _rounded(scenario: Scenario, warm_up: float, span: float) -> tuple[float, float]:
    """Such that the span holds whole weeks of a calendar, or else whole gaps of regular orders."""
    demand = demand_of(scenario)
    is_lengthened = not math.isclose(warm_up + span, demand.horizon, rel_tol=ROUNDING)
    if warm_up == demand.warm_up and not is_lengthened:
        return warm_up, span
    weeks = [hours_of(scenario, work_calendar(scenario, machine)).period for machine in scenario.machines]
    gaps = [order.every for order in demand.orders if order.arrivals == "regular"]
    step = max((step for step in (*weeks, *gaps) if step <= span / 2), default=None)
    if is_lengthened and step:
        return step * math.ceil(warm_up / step), step * math.ceil(span / step - ROUNDING)
    if is_lengthened:
        return _three_digits(warm_up), _three_digits(span)
    span = step * math.floor(span / step + ROUNDING) if step else demand.horizon - _three_digits(warm_up)
    return demand.horizon - span, span


def _three_digits(time: float) -> float:
    return float(f"{time:.3g}")


def _start_shows(demand: Demand, needs: Needs, runs: int) -> bool:
    """Whether a given warm-up leaves queues too short, as it would those of a reflected Brownian motion."""
    if not (relaxation := needs.relaxation):
        return False
    share = relaxation / span_of(demand)
    bias = share / 2 * math.exp(-(demand.warm_up or 0.0) / relaxation)
    return bias > max(LEAST_BIAS, LEAST_BIAS_IN_INTERVAL * half_width(2 * share, max(2, runs)))


def _ends_show(pilot: Pilot, steady: Demand, runs: int) -> bool:
    """Whether the given span has other costs than the steady one. Those of PMs show it with little noise."""
    given = demand_of(pilot.system.truth)
    each = pilot.system.seconds * (steady.horizon + (steady.stagger or 0.0)) / given.horizon
    if not (count := replications_within(pilot.seconds, each, 0, min(runs, MOST_CHECKS))):
        return False
    courses = pilot.under(given, count), pilot.under(steady, count)
    if any(course.given_up.size for course in courses) or courses[1].rises:
        return False
    first, second = (course.metrics / span_of(course.demand) for course in courses)
    costs = first[TOTAL_COST]
    least = max(LEAST_BIAS * costs.mean(), LEAST_BIAS_IN_INTERVAL * half_width(costs.var(), runs))
    parts = ((first[part], second[part]) for part in (PM_COST, TOTAL_COST))
    return any(differ(ours, theirs) and abs(ours.mean() - theirs.mean()) > least for ours, theirs in parts)


def _adjustments(scenario: Scenario, steady: Demand, needs: Needs) -> Iterator[str]:
    asked = demand_of(scenario)

    def time(amount: float) -> str:
        return f"{text.number(amount)} {scenario.time_unit}"

    if steady.horizon > asked.horizon * (1 + ROUNDING):
        queues = RELAXATIONS_TO_SETTLE * needs.relaxation > needs.cycles_settle
        cause = "The shop settles slowly" if queues or not needs.cycle else "The horizon holds few maintenance cycles"
        yield f"{cause}, so each run was lengthened from {time(asked.horizon)} to {time(steady.horizon)}."
    if steady.stagger and asked.stagger is None:
        yield (
            f"Each run's measured span is put off by up to {time(steady.stagger)}, so that no figure depends on where "
            "the horizon falls in a machine's PM cycle."
        )


def _too_short(scenario: Scenario, needs: Needs) -> str:
    assert scenario.demand
    needed = f"{text.number(_three_digits(needs.warm_up + needs.span))} {scenario.time_unit}"
    mend = f"Lengthen the horizon to {needed} or more" if needs.are_seen else "Lengthen the horizon, or lower the load"
    return (
        f"The horizon of {text.number(scenario.demand.horizon)} {scenario.time_unit} is too short for the shop to "
        f"settle, so there is no long-run figure: the means still depend on how a run starts and ends. {mend}."
    )
