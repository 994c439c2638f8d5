"""A plan's failure-free timeline: its planned cost, and each machine's hazard along it."""

import copy
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import Progress, Task
from sim.costs import MachineTotals, measure
from sim.layout import Layout
from sim.metrics import runaway
from sim.wear import Wearing

# A plan is refused when a machine is expected to fail more often than both of these.
MOST_EXPECTED_FAILURES = 1000
MOST_EXPECTED_PER_ACTIVITY = 50


class Stretch(NamedTuple):
    """A time in which one machine works, idles or has a PM."""

    start: float
    end: float
    multiplier: float  # 0 while the machine neither ages nor fails
    wear: Wearing  # as at `start`
    hazard: float  # the failures expected in the stretch


def stretches(layout: Layout, wear: Wearing, tasks: Iterable[Task]) -> Iterator[Stretch]:
    """One machine's time from its first task to its last. Advances `wear`."""
    clock = None
    for task in tasks:
        start = task.activity.start
        if clock is not None and start > clock:
            idle, time = wear.idle_multiplier, layout.running_time(task.machine, clock, start)
            yield Stretch(clock, start, idle, copy.copy(wear), wear.run(time, idle))
        clock, before = layout.end(task, start), copy.copy(wear)
        if task.job < 0:
            wear.maintain()
            yield Stretch(start, clock, 0.0, before, 0.0)
        else:
            wear.held = layout.multiplier(task)
            yield Stretch(start, clock, wear.held, before, wear.run(layout.duration(task), wear.held))


def machine_timelines(scenario: Scenario, plan: Plan) -> dict[str, list[Stretch]]:
    layout = Layout(scenario)
    queues = layout.queues(layout.tasks(plan))
    return {
        machine.id: list(stretches(layout, Wearing(row, layout.rules), queue))
        for machine, row, queue in zip(scenario.machines, layout.machines, queues, strict=True)
    }


def planned_totals(scenario: Scenario, plan: Plan) -> tuple[list[float], list[MachineTotals]]:
    """Each job's completion and each machine's totals, with cumulative hazard for its failures."""
    layout = Layout(scenario)
    tasks = layout.tasks(plan)
    progress = Progress(layout)
    for task in tasks:
        progress.finish(task, layout.end(task, task.activity.start))
    totals = []
    for row, queue in zip(layout.machines, layout.queues(tasks), strict=True):
        wear = Wearing(row, layout.rules)
        timeline = list(stretches(layout, wear, queue))
        pms = sum(task.job < 0 for task in queue)
        totals.append(
            MachineTotals(
                workload=sum(layout.duration(task) for task in queue if task.job >= 0),
                failures=sum(stretch.hazard for stretch in timeline),
                pms=pms,
                on=timeline[-1].end - timeline[0].start if timeline else 0.0,
                down=pms * row["pm_time"],
                wear_left=wear.age / wear.scale,
            )
        )
    return progress.ends, totals


def planned_metrics(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """The metrics of the failure-free timeline, with repairs charged by expected failures."""
    return {name: float(value) for name, value in measure(scenario, *planned_totals(scenario, plan)).items()}


def check_hazard(scenario: Scenario, plan: Plan) -> None:
    """Raise `InputError` if running `plan` would be little but repairs."""
    for machine, timeline in machine_timelines(scenario, plan).items():
        expected = sum(stretch.hazard for stretch in timeline)
        limit = max(MOST_EXPECTED_FAILURES, MOST_EXPECTED_PER_ACTIVITY * len(timeline))
        if expected > limit or any(stretch.wear.level > 1e12 for stretch in timeline if stretch.wear.weight):
            span, scale = timeline[-1].end - timeline[0].start, scenario.machine(machine).scale
            evidence = (
                f"with a scale of {scale:g} it would fail about {expected:.3g} times in the plan's "
                f"{span:g} {scenario.time_unit}"
            )
            raise runaway(scenario.name, machine, evidence)
