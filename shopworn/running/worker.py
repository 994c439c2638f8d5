"""What runs in a worker process."""

import contextlib
import os
import pickle
import signal
import sys
import threading
import time
import zlib
from functools import lru_cache
from typing import Any

import cloudpickle

from scenarios.errors import InputError
from shopworn.running.under_way import keep_reporting
from shopworn.running.work import Chunk, Work
from shopworn.version import __version__
from sim.protocol.policy import PolicyError


def packed(work: Work) -> bytes:
    try:
        return zlib.compress(cloudpickle.dumps(work), 1)
    except Exception as error:
        mend = "Keep only plain data in it, or use --workers 1"
        raise PolicyError(f"a policy cannot be sent to a worker ({error}). {mend}") from error


def run_packed(version: str, payload: bytes, first: int, count: int) -> Chunk:
    if version != __version__:
        cause = f"a worker has Shopworn {__version__}, and this command {version}"
        raise InputError.one("--scheduler", cause, "Install the same version on all")
    return _unpacked(payload)(first, count)


@lru_cache(maxsize=2)
def _unpacked(payload: bytes) -> Work:
    try:
        return pickle.loads(zlib.decompress(payload))
    except ImportError as error:
        raise PolicyError(f"a worker cannot load a policy ({error}). Install that on every worker") from error


def serve(parent: int, reports: Any = None) -> None:
    """Set up a local worker. It leaves Ctrl-C to its parent, and ends when that does, even by a kill.

    `reports` is a pipe on which it tells how far it has come.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # What a policy prints must not mix with --json.
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    if reports:
        threading.Thread(target=keep_reporting, args=(reports,), daemon=True).start()


def _end_with(parent: int) -> None:
    """`os.getppid` cannot tell: on Windows it goes on naming a parent that has ended."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)
