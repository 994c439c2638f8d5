"""Whether a plan can run as written. Shares no code with the planners."""

import math
from collections.abc import Callable, Collection, Iterator

from scenarios.errors import InputError, Problem, suggester
from scenarios.plan import Activity, Plan
from scenarios.shop import LARGEST, Scenario
from scenarios.timing import planned_ends

OperationKey = tuple[str, int]


def violations(scenario: Scenario, plan: Plan, started: Collection[OperationKey] = ()) -> list[Problem]:
    """Every way in which `plan` breaks the shop's rules.

    Operations in `started`, as (job, number), are under way or done: the plan must hold all the others.
    """
    problems, sound = _contents(scenario, plan, started)
    ends = planned_ends(scenario, sound)
    return [*problems, *_job_order(scenario, sound, ends), *_overlaps(sound, ends)]


def check_contents(scenario: Scenario, plan: Plan, source: str) -> None:
    """`check_plan` without the rules on times: each operation is there once, on an eligible machine."""
    if problems := _contents(scenario, plan, ())[0]:
        raise InputError(source, problems)


def check_plan(scenario: Scenario, plan: Plan, source: str = "the plan") -> None:
    """Raise `InputError` with every violation, if there is any."""
    if problems := violations(scenario, plan):
        raise InputError(source, problems)


def _contents(
    scenario: Scenario, plan: Plan, started: Collection[OperationKey]
) -> tuple[list[Problem], list[Activity]]:
    """What is wrong apart from times, and the activities whose times can be checked."""
    problems, sound = [], []
    nearest = suggester(scenario.machine_index), suggester(scenario.job_index)
    for activity in plan:
        if problem := _malformed(scenario, activity, *nearest):
            problems.append(problem)
        else:
            sound.append(activity)
    return [*problems, *_each_operation_once(scenario, plan, started)], sound


def _before(time: float, limit: float) -> bool:
    """Whether `time` is earlier than `limit` by more than the rounding of a saved number."""
    return time < limit - 1e-6 - 1e-12 * abs(limit)


def _place(activity: Activity) -> str:
    return f"{activity} on {activity.machine} at {activity.start:.10g}"


def _malformed(
    scenario: Scenario, activity: Activity, nearest_machine: Callable[[str], str], nearest_job: Callable[[str], str]
) -> Problem | None:
    if not (math.isfinite(activity.start) and 0 <= activity.start <= LARGEST):
        return Problem(_place(activity), "the start is not a time from 0 on", "Give a start of 0 or more")
    if activity.machine not in scenario.machine_index:
        mend = nearest_machine(str(activity.machine))
        return Problem(_place(activity), f"there is no machine {activity.machine!r}", mend)
    if activity.job is None:
        return None
    if activity.job not in scenario.job_index:
        mend = nearest_job(str(activity.job))
        return Problem(_place(activity), f"there is no job {activity.job!r}", mend)
    operations = scenario.job(activity.job).operations
    if activity.operation is None or not 1 <= activity.operation <= len(operations):
        cause = f"{activity.job} has operations 1 to {len(operations)}"
        return Problem(_place(activity), cause, "Count a job's operations from 1")
    eligible = operations[activity.operation - 1].times
    if activity.machine not in eligible:
        mend = "Move it to " + " or ".join(eligible)
        return Problem(_place(activity), f"{activity.machine} cannot do this operation", mend)
    return None


def _each_operation_once(scenario: Scenario, plan: Plan, started: Collection[OperationKey]) -> Iterator[Problem]:
    planned: dict[tuple[str | None, int | None], list[Activity]] = {}
    for activity in plan:
        planned.setdefault((activity.job, activity.operation), []).append(activity)
    for job in scenario.jobs:
        for number in range(1, len(job.operations) + 1):
            copies = planned.get((job.id, number), [])
            count, wanted = len(copies), int((job.id, number) not in started)
            if count < wanted:
                yield Problem(f"operation {number} of {job.id}", "it is not in the plan", "Add it")
            elif count > wanted:
                if wanted:
                    yield Problem(_place(copies[1]), f"it is in the plan {count} times", "Keep one")
                else:
                    yield Problem(_place(copies[0]), "it has already started", "Leave it out")


def _job_order(scenario: Scenario, activities: list[Activity], ends: dict[Activity, float]) -> Iterator[Problem]:
    placed = {(activity.job, activity.operation): activity for activity in activities}
    for activity in activities:
        if activity.job is None or activity.operation is None:
            continue
        release = scenario.job(activity.job).release
        if _before(activity.start, release):
            cause = f"{activity.job} is not released until {release:.10g}"
            yield Problem(_place(activity), cause, f"Start it at {release:.10g} or later")
        if previous := placed.get((activity.job, activity.operation - 1)):
            end = ends[previous]
            if _before(activity.start, end):
                cause = f"it starts before {previous} ends on {previous.machine} at {end:.10g}"
                yield Problem(_place(activity), cause, f"Start it at {end:.10g} or later")


def _overlaps(activities: list[Activity], ends: dict[Activity, float]) -> Iterator[Problem]:
    busy: dict[str, tuple[Activity, float]] = {}
    for activity in sorted(activities, key=lambda activity: activity.start + ends[activity]):
        other, until = busy.get(activity.machine, (activity, 0.0))
        if _before(activity.start, until):
            cause = f"it overlaps {other}, which runs from {other.start:.10g} to {until:.10g}"
            yield Problem(_place(activity), cause, f"Start it at {until:.10g} or later, or move one of them")
        if ends[activity] >= until:
            busy[activity.machine] = activity, ends[activity]
