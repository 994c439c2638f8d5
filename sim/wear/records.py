"""A shop's equipment as records. Each holds both what is given and how it stands, and a replication works on a copy."""

from dataclasses import make_dataclass
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from sim.jit import by_reference
from sim.jit.records import Array, record

NONE = -1
# How a component's life is worked out: by Weibull's formula, along a curve of cumulative hazard, or by a hidden level.
WEIBULL, CURVE, DEGRADING = range(3)
# The rows of `Wears.curves`.
AGES, HAZARDS = range(2)
# A component's need of a spare.
NO_NEED, WAITING, MET = range(3)

COMPONENT = record(
    age="f8",
    speed="f8",  # of ageing, under the present conditions
    strain="f8",  # what those multiply its hazard by
    failure_age="f8",  # under those conditions
    exposure="f8",
    paced="i8",  # 1 if conditions multiply its speed, and not its hazard
    weight="f8",  # alpha times frailty; 0 if no hazard is kept
    # The hazard is worked out only when the conditions change, or someone asks:
    reckoned_at="f8",  # the age up to which it has been
    level="f8",  # the law's cumulative hazard at that age
    left="f8",  # the hazard from there to the next failure; infinite if that is not known
    hazard="f8",  # accumulated since its last PM
    # Its law:
    form="i8",
    true_shape="f8",  # as drawn for this replication
    true_scale="f8",
    first_point="i8",  # of its curve
    stop_point="i8",
    shape="f8",  # of its Weibull law, or of the one that has the same mean and deviation
    scale="f8",
    group="i8",  # its row of the covariances' roots, or NONE if its parameters are certain
    # Restoring:
    kijima="i8",
    pm_anchor="f8",  # its age just after its last PM
    repair_anchor="f8",  # its age just after its last PM or repair
    shed="f8",  # the age that those have taken off; with `age`, it makes a meter that never runs back
    repair_time="f8",
    repair_cost="f8",
    repair_restores="f8",
    pm_restores="f8",
    first_task="i8",  # it owns tasks first_task..stop_task-1
    stop_task="i8",
    called_pm="i8",  # those that are done only when called for, or NONE
    called_inspection="i8",
    # The address of its draws, and how many it has used:
    key="i8",
    replication="i8",
    subject="i8",
    lives="i8",
    failures="i8",
    inspections="i8",
    # What an inspection can learn, and has learnt:
    warning="f8",  # below 0 if it gives none
    detection="f8",
    false_alarm="f8",
    noise="f8",
    reading="f8",  # NaN if there is none since it was renewed
    age_at_reading="f8",
    found="i8",
    first_likelihood="i8",  # its first point of `curves` for `sim.wear.evidence`, or NONE
    flaws="f8",
    # Its hidden level, which sets out from `origin_level` at the age `origin`; see `sim.wear.degradation`:
    fails_at="f8",
    step="f8",
    gain_shape="f8",  # of one step
    gain_scale="f8",
    pace="f8",  # alpha times frailty
    origin="f8",
    origin_level="f8",
    steps_done="i8",
    level_after_steps="f8",
    # Its spare:
    machine="i8",
    spare="i8",  # its shelf, or NONE
    need="i8",
    turn="i8",  # of that need, among the shelf's
    spare_due="f8",  # when the spare comes that was ordered before the start; infinite if there is none
    broken="i8",  # 1 from a failure to the start of its repair
    deferred="i8",  # 1 if its PM has had to wait for a spare, and is still to be done
    # The price of the age that it is left with; see `sim.wear.price`:
    share="f8",  # of its machine's life that its own stands for
    wear_cost="f8",
    wear_rate="f8",
    wear_weight="f8",
    wear_limit="f8",
)
# A machine's components are in series. It owns components first..stop-1, and tasks first_task..stop_task-1.
SERIES = record(
    first="i8",
    stop="i8",
    idle="i8",  # HELD, BASELINE or PAUSED
    held="f8",  # the multiplier of its last operation
    borne="f8",  # the multiplier that its components' speeds and strains are set for
    failing="i8",  # the component that fails next, or has failed
    first_task="i8",
    stop_task="i8",
    stop_time="f8",
    stop_cost="f8",
    has_upkeep="i8",  # 1 if a stop can fall due by itself: by a programme, a finding or a spare that arrives
    has_spares="i8",
    has_sensors="i8",
    is_polled="i8",  # 1 if its sensors read at intervals, for want of operations
    has_flaws="i8",
    most_in_a_row="i8",  # failures, or stops, with no operation between them
    stops_begun="i8",
    # Of those that count:
    stops="f8",
    pms="f8",  # the stops and repairs in which a PM was done
    age_at_pms="f8",  # summed: the age that it had gained since the PM before
)
# The PM or the inspection of one component. Its inspections come before its PMs, so that a finding adds to the stop.
TASK = record(
    component="i8",
    is_pm="i8",
    is_sensor="i8",
    by_calendar="i8",
    every="f8",  # infinite if it is done only when called for
    due_at="f8",  # by the wall clock, or by the component's meter
    pending="i8",  # 1 if it is due whatever its clock says
    joins_within="f8",  # it joins any stop or repair once it is this near to being due
    act_at="f8",
    time="f8",
    believed_time="f8",
    cost="f8",
    restores="f8",
    believed_restores="f8",
    renews="i8",  # 1 if it does as much as its component's own PM
    own_clock="i8",
    row="i8",  # of the programme, or NONE
    # For the log:
    done="i8",  # how often
    reading="f8",  # of its last inspection; NaN if it gave none
    has_found="i8",
)
# The spares that no need has had yet are, or will be, there at deliveries first..first+count-1.
SHELF = record(lead_time="f8", first="i8", count="i8", earliest="i8", waiting="i8", needs="i8")
# The next delivery for which a need waits.
DESK = record(time="f8", shelf="i8")
# Of each component, what counts. Its downtime runs from a failure to the end of the repair.
COMPONENT_FIGURES = (
    "failures",
    "pms",
    "inspections",
    "repair_cost",
    "pm_cost",  # without the cost of stops
    "inspection_cost",
    "downtime",
    "task_time",  # nominal
)
TALLY = record(**dict.fromkeys(COMPONENT_FIGURES, "f8"))


