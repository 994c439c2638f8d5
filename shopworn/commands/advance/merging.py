"""From rows of PMs and inspections to stops, in which a machine does several tasks together."""

from collections.abc import Sequence
from math import inf

from scenarios.actuals import ROUNDING, STOPS, Actual


def merged(rows: Sequence[Actual], has_tasks: bool) -> list[Actual]:
    """One machine's rows, in the order of time, with one for each stop.

    Unless the machine `has_tasks` of several kinds, two PMs at once are a slip, and are left to be refused.
    """
    found: list[Actual] = []
    latest: int | None = None  # the place of the last stop
    for row in rows:
        if row.kind in STOPS and has_tasks and latest is not None and _belongs_to(row, found[latest]):
            found[latest] = _joined(found[latest], row)
        else:
            latest = len(found) if row.kind in STOPS else latest
            found.append(row)
    return found


def is_in_passing(row: Actual, rows: Sequence[Actual]) -> bool:
    """Whether it is an inspection for which its machine did not stop, being at work or down already."""
    return row.kind == "inspection" and any(other.kind not in STOPS and _is_during(row, other) for other in rows)


def prolongs_repair(row: Actual, rows: Sequence[Actual]) -> bool:
    """Whether it is a stop at the end of a repair, for which the work in hand went on waiting."""
    if row.kind not in STOPS or not any(other.kind == "work" and _is_during(row, other) for other in rows):
        return False
    return any(other.kind == "repair" and abs(_end(other) - row.start) <= ROUNDING for other in rows)


def _is_during(row: Actual, other: Actual) -> bool:
    return other.start + ROUNDING < row.start < _end(other) - ROUNDING


def _belongs_to(row: Actual, stop: Actual) -> bool:
    """It does if they overlap, or if it is the PM that follows straight on a component's inspection."""
    if row.start <= stop.start + ROUNDING or row.start < _end(stop) - ROUNDING:
        return True
    inspected = {task.component for task in stop.tasks if not task.is_pm}
    maintained = {task.component for task in stop.tasks if task.is_pm}
    follows = any(task.is_pm and task.component in inspected - maintained for task in row.tasks)
    return follows and row.start <= _end(stop) + ROUNDING


def _joined(stop: Actual, row: Actual) -> Actual:
    last = max(stop, row, key=lambda each: (_end(each), each.left or 0.0, each.expected_end or 0.0))
    tasks = sorted((*stop.tasks, *row.tasks), key=lambda task: (task.start, task.is_pm))
    kind = row.kind if row.kind == "pm" else stop.kind
    return stop._replace(kind=kind, end=last.end, left=last.left, expected_end=last.expected_end, tasks=tuple(tasks))


def _end(row: Actual) -> float:
    return inf if row.end is None else row.end
