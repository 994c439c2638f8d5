"""The runner and the folder, with work that only counts."""

from dataclasses import dataclass, field

import numpy as np
import pytest

import shopworn
from shopworn import InputError
from shopworn.folder import Folder
from shopworn.running.journal import JOURNAL, Journal
from shopworn.running.runner import Runner
from shopworn.running.work import split
from sim.engines.lanes.vectors import WIDTH


@dataclass
class Counting:
    seconds: float = 1.0
    compiled: bool = False
    identity: str = "counting"
    calls: list = field(default_factory=list)

    def effort(self, count):
        return count * self.seconds

    def __call__(self, first, count):
        self.calls.append(first)
        return {"numbers": np.arange(first, first + count)}


def numbers(runner, work, stop):
    try:
        return np.concatenate([chunk["numbers"] for chunk in runner.chunks(work, 0, stop, 2)]).tolist()
    finally:
        runner.close()


def test_a_chunk_is_a_128th_of_the_work_but_from_a_tenth_of_a_second_to_five():
    assert split(Counting(0.01), 3, 28, 99) == [(3, 10), (13, 10), (23, 5)]
    assert [split(Counting(0.01), 0, stop, 10**6)[0][1] for stop in (12_800, 10**6)] == [100, 500]
    assert split(Counting(0.01), 0, 25, 4)[0] == (0, 4) and split(Counting(60), 0, 2, 4) == [(0, 1), (1, 1)]
    assert split(Counting(1, compiled=True), 0, 2 * WIDTH, 1) == [(0, WIDTH), (WIDTH, WIDTH)]


def test_threads_give_chunks_back_in_order():
    assert numbers(Runner(3), Counting(compiled=True), 40 * WIDTH) == list(range(40 * WIDTH))


@pytest.mark.parametrize(
    ("resume", "identity", "run_again"),
    [(True, "counting", [3]), (False, "counting", [0, 1, 2, 3]), (True, "other", [0, 1, 2, 3])],
)
def test_only_a_resumed_run_of_the_same_work_takes_saved_chunks(tmp_path, resume, identity, run_again):
    for work, stop, resumed in ((Counting(), 3, False), (Counting(identity=identity), 4, resume)):
        journal = Journal(tmp_path, {"seed": 1}, resumed)
        assert numbers(Runner(1, journal=journal), work, stop) == list(range(stop))
        journal.close(finished=False)
    assert work.calls == run_again
    with pytest.raises(InputError, match="has not finished"):
        shopworn.load(tmp_path)


def test_a_journal_with_no_work_and_a_folder_with_no_files_are_not_left(tmp_path):
    with Folder(tmp_path / "new") as folder:
        Journal(folder.path, {}, resume=False).close(finished=False)
        assert not (folder.path / JOURNAL).exists()
    assert not list(tmp_path.iterdir())


def test_a_users_file_is_refused_before_any_work(tmp_path):
    (tmp_path / "curve.csv").write_text("mine")
    with pytest.raises(InputError, match=r"curve\.csv: it is not Shopworn's output"):
        shopworn.tune("tiny", out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["curve.csv"]
