"""Counting a plan's PMs against its crews."""

from scenarios.timing import planned_ends


def most_pms_at_once(scenario, plan):
    pms = [activity for activity in plan if activity.pm]
    ends = planned_ends(scenario, pms)
    return max((sum(other.start <= pm.start < ends[other] for other in pms) for pm in pms), default=0)
