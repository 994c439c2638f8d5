"""A testbed for flexible job shops whose machines wear out. Only what this module exports is public."""

import importlib
import re
from pathlib import Path
from typing import Any

from shopworn.shadowing import import_our_packages

import_our_packages()

# The stub beside this file lists the public names. They are imported late, so that `--help` loads no NumPy.
_STUB = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
_HOME_OF = {name: module for module, name in re.findall(r"^from (\S+) import (\w+)", _STUB, re.MULTILINE)}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'shopworn' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOME_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
