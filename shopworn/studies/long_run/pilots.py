"""Runs on draws of their own, which show how slowly a shop settles and how long its cycles are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from policies.lookup import resolve
from policies.periodic import Periodic
from scenarios.shop import Demand, Scenario
from shopworn.running.runner import Runner
from shopworn.stats.warm_up import differ, relaxation, transient
from shopworn.studies.experiment import System
from shopworn.studies.long_run.backlog import Backlog
from shopworn.studies.long_run.course import COST, WORK, Course, demand_of, lengthened, span_of
from shopworn.studies.long_run.cycles import Cycle, awaits_a_pm, cycles_that_matter
from shopworn.studies.long_run.runs import observe
from shopworn.studies.open_systems import OpenSystem, runs_to_failure
from shopworn.studies.options import Options
from shopworn.studies.run_times import replications_within
from sim.accounting.observed import PERIODS
from sim.protocol.policy import follows_programme
from sim.random.streams import stream

# Rolling policies are too slow for pilots. These keep the shop's machines and queues much as they do.
STAND_INS = ("dispatch:pm=optimal", "dispatch:pm=age:factor=0.7:rule=atc")
FOLLOWS_PROGRAMME = "dispatch:pm=programme:rule=atc"
# The seconds that one look at all the pilots' systems may take, at a guess, and the runs in it.
LOOK_SECONDS, FEWEST_PILOTS, USUAL_PILOTS, MOST_PILOTS = 4.0, 5, 10, 40
# Each look is so many times as long as the one before. A PM is awaited for so many looks, and a steady queue for more.
LONGER, LOOKS_FOR_A_PM, MOST_LOOKS = 4, 3, 7
PILOT_WARM_UP = 0.1  # of a look's length
# A queue's relaxation time is believed if the span holds it so many times.
RELAXATIONS_SEEN = 25
# Short pilots miss most of the long peaks of a queue near capacity, and so find too short a time. It is raised by this
# multiple of its share of the span, times the queue's spread, and at most doubled.
PEAKS_MISSED, MOST_MARGIN = 50, 2.0
# MSER has found no end to the start if it cuts this share of a run. From the second on, a drift confirms that.
LONGEST_CUT, LONG_CUT, LEAST_DRIFT = 0.45, 0.25, 0.1


class Settling(NamedTuple):
    """How a system's queues lose their start."""

    cut: float = 0.0  # the time that MSER-5 cuts
    relaxation: float = 0.0  # the time for which the work in progress remembers its past
    spread: float = 0.0  # its variance over its squared mean: about 1 for one queue near capacity
    is_seen: bool = True  # False if the longest affordable look was too short to tell


@dataclass
class Pilot:
    """One system's runs. `system` is under a scenario with `demand`, whose horizon is that of the first look."""

    runner: Runner
    system: System
    key: int
    count: int
    seconds: float  # that a look may take

    def __post_init__(self) -> None:
        self._looks: list[Course] = []

    def settling(self) -> Settling | None:
        """None if it never settles: work piles up, or its cost goes on rising."""
        look = 0
        while not (course := self._look(look)).given_up.size and not course.rises:
            if (found := _settling(course)).is_seen:
                return found
            if not self._affords(look := look + 1):
                return None if Backlog(course).piles_up else found
        return None

    def cycles(self, span: float) -> list[Cycle]:
        """A PM that lies beyond the horizon is looked for in longer runs."""
        course = self._look(0)
        if course.given_up.size:
            return []
        for look in range(1, 1 if runs_to_failure(self.system) else LOOKS_FOR_A_PM):
            if not (awaits_a_pm(course) and self._affords(look)) or self._look(look).given_up.size:
                break
            course = self._look(look)
        return cycles_that_matter(self.system, course, span)

    def under(self, demand: Demand, count: int) -> Course:
        """So many runs with another measured span. All have the same draws."""
        system = self.system.under(replace(self.system.truth, demand=demand), "auto")
        (observed,) = observe(self.runner, "pilot", [system], self.key, range(count), count)
        return Course(system.truth, observed)

    def _look(self, look: int) -> Course:
        while len(self._looks) <= look:
            count = min(self.count, USUAL_PILOTS) if self._looks else self.count
            self._looks.append(self.under(self._demand(len(self._looks)), count))
        return self._looks[look]

    def _demand(self, look: int) -> Demand:
        demand = demand_of(self.system.truth)
        horizon = demand.horizon * LONGER**look
        return replace(lengthened(demand, horizon), warm_up=PILOT_WARM_UP * horizon, stagger=None)

    def _affords(self, look: int) -> bool:
        return look < MOST_LOOKS and min(self.count, USUAL_PILOTS) * self.system.seconds * LONGER**look <= self.seconds


