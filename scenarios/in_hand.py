"""Work that is in hand when a scenario begins. Each machine goes on with it before anything else."""

from collections.abc import Iterator

from scenarios.errors import Problem
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import Timing, earliest_starts


def work_in_hand(scenario: Scenario) -> list[Activity]:
    """Those operations, each at the first moment at which its machine can go on."""
    firsts = [(job.id, job.operations[0]) for job in scenario.jobs if job.operations[0].in_hand]
    begun = [Activity(next(iter(operation.times)), 0.0, job, 1) for job, operation in firsts]
    return earliest_starts(scenario, begun, scenario.name) if begun else []


def overtaken(scenario: Scenario, plan: Plan) -> list[tuple[Activity, Activity]]:
    """Each operation in hand that `plan` does not put first on its machine, with the activity that is first there."""
    jobs = {job.id for job in scenario.jobs if job.operations[0].in_hand}
    if not jobs:
        return []
    timing, found = Timing(scenario), list[tuple[Activity, Activity]]()
    firsts: dict[str, Activity] = {}
    for activity in execution_order(scenario, plan):
        first = firsts.setdefault(activity.machine, activity)
        # Of two activities of no duration at one instant, either may be the first.
        if (
            activity.job in jobs
            and activity.operation == 1
            and first.start < timing.end(timing.task(activity), activity.start)
        ):
            found += [(activity, first)] * (first is not activity)
    return found


def in_hand_first(scenario: Scenario, plan: Plan) -> Plan:
    """`plan`, with the work in hand moved to the front of its machines, and other starts pushed where they must be."""
    if not overtaken(scenario, plan):
        return plan
    first = work_in_hand(scenario)
    begun = {(activity.job, activity.operation) for activity in first}
    rest = (activity for activity in execution_order(scenario, plan) if (activity.job, activity.operation) not in begun)
    return Plan(earliest_starts(scenario, [*first, *rest], scenario.name), plan.notes)


def progress_problems(scenario: Scenario) -> Iterator[Problem]:
    """The faults in what a scenario says of the past. For one whose machines and jobs are rightly named."""
    holders: dict[str, str] = {}
    for job in scenario.jobs:
        for number, operation in enumerate(job.operations, 1):
            if not (operation.in_hand or operation.elsewhere):
                continue
            place = f"job {job.id}, operation {scenario.operation_label(job.id, number)}"
            for other in sorted(set(operation.elsewhere or ()) - scenario.machine_index.keys()):
                yield Problem(f"{place}, elsewhere", f"there is no machine {other!r:.60}", "Take it out")
            if not operation.in_hand:
                continue
            machine = next(iter(operation.times))
            if number > 1 or job.after:
                yield Problem(place, "it is in hand, but waits for other work", "Take out what is done, or `in_hand`")
            elif len(operation.times) > 1:
                yield Problem(place, "it is in hand, but has several machines", "Keep the one that it is on")
            elif (other := holders.setdefault(machine, job.id)) != job.id:
                yield Problem(place, f"it is in hand on {machine}, and so is {other}", "Take out one `in_hand`")
    for each in scenario.machines:
        if each.ready < scenario.now:
            cause = f"it is ready at {each.ready:.10g}, but the shop has been advanced to {scenario.now:.10g}"
            yield Problem(f"machine {each.id}", cause, f"Give it a `ready` of {scenario.now!r} or more")
