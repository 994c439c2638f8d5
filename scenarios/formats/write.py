"""Scenarios and plans to files. docs/formats.md describes the formats."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Literal

import tomli_w

from scenarios.errors import InputError
from scenarios.formats.json_toml import to_json
from scenarios.formats.ownership import check_free, write_own
from scenarios.formats.read import scenario_from_workbook
from scenarios.formats.retiming import feasible
from scenarios.formats.schema import EMPTY_CELL, checked, plan_to_data, scenario_to_data, with_empty_cells
from scenarios.formats.sheets.plan_table import plan_rows
from scenarios.formats.sheets.shop_out import shop_rows
from scenarios.formats.tables import csv_file
from scenarios.formats.tables.xlsx_writer import workbook_bytes
from scenarios.plan import Plan
from scenarios.shop import Scenario

SUFFIXES = {"scenario": (".json", ".toml", ".xlsx"), "plan": (".json", ".csv", ".xlsx")}


def check_writable(path: str | os.PathLike[str], kind: Literal["plan", "scenario"]) -> None:
    """Raise `InputError` for an unknown suffix, an unwritable place, or a file there that is not ours.

    A file is ours if Shopworn wrote it as this `kind` and it has not been changed since.
    """
    if Path(path).suffix.lower() not in SUFFIXES[kind]:
        cause = f"the name does not say in which format to write the {kind}"
        raise InputError.one(str(path), cause, "End it in " + " or ".join(SUFFIXES[kind]))
    check_free(Path(path), kind)


def write_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write JSON, TOML or a workbook, by the suffix, that reads back as an equal scenario."""
    check_writable(path, "scenario")
    write_own(Path(path), _scenario_content(checked(scenario), Path(path)), "scenario")


def write_plan(plan: Plan, scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a feasible plan as JSON, CSV or a workbook, by the suffix."""
    check_writable(path, "plan")
    feasible(scenario, plan, "the plan")
    content: str | bytes
    match Path(path).suffix.lower():
        case ".json":
            content = to_json(plan_to_data(plan, scenario))
        case ".csv":
            content = csv_file(plan_rows(plan, scenario))
        case _:
            content = workbook_bytes({"plan": plan_rows(plan, scenario)})
    write_own(Path(path), content, "plan")


def _scenario_content(scenario: Scenario, path: Path) -> str | bytes:
    if path.suffix.lower() != ".xlsx":
        data = scenario_to_data(scenario)
        return (
            tomli_w.dumps(with_empty_cells(data, None, EMPTY_CELL)) if path.suffix.lower() == ".toml" else to_json(data)
        )
    content = workbook_bytes(shop_rows(scenario))
    try:
        back = scenario_from_workbook(content, path)
    except InputError:
        back = None
    if back is None or replace(back, notes=scenario.notes) != scenario:
        cause = "a workbook cannot hold this shop exactly, as happens when a name begins or ends with a space"
        raise InputError.one(str(path), cause, "Change such names, or write JSON or TOML")
    return content
