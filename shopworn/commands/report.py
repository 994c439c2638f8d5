"""The public functions `load` and `report`: a saved study, reopened without simulating."""

import json
import os
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.write import plan_from_file, scenario_from_file
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.run.result import Study
from shopworn.commands.stress.result import Stress
from shopworn.commands.tune.api import Tuning
from shopworn.commands.validate.result import Validation
from shopworn.folder import Folder
from shopworn.results.comparison import Comparison, Saved
from shopworn.results.replication import Run
from shopworn.results.rows import read_rows
from shopworn.running.journal import JOURNAL
from shopworn.studies.execution import SUMMARY_FORMAT

_KINDS: dict[str, type[Comparison]] = {"compare": Comparison, "validate": Validation, "stress": Stress, "tune": Tuning}
_DAMAGED = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def load(folder: str | os.PathLike[str]) -> Any:
    """The result that `compare`, `validate`, `stress`, `tune` or `run` saved in `folder`."""
    path = Path(folder)
    path = path.parent if path.name == "summary.json" else path
    if not (path / "summary.json").is_file():
        if (path / JOURNAL).exists():
            raise InputError.one(str(path), "its run has not finished", "Run its command again with --resume")
        raise InputError.one(str(path), "there is no summary.json in it", "Give the --out folder of a study")
    try:
        data = json.loads((path / "summary.json").read_bytes())
        if data.get("format") != SUMMARY_FORMAT:
            cause = f"its format is {data.get('format')!r:.60}, not {SUMMARY_FORMAT}"
            raise InputError.one(str(path / "summary.json"), cause, "Give a study's folder, or upgrade Shopworn")
        result = _study(path, data) if data["command"] == "run" else _comparison(path, data)
        repr(result)
    except InputError:
        raise
    except _DAMAGED as error:
        raise _damaged(path, error) from error
    return result


def report(folder: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Any:
    """Load a saved study and write its report.html again, beside it or in the folder `out`."""
    result = load(folder)
    path = Path(folder) if Path(folder).is_dir() else Path(folder).parent
    try:
        page = result.html()
    except _DAMAGED as error:
        raise _damaged(path, error) from error
    with Folder(path if out is None else out) as target:
        target.publish({"report.html": page}, keep_others=True)
    return result


def _comparison(folder: Path, data: dict[str, Any]) -> Saved:
    scenario = scenario_from_file(folder / "scenario.json")
    plans = {name: _plan(folder, policy["plan_file"], scenario) for name, policy in data["policies"].items()}
    others = {name: _plan(folder, name, scenario) for name in data["other_plans"]}
    rows, runs = read_rows(folder / "replications.csv"), json.loads((folder / "runs.json").read_bytes())
    shown = {name: {kind: Run.from_data(scenario, run) for kind, run in runs[name].items()} for name in plans}
    return _KINDS[data["command"]](data, scenario, plans, {name: rows[name] for name in plans}, shown, others)


def _study(folder: Path, data: dict[str, Any]) -> Saved:
    scenarios = {name: scenario_from_file(_inside(folder, entry["file"])) for name, entry in data["scenarios"].items()}
    plans = {
        path: _plan(folder, path, scenarios[name])
        for name, entry in data["scenarios"].items()
        for path in entry["plans"]
    }
    return Study(data, scenarios, plans)


def _plan(folder: Path, name: str, scenario: Scenario) -> Plan:
    return plan_from_file(_inside(folder, name), scenario)


def _inside(folder: Path, name: str) -> Path:
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise ValueError(f"{name} is outside the folder")
    return folder / name


def _damaged(folder: Path, error: Exception) -> InputError:
    cause = f"a file of the study is missing or has been changed ({type(error).__name__}: {error!s:.200})"
    return InputError.one(str(folder), cause, "Restore the folder, or run the study again")
