"""Which engine runs a policy, and how the compiled ones are made."""

from typing import Any

from policies.dispatch import Dispatch
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.engines.events.engine import CompiledDispatch
from sim.engines.lanes.replay import Replay, can_replay
from sim.protocol.policy import dispatches


def choose_engine(requested: str, name: str, reacts: bool, truth: Scenario) -> str:
    """For a policy that follows one plan."""
    if requested == "compiled" and reacts:
        mend = "Use --engine auto, or keep its sequences with react=false if it has that option"
        raise InputError.one("--engine", f"{name} reacts to events, which the compiled engine cannot run", mend)
    if requested == "compiled" and not can_replay(truth):
        raise InputError.one("--engine", "the compiled engine cannot run a limited crew", "Use --engine auto")
    return "simpy" if requested == "simpy" or reacts or not can_replay(truth) else "compiled"


def open_engine(requested: str, name: str, policy: Any) -> str:
    """For a policy that dispatches, or plans again as work arrives."""
    if requested == "compiled" and type(policy) is not Dispatch:
        does = "is not the bundled dispatch" if dispatches(policy) else "plans again as work arrives"
        raise InputError.one("--engine", f"{name} {does}, so the compiled engine cannot run it", "Use --engine auto")
    return "compiled" if requested != "simpy" and type(policy) is Dispatch else "simpy"


def compiled_plan(truth: Scenario, plan: Plan, belief: Scenario) -> Replay:
    return Replay(truth, plan, belief)


def compiled_dispatch(truth: Scenario, policy: Dispatch, belief: Scenario) -> CompiledDispatch:
    return CompiledDispatch(truth, policy.settings(belief), belief)
