"""Plans from tools that know less of the shop than we do."""

from contextlib import suppress
from dataclasses import replace

from scenarios.errors import InputError, Problem
from scenarios.feasibility import check_contents, violations
from scenarios.in_hand import overtaken
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import Timing, earliest_starts

RETIME_MEND = "To keep its order and move its starts, add --retime (in Python, retime=True)"
_SHOWN_MOVES = 3


def feasible(scenario: Scenario, plan: Plan, source: str, retime: bool = False) -> tuple[Scenario, Plan]:
    """The pair as the engines can run it. Raises `InputError` with every violation."""
    if not (problems := violations(scenario, plan)):
        return scenario, plan
    with suppress(InputError):
        check_contents(scenario, plan, source)
        if not violations(*(pair := _instants_aside(scenario, plan))):
            return pair
    if retime:
        return scenario, retimed(scenario, plan, source)
    if not Timing(scenario).ideal or any(machine.ready for machine in scenario.machines):
        with suppress(InputError):
            retimed(scenario, plan, source)
            cause = "the plan may have been made without the shop's shifts, changeovers or transfers"
            problems.insert(0, Problem("", cause, RETIME_MEND))
    raise InputError(source, problems)


def retimed(scenario: Scenario, plan: Plan, source: str) -> Plan:
    """Each machine keeps its order, and each activity its start unless that is too early. A note says what moved.

    Work in hand goes to the front of its machine.
    """
    check_contents(scenario, plan, source)
    first = {activity for activity, _ in overtaken(scenario, plan)}
    ordered = sorted(execution_order(scenario, plan), key=lambda each: (each not in first, round(each.start, 6)))
    moved = earliest_starts(scenario, [replace(a, start=0.0) if a in first else a for a in ordered], source)
    pairs = [(old, new) for old, new in zip(ordered, moved, strict=True) if new.start > old.start + 1e-6]
    pairs.sort(key=lambda pair: pair[0].start - pair[1].start)
    moves = [
        f"{old.described(scenario)} on {old.machine} from {old.start:.10g} to {new.start:.10g}" for old, new in pairs
    ]
    timing = Timing(scenario)
    end = max(timing.end(timing.task(activity), activity.start) for activity in moved if not activity.pm)
    was = max(activity.start + activity.duration(scenario) for activity in plan if not activity.pm)
    note = (
        f"The plan was retimed, with each machine's order kept. {len(moves):,} of {len(plan):,} activities start "
        f"later, and it ends at {end:.10g} {scenario.time_unit} in place of {was:.10g}. Moved furthest: "
        f"{'; '.join(moves[:_SHOWN_MOVES])}."
    ) + " Work in hand was put first on its machine." * bool(first)
    return Plan(moved, (*plan.notes, note))


def end_fault(
    timing: Timing, activity: Activity, end: float, tolerance: float, retime: bool
) -> tuple[float, bool] | None:
    """None if `activity` may end at `end`. Else how long it lasts here, and whether `end` just ignores closed time."""
    ours = timing.end(timing.task(activity), activity.start)
    unaware = abs(end - activity.start - activity.duration(timing.scenario)) < tolerance
    return None if abs(end - ours) < tolerance or (unaware and retime) else (ours - activity.start, unaware)


def _instants_aside(scenario: Scenario, plan: Plan) -> tuple[Scenario, Plan]:
    """An operation of no duration occupies no machine, but the engines give each activity a turn on one.

    So one that is planned in the midst of other work takes its turn beside its job's neighbouring operation.
    """
    timing, activities, jobs = Timing(scenario), list(plan), list(scenario.jobs)
    ends = {activity: timing.end(timing.task(activity), activity.start) for activity in plan}
    work = [activity for activity in plan if activity.duration(scenario)]
    moved = []
    for index, instant in enumerate(activities):
        if instant.job is None or instant.operation is None or instant.duration(scenario):
            continue
        number, start = instant.operation, instant.start
        if not any(a.machine == instant.machine and a.start < start < ends[a] for a in work):
            continue
        own = sorted((a for a in work if a.job == instant.job), key=lambda a: a.operation or 0)
        earlier = [a for a in own if (a.operation or 0) < number][-1:]
        later = [a for a in own if (a.operation or 0) > number][:1]
        if any(start < ends[a] for a in earlier) or any(start > a.start for a in later):
            continue
        places = [(a, ends[a]) for a in earlier] + [(a, a.start) for a in later]
        for host, time in sorted(places, key=lambda place: abs(place[1] - start))[:1]:
            job = jobs[position := scenario.job_index[instant.job]]
            route = list(job.operations)
            times = {**route[number - 1].times, host.machine: 0.0}
            route[number - 1] = replace(route[number - 1], times=times, task=None, modes=())
            jobs[position] = replace(job, operations=tuple(route))
            activities[index] = replace(instant, machine=host.machine, start=time)
            moved.append(f"{instant.described(scenario)} on {host.machine} at {time:.10g}")
    note = (
        f"An operation of no duration occupies no machine, and is shown beside its job's work: {'; '.join(moved):.300}."
    )
    return replace(scenario, jobs=tuple(jobs)), Plan(activities, (*plan.notes, note))
