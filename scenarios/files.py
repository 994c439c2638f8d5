"""Scenarios and plans from and to files."""

import json
import os
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from scenarios.atomic import write_atomically
from scenarios.errors import InputError
from scenarios.feasibility import check_plan
from scenarios.plan import Plan
from scenarios.schema import plan_from_data, plan_to_data, scenario_from_data, scenario_to_data
from scenarios.shop import Scenario


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    return scenario_from_data(_parse(Path(path)), str(path))


def read_plan(path: str | os.PathLike[str], scenario: Scenario) -> Plan:
    """Read a plan and check that it is feasible in `scenario`."""
    plan = plan_from_data(_parse(Path(path)), str(path))
    check_plan(scenario, plan, str(path))
    return plan


def write_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    data = scenario_to_data(scenario)
    write_atomically(Path(path), tomli_w.dumps(data) if Path(path).suffix == ".toml" else to_json(data))


def write_plan(plan: Plan, scenario: Scenario, path: str | os.PathLike[str]) -> None:
    write_atomically(Path(path), to_json(plan_to_data(plan)))


def to_json(data: Any) -> str:
    return json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _parse(path: Path) -> Any:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return tomllib.loads(text) if path.suffix == ".toml" else json.loads(text)
    except OSError as error:
        raise InputError.one(str(path), f"it cannot be read ({error.strerror})", "Check the path") from error
    except ValueError as error:
        raise InputError.one(str(path), f"it cannot be parsed ({error})", "Mend the syntax there") from error
