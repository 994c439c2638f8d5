"""Typed records, to and from JSON."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

from shopworn.records import Inline, Key, Omittable, from_data, to_data
from shopworn.stats.estimates import Estimate
from shopworn.summaries.summary import Summary


@dataclass(frozen=True, kw_only=True)
class Turn:
    start: Annotated[float | str, Key(name="from")]
    cost: Inline[Estimate | None] = None
    pair: tuple[str, int] = ("a", 1)
    names: Omittable[list[str]] = field(default_factory=list)
    late: Annotated[bool, Key(group="dates")] = False
    due: Annotated[float | None, Key(group="dates")] = None


@pytest.mark.parametrize(
    ("record", "data"),
    [
        (Turn(start="new"), {"from": "new", "pair": ["a", 1]}),
        (Turn(start=2, names=["x"]), {"from": 2, "pair": ["a", 1], "names": ["x"]}),
        (Turn(start=2.0, late=True), {"from": 2.0, "pair": ["a", 1], "late": True, "due": None}),
        (
            Turn(start=2, cost=Estimate(1.5, None, 3)),
            {"from": 2, "mean": 1.5, "low": None, "high": 3, "pair": ["a", 1]},
        ),
    ],
)
def test_a_record_is_written_and_read_back(record, data):
    assert json.dumps(to_data(record)) == json.dumps(data)
    assert from_data(Turn, data) == record


def test_a_missing_key_takes_its_default_and_an_unknown_one_is_passed_over():
    assert from_data(Turn, {"from": 1, "later": 2}) == Turn(start=1)


def test_what_is_not_finite_is_null_and_reads_as_nan():
    data = to_data(Estimate(math.inf, math.nan, None))
    assert data == {"mean": None, "low": None, "high": None}
    mean, *limits = from_data(Estimate, data)
    assert math.isnan(mean) and limits == [None, None]


def test_numpy_scalars_become_plain():
    assert list(map(type, to_data([np.float64(1), np.int64(1), np.True_]))) == [float, int, bool]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "Turn has no from"),
        ({"from": [1]}, r"Turn.from cannot be \[1\]"),
        ({"from": 1, "names": [3]}, "Turn.names cannot be 3"),
        ({"from": 1, "mean": 1}, "Turn has no low"),
    ],
)
def test_data_that_does_not_fit_is_refused_with_its_place(data, message):
    with pytest.raises(ValueError, match=message):
        from_data(Turn, data)


def test_the_summary_of_a_release_is_written_again_key_for_key():
    saved = json.loads((Path(__file__).parent / "data/saved/0.1/compare/summary.json").read_bytes())
    written = to_data(from_data(Summary, saved))
    assert written.pop("settings").items() <= saved.pop("settings").items()
    assert written == saved
