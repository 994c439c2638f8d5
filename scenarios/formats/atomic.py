"""Writing a file whole or not at all."""

import contextlib
import os
import secrets
import sys
import time
from pathlib import Path

from scenarios.errors import InputError

TEMPORARY_SUFFIX = ".shopworn-part"
_PAUSES = (0.01, 0.05, 0.2, 0.5)  # in seconds


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content`. On any failure the old file, if there was one, is as it was."""
    temporary = path.with_name(f".{secrets.token_hex(6)}{TEMPORARY_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        replace(temporary, path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def replace(new: Path, old: Path) -> None:
    """Windows refuses while either file is open, as it is for a moment when a virus scanner or an indexer reads it."""
    for pause in _PAUSES if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            new.replace(old)
            return
        time.sleep(pause)
    new.replace(old)


def unwritable(path: Path, error: OSError) -> InputError:
    mend = "Close any program that has it open" if isinstance(error, PermissionError) else "Free some space"
    return InputError.one(str(path), f"it cannot be written ({error.strerror})", f"{mend}, or choose another place")
