"""The records of a group of units as arrays, for the likelihood."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from scenarios.formats.logs.records import Record, Step, Work, WorkKind

Array = NDArray[Any]


class Brackets(NamedTuple):
    """Failures that are known only to lie after the age `low` and by `high`. Their units were watched up to `low`."""

    unit: Array
    low: Array
    high: Array
    values: Array


class History:
    """A row for each spell in which a unit was watched, and for each failure. `machine` and `failed` index `machines`.

    If a repair `renews`, ages count from it. With `comparable`, only that time counts whose age is known whatever a
    repair does. A PM that an inspection called for counts as the failure that it forestalled.
    """

    def __init__(
        self, records: Sequence[Record], conditions: tuple[str, ...], renews: bool = False, comparable: bool = False
    ) -> None:
        self.records, self.conditions, self.renews = tuple(records), conditions, renews
        self.machines = tuple(record.unit.name for record in records)
        self.steps = [list(counted_steps(record, renews, comparable)) for record in records]
        self.cut_short = np.array([record.cut_short for record in records], dtype=bool)
        self.of_parts = any(record.unit.part for record in records)
        self.pms = sum(step.meaning == "pm" for record in records for step in record.steps)
        steps = [(unit, step) for unit, own in enumerate(self.steps) for step in own]
        ends = [(unit, step) for unit, step in steps if step.failed or (step.meaning == "finding" and step.stop > 0)]
        self.failures, self.findings = len(ends), sum(not step.failed for _, step in ends)
        spells = [(unit, step.start, step.stop, *step.values) for unit, step in steps if step.start < step.stop]
        exact = [(unit, step.stop, *step.values) for unit, step in ends if not step.window]
        between = [(unit, step.stop, step.stop + step.window, *step.values) for unit, step in ends if step.window]
        self.machine, self.start, self.stop, self.values = _columns(spells, 2, len(conditions))
        self.failed, self.failure_age, self.failure_values = _columns(exact, 1, len(conditions))
        self.brackets = Brackets(*_columns(between, 2, len(conditions)))

    @property
    def exposure(self) -> float:
        """The time for which units are known to have worked."""
        return float((self.stop - self.start).sum())

    @property
    def oldest(self) -> float:
        return float(max(self.stop.max(initial=0.0), self.brackets.high.max(initial=0.0)))

    @property
    def all_values(self) -> Array:
        """The conditions of the spells and the brackets."""
        return np.vstack([self.values, self.brackets.values])

    @property
    def left_out(self) -> int:
        """The failures that came at an age that is not known."""
        return sum(step.failed for record in self.records for step in record.steps) - self.failures + self.findings

    @property
    def censored(self) -> int:
        """The lives that a PM or the end of observation cut short."""
        return (self._ends_of_lives - self._failure_ends).total()

    @property
    def complete_share(self) -> float:
        """Of the lives, those that end in a failure."""
        return 1 - self.censored / max(self._ends_of_lives.total() + int((self.brackets.low == 0).sum()), 1)

    @cached_property
    def ages(self) -> dict[str, float]:
        """Each unit's age where its log ends, if that is its present one and is known."""
        return {
            record.unit.name: 0.0 if last.renews or (last.failed and self.renews) else last.stop
            for record, own in zip(self.records, self.steps, strict=True)
            for last in (own or [step for step in record.steps if step.renews or (step.failed and self.renews)])[-1:]
            if record.ends_now
        }

    def work(self, kind: WorkKind) -> list[Work]:
        return [work for record in self.records for work in record.work if work.kind == kind]

    @property
    def lengths(self) -> dict[str, list[float]]:
        return {kind: [w.length for w in self.work(kind) if w.length is not None] for kind in get_args(WorkKind)}

    @cached_property
    def _ends_of_lives(self) -> Counter[tuple[int, float]]:
        return _counted(self.machine, self.stop) - _counted(self.machine, self.start)

    @property
    def _failure_ends(self) -> Counter[tuple[int, float]]:
        return _counted(self.failed, self.failure_age) + _counted(self.brackets.unit, self.brackets.low)


def counted_steps(record: Record, renews: bool, comparable: bool = False) -> Iterator[Step]:
    """The steps whose ages are known, in ages since the last PM or, if that `renews`, the last repair."""
    if not (renews or comparable):
        yield from (step for step in record.steps if step.aged)
        return
    known, watched, repaired_at = False, False, 0.0
    for step in record.steps:
        if not watched and (step.start < step.stop or step.failed):
            # Before watching began, the unit may have been repaired.
            known, watched = step.aged and step.start == 0, True
        start, stop = max(0.0, step.start - repaired_at), max(0.0, step.stop - repaired_at)
        # A failure straight after a repair is the same failure.
        if known and (stop > 0 or not step.failed):
            yield step._replace(start=start, stop=stop)
        if step.renews:
            known, repaired_at = watched, 0.0
        elif step.failed and renews:
            known, repaired_at = known or not comparable, step.stop


def _columns(rows: Sequence[tuple[float, ...]], ages: int, conditions: int) -> tuple[Array, ...]:
    """Of rows that hold a unit's index, some ages and then the conditions."""
    table = np.array(rows).reshape(-1, 1 + ages + conditions)
    return table[:, 0].astype(int), *table[:, 1 : 1 + ages].T, table[:, 1 + ages :]


def _counted(units: Array, ages: Array) -> Counter[tuple[int, float]]:
    return Counter(zip(units.tolist(), ages.tolist(), strict=True))
