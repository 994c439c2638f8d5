"""Stands between a policy and the shop: tells it of events, checks its answers and carries them out."""

import copy
import math
import operator
from numbers import Real
from typing import Any

from scenarios.errors import InputError, Problem, suggest
from scenarios.feasibility import violations
from scenarios.plan import Activity, Plan, execution_order
from scenarios.timing import Task
from sim.engines.simpy.calls import call_for, named_components
from sim.engines.simpy.floor import Floor
from sim.engines.simpy.resequence import Resequence
from sim.engines.simpy.station import Station
from sim.engines.simpy.view import ShopView
from sim.protocol.agents import Sight, first_allowed
from sim.protocol.policy import (
    AddInspection,
    AddPM,
    DropPM,
    Event,
    PolicyError,
    Replan,
    Waiting,
    describe,
    dispatches,
    events_of,
)

# A policy that answers each PM with another would never let the run end.
MOST_CHANGES_BETWEEN_OPERATIONS = 10_000


class Supervisor:
    """Serves one replication, with a copy of the policy that no other replication shares."""

    def __init__(self, name: str, policy: Any, replication: int) -> None:
        self.name, self.replication = name, replication
        self.events = events_of(policy)
        self.policy = copy.deepcopy(policy)
        self.routes, self._maintains = hasattr(policy, "choose_machine"), hasattr(policy, "choose_pm")
        self._dispatches = dispatches(policy)
        self._view: ShopView | None = None
        self._progress, self._changes = 0, 0

    def consult(self, shop: Floor, event: Event) -> None:
        answer = self._call(shop, "on_event", event)
        if answer is None:
            return
        for action in answer if isinstance(answer, list | tuple) else [answer]:
            self._check_progress(shop)
            if isinstance(action, AddPM | AddInspection):
                self._add(shop, action).stir()
            elif self._dispatches:
                raise self._error(shop, f"it answered {action!r:.80}, but has no plan to change; use choose_pm for PMs")
            elif isinstance(action, DropPM):
                self._drop_pm(shop, action)
            elif isinstance(action, Replan):
                if isinstance(action, Resequence) and (tasks := action.tasks(shop)) is not None:
                    _queue(shop, tasks)
                else:
                    self._adopt(shop, action.plan)
                shop.replans += 1
                shop.note(shop.machines[shop.belief.scenario.machine_index.get(event.machine, 0)], "replan")
            else:
                raise self._error(
                    shop, f"it answered {action!r:.80}; answer AddPM, DropPM, Replan, AddInspection or None"
                )

    def replan(self, shop: Floor) -> list[Task]:
        """Have all unstarted work planned anew, and return it in execution order."""
        return self._adopt(shop, self._call(shop, "replan"), anew=True)

    def choose(self, shop: Floor, question: str, options: list[Waiting]) -> int:
        """The place in `options` of the policy's choice."""
        answer = self._call(shop, question, tuple(options))
        if not isinstance(answer, Waiting) or answer not in options:
            raise self._error(shop, f"{question} answered {answer!r:.80}; answer one of those that it is given")
        return options.index(answer)

    def action(self, shop: Floor, sight: Sight) -> int:
        """An agent's, or the first that is allowed in place of one that is not."""
        try:
            action = operator.index(self.policy.act(sight.observation()))
        except (Exception, SystemExit) as error:
            raise self._error(shop, f"it raised {describe(error)}") from error
        if not 0 <= action < len(sight.mask):
            raise self._error(shop, f"its action is {action}, and must be from 0 to {len(sight.mask) - 1}")
        return action if sight.mask[action] else first_allowed(sight)

    def pm_time(self, shop: Floor, machine: Station, waiting: list[Waiting]) -> float:
        """From when the policy wants a PM on a free machine. One that is off is asked about only if it has work."""
        if not self._maintains or (machine.status == "off" and not machine.upcoming()):
            return math.inf
        answer = self._call(shop, "choose_pm", machine.id, tuple(waiting))
        if isinstance(answer, AddPM | AddInspection):
            if (other := self._add(shop, answer)) is not machine:
                other.stir()
            return math.inf
        if answer is not None and (isinstance(answer, bool) or not isinstance(answer, Real) or answer != answer):
            raise self._error(shop, f"choose_pm answered {answer!r:.80}; answer a time, such as shop.now, or None")
        return float(answer) if answer is not None and machine.takes_pm else math.inf

    def _call(self, shop: Floor, method: str, *arguments: Any) -> Any:
        self._view = self._view or ShopView(shop)
        try:
            return getattr(self.policy, method)(*arguments, self._view)
        except (Exception, SystemExit) as error:
            if method == "replan" and isinstance(error, InputError | PolicyError):
                raise
            raise self._error(shop, f"it raised {describe(error)}") from error

    def _add(self, shop: Floor, action: AddPM | AddInspection) -> Station:
        """A PM joins the machine's plan, if it has one. Anything else falls due by itself. Returns the machine."""
        machine, what = self._machine(shop, action.machine), "a PM" if isinstance(action, AddPM) else "an inspection"
        if not (isinstance(action.start, Real) and math.isfinite(action.start)):
            raise self._error(shop, f"it added {what} that starts at {action.start!r:.80}; give a finite time")
        try:
            names = named_components(shop.belief.scenario, action)
        except ValueError as error:
            raise self._error(shop, f"it added {what} of {action.machine}, but {error}") from None
        start = max(float(action.start), shop.now)
        if isinstance(action, AddPM) and shop.follows_plan:
            pm = shop.layout.task(Activity(action.machine, start, components=names if action.components else ()))
            machine.queue.insert(int(bool(machine.queue) and _in_hand(shop, machine.queue[0])), pm)
        else:
            call_for(machine, action, names, start)
        return machine

    def _drop_pm(self, shop: Floor, action: DropPM) -> None:
        machine = self._machine(shop, action.machine)
        pm = next((task for task in machine.queue if task.is_pm), None)
        if pm is None:
            raise self._error(shop, f"it dropped a PM of {action.machine}, which has none left")
        machine.queue.remove(pm)
        machine.wake()

    def _adopt(self, shop: Floor, plan: Plan, anew: bool = False) -> list[Task]:
        if not isinstance(plan, Plan) or not all(isinstance(activity, Activity) for activity in plan):
            raise self._error(shop, "Replan takes a Plan of Activity objects")
        if problems := self._faults(shop, plan):
            raise self._error(shop, "its new plan is infeasible. " + " ".join(map(str, problems[:5])))
        order = execution_order(shop.belief.scenario, plan)
        tasks = [shop.layout.task(activity, step if anew else -1) for step, activity in enumerate(order)]
        if not anew:
            tasks = [
                task._replace(step=shop.assigned[task.operation].step) if not task.is_pm else task for task in tasks
            ]
        _queue(shop, tasks)
        return tasks

    def _faults(self, shop: Floor, plan: Plan) -> list[Problem]:
        try:
            problems = violations(shop.belief.scenario, plan, shop.started(), shop.belief)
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

    def _machine(self, shop: Floor, id: str) -> Station:
        known = shop.belief.scenario.machine_index
        if not isinstance(id, str) or id not in known:
            raise self._error(shop, f"it named the unknown machine {id!r:.80}. {suggest(str(id), known)}")
        return shop.machines[known[id]]

    def _check_progress(self, shop: Floor) -> None:
        progress = sum(shop.progress.upcoming)
        self._changes = self._changes + 1 if progress == self._progress else 0
        self._progress = progress
        if self._changes > MOST_CHANGES_BETWEEN_OPERATIONS:
            raise self._error(shop, f"it changed the plan {self._changes:,} times while no operation ended")

    def _error(self, shop: Floor, what: str) -> PolicyError:
        return PolicyError(f"policy {self.name}, replication {self.replication}, time {shop.now:.6g}: {what}")


def _in_hand(shop: Floor, task: Task) -> bool:
    return not task.is_pm and shop.layout.operations[task.operation].in_hand


def _queue(shop: Floor, tasks: list[Task]) -> None:
    """Replace all unstarted work. Work in hand that waits for its machine to be ready stays first there."""
    held = {m.queue[0].operation: m.queue[0] for m in shop.machines if m.queue and _in_hand(shop, m.queue[0])}
    first = [task._replace(activity=held[task.operation].activity) for task in tasks if task.operation in held]
    for machine in shop.machines:
        machine.queue.clear()
        machine.wake()
    for task in [*first, *(task for task in tasks if task.operation not in held)]:
        if not task.is_pm:
            shop.assigned[task.operation] = task
        shop.machines[task.machine].queue.append(task)
