"""Experiments on slight variants of one system."""

import copy
import hashlib
from functools import cached_property
from typing import Any

from shopworn.studies.experiment import Experiment, System
from sim.compiled_engine.replay import Replay
from sim.steps import to_steps


class Variants(Experiment):
    """Systems that differ from the first only in their plan, or in the shape, scale and age of machines.

    They share its arrays, which in a large shop take longer to build than to run.
    """

    @property
    def identity(self) -> str:
        plans = {id(system.plan): system.plan for system in self.systems}.values()
        listed = [[(a.machine, a.start, a.job) for a in plan] for plan in plans]
        return hashlib.sha256(ascii((self.label, self.key, listed)).encode()).hexdigest()

    @cached_property
    def _engines(self) -> list[Any]:
        first, others = self.systems[0].new_engine(), self.systems[1:]
        return [first, *(self._like(first, s) if isinstance(first, Replay) else s.new_engine() for s in others)]

    def _like(self, first: Replay, system: System) -> Replay:
        engine, machines = copy.copy(first), first.shop.machines.copy()
        for name in ("shape", "scale", "age"):
            machines[name] = [getattr(machine, name) for machine in system.truth.machines]
        engine.shop = first.shop._replace(machines=machines)
        if system.plan is not self.systems[0].plan:
            engine.steps = to_steps(system.truth, first.shop, system.plan, system.belief)
        return engine
