"""What a policy may know of the running shop: what can be observed, read through the planner's model."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.arrays import ShopArrays, rest_of
from sim.machine import MachineProcess, Status
from sim.streams import stream
from sim.wear import Wearing

if TYPE_CHECKING:
    from sim.shop import Shop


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
        luck = self.__shop.luck
        return np.random.default_rng(stream(luck.key, "policy", luck.replication))

    def machine(self, id: str) -> MachineView:
        machine = self._process(id)
        wear, totals = self._wear_now(machine), machine.totals
        free_at = self._when_free(machine)[0]
        return MachineView(
            id, machine.status, wear.age, wear.hazard, int(totals.failures), totals.pms, free_at
        )

    def queue(self, id: str) -> tuple[Activity, ...]:
        """A machine's unstarted activities, in order, with their starts as planned."""
        return tuple(task.activity for task in self._process(id).queue)

    def pending(self) -> Plan:
        """All unstarted activities, with the starts that they will have if nothing else fails.

        It is a feasible argument for `Replan`.
        """
        shop, layout = self.__shop, self.__shop.belief
        free = [self._when_free(machine)[0] for machine in shop.machines]
        job_ready, upcoming = self._job_states(free)
        queues = [machine.queue.copy() for machine in shop.machines]
        activities, movable = [], list(range(len(queues)))
        while movable:
            k = movable.pop()
            while queues[k] and ((task := queues[k][0]).job < 0 or upcoming[task.job] == task.operation):
                start = max(task.activity.start, free[k], job_ready[task.job] if task.job >= 0 else 0.0)
                activities.append(
                    task.activity if start == task.activity.start else replace(task.activity, start=start)
                )
                free[k] = start + layout.duration(queues[k].popleft())
                if task.job >= 0:
                    job_ready[task.job] = free[k]
                    upcoming[task.job] += 1
                    if successor := shop.assigned.get(task.operation + 1):
                        movable.append(successor.machine)
        return Plan(activities)

    def wear(self, id: str) -> Wearing:
        """A copy of a machine's wear as it will be when the machine is free, to try futures on."""
        return self._when_free(self._process(id))[1]

    def rest(self) -> ShopArrays:
        """The unstarted rest of the shop, in the form that the bundled planners take."""
        shop = self.__shop
        whole = shop.belief.arrays
        states = [self._when_free(machine) for machine in shop.machines]
        machines = whole.machines.copy()
        machines["ready"] = free = [time for time, _ in states]
        for field in ("age", "held", "pm_anchor", "repair_anchor"):
            machines[field] = [getattr(wear, field) for _, wear in states]
        machines["load"] = [machine.totals.workload for machine in shop.machines]
        machines["on"] = [machine.status != "off" for machine in shop.machines]
        job_ready, upcoming = self._job_states(free)
        return rest_of(whole, machines, np.array(job_ready), np.array(upcoming) - whole.jobs["first"])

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

    def _job_states(self, free: list[float]) -> tuple[list[float], list[int]]:
        """When each job's started work will be done, and its first unstarted operation."""
        shop = self.__shop
        job_ready, upcoming = list(shop.job_ready), list(shop.upcoming)
        for machine in shop.machines:
            if machine.task:
                job_ready[machine.task.job] = free[machine.index]
                upcoming[machine.task.job] += 1
        return job_ready, upcoming
