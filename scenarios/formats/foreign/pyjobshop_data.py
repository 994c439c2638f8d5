"""PyJobShop's ProblemData, as an object, a Model or its JSON."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from scenarios.formats import limits
from scenarios.formats.draft import Draft, Entry, Fields, JobDraft, OperationDraft
from scenarios.formats.foreign.inspector import Inspector, is_from
from scenarios.formats.json_toml import plain_data

# PyJobShop's MAX_VALUE, which stands for no bound.
UNBOUNDED = 2**42

_SECTIONS = {
    "jobs": ("name", "weight", "release_date", "deadline", "due_date", "tasks"),
    "resources": ("name", "type", "capacity", "breaks"),
    # With no breaks in the shop, allowing them changes nothing.
    "tasks": ("name", "job", "earliest_start", "latest_start", "latest_end", "allow_breaks"),
    "modes": ("name", "task", "resources", "duration", "demands"),
}

Entries = Sequence[Mapping[str, Any]]


def is_problem(value: object) -> bool:
    return is_from(value, "pyjobshop", "ProblemData", "Model") or (
        isinstance(value, Mapping) and "format" not in value and "modes" in value and "tasks" in value
    )


def problem_draft(problem: Any, source: str) -> Draft:
    """Each job must be one chain of tasks, and each mode one machine. All else is refused by name."""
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
    chains = _chains(look, jobs, tasks, look.mapping(data.get("constraints", {}), "constraints"))
    jobs += [{}] * (len(chains) - len(jobs))
    machine_ids, job_ids = _ids(resources, "M"), _ids(jobs, "J")
    objective = look.mapping(data.get("objective", {}), "objective")
    price = look.number(objective.get("weight_total_tardiness", 0), "objective")
    name = Path(source).stem if isinstance(problem, Mapping) else "pyjobshop"
    draft = Draft(source, {"name": name}, [Entry(id) for id in machine_ids])
    in_order = _is_in_order(chains, options)
    for index, (id, job, chain) in enumerate(zip(job_ids, jobs, chains, strict=True)):
        weight = look.number(job.get("weight", 1), f"job {index}, weight")
        fields = _dates(look, index, job, chain, tasks) | ({"tardiness_cost": price * weight} if price else {})
        draft.jobs.append(made := JobDraft(id, fields, weight=weight))
        for task in chain:
            times = {machine_ids[k]: time for k, (_, time) in options[task].items()}
            numbers = {"task": task, "modes": [mode for _, (mode, _) in sorted(options[task].items())]}
            made.operations.append(OperationDraft(times, {} if in_order else numbers))
    look.check()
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
        if resource.get("breaks"):
            look.unmodelled("breaks", f"resource {index}")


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


def _chains(look: Inspector, jobs: Entries, tasks: Entries, constraints: Mapping[str, Any]) -> list[list[int]]:
    """Each job's tasks in order, then the chains of the tasks that belong to no job."""
    owners = [
        None if t.get("job") is None else look.index(t["job"], f"task {i}, job", len(jobs)) for i, t in enumerate(tasks)
    ]
    before: dict[int, set[int]] = {task: set() for task in range(len(tasks))}
    for kind, entries in constraints.items():
        if entries and kind != "end_before_start":
            look.unmodelled("setup times" if kind == "setup_times" else f"`{kind}` constraints", f"constraints, {kind}")
    for index, entry in enumerate(look.listed(constraints.get("end_before_start", []), "end_before_start")):
        arc = look.mapping(entry, place := f"end_before_start {index}", ("task1", "task2", "delay"))
        first, second = (look.index(arc.get(key), place, len(tasks)) for key in ("task1", "task2"))
        if arc.get("delay"):
            look.unmodelled("delays between tasks", place)
        if owners[first] == owners[second]:
            before[second].add(first)
        else:
            look.unmodelled("precedence between jobs", place)
    try:
        order = list(TopologicalSorter(before).static_order())
    except CycleError as error:
        raise look.fault("end_before_start", f"tasks {error.args[1]!s:.100} wait for each other") from error
    chains: list[list[int]] = [[] for _ in jobs]
    loose: dict[int, list[int]] = {}
    for task in order:
        if (owner := owners[task]) is not None:
            chain = chains[owner]
        else:
            chain = loose[task] = loose[min(before[task])] if before[task] else []
        if (chain and chain[-1] not in before[task]) or (
            owner is None and any(loose[other] is not chain for other in before[task])
        ):
            look.unmodelled("tasks of a job that are not one chain of end_before_start", f"task {task}")
        chain.append(task)
    return chains + sorted(chain for task, chain in loose.items() if chain[0] == task)


def _dates(look: Inspector, index: int, job: Mapping[str, Any], chain: list[int], tasks: Entries) -> Fields:
    place = f"job {index}"
    starts = [look.number(tasks[task].get("earliest_start", 0), f"task {task}") for task in chain]
    release = max([look.number(job.get("release_date", 0), f"{place}, release_date"), *starts[:1]])
    if look.number(job.get("deadline", UNBOUNDED), f"{place}, deadline") < UNBOUNDED:
        look.unmodelled("hard deadlines (it has due dates)", place)
    for task, start in zip(chain, starts, strict=True):
        if start > release:
            look.unmodelled("`earliest_start` after a job's first task", f"task {task}")
        for key in ("latest_start", "latest_end"):
            if look.number(tasks[task].get(key, UNBOUNDED), f"task {task}, {key}") < UNBOUNDED:
                look.unmodelled(f"`{key}`", f"task {task}")
    due = {} if job.get("due_date") is None else {"due": look.number(job["due_date"], f"{place}, due_date")}
    return due | ({"release": release} if release else {})


def _ids(entries: Entries, letter: str) -> list[str]:
    """PyJobShop's names need not be given or distinct. Where they are not, all are numbered from 1."""
    names = [str(entry.get("name") or f"{letter}{number}") for number, entry in enumerate(entries, 1)]
    return names if len(set(names)) == len(names) else [f"{letter}{n + 1}" for n in range(len(names))]


def _is_in_order(chains: list[list[int]], options: list[dict[int, tuple[int, float]]]) -> bool:
    tasks = list(itertools.chain(*chains))
    modes = [mode for task in tasks for mode, _ in options[task].values()]
    return tasks == sorted(tasks) and modes == sorted(modes)
