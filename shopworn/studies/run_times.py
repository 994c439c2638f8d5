"""Guesses at how long a run takes where work arrives, and the replications that a command can then afford.

They depend on the inputs alone, never on the computer, so that a seed fixes every result.
"""

from collections.abc import Iterator
from typing import Any

from policies.condition_based import ConditionBased
from policies.feedback import Feedback
from policies.partial_reschedule import PartialReschedule
from policies.robust import Robust
from policies.rolling import Rolling
from scenarios.demand import single_jobs, with_parts
from scenarios.shop import Order, Scenario
from scenarios.timing import Timing
from sim.wear.laws import law_of

# Rough seconds for one operation of one run.
COMPILED_OPERATION, SIMPY_OPERATION = 5e-7, 6e-5
# For a rolling policy: seconds for each planning, and for each operation of the run.
ROLLING_PLANNING, ROLLING_OPERATION = 5e-3, 3e-4
# What multiplies those: the search of a policy of that class, and a shop with calendars, changeovers or links.
SEARCHES: dict[type, float] = {PartialReschedule: 1.4, Feedback: 1.6, ConditionBased: 1.5, Robust: 2.5}
PLANT = 2.2
# What calendars or changeovers multiply a compiled run by.
COMPILED_PLANT = 3.5


def order_counts(scenario: Scenario, since: float = 0.0) -> Iterator[tuple[Order, float]]:
    """Each row of the demand, with the orders that it is expected to bring from `since` to the horizon."""
    if demand := scenario.demand:
        for order in demand.orders:
            yield order, max(0.0, demand.horizon - max(since, order.first)) / order.every


def operation_count(scenario: Scenario) -> float:
    """Those expected in one run."""
    made = [(single_jobs(scenario), 1.0)]
    made += [(with_parts(scenario, [scenario.job_index[order.job]]), count) for order, count in order_counts(scenario)]
    return sum(count * sum(len(scenario.jobs[job].operations) for job in jobs) for jobs, count in made)


def run_seconds(scenario: Scenario, policy: Any, engine: str) -> float:
    operations = operation_count(scenario) + len(scenario.machines)
    delay = 1 + (demand.stagger or 0.0) / 2 / demand.horizon if (demand := scenario.demand) else 1
    if not isinstance(policy, Rolling):
        compiled = COMPILED_OPERATION * (COMPILED_PLANT if scenario.calendars or scenario.changeovers else 1)
        return delay * max(operations, _stops(scenario)) * (compiled if engine == "compiled" else SIMPY_OPERATION)
    planning = max(1.0, policy.effort) * ROLLING_PLANNING * _plannings(scenario, policy.replan_every)
    factor = SEARCHES.get(type(policy.policy), 1.0) * (1.0 if Timing(scenario).ideal else PLANT)
    return delay * factor * (planning + ROLLING_OPERATION * operations)


def replications_within(budget: float, each: float, least: int, most: int) -> int:
    """A round count of replications of `each` seconds."""
    count = int(budget / each)
    return max(least, min(most, count - count % (1 if count < 10 else 2 if count < 20 else 10)))


def _stops(scenario: Scenario) -> float:
    """The failures and tasks of a run, roughly, where machines age with next to no work."""
    if not scenario.demand or (scenario.wear.idle == "paused" and scenario.jobs):
        return 0.0
    lives = (law_of(each).characteristic_life for own in scenario.machines for each in scenario.components_of(own.id))
    intervals = (task.every for task in scenario.programme if task.every)
    return scenario.demand.horizon * sum(1 / time for time in (*lives, *intervals))


def _plannings(scenario: Scenario, every: float | None) -> float:
    times = {job.known for job in scenario.jobs}
    together = {
        (o.every, o.first) if o.arrivals == "regular" else n: c for n, (o, c) in enumerate(order_counts(scenario))
    }
    arrivals = len(times) + sum(together.values())
    return (
        min(arrivals, 1 + (scenario.demand.horizon if scenario.demand else max(times)) / every) if every else arrivals
    )