def pilots_for(runner: Runner, scenario: Scenario, systems: Sequence[System], options: Options) -> list[Pilot]:
    """Where even the fewest runs to the horizon would take too long, they are shorter."""
    demand = demand_of(scenario)
    flown = _flown(scenario, systems, replace(options, engine="auto"))
    each = sum(system.seconds for system in flown)
    count = replications_within(
        LOOK_SECONDS, each, FEWEST_PILOTS, min(MOST_PILOTS, max(USUAL_PILOTS, options.replications))
    )
    if all(system.engine == "compiled" for system in flown) and count * each > LOOK_SECONDS:
        shorter = replace(demand, horizon=demand.horizon * LOOK_SECONDS / (count * each))
        flown = [system.under(replace(scenario, demand=shorter), "auto") for system in flown]
    key = stream(options.seed, "warm-up")
    return [Pilot(runner, system, key, count, LOOK_SECONDS / len(flown)) for system in flown]


def _flown(scenario: Scenario, systems: Sequence[System], options: Options) -> list[System]:
    """Each system on the fastest engine, or its stand-ins. A given warm-up is not worth slow pilots."""
    assert scenario.demand
    own = ("dispatch", "dispatching") if scenario.demand.warm_up is None else ("dispatch",)
    flown = {system.name: system.under(scenario, "auto") for system in systems if system.kind in own}
    slow = [getattr(system.policy, "policy", None) for system in systems if system.kind not in own]
    intervals = [policy.interval for policy in slow if type(policy) is Periodic and policy.interval]
    programme = [FOLLOWS_PROGRAMME] if any(map(follows_programme, slow)) else []
    specs = (
        [*STAND_INS, *programme, *(f"dispatch:pm=age:interval={interval}" for interval in intervals)] if slow else []
    )
    return [
        *flown.values(),
        *(OpenSystem.named(resolve(spec), scenario, options) for spec in specs if spec not in flown),
    ]


def _settling(course: Course) -> Settling:
    period, work = course.demand.horizon / PERIODS, course.measured(WORK)
    cut = max(transient(course.observed.series[series]) for series in (COST, WORK))
    memory = relaxation(work) * period
    spread = work.var(axis=0).mean() / work.mean() ** 2 if work.any() else 0.0
    margin = min(MOST_MARGIN, 1 + PEAKS_MISSED * min(1.0, spread) * memory / span_of(course.demand))
    is_seen = RELAXATIONS_SEEN * margin * memory <= span_of(course.demand) and not _still_starting(course)
    return Settling(cut * period, float(margin * memory), float(spread), bool(is_seen))


def _still_starting(course: Course) -> bool:
    """Whether MSER cuts nearly all that it may, or the second half of the run still clearly differs within itself."""
    for series in course.observed.series:
        third, fourth = (part.mean(axis=0) for part in np.array_split(series[PERIODS // 2 :], 2))
        drifts = differ(third, fourth) and abs(fourth.mean() - third.mean()) > LEAST_DRIFT * abs(third.mean())
        if (cut := transient(series) / PERIODS) >= LONGEST_CUT or (drifts and cut > LONG_CUT):
            return True
    return False
