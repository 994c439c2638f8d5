"""A scenario as the plain Python values that the SimPy shop reads quickly."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

from scenarios.plan import Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import Task, Timing
from sim.arrays.plant import Families
from sim.arrays.shop import ShopArrays, engine_arrays, with_timing_laws
from sim.wear.building import equipment_of, wears_of
from sim.wear.machine import Wearing
from sim.wear.price import typical_multipliers
from sim.wear.records import Equipment, Wears


class Layout(Timing):
    """Built once for a scenario and shared by all its replications; never mutated."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.arrays = arrays = engine_arrays(scenario, self)
        self.rules = arrays.rules
        names = arrays.machines.dtype.names or ()
        self.machines: list[dict[str, Any]] = [dict(zip(names, r, strict=True)) for r in arrays.machines.tolist()]
        self.random: list[bool] = (arrays.spreads["kind"] != 0).tolist()
        self._first_options: list[int] = arrays.operations["first"].tolist()
        self._option_machines: list[int] = arrays.options["machine"].tolist()
        self._multipliers: list[float] = arrays.options["multiplier"].tolist()

    @cached_property
    def planning_arrays(self) -> ShopArrays:
        return with_timing_laws(self.arrays, self.scenario)

    def tasks(self, plan: Plan) -> list[Task]:
        """A feasible plan's tasks, in execution order."""
        return [self.task(activity, step) for step, activity in enumerate(execution_order(self.scenario, plan))]

    @cached_property
    def numbering(self) -> Families:
        return Families(self)

    @cached_property
    def wears(self) -> Wears:
        """Its components at the start, as far as the shop can know."""
        multipliers = [1.0] * len(self.machines)
        if self.scenario.wear_cost == "auto":
            multipliers = typical_multipliers(len(self.machines), self.arrays.operations, self.arrays.options).tolist()
        return wears_of(self.scenario, multipliers)

    @cached_property
    def component_names(self) -> list[tuple[str, ...]]:
        """By machine."""
        return [tuple(each.id for each in self.scenario.components_of(id)) for id in self.scenario.machine_index]

    def wearing(self, machine: int) -> Wearing:
        """A machine's wear at the start, for the caller to change."""
        return Wearing(self.wears, machine, self.component_names[machine])

    def equipment(self, belief: "Layout", followed: Collection[str]) -> Equipment:
        """At the start, for a run in which this is the truth, and the programme's tasks of these kinds are done."""
        return equipment_of(self.scenario, self.wears, belief.scenario, belief.wears, followed)

    def multiplier(self, task: Task) -> float:
        return 1.0 if task.is_pm else self._multipliers[self.option(task)]

    def option(self, task: Task) -> int:
        """An operation's row among the shop's options."""
        return self._option_machines.index(task.machine, self._first_options[task.operation])

    def eligible(self, operation: int) -> list[int]:
        """The machines that can do an operation, in the file's order."""
        first, *stop = self._first_options[operation : operation + 2]
        return self._option_machines[first : stop[0] if stop else None]

    def step(self, task: Task, start: float, operation: int) -> tuple[int, int, float, float, float]:
        """The task as a STEP record, in a shop where its operation has the row `operation`."""
        return task.machine, operation, start, self.duration(task), self.multiplier(task)
