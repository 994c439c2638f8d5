"""The time left and the advice, on a clock that the tests move."""

import threading
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from numba.core import event

import shopworn
from optimizer.budget import Budget
from policies.lookup import resolve
from policies.preparing import Prepared
from scenarios.plan import Plan
from shopworn.running import advice, progress
from shopworn.running.journal import Journal
from shopworn.running.pace import Pace, duration
from shopworn.running.pools import Processes
from shopworn.running.progress import Progress
from shopworn.running.runner import Runner
from shopworn.running.under_way import gauged
from shopworn.studies.experiment import System
from shopworn.studies.long_run.runs import Runs
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options
from tests.shops import queue_with_breakdowns


class Clock:
    def __init__(self, shown=True):
        self.now = 1000.0
        self.progress = Progress(shown, lambda: self.now)

    def wait(self, seconds):
        for _ in range(round(2 * seconds)):
            self.now += 0.5
            self.progress.tick()


@pytest.fixture
def clock():
    with closing((made := Clock()).progress):
        yield made


class Slow:
    """Each replication is a chunk, and takes `seconds`."""

    compiled, identity = False, "slow"

    def __init__(self, clock, seconds):
        self.clock, self.seconds = clock, seconds

    def effort(self, count):
        return 60.0 * count

    def __call__(self, first, count):
        self.clock.wait(self.seconds)
        return {"numbers": np.arange(count)}


def run(clock, seconds, total, stop=None, counted=None, **settings):
    runner = Runner(1, **settings)
    runner.progress = clock.progress
    clock.progress.stage("Simulating", total)
    list(runner.chunks(Slow(clock, seconds), 0, stop or total, 1, counted))


@pytest.fixture
def said(capsys, monkeypatch):
    monkeypatch.setattr("shopworn.running.runner.cpu_count", lambda: 1)

    def lines():
        out, err = capsys.readouterr()
        assert not out
        return err.splitlines()

    return lines


def test_a_short_stage_says_only_its_name(clock, said):
    run(clock, 0.5, 8)
    assert said() == ["Simulating"]


def test_a_log_gets_the_time_left_every_ten_seconds_and_no_advice_under_two_minutes(clock, said):
    run(clock, 1, 30)
    assert said()[1:] == ["  4 of 30, about 25 s left", "  14 of 30, about 15 s left", "  24 of 30, about 5 s left"]


class Gauged(Slow):
    """It tells how far its replication has come."""

    def __call__(self, first, count):
        began = self.clock.now
        with gauged(self.identity, first, lambda: (self.clock.now - began) / self.seconds):
            return super().__call__(first, count)


def test_progress_is_shown_within_a_replication_and_counted_once(clock, said):
    runner = Runner(1)
    runner.progress = clock.progress
    clock.progress.stage("Simulating", 2)
    list(runner.chunks(Gauged(clock, 20), 0, 2, 1, lambda _, count: count))
    assert said()[1:] == [f"  {done} %, about {left} s left" for done, left in ((12, 35), (37, 25), (62, 15), (87, 5))]


def test_a_long_run_tells_how_far_it_has_come_from_another_process():
    system = OpenSystem.named(resolve("dispatch"), queue_with_breakdowns(1e8, 0.0), Options(engine="simpy"))
    runs, found = Runs("endless", (system,), 0, 0, 1, 0), {}
    with closing(Processes(1)) as pool:
        running = pool.submit(pool.task(runs), 0, 1)
        while not (any(found.values()) or running.done()):
            time.sleep(0.1)
            found = pool.under_way()
    assert 0 < found[runs.identity, 0] < 1


def test_a_long_run_is_announced_once_within_seconds(clock, said):
    run(clock, 1, 600, stop=3, resumable=True)
    assert said() == ["Simulating"]
    clock.wait(0.5)
    assert said() == [
        "This will take about 10 min more.",
        f"  - {advice.FEWER_REPLICATIONS}",
        f"  - {advice.KEEP_WORK}",
    ]
    run(clock, 1, 600, resumable=True)
    lines = said()
    assert all(line.endswith(" left") for line in lines[1:]) and 15 < len(lines) < 25


def test_a_first_chunk_that_does_not_end_gives_a_lower_limit(clock, said):
    run(clock, 5, 101, stop=1)
    assert said()[1:] == [
        "This will take over 7 min more.",
        f"  - {advice.FEWER_REPLICATIONS}",
        "  0 of 101, over 8 min left",
    ]


def test_other_processes_get_time_to_start(clock, said):
    clock.progress.stage("Simulating", 202)
    clock.progress.expect(2, remote=True)
    clock.wait(11.5)
    assert said() == ["Simulating"]
    clock.wait(0.5)
    assert "This will take over 20 min more, unless the workers are still starting or compiling." in said()


