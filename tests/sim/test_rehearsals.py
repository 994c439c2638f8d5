"""Other processes compile ahead, but only once a kernel is missing."""

import time
from functools import partial
from pathlib import Path

import pytest

import shopworn
from policies.lookup import COMPARED, resolve_all
from shopworn.running.rehearsing import Rehearsals
from shopworn.studies.rehearsals import rehearsals
from sim.jit.claims import on_miss


def test_they_start_at_the_first_miss_and_go_on_past_one_that_fails(tmp_path):
    ahead = Rehearsals([partial(int, "fails"), partial(Path.touch, done := tmp_path / "done")], 1)
    try:
        assert ahead._executor is None
        (listener,) = on_miss
        listener()
        deadline = time.monotonic() + 120
        while not done.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
    finally:
        ahead.close()
    assert done.exists() and not on_miss


def test_one_worker_compiles_alone():
    Rehearsals([print], 0)
    assert not on_miss


@pytest.mark.parametrize(
    ("policies", "tuned", "count"), [(COMPARED, True, 4), ("dispatch", False, 1), ("periodic", False, 1)]
)
def test_only_what_a_study_needs_is_rehearsed_and_each_runs(policies, tuned, count):
    needed = list(rehearsals(shopworn.read_scenario("tiny"), resolve_all(policies), tuned))
    assert [rehearsal() for rehearsal in needed] == [None] * count
