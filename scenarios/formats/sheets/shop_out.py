"""A shop as tables."""

import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.formats.schema import scenario_to_data
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.entries import names_cell
from scenarios.formats.sheets.equipment.equipment_out import equipment_records, with_state
from scenarios.formats.sheets.plant.plant_out import calendar_records, changeover_tables
from scenarios.formats.sheets.settings import setting_rows
from scenarios.shop import Scenario

Rows = list[list[Any]]


def shop_rows(scenario: Scenario) -> dict[str, Rows]:
    """Each table by name, its header first. Columns that no row uses are left out."""
    data = scenario_to_data(scenario)
    operations = []
    for job in data["jobs"]:
        for number, operation in enumerate(job["operations"], 1):
            eligible = sorted(operation["times"], key=scenario.machine_index.__getitem__)
            modes = dict(zip(eligible, operation.get("modes", ()), strict=False))
            shared = {layout.column_of(name): value for name, value in operation.items()}
            shared |= {"job": job["id"], "operation": number}
            if "elsewhere" in operation:
                shared["elsewhere"] = json.dumps(operation["elsewhere"], ensure_ascii=False)
            for machine, time in operation["times"].items():
                own = {"machine": machine, "time": time, layout.column_of("modes"): modes.get(machine)}
                operations.append(shared | own)
    records = {
        "machines": [with_state(machine) | {"machine": machine["id"]} for machine in data["machines"]],
        "jobs": [
            {"due": layout.NO_DUE_DATE} | job | {"job": job["id"], "after": names_cell(job.get("after", ()))}
            for job in data["jobs"]
        ],
        "operations": operations,
        "demand": data.get("demand", {}).get("orders", ()),
        "uncertainty": [
            {"group": number, "machine": machine, "component": group.get("component"), "covariance": row}
            for number, group in enumerate(data.get("uncertainty", ()), 1)
            for machine, row in itertools.zip_longest(group["machines"], group["covariance"])
        ],
    }
    records["changeovers"], matrices = changeover_tables(scenario)
    records |= calendar_records(scenario) | equipment_records(data)
    tables = {name: _rows(layout.SHEETS[name], rows) for name, rows in records.items() if rows}
    if any(job.quantity is not None for job in scenario.jobs):
        # Beside a quantity, a plain "time" could be that of a piece.
        tables["operations"][0] = ["lot_time" if title == "time" else title for title in tables["operations"][0]]
    return tables | matrices | {"settings": [["setting", "value"], *setting_rows(data)]}


def is_as_written(titles: Sequence[str], settings: Sequence[str | None]) -> bool:
    """Whether a workbook with these sheets and settings is laid out as `shop_rows` does it."""
    return [titles[0], titles[-1], *settings[:2]] == ["machines", "settings", "name", "time_unit"]


def _rows(sheet: layout.Sheet, records: Sequence[Mapping[str, Any]]) -> Rows:
    names = [c.name for c in sheet.columns if any(record.get(c.name) is not None for record in records)]
    rows: Rows = [names, *([_cell(record.get(name)) for name in names] for record in records)]
    for field in sheet.lists:
        lists = [[layout.EMPTY_LIST] if record.get(field) == [] else record.get(field) or [] for record in records]
        width = max(map(len, lists))
        rows[0] = rows[0] + [layout.list_title(field, number + 1) for number in range(width)]
        for row, values in zip(rows[1:], lists, strict=True):
            row += [*values, *[None] * (width - len(values))]
    return rows


def _cell(value: Any) -> Any:
    return None if value == "" else value