def test_the_pace_leaves_out_the_first_wave():
    # Four workers take 9 s to start, and then 3 s for each chunk.
    pace = Pace(100, began=0, wave=4, remote=True)
    for now in (12, 12, 12, 12, 15):
        pace.advance(1, now)
    assert not pace.left(15).settled
    for _ in range(3):
        pace.advance(1, 15)
    assert pace.left(15) == (69, False, True) and pace.left(16).seconds == 68 and pace.left(99).seconds == 66


def test_compiling_is_named_and_does_not_count_for_the_pace(clock, said):
    clock.progress.stage("Simulating", 100)
    clock.progress.expect(1)
    with event.trigger_event("numba:compiler_lock"), event.trigger_event("numba:compiler_lock"):
        clock.wait(10)
    for _ in range(10):
        clock.wait(0.5)
        clock.progress.advance(1)
    assert said()[1:] == ["  0 of 100, compiling, which only a first run needs", "  9 of 100, about 45 s left"]


def test_work_from_the_journal_counts_as_done_but_not_for_the_pace(clock, said, tmp_path):
    for seconds, stop in ((0, 500), (1, 505)):
        journal = Journal(tmp_path, {}, resume=True)
        run(clock, seconds, 1000, stop, journal=journal, resumable=True)
        journal.close(finished=False)
    lines = said()
    assert lines[-1] == "  504 of 1,000, about 8 min left" and not any("--resume" in line for line in lines)


def test_chunks_may_count_for_parts_of_a_replication(clock, said):
    run(clock, 1, 10, stop=6, counted=lambda first, count: count / 4)
    assert said()[1:] == ["  10 %, about 35 s left"]


@pytest.mark.parametrize(("budget", "advised"), [(Budget(), True), (Budget(evaluations=200), False)])
def test_a_search_shows_its_time_left(clock, said, budget, advised):
    clock.progress.stage("Planning")
    for second in range(5):
        budget.spent(second, default=200)
        clock.wait(1)
    lines = said()
    assert lines[-1] == "  2 %, about 3.5 min left"
    assert any(advice.SHORTER_SEARCH in line for line in lines) == advised


def test_searches_within_replications_are_not_followed(clock, said):
    clock.progress.stage("Selecting")
    clock.progress.expect(1)
    budget = Budget()
    for second in range(20):
        budget.spent(second, default=1000)
        clock.wait(1)
    assert said() == ["Selecting", "  20 s so far"]


def test_nothing_is_said_unless_asked_for(said):
    quiet = Clock(shown=False)
    quiet.wait = lambda seconds: None
    run(quiet, 100, 100)
    assert not said()


def test_a_terminal_gets_a_bar_and_names_stay_text(clock, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "100")
    clock.progress.stage("Simulating [bold]", 1000)
    clock.progress.expect(1, advice=["[/red] :smile: \x1b]0;title\x07"])
    for _ in range(5):
        clock.wait(1)
        clock.progress.advance(1)
    clock.progress.close()
    shown = capsys.readouterr().err
    assert "Simulating [bold]" in shown and "about 17 min left" in shown and " of 1,000" not in shown
    assert shown.count("[/red] :smile:") == 1 and "\x1b]" not in shown


def test_a_thread_ticks_until_the_end(monkeypatch, said):
    ticked, before = threading.Event(), set(threading.enumerate())
    monkeypatch.setattr(progress, "TICK_SECONDS", 0.001)
    monkeypatch.setattr(Progress, "tick", lambda _: ticked.set())
    with closing(Progress(True)) as shown:
        shown.stage("One")
        shown.stage("Two")
        (thread,) = set(threading.enumerate()) - before
        assert ticked.wait(60)
    thread.join(60)
    assert not thread.is_alive()


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0.2, "1 s"), (23, "25 s"), (58, "1 min"), (100, "1.5 min"), (5000, "83 min"), (9000, "2.5 h"), (3e5, "3 days")],
)
def test_durations_are_round(seconds, words):
    assert duration(seconds) == words


def test_advice_names_only_what_would_help():
    shop = replace(shopworn.read_scenario("tiny"), crews=None)

    def advised(*specs, engine="auto"):
        policies = {spec: resolve(spec).policy if spec == "feedback" else None for spec in specs}
        return " ".join(
            advice.for_systems([System.of(Prepared(s, Plan(()), p), shop, engine) for s, p in policies.items()])
        )

    assert not advised("left-shift", "periodic")
    assert advised("left-shift", engine="simpy").startswith("--engine auto")
    assert advised("feedback").startswith("feedback:react=false")
    assert advised("left-shift", "feedback").startswith("feedback probably takes most of the time")
    repeat = shopworn.read_scenario("powertrain-repeat")
    systems = [OpenSystem.named(resolve(spec), repeat, Options()) for spec in ("dispatch", "left-shift")]
    assert ["horizon" in line for line in advice.for_systems(systems[:1])] == [True]
    assert "--effort shortens each of the many plannings of left-shift." in " ".join(advice.for_systems(systems))
    assert not advice.for_workers(4, 4) and "--workers 4" in advice.for_workers(1, 4)[0]
