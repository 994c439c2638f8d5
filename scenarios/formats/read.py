"""Whatever a user passes as a shop or a plan, as a checked `Scenario` or `Plan`. Content decides before a suffix."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from scenarios.bundled import BUNDLED, bundled
from scenarios.errors import InputError, suggest
from scenarios.formats.completion.complete import complete
from scenarios.formats.completion.defaults import checked_defaults
from scenarios.formats.decoding import decode, read_bytes
from scenarios.formats.draft import Draft
from scenarios.formats.foreign import job_shop_lib, pyjobshop_data, pyjobshop_solution
from scenarios.formats.instances import read as instances
from scenarios.formats.json_toml import is_document, parse_document, plain_data
from scenarios.formats.programme import ProgrammeSource, with_programme
from scenarios.formats.retiming import feasible
from scenarios.formats.schema import native_draft, plan_from_data, plan_to_data, scenario_to_data, to_plain
from scenarios.formats.sheets import discovery
from scenarios.formats.sheets.layout import DEMAND_SETTINGS, PLAN, SHEETS
from scenarios.formats.sheets.plan_table import table_plan
from scenarios.formats.sheets.shop_in import tables_draft
from scenarios.formats.tables import Table, TableSource, workbook_table
from scenarios.formats.tables.delimited import delimited_grid
from scenarios.formats.tables.frames import frame_grid, is_frame
from scenarios.formats.tables.grid import Grid
from scenarios.formats.tables.header import find_header, foreign_names
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.reading import Reading, ReadingKeywords
from scenarios.formats.tables.trials import asking_once
from scenarios.formats.tables.xlsx_reader import is_workbook
from scenarios.plan import Plan
from scenarios.shop import Scenario


class ShopKeywords(ReadingKeywords, total=False):
    """The keywords of `read_scenario`."""

    maintenance: TableSource | None
    due_dates: TableSource | None
    programme: ProgrammeSource | None
    defaults: Mapping[str, Any] | None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large shop is many lasting objects, and searching them for garbage would take a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class Inputs:
    """Reads the shop and the plan of one command, which share the user's choices for their tables."""

    def __init__(
        self,
        maintenance: TableSource | None = None,
        due_dates: TableSource | None = None,
        defaults: Mapping[str, Any] | None = None,
        programme: ProgrammeSource | None = None,
        **choices: Unpack[ReadingKeywords],
    ) -> None:
        self._programme = programme
        self._side_tables, self._defaults, self.reading = (maintenance, due_dates), defaults, Reading(**choices)

    def shop(self, source: Any) -> Scenario:
        scenario = self._shop(source)
        self.reading.check()
        return scenario

    def pair(self, source: Any, plan: Any, retime: bool = False, as_written: bool = False) -> tuple[Scenario, Plan]:
        """The shop and a feasible plan: as the engines take them, or with every activity on its own machine."""
        return self.plan_for(self._shop(source), plan, retime, as_written)

    def plan_for(self, scenario: Scenario, plan: Any, retime: bool, as_written: bool) -> tuple[Scenario, Plan]:
        found, name = asking_once(self.reading, lambda reading: _plan(plan, scenario, reading, retime))
        self.reading.check()
        shop, ready = feasible(scenario, found, name, retime)
        return (scenario, found) if as_written and shop is not scenario else (shop, ready)

    def optional_pair(self, source: Any, plan: Any, retime: bool = False) -> tuple[Scenario, Plan | None]:
        return (self.shop(source), None) if plan is None else self.pair(source, plan, retime)

    @_collector_paused()
    def _shop(self, source: Any) -> Scenario:
        if isinstance(source, str) and source in BUNDLED:
            source = _bundled(source)
        elif isinstance(source, str | os.PathLike):
            _check_exists(os.fspath(source))
        for table in (*self._side_tables, self._programme) if isinstance(source, str | os.PathLike) else ():
            if isinstance(table, str | os.PathLike) and Path(table).resolve().parent == Path(source).resolve():
                self.reading.add(Reading(ignore_tables=Path(table).name))
        return asking_once(self.reading, partial(self._completed, source))

    def _completed(self, source: Any, reading: Reading) -> Scenario:
        values = checked_defaults(_answered(self._defaults, reading))
        draft = _draft(source, values, reading)
        if "quantity" in values:
            use = "used for each lot that has none" if reading.uses else "not used, since no table is read"
            draft.notes.append(f"The default quantity = {values['quantity']:g} is {use}.")
        scenario = complete(draft, values, *self._side_tables, reading=reading)
        return scenario if self._programme is None else with_programme(scenario, self._programme, reading)


def _answered(defaults: Mapping[str, Any] | None, reading: Reading) -> Mapping[str, Any] | None:
    """`defaults`, with those that are being tried as the answers to questions."""
    tried = dict(flag.value.split("=", 1) for flag in reading.other_flags if flag.name == "--default")
    return {**(defaults or {}), **tried} if tried else defaults


