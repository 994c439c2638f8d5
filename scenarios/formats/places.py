"""Finding out, before the work, whether its result can be written."""

import contextlib
import errno
import re
import secrets
import sys
from pathlib import Path

from scenarios.formats.atomic import TEMPORARY_SUFFIX

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?", re.IGNORECASE)


def is_device_name(name: str) -> bool:
    """Whether Windows takes a file of this name for a device, as it does `aux.csv`."""
    return bool(_DEVICE.fullmatch(name))


def check_writable(path: Path) -> None:
    """Raise `OSError` if no file can be put at `path`. Its folder need not exist.

    It tries, since `os.access` calls every folder writable on Windows, and `tempfile` there retries almost for ever.
    """
    if sys.platform == "win32":
        if any(map(is_device_name, path.parts)):
            raise OSError(errno.EINVAL, "Windows keeps that name for a device")
        if path.is_file():
            path.open("r+b").close()  # Excel lets nobody replace a file that it shows.
    folder = next((parent for parent in path.absolute().parents if parent.exists()), path.parent)
    trial = folder / f".{secrets.token_hex(6)}{TEMPORARY_SUFFIX}"
    try:
        trial.touch(exist_ok=False)
    except OSError as error:
        raise OSError(errno.EINVAL, f"{folder} is not a folder that can be written: {error.strerror}") from error
    with contextlib.suppress(OSError):
        trial.unlink()
