"""A failure log of interval rows, from the simulator's event log."""

from collections.abc import Iterable, Iterator

from scenarios.shop import Scenario
from sim.engines.simpy.floor import LogEntry

STATUS = {"failure": "failure", "pm_start": "pm"}

Interval = tuple[str, float, float, str, tuple[float, ...]]  # machine, start, stop, status, conditions


def intervals(scenario: Scenario, trace: Iterable[LogEntry]) -> list[Interval]:
    """One replication as a shop would log it: machine by machine, on a meter of the time in which it ages.

    Only times and events are read, not the simulator's ages. A status is failure, pm, switch or end.
    """
    by_machine: dict[str | None, list[LogEntry]] = {}
    for entry in trace:
        by_machine.setdefault(entry.machine, []).append(entry)
    return [row for m in scenario.machines for row in _metered(scenario, m.id, by_machine.get(m.id, []))]


def _metered(scenario: Scenario, machine: str, entries: list[LogEntry]) -> Iterator[Interval]:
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
        status = STATUS.get(event) or ("end" if event == "off" else "switch" if upcoming != conditions else "")
        if status and (meter > start or event in STATUS):
            yield machine, start, meter, status, conditions
            start = meter
        conditions = upcoming
