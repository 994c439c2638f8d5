"""Timing a command or a call, and printing a figure."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

DATA = Path(__file__).parent.parent / "tests" / "data"
SHOPWORN = Path(sys.executable).with_name("shopworn")


class Measured(NamedTuple):
    seconds: float
    megabytes: float  # the peak of its largest process
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def command(*arguments: object, program: Path = SHOPWORN, **environment: str) -> Measured:
    """Run a command in an empty folder."""
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+") as out,
        tempfile.TemporaryFile("w+") as err,
    ):
        began = time.perf_counter()
        process = subprocess.Popen(
            [program, *map(str, arguments)], cwd=folder, stdout=out, stderr=err, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        out.seek(0)
        err.seek(0)
        if status:
            raise RuntimeError(f"{arguments} failed: {err.read()[-2000:]}")
        return Measured(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), out.read())


def warm_up() -> None:
    """Compile the kernels, so that what follows does not."""
    command("compare", "tiny", "--replications", 50, "--workers", 1)
    command("plan", "tiny", "--objective", "makespan")


def fastest(call: Callable[[], object], repeats: int = 3) -> float:
    """The least seconds that `call` takes."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


def show(what: str, value: float, unit: str = "") -> None:
    print(f"{what}: {value:,.{0 if abs(value) >= 1000 else 2}f} {unit}", flush=True)