def read_scenario(
    source: Any,
    *,
    maintenance: TableSource | None = None,
    due_dates: TableSource | None = None,
    programme: ProgrammeSource | None = None,
    defaults: Mapping[str, Any] | None = None,
    **choices: Unpack[ReadingKeywords],
) -> Scenario:
    """A checked scenario. Raises `InputError` with all that is wrong.

    `source` is a `Scenario`, a bundled name, the path of a file or folder, the dict of a scenario file, a
    DataFrame of operations, PyJobShop's `ProblemData` or `Model`, or job-shop-lib's instance.

    `maintenance` and `due_dates` are tables by machine and by job, and replace the shop's own values.
    `programme` replaces its maintenance programme: it is a file, a DataFrame or a list of rows.
    `defaults` fills the fields that are still missing, and the rest are derived. `Scenario.notes` tells of
    everything that did not come from `source`.

    The other keywords say how to read tables: `columns` (headers by field), `ignore_columns`, `tables` (titles by
    what they list), `ignore_tables`, `encoding`, `clock`, `wide` and `read_as`.
    """
    return Inputs(maintenance, due_dates, defaults, programme, **choices).shop(source)


def read_plan(source: Any, scenario: Scenario, *, retime: bool = False, **choices: Unpack[ReadingKeywords]) -> Plan:
    """A plan that is feasible in `scenario`. Raises `InputError` with all that is wrong.

    `source` is a `Plan`, a path, a DataFrame, the dict of a plan file, PyJobShop's `Solution` or `Result`, or
    job-shop-lib's `Schedule` or its dict. With `retime`, starts that are too early are moved, and each machine keeps
    its order. The other keywords say how to read a table, as in `read_scenario`.

    `Plan.notes` tells what was assumed, such as the date of time 0. Show them with the scenario's notes.
    """
    scenario = scenario if isinstance(scenario, Scenario) else read_scenario(scenario)
    return Inputs(**choices).plan_for(scenario, source, retime, as_written=True)[1]


