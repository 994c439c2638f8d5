"""Lists every difference between the results of a revision and those of the working tree.

python -m benchmarks.same_results [REVISION] [--only PART,PART]

Both run `record_results.py`. The revision's results are kept, so it runs once. The exit status is 1 if any differ.
"""

import argparse
import difflib
import hashlib
import importlib.metadata
import itertools
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
from filelock import FileLock

from benchmarks.revisions import RELEASE, WORKING_TREE, environment, exported, python

PROGRAM = "record_results.py"
PARTS = "simulate,engines,planners,policies,compare,validate,stress,tune,run,report,intervals,fit,files"
RELEASED = WORKING_TREE / "tests" / "data" / "released"
GIVEN = [RELEASED / name for name in ("shop.json", "truths.json", "plan.json", "meddling.py")]
EXAMPLES = ("failure-log.csv", "hazard_limit.py", "shop.fjs")


def record(root: Path, parts: list[str], into: Path) -> None:
    """Run the parts on the code in `root`, and give each a folder in `into`."""
    with tempfile.TemporaryDirectory() as name:
        folder, release = Path(name).resolve(), exported(RELEASE)
        for path in [*GIVEN, *(release / "examples" / example for example in EXAMPLES)]:
            shutil.copy(path, folder)
        shutil.copytree(release / "tests/data/saved", folder / "saved")
        subprocess.run(python(PROGRAM, *parts), cwd=folder, env=environment(root, COLUMNS="120"), check=True)
        for part in parts:
            for path in (path for path in (folder / part).rglob("*") if path.is_file()):
                copy = into / path.relative_to(folder)
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content(path).replace(bytes(folder), b"FOLDER"))


def content(path: Path) -> bytes:
    """A workbook holds the time of its writing, so only its cells count."""
    if path.suffix != ".xlsx":
        return path.read_bytes()
    rows = (f"{sheet.title}: {row}\n" for sheet in openpyxl.load_workbook(path) for row in sheet.values)
    return "".join(rows).encode()


def recorded(revision: str, parts: list[str]) -> Path:
    """The folder of the revision's results, for this program, these inputs and the installed libraries."""
    root = exported(revision)
    sources = [path.read_bytes() for path in (Path(__file__).with_name(PROGRAM), *GIVEN)]
    versions = [importlib.metadata.version(name) for name in ("numpy", "scipy", "numba", "pandas", "matplotlib")]
    folder = root.parent / f"results-{hashlib.sha256(repr([sources, versions]).encode()).hexdigest()[:12]}"
    with FileLock(f"{folder}.lock"):
        if missing := [part for part in parts if not (folder / part).exists()]:
            print(f"Recording {revision}: {', '.join(missing)}", file=sys.stderr)
            record(root, missing, folder)
    return folder


def differences(old: Path, new: Path, most_lines: int) -> list[str]:
    found = []
    for name in sorted({path.relative_to(top) for top in (old, new) for path in top.rglob("*") if path.is_file()}):
        before, after, place = old / name, new / name, old.name / name
        if name == Path("crash.txt"):
            whose, path = ("working tree", after) if after.exists() else ("revision", before)
            found.append(f"{old.name} crashed in the {whose}:\n{path.read_text(encoding='utf-8')}")
        elif not (before.exists() and after.exists()):
            found.append(f"{place}: only in the {'revision' if before.exists() else 'working tree'}")
        elif before.read_bytes() != after.read_bytes():
            both = (path.read_bytes().decode(errors="replace").split("\n") for path in (before, after))
            lines = itertools.islice(difflib.unified_diff(*both, n=0, lineterm=""), 2, 2 + most_lines)
            found.append("\n".join([f"{place}:", *(f"  {line[:240]}" for line in lines)]))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("revision", nargs="?", default=RELEASE)
    parser.add_argument("--only", default=PARTS, metavar="PART,PART", help=f"of {PARTS.replace(',', ', ')}")
    parser.add_argument("--lines", type=int, default=8, help="the most lines to show of one file's differences")
    arguments = parser.parse_args()
    parts = list(dict.fromkeys(arguments.only.split(",")))
    if unknown := set(parts) - set(PARTS.split(",")):
        parser.error(f"there is no part {unknown.pop()!r}")
    old = recorded(arguments.revision, parts)
    with tempfile.TemporaryDirectory() as folder:
        record(WORKING_TREE, parts, Path(folder))
        found = [text for part in parts for text in differences(old / part, Path(folder, part), arguments.lines)]
    count = sum(path.is_file() for part in parts for path in (old / part).rglob("*"))
    print(*found, f"{len(found)} of {count} files differ. Those of {arguments.revision} are in {old}", sep="\n")
    sys.exit(1 if found else 0)


if __name__ == "__main__":
    main()
