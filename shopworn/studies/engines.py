"""Which engine runs a policy, and how the compiled ones are made."""

from typing import Any

from policies.dispatch import Dispatch
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.engines.choice import compiled_for
from sim.engines.events.engine import CompiledDispatch, CompiledPlan
from sim.engines.lanes.replay import Replay
from sim.engines.simpy.simulation import Simulation
from sim.protocol.policy import dispatches, events_of, follows_programme

PlanEngine = Replay | CompiledPlan | Simulation


def choose_engine(requested: str, name: str, policy: Any) -> str:
    """For a policy that follows one plan."""
    reacts = bool(events_of(policy))
    if requested == "compiled" and reacts:
        mend = "Use --engine auto, or keep its sequences with react=false if it has that option"
        raise InputError.one("--engine", f"{name} reacts to events, which the compiled engine cannot run", mend)
    return "simpy" if requested == "simpy" or reacts else "compiled"


def open_engine(requested: str, name: str, policy: Any) -> str:
    """For a policy that dispatches, or plans again as work arrives."""
    if requested == "compiled" and type(policy) is not Dispatch:
        does = "is not the bundled dispatch" if dispatches(policy) else "plans again as work arrives"
        raise InputError.one("--engine", f"{name} {does}, so the compiled engine cannot run it", "Use --engine auto")
    return "compiled" if requested != "simpy" and type(policy) is Dispatch else "simpy"


def compiled_plan(truth: Scenario, plan: Plan, policy: Any, belief: Scenario) -> Replay | CompiledPlan:
    return compiled_for(truth, plan, belief, follows_programme(policy))


def compiled_dispatch(truth: Scenario, policy: Dispatch, belief: Scenario) -> CompiledDispatch:
    return CompiledDispatch(truth, policy.settings(belief), belief)
