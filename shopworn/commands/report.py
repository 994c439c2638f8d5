"""The command `report`, and `load`: a saved study, reopened without simulating."""

import os
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from shopworn.commands.benchmark.result import Benchmark
from shopworn.commands.programme.result import Recommendation
from shopworn.commands.run.result import Study
from shopworn.commands.stress.result import Stress
from shopworn.commands.tune.result import Tuning
from shopworn.commands.validate.result import Validation
from shopworn.commands.whatif.result import WhatIf
from shopworn.folder import Folder
from shopworn.results.comparison import Comparison
from shopworn.results.long_run import LongRun
from shopworn.results.saved import read_summary, reading
from shopworn.running.journal import JOURNAL

KINDS = {
    kind.command: kind for kind in (Comparison, Validation, Stress, Tuning, Recommendation, WhatIf, Study, Benchmark)
}


def load(folder: str | os.PathLike[str]) -> Any:
    """The result that `compare`, `validate`, `stress`, `tune`, `programme`, `whatif` or `run` saved in `folder`."""
    path = Path(folder)
    path = path.parent if path.name == "summary.json" else path
    if not (path / "summary.json").is_file():
        if (path / JOURNAL).exists():
            raise InputError.one(str(path), "its run has not finished", "Run its command again with --resume")
        raise InputError.one(str(path), "there is no summary.json in it", "Give the --out folder of a study")
    with reading(path):
        data = read_summary(path)
        kind: Any = KINDS[data["command"]]
        return (LongRun if kind is Comparison and "long_run" in data else kind).load(path, data)


def report(folder: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Any:
    """Load a saved study and write its report.html again, beside it or in the folder `out`."""
    result = load(folder)
    path = Path(folder) if Path(folder).is_dir() else Path(folder).parent
    with reading(path):
        page = result.html()
    with Folder(path if out is None else out) as target:
        target.publish({"report.html": page}, keep_others=True)
    return result
