"""The intervals at which a plant does its PMs and inspections, as its log shows them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from scenarios.formats.logs.records import LogClock, Record, Step
from scenarios.units import seconds_in
from shopworn.commands.fit.history import Array, counted_steps

# A task keeps an interval if this share of its gaps lie within `LEEWAY` of it.
KEPT, LEEWAY = 0.7, 0.25
# PMs after inspections must keep nearer to an interval to count as scheduled. It takes `ENOUGH_GAPS` to tell.
NEAR, ENOUGH_GAPS = 0.1, 4
# The calendar is the likelier clock, so age counts only if its gaps scatter less than this share as much.
CLEARLY_TIGHTER = 0.5
# A step that adds less than this share to an age comes straight after the one before.
AT_ONCE = 0.005
# Within this share, an interval is a whole number of weeks, of months, or else of days.
ROUND = 0.03
DAY, WEEK, MONTH = 86400.0, 7 * 86400.0, 365.25 / 12 * 86400.0

TaskName = Literal["pm", "inspect"]


class Routine(NamedTuple):
    """A task that was done `times`, `every` apart in the log's unit: of real time, or of age.

    By the calendar, it was `last` due at that time on the log's clock. By age, that much has been gained `since`.
    """

    task: TaskName
    clock: Literal["age", "calendar"]
    every: float
    times: int
    of_machine: bool = False
    last: float = 0.0
    since: float | None = None


def follows_at_once(step: Step) -> bool:
    return step.stop - step.start <= AT_ONCE * step.stop


def routines_of(record: Record, renews: bool, clock: LogClock, unit: str | None) -> list[Routine]:
    """A unit's own PMs, those of its whole machine, and its inspections, where each keeps an interval."""
    kinds: tuple[tuple[TaskName, bool], ...] = (("pm", False), ("pm", True), ("inspect", False), ("inspect", True))
    found = (_routine(record, task, of_machine, renews, clock, unit) for task, of_machine in kinds)
    return [routine for routine in found if routine] if record.in_order else []


def pms_keep_an_interval(records: Sequence[Record]) -> bool | None:
    """By either clock. None if they are too few to tell."""
    by_time = [np.diff([step.time for step in _done(record.steps, "pm", False)]) for record in records]
    by_age = [_ages_between(list(counted_steps(record, False)), "pm", False)[0] for record in records]
    by_life = [_ages_between(list(counted_steps(record, True)), "pm", False)[0] for record in records]
    errors = [
        np.concatenate([[], *(np.abs(gaps / np.median(gaps) - 1) for gaps in own if len(gaps) > 1 and gaps.all())])
        for own in (by_time, by_age, by_life)
    ]
    if len(errors[0]) < ENOUGH_GAPS:
        return None
    return any(np.mean(own <= NEAR) >= KEPT for own in errors if len(own))


def _routine(
    record: Record, task: TaskName, of_machine: bool, renews: bool, clock: LogClock, unit: str | None
) -> Routine | None:
    times = np.unique([step.time for step in _done(record.steps, task, of_machine)])
    if len(times) < 2 or (len(times) <= ENOUGH_GAPS and not _fill_the_log(times, record)):
        return None
    ages, since = _ages_between(list(counted_steps(record, renews)), task, of_machine)
    age_scatter = _scatter(ages, multiples=False)
    calendar_scatter = _scatter(np.diff(times), multiples=True) if clock.date_of else None
    if calendar_scatter is not None and (age_scatter is None or age_scatter >= CLEARLY_TIGHTER * calendar_scatter):
        share = (clock.hours_per_day or 24) / 24
        every, last = _calendar_grid(times, (seconds_in(unit or "") or DAY) / share)
        return Routine(task, "calendar", every / share, len(times), of_machine, last)
    if age_scatter is None:
        return None
    return Routine(task, "age", float(np.median(ages)), len(times), of_machine, since=since)


def _fill_the_log(times: Array, record: Record) -> bool:
    """Whether a task was not missed before the first of a few times, or after the last."""
    longest = (1 + LEEWAY) * np.diff(times).max()
    return bool(times[0] - record.steps[0].time <= longest and record.steps[-1].time - times[-1] <= longest)


def _done(steps: Sequence[Step], task: TaskName, of_machine: bool) -> Iterator[Step]:
    """Not the PMs that are the replacement after a failure."""
    for before, step in zip([None, *steps], steps, strict=False):
        is_repair = task == "pm" and before is not None and before.failed and step.time == before.time
        if step.meaning == ("pm" if task == "pm" else "inspection") and step.of_machine == of_machine and not is_repair:
            yield step


def _ages_between(steps: Sequence[Step], task: TaskName, of_machine: bool) -> tuple[Array, float | None]:
    """The age gained before each time that a task was done, since it or a renewal, and the age since the last."""
    done, gaps, last = set(_done(steps, task, of_machine)), [], 0.0
    for before, step in pairwise([*steps[:1], *steps]):
        if before is not step and (before.renews or step.start < before.stop):
            last = 0.0
        if step in done and step.stop > last:
            gaps.append(step.stop - last)
            last = step.stop
    return np.array(gaps), (0.0 if steps[-1].renews else steps[-1].stop - last) if steps else None


def _scatter(gaps: Array, multiples: bool) -> float | None:
    """The mean error of the gaps as a share of their median, or None if they keep no interval.

    With `multiples`, a task may have been skipped.
    """
    if not len(gaps):
        return None
    ratios = gaps / np.median(gaps)
    errors = np.abs(ratios - (ratios.round().clip(1, 2) if multiples else 1))
    return float(errors.clip(max=LEEWAY).mean()) if np.mean(errors <= LEEWAY) >= KEPT else None


def _calendar_grid(times: Array, seconds: float) -> tuple[float, float]:
    """The interval, and when the task was last due. One unit of `times` lasts for `seconds`."""
    gaps = np.diff(times)
    turns = np.r_[0, (gaps / np.median(gaps)).round().cumsum()]
    every = _round_interval(float(np.polyfit(turns, times, 1)[0]) * seconds) / seconds
    # A task is seldom early, so the earliest of the last few says when it is due.
    return every, float((times + (turns[-1] - turns) * every)[-ENOUGH_GAPS:].min())


def _round_interval(seconds: float) -> float:
    for units in ((WEEK, MONTH), (DAY,)):
        nearest = min((max(1, round(seconds / unit)) * unit for unit in units), key=lambda x: abs(x - seconds))
        if abs(nearest - seconds) <= ROUND * seconds:
            return nearest
    return seconds
