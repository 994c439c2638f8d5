"""Systems, as simulation calls the alternatives that it compares, run on common random numbers."""

import copy
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from policies.preparing import Prepared
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.results.replication import Run
from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.stats.estimates import Estimate
from shopworn.stats.tally import Tally
from shopworn.studies import components
from shopworn.studies.engines import PlanEngine, choose_engine, compiled_plan
from shopworn.summaries.long_run import Overload
from sim.accounting.metrics import METRICS, TOTAL_COST
from sim.accounting.planned import check_hazard
from sim.arrays.shop import Array
from sim.engines.choice import uses_lanes
from sim.engines.simpy.simulation import Simulation
from sim.protocol.policy import events_of, follows_programme
from sim.random.streams import EVALUATION, stream

# Rough seconds for one activity of one replication. They only size chunks and samples.
LANE_STEP, EVENT_STEP, SIMPY_STEP, REACTING_STEP = 2e-8, 3e-7, 3e-5, 2e-4
# A chunk holds at most this many values.
CHUNK_VALUES = 2**20
# The replications of a system that a study keeps row by row.
KEPT = 100_000


def evaluation_key(seed: int, repeat: int = 0) -> int:
    """The stream on which results are reported. Each plan has its own, so that the plans' means are independent."""
    return stream(seed, EVALUATION, repeat) if repeat else stream(seed, EVALUATION)


@dataclass(frozen=True)
class System:
    """A plan that is feasible in `belief`, and its policy, run while machines behave as in `truth`."""

    name: str
    plan: Plan
    policy: Any
    truth: Scenario
    belief: Scenario
    engine: str
    follows_plan: ClassVar[bool] = True

    @classmethod
    def of(cls, prepared: Prepared, belief: Scenario, engine: str) -> "System":
        return cls(*prepared, belief, belief, choose_engine(engine, prepared.name, prepared.policy))

    def under(self, truth: Scenario, engine: str) -> "System":
        """The same plan, policy and belief under another truth. Refuses one under which a run would hardly end."""
        check_hazard(truth, self.plan)
        return replace(self, truth=truth, engine=choose_engine(engine, self.name, self.policy))

    @property
    def kind(self) -> str:
        return "plan"

    @property
    def uses_lanes(self) -> bool:
        return (
            self.engine == "compiled" and self.follows_plan and uses_lanes(self.truth, follows_programme(self.policy))
        )

    @property
    def seconds(self) -> float:
        """A guess at the time of one replication."""
        step = REACTING_STEP if events_of(self.policy) else SIMPY_STEP
        if self.engine == "compiled":
            components = sum(len(machine.components) or 1 for machine in self.truth.machines)
            step = LANE_STEP if self.uses_lanes else EVENT_STEP * components / len(self.truth.machines)
        return step * (len(self.plan) + len(self.truth.machines))

    def simulation(self) -> Simulation:
        return Simulation(self.truth, self.plan, self.policy, self.name, self.belief)

    def trace(self, key: int, replication: int) -> Run:
        return Run(self.belief, replication, tuple(self.simulation().trace(key, replication)))

    def new_engine(self) -> PlanEngine:
        if self.engine != "compiled":
            return self.simulation()
        return compiled_plan(self.truth, self.plan, self.policy, self.belief)


@dataclass(frozen=True)
class Experiment:
    """Systems on the random stream `key`. The first `kept` replications are given row by row.

    `label` sets it apart within its study, and goes into the journal. A `rough` one spends less on telling whether a
    long run is just overloaded.
    """

    label: str
    systems: tuple[System, ...]
    key: int
    kept: int = 0
    compared: int = TOTAL_COST
    rough: bool = False

    @property
    def identity(self) -> str:
        systems = [(system.name, system.engine, system.plan.activities) for system in self.systems]
        return hashlib.sha256(
            repr((self.label, self.key, self.kept, systems, METRICS)).encode(errors="replace")
        ).hexdigest()

    @property
    def compiled(self) -> bool:
        return all(system.engine == "compiled" for system in self.systems)

    def effort(self, count: int) -> float:
        return count * sum(system.seconds for system in self.systems)

    def __call__(self, first: int, count: int) -> Chunk:
        metrics, by_component = [], Chunk()
        for system, engine in enumerate(self._engines):
            outcomes = engine.run(self.key, first, count)
            metrics.append(outcomes.metrics)
            by_component |= self.of_components(system, outcomes.components)
        return self.summed(np.stack(metrics), first) | by_component

    def of_components(self, system: int, values: Array) -> Chunk:
        """What a chunk holds of a system's figures by component. Only an experiment that keeps rows reports them."""
        if not (self.kept and values.size):
            return {}
        return {f"{name}_{system}": np.asarray(own) for name, own in vars(components.tallied(values)).items()}

    def summed(self, values: Array, first: int) -> Chunk:
        """The chunk of these metrics, by system, metric and replication."""
        tally = {name: np.asarray(value) for name, value in vars(Tally.of(values, self.compared)).items()}
        return tally | {"rows": values[:, :, : max(0, self.kept - first)].copy()}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.label, self.systems, self.key, self.kept, self.compared, self.rough)

    @cached_property
    def _engines(self) -> list[PlanEngine]:
        return [system.new_engine() for system in self.systems]


