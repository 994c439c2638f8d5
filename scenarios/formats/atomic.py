"""Writing a file whole or not at all."""

import contextlib
import os
import secrets
from pathlib import Path

from scenarios.errors import InputError

TEMPORARY_SUFFIX = ".shopworn-part"


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with `content`. On any failure the old file, if there was one, is as it was."""
    temporary = path.with_name(f".{secrets.token_hex(6)}{TEMPORARY_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        cause = f"it cannot be written ({error.strerror})"
        raise InputError.one(str(path), cause, "Free some space, or choose another place") from error
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
