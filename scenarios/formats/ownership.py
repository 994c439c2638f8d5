"""Telling a file that we wrote, and that nobody has changed since, from a user's.

CSV has no room for a signature, and a record beside the file would litter the folder. So the microseconds of
the modification time are set to a digest of the content. Only on a disk that keeps coarser times does the digest go
into a record. Editing or copying the file makes it the user's: every failure is on the side of keeping it.
"""

import contextlib
import hashlib
import json
import os
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats import limits
from scenarios.formats.atomic import unwritable, write_atomically
from scenarios.formats.places import check_writable

RECORD = ".shopworn-marks.json"
_SECOND = 10**9


def check_free(path: Path, kind: str) -> None:
    """Raise `InputError` unless `path` can be written, and is new or an unchanged `kind` of ours."""
    try:
        check_writable(path)
        with contextlib.suppress(FileNotFoundError):
            path.lstat()
            if not _is_ours(path, kind):
                cause = f"it exists, and is not a {kind} as Shopworn wrote it"
                raise InputError.one(str(path), cause, "Move it away, or choose another name")
    except InputError:
        raise
    except PermissionError as error:
        raise unwritable(path, error) from error
    except (OSError, ValueError) as error:
        cause = f"it cannot be written ({getattr(error, 'strerror', error)})"
        raise InputError.one(str(path), cause, "Choose another place") from error


def write_own(path: Path, content: str | bytes, kind: str) -> None:
    """Write a file whole, marked as a `kind` of ours. Refuses what `check_free` refuses."""
    check_free(path, kind)
    data = content.encode() if isinstance(content, str) else content
    write_atomically(path, data)
    digest = _digest(data, kind)
    with contextlib.suppress(OSError):
        status = path.stat()
        marked = status.st_mtime_ns - (status.st_mtime_ns - _mark(digest)) % _SECOND
        os.utime(path, ns=(status.st_atime_ns, marked))
    with contextlib.suppress(OSError, InputError):
        if not _is_ours(path, kind):
            record = _recorded(path.parent) | {path.name: digest}
            write_atomically(path.with_name(RECORD), json.dumps(record, indent=1))


def _is_ours(path: Path, kind: str) -> bool:
    if path.is_symlink() or not path.is_file() or (status := path.stat()).st_size > limits.UNPACKED_BYTES:
        return False
    digest = _digest(path.read_bytes(), kind)
    return status.st_mtime_ns % _SECOND == _mark(digest) or _recorded(path.parent).get(path.name) == digest


def _recorded(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}


def _digest(content: bytes, kind: str) -> str:
    return hashlib.sha256(kind.encode() + content).hexdigest()


def _mark(digest: str) -> int:
    """Nanoseconds that are whole microseconds and never 0, which a coarse clock would give any file."""
    return 1000 * (1 + int(digest, 16) % 999_999)
