"""Whether a plan can run as written. Shares no code with the planners."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator

from scenarios.calendars import hours_of, work_calendar
from scenarios.errors import InputError, Problem, suggest, suggester
from scenarios.hours import TOLERANCE
from scenarios.in_hand import overtaken
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import Task, Timing
from scenarios.values import LARGEST

OperationKey = tuple[str, int]
Placed = dict[tuple[str | None, int | None], Activity]


def violations(
    scenario: Scenario, plan: Plan, started: Collection[OperationKey] | None = None, timing: Timing | None = None
) -> list[Problem]:
    """Every way in which `plan` breaks the shop's rules.

    Operations in `started`, as (job, number), are under way or done: the plan must hold all the others. It is
    then the rest of a run, so the machines' first changeovers are not known.
    """
    problems, sound = _contents(scenario, plan, started or ())
    timing = timing or Timing(scenario)
    tasks = {activity: timing.task(activity) for activity in sound}
    ends = {activity: timing.end(task, activity.start) for activity, task in tasks.items()}
    problems += [
        *_job_order(scenario, sound, ends),
        *_overlaps(scenario, sound, ends),
        *_closed(timing, tasks.values()),
    ]
    if timing.changeovers.rows and not problems:
        problems += _changeovers(timing, plan, ends, from_the_start=started is None)
    for activity, first in overtaken(scenario, plan) if started is None and not problems else ():
        cause = f"it comes before {activity.described(scenario)}, which is in hand there"
        problems.append(Problem(_place(scenario, first), cause, "Start it after that"))
    return problems


def check_contents(scenario: Scenario, plan: Plan, source: str) -> None:
    """`check_plan` without the rules on times: each operation is there once, on an eligible machine."""
    if problems := _contents(scenario, plan, ())[0]:
        raise InputError(source, problems)


def check_activities(scenario: Scenario, plan: Plan, source: str) -> None:
    """`check_contents` for a plan that may lack operations."""
    held = {(activity.job, activity.operation) for activity in plan}
    every = ((job.id, number) for job in scenario.jobs for number in range(1, len(job.operations) + 1))
    if problems := _contents(scenario, plan, {key for key in every if key not in held})[0]:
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


def _place(scenario: Scenario, activity: Activity) -> str:
    return f"{activity.described(scenario)} on {activity.machine} at {activity.start:.10g}"


def _malformed(
    scenario: Scenario, activity: Activity, nearest_machine: Callable[[str], str], nearest_job: Callable[[str], str]
) -> Problem | None:
    if not (math.isfinite(activity.start) and 0 <= activity.start <= LARGEST):
        return Problem(_place(scenario, activity), "the start is not a time from 0 on", "Give a start of 0 or more")
    if activity.machine not in scenario.machine_index:
        mend = nearest_machine(str(activity.machine))
        return Problem(_place(scenario, activity), f"there is no machine {activity.machine!r}", mend)
    if activity.job is None:
        return _unserviceable(scenario, activity)
    if activity.job not in scenario.job_index:
        mend = nearest_job(str(activity.job))
        return Problem(_place(scenario, activity), f"there is no job {activity.job!r}", mend)
    operations = scenario.job(activity.job).operations
    if activity.operation is None or not 1 <= activity.operation <= len(operations):
        cause = f"{activity.job} has operations 1 to {len(operations)}"
        return Problem(_place(scenario, activity), cause, "Count a job's operations from 1")
    eligible = operations[activity.operation - 1].times
    if activity.machine not in eligible:
        mend = "Move it to " + " or ".join(eligible)
        return Problem(_place(scenario, activity), f"{activity.machine} cannot do this operation", mend)
    if operations[activity.operation - 1].unbroken:
        longest = hours_of(scenario, work_calendar(scenario, scenario.machine(activity.machine))).longest
        if eligible[activity.machine] > longest + TOLERANCE:
            cause = f"it is unbroken, and the longest window that recurs on {activity.machine} lasts {longest:.10g}"
            return Problem(_place(scenario, activity), cause, "Move it to another machine")
    return None


def _unserviceable(scenario: Scenario, pm: Activity) -> Problem | None:
    components = {component.id: component for component in scenario.components_of(pm.machine)}
    for named in pm.components:
        if named not in components:
            return Problem(_place(scenario, pm), f"there is no component {named!r}", suggest(str(named), components))
        if not components[named].takes_pm:
            return Problem(_place(scenario, pm), f"{named} has no PM", "Give it a pm_time or pm_cost")
    if not scenario.covered_by_pm(pm.machine):
        return Problem(_place(scenario, pm), "none of its components has a PM", "Give one a pm_time or pm_cost")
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
                place = f"operation {scenario.operation_label(job.id, number)} of {job.id}"
                yield Problem(place, "it is not in the plan", "Add it")
            elif count > wanted:
                if wanted:
                    yield Problem(_place(scenario, copies[1]), f"it is in the plan {count} times", "Keep one")
                else:
                    yield Problem(_place(scenario, copies[0]), "it has already started", "Leave it out")


def _job_order(scenario: Scenario, activities: list[Activity], ends: dict[Activity, float]) -> Iterator[Problem]:
    placed: Placed = {(activity.job, activity.operation): activity for activity in activities}
    for activity in activities:
        if activity.job is None or activity.operation is None:
            continue
        job = scenario.job(activity.job)
        if _before(activity.start, release := job.available):
            what = "released" if job.release == release else "known" if job.known == release else "free to go on"
            cause = f"{job.id} is not {what} until {release:.10g}"
            yield Problem(_place(scenario, activity), cause, f"Start it at {release:.10g} or later")
        for previous in _predecessors(scenario, activity, placed):
            ready = ends[previous] + (transfer := _transfer(scenario, previous))
            if _before(activity.start, ready):
                cause = f"it starts before {previous.described(scenario)} ends"
                cause += f" on {previous.machine} at {ends[previous]:.10g}"
                cause += f" and its transfer of {transfer:.10g} is over" * bool(transfer)
                yield Problem(_place(scenario, activity), cause, f"Start it at {ready:.10g} or later")


def _predecessors(scenario: Scenario, activity: Activity, placed: Placed) -> list[Activity]:
    """The planned operations that an operation must wait for: its job's previous one, or the last of other jobs."""
    job, number = scenario.job(activity.job or ""), activity.operation or 0
    keys = [(id, len(scenario.job(id).operations)) for id in job.after] if number == 1 else [(job.id, number - 1)]
    return [placed[key] for key in keys if key in placed]