@by_reference
class Wears(NamedTuple):
    """How all components wear: in truth, or as far as the shop can know."""

    machines: Any  # SERIES
    components: Any  # COMPONENT, machine by machine
    curves: Array  # float (2, points); never mutated


@by_reference
class Equipment(NamedTuple):
    """A policy may see `known`, whose ages follow the planner's model. It holds no threshold or level."""

    truth: Wears
    known: Wears
    tasks: Any  # TASK, machine by machine
    shelves: Any  # SHELF
    deliveries: Any  # float
    desk: Any  # one DESK
    tallies: Any  # TALLY, by component


def _object_class(name: str, kind: np.dtype[Any]) -> Any:
    """With slots, since the SimPy shop spends much of its time on these fields."""
    names = kind.names or ()
    fields = [(field, Any, zero) for field, zero in zip(names, np.zeros(1, kind).tolist()[0], strict=True)]
    return make_dataclass(name, fields, namespace={"__module__": __name__, "values": attrgetter(*names)}, slots=True)


# The records as Python objects. Fields that are not given are 0.
ComponentRow, SeriesRow = _object_class("ComponentRow", COMPONENT), _object_class("SeriesRow", SERIES)
TaskRow, ShelfRow = _object_class("TaskRow", TASK), _object_class("ShelfRow", SHELF)
DeskRow, TallyRow = _object_class("DeskRow", DESK), _object_class("TallyRow", TALLY)


def copies(rows: list[Any]) -> list[Any]:
    return [type(row)(*row.values(row)) for row in rows]


def as_array(rows: list[Any], kind: np.dtype[Any]) -> Array:
    return np.array([row.values(row) for row in rows], kind)


def copy_of(equipment: Equipment) -> Equipment:
    """For one replication of the SimPy shop."""
    truth, known, tasks, shelves, deliveries, desk, tallies = equipment
    both = (Wears(copies(wears.machines), copies(wears.components), wears.curves) for wears in (truth, known))
    return Equipment(
        next(both), next(both), copies(tasks), copies(shelves), [*deliveries], copies(desk), copies(tallies)
    )


def arrays_of(equipment: Equipment) -> Equipment:
    """For a kernel."""
    truth, known = (
        Wears(as_array(wears.machines, SERIES), as_array(wears.components, COMPONENT), wears.curves)
        for wears in (equipment.truth, equipment.known)
    )
    return Equipment(
        truth,
        known,
        as_array(equipment.tasks, TASK),
        as_array(equipment.shelves, SHELF),
        np.array(equipment.deliveries, float),
        as_array(equipment.desk, DESK),
        as_array(equipment.tallies, TALLY),
    )
