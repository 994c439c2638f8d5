"""PyJobShop's ProblemData, as an object, a Model or its JSON."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scenarios.formats import limits
from scenarios.formats.draft import Draft, Entry, Fields, JobDraft, OperationDraft
from scenarios.formats.foreign import pyjobshop_constraints as rules
from scenarios.formats.foreign.inspector import Inspector, is_from
from scenarios.formats.json_toml import plain_data
from scenarios.formats.precedence import Graph, chains_of, linked

# PyJobShop's MAX_VALUE, which stands for no bound.
UNBOUNDED = 2**42

_SECTIONS = {
    "jobs": ("name", "weight", "release_date", "deadline", "due_date", "tasks"),
    "resources": ("name", "type", "capacity", "breaks"),
    "tasks": ("name", "job", "earliest_start", "latest_start", "latest_end", "allow_breaks"),
    "modes": ("name", "task", "resources", "duration", "demands"),
}

Entries = Sequence[Mapping[str, Any]]


def is_problem(value: object) -> bool:
    return is_from(value, "pyjobshop", "ProblemData", "Model") or (
        isinstance(value, Mapping) and "format" not in value and "modes" in value and "tasks" in value
    )


def problem_draft(problem: Any, source: str) -> Draft:
    """Each mode must be one machine. What is not modelled is refused by name."""
    look = Inspector(source)
    data = look.mapping(_as_data(problem, look), "the problem", (*_SECTIONS, "constraints", "objective"))
    jobs, resources, tasks, modes = (
        [
            look.mapping(entry, f"{section[:-1]} {index}", keys)
            for index, entry in enumerate(look.listed(data.get(section, []), section))
        ]
        for section, keys in _SECTIONS.items()
    )
    limits.check_size(source, machines=len(resources), operations=len(tasks))
    _check_resources(look, resources)
    options = _options(look, modes, len(tasks), len(resources))
    constraints = look.mapping(data.get("constraints", {}), "constraints")
    before, delays = rules.precedences(look, constraints, len(tasks))
    members = _owners(look, len(jobs), tasks, before)
    jobs += [{}] * (len(members) - len(jobs))
    machine_ids, job_ids = _ids(resources, "M"), _ids(jobs, "J")
    objective = look.mapping(data.get("objective", {}), "objective")
    price = look.number(objective.get("weight_total_tardiness", 0), "objective")
    name = Path(source).stem if isinstance(problem, Mapping) else "pyjobshop"
    draft = Draft(source, {"name": name}, [Entry(id) for id in machine_ids], first_machine=0)
    closing = rules.apply_breaks(look, resources, draft)
    for index, (id, job, own) in enumerate(zip(job_ids, jobs, members, strict=True)):
        weight = look.number(job.get("weight", 1), f"job {index}, weight")
        fields = _dates(look, index, job) | ({"tardiness_cost": price * weight} if price else {})
        draft.jobs.append(made := JobDraft(id, fields, weight=weight))
        for task in own:
            times = {machine_ids[k]: time for k, (_, time) in options[task].items()}
            fields = {"task": task, "modes": [mode for _, (mode, _) in sorted(options[task].items())]}
            fields |= (
                {"unbroken": True} if closing & options[task].keys() and not tasks[task].get("allow_breaks") else {}
            )
            made.operations.append(OperationDraft(times, fields | {"transfer": delays.get(task, 0)}))
    rank = {task: position for position, task in enumerate(itertools.chain(*members))}
    draft.jobs, notes, loose = linked(draft.jobs, [{rank[tail] for tail in before[task]} for task in rank])
    draft.notes += notes
    for id in loose:
        look.unmodelled("a due date for a job that ends in several tasks", f"job {id}")
    for part in draft.jobs:
        _apply_windows(look, part, tasks)
    rules.apply_setups(look, constraints, draft)
    look.check()
    if _is_in_order([[operation.fields["task"] for operation in job.operations] for job in draft.jobs], options):
        for operation in (operation for job in draft.jobs for operation in job.operations):
            del operation.fields["task"], operation.fields["modes"]
    if machine_ids[:1] == ["M1"] and not resources[0].get("name"):
        draft.notes.append("PyJobShop's resource 0 is M1.")
    if others := [
        str(key).removeprefix("weight_") for key, w in objective.items() if w and key != "weight_total_tardiness"
    ]:
        draft.notes.append(f"PyJobShop's objective ({', '.join(others)}) is no part of the cost here.")
    return draft


def _as_data(problem: Any, look: Inspector) -> Any:
    if is_from(problem, "pyjobshop", "Model"):
        try:
            problem = problem.data()
        except ValueError as error:
            raise look.fault("", f"PyJobShop rejects the model ({error})") from error
    if isinstance(problem, Mapping):
        return plain_data(problem, look.source)
    data = plain_data(dataclasses.asdict(problem), look.source)
    for entry, resource in zip(data["resources"], problem.resources, strict=True):
        entry["type"] = "machine" if is_from(resource, "pyjobshop", "Machine") else type(resource).__name__.lower()
    return data


def _check_resources(look: Inspector, resources: Entries) -> None:
    for index, resource in enumerate(resources):
        if (kind := resource.get("type", "machine")) != "machine":
            look.unmodelled(f"{kind!s:.30} resources", f"resource {index}")


def _options(look: Inspector, modes: Entries, tasks: int, machines: int) -> list[dict[int, tuple[int, float]]]:
    """For each task, its mode and duration by machine."""
    options: list[dict[int, tuple[int, float]]] = [{} for _ in range(tasks)]
    for index, mode in enumerate(modes):
        place = f"mode {index}"
        own = options[look.index(mode.get("task"), f"{place}, task", tasks)]
        needed = [look.index(k, place, machines) for k in look.listed(mode.get("resources"), f"{place}, resources")]
        if any(look.listed(mode.get("demands", []), f"{place}, demands")):
            look.unmodelled("demands on a resource's capacity", place)
        if len(needed) != 1:
            look.unmodelled("several resources for a task" if needed else "a task with no resource", place)
        elif needed[0] in own:
            look.unmodelled("several modes of a task on one machine", place)
        else:
            own[needed[0]] = index, look.number(mode.get("duration"), f"{place}, duration")
    return options


def _owners(look: Inspector, jobs: int, tasks: Entries, before: Graph) -> list[list[int]]:
    """Each job's tasks, then each chain of the tasks that belong to no job."""
    owners = [
        None if t.get("job") is None else look.index(t["job"], f"task {i}, job", jobs) for i, t in enumerate(tasks)
    ]
    members: list[list[int]] = [[] for _ in range(jobs)]
    for task, owner in enumerate(owners):
        if owner is not None:
            members[owner].append(task)
    return members + [chain for chain in chains_of(before, owners) if owners[chain[0]] is None]


