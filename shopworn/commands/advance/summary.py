"""What `advance` has found, as the records that `--json` prints."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from shopworn.version import __version__

DepartureKind = Literal["machine", "order", "extra_pm", "skipped_pm"]


class Departure(NamedTuple):
    """A place where the actuals contradict the plan."""

    kind: DepartureKind
    machine: str
    job: str | None
    text: str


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
