"""From the tidy table to each job's operations."""

import json
import re
from collections.abc import Mapping
from typing import Any

from scenarios.formats import limits
from scenarios.formats.draft import Draft, OperationDraft
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.fields import in_range, read_field, read_list
from scenarios.formats.sheets.routings.times import read_lengths
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import ignore_flag
from scenarios.formats.vocabulary.shops import VERSIONS

_SHEET = layout.SHEETS["operations"]


def read_routes(
    table: Table, jobs: list[str | None], machines: list[str | None], unit: str, draft: Draft
) -> dict[str, list[OperationDraft]]:
    """By job. `machines` holds each row's machine or work centre. An operation's setups are its field `setups`."""
    rows: dict[str, dict[int, list[int]]] = {}
    for index, (job, step) in enumerate(zip(jobs, table.cells("step"), strict=True)):
        if job is not None:
            rows.setdefault(job, {}).setdefault(step, []).append(index)
    limits.check_size(table.source, operations=sum(map(len, rows.values())))
    times, labels, setups = (
        in_range(table, "time", table.cells("work")),
        table.cells("label"),
        table.cells("changeover"),
    )
    costs = in_range(table, "setup_cost", table.numbers("setup_cost", required=False))
    modes = table.numbers(layout.column_of("modes"), required=False)
    shared, set_up = _shared_fields(table, unit), any(setups) or any(costs)
    versions = {t: table.texts(t, required=False) for t in table.others if re.search(VERSIONS, folded(t))}
    rank: dict[str | None, int] = {machine.id: index for index, machine in enumerate(draft.machines)}

    def operation(indices: list[int]) -> OperationDraft:
        made = OperationDraft({}, {"name": labels[indices[0]]} if labels[indices[0]] else {})
        for index in indices:
            if times[index] is None and not table.problems:
                table.complain(index, "time", "it has no value", "Fill it in")
            named = machines[index]
            for machine in draft.centres.get(named, [named]) if named else ():
                if machine in made.times:
                    table.complain(index, "machine", f"the operation already has a row for {machine}", "Keep one")
                made.times[machine] = times[index]
                if set_up:
                    made.fields.setdefault("setups", {})[machine] = setups[index] or 0.0, costs[index] or 0.0
            for name, values in shared.items():
                if (value := values[index]) is not None and made.fields.setdefault(name, value) != value:
                    column = "" if name in _SHEET.lists else layout.column_of(name)
                    table.complain(index, column, f"the operation's rows differ in {name}", "Make them agree")
        if len(indices) > 1:
            _check_versions(table, versions, indices)
        if "task" in made.fields:
            made.fields["modes"] = [modes[i] for i in sorted(indices, key=lambda i: rank.get(machines[i], 0))]
        return made

    return {job: [operation(by_step[step]) for step in sorted(by_step)] for job, by_step in rows.items()}


def _shared_fields(table: Table, unit: str) -> dict[str, list[Any]]:
    shared: dict[str, list[Any]] = {name: read_list(table, name) for name in _SHEET.lists}
    for name, key in _SHEET.fields.items():
        if table.has(layout.column_of(name)):
            shared[name] = read_lengths(table, name, unit) if name == "transfer" else read_field(table, name, key, unit)
    if table.has("elsewhere"):
        shared["elsewhere"] = table.parsed("elsewhere", _times_by_machine, required=False)
    return shared


def _times_by_machine(cell: Any) -> Any:
    try:
        return json.loads(cell)
    except (TypeError, ValueError, RecursionError):
        raise Unreadable(f"{cell!r:.60} is not a time for each machine", 'Write it like {"M2": 30}') from None


def _check_versions(table: Table, versions: Mapping[str, list[str | None]], indices: list[int]) -> None:
    for title, texts in versions.items():
        if len({texts[index] for index in indices}) > 1:
            mend = f"Keep the rows of one, or give {ignore_flag(title)} if they are an operation's eligible machines"
            table.complain(None, title, "the table seems to hold several shops or routings", mend)