def _dates(look: Inspector, index: int, job: Mapping[str, Any]) -> Fields:
    place = f"job {index}"
    release = look.number(job.get("release_date", 0), f"{place}, release_date")
    if look.number(job.get("deadline", UNBOUNDED), f"{place}, deadline") < UNBOUNDED:
        look.unmodelled("hard deadlines (it has due dates)", place)
    due = {} if job.get("due_date") is None else {"due": look.number(job["due_date"], f"{place}, due_date")}
    return due | ({"release": release} if release else {})


def _apply_windows(look: Inspector, job: JobDraft, tasks: Entries) -> None:
    for position, task in enumerate(operation.fields["task"] for operation in job.operations):
        if (start := look.number(tasks[task].get("earliest_start", 0), f"task {task}")) > job.fields.get("release", 0):
            if position:
                look.unmodelled("`earliest_start` after a job's first task", f"task {task}")
            job.fields = job.fields | {"release": start}
        for key in ("latest_start", "latest_end"):
            if look.number(tasks[task].get(key, UNBOUNDED), f"task {task}, {key}") < UNBOUNDED:
                look.unmodelled(f"`{key}`", f"task {task}")


def _ids(entries: Entries, letter: str) -> list[str]:
    """PyJobShop's names need not be given or distinct. Where they are not, all are numbered from 1."""
    names = [str(entry.get("name") or f"{letter}{number}") for number, entry in enumerate(entries, 1)]
    return names if len(set(names)) == len(names) else [f"{letter}{n + 1}" for n in range(len(names))]


def _is_in_order(chains: list[list[int]], options: list[dict[int, tuple[int, float]]]) -> bool:
    tasks = list(itertools.chain(*chains))
    modes = [mode for task in tasks for mode, _ in options[task].values()]
    return tasks == sorted(tasks) and modes == sorted(modes)
