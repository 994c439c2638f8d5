"""The source files on which a kernel's compiled code can depend: its own, and all of ours that it imports."""

import hashlib
import re
import sys
import time
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

PACKAGES = ("scenarios", "sim", "optimizer", "policies", "shopworn")
# Parsing the files would slow every start. A match that is no import only adds a file.
_IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\((?:#.*|[^)#])*\)|(?:\\\n|.)*)", re.MULTILINE)
_STARTED = time.time()


@cache
def source_digests(module: str) -> dict[str, str] | None:
    """A digest of each file, by its module's name. None if the code that runs cannot be told from the files."""
    if not (file := getattr(sys.modules.get(module), "__file__", None)):
        return None
    root = Path(file).parents[module.count(".") + (Path(file).stem == "__init__")]
    followed, digests, waiting = {*PACKAGES, module.partition(".")[0]}, {}, [module]
    try:
        while waiting:
            name = waiting.pop()
            if name not in digests and name.partition(".")[0] in followed and (source := _read(root, name)):
                digests[name], imported = source
                waiting += imported
    except (OSError, ImportError):
        return None
    return dict(sorted(digests.items())) or None


@cache
def _read(root: Path, module: str) -> tuple[str, list[str]] | None:
    """A module's digest, and the names that it imports, some of which are modules. None if it is not one."""
    place = root.joinpath(*module.split("."))
    files = {place / "__init__.py": module, place.with_name(f"{place.name}.py"): module.rpartition(".")[0]}
    for file, package in files.items():
        if file.is_file():
            text = file.read_text(encoding="utf-8", errors="backslashreplace")
            if _STARTED < file.stat().st_mtime <= time.time():
                raise ImportError(f"{file} may have changed since it was imported")
            imported: list[str] = []
            for origin, names in _IMPORT.findall(text):
                words = re.findall(r"\w[\w.]*", names)
                origin = resolve_name(origin, package)
                imported += [origin, *(f"{origin}.{word}" for word in words)] if origin else words
            return hashlib.sha256(text.encode()).hexdigest(), imported
    return None
