"""The jobs of one replication, in the order in which the shop learns of them."""

import heapq
from dataclasses import dataclass, field
from math import inf
from typing import Any

from scenarios.demand import copy_id
from scenarios.shop import Scenario
from sim.arrays.orders import Orders
from sim.random.streams import ARRIVALS, subject_key, threshold


@dataclass(slots=True, eq=False)
class OpenJob:
    """A job from when the shop learns of it to its end."""

    id: str
    row: int  # of the scenario's job that it is, or is a copy of
    draw: int  # the index of its durations: 0 if it happens once, else its order's own
    member: dict[str, Any]  # its MEMBER record
    arrival: float  # from which the member's times count
    release: float
    ready: float  # when its next operation may start, once it is `awaited` no more
    awaited: int
    parts: list["OpenJob"] = field(default_factory=list)  # the jobs that it is after
    followers: list["OpenJob"] = field(default_factory=list)
    done: int = 0  # operations
    known: bool = False
    ended: bool = False

    @property
    def due(self) -> float:
        return self.arrival + self.member["due"]

    @property
    def rank(self) -> tuple[float, int, int]:
        """Ties go to the job released first, then to the file's order."""
        return self.release, self.row, self.draw


class Arrivals:
    """`time` is that of the next arrival. Each row of `demand` has a stream of its own."""

    def __init__(self, scenario: Scenario, orders: Orders, replication_key: int) -> None:
        names = orders.members.dtype.names or ()
        self._members = [dict(zip(names, row, strict=True)) for row in orders.members.tolist()]
        self._scenario, self._sources, self._followers = scenario, orders.sources.tolist(), orders.followers.tolist()
        self._keys = [subject_key(replication_key, ARRIVALS, row) for row in range(len(self._sources))]
        self._count = 0
        self.singles = self._jobs(0, orders.singles, 0.0, 0)
        # The time, the row (-1 for the jobs that happen once), and how many of that row came before.
        self._next = [(self._time(row, 0, source[1]), row, 0) for row, source in enumerate(self._sources)]
        self._next.append((self._time(-1, 0, 0.0), -1, 0))
        heapq.heapify(self._next)

    @property
    def time(self) -> float:
        return self._next[0][0]

    def take(self) -> list[OpenJob]:
        """The next order's jobs, or the next job that happens once."""
        time, row, number = self._next[0]
        heapq.heapreplace(self._next, (self._time(row, number + 1, time), row, number + 1))
        if row < 0:
            return [self.singles[number]]
        self._count += 1
        first, stop = self._sources[row][3:]
        return self._jobs(first, stop, time, 1 + number * len(self._sources) + row)

    def _time(self, row: int, number: int, last: float) -> float:
        if row < 0:
            return self.singles[number].member["known"] if number < len(self.singles) else inf
        every, begins, poisson = self._sources[row][:3]
        return last + every * threshold(self._keys[row], number) if poisson else begins + number * every

    def _jobs(self, first: int, stop: int, arrival: float, draw: int) -> list[OpenJob]:
        jobs = []
        for member in self._members[first:stop]:
            id, release = self._scenario.jobs[member["job"]].id, arrival + member["release"]
            id, ready = copy_id(id, self._count) if draw else id, arrival + member["ready"]
            jobs.append(OpenJob(id, member["job"], draw, member, arrival, release, ready, member["awaited"]))
        for job in jobs:
            job.followers = [jobs[at - first] for at in self._followers[job.member["first"] : job.member["stop"]]]
            for follower in job.followers:
                follower.parts.append(job)
        return jobs
