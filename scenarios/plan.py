"""A plan: which activity runs on which machine, and from when."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from scenarios.shop import Scenario


@dataclass(frozen=True, slots=True)
class Activity:
    """An operation (counted from 1) of a job or, with no job, a PM."""

    machine: str
    start: float
    job: str | None = None
    operation: int | None = None

    @property
    def pm(self) -> bool:
        return self.job is None

    def duration(self, scenario: Scenario) -> float:
        """The nominal duration."""
        if self.job is None or self.operation is None:
            return scenario.machine(self.machine).pm_time
        return scenario.job(self.job).operations[self.operation - 1].times[self.machine]

    def __str__(self) -> str:
        return "a PM" if self.pm else f"operation {self.operation} of {self.job}"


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
    rounding in the starts cannot swap neighbours. The result does not depend on the order in `plan`.
    """
    chains: dict[str | int, list[Activity]] = {}
    for index, activity in enumerate(plan):
        chains.setdefault(index if activity.job is None else activity.job, []).append(activity)
    for chain in chains.values():
        chain.sort(key=lambda activity: activity.operation or 0)

    def rank(activity: Activity) -> tuple[float, int, int]:
        job = -1 if activity.job is None else scenario.job_index[activity.job]
        return activity.start + activity.duration(scenario) / 2, job, scenario.machine_index[activity.machine]

    # A merge keeps each chain's own order even where its ranks are out of order by rounding.
    return list(heapq.merge(*chains.values(), key=rank))