def _transfer(scenario: Scenario, activity: Activity) -> float:
    return scenario.job(activity.job or "").operations[(activity.operation or 0) - 1].transfer


def _closed(timing: Timing, tasks: Iterable[Task]) -> Iterator[Problem]:
    scenario = timing.scenario
    for task in () if timing.ideal else tasks:
        activity, hours = task.activity, timing.work_hours[task.machine]
        if _before(activity.start, allowed := timing.first_allowed(task, activity.start)):
            if task.is_pm:
                cause = f"the maintenance calendar of {activity.machine} is closed then"
            elif hours.is_open(activity.start):
                cause = "it is unbroken, and would not end before closing time"
            else:
                cause = f"the calendar of {activity.machine} is closed then"
            yield Problem(_place(scenario, activity), cause, f"Start it at {allowed:.10g} or later")


def _changeovers(timing: Timing, plan: Plan, ends: dict[Activity, float], from_the_start: bool) -> Iterator[Problem]:
    """For a plan that is right in all else."""
    scenario = timing.scenario
    placed: Placed = {(activity.job, activity.operation): activity for activity in plan}
    free = {machine.id: machine.ready for machine in scenario.machines}
    families = {machine.id: machine.family for machine in scenario.machines if from_the_start}
    fresh = {machine.id: machine.family for machine in scenario.machines if machine.state.changed_over}
    for activity in execution_order(scenario, plan):
        id, start = activity.machine, free[activity.machine]
        free[id] = ends[activity]
        if activity.job is None or activity.operation is None:
            continue
        job = scenario.job(activity.job)
        new = job.family_of(activity.operation)
        if (
            fresh.pop(id, None) != new
            and id in families
            and (setup := timing.changeovers.between(id, families[id], new))
        ):
            if scenario.changeover_needs_job:
                awaited = _predecessors(scenario, activity, placed)
                start = max(start, job.available, *(ends[other] + _transfer(scenario, other) for other in awaited))
            task = timing.task(activity)
            if _before(activity.start, done := timing.work_hours[task.machine].end(start, setup.time)):
                which = f"from {families[id]} to {new}" if families[id] else f"to {new}"
                cause = f"its changeover {which} takes {setup.time:.10g}, and cannot begin before {start:.10g}"
                yield Problem(
                    _place(scenario, activity), cause, f"Start it at {timing.first_allowed(task, done):.10g} or later"
                )
        families[id] = new


def _overlaps(scenario: Scenario, activities: list[Activity], ends: dict[Activity, float]) -> Iterator[Problem]:
    busy: dict[str, tuple[Activity, float]] = {}
    for activity in sorted(activities, key=lambda activity: activity.start + ends[activity]):
        if _before(activity.start, ready := scenario.machine(activity.machine).ready):
            cause = f"{activity.machine} is not ready until {ready:.10g}"
            yield Problem(_place(scenario, activity), cause, f"Start it at {ready:.10g} or later")
        other, until = busy.get(activity.machine, (activity, 0.0))
        if _before(activity.start, until):
            cause = f"it overlaps {other.described(scenario)}, which runs from {other.start:.10g} to {until:.10g}"
            yield Problem(_place(scenario, activity), cause, f"Start it at {until:.10g} or later, or move one of them")
        if ends[activity] >= until:
            busy[activity.machine] = activity, ends[activity]
