"""The command `convert`."""

import os
from pathlib import Path
from typing import Any, Unpack

from scenarios.formats.read import Inputs, ShopKeywords
from scenarios.formats.write import check_writable, write_plan, write_scenario
from shopworn.results.written import Written


def convert(
    source: Any, out: str | os.PathLike[str], *, plan: Any = None, retime: bool = False, **reading: Unpack[ShopKeywords]
) -> Written:
    """Write a scenario as JSON, TOML or a workbook; or, with `plan`, that plan as JSON, CSV or a workbook.

    `source` and the keyword arguments are those of `read_scenario` and `read_plan`. The result tells how each column
    of a table was read.
    """
    check_writable(out, "scenario" if plan is None else "plan")
    inputs = Inputs(**reading)
    if plan is None:
        write_scenario(scenario := inputs.shop(source), out)
        return Written((Path(out),), scenario, scenario.notes, columns=tuple(inputs.reading.uses))
    scenario, read = inputs.pair(source, plan, retime, as_written=True)
    write_plan(read, scenario, out)
    return Written((Path(out),), scenario, read.notes, columns=tuple(inputs.reading.uses))
