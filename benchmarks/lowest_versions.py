"""Installs the lowest declared version of every dependency and extra into an empty environment, and runs each command.

python -m benchmarks.lowest_versions

Run it with the oldest Python that is supported: old releases have no wheels for newer ones.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
QUICK = "--effort 0.01 --replications 40"
TWO = "--policies left-shift,right-shift"
# In order: some read what others write.
LINES = (
    "--help",
    "--version",
    "init shop.xlsx",
    "convert shop.xlsx shop.toml",
    "convert examples/shop.fjs shop.json",
    "plan tiny --out plan.csv --effort 0.01",
    "plan tiny --out exact.json --planner cp-sat --time-limit 2",
    "intervals tiny --plan plan.csv",
    "validate shop.xlsx shop.xlsx --out risk --replications 40",
    f"compare tiny --out study {QUICK}",
    f"compare tiny --policies examples/hazard_limit.py:HazardLimit --workers 2 --json {QUICK}",
    "report study",
    f"stress tiny --vary scale=0.7,1 --vary repair_time=1,2 --out grid {TWO} {QUICK}",
    f"stress tiny --vary scale=0.7,1 --vary repair_time=1,2 --sobol --sobol-samples 8 --out sobol {TWO} {QUICK}",
    f"tune tiny --policy periodic --vary interval=20,40 --out tuned {QUICK}",
    "fit examples/failure-log.csv --out fitted",
    f"run examples/study.toml --out designed {QUICK}",
    "benchmark --instances batch-50 --planners examples/reassign.py:Reassign --alone --effort 0.01 --out scored",
)
ON_DASK = f"""
import subprocess, sys
from local_cluster import cluster
with cluster(1) as (address, _):
    line = "compare tiny {TWO} {QUICK} --scheduler " + address
    sys.exit(subprocess.call([sys.executable, "-m", "shopworn", *line.split()]))
"""


def lowest_versions() -> list[str]:
    """Each requirement that a user can install, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [needs for name, needs in project["optional-dependencies"].items() if name not in ("all", "dev")]
    requirements = [need for needs in (project["dependencies"], *extras) for need in needs]
    if unbounded := [need for need in requirements if ">=" not in need]:
        raise ValueError(f"no lower bound: {unbounded}")
    return [need.replace(">=", "==").partition(",")[0] for need in requirements]


def check(home: Path, folder: Path) -> list[str]:
    """Install into the environment `home`, run each command in `folder`, and return those that fail."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    subprocess.run([*install, f"{ROOT}[all]", *lowest_versions()], check=True, env=environment)
    shutil.copytree(ROOT / "examples", folder / "examples")
    shutil.copy(ROOT / "benchmarks" / "local_cluster.py", folder)
    helps = [f"{name} --help" for name in dict.fromkeys(line.split()[0] for line in LINES) if name.isalpha()]
    runs = {line: ["-m", "shopworn", *line.split()] for line in (*helps, *LINES)} | {"on Dask": ["-c", ON_DASK]}
    failed = []
    for name, arguments in runs.items():
        run = subprocess.run([python, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
        print("FAILED" if run.returncode else "ok    ", name, flush=True)
        if run.returncode:
            print(run.stderr[-2000:], flush=True)
            failed.append(name)
    return failed


def main() -> None:
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as folder:
        if failed := check(Path(home), Path(folder)):
            sys.exit(f"{len(failed)} failed with {' '.join(lowest_versions())}")


if __name__ == "__main__":
    main()
