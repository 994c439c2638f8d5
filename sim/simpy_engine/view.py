"""What a policy may know of the running shop: what can be observed, read through the planner's model."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.arrays import Array, Rules, ShopArrays, rest_of
from sim.layout import Task
from sim.simpy_engine.machine import MachineProcess, Status
from sim.steps import STEP
from sim.streams import stream
from sim.wear import Wearing

if TYPE_CHECKING:
    from sim.simpy_engine.shop import Shop


@dataclass(frozen=True)
class MachineView:
    """A machine now. `age` and `hazard` follow the planner's model, whatever the truth is."""

    id: str
    status: Status
    age: float
    hazard: float  # accumulated since its last PM: the failures expected in that time
    failures: int
    pms: int
    free_at: float  # when it will be free, if nominal times hold and it does not fail again


class Remainder(NamedTuple):
    shop: ShopArrays
    steps: Array  # with the starts that they will have if nothing else fails
    planned: Array  # each step's start as planned


class ShopView:
    """A live, read-only view. It shows no threshold, drawn duration or frailty."""

    def __init__(self, shop: "Shop") -> None:
        self.__shop = shop

    @property
    def now(self) -> float:
        return self.__shop.now

    @property
    def scenario(self) -> Scenario:
        """The shop as the planner believes it to be."""
        return self.__shop.belief.scenario

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers for the policy's own use: fixed by seed and replication, unrelated to failures."""
        draws = self.__shop.draws
        return np.random.default_rng(stream(draws.key, "policy", draws.replication))

    def machine(self, id: str) -> MachineView:
        machine = self._process(id)
        wear, totals = self._wear_now(machine), machine.totals
        free_at = self._when_free(machine)[0]
        return MachineView(id, machine.status, wear.age, wear.hazard, int(totals.failures), totals.pms, free_at)

    def queue(self, id: str) -> tuple[Activity, ...]:
        """A machine's unstarted activities, in order, with their starts as planned."""
        return tuple(task.activity for task in self._process(id).queue)

    def pending(self) -> Plan:
        """All unstarted activities, with the starts that they will have if nothing else fails.

        It is a feasible argument for `Replan`.
        """
        return Plan(replace(task.activity, start=start) for task, start in self._projected(self._states()))

    def remainder(self) -> Remainder:
        """The unstarted rest of the shop and of the plan, in the form that the bundled planners take."""
        shop, layout, states = self.__shop, self.__shop.belief, self._states()
        machines, jobs = layout.arrays.machines.copy(), layout.arrays.jobs
        machines["ready"] = [time for time, _ in states]
        for field in ("age", "hazard", "held", "pm_anchor", "repair_anchor"):
            machines[field] = [getattr(wear, field) for _, wear in states]
        machines["load"] = [machine.totals.workload for machine in shop.machines]
        machines["on"] = [machine.status != "off" for machine in shop.machines]
        job_ready, upcoming = self._job_states(states)
        rest = rest_of(layout.arrays, machines, np.array(job_ready), np.array(upcoming) - jobs["first"])
        dropped = (jobs["stop"] - rest.jobs["stop"]).tolist()
        projected = sorted(self._projected(states), key=lambda entry: entry[1])
        steps = [
            layout.step(task, start, task.operation - dropped[task.job] if task.job >= 0 else -1)
            for task, start in projected
        ]
        return Remainder(rest, np.array(steps, STEP), np.array([task.activity.start for task, _ in projected]))

    def alone(self, id: str) -> tuple[Array, Rules, Array]:
        """One machine's record as it will be when it is free, the shop's rules, and its unstarted operations."""
        layout, machine = self.__shop.belief, self._process(id)
        row = layout.arrays.machines[machine.index : machine.index + 1].copy()
        row["ready"], wear = self._when_free(machine)
        row["on"] = machine.status != "off"
        for field in ("age", "hazard", "held", "pm_anchor"):
            row[field] = getattr(wear, field)
        steps = [layout.step(task, task.activity.start, task.operation) for task in machine.queue if task.job >= 0]
        return row, layout.rules, np.array(steps, STEP)

    def _states(self) -> list[tuple[float, Wearing]]:
        return [self._when_free(machine) for machine in self.__shop.machines]

    def _projected(self, states: list[tuple[float, Wearing]]) -> Iterator[tuple[Task, float]]:
        """Each unstarted task with its start if nothing else fails, after all that it waits for."""
        shop, free = self.__shop, [time for time, _ in states]
        job_ready, upcoming = self._job_states(states)
        queues = [machine.queue.copy() for machine in shop.machines]
        movable = list(range(len(queues)))
        while movable:
            k = movable.pop()
            while queues[k] and ((task := queues[k][0]).job < 0 or upcoming[task.job] == task.operation):
                start = max(task.activity.start, free[k], job_ready[task.job] if task.job >= 0 else 0.0)
                yield task, start
                free[k] = start + shop.belief.duration(queues[k].popleft())
                if task.job >= 0:
                    job_ready[task.job] = free[k]
                    upcoming[task.job] += 1
                    if successor := shop.assigned.get(task.operation + 1):
                        movable.append(successor.machine)

    def _process(self, id: str) -> MachineProcess:
        return self.__shop.machines[self.scenario.machine_index[id]]

    def _wear_now(self, machine: MachineProcess) -> Wearing:
        assert machine.belief
        wear = copy.copy(machine.belief)
        if machine.status in ("idle", "working"):
            wear.run(self.now - machine.clock, wear.held if machine.task else wear.idle_multiplier)
        return wear

    def _when_free(self, machine: MachineProcess) -> tuple[float, Wearing]:
        layout, wear, now = self.__shop.belief, self._wear_now(machine), self.now
        row = layout.machines[machine.index]
        free, worked = now, machine.worked
        if machine.status == "waiting_for_repair":
            free += row["repair_time"]
        elif machine.status in ("repair", "pm"):
            free = max(now, machine.clock + row[f"{machine.status}_time"])
        elif machine.status == "working":
            worked += now - machine.clock
        if machine.task:
            left = max(0.0, layout.times[machine.task.option] - worked)
            wear.run(left, wear.held)
            free += left
        return free, wear

    def _job_states(self, states: list[tuple[float, Wearing]]) -> tuple[list[float], list[int]]:
        """When each job's started work will be done, and its first unstarted operation."""
        shop = self.__shop
        job_ready, upcoming = list(shop.job_ready), list(shop.upcoming)
        for machine in shop.machines:
            if machine.task:
                job_ready[machine.task.job] = states[machine.index][0]
                upcoming[machine.task.job] += 1
        return job_ready, upcoming
