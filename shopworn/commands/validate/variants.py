"""Slight variants of one system. They share its arrays, which in a large shop take longer to build than to run."""

import copy
import hashlib
from dataclasses import dataclass

from scenarios.plan import Plan
from shopworn.studies.engines import PlanEngine
from shopworn.studies.experiment import Experiment, System
from sim.arrays.steps import to_steps
from sim.engines.lanes.replay import Replay


@dataclass(frozen=True)
class Variant(System):
    """It may differ from the system of `replay` in its plan, and in the shape, scale and age of machines."""

    replay: Replay
    replayed: Plan

    @classmethod
    def like(cls, system: System) -> "Variant":
        return cls(**vars(system), replay=Replay(system.truth, system.plan, system.belief), replayed=system.plan)

    def new_engine(self) -> PlanEngine:
        if not self.uses_lanes:
            return super().new_engine()
        engine, machines = copy.copy(self.replay), self.replay.shop.machines.copy()
        for name in ("shape", "scale", "age"):
            machines[name] = [getattr(machine, name) for machine in self.truth.machines]
        engine.shop = engine.shop._replace(machines=machines)
        if self.plan is not self.replayed:
            engine.steps = to_steps(self.truth, engine.shop, self.plan, self.belief)
        return engine


class Variants(Experiment):
    """Its identity goes through a plan only once, however many systems have it."""

    @property
    def identity(self) -> str:
        plans = {id(system.plan): system.plan for system in self.systems}.values()
        listed = [[(a.machine, a.start, a.job) for a in plan] for plan in plans]
        return hashlib.sha256(ascii((self.label, self.key, listed)).encode()).hexdigest()
