"""Where it matters that the wear left at the end of a plan is free."""

from dataclasses import replace

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.planned import timeline_of
from sim.arrays.shop import shop_arrays


def left_worn(scenario: Scenario, plan: Plan) -> list[str]:
    """The machines that are overdue for a PM when their last operation starts, unless the scenario prices wear.

    From that age on a `wear_cost` of auto charges a whole PM, so with it one before that operation would pay.
    """
    if scenario.wear_cost:
        return []
    limits = shop_arrays(replace(scenario, wear_cost="auto")).machines["wear_limit"]
    timeline, worn = timeline_of(scenario, plan), []
    for machine, queue, (stretches, _), limit in zip(
        scenario.machines, timeline.queues, timeline.machines, limits, strict=True
    ):
        if queue and not queue[-1].task.activity.pm and 0 < limit <= stretches[-1].wear.age:
            worn.append(machine.id)
    return worn
