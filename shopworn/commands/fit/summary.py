"""The record of a fit's `summary.json`. Times are in the log's unit."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from shopworn.commands.fit.estimation.summary import GroupSummary
from shopworn.records import Omittable

FORMAT = "shopworn-fit/1"


class LoggedTask(NamedTuple):
    """A PM or an inspection that was done `times`, at a regular interval."""

    machine: str
    component: str | None
    task: Literal["pm", "inspect"]
    every: float
    clock: Literal["age", "calendar"]
    times: int


@dataclass(frozen=True, kw_only=True)
class FitSummary:
    format: str = FORMAT
    version: str
    log: str
    time_unit: str | None
    groups: dict[str, GroupSummary]
    skipped: dict[str, str]
    warnings: list[str]
    assumptions: list[str]
    scenario_changes: Omittable[list[str] | None] = None
    answer: list[str] = field(default_factory=list)
    programme: Omittable[list[LoggedTask]] = field(default_factory=list)
