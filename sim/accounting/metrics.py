"""What is measured in each replication. docs/model.md defines each metric."""

from typing import NamedTuple

import numpy as np

from scenarios.errors import InputError
from sim.jit.records import Array

METRICS = (
    "total_cost",
    "tardiness_cost",
    "balance_cost",
    "repair_cost",
    "pm_cost",
    "failures",
    "pms",
    "makespan",
    "on_time",
    "wear_cost",
    "wear_left",
    "availability",
    "crew_wait",
    "replans",
    "operations_moved",
    "start_deviation",
    "changeover_cost",
    "flow_time",
    "jobs_on_time",
    "holding_cost",
    "downtime_cost",
    "inspection_cost",
    "spares_cost",
    "quality_cost",
    "inspections",
    "spare_wait",
    "flawed_jobs",
)
(
    TOTAL_COST,
    TARDINESS_COST,
    BALANCE_COST,
    REPAIR_COST,
    PM_COST,
    FAILURES,
    PMS,
    MAKESPAN,
    ON_TIME,
    WEAR_COST,
    WEAR_LEFT,
    AVAILABILITY,
    CREW_WAIT,
    REPLANS,
    OPERATIONS_MOVED,
    START_DEVIATION,
    CHANGEOVER_COST,
    FLOW_TIME,
    JOBS_ON_TIME,
    HOLDING_COST,
    DOWNTIME_COST,
    INSPECTION_COST,
    SPARES_COST,
    QUALITY_COST,
    INSPECTIONS,
    SPARE_WAIT,
    FLAWED_JOBS,
) = range(len(METRICS))
# The parts that add up to the total cost.
COST_PARTS = tuple(name for name in METRICS[1:] if name.endswith("_cost"))

# A job is late only past `due * LATE`, so that rounding cannot make a plan with no slack late.
LATE = 1 + 1e-12

# A run is given up when one machine has failed this often.
MOST_FAILURES = 100_000
# Idle machines can keep a crew busy for ever, so a PM that this many repairs have overtaken goes first.
MOST_OVERTAKES = 25
# Times up to this multiple of a time differ from it by rounding alone, as 10.4 + 10.3 does from 20.7.
SAME_INSTANT = 1 + 5e-14
# A timer set for this multiple of a time rings after all that ends at that instant.
JUST_AFTER = 1 + 1e-13


# In place of the figures by component, for a shop in which no machine lists any.
NO_COMPONENTS = np.zeros((0, 0, 0))


class Outcomes(NamedTuple):
    """Replications, along the last axis. Completions, starts and ends have no rows unless detail was asked for."""

    metrics: Array  # (METRICS, replications)
    completions: Array  # (jobs, replications)
    starts: Array  # (steps of the plan, replications); NaN for a PM that a policy dropped or replanned
    ends: Array  # the same
    components: Array = NO_COMPONENTS  # (COMPONENT_FIGURES, components machine by machine, replications)


def runaway(scenario_name: str, machine: str, evidence: str) -> InputError:
    """The error for a hazard so high that a run would hardly end."""
    return InputError.one(
        scenario_name,
        f"{evidence}, so a run would hardly end",
        "The likely cause is a scale in other units than the processing times (hours for minutes); "
        "also check its shape and age, alpha, beta and the conditions",
        f"machine {machine}",
    )
