"""A single replication, event by event."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scenarios.dates import dates_of
from scenarios.formats.tables import csv_file
from scenarios.shop import Scenario
from shopworn import text
from shopworn.reports.bars import run_panel
from shopworn.reports.cells import Keyed
from shopworn.results.frames import DataFrame, Figure, frame
from sim.engines.simpy.floor import LogEntry


@dataclass(frozen=True, repr=False)
class Run:
    """One replication."""

    scenario: Scenario
    replication: int
    log: tuple[LogEntry, ...]

    @classmethod
    def from_data(cls, scenario: Scenario, data: dict[str, Any]) -> "Run":
        log = (LogEntry(*row) for row in data["events"])
        return cls(scenario, data["replication"], tuple(e._replace(age=math.nan) if e.age is None else e for e in log))

    @property
    def cost(self) -> float:
        return math.fsum(entry.cost for entry in self.log)

    @cached_property
    def _columns(self) -> tuple[str, ...]:
        """Those for components, tasks and readings are left out of a log that has none."""
        plain = LogEntry._fields.index("component")
        is_itemised = any(value is not None for entry in self.log for value in entry[plain:])
        return LogEntry._fields if is_itemised else LogEntry._fields[:plain]

    @property
    def events(self) -> DataFrame:
        """The event log. Its costs add up to the run's total."""
        return frame([entry[: len(self._columns)] for entry in self.log], self._columns).astype({"operation": "Int64"})

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt

        return gantt(self.scenario, [run_panel(self.log, f"Replication {self.replication}")])

    def to_data(self) -> dict[str, Any]:
        stop = len(self._columns)
        rows = [[*entry[:5], None if math.isnan(entry.age) else entry.age, *entry[6:stop]] for entry in self.log]
        return {"replication": self.replication, "events": rows}

    def cells(self) -> text.Cells:
        dates = dates_of(self.scenario)
        rows = [
            [
                Keyed(text.date(dates, e.time, "%d %b %H:%M") or text.number(e.time, 4), e.time),
                e.machine or "",
                " ".join(filter(None, (e.event, e.task, e.component))),
                f"{e.job}.{self.scenario.operation_label(e.job, e.operation or 0)}" if e.job else "",
                text.number(e.age),
                text.number(e.cost),
            ]
            for e in self.log
        ]
        return ["Time", "Machine", "Event", "Operation", "Age", "Cost"], rows

    def csv(self) -> bytes:
        return csv_file([self._columns, *self.to_data()["events"]])

    def __repr__(self) -> str:
        failures = text.counted(sum(entry.event == "failure" for entry in self.log), "failure")
        return f"<Run {self.replication}: cost {text.number(self.cost)}, {failures}>"
