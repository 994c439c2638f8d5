"""What a policy may know of the running shop: what can be observed, read through the planner's model."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenarios.hours import TOLERANCE, Hours
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import Progress, Slot
from sim.arrays import Array, Rules, ShopArrays, rest_of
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
    family: str | None = None  # that of its last operation or changeover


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
        free_at, family = self._when_free(machine)[0], self._family(machine)[0]
        return MachineView(id, machine.status, wear.age, wear.hazard, int(totals.failures), totals.pms, free_at, family)

    def hours(self, id: str) -> Hours:
        """When a machine works."""
        return self._process(id).hours

    def maintenance_hours(self, id: str) -> Hours:
        """When a machine's repairs and PMs go on."""
        return self._process(id).fitters

    def queue(self, id: str) -> tuple[Activity, ...]:
        """A machine's unstarted activities, in order, with their starts as planned."""
        return tuple(task.activity for task in self._process(id).queue)

    def pending(self) -> Plan:
        """All unstarted activities, with the starts that they will have if nothing else fails.

        It is a feasible argument for `Replan`.
        """
        return Plan(replace(slot.task.activity, start=slot.start) for slot in self._projected(self._states()))

    def remainder(self) -> Remainder:
        """The unstarted rest of the shop and of the plan, in the form that the bundled planners take."""
        shop, layout, states = self.__shop, self.__shop.belief, self._states()
        machines, jobs = layout.arrays.machines.copy(), layout.arrays.jobs
        machines["ready"] = [time for time, _ in states]
        for field in ("age", "hazard", "held", "pm_anchor", "repair_anchor"):
            machines[field] = [getattr(wear, field) for _, wear in states]
        machines["load"] = [machine.totals.workload for machine in shop.machines]
        machines["on"] = [machine.status != "off" for machine in shop.machines]
        progress = self._progress(states)
        self._set_families(machines, shop.machines)
        rest = rest_of(layout.arrays, machines, np.array(progress.ends), np.array(progress.upcoming) - jobs["first"])
        dropped = (jobs["stop"] - rest.jobs["stop"]).tolist()
        projected = sorted(self._projected(states), key=lambda slot: slot.start)
        steps = [
            layout.step(task, start, task.operation - dropped[task.job] if task.job >= 0 else -1)
            for task, _, start, _ in projected
        ]
        return Remainder(rest, np.array(steps, STEP), np.array([slot.task.activity.start for slot in projected]))

    def alone(self, id: str) -> tuple[Array, Rules, Array]:
        """One machine's record as it will be when it is free, the shop's rules, and its unstarted operations."""
        layout, machine = self.__shop.belief, self._process(id)
        row = layout.arrays.machines[machine.index : machine.index + 1].copy()
        row["ready"], wear = self._when_free(machine)
        row["on"] = machine.status != "off"
        for field in ("age", "hazard", "held", "pm_anchor"):
            row[field] = getattr(wear, field)
        self._set_families(row, [machine])
        steps = [layout.step(task, task.activity.start, task.operation) for task in machine.queue if task.job >= 0]
        return row, layout.rules, np.array(steps, STEP)

    def _family(self, machine: MachineProcess) -> tuple[str | None, bool]:
        """What a machine is set up for once it is free, and whether it has only just changed over."""
        shop, k = self.__shop, machine.index
        if machine.task:
            return shop.belief.families[machine.task.operation], False
        return shop.progress.families[k], shop.progress.fresh[k]

    def _set_families(self, rows: Array, machines: list[MachineProcess]) -> None:
        if (layout := self.__shop.belief).rules.plant:
            states = [(*layout.numbering.state(family), fresh) for family, fresh in map(self._family, machines)]
            rows[["family", "old", "fresh"]] = states

    def _states(self) -> list[tuple[float, Wearing]]:
        return [self._when_free(machine) for machine in self.__shop.machines]

    def _projected(self, states: list[tuple[float, Wearing]]) -> Iterator[Slot]:
        """Each unstarted task with its start if nothing else fails, after all that it waits for."""
        queues = [machine.queue.copy() for machine in self.__shop.machines]
        return self._progress(states).run(queues, [time for time, _ in states], self.__shop.assigned)

    def _process(self, id: str) -> MachineProcess:
        return self.__shop.machines[self.scenario.machine_index[id]]

    def _wear_now(self, machine: MachineProcess) -> Wearing:
        assert machine.belief
        wear = copy.copy(machine.belief)
        if machine.status in ("idle", "working"):
            time = machine.hours.open_time(machine.clock, self.now)
            wear.run(time, wear.held if machine.task else wear.idle_multiplier)
        return wear

    def _when_free(self, machine: MachineProcess) -> tuple[float, Wearing]:
        layout, wear, now = self.__shop.belief, self._wear_now(machine), self.now
        hours, fitters, row = machine.hours, machine.fitters, layout.machines[machine.index]
        free, worked = max(now, row["ready"]), machine.worked
        if machine.status == "waiting_for_repair":
            free = fitters.end(now, row["repair_time"])
        elif machine.status in ("repair", "pm"):
            free = max(now, fitters.end(machine.clock, row[f"{machine.status}_time"]))
        elif machine.status == "working":
            worked += hours.open_time(machine.clock, now)
        elif machine.changing:
            task, old = machine.changing
            setup = layout.changeovers.between(task.activity.machine, old, layout.families[task.operation])
            free = max(now, hours.end(machine.clock, setup.time if setup else 0.0))
        if machine.task:
            left = max(0.0, layout.duration(machine.task) - worked)
            wear.run(left, wear.held)
            free = hours.end(free, left) if left > TOLERANCE or machine.status != "working" else free + left
        return free, wear

    def _progress(self, states: list[tuple[float, Wearing]]) -> Progress:
        """The jobs' progress once the work in hand is done."""
        shop, progress = self.__shop, self.__shop.progress.copy(self.__shop.belief)
        for machine, (free, _) in zip(shop.machines, states, strict=True):
            if machine.task:
                progress.finish(machine.task, free)
        return progress
