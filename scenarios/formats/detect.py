"""Which reader a file or a piece of data goes to. Content decides before the suffix does."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.completion.draft import Draft
from scenarios.formats.decoding import Text, decode, is_folder, read_bytes
from scenarios.formats.foreign import instances, job_shop_lib, pyjobshop_data, pyjobshop_solution
from scenarios.formats.json_toml import looks_like_json, looks_like_toml, parse_json, parse_toml, plain_data
from scenarios.formats.schema import plan_from_data
from scenarios.formats.sheets import layout, sources
from scenarios.formats.sheets.plan_table import table_plan
from scenarios.formats.sheets.shop_in import tables_draft
from scenarios.formats.tables.delimited import delimited_grid
from scenarios.formats.tables.grid import Grid
from scenarios.formats.tables.header import find_header
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.reader import parse_table
from scenarios.formats.tables.table import Table
from scenarios.formats.tables.workbook import is_workbook
from scenarios.plan import Plan
from scenarios.shop import Scenario


def file_draft(path: Path, default_unit: str | None) -> Draft:
    source = str(path)
    if is_folder(path):
        return tables_draft(sources.folder_tables(path), default_unit)
    content = read_bytes(path)
    if is_workbook(content):
        return tables_draft(sources.workbook_tables(content, path), default_unit)
    text = decode(content, source)
    if _is_document(text, path):
        draft = data_draft(_document(text, path), source)
        draft.notes += text.notes
        return draft
    if path.suffix.lower() not in (".csv", ".tsv") and (
        path.suffix.lower() in instances.SUFFIXES or instances.looks_like_instance(text.content)
    ):
        return instances.instance_draft(text.content, source)
    columns = layout.SHEETS["operations"].columns
    if path.suffix.lower() in (".csv", ".tsv") or find_header(delimited_grid(text, source, columns), columns).found:
        return tables_draft(sources.file_tables(text, path), default_unit)
    mend = "Give JSON, TOML, a workbook, CSV, FJSPLIB or an OR-Library job shop; `shopworn init` writes an example"
    raise InputError.one(source, "it is not a shop in any known format", mend)


def data_draft(data: Any, source: str) -> Draft:
    """The draft of parsed JSON or TOML, or of another tool's object."""
    if pyjobshop_data.is_problem(data):
        return pyjobshop_data.problem_draft(data, source)
    if job_shop_lib.is_instance(data) or job_shop_lib.is_schedule(data):
        return job_shop_lib.instance_draft(data, source)
    return Draft(plain_data(data, source), source, native=True)


def file_plan(path: Path, scenario: Scenario) -> Plan:
    """Whether the plan is feasible is not checked, here or in the two functions below."""
    source, content = str(path), read_bytes(path)
    if is_workbook(content):
        return table_plan(parse_table(content, source, layout.PLAN.columns, layout.PLAN.names), scenario)
    text = decode(content, source, [*scenario.machine_index, *scenario.job_index])
    if _is_document(text, path):
        return data_plan(_document(text, path), scenario, source)
    grid = delimited_grid(text, source, layout.PLAN.columns)
    if find_header(grid, layout.PLAN.columns).missing:
        grid = delimited_grid(text, source, (*layout.PLAN.columns, *pyjobshop_solution.SOL_COLUMNS))
    return grid_plan(grid, scenario, source)


def grid_plan(grid: Grid, scenario: Scenario, source: str) -> Plan:
    is_sol = not find_header(grid, pyjobshop_solution.SOL_COLUMNS).missing or source.lower().endswith(".sol")
    if is_sol and find_header(grid, layout.PLAN.columns).missing:
        return pyjobshop_solution.sol_plan(Table(grid, pyjobshop_solution.SOL_COLUMNS, source), scenario)
    return table_plan(Table(grid, layout.PLAN.columns, source), scenario)


def data_plan(data: Any, scenario: Scenario, source: str) -> Plan:
    if job_shop_lib.is_schedule(data):
        return job_shop_lib.schedule_plan(data, scenario, source)
    if pyjobshop_solution.is_solution(data):
        return pyjobshop_solution.solution_plan(data, scenario, source)
    plan = plan_from_data(plain_data(data, source) if isinstance(data, Mapping) else data, source)
    machines, jobs = Names(scenario.machine_index), Names(scenario.job_index)
    return Plan(
        replace(a, machine=machines.find(a.machine) or a.machine, job=a.job and (jobs.find(a.job) or a.job))
        for a in plan
    )


def _is_document(text: Text, path: Path) -> bool:
    return path.suffix.lower() in (".json", ".toml") or looks_like_json(text.content) or looks_like_toml(text.content)


def _document(text: Text, path: Path) -> Any:
    is_toml = path.suffix.lower() == ".toml" or looks_like_toml(text.content)
    return (parse_toml if is_toml and not looks_like_json(text.content) else parse_json)(text.content, str(path))
