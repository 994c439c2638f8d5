"""A plan: which activity runs on which machine, and from when."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from typing import Any, Self

from scenarios.shop import Scenario


@dataclass(frozen=True, slots=True)
class Activity:
    """An operation (counted from 1) of a job or, with no job, a PM of `components`, or of the whole machine."""

    machine: str
    start: float
    job: str | None = None
    operation: int | None = None
    components: tuple[str, ...] = ()

    @property
    def pm(self) -> bool:
        return self.job is None

    def duration(self, scenario: Scenario) -> float:
        """The nominal duration."""
        if self.job is None or self.operation is None:
            return scenario.pm_time(self.machine, self.components)
        return scenario.job(self.job).operations[self.operation - 1].times[self.machine]

    def described(self, scenario: Scenario) -> str:
        """As `str`, with the operation's name if it has one."""
        if self.job is None or self.operation is None:
            return str(self)
        return f"operation {scenario.operation_label(self.job, self.operation)} of {self.job}"

    def __str__(self) -> str:
        if not self.pm:
            return f"operation {self.operation} of {self.job}"
        return f"a PM of {', '.join(self.components)}" if self.components else "a PM"


@dataclass(frozen=True, init=False)
class Plan:
    """Activities in any order. Their planned starts give each machine's sequence.

    `notes` say what was assumed in reading the plan, and are to be shown with the scenario's.
    """

    activities: tuple[Activity, ...]
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __init__(self, activities: Iterable[Activity], notes: Iterable[str] = ()) -> None:
        object.__setattr__(self, "activities", tuple(activities))
        object.__setattr__(self, "notes", tuple(notes))

    def __iter__(self) -> Iterator[Activity]:
        return iter(self.activities)

    def __len__(self) -> int:
        return len(self.activities)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __repr__(self) -> str:
        pms = sum(activity.pm for activity in self)
        return f"<Plan: {len(self) - pms} operations, {pms} PMs>"

    def on(self, machine: str) -> tuple[Activity, ...]:
        """One machine's activities, by planned start."""
        return tuple(sorted((a for a in self if a.machine == machine), key=lambda a: a.start))

    def without_pms(self) -> "Plan":
        return Plan(activity for activity in self if not activity.pm)


def execution_order(scenario: Scenario, plan: Plan) -> list[Activity]:
    """A feasible plan's activities, each after all that it waits for.

    They are ordered by midpoint, so one of no duration goes before a longer one with the same start and
    rounding in the starts cannot swap neighbours. The order in `plan` matters only where nothing else tells which
    changeovers are meant: among activities of no duration that start together on one machine.
    """
    activities = plan.activities

    def rank(index: int) -> tuple[float, int, int, int]:
        activity = activities[index]
        job = -1 if activity.job is None else scenario.job_index[activity.job]
        return activity.start + activity.duration(scenario) / 2, job, scenario.machine_index[activity.machine], index

    ranks = [rank(index) for index in range(len(activities))]
    followers: list[list[int]] = [[] for _ in activities]
    awaited = [0] * len(activities)
    for earlier, later in _job_arcs(scenario, activities):
        followers[earlier].append(later)
        awaited[later] += 1
    # Each job keeps its own order even where its ranks are out of order by rounding.
    free = sorted(each for each, count in zip(ranks, awaited, strict=True) if not count)
    order = []
    while free:
        order.append(index := heapq.heappop(free)[-1])
        for later in followers[index]:
            awaited[later] -= 1
            if not awaited[later]:
                heapq.heappush(free, ranks[later])
    if scenario.changeovers:
        order = _as_listed(activities, ranks, followers, order)
    return [activities[index] for index in order]


def _job_arcs(scenario: Scenario, activities: Sequence[Activity]) -> Iterator[tuple[int, int]]:
    """The pairs of activities, by index, of which the first must end before the second starts."""
    chains: dict[str, list[int]] = {}
    for index in sorted(range(len(activities)), key=lambda index: activities[index].operation or 0):
        if (job := activities[index].job) is not None:
            chains.setdefault(job, []).append(index)
    for job, chain in chains.items():
        yield from pairwise(chain)
        yield from ((chains[other][-1], chain[0]) for other in scenario.job(job).after if other in chains)


def _as_listed(
    activities: Sequence[Activity], ranks: Sequence[tuple[float, ...]], followers: list[list[int]], order: list[int]
) -> list[int]:
    """`order`, with each machine's activities of one midpoint as they are listed, unless their jobs forbid it."""
    listed = []
    for _, group in groupby(order, key=lambda index: ranks[index][0]):
        tied = list(group)
        if len(tied) > 1:
            sorter, last = TopologicalSorter({index: list[int]() for index in tied}), dict[str, int]()
            for index in sorted(tied):
                for later in set(followers[index]).intersection(tied):
                    sorter.add(later, index)
                if (machine := activities[index].machine) in last:
                    sorter.add(index, last[machine])
                last[machine] = index
            with suppress(CycleError):
                tied = list(sorter.static_order())
        listed += tied
    return listed
