"""Whatever a user passes as a shop or a plan, as a checked `Scenario` or `Plan`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.bundled import BUNDLED, bundled
from scenarios.errors import InputError, suggest
from scenarios.feasibility import check_plan
from scenarios.formats.completion.complete import complete
from scenarios.formats.completion.defaults import checked_defaults
from scenarios.formats.detect import data_draft, data_plan, grid_plan
from scenarios.formats.foreign import job_shop_lib, pyjobshop_data, pyjobshop_solution
from scenarios.formats.schema import plan_from_data, plan_to_data, scenario_to_data, to_plain
from scenarios.formats.sheets.shop_in import tables_draft
from scenarios.formats.sheets.sources import frame_tables
from scenarios.formats.tables import TableSource
from scenarios.formats.tables.frames import frame_grid, is_frame
from scenarios.formats.write import plan_from_file, scenario_from_file
from scenarios.plan import Plan
from scenarios.shop import Scenario


def read_scenario(
    source: Any,
    *,
    maintenance: TableSource | None = None,
    due_dates: TableSource | None = None,
    defaults: Mapping[str, Any] | None = None,
) -> Scenario:
    """A checked scenario. Raises `InputError` with all that is wrong.

    `source` is a `Scenario`, a bundled name, the path of a file or folder, the dict of a scenario file, a
    DataFrame of operations, PyJobShop's `ProblemData` or `Model`, or job-shop-lib's instance.

    `maintenance` and `due_dates` are tables by machine and by job, and replace the shop's own values.
    `defaults` fills the fields that are still missing, and the rest are derived. `Scenario.notes` tells of
    everything that did not come from `source`.
    """
    if isinstance(source, str) and source in BUNDLED:
        source = _bundled(source)
    if isinstance(source, str | os.PathLike):
        _check_exists(source)
        return scenario_from_file(source, maintenance=maintenance, due_dates=due_dates, defaults=defaults)
    values = checked_defaults(defaults)
    if isinstance(source, Scenario):
        draft = data_draft(scenario_to_data(source), "the scenario")
    elif is_frame(source):
        draft = tables_draft(frame_tables({"operations": source}, Scenario.name), values.get("time_unit"))
    elif isinstance(source, Mapping) or pyjobshop_data.is_problem(source) or job_shop_lib.is_instance(source):
        draft = data_draft(source, "the scenario")
    else:
        mend = "Give a Scenario, a path, a bundled name, a dict, or a PyJobShop or job-shop-lib instance"
        raise InputError.one("the scenario", f"a {type(source).__name__} is not a shop", mend)
    return complete(draft, maintenance, due_dates, values)


def read_plan(source: Any, scenario: Scenario) -> Plan:
    """A plan that is feasible in `scenario`. Raises `InputError` with all that is wrong.

    `source` is a `Plan`, a path, a DataFrame, the dict of a plan file, PyJobShop's `Solution` or `Result`, or
    job-shop-lib's `Schedule` or its dict.

    `Plan.notes` tells what was assumed, such as the date of time 0. Show them with the scenario's notes.
    """
    scenario = scenario if isinstance(scenario, Scenario) else read_scenario(scenario)
    if isinstance(source, str | os.PathLike):
        return plan_from_file(source, scenario)
    if isinstance(source, Plan):
        plan = Plan(plan_from_data(plan_to_data(source), "the plan"), source.notes)
    elif is_frame(source):
        plan = grid_plan(frame_grid(source), scenario, "the plan")
    elif isinstance(source, Mapping) or pyjobshop_solution.is_solution(source) or job_shop_lib.is_schedule(source):
        plan = data_plan(source, scenario, "the plan")
    else:
        mend = "Give a Plan, a path, a DataFrame, a dict, or a PyJobShop or job-shop-lib solution"
        raise InputError.one("the plan", f"a {type(source).__name__} is not a plan", mend)
    check_plan(scenario, plan)
    return plan


def scenario_from_tables(
    operations: Any,
    machines: Any = None,
    jobs: Any = None,
    *,
    defaults: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Scenario:
    """A scenario from DataFrames with the columns of a workbook's sheets.

    `settings` are top-level keys of a scenario file, such as `name`, `time_unit`, `start` or `wear`.
    """
    values = checked_defaults(defaults)
    frames = {"machines": machines, "jobs": jobs}
    given = {name: frame for name, frame in frames.items() if frame is not None} | {"operations": operations}
    unit = settings.get("time_unit", values.get("time_unit"))
    draft = tables_draft(frame_tables(given, Scenario.name), unit and str(unit))
    draft.data |= to_plain(settings)
    return complete(draft, None, None, values)


def _bundled(name: str) -> Scenario:
    # A folder of that name is more likely a study's output than a shop, unless it holds operations.
    if Path(name).is_file() or Path(name, "operations.csv").is_file():
        cause = "it names both a bundled scenario and something in this folder"
        raise InputError.one(name, cause, f"Write ./{name} for yours, or rename it")
    return bundled(name)


def _check_exists(path: str | os.PathLike[str]) -> None:
    name = os.fspath(path)
    if not os.path.lexists(name) and not set(name) & set("./\\"):
        raise InputError.one(name, "there is no such file or bundled scenario", suggest(name, BUNDLED))
