"""The public functions `convert` and `init`."""

import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import printable
from scenarios.formats.ownership import check_free, write_own
from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.sheets.template import HELP, TABLES
from scenarios.formats.tables import csv_file
from scenarios.formats.tables.xlsx_writer import workbook_bytes
from scenarios.formats.write import check_writable, scenario_from_workbook, write_plan, write_scenario
from scenarios.shop import Scenario
from shopworn import text


@dataclass(frozen=True, repr=False)
class Written:
    """Files that were written, and the scenario that they hold or belong to."""

    paths: tuple[Path, ...]
    scenario: Scenario
    notes: tuple[str, ...] = ()
    next_step: str = ""

    def summary(self) -> dict[str, Any]:
        shop = self.scenario
        sizes = {"machines": len(shop.machines), "jobs": len(shop.jobs), "operations": shop.operation_count}
        return {"files": list(map(str, self.paths)), "name": shop.name, **sizes, "notes": list(self.notes)}

    def __repr__(self) -> str:
        found = self.summary()
        sizes = text.listed([text.counted(found[f"{noun}s"], noun) for noun in ("machine", "job", "operation")])
        wrote = text.paragraph(f"Wrote {text.listed(found['files'])}: {found['name']} has {sizes}.")
        return text.blocks(wrote, text.section("Assumptions", self.notes), printable(self.next_step))


def convert(source: Any, out: str | os.PathLike[str], *, plan: Any = None, **reading: Any) -> Written:
    """Write a scenario as JSON, TOML or a workbook; or, with `plan`, that plan as JSON, CSV or a workbook.

    `source` and the keyword arguments are those of `read_scenario`.
    """
    check_writable(out, "scenario" if plan is None else "plan")
    scenario = read_scenario(source, **reading)
    if plan is None:
        write_scenario(scenario, out)
        return Written((Path(out),), scenario, scenario.notes)
    write_plan(read := read_plan(plan, scenario), scenario, out)
    return Written((Path(out),), scenario, read.notes)


def init(path: str | os.PathLike[str] = "shop.xlsx") -> Written:
    """Write an example shop and plan to fill in: a workbook, JSON or TOML by the suffix, else a folder of CSV files."""
    path, suffix = Path(path), Path(path).suffix.lower()
    tables, files = TABLES | {"help": HELP}, dict[Path, str | bytes]()
    if suffix in (".json", ".toml"):
        shop = scenario_from_workbook(workbook_bytes(tables), path)
        write_scenario(shop, path)
        return Written((path,), shop, next_step=f"Edit it, then run: shopworn compare {shlex.quote(str(path))}")
    if suffix == ".xlsx":
        files[plan := path] = workbook_bytes(tables)
    else:
        plan = path / "plan.csv"
        files |= {path / f"{name}.csv": csv_file(rows) for name, rows in tables.items()}
    for target in files:
        check_free(target, "template")
    for target, content in files.items():
        write_own(target, content, "template")
    step = shlex.join(["shopworn", "validate", str(path), str(plan)])
    return Written(tuple(files), read_scenario(path), next_step=f"Fill it in as its `help` says, then run: {step}")
