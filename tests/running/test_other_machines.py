"""Windows, coarse disks and version control, each imitated with mocks; and interrupts that land badly."""

import errno
import os
import queue
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import psutil
import pytest

import shopworn
from optimizer.plugins.files import load_class
from scenarios.formats import atomic, places
from scenarios.formats.ownership import check_free, write_own
from scenarios.quoting import command_line
from shopworn import InputError
from shopworn.cli.interrupts import interruptible
from shopworn.folder import Folder, file_names
from shopworn.running import runner, worker

SAVED = Path(__file__).parents[1] / "data" / "saved"


@pytest.fixture
def windows(monkeypatch):
    """Only our own modules are misled."""
    for module in (atomic, places, sys.modules[command_line.__module__]):
        monkeypatch.setattr(module, "sys", type("sys", (), {"platform": "win32"}))
    monkeypatch.setattr(os, "access", lambda *_, **__: True)


def denied(*_, **__):
    raise PermissionError(errno.EACCES, "Access is denied")


def publish(folder, files):
    with Folder(folder, files) as out:
        out.publish(files)


@pytest.mark.parametrize("reaped", [False, True])
def test_a_worker_ends_with_its_parent_though_getppid_never_changes(monkeypatch, reaped):
    ended = threading.Event()
    with subprocess.Popen([sys.executable, "-S", "-c", "input()"], stdin=subprocess.PIPE) as parent:
        monkeypatch.setattr(os, "getppid", lambda: parent.pid)
        monkeypatch.setattr(os, "_exit", lambda _: ended.set())
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        monkeypatch.setattr(sys, "stdout", sys.stdout)
        worker.serve(parent.pid)
        assert not ended.wait(0.3)
        parent.kill()
        if reaped:
            parent.wait()
        assert ended.wait(30) and psutil.pid_exists(parent.pid) != reaped


def test_the_runner_never_waits_without_a_timeout(monkeypatch):
    timeouts = []

    class Slow(queue.SimpleQueue):
        def get(self, timeout=None):
            timeouts.append(timeout)
            if len(timeouts) == 1:
                raise queue.Empty
            return super().get(timeout=timeout)

    class Work:
        compiled = True

        def effort(self, count):
            return 1.0

        def __call__(self, first, count):
            return {"count": count}

    monkeypatch.setattr(runner, "SimpleQueue", Slow)
    assert sum(chunk["count"] for chunk in runner.Runner(1).chunks(Work(), 0, 40, 10)) == 40
    assert all(timeout and timeout <= 1 for timeout in timeouts)


def test_a_folder_that_only_seems_writable_is_refused_before_the_work(tmp_path, windows, monkeypatch):
    monkeypatch.setattr(os, "open", denied)
    with pytest.raises(InputError, match="Access is denied"):
        check_free(tmp_path / "new" / "plan.json", "plan")
    with pytest.raises(InputError, match="Access is denied"):
        Folder(tmp_path / "study").__enter__()
    assert not list(tmp_path.iterdir())


def test_names_of_devices_are_refused_or_avoided(tmp_path, windows):
    with pytest.raises(InputError, match="for a device"):
        check_free(tmp_path / "Aux.csv", "plan")
    with pytest.raises(InputError, match="for a device"):
        publish(tmp_path / "nul", {})
    check_free(tmp_path / "auxiliary.csv", "plan")
    assert list(file_names(["con.a", "COM¹", "cone"]).values()) == ["_con.a", "_COM¹", "cone"]


def test_a_file_that_excel_holds_is_named_and_nothing_is_replaced(tmp_path, windows, monkeypatch):
    publish(tmp_path, {"a.json": "old", "b.csv": "old"})
    opened = Path.open
    with Folder(tmp_path) as out, pytest.raises(InputError, match=r"b\.csv: .* Close any program"):
        monkeypatch.setattr(
            Path,
            "open",
            lambda p, mode="r", **k: denied() if (p.name, mode) == ("b.csv", "r+b") else opened(p, mode, **k),
        )
        out.publish({"a.json": "new", "b.csv": "new"})
    assert (tmp_path / "a.json").read_text() == "old"


def test_a_file_that_a_scanner_holds_for_a_moment_is_replaced(tmp_path, windows, monkeypatch):
    replace, tries = Path.replace, iter(range(100))
    monkeypatch.setattr(Path, "replace", lambda *paths: (replace if next(tries) % 2 else denied)(*paths))
    publish(tmp_path, {"a.json": "new"})
    assert (tmp_path / "a.json").read_text() == "new"


def test_a_suggested_command_survives_a_posix_shell():
    words = ["shopworn", "my shop.xlsx", "it's", "$HOME", ""]
    assert shlex.split(command_line(*words)) == words