def scenario_from_tables(
    operations: Any = None,
    machines: Any = None,
    jobs: Any = None,
    *,
    defaults: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Scenario:
    """A scenario from DataFrames with the columns of a workbook's sheets.

    `settings` are top-level keys of a scenario file, such as `name`, `time_unit`, `start` or `wear`; DataFrames for
    other sheets, such as `shifts` or `changeovers`; one for `demand`, with `horizon`, `warm_up` and `replan_every`; or
    `columns`, `ignore_columns` and `clock` as in `read_scenario`.
    """
    values = checked_defaults(defaults)
    reading = Reading(**{key: settings.pop(key) for key in ReadingKeywords.__annotations__ if key in settings})
    frames = {"machines": machines, "jobs": jobs} | {k: settings.pop(k) for k in SHEETS if is_frame(settings.get(k))}
    if span := {key: settings.pop(key) for key in DEMAND_SETTINGS if key in settings}:
        settings["demand"] = to_plain(settings.get("demand") or {}) | span
    given = {name: frame for name, frame in frames.items() if frame is not None} | (
        {} if operations is None else {"operations": operations}
    )
    draft = tables_draft(discovery.frame_tables(given, reading), values, to_plain(settings))
    reading.check()
    return complete(draft, values)


def scenario_from_workbook(content: bytes, path: Path) -> Scenario:
    return complete(tables_draft(discovery.workbook_tables(content, path, Reading()), {}), {})


def _bundled(name: str) -> Scenario:
    # A folder of that name is more likely a study's output than a shop, unless it holds operations.
    if Path(name).is_file() or Path(name, "operations.csv").is_file():
        cause = "it names both a bundled scenario and something in this folder"
        raise InputError.one(name, cause, f"Write ./{name} for yours, or rename it")
    return bundled(name)


def _check_exists(name: str) -> None:
    if not os.path.lexists(name) and not set(name) & set("./\\"):
        raise InputError.one(name, "there is no such file or bundled scenario", suggest(name, BUNDLED))


def _draft(source: Any, defaults: Mapping[str, Any], reading: Reading) -> Draft:
    if isinstance(source, str | os.PathLike):
        return _file_draft(Path(source), defaults, reading)
    if isinstance(source, Scenario):
        return _data_draft(scenario_to_data(source), "the scenario")
    if is_frame(source):
        return tables_draft(discovery.frame_tables({"operations": source}, reading), defaults)
    if isinstance(source, Mapping) or pyjobshop_data.is_problem(source) or job_shop_lib.is_instance(source):
        return _data_draft(source, "the scenario")
    mend = "Give a Scenario, a path, a bundled name, a dict, or a PyJobShop or job-shop-lib instance"
    raise InputError.one("the scenario", f"a {type(source).__name__} is not a shop", mend)


def _file_draft(path: Path, defaults: Mapping[str, Any], reading: Reading) -> Draft:
    source, suffix = str(path), path.suffix.lower()
    if os.path.isdir(path):  # noqa: PTH112 - `Path.is_dir` raises for a name that `read_bytes` can explain.
        return tables_draft(discovery.folder_tables(path, reading), defaults)
    if is_workbook(content := read_bytes(path)):
        return tables_draft(discovery.workbook_tables(content, path, reading), defaults)
    text = decode(content, source, discovery.FOREIGN_NAMES, reading.encoding)
    if is_document(text.content, path):
        draft = _data_draft(parse_document(text.content, path), source)
        draft.notes += text.notes
        return draft
    if suffix not in (".csv", ".tsv"):
        if instances.is_instance(text.content, path):
            return instances.instance_draft(text.content, source)
        columns = reading.applied(SHEETS["operations"].columns, "operations")
        if not find_header(delimited_grid(text, source, columns), columns).found:
            mend = "Give JSON, TOML, a workbook, CSV, FJSPLIB or an OR-Library job shop"
            cause = "it is not a shop in any known format"
            raise InputError.one(source, cause, f"{mend}; `shopworn init` writes an example")
    return tables_draft(discovery.file_tables(text, path, reading), defaults)


def _data_draft(data: Any, source: str) -> Draft:
    if pyjobshop_data.is_problem(data):
        return pyjobshop_data.problem_draft(data, source)
    if job_shop_lib.is_instance(data) or job_shop_lib.is_schedule(data):
        return job_shop_lib.instance_draft(data, source)
    return native_draft(plain_data(data, source), source)


def _plan(source: Any, scenario: Scenario, reading: Reading, retime: bool) -> tuple[Plan, str]:
    """The plan, which may be infeasible, and what to call it."""
    name = "the plan"
    if isinstance(source, str | os.PathLike):
        return _file_plan(Path(source), scenario, reading, retime), str(source)
    if isinstance(source, Plan):
        return Plan(plan_from_data(plan_to_data(source), name), source.notes), name
    if is_frame(source):
        return _grid_plan(frame_grid(source), scenario, name, reading, retime), name
    if isinstance(source, Mapping) or pyjobshop_solution.is_solution(source) or job_shop_lib.is_schedule(source):
        return _data_plan(source, scenario, name, retime), name
    mend = "Give a Plan, a path, a DataFrame, a dict, or a PyJobShop or job-shop-lib solution"
    raise InputError.one(name, f"a {type(source).__name__} is not a plan", mend)


def _file_plan(path: Path, scenario: Scenario, reading: Reading, retime: bool) -> Plan:
    source, content, columns = str(path), read_bytes(path), reading.applied(PLAN.columns, "plan")
    if is_workbook(content):
        return table_plan(workbook_table(content, source, columns, PLAN.names, reading, "plan"), scenario, retime)
    names = [*scenario.machine_index, *scenario.job_index, *foreign_names(columns)]
    text = decode(content, source, names, reading.encoding)
    if is_document(text.content, path):
        return _data_plan(parse_document(text.content, path), scenario, source, retime)
    grid = delimited_grid(text, source, columns)
    if find_header(grid, columns).missing:
        grid = delimited_grid(text, source, (*columns, *pyjobshop_solution.SOL_COLUMNS))
    return _grid_plan(grid, scenario, source, reading, retime)


def _grid_plan(grid: Grid, scenario: Scenario, source: str, reading: Reading, retime: bool) -> Plan:
    is_sol = not find_header(grid, pyjobshop_solution.SOL_COLUMNS).missing or source.lower().endswith(".sol")
    if is_sol and find_header(grid, reading.applied(PLAN.columns, "plan")).missing:
        return pyjobshop_solution.sol_plan(Table(grid, pyjobshop_solution.SOL_COLUMNS, source), scenario, retime)
    return table_plan(Table(grid, PLAN.columns, source, reading, "plan"), scenario, retime)


def _data_plan(data: Any, scenario: Scenario, source: str, retime: bool) -> Plan:
    if job_shop_lib.is_schedule(data):
        return job_shop_lib.schedule_plan(data, scenario, source)
    if pyjobshop_solution.is_solution(data):
        return pyjobshop_solution.solution_plan(data, scenario, source, retime)
    machines, jobs = Names(scenario.machine_index), Names(scenario.job_index)
    plan = plan_from_data(plain_data(data, source), source, scenario)
    spelled = (
        replace(a, machine=machines.find(a.machine) or a.machine, job=a.job and (jobs.find(a.job) or a.job))
        for a in plan
    )
    return Plan(spelled, plan.notes)
