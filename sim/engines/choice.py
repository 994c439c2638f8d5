"""The fastest compiled engine that can run a plan."""

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.engines.events.engine import CompiledPlan
from sim.engines.lanes.replay import Replay, can_replay


def compiled_for(
    scenario: Scenario, plan: Plan, belief: Scenario | None = None, follows_programme: bool = False
) -> Replay | CompiledPlan:
    """For a plan whose sequences are kept. The lanes run what they declare, and the event engine everything."""
    if uses_lanes(scenario, follows_programme):
        return Replay(scenario, plan, belief)
    return CompiledPlan(scenario, plan, belief, follows_programme)


def uses_lanes(scenario: Scenario, follows_programme: bool = False) -> bool:
    return can_replay(scenario) and not (follows_programme and scenario.programme)