def test_a_suggested_command_has_double_quotes_on_windows(windows):
    assert command_line("compare", r"C:\Größe\a.xlsx", "my shop.xlsx", "R&D", "it's", "a b\\", '5" pipe', "") == (
        r'''compare C:\Größe\a.xlsx "my shop.xlsx" "R&D" "it's" "a b\\" "5"" pipe" ""'''
    )


@pytest.mark.parametrize("tick", [10**7, 10**9, 2 * 10**9, None], ids=["exFAT", "seconds", "FAT", "no utime"])
def test_a_plan_on_a_coarse_disk_is_ours_until_it_is_edited(tmp_path, monkeypatch, tick):
    utime = os.utime
    coarse = (lambda path, ns: utime(path, ns=tuple(time - time % tick for time in ns))) if tick else denied
    monkeypatch.setattr(os, "utime", coarse)
    for content in ("first", "second"):
        for name in ("a.csv", "b.csv"):
            write_own(tmp_path / name, content + name, "plan")
    shutil.copy(tmp_path / "a.csv", tmp_path / "copy.csv")
    (tmp_path / "b.csv").write_text("edited")
    for name, kind in (("a.csv", "scenario"), ("b.csv", "plan"), ("copy.csv", "plan")):
        with pytest.raises(InputError, match="as Shopworn wrote it"):
            check_free(tmp_path / name, kind)


@pytest.mark.parametrize("end", [b"\r\n", b"\n"])
def test_a_study_checked_out_with_other_line_ends_is_unchanged(tmp_path, end):
    source = next(path.parent for path in sorted(SAVED.rglob("replications.csv")))
    (result := shopworn.load(source)).save(tmp_path)
    for path in filter(Path.is_file, tmp_path.rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", end))
    files = {path.name: path.read_bytes() for path in tmp_path.glob("[!.]*.*")}
    assert shopworn.load(tmp_path).summary() == result.summary()
    publish(tmp_path, files)
    (tmp_path / "summary.json").write_bytes(files["summary.json"] + end)
    with pytest.raises(InputError, match="it was changed"):
        publish(tmp_path, files)


def test_line_ends_do_not_change_a_policys_code(tmp_path):
    digests = []
    for source in (b"class P:\n    x = 1\n", b"class P:\r\n    x = 1\r\n", b"class P:\n    x = 2\n"):
        (tmp_path / "p.py").write_bytes(source)
        digests.append(load_class(tmp_path / "p.py", "P")[1])
    assert digests[0] == digests[1] != digests[2]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"p.py": "from sim import LIMIT", "sim.py": ""}, r"p\.py imports sim, .* hides sim\.py\. Rename"),
        ({"p.py": "def f():\n import optimizer.a", "optimizer/a.py": ""}, "hides the folder optimizer"),
        ({"p.py": "import aid", "aid.py": "import policies", "policies.py": ""}, r"aid\.py imports policies"),
        ({"p.py": "import shopworn", "sim.py": "import scenarios", "scenarios.py": ""}, None),
        ({"p.py": "import scenarios.shop", "scenarios/a.json": ""}, None),
        ({"p.py": "import kit_x", "kit_x/__init__.py": "from .sim import *", "kit_x/sim.py": "", "sim.py": ""}, None),
    ],
)
def test_a_policy_that_imports_its_own_module_under_our_name_is_told_so(tmp_path, files, message):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"{text}\nclass P: ...\n")
    if message:
        with pytest.raises(InputError, match=message):
            load_class(tmp_path / "p.py", "P")
    else:
        assert load_class(tmp_path / "p.py", "P")[0].__name__ == "P"


@pytest.fixture
def handlers(monkeypatch):
    found = {}
    monkeypatch.setattr(signal, "signal", found.__setitem__)
    monkeypatch.setattr(signal, "getsignal", lambda _: signal.SIG_DFL)
    monkeypatch.setattr(signal, "SIGBREAK", 21, raising=False)
    monkeypatch.setattr(os, "_exit", lambda status: found.update(left=status))
    return found


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, 21])
def test_an_interrupt_that_a_library_turns_into_an_error_is_an_interrupt(handlers, number):
    with pytest.raises(ImportError), interruptible():
        raise ImportError
    with pytest.raises(SystemExit, match="130"), interruptible():
        try:
            handlers[number]()
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None
    assert "left" not in handlers
    with pytest.raises(KeyboardInterrupt):
        handlers[number]()
    assert handlers["left"] == 130


def test_an_interrupt_within_a_finalizer_is_not_lost(handlers):
    class Finalized:
        def __del__(self):
            handlers[signal.SIGINT]()

    with interruptible():
        Finalized()
    assert handlers["left"] == 130
