"""Planning around activities that are fixed: the work in hand, and all that starts before some time.

The rest is an ordinary scenario, so any planner or policy can plan it. It begins where the fixed part ends if
nothing fails.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from scenarios.in_hand import work_in_hand
from scenarios.plan import Activity, Plan, execution_order
from scenarios.remainder import Standing, remainder
from scenarios.shop import Machine, Scenario
from scenarios.timing import Slot, Timing, earliest_starts, planned_slots
from sim.accounting.planned import stretches
from sim.arrays.layout import Layout

# A start this close to the end of a freeze is not before it.
ROUNDING = 1e-9


def frozen_part(scenario: Scenario, plan: Plan, until: float) -> list[Activity]:
    """The work in hand, what starts or is set up for before `until`, and all that those wait for."""
    timing = Timing(scenario)
    machines, jobs, fixed = set[int](), set[int](), []
    for task, changeover, start, _ in reversed(planned_slots(timing, plan)):
        in_hand = not task.is_pm and timing.operations[task.operation].in_hand
        begins = changeover.start if changeover else start
        if in_hand or begins < until - ROUNDING or task.machine in machines or task.job in jobs:
            fixed.append(task.activity)
            machines.add(task.machine)
            if not task.is_pm:
                jobs |= {task.job, *(job for job, _ in timing.links.get(task.operation, ()))}
    return fixed[::-1]


class Split:
    """`fixed` activities, which hold all that they wait for, and the `rest` of the shop from `until` on.

    `rest` has no job if all operations are fixed.
    """

    def __init__(self, scenario: Scenario, fixed: Iterable[Activity], until: float = 0.0) -> None:
        self.scenario, self.fixed, self.until = scenario, Plan(fixed), until
        self._standings: dict[str, Standing] = {}
        self.rest = self._rest() if len(self.fixed) or until else scenario

    def cut(self, plan: Plan) -> Plan:
        """What is not fixed of a plan that holds the fixed part, as a plan of `rest`."""
        fixed = set(self.fixed)
        return plan if self.rest is self.scenario else Plan(self._counted(a, -1) for a in plan if a not in fixed)

    def joined(self, plan: Plan) -> Plan:
        """The fixed part, followed by a plan of `rest`."""
        if self.rest is self.scenario:
            return plan
        later = [self._counted(activity, 1) for activity in execution_order(self.rest, plan)]
        return Plan([*self.fixed, *earliest_starts(self.scenario, [*self.fixed, *later], "")[len(self.fixed) :]])

    def remade(self, plan: Plan, make: Callable[[Scenario, Plan], Plan]) -> Plan:
        """The fixed part, followed by what `make` gives for `rest` and the rest of `plan`."""
        return self.joined(make(self.rest, self.cut(plan))) if self.rest.jobs else plan

    def _counted(self, activity: Activity, sign: int) -> Activity:
        if activity.job not in self._standings or activity.operation is None:
            return activity
        return replace(activity, operation=activity.operation + sign * self._standings[activity.job].done)

    def _rest(self) -> Scenario:
        layout = Layout(self.scenario)
        queues: list[list[Slot]] = [[] for _ in self.scenario.machines]
        for slot in planned_slots(layout, self.fixed):
            queues[slot.task.machine].append(slot)
            if (job := slot.task.activity.job) is not None:
                self._standings[job] = Standing(slot.task.activity.operation or 0, slot.end)
        machines = [self._machine(layout, k, queue) for k, queue in enumerate(queues)]
        return remainder(self.scenario, machines, self._standings)

    def _machine(self, layout: Layout, k: int, queue: list[Slot]) -> Machine:
        machine, wear = self.scenario.machines[k], layout.wearing(k)
        timeline = list(stretches(layout, wear, queue))
        free, on = timeline[-1].end if timeline else machine.ready, machine.state.on or bool(queue)
        ready = max(free, self.until)
        wear.run(layout.work_hours[k].open_time(free, ready) * on, wear.idle_multiplier)
        work = [slot.task for slot in queue if not slot.task.is_pm]
        is_seen_to = queue[-1].task.is_pm and bool(self.scenario.crews) if queue else machine.state.holds_crew
        state = replace(
            machine.state,
            on=on,
            workload=machine.state.workload + sum(map(layout.duration, work)),
            changed_over=machine.state.changed_over and not work,
            holds_crew=is_seen_to and (free > self.until or ready == machine.ready),
        )
        family = layout.families[work[-1].operation] if work else machine.family
        return wear.applied_to(replace(machine, ready=ready, family=family, state=state))


def after_work_in_hand(scenario: Scenario, plan: Plan, make: Callable[[Scenario, Plan], Plan]) -> Plan:
    """The work in hand, followed by what `make` gives for the rest of the shop and of `plan`."""
    return (
        Split(scenario, frozen_part(scenario, plan, 0.0)).remade(plan, make)
        if work_in_hand(scenario)
        else make(scenario, plan)
    )
