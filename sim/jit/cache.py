"""Compiled kernels on disk, in place of Numba's cache, which misses changes in other files and trusts its own.

There is no index. Each kernel and signature has one file, named by a digest of all that its code depends on, so
processes and installs share what is the same and cannot disturb what is not. A file that fails its checksum is
compiled and written again.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize, sigutils

from scenarios.errors import InputError, printable
from scenarios.formats.atomic import TEMPORARY_SUFFIX, write_atomically
from sim.jit.claims import Claim, on_miss
from sim.jit.sources import source_digests

SUFFIX = ".kernel"
MOST_BYTES = 256 * 2**20
_CHECKSUM_BYTES = 32
_SETTINGS_THAT_CHANGE_NO_CODE = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


class KernelCache(caching.NullCache):
    """Numba calls it with its compiler's lock held. No failure here does more than cost a compilation."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, sorted(options.items())
        self._sources = source_digests(function.__module__)
        self._claims: dict[int, Claim] = {}  # by thread

    @contextlib.contextmanager
    def claims(self) -> Iterator[None]:
        """Around a compilation. What this thread claims within it is given up at its end."""
        try:
            yield
        finally:
            if claim := self._claims.pop(threading.get_ident(), None):
                claim.release()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The saved code, once any other process that is compiling it has done so. Else this one claims the work."""
        target_context.refresh()
        if self._sources:
            with contextlib.suppress(Exception):
                path = folder() / self._name(sig, target_context.codegen())
                if loaded := _load(path, target_context):
                    return loaded
                self._claims[threading.get_ident()] = Claim(path)
                if loaded := _load(path, target_context):
                    return loaded
                for listener in on_miss.copy():
                    listener()
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        # Code that holds addresses of this process is of no use to another.
        if not self._sources or cres.library.has_dynamic_globals:
            return
        payload = serialize.dumps(cres._reduce())
        try:
            path = folder() / self._name(sig, cres.codegen)
            _make_room(path.parent, len(payload))
            write_atomically(path, _checksum(path, payload) + payload)
        except (InputError, OSError, RuntimeError) as error:
            _warn_once(str(error.__cause__ or error).partition(":")[0])

    def _name(self, signature: Any, codegen: Any) -> str:
        function, settings = self._function, os.environ.keys() - _SETTINGS_THAT_CHANGE_NO_CODE
        inputs = (
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            [serialize.dumps(cell.cell_contents) for cell in function.__closure__ or ()],
            [_described(kind) for kind in sigutils.normalize_signature(signature)[0]],
            (self._sources, self._options, codegen.magic_tuple()),
            (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
            sorted((name, os.environ[name]) for name in settings if name.startswith("NUMBA_")),
        )
        return hashlib.sha256(ascii(inputs).encode()).hexdigest()[:32] + SUFFIX


def folder() -> Path:
    """Raises `RuntimeError` for a user with no home. Files are unpickled, so a folder for all users will not do."""
    if configured := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        return Path(configured, "shopworn")
    if not (path := platformdirs.user_cache_path("shopworn", appauthor=False)).is_absolute():
        raise RuntimeError("there is no home folder")
    return path


def _load(path: Path, target_context: Any) -> Any:
    with contextlib.suppress(Exception):
        content = path.read_bytes()
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum == _checksum(path, payload):
            with contextlib.suppress(OSError):
                os.utime(path)
            return compiler.CompileResult._rebuild(target_context, *pickle.loads(payload))
    return None


def _described(kind: Any) -> Any:
    """A Numba type with the fields of its named tuples, which its name leaves out."""
    if not hasattr(kind, "types"):
        return str(kind)
    module = getattr(kind, "instance_class", tuple).__module__
    return str(kind), module, getattr(kind, "fields", ()), [_described(member) for member in kind.types]


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _make_room(place: Path, size: int) -> None:
    """Remove the files that have gone unused for longest, until `size` more bytes fit within `MOST_BYTES`."""
    files = []
    for path in (*place.glob(f"*{SUFFIX}"), *place.glob(f".*{TEMPORARY_SUFFIX}")):
        with contextlib.suppress(OSError):
            status = path.stat()
            files.append((status.st_mtime, status.st_size, path))
    for _, taken, path in sorted(files, reverse=True):
        size += taken
        if size > MOST_BYTES:
            with contextlib.suppress(OSError):
                path.unlink()


@cache
def _warn_once(cause: str) -> None:
    logging.getLogger("shopworn").warning(
        "Compiled code cannot be saved (%s), so the next run compiles again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written.",
        printable(cause),
    )
