"""Failure logs from the simulator's own event logs."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from scenarios.shop import LARGEST, Scenario
from scenarios.tables import Table
from scenarios.tables.header import folded
from shopworn.fitting.reading import Meaning, Row

if TYPE_CHECKING:
    from sim.shop import LogEntry

_MEANINGS: dict[str | None, Meaning] = {"failure": "failure", "pm_start": "pm"}

Interval = tuple[str, float, float, str, tuple[float, ...]]  # machine, start, stop, status, conditions


def intervals(scenario: Scenario, trace: Iterable["LogEntry"]) -> list[Interval]:
    """One replication as a shop would log it: machine by machine, on a meter of the time in which it ages.

    Only times and events are read, not the simulator's ages. A status is failure, pm, switch or end.
    """
    by_machine: dict[str | None, list[LogEntry]] = {}
    for entry in trace:
        by_machine.setdefault(entry.machine, []).append(entry)
    return [row for m in scenario.machines for row in _metered(scenario, m.id, by_machine.get(m.id, []))]


def _metered(scenario: Scenario, machine: str, entries: list["LogEntry"]) -> Iterator[Interval]:
    width = max(len(job.conditions_of(operation)) for job in scenario.jobs for operation in job.operations)
    idle, normal = scenario.wear.idle, (0.0,) * width
    start = meter = scenario.machine(machine).age
    clock, conditions, on, down, working = 0.0, normal, False, False, False
    for entry in entries:
        if on and not down and (working or idle != "paused"):
            meter += entry.time - clock
        clock, event, upcoming = entry.time, entry.event, conditions
        on = {"on": True, "off": False}.get(event, on)
        working = {"start": True, "end": False}.get(event, working)
        down = {"failure": True, "pm_start": True, "repair_end": False, "pm_end": False}.get(event, down)
        if event == "start":
            job = scenario.job(entry.job or "")
            upcoming = job.conditions_of(job.operations[(entry.operation or 0) - 1]) or normal
        elif event == "end" and idle == "baseline":
            upcoming = normal
        status = _MEANINGS.get(event) or ("end" if event == "off" else "switch" if upcoming != conditions else "")
        if status and (meter > start or event in _MEANINGS):
            yield machine, start, meter, status, conditions
            start = meter
        conditions = upcoming


def is_trace(table: Table) -> bool:
    """Whether the table is an event log as the simulator writes it."""
    if not all(_column(table, title) for title in ("machine", "event", "age", "job")):
        return False
    return {"on", "off"} <= set(map(str, table.cells(_column(table, "event"))))


def trace_rows(table: Table) -> dict[str, list[Row]]:
    """Each machine's rows, with its ages for times. Logs of several replications may follow one another."""
    names, events = (table.texts(_column(table, "machine"), required=False), table.texts(_column(table, "event")))
    ages = table.numbers(_column(table, "age"), required=False)
    machines: dict[str, list[Row]] = {}
    last: dict[str, float] = {}
    for line, (name, event, age) in enumerate(zip(names, events, ages, strict=True)):
        if name and (age is None or not 0 <= age <= LARGEST):
            table.complain(line, _column(table, "age"), "it is not an age", "Give the log as it was written")
        elif name and age is not None:
            start = age if event == "on" else min(age, last.get(name, age))
            machines.setdefault(name, []).append(Row(line, start, age, _MEANINGS.get(event, "running")))
            last[name] = age
    return machines


def _column(table: Table, title: str) -> str:
    return next((name for name in (*table.columns, *table.others) if folded(table.title(name)) == title), "")
