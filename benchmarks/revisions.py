"""A revision of the project in a folder of its own, and running a program on its code."""

import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

RELEASE, LATEST_RELEASE = "6c987df", "797542f"
WORKING_TREE = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shopworn-revisions"


def exported(revision: str) -> Path:
    """The revision's files. The folder is kept, and with it the compiled kernels."""
    commit = _git("rev-parse", "--verify", f"{revision}^{{commit}}").decode().strip()
    root = CACHE / commit[:12] / "source"
    if not root.exists():
        root.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root.parent) as folder:
            _git("archive", "--output", f"{folder}/source.tar", commit)
            with tarfile.open(f"{folder}/source.tar") as archive:
                archive.extractall(f"{folder}/source", filter="data")
            Path(folder, "source").rename(root)
    return root


def python(program: str, *arguments: object) -> list[str]:
    """The command for a program in this folder. It imports Shopworn from where `environment` says."""
    return [sys.executable, "-P", str(Path(__file__).with_name(program)), *map(str, arguments)]


def environment(root: Path, **more: str) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(root), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} | more


def _git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=WORKING_TREE, stdout=subprocess.PIPE, check=True).stdout