def affordable(experiment: Experiment, most: int, seconds: float | None = None) -> int:
    """The replications, up to `most`, for a side study that should not take much longer than the main one."""
    seconds = seconds or (4 if experiment.compiled else 30)
    return min(most, max(100, int(float(f"{seconds / experiment.effort(1):.1g}"))))


def tally_of(tally: Tally, systems: Sequence[int]) -> Tally:
    """The tally of some of the systems."""
    at = list(systems)
    return Tally(tally.count, tally.means[at], tally.squares[at], tally.products[np.ix_(at, at)], tally.cubes[at])


def _tally_in(chunk: Chunk, suffix: str = "") -> Tally:
    count, *arrays = (chunk[field.name + suffix] for field in fields(Tally))
    return Tally(int(count), *arrays)


class Sample:
    """Replications `first` to `stop - 1` of an experiment. It can be extended."""

    tally: Tally
    # Whether intervals are corrected only for the comparisons with the best, and not for all pairs.
    compares_with_best: ClassVar[bool] = False
    # So many replications make a mean that is about normal, and so many a spread that can be relied on.
    normal_from: ClassVar[int] = 20
    least_for_precision: ClassVar[int] = 100

    def __init__(self, runner: Runner, experiment: Experiment, stop: int, first: int = 0) -> None:
        self.experiment, self._runner, self._first, self._stop = experiment, runner, first, first
        self._rows: list[Array] = []
        self.overloads: dict[int, Overload] = {}  # the systems that cannot keep up
        self.components: dict[int, Tally] = {}  # by system, in a batch
        self.extend(stop)

    def extend(self, stop: int) -> None:
        most = CHUNK_VALUES // (len(self.experiment.systems) * len(METRICS))
        for chunk in self._runner.chunks(self.experiment, self._stop, stop, most):
            self.add(chunk)

    def add(self, chunk: Chunk) -> None:
        """Take in the next replications."""
        part = _tally_in(chunk)
        self.tally = self.tally.merged(part, self.experiment.compared) if self._stop > self._first else part
        self._stop += part.count
        if chunk["rows"].size:
            self._rows.append(chunk["rows"])
        for system in range(len(self.experiment.systems)):
            if f"count_{system}" in chunk:
                own, before = _tally_in(chunk, f"_{system}"), self.components.get(system)
                self.components[system] = before.merged(own, 0) if before else own

    def too_skewed(self, system: int) -> bool:
        """Whether a system's cost hangs on so few replications that its interval may be too narrow."""
        return self.tally.too_skewed(system)

    def cost(self, system: int) -> Estimate:
        """What systems are compared by."""
        return self.tally.estimate(system, TOTAL_COST)

    def rises(self, system: int) -> bool:
        """Whether its cost goes on rising as machines age."""
        return False

    def unsettled(self, system: int) -> bool:
        """Whether its figures still move over the measured span, for another cause."""
        return False

    def pm_interval(self, system: int) -> float | None:
        """The mean age gained from one PM to the next, where that is measured."""
        return None

    def only(self, systems: Sequence[int]) -> "Sample":
        """The same replications of some of the systems."""
        part = copy.copy(self)
        part.experiment = replace(self.experiment, systems=tuple(self.experiment.systems[s] for s in systems))
        part.tally, part._rows = tally_of(self.tally, systems), [rows[list(systems)] for rows in self._rows]
        part.components = {new: self.components[old] for new, old in enumerate(systems) if old in self.components}
        return part

    @property
    def names(self) -> list[str]:
        return [system.name for system in self.experiment.systems]

    @property
    def rows(self) -> Array:
        """(systems, metrics, kept replications)."""
        if len(self._rows) > 1:
            self._rows = [np.concatenate(self._rows, axis=2)]
        return self._rows[0]
