"""The plan against what has happened: what is left of it, and where the shop has departed from it."""

from dataclasses import replace
from math import inf

from scenarios.actuals import ROUNDING, Actual, Done
from scenarios.feasibility import check_activities
from scenarios.plan import Activity, Plan, execution_order
from shopworn.commands.advance.history import History
from shopworn.commands.advance.summary import Departure, DepartureKind


class Sequences:
    """`waiting` holds what has not ended and is not in hand, in the plan's order, as the old scenario counts."""

    def __init__(self, history: History, plan: Plan, source: str) -> None:
        self._history, scenario = history, history.scenario
        plan = _aligned(history, plan)
        check_activities(scenario, plan, source)
        order = sorted(execution_order(scenario, plan), key=lambda activity: round(activity.start, 6))
        self.planned = {(activity.job, activity.operation): activity for activity in order if not activity.pm}
        self.departures: list[Departure] = []
        self.needed_until: dict[str, float] = {}  # by machine: for how long the plan had an activity left for it
        self.next: dict[str, Activity] = {}  # by machine: its next activity, if it has kept to the plan's order
        self._begins = order[0].start if order else 0.0
        queues: dict[str, list[tuple[int, Activity]]] = {id: [] for id in scenario.machine_index}
        for index, activity in enumerate(order):
            queues[activity.machine].append((index, activity))
        left = sorted(entry for id, queue in queues.items() for entry in self._follow(id, queue))
        self.waiting = [activity for _, activity in left]
        for key, rows in history.pieces.items():
            if key in self.planned and (was := self.planned[key].machine) != rows[-1].machine:
                self._departs("machine", rows[-1], f"{history.named(key)} went to {rows[-1].machine}, not {was}")

    def _follow(self, id: str, queue: list[tuple[int, Activity]]) -> list[tuple[int, Activity]]:
        """What is left of one machine's queue."""
        history = self._history
        rows = [history.pieces.get((activity.job or "", activity.operation or 0), []) for _, activity in queue]
        begun = [own[0].start if own else inf for own in rows]
        here = [own[0].start if own and own[0].machine == id else inf for own in rows]
        # For each place: when all operations before it had begun, and when the first after it began on this machine.
        reached, overtaken = [-inf], [inf]
        for (_, activity), time, later in zip(queue, begun, reversed(here), strict=True):
            reached.append(reached[-1] if activity.pm else max(reached[-1], time))
            overtaken.append(min(overtaken[-1], later))
        overtaken = overtaken[-2::-1]
        pms = [place for place, (_, activity) in enumerate(queue) if activity.pm]
        for row in history.rows[id]:
            if row.kind != "pm" or not history.is_new(row) or history.until(row) < self._begins:
                continue
            time, done = row.start + ROUNDING, {task.component for task in row.tasks if self._is_full_pm(id, task)}
            due = [place for place in pms if reached[place] <= time or queue[place][1].start <= time]
            due = [place for place in due if done.intersection(self._covered(queue[place][1]))]
            # Times alone cannot order a PM and an operation that start together, so the plan's order is taken.
            ahead = [place for place in due if max(reached[place], overtaken[place]) >= row.start - ROUNDING]
            if not (found := ahead[:1] or due[-1:]):
                if not self._is_programmed(row):
                    self._departs("extra_pm", row, f"{id} had a PM at {history.when(row.start)} that was not planned")
            elif undone := tuple(each for each in self._covered(queue[found[0]][1]) if each not in done):
                index, pm = queue[found[0]]
                queue[found[0]] = index, replace(pm, components=undone)
            else:
                pms.remove(found[0])
                begun[found[0]] = row.start
        for place in pms:
            if (passed := max(reached[place], overtaken[place])) < inf:
                begun[place], start = passed, queue[place][1].start
                self.departures.append(
                    _departure("skipped_pm", id, None, f"The PM on {id} at {history.when(start)} was skipped")
                )
        left: list[tuple[int, Activity]] = []
        for place, ((index, activity), own) in enumerate(zip(queue, rows, strict=True)):
            if own and own[0].machine == id and overtaken[place] < own[0].start - ROUNDING:
                self._departs("order", own[0], f"{history.described(own[0])} was passed over on {id}, and came later")
            elif begun[place] == inf and not activity.pm and overtaken[place] < inf:
                told = f"{activity.described(history.scenario)} was passed over on {id}"
                self.departures.append(_departure("order", id, activity.job, told))
            if begun[place] == inf:
                if not left and overtaken[place] == inf:
                    self.next[id] = activity
                left.append((index, activity))
            elif own and own[-1].end is not None and own[-1].left:
                left.append((index, replace(activity, machine=own[-1].machine)))
        self.needed_until[id] = inf if any(a.machine == id for _, a in left) else max([self._begins, *begun])
        return left

    def _covered(self, pm: Activity) -> list[str]:
        return [each.id for each in self._history.scenario.covered_by_pm(pm.machine, pm.components)]

    def _is_full_pm(self, machine: str, task: Done) -> bool:
        """A task of the programme that restores a share of its own, such as a clean, is not the PM that a plan has."""
        rows = (row for row in self._history.scenario.programme if row.machine == machine and row.name == task.name)
        return task.is_pm and not (task.name and any(row.restores is not None and row.restores < 1 for row in rows))

    def _is_programmed(self, stop: Actual) -> bool:
        """Whether the programme or an inspection may have called for it."""
        has_programme = any(row.machine == stop.machine for row in self._history.scenario.programme)
        return has_programme or any(not task.is_pm for task in stop.tasks)

    def _departs(self, kind: DepartureKind, row: Actual, told: str) -> None:
        self.departures.append(_departure(kind, row.machine, row.job, told))


def _departure(kind: DepartureKind, machine: str, job: str | None, told: str) -> Departure:
    told = told.replace("operation", "Operation", 1) if told.startswith("operation ") and job else told
    return Departure(kind, machine, job, f"{told}.")


def _aligned(history: History, plan: Plan) -> Plan:
    """A plan counts the operations that its own scenario has left. Where that is an earlier or a later one than ours,
    it is counted anew, back from each job's last operation.
    """
    own: dict[str, list[Activity]] = {}
    for activity in plan.without_pms():
        own.setdefault(activity.job or "", []).append(activity)
    shifts = {}
    for id, activities in own.items():
        job = history.scenario.job(id)
        shift = len(job.operations) - len(activities)
        if not shift or {activity.operation for activity in activities} != set(range(1, len(activities) + 1)):
            continue
        made_later = history.ends.get((id, shift), inf) <= min(activity.start for activity in activities) + ROUNDING
        if made_later or 0 < -shift <= job.operations_done:
            shifts[id] = shift
    counted = (replace(a, operation=(a.operation or 0) + shifts[a.job]) if a.job in shifts else a for a in plan)
    return Plan(a for a in counted if a.job not in shifts or (a.operation or 0) > 0)
