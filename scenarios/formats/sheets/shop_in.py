"""A shop from its tables."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from scenarios.errors import InputError, Problem
from scenarios.formats import limits
from scenarios.formats.completion.draft import Draft
from scenarios.formats.schema import SCENARIO_FORMAT
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import in_range, read_fields, read_list, unused_columns
from scenarios.formats.sheets.settings import read_settings
from scenarios.formats.sheets.steps import read_steps
from scenarios.formats.tables import Column, Table
from scenarios.formats.tables.grid import Grid
from scenarios.formats.tables.header import folded
from scenarios.shop import Scenario
from scenarios.units import unit_named

# The cells of a table, given the columns that are sought in it.
Loader = Callable[[Sequence[Column]], Grid]

_FIELDS = {"machines": layout.MACHINE_FIELDS, "jobs": layout.JOB_FIELDS}


@dataclass
class ShopTables:
    """`loaders` holds "operations", and any other keys of `layout.SHEETS`. `problems` are already found."""

    loaders: Mapping[str, Loader]
    source: str
    name: str
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def tables_draft(shop: ShopTables, default_unit: str | None = None) -> Draft:
    """Raises `InputError` with the problems of all the tables at once.

    With no table of machines or of jobs, their ids and fields are taken from the table of operations.
    """
    tables, problems = _open(shop)
    data: dict[str, Any] = {"format": SCENARIO_FORMAT, "name": shop.name}
    draft = Draft(data, shop.source, notes=list(shop.notes))
    if "settings" in tables:
        data |= read_settings(tables["settings"])
    operations = tables.get("operations")
    stated = operations and (operations.unit("time") or unit_named(operations.title("time")))
    if stated and not default_unit:
        data.setdefault("time_unit", stated)
    unit = data.get("time_unit", default_unit or Scenario.time_unit)
    ids, found = {}, {}
    for section in _FIELDS:
        key = layout.SHEETS[section].key
        if table := tables.get(section):
            found[section] = read_fields(table, section, table.texts(key), unit, draft)
            ids[section] = operations.ids(key, found[section], key) if operations else []
        elif operations:
            ids[section] = _own_ids(operations, key)
            found[section] = read_fields(operations, section, ids[section], unit, draft, flat=True)
    if operations:
        limits.check_size(shop.source, machines=len(found["machines"]))
        routes = _routes(operations, ids["jobs"], ids["machines"], list(found["machines"]), unit, draft)
        data["machines"] = [{"id": id, **fields} for id, fields in found["machines"].items()]
        data["jobs"] = [{"id": id, **fields, "operations": routes.get(id)} for id, fields in found["jobs"].items()]
        if "jobs" in tables and None not in ids["jobs"]:
            _check_used(tables["jobs"], set(ids["jobs"]))
        if "uncertainty" in tables:
            data["uncertainty"] = _uncertainty(tables["uncertainty"], found["machines"])
    for section, table in tables.items():
        if section == "operations":
            _check_misplaced(table, tables)
        draft.notes += [*table.notes, *unused_columns(table, layout.SHEETS[section], section)]
        problems += table.problems
    if problems:
        raise InputError(shop.source, dict.fromkeys(problems))
    return draft


def _open(shop: ShopTables) -> tuple[dict[str, Table], list[Problem]]:
    """The tables that have a sound header and some rows."""
    tables, problems = {}, list(shop.problems)
    for section, sheet in layout.SHEETS.items():
        if section not in shop.loaders:
            continue
        columns = sheet.columns
        if section == "operations":
            columns += tuple(c for other, fields in _FIELDS.items() if other not in shop.loaders for c in fields)
        try:
            table = Table(shop.loaders[section](columns), columns, shop.source)
        except InputError as error:
            problems += error.problems
            continue
        if len(table):
            tables[section] = table
        elif section not in ("settings", "uncertainty"):
            problems.append(Problem(table.place(None), "there are no rows under the header", f"List the {section}"))
    return tables, problems


def _own_ids(table: Table, key: str) -> list[str | None]:
    """Ids that no other table lists, so that a slip would make a new machine or job."""
    ids = table.texts(key)
    first = {id: index for index, id in reversed(list(enumerate(ids))) if id is not None}
    spellings: dict[str, str] = {}
    for id, index in reversed(first.items()):
        if (other := spellings.setdefault("".join(id.casefold().split()), id)) != id:
            table.complain(index, key, f"{id!r} and {other!r} may be one {key}", "Spell them alike, or list both")
        parts = [part.strip() for part in re.split(r"[+,;/|&]", id)]
        if key == "machine" and len(parts) > 1 and any(part in first for part in parts):
            cause = f"{id!r} names several machines, and Shopworn does not model several resources for a task"
            table.complain(index, key, cause, "If any one of them will do, give each its own row")
    return ids


def _routes(
    table: Table, jobs: list[str | None], machines: list[str | None], order: list[str], unit: str, draft: Draft
) -> dict[str, list[dict[str, Any]]]:
    steps, notes = read_steps(table, jobs)
    draft.notes += notes
    limits.check_size(table.source, operations=len(set(zip(jobs, steps, strict=True))))
    times = in_range(table, "time", table.durations("time", unit), "pm_time")
    conditions = read_list(table, "conditions")
    tasks, modes = (table.numbers(f"pyjobshop_{name}", required=False) for name in ("task", "mode"))
    rows: dict[str, dict[int, list[int]]] = {}
    for index, (job, step) in enumerate(zip(jobs, steps, strict=True)):
        if job is not None and step is not None:
            rows.setdefault(job, {}).setdefault(step, []).append(index)
    rank: dict[str | None, int] = {id: index for index, id in enumerate(order)}

    def operation(indices: list[int]) -> dict[str, Any]:
        entry: dict[str, Any] = {"times": {}}
        for index in indices:
            if (machine := machines[index]) is not None and machine in entry["times"]:
                table.complain(index, "machine", f"the operation already has a row for {machine}", "Keep one")
            entry["times"][machine] = times[index]
            for key, value, column in (("conditions", conditions[index], ""), ("task", tasks[index], "pyjobshop_task")):
                if value is not None and entry.setdefault(key, value) != value:
                    table.complain(index, column, f"the operation's rows differ in {key}", "Make them agree")
        if "task" in entry:
            entry["modes"] = [modes[i] for i in sorted(indices, key=lambda i: rank.get(machines[i], 0))]
        return entry

    for job, by_step in rows.items():
        wrong = next(((n, step) for n, step in enumerate(sorted(by_step), 1) if n != step), None)
        if wrong and None not in steps and None not in jobs:
            cause = f"{job} has an operation {wrong[1]} where {wrong[0]} should come"
            table.complain(by_step[wrong[1]][0], "operation", cause, "Add the missing rows, or count 1, 2, 3")
    return {job: [operation(by_step[step]) for step in sorted(by_step)] for job, by_step in rows.items()}


def _check_used(jobs: Table, used: set[str | None]) -> None:
    for index, id in enumerate(jobs.texts("job")):
        if id is not None and id not in used:
            jobs.complain(index, "job", f"{id} has no operations", "Add them, or remove the row")


def _check_misplaced(operations: Table, tables: Mapping[str, Table]) -> None:
    """A field of jobs or machines among the operations must not give way to a derived value."""
    for section, columns in _FIELDS.items():
        for column in columns if section in tables else ():
            titles = {folded(name) for name in (column.name, *column.aliases)}
            for title in (title for title in operations.others if folded(title) in titles):
                if tables[section].is_blank(column.name) and not operations.is_blank(title):
                    operations.complain(None, title, f"it belongs with the {section}", "Move it to their table")


def _uncertainty(table: Table, machines: Mapping[str, Any]) -> list[dict[str, Any]]:
    groups: dict[str | None, dict[str, list[Any]]] = {}
    ids = table.ids("machine", machines, "machine", required=False)
    for name, id, row in zip(table.texts("group"), ids, read_list(table, "covariance"), strict=True):
        group = groups.setdefault(name, {"machines": [], "covariance": []})
        group["machines"] += [id] * (id is not None)
        group["covariance"] += [row] * (row is not None)
    return list(groups.values())
