"""Telling a file that we wrote, and that nobody has changed since, from a user's.

CSV has no room for a signature, and a record beside the file would litter the folder. So the microseconds of
the modification time are set to a digest of the content. Editing or copying the file, or a file system that
keeps coarser times, makes it the user's: every failure is on the side of keeping it.
"""

import contextlib
import hashlib
import os
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats import limits
from scenarios.formats.atomic import write_atomically

_SECOND = 10**9


def check_free(path: Path, kind: str) -> None:
    """Raise `InputError` unless `path` can be written, and is new or an unchanged `kind` of ours."""
    try:
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
            raise InputError.one(str(path), f"{folder} is not a folder that can be written", "Choose another place")
        with contextlib.suppress(FileNotFoundError):
            path.lstat()
            if not _is_ours(path, kind):
                cause = f"it exists, and is not a {kind} as Shopworn wrote it"
                raise InputError.one(str(path), cause, "Move it away, or choose another name")
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = f"it cannot be written ({getattr(error, 'strerror', error)})"
        raise InputError.one(str(path), cause, "Choose another place") from error


def write_own(path: Path, content: str | bytes, kind: str) -> None:
    """Write a file whole, marked as a `kind` of ours. Refuses what `check_free` refuses."""
    check_free(path, kind)
    data = content.encode() if isinstance(content, str) else content
    write_atomically(path, data)
    with contextlib.suppress(OSError):
        status = path.stat()
        marked = status.st_mtime_ns - (status.st_mtime_ns - _mark(data, kind)) % _SECOND
        os.utime(path, ns=(status.st_atime_ns, marked))


def _is_ours(path: Path, kind: str) -> bool:
    if path.is_symlink() or not path.is_file() or (status := path.stat()).st_size > limits.UNPACKED_BYTES:
        return False
    return status.st_mtime_ns % _SECOND == _mark(path.read_bytes(), kind)


def _mark(content: bytes, kind: str) -> int:
    """Nanoseconds that are whole microseconds and never 0, which a coarse clock would give any file."""
    return 1000 * (1 + int.from_bytes(hashlib.sha256(kind.encode() + content).digest()) % 999_999)
