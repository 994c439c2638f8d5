"""A plan's failure-free timeline: its planned cost, and each machine's hazard along it."""

import copy
import math
import weakref
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import Slot, planned_slots
from sim.accounting.costs import MachineTotals, measure
from sim.accounting.metrics import runaway
from sim.accounting.renewals import failures_with_renewals
from sim.arrays.layout import Layout
from sim.wear.machine import Wearing

# A plan is refused when a machine is expected to fail more often than both of these.
MOST_EXPECTED_FAILURES = 1000
MOST_EXPECTED_PER_ACTIVITY = 50
# Or when it is so old that its law expects this many from new: rounding then hides the hazard of one activity.
HIGHEST_LEVEL = 1e12


class Stretch(NamedTuple):
    """A time in which one machine works, idles, changes over or has a PM. It may hold closed time."""

    start: float
    end: float
    multiplier: float  # 0 while the machine neither ages nor fails
    wear: Wearing  # as at `start`
    hazard: float  # the failures expected in the stretch


def stretches(
    layout: Layout, wear: Wearing, slots: Iterable[Slot], conditions: bool = True, on_until: float = 0.0
) -> Iterator[Stretch]:
    """One machine's time from its first activity, or from `ready` if it is on, to its last or to `on_until`.

    It advances `wear`. Without `conditions`, every operation has the multiplier 1.
    """
    k = wear.index
    clock = layout.machines[k]["ready"] if layout.machines[k]["on"] else None

    def idle(until: float) -> Iterator[Stretch]:
        if clock is not None and until > clock:
            multiplier, time = wear.idle_multiplier, layout.work_hours[k].open_time(clock, until)
            yield Stretch(clock, until, multiplier, copy.copy(wear), wear.run(time, multiplier))

    for task, changeover, start, end in slots:
        if changeover:
            yield from idle(changeover.start)
            clock = changeover.end
            yield Stretch(changeover.start, clock, 0.0, copy.copy(wear), 0.0)
        yield from idle(start)
        clock, before = end, copy.copy(wear)
        if task.is_pm:
            wear.maintain(task.activity.components)
            yield Stretch(start, end, 0.0, before, 0.0)
        else:
            wear.held = layout.multiplier(task) if conditions else 1.0
            yield Stretch(start, end, wear.held, before, wear.run(layout.duration(task), wear.held))
    yield from idle(on_until)


class Timeline:
    """A feasible plan, laid out. Its parts are worked out when they are first asked for, and never mutated."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.layout = Layout(scenario)
        self.slots = planned_slots(self.layout, plan)  # in execution order
        self.queues: list[list[Slot]] = [[] for _ in scenario.machines]
        self.wears_left: dict[str, Wearing] = {}  # filled along with `machines`
        for slot in self.slots:
            self.queues[slot.task.machine].append(slot)

    @cached_property
    def completions(self) -> list[float]:
        ends = {slot.task.job: slot.end for slot in self.slots}
        return [ends.get(job, release) for job, release in enumerate(self.layout.releases)]

    @cached_property
    def machines(self) -> list[tuple[list[Stretch], MachineTotals]]:
        return [self._machine(k, queue) for k, queue in enumerate(self.queues)]

    def _machine(self, k: int, queue: list[Slot]) -> tuple[list[Stretch], MachineTotals]:
        layout, row = self.layout, self.layout.machines[k]
        wear, scenario = layout.wearing(k), layout.scenario
        on_until = max(self.completions, default=0.0) if layout.rules.always_on else 0.0
        timeline = list(stretches(layout, wear, queue, on_until=on_until))
        self.wears_left[scenario.machines[k].id] = wear
        pms = [slot for slot in queue if slot.task.is_pm]
        components, expected = scenario.components_of(scenario.machines[k].id), wear.expected
        if len(components) > 1 or components[0].law != "weibull":
            expected = failures_with_renewals(components, [*(stretch.wear for stretch in timeline), wear])
        repairs = list(zip(expected, components, strict=True))
        return timeline, MachineTotals(
            workload=row["load"] + sum(layout.duration(slot.task) for slot in queue if not slot.task.is_pm),
            failures=sum(expected),
            pms=len(pms),
            on=layout.work_hours[k].open_time(timeline[0].start, timeline[-1].end) if timeline else 0.0,
            down=math.fsum(layout.time_lost(k, pm.start, layout.duration(pm.task)) for pm in pms),
            wear_left=wear.life_used,
            wear_cost=wear.price,
            changeover_cost=sum(slot.changeover.cost for slot in queue if slot.changeover),
            repair_cost=sum(failures * component.repair_cost for failures, component in repairs),
            pm_cost=sum(scenario.pm_cost(pm.task.activity.machine, pm.task.activity.components) for pm in pms),
            repair_time=sum(failures * component.repair_time for failures, component in repairs),
        )


# The two latest timelines, by the identity of their plans.
_LATEST: dict[int, tuple[Timeline, weakref.ref[Plan]]] = {}


def timeline_of(scenario: Scenario, plan: Plan) -> Timeline:
    """A study asks many times for that of one plan, so the latest are kept for as long as their plans are."""
    kept = _LATEST.get(key := id(plan))
    if kept and kept[0].layout.scenario is scenario:
        return kept[0]
    for older in list(_LATEST)[:-1]:
        _LATEST.pop(older, None)
    timeline = Timeline(scenario, plan)
    _LATEST[key] = timeline, weakref.ref(plan, lambda _: _LATEST.pop(key, None))
    return timeline


def machine_timelines(scenario: Scenario, plan: Plan) -> dict[str, list[Stretch]]:
    machines = timeline_of(scenario, plan).machines
    return {machine.id: timeline for machine, (timeline, _) in zip(scenario.machines, machines, strict=True)}


def planned_totals(scenario: Scenario, plan: Plan) -> tuple[list[float], list[MachineTotals]]:
    """Each job's completion and each machine's totals, with its expected failures.

    For a machine of one Weibull component those are the cumulative hazard, as in the paper, whatever a repair restores.
    """
    timeline = timeline_of(scenario, plan)
    return timeline.completions, [totals for _, totals in timeline.machines]


def planned_metrics(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """The metrics of the failure-free timeline, with repairs charged by expected failures."""
    return {name: float(value) for name, value in measure(scenario, *planned_totals(scenario, plan)).items()}


def check_hazard(scenario: Scenario, plan: Plan) -> None:
    """Raise `InputError` if running `plan` would be little but repairs."""
    for machine, timeline in machine_timelines(scenario, plan).items():
        expected, components = sum(stretch.hazard for stretch in timeline), scenario.components_of(machine)
        limit = max(MOST_EXPECTED_FAILURES, MOST_EXPECTED_PER_ACTIVITY * len(timeline))
        is_too_old = any(stretch.wear.level > HIGHEST_LEVEL for stretch in timeline)
        if (expected > limit or is_too_old) and any(component.repair_restores for component in components):
            wears = [*(stretch.wear for stretch in timeline), timeline_of(scenario, plan).wears_left[machine]]
            expected, is_too_old = sum(failures_with_renewals(components, wears)), wears[0].level > HIGHEST_LEVEL
        if not expected <= limit or is_too_old:
            span, scale = timeline[-1].end - timeline[0].start, min(each.scale for each in timeline[0].wear.components)
            evidence = (
                f"with a scale of {scale:g} it would fail about {expected:.3g} times in the plan's "
                f"{span:g} {scenario.time_unit}"
            )
            raise runaway(scenario.name, machine, evidence)
