"""Whether a shop keeps up under a policy, and if not, what holds it back. docs/statistics.md has the method."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scenarios.calendars import hours_of, maintenance_calendar
from scenarios.shop import Scenario
from shopworn import text
from shopworn.running.runner import Runner
from shopworn.studies.experiment import System
from shopworn.studies.long_run.course import Course, span_of
from shopworn.studies.long_run.load import least_load
from shopworn.studies.long_run.runs import observe
from shopworn.summaries.long_run import Overload
from sim.accounting.metrics import CREW_WAIT
from sim.accounting.observed import BACKLOG, FAILED, MAINTAINED, MAINTAINING, REPAIRING, WORN_OUT
from sim.random.streams import stream

CREWS = "crews"
# A doubt is settled by this many longer runs. Each step has at least so many orders, and so many times the horizon.
PROBES, PROBE_STEPS, ROUGH_PROBE = 4, ((8_000, 2), (48_000, 4)), (4_000, 1)
# The seconds that one such step may take, at a guess. A rolling policy's runs slow down as work piles up.
PROBE_SECONDS = {"dispatch": 2.0, "dispatching": 15.0, "rolling": 5.0}


def by_load(truth: Scenario) -> Overload | None:
    """What needs no run: more work than the machines have time for."""
    load, machines, too_high = least_load(truth)
    if not too_high:
        return None
    needs = "needs" if len(machines) == 1 else "together need"
    time = "its open time" if len(machines) == 1 else "their open time"
    reason = f"{text.some(machines)} {needs} at least {text.percent(load)} of {time} for the orders"
    return Overload("load", machines[0], machines[0], reason, load=load)


def judged(
    runner: Runner, label: str, key: int, runs: Mapping[int, tuple[System, Course]], probe: bool, rough: bool
) -> dict[int, Overload]:
    """Those of the systems that are overloaded. With `probe`, a doubt is settled by longer runs on other draws.

    If `rough`, a clear growth needs no such runs, and they are fewer and shorter.
    """
    found, doubted = dict[int, Course](), dict[int, Course]()
    for place, (system, course) in runs.items():
        # Machines that age without end would make a longer run another matter.
        by_these = rough or system.kind == "rolling" or course.ageing
        if course.given_up.size or (by_these and course.piles_up):
            found[place] = course
        elif probe and course.may_pile_up and not (course.ageing or course.has_room):
            doubted[place] = course
    for step, wanted in enumerate([ROUGH_PROBE] if rough else PROBE_STEPS):
        longer = {place: _longer(*runs[place], *wanted) for place in doubted}
        longer = {p: s for p, s in longer.items() if _horizon(s.truth) >= 2 * doubted[p].demand.horizon}
        own = stream(key, "overload", step)
        probes = observe(
            runner, f"{label} {list(longer)}", list(longer.values()), own, range(PROBES // (1 + rough)), PROBES
        )
        for (place, system), observed in zip(longer.items(), probes, strict=True):
            doubted[place] = course = Course(system.truth, observed)
            if course.given_up.size:
                found[place] = doubted.pop(place)
            elif course.has_room:
                del doubted[place]
    found |= {place: course for place, course in doubted.items() if course.piles_up}
    return {place: diagnosis(_with_figures(runner, label, key, runs[place][0], c)) for place, c in found.items()}


def diagnosis(course: Course) -> Overload:
    shop, (kinds, machines, times) = course.truth, course.given_up
    unit, worn = shop.time_unit, kinds == WORN_OUT
    cause = "worn_out" if 2 * worn.sum() > len(kinds) else "backlog"
    if cause == "worn_out":
        k = int(np.bincount(machines[worn].astype(int)).argmax())
    else:
        k = int(np.lexsort((course.busy, course.observed.machines[BACKLOG].sum(axis=1)))[-1])
    id, watched = shop.machines[k].id, bool(course.open_time[k].any())
    busy = float(course.busy[k]) if watched else None
    down = float(course.share(REPAIRING, MAINTAINING)[k, course.open_time[k] > 0].mean()) if watched else None
    given_up = float(np.median(times)) if len(times) else None
    growth = None if len(times) else 1.5 * course.growth / span_of(course.demand)
    runs = course.observed.endings.shape[1]
    facts = Overload(cause, id, id, "", busy, down, None, growth, given_up, len(times) or runs, runs)
    seldom = f" in {len(times):,} of {runs:,} runs" * (0 < len(times) < runs)
    if cause == "worn_out":
        return facts._replace(
            reason=f"{id} wears out, and by about {_rough(given_up)} {unit} fails without end{seldom}"
        )
    if _waits_for_crews(course):
        reason = f"repairs and PMs queue for {text.counted(shop.crews or 0, 'crew')}, and work piles up at {id}{seldom}"
        return facts._replace(bottleneck=CREWS, machine=None, reason=reason)
    reason = f"work piles up at {id}{seldom}"
    if busy is not None and down is not None:
        stops = f" ({text.percent(down, 0)} in repairs and PMs)" * (down >= 0.005)
        reason += f", which is busy for {text.percent(busy, 0)} of its open time{stops}"
    return facts._replace(reason=reason)


def _rough(time: float | None) -> str:
    return text.number(time and float(f"{time:.2g}"), 2)


def _horizon(scenario: Scenario) -> float:
    return scenario.demand.horizon if scenario.demand else 0.0


def _longer(system: System, course: Course, orders: int, length: int) -> System:
    """With the horizon that a probe can afford. The engines agree, so it takes the faster one."""
    fast = system.under(system.truth, "auto")
    affordable = PROBE_SECONDS[system.kind] / (PROBES * fast.seconds)
    horizon = course.demand.horizon * min(affordable, max(length, orders / max(1.0, course.orders)))
    return fast.under(replace(fast.truth, demand=replace(course.demand, horizon=horizon, warm_up=horizon / 10)), "auto")


def _with_figures(runner: Runner, label: str, key: int, system: System, course: Course) -> Course:
    """Runs that were given up within the warm-up have measured nothing that tells a machine from the crews."""
    if course.open_time.any() or not course.truth.crews:
        return course
    truth = replace(course.truth, demand=replace(course.demand, warm_up=0.0))
    (again,) = observe(runner, f"{label} {system.name}", [system.under(truth, "auto")], key, range(1), 1)
    return Course(truth, again._replace(endings=course.observed.endings))


def _waits_for_crews(course: Course) -> bool:
    """Whether the crews have next to no time to spare, or machines wait long for them."""
    shop, figures = course.truth, course.observed.machines.sum(axis=2)
    if not shop.crews or not course.open_time.any():
        return False
    start = course.demand.warm_up or 0.0
    ends = np.clip(course.observed.endings[2, : course.count], start, course.demand.horizon)
    work, load = 0.0, 0.0
    for k, machine in enumerate(shop.machines):
        hours = hours_of(shop, maintenance_calendar(shop, machine))
        own = figures[FAILED, k] * machine.repair_time + figures[MAINTAINED, k] * machine.pm_time
        work, load = work + own, load + own / max(1e-300, sum(hours.open_time(start, end) for end in ends.tolist()))
    wait = course.metrics[CREW_WAIT].sum()
    long = wait >= 0.5 * work and wait >= 0.02 * course.open_time.sum()
    return bool(wait > 0 and (long or load >= 0.9 * shop.crews))
