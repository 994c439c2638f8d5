"""The bundled policies' form of `Replan`, which the shop checks and adopts without making a `Plan` of it."""

from functools import cached_property

import numpy as np

from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import Task
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import NO_OPERATION, is_pm, to_plan
from sim.engines.simpy.floor import Floor
from sim.protocol.policy import Replan
from sim.timing.projection import projected

ROUNDING = 1e-7


class Resequence(Replan):
    """`steps` are those of `rest`, which is the `shop` of the view's remainder."""

    def __init__(self, scenario: Scenario, rest: ShopArrays, steps: Array) -> None:
        self.scenario, self.rest, self.steps = scenario, rest, steps

    @cached_property
    def plan(self) -> Plan:
        return to_plan(self.scenario, self.rest, self.steps)

    def tasks(self, shop: Floor) -> list[Task] | None:
        """Machine by machine. None unless they are just the unstarted work, and each can start as planned."""
        steps = self.steps[np.argsort(self.steps["machine"], kind="stable")]
        if not self._fits(shop, steps):
            return None
        machines, jobs = shop.belief.scenario.machines, shop.belief.scenario.jobs
        keys, tasks = self.rest.operations["key"].tolist(), []
        for k, row, start, _, _ in steps.tolist():
            if row == NO_OPERATION:
                tasks.append(Task(Activity(machines[k].id, start), k, -1, -1, -1))
                continue
            task = shop.assigned[keys[row]]
            if task.machine != k or task.activity.start != start:
                activity = Activity(machines[k].id, start, jobs[task.job].id, task.activity.operation)
                task = Task(activity, k, task.job, task.operation, task.step)
            tasks.append(task)
        return tasks

    def _fits(self, shop: Floor, steps: Array) -> bool:
        rest, unstarted = self.rest, {task.operation for machine in shop.machines for task in machine.queue} - {-1}
        if self.scenario is not shop.scenario or set(rest.operations["key"].tolist()) != unstarted:
            return False
        known = (
            (steps["machine"] >= 0) & (steps["machine"] < len(rest.machines)) & (steps["operation"] < len(unstarted))
        )
        if not known.all() or np.count_nonzero(~is_pm(steps)) != len(unstarted):
            return False
        timed, order = projected(rest, steps)
        starts = steps["start"] + ROUNDING
        return len(order) == len(steps) and bool(((timed["start"] <= starts) & (shop.now <= starts)).all())
