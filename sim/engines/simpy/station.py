"""How one machine of the SimPy shop stands, apart from the process that moves it on."""

from abc import ABC, abstractmethod
from collections import deque
from math import inf
from typing import Literal

from scenarios.changeovers import Setup
from scenarios.hours import TOLERANCE
from scenarios.plan import Activity
from scenarios.timing import Task
from sim.accounting.costs import MachineTotals
from sim.arrays.layout import Layout
from sim.wear.machine import Wearing
from sim.wear.records import Equipment, Wears
from sim.wear.spares import soonest_spare

# Any stop is a "pm", and so is the time that sensors take.
Status = Literal["off", "idle", "changeover", "working", "waiting_for_repair", "repair", "pm"]


class Station(ABC):
    """`clock` is the time up to which the machine is accounted for.

    It is kept here, and not read from SimPy, which may be just after it. Closed time passes like any other, and the
    machine's hours say how much of a span counts.
    """

    # Python is slower to find the attributes of an object that keeps more than thirty in its dict.
    __slots__ = (
        "changing", "clock", "conditions", "equipment", "failed_at", "fitters", "hours", "id", "index", "known",
        "last_pm", "lists_components", "names", "queue", "row", "status", "stopped_until", "takes_pm", "task",
        "totals", "truth", "worked",
    )  # fmt: skip

    def __init__(self, layout: Layout, equipment: Equipment, index: int, queue: deque[Task]) -> None:
        machine = layout.scenario.machines[index]
        self.id, self.index, self.row, self.queue = machine.id, index, layout.machines[index], queue
        self.hours, self.fitters = layout.work_hours[index], layout.maintenance_hours[index]
        self.equipment, self.names = equipment, layout.component_names[index]
        self.lists_components = bool(machine.components)
        # Its SERIES: in truth, and as the planner's model has it from what can be observed.
        self.truth, self.known = equipment.truth.machines[index], equipment.known.machines[index]
        self.takes_pm = not machine.components or any(component.takes_pm for component in machine.components)
        self.totals = MachineTotals(workload=self.row["load"])
        self.status: Status = "off"
        self.clock = 0.0
        self.changing: Setup | None = None  # the changeover under way
        self.task: Task | None = None  # the operation in hand
        self.worked = 0.0  # on that operation, up to `clock`
        self.stopped_until = 0.0  # the end of its last stop, if nominal times hold
        self.failed_at, self.last_pm = -inf, -inf if machine.state.last_pm is None else machine.state.last_pm
        self.conditions = 1.0  # the believed multiplier, averaged over its ageing up to the end of its last operation

    @property
    @abstractmethod
    def queued(self) -> float:
        """The nominal work that waits for it."""

    @abstractmethod
    def upcoming(self) -> tuple[Activity, ...]:
        """What waits for it."""

    @abstractmethod
    def wake(self) -> None:
        """Make a waiting machine look at its queue again."""

    @abstractmethod
    def stir(self) -> None:
        """Something other than its work has changed what it should do."""

    @abstractmethod
    def receive_spare(self) -> None:
        """A spare has come for one of its components."""

    def job_is_ready(self) -> None:
        """The operation before its next one has ended."""
        self.wake()

    def name_of(self, component: int) -> str | None:
        """The id of one of its components, by its row in the shop. None if the machine lists none."""
        return self.names[component - self.truth.first] if self.lists_components else None

    def wear_at(self, now: float, wears: Wears) -> Wearing:
        """A copy of its true or its known wear, brought up to `now`."""
        wear = Wearing(wears, self.index, self.names)
        if self.status in ("idle", "working"):
            wear.age_by(self.hours.open_time(self.clock, now), wear.held if self.task else wear.idle_multiplier)
        return wear

    def free_at(self, now: float, belief: Layout) -> tuple[float, float]:
        """When it will be free if nominal times hold and it does not fail again, and its work till then."""
        hours, worked = self.hours, self.worked
        free = max(now, belief.machines[self.index]["ready"])
        if self.status in ("waiting_for_repair", "repair"):
            free = max(now, self._repaired_at(now))
        elif self.status == "pm":
            free = max(now, self.stopped_until)
        elif self.status == "working":
            worked += hours.open_time(self.clock, now)
        elif self.changing:
            free = max(now, hours.end(self.clock, self.changing.time))
        if not self.task:
            return free, 0.0
        left = max(0.0, belief.duration(self.task) - worked)
        return hours.end(free, left) if left > TOLERANCE or self.status != "working" else free + left, left

    def _repaired_at(self, now: float) -> float:
        equipment, failed = self.equipment, self.truth.failing
        start = (
            self.clock if self.status == "repair" else soonest_spare(equipment, equipment.truth.components[failed], now)
        )
        return self.fitters.end(start, equipment.known.components[failed].repair_time)
