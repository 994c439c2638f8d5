"""PyJobShop's precedences, delays, breaks and setup times."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError
from typing import Any

from scenarios.formats.draft import Draft
from scenarios.formats.foreign.inspector import Inspector
from scenarios.formats.precedence import Graph, reduced


def precedences(look: Inspector, constraints: Mapping[str, Any], tasks: int) -> tuple[Graph, dict[int, float]]:
    """What each task follows, and the delay after each. Other constraints but setups are not modelled."""
    for kind, entries in constraints.items():
        if entries and kind not in ("end_before_start", "setup_times"):
            look.unmodelled(f"`{kind}` constraints", f"constraints, {kind}")
    before: Graph = [set() for _ in range(tasks)]
    delays: dict[int, dict[int, float]] = {}
    for index, entry in enumerate(look.listed(constraints.get("end_before_start", []), "end_before_start")):
        arc = look.mapping(entry, place := f"end_before_start {index}", ("task1", "task2", "delay"))
        first, second = (look.index(arc.get(key), place, tasks) for key in ("task1", "task2"))
        if isinstance(delay := arc.get("delay", 0), int | float) and delay < 0:
            look.unmodelled("negative delays", place)
            delay = 0
        before[second].add(first)
        own = delays.setdefault(first, {})
        own[second] = max(look.number(delay, f"{place}, delay"), own.get(second, 0))
    try:
        before = reduced(before)
    except CycleError as error:
        raise look.fault("end_before_start", f"tasks {error.args[1]!s:.100} wait for each other") from error
    for first, own in delays.items():
        if any(delay < max(own.values()) for second, delay in own.items() if first in before[second]):
            look.unmodelled("different delays after one task", f"task {first}")
    return before, {first: max(own.values()) for first, own in delays.items()}


def apply_breaks(look: Inspector, resources: Sequence[Mapping[str, Any]], draft: Draft) -> set[int]:
    """Give each machine with breaks a calendar of its name. Returns those machines."""
    closing = set()
    for index, (resource, machine) in enumerate(zip(resources, draft.machines, strict=True)):
        place = f"resource {index}, breaks"
        listed = look.listed(resource.get("breaks") or [], place)
        if spans := [[look.number(time, place) for time in look.listed(span, place, 2)] for span in listed]:
            machine.fields["calendar"] = name = f"breaks of {machine.id}"
            draft.settings.setdefault("calendars", {})[name] = {"closed": spans}
            closing.add(index)
    return closing


def apply_setups(look: Inspector, constraints: Mapping[str, Any], draft: Draft) -> None:
    """Each operation is a family of its own. As in PyJobShop, the last entry for a pair counts."""
    families = {op.fields["task"]: f"{job.id}.{n}" for job in draft.jobs for n, op in enumerate(job.operations, 1)}
    times = {}
    for index, entry in enumerate(look.listed(constraints.get("setup_times") or [], "setup_times")):
        setup = look.mapping(entry, place := f"setup_times {index}", ("machine", "task1", "task2", "duration"))
        machine = draft.machines[look.index(setup.get("machine"), place, len(draft.machines))].id
        old, new = (families[look.index(setup.get(key), place, len(families))] for key in ("task1", "task2"))
        times[machine, old, new] = look.number(setup.get("duration"), f"{place}, duration")
    rows = [{"machine": on, "from": old, "to": new, "time": time} for (on, old, new), time in times.items()]
    if rows := [row for row in rows if row["time"] and row["from"] != row["to"]]:
        draft.settings["changeovers"] = rows
