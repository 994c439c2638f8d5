"""Real processes: killed, resumed, and on a cluster. Each must end with the files of an unbroken run."""

import contextlib
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import shopworn
from benchmarks.local_cluster import LOOPBACK, cluster
from shopworn import InputError, PolicyError
from shopworn.running.journal import JOURNAL, Journal

# It leaves a line for each failure that it is told of, and waits while a file `hold` exists.
POLICY = """
import os, pathlib, time
from shopworn import AddPM
from my_limits import AGE

HERE = pathlib.Path(__file__).parent

class Mine:
    events = ("failure",)

    def on_event(self, event, shop):
        with (HERE / "calls").open("a") as calls:
            print(os.getpid(), file=calls)
        print("noise")
        while (HERE / "hold").exists() and (HERE / "calls").read_text().count("\\n") > 1500:
            time.sleep(0.02)
        if shop.queue(event.machine) and shop.machine(event.machine).age > AGE:
            return AddPM(event.machine)
"""
ARGUMENTS = [
    "compare",
    "tiny",
    "--policies",
    "left-shift,policies.py:Mine",
    "--effort",
    "0.02",
    "--replications",
    "1200",
]
RESULTS = ("summary.json", "replications.csv", "runs.json", "report.html")


def workplace(folder):
    """A user's folder whose own files have the names of our packages."""
    (folder / "scenarios").mkdir(parents=True)
    (folder / "scenarios" / "__init__.py").write_text("raise ImportError('the user\\'s own')")
    (folder / "policies.py").write_text(POLICY)
    (folder / "my_limits.py").write_text("AGE = 25")
    return folder


def start(folder, *flags, **settings):
    command = [sys.executable, "-m", "shopworn", *ARGUMENTS, "--out", "out", "--json", *flags]
    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=(folder / "err").open("w"), **settings)


def finish(folder, process):
    printed = process.communicate(timeout=120)[0]
    assert process.returncode == 0, (folder / "err").read_text()[-2000:]
    assert printed.startswith(b"{") and not (folder / "out" / JOURNAL).exists()
    return [(folder / "out" / name).read_bytes() for name in RESULTS]


def calls(folder):
    return (folder / "calls").read_text().split() if (folder / "calls").exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def held(folder, *flags, **settings):
    """A run that is stopped in the middle, until `hold` is removed."""
    (folder / "hold").touch()
    process = start(folder, *flags, **settings)
    wait_for(lambda: len(calls(folder)) > 1500 or process.poll() is not None)
    assert process.poll() is None, (folder / "err").read_text()[-2000:]
    time.sleep(0.2)
    return process


