"""Installs a wheel, and from this repository's git URL, each into an empty environment, and runs `compare` there.

python -m benchmarks.install
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import command, show

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    python = Path(sys.executable)
    with tempfile.TemporaryDirectory() as folder:
        command("-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT, program=python)
        for name, source in (("wheel", next(Path(folder).glob("*.whl"))), ("git", f"git+{ROOT.as_uri()}")):
            command("-m", "venv", home := Path(folder, name), program=python)
            command("install", source, program=home / "bin" / "pip")
            run = command("compare", "--out", "study", "--json", program=home / "bin" / "shopworn")
            show(f"From {name}, `shopworn compare` ranks {run.json['best']} first in", run.seconds, "s")


if __name__ == "__main__":
    main()
