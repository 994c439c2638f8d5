"""The command `init`."""

import os
from pathlib import Path

from scenarios.formats.ownership import check_free, write_own
from scenarios.formats.read import read_scenario, scenario_from_workbook
from scenarios.formats.sheets.template import HELP, TABLES
from scenarios.formats.tables import csv_file
from scenarios.formats.tables.xlsx_writer import workbook_bytes
from scenarios.formats.write import write_scenario
from scenarios.quoting import command_line
from shopworn.results.written import Written


def init(path: str | os.PathLike[str] = "shop.xlsx") -> Written:
    """Write an example shop and plan to fill in: a workbook, JSON or TOML by the suffix, else a folder of CSV files."""
    path, suffix = Path(path), Path(path).suffix.lower()
    tables, files = TABLES | {"help": HELP}, dict[Path, str | bytes]()
    if suffix in (".json", ".toml"):
        shop = scenario_from_workbook(workbook_bytes(tables), path)
        write_scenario(shop, path)
        return Written((path,), shop, next_step=f"Edit it, then run: {command_line('shopworn', 'compare', path)}")
    if suffix == ".xlsx":
        files[plan := path] = workbook_bytes(tables)
    else:
        plan = path / "plan.csv"
        files |= {path / f"{name}.csv": csv_file(rows) for name, rows in tables.items()}
    for target in files:
        check_free(target, "template")
    for target, content in files.items():
        write_own(target, content, "template")
    step = command_line("shopworn", "validate", path, plan)
    return Written(tuple(files), read_scenario(path), next_step=f"Fill it in as its `help` says, then run: {step}")
