"""A failure and its repair. Nothing ages between the two, so the failure already does what the repair will."""

from typing import Any

from sim.jit.shared import shared
from sim.wear.clocks import note_renewal, restart_clock
from sim.wear.component import draw_life, repair
from sim.wear.records import NO_NEED, NONE, Equipment
from sim.wear.spares import claim_spare


@shared
def fail(equipment: Equipment, machine: Any, now: float) -> bool:
    """The machine's `failing` component fails. Returns whether it has its spare; it takes over a PM's need of one."""
    truth, c = equipment.truth, machine.failing
    component, known = truth.components[c], equipment.known.components[c]
    component.failures, component.broken = component.failures + 1, 1
    repair(component, truth.curves)
    repair(known, equipment.known.curves)
    draw_life(component, truth.curves)
    if known.found and known.called_pm != NONE:
        restart_clock(equipment, equipment.tasks[known.called_pm], now)
    known.found = known.deferred = 0
    if known.repair_restores == 1 and machine.has_upkeep:
        note_renewal(equipment, c, now)
    return claim_spare(equipment, component, now)


@shared
def begin_repair(equipment: Equipment, machine: Any, counts: bool) -> Any:
    """Returns the true component."""
    component = equipment.truth.components[machine.failing]
    component.broken, component.need = 0, NO_NEED
    if counts:
        tally = equipment.tallies[machine.failing]
        tally.failures += 1
        tally.repair_cost += component.repair_cost
    return component
