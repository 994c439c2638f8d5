"""What `advance` has found, as the records that `--json` prints."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from shopworn.records import Omittable
from shopworn.results.lateness import LateJob
from shopworn.version import __version__

DepartureKind = Literal["machine", "order", "extra_pm", "skipped_pm"]
# The statuses of a machine that has failed, or is not yet back from an earlier stop.
DOWN = ("repair", "awaits spare", "not ready")


class Departure(NamedTuple):
    """A place where the actuals contradict the plan."""

    kind: DepartureKind
    machine: str
    job: str | None
    text: str


class Move(NamedTuple):
    """Work in hand that is taken off a machine. It goes back to that `machine` if no other is better."""

    job: str
    operation: str
    from_machine: str
    machine: str
    sooner: float  # by how much its job then ends sooner

    @property
    def helps(self) -> bool:
        return self.machine != self.from_machine and self.sooner > 0


class FinishedJob(NamedTuple):
    end: float
    lateness: float


class SunkCosts(NamedTuple):
    """Since the earlier scenario's time."""

    total_cost: float
    tardiness_cost: float
    repair_cost: float
    pm_cost: float
    changeover_cost: float
    inspection_cost: Omittable[float] = 0.0
    holding_cost: Omittable[float] = 0.0
    downtime_cost: Omittable[float] = 0.0
    spares_cost: Omittable[float] = 0.0


class ComponentNow(NamedTuple):
    """The counts are since the earlier scenario's time."""

    age: float
    reading: float | None  # the last one since it was renewed
    pm_is_due: bool  # an inspection has called for it, or it waits for its spare
    failures: int
    pms: int


class SpareNow(NamedTuple):
    on_shelf: int
    on_order: list[float]  # when those of its stock arrive


@dataclass(frozen=True, kw_only=True)
class MachineNow:
    """`job`, `operation` and `left` are of the work in hand. The counts are since the earlier scenario's time."""

    status: str
    job: str | None
    operation: str | None
    left: float | None
    ready: float
    age: float
    family: str | None
    failures: int
    pms: int
    components: Omittable[dict[str, ComponentNow]] = field(default_factory=dict)

    @property
    def is_down(self) -> bool:
        return self.status in DOWN


@dataclass(frozen=True, kw_only=True)
class AdvanceSummary:
    format: str = "shopworn-advanced/1"
    version: str = __version__
    since: float
    now: float
    date: str | None
    operations_done: int
    finished: dict[str, FinishedJob]
    sunk: SunkCosts
    machines: dict[str, MachineNow]
    new_orders: list[str]
    dropped_orders: list[str]
    departures: list[Departure]
    planned: dict[str, float]  # each metric of the rest of the plan, if nothing fails
    late_as_planned: list[str]
    warnings: list[str]
    notes: list[str]
    late: dict[str, LateJob] = field(default_factory=dict)  # the jobs of `late_as_planned`
    moves: list[Move] = field(default_factory=list)
    possible_moves: list[Move] = field(default_factory=list)  # those that the user has not allowed
    spares: Omittable[dict[str, SpareNow]] = field(default_factory=dict)

    @property
    def calls_for_a_new_plan(self) -> bool:
        return bool(self.late or self.new_orders)
