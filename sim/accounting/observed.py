"""What the engines for arriving work give, beside the metrics of a batch."""

from typing import NamedTuple

from scenarios.shop import Scenario
from sim.accounting.metrics import METRICS, NO_COMPONENTS
from sim.jit.records import Array

LONG_RUN_METRICS = (*METRICS, "cost_rate", "work_in_progress", "throughput", "utilisation")
COST_RATE, WORK_IN_PROGRESS, THROUGHPUT, UTILISATION = range(len(METRICS), len(LONG_RUN_METRICS))

# Of each machine, over the measured span. The first five are its open time in each state, and add up to all of it.
MACHINE_FIGURES = (
    "idle",
    "changeover",
    "working",
    "repair",  # from a failure to the end of its repair
    "pm",  # in stops, and while its sensors read
    "failures",
    "pms",  # the stops and repairs in which it had one
    "age_at_pms",  # summed: the age that it had gained since the PM before, as the planner's model has it
    "backlog",  # the nominal work that waited for it at the horizon, or when the run was given up before that
    "stops",  # for PMs, inspections or both
)
IDLE, CHANGEOVER, WORKING, REPAIRING, MAINTAINING = range(5)
FAILED, MAINTAINED, AGE_AT_PMS, BACKLOG, STOPS = range(5, len(MACHINE_FIGURES))
OFF = -1  # a state whose time is not counted

# The horizon, warm-up included, is cut into this many equal periods. An order's tardiness counts where it arrived.
PERIODS = 200
SERIES = ("cost", "work_in_progress")  # a period's sum, and its mean over time

# How a run ended: with all its orders done, or given up. Then its other figures are only those of the time so far.
KEPT_UP, TOO_MANY_ORDERS, WORN_OUT = range(3)
# Also the machine that wore out or had the largest backlog, or -1; and when the run ended.
ENDING = ("kind", "machine", "time")


class Observed(NamedTuple):
    """Replications, along the last axis."""

    metrics: Array  # (`metrics_of` the scenario, replications)
    machines: Array  # (MACHINE_FIGURES, machines, replications)
    series: Array  # (SERIES, PERIODS, replications); 0 without `demand`
    endings: Array  # (ENDING, replications)
    components: Array = NO_COMPONENTS  # (COMPONENT_FIGURES, components machine by machine, replications)


def metrics_of(scenario: Scenario) -> tuple[str, ...]:
    return LONG_RUN_METRICS if scenario.demand else METRICS
