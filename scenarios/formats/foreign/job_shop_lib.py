"""job-shop-lib's instances and schedules, as objects and as their dicts."""

from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.feasibility import check_contents
from scenarios.formats import limits
from scenarios.formats.draft import Draft, Fields, numbered_draft
from scenarios.formats.foreign.inspector import Inspector, is_from
from scenarios.formats.json_toml import plain_data
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import ORDER_NOTE, earliest_starts

_DURATIONS = ("duration_matrix", "durations_matrix")
_DATES = ("release_dates_matrix", "due_dates_matrix", "deadlines_matrix")
_KEYS = ("name", "metadata", "machines_matrix", *_DURATIONS, *_DATES)
_GUESS_NOTE = (
    "Job sequences do not say which of a flexible job's operations each entry is. They were matched as "
    "job-shop-lib does; pass the Schedule itself to be certain."
)


def is_instance(value: object) -> bool:
    return is_from(value, "job_shop_lib", "JobShopInstance") or (
        isinstance(value, Mapping) and "machines_matrix" in value
    )


def is_schedule(value: object) -> bool:
    return is_from(value, "job_shop_lib", "Schedule") or (isinstance(value, Mapping) and "job_sequences" in value)


def instance_draft(instance: Any, source: str) -> Draft:
    """The shop of an instance, or of the instance inside a schedule. Machine 0 is M1 and job 0 is J1."""
    look = Inspector(source)
    if is_schedule(instance):
        instance = instance.get("instance") if isinstance(instance, Mapping) else instance.instance
    if is_from(instance, "job_shop_lib", "JobShopInstance"):
        instance = instance.to_dict()
    data = look.mapping(instance, "the instance", _KEYS)
    data = plain_data({key: value for key, value in data.items() if key != "metadata"}, source)
    jobs = look.listed(data.get("machines_matrix"), "machines_matrix")
    lengths = [len(look.listed(route, f"machines_matrix, job {j}")) for j, route in enumerate(jobs)]
    limits.check_size(source, operations=sum(lengths))

    def matrix(key: str, required: bool = False) -> list[list[Any]]:
        rows = data.get(key) or ([] if required else [[None] * length for length in lengths])
        return [
            [
                None if cell is None and not required else look.number(cell, f"{key}, job {j}")
                for cell in look.listed(row, f"{key}, job {j}", lengths[j])
            ]
            for j, row in enumerate(look.listed(rows, key, len(jobs)))
        ]

    durations = matrix(next((key for key in _DURATIONS if key in data), _DURATIONS[0]), required=True)
    routes = [
        [
            {look.index(k, f"machines_matrix, job {j}"): time for k in (on if isinstance(on, list) else [on])}
            for on, time in zip(route, durations[j], strict=True)
        ]
        for j, route in enumerate(jobs)
    ]
    machines = 1 + max((k for route in routes for times in route for k in times), default=0)
    limits.check_size(source, machines=machines)
    draft = numbered_draft(source, str(data.get("name") or Path(source).stem), machines, routes)
    for j, (job, *dates) in enumerate(zip(draft.jobs, *map(matrix, _DATES), strict=True)):
        if job.operations:
            job.fields = _job_dates(look, f"job {j}", *dates)
    look.check()
    draft.first_machine = 0
    draft.notes.append("job-shop-lib's machine 0 is M1, and its job 0 is J1.")
    return draft


def _job_dates(look: Inspector, place: str, releases: list[Any], dues: list[Any], deadlines: list[Any]) -> Fields:
    release, due = releases[0] or 0, dues[-1]
    if any((later or 0) > release for later in releases):
        look.unmodelled("release dates of operations after a job's first", place)
    if any(earlier not in (None, due) for earlier in dues):
        look.unmodelled("due dates of operations before a job's last", place)
    if any(deadline is not None for deadline in deadlines):
        look.unmodelled("hard deadlines (it has due dates)", place)
    return ({"release": release} if release else {}) | ({} if due is None else {"due": due})


def schedule_plan(schedule: Any, scenario: Scenario, source: str) -> Plan:
    """Machines and jobs are matched to the scenario's by position."""
    if not isinstance(schedule, Mapping) or "instance" in schedule:
        _check_same_shop(instance_draft(schedule, source), scenario)
    if isinstance(schedule, Mapping):
        return _from_sequences(plain_data(schedule["job_sequences"], source), scenario, source)
    return Plan(
        Activity(
            scenario.machines[entry.machine_id].id,
            float(entry.start_time),
            scenario.jobs[entry.operation.job_id].id,
            int(entry.operation.position_in_job) + 1,
        )
        for entries in schedule.schedule
        for entry in entries
    )


def _check_same_shop(draft: Draft, scenario: Scenario) -> None:
    mend = "Give the shop that the schedule was made for"
    if len(jobs := draft.jobs) != len(scenario.jobs):
        raise InputError.one(draft.source, f"it has {len(jobs)} jobs, and the shop {len(scenario.jobs)}", mend)
    for index, (theirs, job) in enumerate(zip(jobs, scenario.jobs, strict=True)):
        ours = [{f"M{scenario.machine_index[id] + 1}": t for id, t in op.times.items()} for op in job.operations]
        if ours != [operation.times for operation in theirs.operations]:
            cause = f"its machines or times differ from those of the shop's {job.id}"
            raise InputError.one(draft.source, cause, mend, f"job {index}")


def _from_sequences(sequences: Any, scenario: Scenario, source: str) -> Plan:
    look = Inspector(source)
    if len(look.listed(sequences, "job_sequences")) > len(scenario.machines):
        raise look.fault("job_sequences", f"it has more machines than the shop's {len(scenario.machines)}")
    queues = {
        machine.id: deque(
            scenario.jobs[look.index(j, f"job_sequences, machine {k}", len(scenario.jobs))]
            for j in look.listed(sequence, f"job_sequences, machine {k}")
        )
        for k, (machine, sequence) in enumerate(zip(scenario.machines, sequences, strict=False))
    }
    done = dict.fromkeys(scenario.job_index, 0)
    activities: list[Activity] = []
    # One entry of each machine a round, as job-shop-lib takes them: for flexible jobs the result depends on it.
    while queues := {machine: queue for machine, queue in queues.items() if queue}:
        placed = len(activities)
        for machine, queue in queues.items():
            job = queue[0]
            if done[job.id] < len(job.operations) and machine in job.operations[done[job.id]].times:
                done[queue.popleft().id] += 1
                activities.append(Activity(machine, 0.0, job.id, done[job.id]))
        if len(activities) == placed:
            heads = ", ".join(f"{queue[0].id} on {machine}" for machine, queue in list(queues.items())[:10])
            cause = f"no machine can start its next job ({heads})"
            raise InputError.one(source, cause, "Mend the order, or pass the Schedule itself", "job_sequences")
    check_contents(scenario, Plan(activities), source)
    flexible = any(len(operation.times) > 1 for job in scenario.jobs for operation in job.operations)
    return Plan(earliest_starts(scenario, activities, source), [ORDER_NOTE] + [_GUESS_NOTE] * flexible)
