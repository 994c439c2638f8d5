"""What a policy may know of the running shop: what can be observed, read through the planner's model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenarios.hours import TOLERANCE, Hours
from scenarios.plan import Activity, Plan
from scenarios.shop import MachineState, Scenario
from scenarios.timing import Progress, Slot
from sim.arrays.shop import Array, Rules, ShopArrays, rest_of, set_wear
from sim.arrays.steps import STEP
from sim.engines.simpy.floor import Floor
from sim.engines.simpy.station import Station, Status
from sim.protocol.dispatching import TIED_BY
from sim.protocol.standing import Standing
from sim.random.streams import stream
from sim.timing.projection import projected
from sim.wear.machine import Wearing
from sim.wear.records import WAITING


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
    age_after_pm: float = 0.0  # what its last PM left
    last_pm: float | None = None  # when that began
    conditions: float = 1.0  # the hazard's multiplier, averaged over its ageing up to the end of its last operation
    queued: float = 0.0  # the nominal work that waits for it


@dataclass(frozen=True)
class ComponentView:
    """A component now. A machine that lists none has one, with the machine's id."""

    id: str
    age: float
    hazard: float  # accumulated since its last PM
    failures: int
    found: bool  # an inspection has called for its PM, which is still to be done
    reading: float | None  # the last one since it was renewed
    age_at_reading: float | None
    awaits_spare: bool


class Remainder(NamedTuple):
    shop: ShopArrays
    steps: Array  # with the starts that they will have if nothing else fails
    planned: Array  # each step's start as planned


