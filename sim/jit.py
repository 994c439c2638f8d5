"""The decorator for compiled kernels, with a cache that notices changes in other files."""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r"^from ((?:sim|optimizer)(?:\.\w+)+) import", re.MULTILINE)
_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}

# Numba compiles a kernel once more for each constant that it is called with. `plain(1)` is no constant to it.
plain: Callable[[int], int] = np.int64  # type: ignore[assignment]


def kernel(function: F) -> F:
    """Compile `function` at its first call, and keep the code on disk. It runs without the GIL.

    It creates no array and returns none, and so skips reference counting, whose atomic updates would otherwise
    dominate a short call that is handed a tuple of arrays.
    """
    # Numba checks only a kernel's own file for changes, so the cache folder is named after every source
    # that the kernel can reach. Numba reads the setting while it decorates.
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(_cache_root(previous) / _digest(function.__module__))
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = previous


def inner_kernel(function: F, inline: bool = False) -> F:
    """A kernel that only kernels call. It is cached with its caller, and compiles in half the time."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
    return numba.njit(forceinline=inline, **options)(function)


def inlined_kernel(function: F) -> F:
    """An inner kernel that becomes part of its caller."""
    return inner_kernel(function, inline=True)


def _cache_root(configured: str) -> Path:
    if configured:
        return Path(configured)
    if os.access(_ROOT / "sim", os.W_OK):
        return _ROOT / "sim" / "__pycache__" / "kernels"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shopworn"


@cache
def _digest(module: str) -> str:
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and name in sys.modules:
            sources[name] = Path(sys.modules[name].__file__ or "").read_text(encoding="utf-8")
            waiting += _IMPORT.findall(sources[name])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]
