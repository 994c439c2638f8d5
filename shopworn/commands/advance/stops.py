"""When the repairs, PMs and changeovers that are going on will end."""

import heapq
from typing import NamedTuple

from scenarios.actuals import ROUNDING, Actual
from shopworn.commands.advance.history import History


class Stop(NamedTuple):
    row: Actual
    end: float
    overdue: bool  # its nominal time has passed, so it is taken to end now
    holds_crew: bool = False


def stated_end(history: History, row: Actual) -> float | None:
    """When something that is going on will end, if its row says so."""
    k, layout = history.scenario.machine_index[row.machine], history.layout
    hours = layout.work_hours[k] if row.kind == "changeover" else layout.maintenance_hours[k]
    return row.expected_end if row.left is None else hours.end(history.now, row.left) if row.left else history.now


def stops_going_on(history: History) -> dict[str, Stop]:
    """The repairs and PMs, by machine. With `crews`, a repair's time runs from when one was free for it."""
    scenario, layout, now = history.scenario, history.layout, history.now
    fitters = dict(zip(scenario.machine_index, layout.maintenance_hours, strict=True))
    alike = len(set(map(id, fitters.values()))) == 1
    pms = [row for rows in history.rows.values() for row in rows if row.kind == "pm"]
    rows = [*pms, *(row for repairs in history.repairs.values() for row in repairs)]
    # Each crew: when it is free, and the machine that it has last.
    crews = [(0.0, "")] * (scenario.crews if scenario.crews and scenario.crews < len(fitters) else 0)
    stops = {}
    for row in sorted(rows, key=lambda row: fitters[row.machine].next_open(row.start)):
        machine, hours = scenario.machine(row.machine), fitters[row.machine]
        # A crew is not kept for a machine whose fitters are away while those of others work.
        queues = bool(crews) and (
            machine.state.holds_crew if not row.place else alike or hours.next_open(row.start) <= now
        )
        free = heapq.heappop(crews)[0] if queues else 0.0
        if (end := row.end) is None and (end := stated_end(history, row)) is None:
            began, time = (
                (row.start, machine.pm_time) if row.kind == "pm" else (max(row.start, free), machine.repair_time)
            )
            end = max(hours.end(began, time), 0.0 if history.is_new(row) else machine.ready)
        if row.end is None:
            stops[row.machine] = Stop(row, max(now, end), end < now - ROUNDING)
        if queues:
            heapq.heappush(crews, (max(free, end), row.machine))
    held = {id for free, id in crews if free > now}
    return {id: stop._replace(holds_crew=id in held) for id, stop in stops.items()}
