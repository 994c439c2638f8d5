"""The warm-up of a scenario that gives none, chosen on pilot runs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from policies.lookup import resolve
from scenarios.calendars import hours_of, work_calendar
from scenarios.shop import Scenario
from shopworn import text
from shopworn.running.runner import Runner
from shopworn.stats.warm_up import differ, transient
from shopworn.studies.experiment import Experiment, System
from shopworn.studies.long_run.course import COST, WORK, Course, span_of
from shopworn.studies.long_run.sample import LongSample
from shopworn.studies.long_run.steady_state import SteadyState
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options
from shopworn.studies.run_times import replications_within
from shopworn.summaries.long_run import Pilot
from sim.accounting.observed import MAINTAINED, PERIODS
from sim.random.streams import stream

# Rolling policies are too slow for pilots. These keep the shop's machines and queues much as they do.
STAND_INS = ("dispatch:pm=optimal", "dispatch:pm=age:factor=0.7:rule=atc")
# MSER stops where the rest of the bias is lost in the pilots' noise, which is too soon for a larger study.
MARGIN = 2
LEAST_SHARE, MOST_SHARE = 0.1, 0.5  # of the horizon
PILOT_SECONDS, FEWEST_PILOTS, MOST_PILOTS = 4.0, 5, 40


class WarmUp(NamedTuple):
    scenario: Scenario  # with its warm-up
    pilot: dict[str, Any] | None = None  # None if the warm-up was given
    warnings: tuple[str, ...] = ()
    regime: Any = None


def with_warm_up(scenario: Scenario, warm_up: float | None) -> Scenario:
    return replace(scenario, demand=replace(scenario.demand, warm_up=warm_up)) if scenario.demand else scenario


def settle(runner: Runner, scenario: Scenario, systems: Sequence[System], options: Options) -> SteadyState:
    """The longest that any of the systems needs. One that never settles has no say."""
    if not (demand := scenario.demand) or demand.warm_up is not None:
        return SteadyState(scenario)
    least = LEAST_SHARE * demand.horizon
    shop, fastest = with_warm_up(scenario, least), replace(options, engine="auto")
    pilots = {system.name: system.under(shop, "auto") for system in systems if system.kind != "rolling"}
    if len(pilots) < len(systems) or not pilots:
        pilots |= {name: OpenSystem.named(resolve(name), shop, fastest) for name in STAND_INS}
    each, most = sum(system.seconds for system in pilots.values()), min(MOST_PILOTS, max(10, options.replications))
    count = replications_within(PILOT_SECONDS, each, FEWEST_PILOTS, most)
    runner.progress.stage("Choosing the warm-up", count)
    sample = LongSample(
        runner, Experiment("pilot", (*pilots.values(),), stream(options.seed, "warm-up"), count, rough=True), count
    )
    courses = {name: sample.course(place) for place, name in enumerate(pilots) if place not in sample.overloads}
    courses = {name: course for name, course in courses.items() if not course.rises}
    cuts = [transient(course.observed.series[series]) for course in courses.values() for series in (COST, WORK)]
    mser = max(cuts, default=0) * demand.horizon / PERIODS
    cycle = max(map(_pm_cycle, courses.values()), default=0.0)
    warm_up = _whole(scenario, min(MOST_SHARE * demand.horizon, max(least, MARGIN * mser, cycle)))
    too_short = cycle > MOST_SHARE * demand.horizon or any(map(_unsettled, courses.values()))
    warning = (
        f"The horizon of {text.number(demand.horizon)} {scenario.time_unit} is too short: in the pilot runs the shop "
        "had not settled by half of it. The means still depend on how it starts, so lengthen the horizon."
    )
    pilot = Pilot(replications=count, policies=list(courses), mser=mser, too_short=too_short)
    return SteadyState(with_warm_up(scenario, warm_up), pilot, (warning,) * too_short)


def _pm_cycle(course: Course) -> float:
    """The median machine's time between PMs. Before its first, a machine that starts new fails too seldom."""
    pms = course.observed.machines[MAINTAINED].mean(axis=1)
    return float(np.median(span_of(course.demand) / np.maximum(1.0, pms[pms > 0]))) if pms.any() else 0.0


def _unsettled(course: Course) -> bool:
    """Whether MSER cuts nearly all that it may, or the second half of the run still clearly differs within itself."""
    for series in course.observed.series:
        third, fourth = (part.mean(axis=0) for part in np.array_split(series[PERIODS // 2 :], 2))
        drifts = differ(third, fourth) and abs(fourth.mean() - third.mean()) > 0.1 * abs(third.mean())
        if (cut := transient(series) / PERIODS) >= 0.9 * MOST_SHARE or (drifts and cut > MOST_SHARE / MARGIN):
            return True
    return False


def _whole(scenario: Scenario, warm_up: float) -> float:
    """About `warm_up`, such that the span holds whole weeks of a calendar, or else whole gaps of regular orders."""
    assert scenario.demand
    horizon = scenario.demand.horizon
    weeks = [hours_of(scenario, work_calendar(scenario, machine)).period for machine in scenario.machines]
    gaps = [order.every for order in scenario.demand.orders if order.arrivals == "regular"]
    if not (steps := [step for step in (*weeks, *gaps) if step <= horizon / 4]):
        return float(f"{warm_up:.3g}")
    return horizon - max(steps) * math.floor((horizon - warm_up) / max(steps) + 1e-9)
