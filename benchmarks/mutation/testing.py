"""Running a revision's tests in a forked process: once for their coverage, and then against each mutant."""

import contextlib
import functools
import importlib
import json
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import coverage
import numba.core.event
import pytest

from benchmarks.mutation.sitecustomize import apply_mutant

LIBRARIES = "pandas scipy.stats scipy.optimize matplotlib.figure openpyxl pydantic typer simpy jinja2 hypothesis"
COMPILING_SECONDS = 300


def run_pytest(root: Path, kernels: Path, arguments: list[str], plugin: "Plugin") -> int:
    """Pytest's exit status, or minus the signal that ended it. The plugin leaves its findings in files."""
    _load_libraries()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(Path(__file__).with_name("sitecustomize.py"), folder)
        process = multiprocessing.get_context("fork").Process(
            target=_pytest, args=(root, kernels, Path(folder), arguments, plugin)
        )
        process.start()
        try:
            process.join()
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # with any workers that a mutant left behind
    return process.exitcode


@functools.cache
def _load_libraries() -> None:
    """Before forking, so that no run pays for it."""
    for library in LIBRARIES.split():
        importlib.import_module(library)
    numba.njit(lambda: 0)()


def _pytest(root: Path, kernels: Path, folder: Path, arguments: list[str], plugin: "Plugin") -> None:
    os.setsid()
    os.chdir(root)
    os.environ.update(PYTHONPATH=f"{root}{os.pathsep}{folder}", NUMBA_CACHE_DIR=str(kernels))
    numba.config.reload_config()
    sys.path[0] = str(root)
    for name in [name for name in sys.modules if name.partition(".")[0] == "benchmarks"]:
        del sys.modules[name]
    log = os.open(kernels.parent / "pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(log, 1)
    os.dup2(log, 2)
    numba.core.event.register("numba:compile", plugin)
    plugin.begin(root, folder)
    options = ["-q", "--tb=line", "-p", "no:cacheprovider", "-p", "no:cov", f"--basetemp={folder / 'tests'}"]
    status = pytest.main([*options, *arguments], [plugin])
    sys.stdout.flush()
    os._exit(status)


class Plugin(numba.core.event.Listener):
    """A plugin of pytest that Numba also tells when it compiles."""

    def begin(self, root: Path, folder: Path) -> None:
        """Called in the forked process, before anything of the revision is imported."""

    def on_start(self, event: Any) -> None: ...

    def on_end(self, event: Any) -> None: ...


class Covering(Plugin):
    """Adds to a file the lines and processor time of each test, and of each fixture that tests share."""

    def __init__(self, path: Path, deadline: float) -> None:
        self.path, self.deadline = path, deadline
        self.known = json.loads(path.read_text()) if path.exists() else {"complete": False, "tests": {}, "parts": {}}
        self.seconds: dict[str, float] = {}
        self.contexts, self.failed, self.since = ["import"], set(), 0.0

    def begin(self, root: Path, folder: Path) -> None:
        self.root, self.folder = root, folder
        os.environ.update(MUTANT_COVERAGE=str(folder / ".coverage"), MUTANT_INCLUDE=f"{root}/*")
        self.coverage = coverage.Coverage(
            os.environ["MUTANT_COVERAGE"], data_suffix=True, config_file=False, include=f"{root}/*"
        )
        self.coverage.start()
        self.switch(self.contexts)

    def switch(self, contexts: list[str]) -> None:
        now, last = sum(os.times()[:4]), self.contexts[-1]
        self.seconds[last] = self.seconds.get(last, 0.0) + now - self.since
        self.contexts, self.since = contexts, now
        if "compiling" not in (last, contexts[-1]):
            self.coverage.switch_context(contexts[-1])
            os.environ["MUTANT_CONTEXT"] = contexts[-1]

    def on_start(self, event: Any) -> None:
        self.switch([*self.contexts, "compiling"])

    def on_end(self, event: Any) -> None:
        self.switch(self.contexts[:-1])

    @contextlib.contextmanager
    def within(self, context: str) -> Iterator[None]:
        self.switch([*self.contexts, context])
        try:
            yield
        finally:
            self.switch(self.contexts[:-1])

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            raise session.Interrupted("the tests cannot be collected")
        items = [item for item in session.items if item.nodeid not in self.known["tests"]]
        for item, following in zip(items, [*items[1:], None], strict=False):
            last = following is None or time.monotonic() > self.deadline
            with self.within(item.nodeid):
                item.ihook.pytest_runtest_protocol(item=item, nextitem=None if last else following)
            fixtures = [name for f in item.fixturenames if (name := f"{item.path.name}:{f}") in self.seconds]
            self.known["tests"][item.nodeid] = {"passed": item.nodeid not in self.failed, "fixtures": fixtures}
            if last:
                break
        self.known["complete"] = all(item.nodeid in self.known["tests"] for item in items)
        self.save()
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self.file = item.path.name

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Iterator[None]:
        with self.within(self.contexts[-1] if fixturedef.scope == "function" else f"{self.file}:{fixturedef.argname}"):
            return (yield)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not report.passed:
            self.failed.add(report.nodeid)

    def save(self) -> None:
        self.coverage.stop()
        self.coverage.save()
        parts = {context: {"seconds": seconds, "lines": {}} for context, seconds in self.seconds.items()}
        for path in self.folder.glob(".coverage.*"):
            data = coverage.CoverageData(str(path))
            with contextlib.suppress(coverage.CoverageException):  # A test may kill a process as it writes.
                data.read()
                for file in data.measured_files():
                    for line, contexts in data.contexts_by_lineno(file).items():
                        for context in parts.keys() & contexts:
                            parts[context]["lines"].setdefault(os.path.relpath(file, self.root), []).append(line)
        self.known["parts"] |= parts
        self.path.with_suffix(".new").write_text(json.dumps(self.known))
        self.path.with_suffix(".new").replace(self.path)


class Trying(Plugin):
    """Runs the given tests in their order, and names the one in hand in a file. A timer's signal ends a hang."""

    def __init__(self, seconds: dict[str, float], current: Path, mutant: tuple[str, str] | None) -> None:
        self.seconds, self.current, self.mutant = seconds, current, mutant

    def begin(self, root: Path, folder: Path) -> None:
        self.current.write_text("")
        self.allow(60)
        if self.mutant:
            file, source = self.mutant
            (folder / "mutant.txt").write_text(source, encoding="utf-8")
            os.environ.update(MUTANT_ORIGINAL=str(root / file), MUTANT_SOURCE=str(folder / "mutant.txt"))
            apply_mutant(str(root / file), str(folder / "mutant.txt"))

    def allow(self, seconds: float) -> None:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        signal.setitimer(signal.ITIMER_REAL, 60 + 3 * seconds)

    def on_start(self, event: Any) -> None:
        self.allow(COMPILING_SECONDS)

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in self.seconds]

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self.current.write_text(nodeid)
        self.allow(10 + 5 * self.seconds[nodeid])
