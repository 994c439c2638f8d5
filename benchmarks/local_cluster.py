"""A Dask scheduler and workers as processes of their own, on loopback."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed import Client

# Even with no dashboard, Dask serves HTTP at the dashboard's address, by default on all interfaces.
LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


@contextmanager
def cluster(workers: int = 2, cwd: Path | None = None) -> Iterator[tuple[str, list[subprocess.Popen[bytes]]]]:
    """The scheduler's address and the workers' processes."""
    processes = []

    def start(*arguments: str) -> None:
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK.split()]
        processes.append(subprocess.Popen(command, cwd=cwd or folder, stderr=subprocess.DEVNULL))

    with tempfile.TemporaryDirectory() as folder:
        try:
            file = Path(folder, "scheduler.json")
            start("scheduler", "--port", "0", "--scheduler-file", str(file))
            while not (file.exists() and file.read_text().rstrip().endswith("}")):
                if processes[0].poll() is not None:
                    raise RuntimeError("the scheduler did not start")
                time.sleep(0.05)
            address = json.loads(file.read_text())["address"]
            for _ in range(workers):
                start("worker", address, "--nthreads", "1", "--no-nanny")
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(workers, timeout=60)
            yield address, processes[1:]
        finally:
            for process in processes:
                process.kill()
                process.wait()
