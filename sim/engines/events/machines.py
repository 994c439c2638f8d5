"""`MachineProcess` for kernels: a machine as it ages and works.

Each step sets the machine's status, and returns when its timer is next to ring. The caller books the state.
"""

from typing import Any

import numpy as np

from scenarios.hours import TOLERANCE
from sim.accounting import observed as o
from sim.arrays.shop import PROCESSING
from sim.engines.events import state as s
from sim.engines.events.books import book_equipment, book_state, charge, counts, sums_of
from sim.engines.events.calendars import open_between, work_end
from sim.engines.events.state import NONE, Floor
from sim.jit import inlined_kernel, inner_kernel, plain
from sim.random.draws import duration_factor, multiplier_factor
from sim.random.spreads import EXACT
from sim.timing import rule as timing
from sim.wear.ageing import while_idle
from sim.wear.inspections import leaves_flaw, read_sensors
from sim.wear.series import draw_luck, run, time_to_failure


@inner_kernel
def open_floor(floor: Floor, key: int, replication: int, column: int) -> None:
    """Set everything back to the start, with the luck of a replication."""
    shop, progress, equipment = floor.truth, floor.progress[0], floor.equipment
    progress.key, progress.replication, progress.column = key, replication, column
    progress.now, progress.delivery, progress.ending, progress.culprit = 0.0, np.inf, s.RUNNING, NONE
    for word in range(len(floor.memory)):
        floor.memory[word] = floor.fresh[word]
    for k in range(len(floor.stations)):
        station = floor.stations[k]
        timing.reset(shop.rules.plant, station, shop.machines[k])
        station.operation = station.overtaken = NONE
        station.state, station.failure, station.conditions = o.OFF, np.inf, 1.0
        station.last_pm = floor.maintenance[k].last_pm
        draw_luck(equipment.truth, k, shop.rules, shop.roots, key, replication)


@inner_kernel
def close_floor(floor: Floor) -> None:
    progress = floor.progress[0]
    for k in range(len(floor.stations)):
        advance(floor, k, progress.now)
        floor.stations[k].status = s.OFF
        book_state(floor, k, progress.now)
        book_equipment(floor, k)


@inlined_kernel
def multiplier_now(station: Any, machine: Any) -> float:
    """For a true or a known SERIES. It is 0 unless the machine ages."""
    if station.status == s.WORKING:
        return machine.held
    return while_idle(machine, machine.held) if station.status == s.IDLE else 0.0


@inlined_kernel
def advance(floor: Floor, k: int, until: float) -> None:
    """Age a machine up to `until`."""
    station, truth, known = floor.stations[np.uint64(k)], floor.equipment.truth, floor.equipment.known
    if until > station.clock and (station.status == s.WORKING or station.status == s.IDLE):
        machine, time = (
            truth.machines[np.uint64(k)],
            open_between(floor.truth.rules.plant, station.calendar, station.clock, until),
        )
        run(truth, machine, time, multiplier_now(station, machine))
        if floor.progress[0].is_watched or machine.has_upkeep:
            believed = multiplier_now(station, known.machines[np.uint64(k)])
            run(known, known.machines[np.uint64(k)], time, believed)
            if believed:
                station.aged, station.exposure = station.aged + time, station.exposure + time * believed
    station.clock = until


@inlined_kernel
def foresee_failure(floor: Floor, k: int) -> float:
    station, machine = floor.stations[np.uint64(k)], floor.equipment.truth.machines[np.uint64(k)]
    multiplier, station.failure = multiplier_now(station, machine), np.inf
    if multiplier:
        time = time_to_failure(floor.equipment.truth, machine, multiplier)
        station.failure = work_end(floor.truth.rules.plant, station, station.clock, time)
    return station.failure


@inlined_kernel
def duration(floor: Floor, which: int, nominal: float, subject: int, index: int) -> float:
    shop, progress = floor.truth, floor.progress[0]
    if shop.spreads[which].kind == EXACT:
        return nominal
    factor = duration_factor(shop.spreads, shop.samples, which, progress.key, progress.replication, subject, index)
    return nominal * factor


@inlined_kernel
def begin_changeover(floor: Floor, k: int, operation: int, time: float, cost: float) -> float:
    station, plant = floor.stations[k], floor.truth.rules.plant
    timing.change_over(plant, station, operation)
    station.status, station.fresh = s.CHANGING, 1
    sums_of(floor).changeover_cost += cost * charge(floor, cost, station.clock)
    return work_end(plant, station, station.clock, time)


@inlined_kernel
def begin_operation(floor: Floor, k: int, operation: int, copy: int, option: int, is_flawed: int) -> float:
    """`option` is the operation's on this machine, and `is_flawed` its job's state."""
    shop, station, progress = floor.truth, floor.stations[np.uint64(k)], floor.progress[0]
    nominal, multiplier = shop.options[np.uint64(option)].time, shop.options[np.uint64(option)].multiplier
    timing.change_over(shop.rules.plant, station, operation)
    station.status, station.operation, station.copy = s.WORKING, operation, copy
    station.worked, station.restarts, station.serviced, station.stops_in_a_row = 0.0, shop.rules.restarts, 0, 0
    station.time = duration(floor, plain(PROCESSING), nominal, operation, copy)
    station.load += nominal
    group = shop.machines[np.uint64(k)].group
    if group != NONE:
        multiplier *= multiplier_factor(
            shop.roots, shop.conditions, group, operation, progress.key, progress.replication
        )
    if is_flawed:
        multiplier *= shop.rules.flaw_multiplier
    floor.equipment.truth.machines[np.uint64(k)].held = multiplier
    floor.equipment.known.machines[np.uint64(k)].held = floor.belief.options[np.uint64(option)].multiplier
    station.end = work_end(shop.rules.plant, station, station.clock, station.time)
    return min(station.end, foresee_failure(floor, k))


@inlined_kernel
def end_operation(floor: Floor, k: int) -> bool:
    """Returns whether the work is flawed. The machine is then idle, unless its sensors take until `stopped_until`."""
    station, machine = floor.stations[np.uint64(k)], floor.equipment.truth.machines[np.uint64(k)]
    if station.aged > TOLERANCE:
        station.conditions = station.exposure / station.aged
    is_flawed = machine.has_flaws and leaves_flaw(floor.equipment.truth, machine, station.operation, station.copy)
    station.status, station.operation, station.recent_failures = s.IDLE, NONE, 0
    if machine.has_sensors:
        time = sense(floor, k)
        if time:
            station.status = s.SENSING
            station.stopped_until = work_end(floor.truth.rules.plant, station, station.clock, time)
    return bool(is_flawed)


@inner_kernel
def sense(floor: Floor, k: int) -> float:
    """Read a machine's sensors, and return the time that this takes."""
    now = floor.stations[k].clock
    time, cost = read_sensors(floor.equipment, floor.equipment.truth.machines[k], now, counts(floor, now))
    charge(floor, cost, now)
    return time
