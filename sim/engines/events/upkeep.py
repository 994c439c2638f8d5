"""The rest of `MachineProcess`: failures, repairs and stops. Its steps are like those of `machines`."""

import numpy as np

from sim.accounting import observed as o
from sim.accounting.metrics import MOST_FAILURES
from sim.arrays.orders import WORN_OUT_FAILURES
from sim.arrays.shop import PM, REPAIR
from sim.engines.events import state as s
from sim.engines.events.books import charge, counts, measured_time, sums_of
from sim.engines.events.calendars import maintenance_end, open_between, work_end
from sim.engines.events.machines import duration, foresee_failure, multiplier_now, sense
from sim.engines.events.state import NONE, Floor
from sim.jit import inner_kernel, plain
from sim.wear import repairs
from sim.wear.records import WAITING
from sim.wear.series import is_worn_out
from sim.wear.stops import make_stop, next_stop


@inner_kernel
def break_down(floor: Floor, k: int, since: float) -> None:
    """A machine fails, having run from `since`. It then awaits its spare, or else the fitters."""
    station, machine, progress = floor.stations[k], floor.equipment.truth.machines[k], floor.progress[0]
    if station.status == s.WORKING:
        worked = open_between(floor.truth.rules.plant, station.calendar, since, station.clock)
        station.worked = 0.0 if station.restarts > 0 else station.worked + worked
    station.failed_at, station.failures = station.clock, station.failures + 1
    station.recent_failures = count = station.recent_failures + 1
    if progress.series_end == np.inf:
        if station.failures > MOST_FAILURES:
            progress.ending, progress.culprit = s.TOO_MANY_FAILURES, k
    elif count > machine.most_in_a_row or (
        count > WORN_OUT_FAILURES and is_worn_out(floor.equipment.truth, machine, float(WORN_OUT_FAILURES))
    ):
        progress.ending, progress.culprit = o.WORN_OUT, k
    station.status = s.AWAITING_FITTERS if repairs.fail(floor.equipment, machine, station.clock) else s.AWAITING_SPARE


@inner_kernel
def has_its_spare(floor: Floor, k: int) -> bool:
    """Whether a machine's repair waits for a spare that has now come."""
    truth = floor.equipment.truth
    return floor.stations[k].status == s.AWAITING_SPARE and truth.components[truth.machines[k].failing].need != WAITING


@inner_kernel
def take_spare(floor: Floor, k: int) -> None:
    station = floor.stations[k]
    station.status, station.clock = s.AWAITING_FITTERS, max(station.clock, floor.progress[0].now)
    sums_of(floor).spare_wait += measured_time(floor, station.calendar, station.failed_at, station.clock)


@inner_kernel
def begin_repair(floor: Floor, k: int) -> float:
    station, now = floor.stations[k], floor.stations[k].clock
    component = repairs.begin_repair(floor.equipment, floor.equipment.truth.machines[k], counts(floor, now))
    charge(floor, component.repair_cost, now)
    station.status = s.REPAIRING
    time = duration(floor, plain(REPAIR), component.repair_time, component.subject, component.failures - 1)
    return maintenance_end(floor.truth.rules.plant, station, now, time)


@inner_kernel
def resume(floor: Floor, k: int) -> float:
    """Go on with the operation that a failure has interrupted."""
    station, plant = floor.stations[k], floor.truth.rules.plant
    left = open_between(plant, station.calendar, station.failed_at, station.end)
    station.end = work_end(plant, station, station.clock, station.time if station.restarts > 0 else left)
    station.status, station.restarts = s.WORKING, station.restarts - 1
    return min(station.end, foresee_failure(floor, k))


@inner_kernel
def stop_due(floor: Floor, k: int) -> tuple[float, float]:
    """As `MachineProcess.stop_due`."""
    station, equipment = floor.stations[k], floor.equipment
    if equipment.truth.machines[k].is_polled:
        sense(floor, k)
    due, idling, length = next_stop(equipment, k, station.clock, multiplier_now(station, equipment.known.machines[k]))
    if idling < np.inf:
        due = min(due, work_end(floor.truth.rules.plant, station, station.clock, idling))
    return due, length if length <= floor.maintenance[k].longest else 0.0


@inner_kernel
def begin_tasks(floor: Floor, k: int, status: int) -> float:
    """Those of a stop, for the status STOPPED, or those that join a repair. If none joins, nothing changes."""
    station, machine, progress = floor.stations[k], floor.equipment.truth.machines[k], floor.progress[0]
    now, number, plant, is_stop = station.clock, machine.stops_begun, floor.truth.rules.plant, status == s.STOPPED
    time, believed, cost, pms, inspections = make_stop(floor.equipment, k, now, counts(floor, now), not is_stop)
    if is_stop:
        station.serviced, station.stops_in_a_row, station.overtaken = 1, station.stops_in_a_row + 1, NONE
        if station.stops_in_a_row > machine.most_in_a_row:
            progress.ending, progress.culprit = s.TOO_MANY_PMS, k
    elif pms + inspections == 0:
        return now
    charge(floor, cost, now)
    station.status, station.stopped_until = status, maintenance_end(plant, station, now, believed)
    if pms:
        station.last_pm, station.recent_failures = now, 0
    return maintenance_end(plant, station, now, duration(floor, plain(PM), time, k, number))
