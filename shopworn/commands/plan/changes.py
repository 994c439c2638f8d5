"""What a plan has changed of an earlier one."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import Any

from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario

# Starts that differ by less are the same.
ROUNDING = 1e-6
MOVES = ("machine", "order")


def changes(scenario: Scenario, old: Plan, new: Plan, added: Collection[str] = ()) -> list[dict[str, Any]]:
    """A row for each activity that differs, by its start. The jobs in `added` are new, wherever `old` has them.

    An operation has changed its `machine`; its `order`, if it is among the fewest without which its machine's order is
    as it was; or only its `time`. A PM is a `new_pm`, a `dropped_pm`, or has a new `pm_time`.
    """
    before, after = (_queues(scenario, plan) for plan in (old, new))
    was = {(a.job, a.operation): (rank, a) for queue in before.values() for rank, a in enumerate(queue) if not a.pm}
    found: list[tuple[str, Activity | None, Activity | None]] = []
    for id, queue in after.items():
        work = [(a, *was[a.job, a.operation]) for a in queue if not a.pm and a.job not in added]
        in_order = _longest_rise([rank for _, rank, earlier in work if earlier.machine == id])
        for activity, rank, earlier in work:
            kind = "machine" if earlier.machine != id else "order" if rank not in in_order else "time"
            found += [(kind, earlier, activity)] * (kind != "time" or abs(activity.start - earlier.start) > ROUNDING)
        found += [("new", None, activity) for activity in queue if activity.job in added]
        found += _pm_changes([a for a in before[id] if a.pm], [a for a in queue if a.pm])
    rows = [_row(scenario, *each) for each in found]
    return sorted(rows, key=lambda row: row["from_start"] if row["start"] is None else row["start"])


def moved(rows: Sequence[dict[str, Any]]) -> int:
    return sum(row["kind"] in MOVES for row in rows)


def _queues(scenario: Scenario, plan: Plan) -> dict[str, list[Activity]]:
    queues: dict[str, list[Activity]] = {id: [] for id in scenario.machine_index}
    for activity in execution_order(scenario, plan):
        queues[activity.machine].append(activity)
    return queues


def _longest_rise(ranks: Sequence[int]) -> set[int]:
    """A longest rising subsequence."""
    tails: list[int] = []
    previous: dict[int, int | None] = {}
    for rank in ranks:
        at = bisect_left(tails, rank)
        tails[at : at + 1], previous[rank] = [rank], tails[at - 1] if at else None
    rise, last = set[int](), tails[-1] if tails else None
    while last is not None:
        rise.add(last)
        last = previous[last]
    return rise


def _pm_changes(old: list[Activity], new: list[Activity]) -> list[tuple[str, Activity | None, Activity | None]]:
    """Of one machine. The nearest are paired first."""
    found: list[tuple[str, Activity | None, Activity | None]] = []
    unpaired_old, unpaired_new = dict(enumerate(old)), dict(enumerate(new))
    for gap, i, j in sorted((abs(a.start - b.start), i, j) for i, a in enumerate(old) for j, b in enumerate(new)):
        if i in unpaired_old and j in unpaired_new:
            found += [("pm_time", unpaired_old.pop(i), unpaired_new.pop(j))] * (gap > ROUNDING)
    found += [("dropped_pm", pm, None) for pm in unpaired_old.values()]
    return found + [("new_pm", None, pm) for pm in unpaired_new.values()]


def _row(scenario: Scenario, kind: str, old: Activity | None, new: Activity | None) -> dict[str, Any]:
    activity = new or old
    assert activity
    return {
        "kind": kind,
        "job": activity.job,
        "operation": activity.job and scenario.operation_label(activity.job, activity.operation or 0),
        "from_machine": old and old.machine,
        "from_start": old and old.start,
        "machine": new and new.machine,
        "start": new and new.start,
    }
