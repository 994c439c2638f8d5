"""A scenario as the plain Python values that the SimPy shop reads quickly."""

from functools import cached_property
from typing import Any

from scenarios.plan import Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import Task, Timing
from sim.arrays.plant import Families
from sim.arrays.shop import shop_arrays


class Layout(Timing):
    """Built once for a scenario and shared by all its replications; never mutated."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.arrays = arrays = shop_arrays(scenario, self)
        self.rules = arrays.rules
        names = arrays.machines.dtype.names or ()
        self.machines: list[dict[str, Any]] = [dict(zip(names, r, strict=True)) for r in arrays.machines.tolist()]
        self.random: list[bool] = (arrays.spreads["kind"] != 0).tolist()
        self._first_options: list[int] = arrays.operations["first"].tolist()
        self._option_machines: list[int] = arrays.options["machine"].tolist()
        self._multipliers: list[float] = arrays.options["multiplier"].tolist()

    def tasks(self, plan: Plan) -> list[Task]:
        """A feasible plan's tasks, in execution order."""
        return [self.task(activity, step) for step, activity in enumerate(execution_order(self.scenario, plan))]

    @cached_property
    def numbering(self) -> Families:
        return Families(self)

    def multiplier(self, task: Task) -> float:
        if task.job < 0:
            return 1.0
        return self._multipliers[self._option_machines.index(task.machine, self._first_options[task.operation])]

    def eligible(self, operation: int) -> list[int]:
        """The machines that can do an operation, in the file's order."""
        first, *stop = self._first_options[operation : operation + 2]
        return self._option_machines[first : stop[0] if stop else None]

    def step(self, task: Task, start: float, operation: int) -> tuple[int, int, float, float, float]:
        """The task as a STEP record, in a shop where its operation has the row `operation`."""
        return task.machine, operation, start, self.duration(task), self.multiplier(task)
