"""What a plan has changed of an earlier one."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from scenarios.dates import dates_of
from scenarios.equipment import Component
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from shopworn.commands.plan.summary import Change, ChangeKind

# Starts that differ by less are the same.
ROUNDING = 1e-6
MOVES = ("machine", "order")


class _Difference(NamedTuple):
    kind: ChangeKind
    old: Activity | None
    new: Activity | None

    @property
    def latest(self) -> Activity:
        activity = self.new or self.old
        assert activity
        return activity


def changes(scenario: Scenario, old: Plan, new: Plan, added: Collection[str] = ()) -> list[Change]:
    """Each activity that differs, by its start. The jobs in `added` are new, wherever `old` has them.

    An operation has changed its `machine`; its `order`, if it is among the fewest without which its machine's order is
    as it was; or only its `time`. One that keeps its machine and its start has not changed. A PM is a `new_pm`, a
    `dropped_pm`, or has a new `pm_time`.
    """
    before, after = (_queues(scenario, plan) for plan in (old, new))
    was = {(a.job, a.operation): (rank, a) for queue in before.values() for rank, a in enumerate(queue) if not a.pm}
    dates = dates_of(scenario)
    least = max(ROUNDING, 1 / dates.seconds) if dates else ROUNDING  # Dates are written to the second.
    found: list[_Difference] = []
    for id, queue in after.items():
        work = [(a, *was[a.job, a.operation]) for a in queue if not a.pm and a.job not in added]
        stayed = {rank: abs(a.start - earlier.start) < least for a, rank, earlier in work if earlier.machine == id}
        in_order = _in_order(stayed)
        for activity, rank, earlier in work:
            if earlier.machine != id:
                found.append(_Difference("machine", earlier, activity))
            elif not stayed[rank]:
                found.append(_Difference("time" if rank in in_order else "order", earlier, activity))
        found += [_Difference("new", None, activity) for activity in queue if activity.job in added]
        earlier_pms, pms = (_pms_by_cover(scenario, own) for own in (before[id], queue))
        for cover in earlier_pms | pms:
            found += _pm_differences(earlier_pms.get(cover, []), pms.get(cover, []), least)
    found.sort(key=lambda difference: difference.latest.start)
    return [_change(scenario, difference) for difference in found]


def moved(changes: Sequence[Change]) -> int:
    return sum(change.kind in MOVES for change in changes)


def _queues(scenario: Scenario, plan: Plan) -> dict[str, list[Activity]]:
    queues: dict[str, list[Activity]] = {id: [] for id in scenario.machine_index}
    for activity in execution_order(scenario, plan):
        queues[activity.machine].append(activity)
    return queues


def _in_order(stayed: Mapping[int, bool]) -> set[int]:
    """The most operations that are still in their old order, among them those that have kept their starts.

    `stayed` says which have, by their old ranks and in the new order.
    """
    anchors = _longest_rise([rank for rank in stayed if stayed[rank]])
    following = iter(sorted(anchors))
    low, high, fitting = -1, next(following, inf), []
    for rank in stayed:
        if low < rank <= high:
            fitting.append(rank)
        if rank == high:
            low, high = rank, next(following, inf)
    return _longest_rise(fitting)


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


def _pms_by_cover(scenario: Scenario, queue: list[Activity]) -> dict[tuple[Component, ...], list[Activity]]:
    found: dict[tuple[Component, ...], list[Activity]] = {}
    for pm in (activity for activity in queue if activity.pm):
        found.setdefault(tuple(scenario.covered_by_pm(pm.machine, pm.components)), []).append(pm)
    return found


def _pm_differences(old: list[Activity], new: list[Activity], least: float) -> Iterator[_Difference]:
    """Of the same components of one machine. The nearest are paired first."""
    unpaired_old, unpaired_new = dict(enumerate(old)), dict(enumerate(new))
    for gap, i, j in sorted((abs(a.start - b.start), i, j) for i, a in enumerate(old) for j, b in enumerate(new)):
        if i in unpaired_old and j in unpaired_new:
            del unpaired_old[i], unpaired_new[j]
            if gap >= least:
                yield _Difference("pm_time", old[i], new[j])
    yield from (_Difference("dropped_pm", pm, None) for pm in unpaired_old.values())
    yield from (_Difference("new_pm", None, pm) for pm in unpaired_new.values())


def _change(scenario: Scenario, difference: _Difference) -> Change:
    (kind, old, new), activity = difference, difference.latest
    return Change(
        kind=kind,
        job=activity.job,
        operation=activity.job and scenario.operation_label(activity.job, activity.operation or 0),
        from_machine=old.machine if old else None,
        from_start=old.start if old else None,
        machine=new.machine if new else None,
        start=new.start if new else None,
        components=activity.components,
    )
