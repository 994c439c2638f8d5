"""Where it matters that the wear left at the end of a plan is free."""

from dataclasses import replace

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.planned import timeline_of
from sim.arrays.layout import Layout


def left_worn(scenario: Scenario, plan: Plan) -> list[str]:
    """The machines that are overdue for a PM when their last operation starts, unless the scenario prices wear.

    From that age on a `wear_cost` of auto charges a whole PM, so with it one before that operation would pay.
    """
    if scenario.wear_cost:
        return []
    priced, timeline = Layout(replace(scenario, wear_cost="auto")), timeline_of(scenario, plan)
    worn = []
    for k, (queue, (stretches, _)) in enumerate(zip(timeline.queues, timeline.machines, strict=True)):
        if not queue or queue[-1].task.is_pm:
            continue
        at_last_start = next(each.wear for each in reversed(stretches) if each.start <= queue[-1].start)
        pairs = zip(priced.wearing(k).components, at_last_start.components, strict=True)
        if any(0 < price.wear_limit <= component.age for price, component in pairs):
            worn.append(scenario.machines[k].id)
    return worn
