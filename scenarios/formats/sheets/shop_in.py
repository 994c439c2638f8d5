"""A shop from its tables."""

import re
from collections.abc import Mapping
from typing import Any

from scenarios.errors import InputError, Problem
from scenarios.formats import limits
from scenarios.formats.draft import Draft, Entry, JobDraft, OperationDraft
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import ShopTables
from scenarios.formats.sheets.fields import in_range, read_entries, read_field, read_list, unused_columns
from scenarios.formats.sheets.settings import read_settings
from scenarios.formats.sheets.steps import read_steps
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.shop import Scenario
from scenarios.units import unit_named

_FIELDS = {section: layout.SHEETS[section].columns[1:] for section in ("machines", "jobs")}


def tables_draft(shop: ShopTables, default_unit: str | None = None) -> Draft:
    """Raises `InputError` with the problems of all the tables at once.

    With no table of machines or of jobs, their ids and fields are taken from the table of operations.
    """
    tables, problems = _open(shop)
    draft = Draft(shop.source, {"name": shop.name}, notes=list(shop.notes))
    if "settings" in tables:
        draft.settings |= read_settings(tables["settings"])
    operations = tables.get("operations")
    stated = operations and (operations.unit("time") or unit_named(operations.title("time")))
    if stated and not default_unit:
        draft.settings.setdefault("time_unit", stated)
    unit = draft.settings.get("time_unit", default_unit or Scenario.time_unit)
    machines, machine_ids = _entries(tables, "machines", unit)
    jobs, job_ids = _entries(tables, "jobs", unit)
    if operations:
        limits.check_size(shop.source, machines=len(machines))
        routes = _routes(operations, job_ids, machine_ids, list(machines), unit, draft)
        draft.machines = list(machines.values())
        draft.jobs = [JobDraft(id, job.fields, job.places, operations=routes.get(id, [])) for id, job in jobs.items()]
        if "jobs" in tables and None not in job_ids:
            _check_used(tables["jobs"], set(job_ids))
        if "uncertainty" in tables:
            draft.settings["uncertainty"] = _uncertainty(tables["uncertainty"], machines)
        _check_misplaced(operations, tables)
    for section, table in tables.items():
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


def _entries(tables: Mapping[str, Table], section: str, unit: str) -> tuple[dict[str, Entry], list[str | None]]:
    """The machines or the jobs by id, and the id on each row of the operations."""
    sheet, operations = layout.SHEETS[section], tables.get("operations")
    if table := tables.get(section):
        entries = read_entries(table, sheet, table.texts(sheet.key), unit)
        return entries, operations.ids(sheet.key, entries, sheet.key) if operations else []
    if not operations:
        return {}, []
    ids = _own_ids(operations, sheet.key)
    return read_entries(operations, sheet, ids, unit, flat=True), ids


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
) -> dict[str, list[OperationDraft]]:
    steps, notes = read_steps(table, jobs)
    draft.notes += notes
    limits.check_size(table.source, operations=len(set(zip(jobs, steps, strict=True))))
    sheet, times = layout.SHEETS["operations"], in_range(table, "time", table.durations("time", unit))
    shared: dict[str, list[Any]] = {name: read_list(table, name) for name in sheet.lists}
    shared |= {name: read_field(table, name, key, unit) for name, key in sheet.fields.items()}
    modes = table.numbers(layout.column_of("modes"), required=False)
    rows: dict[str, dict[int, list[int]]] = {}
    for index, (job, step) in enumerate(zip(jobs, steps, strict=True)):
        if job is not None and step is not None:
            rows.setdefault(job, {}).setdefault(step, []).append(index)
    rank: dict[str | None, int] = {id: index for index, id in enumerate(order)}

    def operation(indices: list[int]) -> OperationDraft:
        made = OperationDraft({})
        for index in indices:
            if (machine := machines[index]) in made.times:
                table.complain(index, "machine", f"the operation already has a row for {machine}", "Keep one")
            if machine is not None:
                made.times[machine] = times[index]
            for name, values in shared.items():
                if (value := values[index]) is not None and made.fields.setdefault(name, value) != value:
                    column = "" if name in sheet.lists else layout.column_of(name)
                    table.complain(index, column, f"the operation's rows differ in {name}", "Make them agree")
        if "task" in made.fields:
            made.fields["modes"] = [modes[i] for i in sorted(indices, key=lambda i: rank.get(machines[i], 0))]
        return made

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
