"""What a policy's `prepare` made of the schedule that it was given."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from scenarios.plan import Plan, execution_order
from scenarios.shop import Scenario
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from sim.timing.rule import retimed


class Changes(NamedTuple):
    """Counts of operations. It is false if every assignment and sequence is kept."""

    reassigned: int  # on another machine
    resequenced: int  # the fewest of the others whose moving gives each machine's new order

    def __bool__(self) -> bool:
        return any(self)


def schedule_changes(scenario: Scenario, schedule: Plan, prepared: Plan) -> Changes:
    """How `prepared` differs from `schedule` in assignments and sequences. PMs and start times do not count."""
    before = execution_order(scenario, schedule.without_pms())
    places = {(a.job, a.operation, a.machine): place for place, a in enumerate(before)}
    stayed = 0
    # For each machine, the least last place of an increasing subsequence of each length.
    ends: dict[str, list[int]] = {}
    for activity in execution_order(scenario, prepared.without_pms()):
        if (place := places.get((activity.job, activity.operation, activity.machine))) is not None:
            stayed += 1
            own = ends.setdefault(activity.machine, [])
            length = bisect_left(own, place)
            own[length : length + 1] = [place]
    return Changes(len(before) - stayed, stayed - sum(map(len, ends.values())))


def differs_only_by_pms(scenario: Scenario, schedule: Plan, prepared: Plan) -> bool:
    """Whether every operation of `prepared` is where `schedule` has it, or as much later as the PMs push it."""
    if schedule_changes(scenario, schedule, prepared):
        return False
    shop = shop_arrays(scenario)
    before, after = to_steps(scenario, shop, schedule.without_pms()), to_steps(scenario, shop, prepared)
    starts = np.empty(len(shop.operations))
    starts[before["operation"]] = before["start"]
    pushed = after.copy()
    pushed["start"] = np.where(after["operation"] >= 0, starts[after["operation"]], after["start"])
    return np.allclose(retimed(shop, pushed)["start"], after["start"], rtol=1e-9, atol=1e-9)