class ShopView:
    """A live, read-only view. It shows no threshold, level, flaw, drawn duration or frailty."""

    def __init__(self, shop: Floor) -> None:
        self.__shop = shop

    @property
    def now(self) -> float:
        return self.__shop.now

    @property
    def scenario(self) -> Scenario:
        """The shop as the planner believes it to be. Where work arrives, it has only known jobs that are still open."""
        return self.__shop.scenario

    @property
    def until(self) -> float | None:
        """On a rolling horizon with more work to come: when the shop will be planned again at the latest."""
        return self.__shop.until

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers for the policy's own use: fixed by seed and replication, unrelated to failures."""
        draws = self.__shop.draws
        return np.random.default_rng(stream(draws.key, "policy", draws.replication))

    def machine(self, id: str) -> MachineView:
        shop, machine = self.__shop, self._process(id)
        wear, totals, last_pm = self._wear(machine), machine.totals, machine.last_pm
        free, family = machine.free_at(shop.now, shop.belief)[0], shop.family(machine)
        released = wear.age, wear.hazard, int(totals.failures), totals.pms, free, family
        more = wear.pm_anchor, None if last_pm < 0 else last_pm, machine.conditions, machine.queued
        return MachineView(id, machine.status, *released, *more)

    def components(self, id: str) -> tuple[ComponentView, ...]:
        """What is known of each of a machine's components."""
        machine, views = self._process(id), []
        wear, truths = self._wear(machine), self.__shop.equipment.truth.components[machine.truth.first :]
        for name, known, hazard, true in zip(wear.names, wear.components, wear.hazards, truths, strict=False):
            reading, read_at = (None, None) if math.isnan(known.reading) else (known.reading, known.age_at_reading)
            seen = known.age, hazard, true.failures, bool(known.found)
            views.append(ComponentView(name, *seen, reading, read_at, true.need == WAITING))
        return tuple(views)

    def spares(self, name: str) -> int:
        """How many of a spare are on the shelf."""
        equipment = self.__shop.equipment
        shelf = equipment.shelves[list(self.scenario.spares).index(name)]
        arrivals = equipment.deliveries[shelf.first : shelf.first + shelf.count]
        return max(0, sum(time <= self.now + TOLERANCE for time in arrivals) - shelf.waiting)

    def hazard_ahead(self, id: str, time: float, multiplier: float) -> float:
        """The failures that a machine's laws expect in `time` under `multiplier`, after the work that waits for it."""
        machine = self._process(id)
        return self._wear(machine).hazard_ahead(machine.queued, time, multiplier)

    def time_of_age(self, id: str, age: float) -> float:
        """When a machine would reach `age` if it stood idle from now. Now if it has, and infinite if it never would."""
        wear = self._wear(machine := self._process(id))
        if wear.age + TOLERANCE >= age:
            return self.now
        return self._after_idling(machine, wear.time_to_age(age, wear.idle_multiplier))

    def time_of_hazard(self, id: str, hazard: float) -> float:
        """The same for the hazard accumulated since its last PM."""
        wear = self._wear(machine := self._process(id))
        if wear.hazard * (1 + TIED_BY) >= hazard:
            return self.now
        multiplier = wear.idle_multiplier
        return self._after_idling(machine, wear.time_to(hazard - wear.hazard, multiplier) if multiplier else math.inf)

    def _after_idling(self, machine: Station, time: float) -> float:
        return math.inf if time == math.inf or machine.status == "off" else machine.hours.end(self.now, time)

    def hours(self, id: str) -> Hours:
        """When a machine works."""
        return self._process(id).hours

    def maintenance_hours(self, id: str) -> Hours:
        """When a machine's repairs and PMs go on."""
        return self._process(id).fitters

    def queue(self, id: str) -> tuple[Activity, ...]:
        """A machine's unstarted activities, in order, with their starts as planned.

        Under dispatching, they are the operations that wait for it, with the times when they came.
        """
        return self._process(id).upcoming()

    def pending(self) -> Plan:
        """All unstarted activities, with the starts that they will have if nothing else fails.

        It is a feasible argument for `Replan`.
        """
        return Plan(replace(slot.task.activity, start=slot.start) for slot in self._projected(self._states()))

    def remainder(self) -> Remainder:
        """The unstarted rest of the shop and of the plan, in the form that the bundled planners take."""
        shop, layout, states = self.__shop, self.__shop.belief, self._states()
        machines, jobs = layout.planning_arrays.machines.copy(), layout.arrays.jobs
        machines["ready"] = [time for time, _ in states]
        set_wear(machines, layout.scenario, layout.scenario.machines, [wear for _, wear in states])
        machines["crew_until"] = machines["ready"] * [self._holds_crew(machine) for machine in shop.machines]
        machines["load"] = [machine.totals.workload for machine in shop.machines]
        machines["on"] = [self._is_on(machine) for machine in shop.machines]
        progress = self._progress(states)
        self._set_families(machines, shop.machines)
        rest = rest_of(layout.arrays, machines, np.array(progress.ends), np.array(progress.upcoming) - jobs["first"])
        tasks = [task for machine in shop.machines for task in machine.queue]
        rows = np.full(len(layout.operations) + 1, -1)  # The last entry stands for the PMs.
        rows[rest.operations["key"]] = np.arange(len(rest.operations))
        queued = np.empty(len(tasks), STEP)
        queued["machine"], queued["operation"] = (
            [task.machine for task in tasks],
            rows[[task.operation for task in tasks]],
        )
        queued["start"] = [task.activity.start for task in tasks]
        steps, order = projected(rest, queued)
        return Remainder(rest, steps[order], queued["start"][order])

    def standing(self) -> Standing:
        """The unstarted rest of the shop, as an ordinary scenario."""
        shop, layout, states = self.__shop, self.__shop.belief, self._states()
        progress, scenario, machines = self._progress(states), layout.scenario, []
        for given, machine, (free, wear) in zip(scenario.machines, shop.machines, states, strict=True):
            family, fresh = self._family(machine)
            state = MachineState(self._is_on(machine), workload=machine.totals.workload, changed_over=fresh)
            state = replace(state, holds_crew=self._holds_crew(machine))
            machines.append(wear.applied_to(replace(given, ready=free, family=family, state=state)))
        started = [at - first for at, first in zip(progress.upcoming, layout.first_operations, strict=True)]
        left = {job.id: count for job, count in zip(scenario.jobs, started, strict=True) if count < len(job.operations)}
        jobs = []
        for id, count in left.items():
            job, at = scenario.job(id), progress.upcoming[row := scenario.job_index[id]]
            ended = [progress.ends[j] + lag for j, lag in layout.links.get(at, ()) if scenario.jobs[j].id not in left]
            route = job.operations[count:]
            if count and not job.family and scenario.changeovers:
                route = tuple(replace(op, family=job.family_of(n)) for n, op in enumerate(route, count + 1))
            release = max([progress.ends[row] + layout.lags[at], *ended])
            after = tuple(other for other in job.after if other in left)
            jobs.append(replace(job, operations=route, release=release, known=0.0, after=after))
        return Standing(replace(scenario, machines=tuple(machines), jobs=tuple(jobs)), left)

    def alone(self, id: str) -> tuple[Array, Rules, Array]:
        """One machine's record as it will be when it is free, the shop's rules, and its unstarted operations."""
        layout, machine = self._planned().belief, self._process(id)
        row = layout.planning_arrays.machines[machine.index : machine.index + 1].copy()
        row["ready"], wear = self._when_free(machine)
        row["on"] = self._is_on(machine)
        set_wear(row, layout.scenario, [layout.scenario.machine(id)], [wear])
        self._set_families(row, [machine])
        steps = [layout.step(task, task.activity.start, task.operation) for task in machine.queue if not task.is_pm]
        return row, layout.rules, np.array(steps, STEP)

    def _family(self, machine: Station) -> tuple[str | None, bool]:
        """What a machine is set up for once it is free, and whether it has only just changed over."""
        return self.__shop.family(machine), not machine.task and self.__shop.progress.fresh[machine.index]

    def _is_on(self, machine: Station) -> bool:
        """Whether it will idle once it is free."""
        waits_to_come_on = machine.row["on"] and machine.clock <= machine.row["ready"]
        return machine.status != "off" or self.__shop.stays_on or bool(waits_to_come_on)

    def _holds_crew(self, machine: Station) -> bool:
        """Whether it keeps one of a limited number of crews until it is free."""
        is_seen_to = machine.status == "pm" or (machine.status == "repair" and not machine.task)
        return is_seen_to and bool(self.__shop.belief.rules.crews)

    def _set_families(self, rows: Array, machines: Sequence[Station]) -> None:
        if (layout := self.__shop.belief).rules.plant:
            states = [(*layout.numbering.state(family), fresh) for family, fresh in map(self._family, machines)]
            rows[["family", "old", "fresh"]] = states

    def _states(self) -> list[tuple[float, Wearing]]:
        return [self._when_free(machine) for machine in self._planned().machines]

    def _projected(self, states: list[tuple[float, Wearing]]) -> Iterator[Slot]:
        """Each unstarted task with its start if nothing else fails, after all that it waits for."""
        queues = [machine.queue.copy() for machine in self.__shop.machines]
        return self._progress(states).run(queues, [time for time, _ in states], self.__shop.assigned)

    def _process(self, id: str) -> Station:
        return self.__shop.machines[self.__shop.belief.scenario.machine_index[id]]

    def _when_free(self, machine: Station) -> tuple[float, Wearing]:
        wear, (free, work) = self._wear(machine), machine.free_at(self.now, self.__shop.belief)
        wear.age_by(work, wear.held)
        return free, wear

    def _wear(self, machine: Station) -> Wearing:
        return machine.wear_at(self.now, self.__shop.equipment.known)

    def _planned(self) -> Floor:
        if not self.__shop.follows_plan:
            raise TypeError("a policy that dispatches has no plan to look at")
        return self.__shop

    def _progress(self, states: list[tuple[float, Wearing]]) -> Progress:
        """The jobs' progress once the work in hand is done."""
        shop, progress = self.__shop, self.__shop.progress.copy(self.__shop.belief)
        for machine, (free, _) in zip(shop.machines, states, strict=True):
            if machine.task:
                progress.finish(machine.task, free)
        return progress
