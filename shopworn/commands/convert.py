"""The command `convert`."""

import os
from pathlib import Path
from typing import Any

from scenarios.formats.read import read_plan, read_scenario
from scenarios.formats.write import check_writable, write_plan, write_scenario
from shopworn.results.written import Written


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