def hear_ctrl_c():
    """A shell's background jobs, which a test run may be, inherit ignoring it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def is_gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = workplace(tmp_path_factory.mktemp("unbroken"))
    return finish(folder, start(folder, "--workers", "1")), len(calls(folder))


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_leaves_no_worker_and_resumes_to_the_same_result(tmp_path, unbroken, how):
    process = held(workplace(tmp_path), "--workers", "2", start_new_session=True, preexec_fn=hear_ctrl_c)
    family = psutil.Process(process.pid).children(recursive=True)
    assert len(family) >= 2 and not any(member.net_connections() for member in (psutil.Process(process.pid), *family))
    with pytest.raises(InputError, match="another run is writing"):
        shopworn.compare("tiny", "periodic", out=tmp_path / "out")
    # Ctrl-C reaches the whole group; a kill, only the command.
    (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
    assert process.wait(60) == (130 if how == signal.SIGINT else -how)
    wait_for(lambda: all(map(is_gone, family)))
    assert "Traceback" not in (tmp_path / "err").read_text() and not (tmp_path / "out" / "summary.json").exists()
    (tmp_path / "hold").unlink()
    (tmp_path / "calls").unlink()
    if how == signal.SIGKILL:
        (tmp_path / "my_limits.py").write_text("AGE = 26.0")
        assert start(tmp_path, "--resume", "--seed", "1").wait() == 2
        assert "inputs have changed (policy_code, seed)" in (tmp_path / "err").read_text()
        (tmp_path / "my_limits.py").write_text("AGE = 25")
    assert finish(tmp_path, start(tmp_path, "--resume", "--workers", "1")) == unbroken[0]
    assert len(calls(tmp_path)) < unbroken[1] - 800


def test_a_dead_workers_chunk_is_run_again(tmp_path, unbroken):
    process = held(workplace(tmp_path), "--workers", "2")
    os.kill(int(calls(tmp_path)[-1]), signal.SIGKILL)
    (tmp_path / "hold").unlink()
    assert finish(tmp_path, process) == unbroken[0]


def test_a_full_disk_is_reported_and_the_run_resumes(tmp_path, unbroken):
    process = start(
        workplace(tmp_path), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))
    )
    assert process.wait() == 2 and "--resume" in (tmp_path / "err").read_text()
    assert finish(tmp_path, start(tmp_path, "--resume")) == unbroken[0]


def test_dask_gives_the_same_result_with_a_worker_killed(tmp_path, unbroken):
    elsewhere = workplace(tmp_path / "workers")
    (elsewhere / "my_limits.py").unlink()
    with cluster(2, elsewhere) as (address, workers):
        process = held(workplace(tmp_path / "user"), "--scheduler", address)
        family = psutil.Process().children(recursive=True)
        sockets = [each for member in family if not is_gone(member) for each in member.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        assert {int(pid) for pid in calls(tmp_path / "user")} <= {worker.pid for worker in workers}
        os.kill(int(calls(tmp_path / "user")[-1]), signal.SIGKILL)
        (tmp_path / "user" / "hold").unlink()
        assert finish(tmp_path / "user", process) == unbroken[0]


def test_the_documented_dask_commands_have_the_flags_of_that_cluster():
    page = (Path(__file__).parents[2] / "docs" / "large-studies.md").read_text(encoding="utf-8")
    assert [line.endswith(LOOPBACK) for line in page.splitlines() if line.startswith("dask ")] == [True, True]


def test_a_policy_that_always_kills_its_worker_ends_the_run(monkeypatch):
    class Fatal:
        def on_event(self, event, shop):
            os._exit(1)

    monkeypatch.setattr("shopworn.running.runner.MOST_DEATHS", 1)
    with pytest.raises(PolicyError, match="workers died 2 times"):
        shopworn.compare("tiny", [Fatal], effort=0.02, replications=10, workers=2)


def test_a_journal_cut_at_any_byte_keeps_its_whole_records(tmp_path):
    journal = Journal(tmp_path, {"seed": 1}, resume=False)
    ends = []
    for name in "ab":
        journal.remember(name, name * 3)
        ends.append(journal.path.stat().st_size)
    journal.close(finished=False)
    whole = journal.path.read_bytes()
    for size in range(0, len(whole) + 1, 7):
        journal.path.write_bytes(whole[:size] + b"\0" * (size % 2 * 40))
        again = Journal(tmp_path, {"seed": 1}, resume=True)
        found = [again.recall(name) for name in "ab"]
        assert all(
            value in (name * 3, None) and (value or size < end)
            for value, name, end in zip(found, "ab", ends, strict=True)
        )
        again.close(finished=False)


def test_resuming_a_finished_run_gives_its_result_and_refuses_other_inputs(tmp_path):
    settings = {"effort": 0.02, "replications": 30, "out": tmp_path, "resume": True}
    first = shopworn.compare("tiny", "left-shift", **settings)
    written = (tmp_path / "summary.json").stat().st_mtime_ns
    assert shopworn.compare("tiny", "left-shift", **settings).summary() == first.summary()
    with pytest.raises(InputError, match="policies"):
        shopworn.compare("tiny", "periodic", **settings)
    assert (tmp_path / "summary.json").stat().st_mtime_ns == written and not (tmp_path / JOURNAL).exists()
