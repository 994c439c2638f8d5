"""A history's readings as paths of wear, which rises from 0 when new to a limit, whichever way the readings go."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np

from scenarios.errors import InputError
from scenarios.formats.logs.records import Record, Step
from shopworn.commands.fit.history import Array
from shopworn.text import counted, number

# A reading that goes back by this share of the way from new to the limit follows a replacement that has no row.
RENEWING_FALL = 0.5
# First readings that lie this many standard errors above what later gains suggest did not begin at 0.
SIGN_OF_OFFSET = 4.0


class Path(NamedTuple):
    """One life. If it is `from_new`, its first level is the 0 of a new unit, and no reading."""

    unit: str
    ages: Array
    levels: Array
    from_new: bool
    went_on: float = 0.0  # the age that it is known to have gained after its last reading
    failed: bool = False  # at the end of that
    is_present: bool = False  # It goes on where the log ends.

    def thinned(self, most: int) -> Self:
        kept = np.unique(np.linspace(0, len(self.ages) - 1, most + 1).round().astype(int))
        return self._replace(ages=self.ages[kept], levels=self.levels[kept])


class Paths(NamedTuple):
    """A level is `direction * (reading - when_new)`, and a unit fails at the level `limit`."""

    paths: list[Path]
    limit: float
    when_new: float
    direction: int
    remarks: list[str]

    @property
    def readings(self) -> int:
        return sum(len(path.ages) - path.from_new for path in self.paths)

    def level_of(self, reading: float) -> float:
        return self.direction * (reading - self.when_new)


def paths_of(records: Sequence[Record], fails_at: float) -> Paths:
    """Raises `InputError` if new units would have failed already."""
    logs_failures = any(step.failed for record in records for step in record.steps)
    raw = [path for record in records for path in _lives(record, logs_failures)]
    read = [path for path in raw if len(path.ages)]
    steps = np.concatenate([np.diff(path.levels) for path in read])
    direction = -1 if len(steps) and np.median(steps) < 0 and fails_at < fmean(p.levels[0] for p in read) else 1
    when_new, is_known, remarks = _when_new(read, direction)
    if (limit := direction * (fails_at - when_new)) <= 0:
        cause = f"a new unit reads about {number(when_new)}, and its readings move away from {fails_at:g}"
        raise InputError.one("", cause, "Give --fails-at the reading at which it fails")
    paths, unlogged = [], 0
    for path in raw:
        pieces = list(_between_falls(path._replace(levels=direction * (path.levels - when_new)), limit))
        unlogged += len(pieces) - 1
        paths += [_from_its_start(piece, is_known, limit) for piece in pieces]
    if unlogged:
        remarks.append(f"A reading that goes far back is taken to follow a replacement ({counted(unlogged, 'time')}).")
    return Paths([path for path in paths if len(path.ages)], limit, when_new, direction, remarks)


def _lives(record: Record, logs_failures: bool) -> Iterator[Path]:
    """With readings as levels. A log with no failure in it may not list them, so it says nothing past a reading."""
    life: list[Step] = []
    born, from_new = 0.0, bool(record.steps) and record.steps[0].aged
    for step in record.steps:
        life.append(step)
        if not (step.renews or step.failed or step is record.steps[-1]):
            continue
        read = [(each.stop - born, each.reading) for each in life if each.reading is not None]
        means = [(age, fmean(row[1] for row in same)) for age, same in groupby(read, key=lambda row: row[0])]
        ages, levels = np.array(means).reshape(-1, 2).T
        went_on = max(0.0, step.stop - born - ages.max(initial=0.0)) * logs_failures
        yield Path(record.unit.name, ages, levels, from_new, went_on, step.failed, not (step.renews or step.failed))
        life, born, from_new = [], 0.0 if step.renews else step.stop, True


def _when_new(paths: Sequence[Path], direction: int) -> tuple[float, bool, list[str]]:
    """What a new unit reads, whether that is known rather than estimated, and what to say of it."""
    young = [path for path in paths if path.from_new]
    if at_0 := [path.levels[0] for path in young if path.ages[0] == 0]:
        value = fmean(at_0)
        return value, value == 0, [f"A new unit reads {number(value)}, so wear counts from there."] * (value != 0)
    spans, gains = (np.concatenate([np.diff(getattr(path, name)) for path in paths]) for name in ("ages", "levels"))
    if not young and direction > 0:
        return 0.0, True, ["No unit is known to have been new, and one is taken to read 0 then. --installed says when."]
    if not young or len(gains) < 2:
        return (0.0, True, []) if direction > 0 else (max(path.levels.max() for path in paths), False, [])
    rate = gains.sum() / spans.sum()
    variance = float(np.mean((gains - rate * spans) ** 2 / spans))
    first_age = fmean(path.ages[0] for path in young)
    offset = fmean(path.levels[0] for path in young) - rate * first_age
    error = math.sqrt(variance * (first_age / len(young) + first_age**2 / spans.sum()))
    if direction > 0 and abs(offset) <= SIGN_OF_OFFSET * error:
        return 0.0, True, []
    return offset, False, [f"Traced back to an age of 0, a new unit reads {number(offset)}, so wear counts from there."]


def _between_falls(path: Path, limit: float) -> Iterator[Path]:
    cuts = np.flatnonzero(np.diff(path.levels) < -RENEWING_FALL * limit) + 1
    for index, (ages, levels) in enumerate(zip(np.split(path.ages, cuts), np.split(path.levels, cuts), strict=True)):
        went_on = path.went_on if index == len(cuts) else 0.0
        yield path._replace(ages=ages, levels=levels, from_new=path.from_new and not index, went_on=went_on)


def _from_its_start(path: Path, zero_is_known: bool, limit: float) -> Path:
    """With a level of 0 at an age of 0, if that is known and was not read."""
    if len(path.ages) and path.levels[-1] >= limit and not path.failed:
        path = path._replace(went_on=0.0)
    if not path.from_new or (len(path.ages) and (not zero_is_known or path.ages[0] == 0)):
        return path._replace(from_new=False)
    return path._replace(ages=np.r_[0.0, path.ages], levels=np.r_[0.0, path.levels])
