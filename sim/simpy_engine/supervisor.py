"""Stands between a policy and the shop: tells it of events, checks its answers and carries them out."""

import copy
import math
from numbers import Real
from typing import TYPE_CHECKING, Any

from scenarios.errors import Problem, suggest
from scenarios.feasibility import violations
from scenarios.plan import Activity, Plan, execution_order
from scenarios.timing import Task
from sim.policy import AddPM, DropPM, Event, EventKind, PolicyError, Replan, describe, events_of
from sim.simpy_engine.machine import MachineProcess
from sim.simpy_engine.view import ShopView

if TYPE_CHECKING:
    from sim.simpy_engine.shop import Shop

# A policy that answers each PM with another would never let the run end.
MOST_CHANGES_BETWEEN_OPERATIONS = 10_000


class Supervisor:
    """Serves one replication, with a copy of the policy that no other replication shares."""

    def __init__(self, name: str, policy: Any, replication: int) -> None:
        self.name, self.replication = name, replication
        self.events = events_of(policy)
        self.policy = copy.deepcopy(policy)
        self._view: ShopView | None = None
        self._progress, self._changes = 0, 0

    def consult(self, shop: "Shop", kind: EventKind, machine: MachineProcess, task: Task | None) -> None:
        self._view = self._view or ShopView(shop)
        what = (task.activity.job, task.activity.operation) if task else ()
        event = Event(kind, shop.now, shop.belief.scenario.machines[machine.index].id, *what)
        try:
            answer = self.policy.on_event(event, self._view)
        except (Exception, SystemExit) as error:
            raise self._error(shop, f"it raised {describe(error)}") from error
        if answer is None:
            return
        for action in answer if isinstance(answer, list | tuple) else [answer]:
            self._check_progress(shop)
            if isinstance(action, AddPM):
                self._add_pm(shop, action)
            elif isinstance(action, DropPM):
                self._drop_pm(shop, action)
            elif isinstance(action, Replan):
                self._replan(shop, action.plan)
                shop.note(machine, "replan")
            else:
                raise self._error(shop, f"it answered {action!r:.80}; answer AddPM, DropPM, Replan or None")

    def _add_pm(self, shop: "Shop", action: AddPM) -> None:
        machine = self._machine(shop, action.machine)
        if not (isinstance(action.start, Real) and math.isfinite(action.start)):
            raise self._error(shop, f"it added a PM that starts at {action.start!r:.80}; give a finite time")
        machine.queue.appendleft(shop.layout.task(Activity(action.machine, max(float(action.start), shop.now))))
        machine.wake()

    def _drop_pm(self, shop: "Shop", action: DropPM) -> None:
        machine = self._machine(shop, action.machine)
        pm = next((task for task in machine.queue if task.job < 0), None)
        if pm is None:
            raise self._error(shop, f"it dropped a PM of {action.machine}, which has none left")
        machine.queue.remove(pm)
        machine.wake()

    def _replan(self, shop: "Shop", plan: Plan) -> None:
        if not isinstance(plan, Plan) or not all(isinstance(activity, Activity) for activity in plan):
            raise self._error(shop, "Replan takes a Plan of Activity objects")
        if problems := self._faults(shop, plan):
            raise self._error(shop, "its new plan is infeasible. " + " ".join(map(str, problems[:5])))
        tasks = [shop.layout.task(activity) for activity in execution_order(shop.belief.scenario, plan)]
        for machine in shop.machines:
            machine.queue.clear()
            machine.wake()
        for task in tasks:
            if task.job >= 0:
                task = shop.assigned[task.operation] = task._replace(step=shop.assigned[task.operation].step)
            shop.machines[task.machine].queue.append(task)
        shop.replans += 1

    def _faults(self, shop: "Shop", plan: Plan) -> list[Problem]:
        unstarted = {task.operation for machine in shop.machines for task in machine.queue}
        started = {
            (task.activity.job or "", task.activity.operation or 0)
            for task in shop.prepared
            if task.operation not in unstarted
        }
        try:
            problems = violations(shop.belief.scenario, plan, started, shop.belief)
        except TypeError as error:
            return [Problem("an activity", f"a field has the wrong type ({error})")]
        return problems or [
            Problem(
                f"{activity.described(shop.belief.scenario)} on {activity.machine} at {activity.start:g}",
                "that is in the past",
            )
            for activity in plan
            if activity.start < shop.now - 1e-6
        ]

    def _machine(self, shop: "Shop", id: str) -> MachineProcess:
        known = shop.belief.scenario.machine_index
        if not isinstance(id, str) or id not in known:
            raise self._error(shop, f"it named the unknown machine {id!r:.80}. {suggest(str(id), known)}")
        return shop.machines[known[id]]

    def _check_progress(self, shop: "Shop") -> None:
        progress = sum(shop.progress.upcoming)
        self._changes = self._changes + 1 if progress == self._progress else 0
        self._progress = progress
        if self._changes > MOST_CHANGES_BETWEEN_OPERATIONS:
            raise self._error(shop, f"it changed the plan {self._changes:,} times while no operation ended")

    def _error(self, shop: "Shop", what: str) -> PolicyError:
        return PolicyError(f"policy {self.name}, replication {self.replication}, time {shop.now:.6g}: {what}")
