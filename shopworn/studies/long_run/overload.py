"""Whether a shop keeps up under a policy, and if not, what holds it back. docs/statistics.md has the method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scenarios.shop import Scenario
from shopworn import text
from shopworn.running.runner import Runner
from shopworn.studies.experiment import System
from shopworn.studies.long_run.backlog import Backlog
from shopworn.studies.long_run.course import Course, demand_of, lengthened, span_of
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.runs import observe
from shopworn.summaries.long_run import Overload
from sim.accounting.metrics import CREW_WAIT
from sim.accounting.observed import BACKLOG, MAINTAINING, REPAIRING, WORN_OUT
from sim.random.streams import stream

CREWS = "crews"
# A doubt is settled by this many longer runs. Each step has at least so many orders, and so many times the horizon.
PROBES, PROBE_STEPS = 4, ((8_000, 2), (48_000, 4))
ROUGH_PROBES, ROUGH_PROBE = 2, (4_000, 1)
PROBE_WARM_UP = 0.1  # of its horizon
# The seconds that one such step may take, at a guess. A rolling policy's runs slow down as work piles up.
PROBE_SECONDS = {"dispatch": 2.0, "dispatching": 15.0, "rolling": 5.0}
BETWEEN_THIRDS = 2 / 3  # of a span: from the middle of its first third to that of its last
FEWEST_PLANNINGS = 6  # in the span, to tell a growth
LEAST_CREW_WAIT = 0.01  # of all machines together, as a share of one's open time


def by_load(truth: Scenario) -> Overload | None:
    """What needs no run: more work than the machines have time for."""
    load, machines, too_high = least_load(truth)
    if not too_high:
        return None
    needs = "needs" if len(machines) == 1 else "together need"
    time = "its open time" if len(machines) == 1 else "their open time"
    reason = f"{text.some(machines)} {needs} at least {text.percent(load)} of {time} for the orders"
    return Overload("load", machines[0], machines[0], reason, load=load)


@dataclass(frozen=True)
class Judge:
    """Tells which systems are overloaded. A `rough` one spends less: it makes fewer and shorter runs of its own."""

    runner: Runner
    label: str
    key: int
    rough: bool

    def overloads(self, runs: Mapping[int, tuple[System, Course]], probe: bool) -> dict[int, Overload]:
        """With `probe`, a doubt is settled by longer runs on other draws."""
        return {place: self._cause(runs[place][0], course) for place, course in self._overloaded(runs, probe).items()}

    def _overloaded(self, runs: Mapping[int, tuple[System, Course]], probe: bool) -> dict[int, Course]:
        """Each with the runs that show it."""
        found, doubted = dict[int, Course](), dict[int, Course]()
        for place, (system, course) in runs.items():
            backlog = Backlog(course)
            # Machines that age without end would make a longer run another matter.
            these_runs_decide = self.rough or system.kind == "rolling" or course.ageing
            if course.given_up.size:
                found[place] = course
            elif _plans_seldom(system, course):
                continue
            elif these_runs_decide and backlog.piles_up:
                found[place] = course
            elif probe and backlog.may_pile_up and not (course.ageing or backlog.has_room):
                doubted[place] = course
        for step, length in enumerate([ROUGH_PROBE] if self.rough else PROBE_STEPS):
            longer = {place: _longer(*runs[place], *length) for place in doubted}
            for place, course in self._probed(longer, doubted, step).items():
                doubted[place] = course
                if course.given_up.size:
                    found[place] = doubted.pop(place)
                elif Backlog(course).has_room:
                    del doubted[place]
        return found | {place: course for place, course in doubted.items() if Backlog(course).piles_up}

    def _probed(self, longer: Mapping[int, System], known: Mapping[int, Course], step: int) -> dict[int, Course]:
        """The runs of those systems that can afford at least twice the horizon that is `known` of them."""
        worth = {p: own for p, own in longer.items() if demand_of(own.truth).horizon >= 2 * known[p].demand.horizon}
        label, runs = f"{self.label} {list(worth)}", range(ROUGH_PROBES if self.rough else PROBES)
        found = observe(self.runner, label, list(worth.values()), stream(self.key, "overload", step), runs, PROBES)
        return {place: Course(worth[place].truth, own) for place, own in zip(worth, found, strict=True)}

    def _cause(self, system: System, course: Course) -> Overload:
        """The crews are the bottleneck only if the shop keeps up with a crew for every machine."""
        found, shop = diagnosis(course), system.truth
        if self.rough or found.cause == "worn_out" or not _may_wait_for_crews(course):
            return found
        relieved, count = system.under(replace(shop, crews=None), "auto"), min(course.count, PROBES)
        judge = replace(self, label=f"{self.label} {system.name} with every crew")
        (observed,) = observe(self.runner, judge.label, [relieved], self.key, range(count), count)
        if still := judge._overloaded({0: (relieved, Course(relieved.truth, observed))}, probe=True):
            found = diagnosis(still[0])
            return found._replace(reason=f"even with a crew for every machine, {found.reason}")
        crews = text.counted(shop.crews or 0, "crew")
        reason = f"repairs and PMs queue for {crews}, and work piles up at {found.machine}"
        return found._replace(bottleneck=CREWS, machine=None, reason=reason)


def diagnosis(course: Course) -> Overload:
    """The machine that wore out, or else the one for which the most work waits."""
    shop, (kinds, machines, times) = course.truth, course.given_up
    worn = kinds == WORN_OUT
    if wears_out := bool(2 * worn.sum() > len(kinds)):
        k = int(np.bincount(machines[worn].astype(int)).argmax())
    else:
        k = int(np.lexsort((course.busy, course.observed.machines[BACKLOG].sum(axis=1)))[-1])
    id, watched, runs = shop.machines[k].id, course.open_time[k] > 0, course.observed.endings.shape[1]
    busy = float(course.busy[k]) if watched.any() else None
    down = float(course.share(REPAIRING, MAINTAINING)[k, watched].mean()) if watched.any() else None
    given_up = float(np.median(times)) if len(times) else None
    seldom = f" in {len(times):,} of {runs:,} runs" if 0 < len(times) < runs else ""
    if wears_out:
        reason = f"{id} wears out, and by about {_rough(given_up)} {shop.time_unit} fails without end{seldom}"
    else:
        reason = f"work piles up at {id}{seldom}{_how_busy(busy, down)}"
    return Overload(
        cause="worn_out" if wears_out else "backlog",
        bottleneck=id,
        machine=id,
        reason=reason,
        busy=busy,
        down=down,
        growth=None if len(times) else course.growth / (BETWEEN_THIRDS * span_of(course.demand)),
        given_up=given_up,
        runs=len(times) or runs,
        of=runs,
    )


def _how_busy(busy: float | None, down: float | None) -> str:
    if busy is None or down is None:
        return ""
    stops = f" ({text.percent(down, 0)} in repairs and PMs)" if round(100 * down) else ""
    return f", which is busy for {text.percent(busy, 0)} of its open time{stops}"


def _rough(time: float | None) -> str:
    return text.number(time and float(f"{time:.2g}"), 2)


def _longer(system: System, course: Course, orders: int, length: int) -> System:
    """With the horizon that a probe can afford. The engines agree, so it takes the faster one."""
    fast = system.under(system.truth, "auto")
    affordable = PROBE_SECONDS[system.kind] / (PROBES * fast.seconds)
    horizon = course.demand.horizon * min(affordable, max(length, orders / max(1.0, course.orders)))
    demand = replace(lengthened(course.demand, horizon), warm_up=PROBE_WARM_UP * horizon, stagger=None)
    return fast.under(replace(fast.truth, demand=demand), "auto")


def _plans_seldom(system: System, course: Course) -> bool:
    """Whether the orders that wait for the next planning could pass for a growth."""
    every = system.policy.replan_every if system.kind == "rolling" else None
    return bool(every and span_of(course.demand) < FEWEST_PLANNINGS * every)


def _may_wait_for_crews(course: Course) -> bool:
    """Runs that were given up within the warm-up have measured no wait."""
    shop, open_time = course.truth, course.open_time.sum()
    is_limited = shop.crews is not None and shop.crews < len(shop.machines)
    return is_limited and bool(course.metrics[CREW_WAIT].sum() >= LEAST_CREW_WAIT * open_time / len(shop.machines))
