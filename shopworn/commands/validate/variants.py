"""Slight variants of one system, each made from a scenario and a plan."""

import copy
import hashlib
from dataclasses import dataclass, replace

from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.studies.engines import PlanEngine
from shopworn.studies.experiment import Experiment, System
from sim.arrays.shop import Array, engine_arrays
from sim.arrays.steps import to_steps
from sim.engines.lanes.replay import Replay


@dataclass(frozen=True)
class Variant(System):
    """It may differ from the system of `replay` in its plan, and in how machines wear.

    On the lanes it shares the arrays of the work, which in a large shop take longer to build than to run.
    """

    replay: Replay
    replayed: Plan

    @classmethod
    def like(cls, system: System) -> "Variant":
        return cls(**vars(system), replay=Replay(system.truth, system.plan, system.belief), replayed=system.plan)

    def new_engine(self) -> PlanEngine:
        if not self.uses_lanes:
            return super().new_engine()
        engine = copy.copy(self.replay)
        if self.truth is not engine.scenario:
            engine.shop = engine.shop._replace(machines=self._machines())
        if self.plan is not self.replayed:
            engine.steps = to_steps(self.truth, engine.shop, self.plan, self.belief)
        return engine

    def _machines(self) -> Array:
        """Those of `replay`, with each value that the two scenarios make differently when they have no work."""
        machines, before, after = self.replay.shop.machines.copy(), _idle(self.replay.scenario), _idle(self.truth)
        for name in machines.dtype.names or ():
            differs = before[name] != after[name]
            machines[name][differs] = after[name][differs]
        return machines


class Variants(Experiment):
    """Its identity goes through a plan only once, however many systems have it."""

    @property
    def identity(self) -> str:
        plans = {id(system.plan): system.plan for system in self.systems}.values()
        listed = [[(a.machine, a.start, a.job, a.components) for a in plan] for plan in plans]
        return hashlib.sha256(ascii((self.label, self.key, listed)).encode()).hexdigest()


def _idle(scenario: Scenario) -> Array:
    return engine_arrays(replace(scenario, jobs=(), changeovers=())).machines
