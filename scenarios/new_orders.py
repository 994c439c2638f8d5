"""Adding the operations that a plan lacks, without changing the order of those that it has."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf

from scenarios.errors import InputError
from scenarios.plan import Activity
from scenarios.shop import Scenario
from scenarios.timing import Progress, Slot, Timing


def with_new_orders(
    scenario: Scenario, activities: Iterable[Activity], source: str, earliest: float = 0.0
) -> list[Activity]:
    """`activities`, which come in order, with their starts pushed where they must be, and all other operations.

    Those go to the end, by due date, each to the machine that ends it first, and start no sooner than `earliest`. Only
    one that a planned operation waits for goes before the end.
    """
    timing, given = Timing(scenario), list(activities)
    progress, free = Progress(timing), [float(machine.ready) for machine in scenario.machines]
    planned = {timing.task(activity).operation: activity for activity in given}
    booked: list[Activity] = []

    def book(slot: Slot | None) -> None:
        assert slot
        free[slot.task.machine] = slot.end
        progress.finish(slot.task, slot.end)
        booked.append(replace(slot.task.activity, start=slot.start))

    def catch_up(job: int, stop: int, waiting: Activity | None) -> None:
        """Book what comes before the row `stop` of a job, its parts included."""
        pending = [(job, stop)]
        while pending:
            job, stop = pending[-1]
            row = progress.upcoming[job]
            links = timing.links.get(row, ()) if row <= timing.last_operation(job) else ()
            if parts := [part for part, _ in links if progress.upcoming[part] <= timing.last_operation(part)]:
                pending.append((parts[0], timing.last_operation(parts[0]) + 1))
            elif row >= stop:
                pending.pop()
            elif waiting and row in planned:
                cause = f"it starts before {planned[row].described(scenario)}, which it must follow"
                raise InputError.one(
                    source, cause, "Start it later", f"{waiting.described(scenario)} on {waiting.machine}"
                )
            else:
                book(min(slots(job, row), key=lambda slot: slot.end))

    def slots(job: int, row: int) -> Iterable[Slot]:
        for id in timing.operations[row].times:
            task = timing.task(Activity(id, earliest, scenario.jobs[job].id, row - timing.first_operations[job] + 1))
            if timing.fits(row, task.machine) and (slot := progress.slot(task, free[task.machine])):
                yield slot

    for activity in given:
        task = timing.task(activity)
        if not task.is_pm:
            catch_up(task.job, task.operation, activity)
        book(progress.slot(task, free[task.machine]))
    urgency = [(inf if job.due is None else job.due, job.available) for job in scenario.jobs]
    for job in sorted(range(len(urgency)), key=urgency.__getitem__):
        catch_up(job, timing.last_operation(job) + 1, None)
    return booked
