"""When each job ends, and which operations make jobs late, replication by replication."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from shopworn.commands.validate.critical_path import CriticalPaths
from shopworn.commands.validate.lateness import JobEnds, settled
from shopworn.commands.validate.summary import Criticality
from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.stats import estimates
from shopworn.studies.experiment import KEPT, Experiment, Sample, System
from sim.accounting.metrics import Outcomes
from sim.accounting.planned import timeline_of
from sim.arrays.shop import Array
from sim.engines.lanes.replay import Replay

# At most this many completion times are held.
MOST_COMPLETIONS = 2 * 10**7
# The starts and ends of this many replications are held at a time, so that they stay in the processor's cache.
BLOCK = 64
# What rounding leaves of a constant's spread, as a share of it.
CONSTANT = 1e-6


class Completions(Experiment):
    """One system. For the replications that are followed, its chunks also hold each job's completions."""

    @property
    def identity(self) -> str:
        """A study follows only one plan for each of its labels."""
        return f"followed {self.label}"

    def __call__(self, first: int, count: int) -> Chunk:
        engine, jobs, stop = self._engines[0], len(self.systems[0].truth.jobs), first + count
        followed = max(first, min(stop, most_followed(jobs)))
        metrics, completions, critical = [], [np.empty((jobs, 0))], np.zeros(0)
        of_components = []
        for at in range(first, followed, BLOCK):
            outcomes = engine.run(self.key, at, min(BLOCK, followed - at), detail=True)
            metrics.append(outcomes.metrics)
            of_components.append(outcomes.components)
            completions.append(outcomes.completions)
            critical = self._critical(outcomes) + (critical if at > first else 0.0)
        rest = engine.run(self.key, followed, stop - followed)
        chunk = self.summed(np.hstack([*metrics, rest.metrics])[None], first)
        chunk |= self.of_components(0, np.concatenate([*of_components, rest.components], axis=-1))
        return chunk | {"completions": np.hstack(completions), "critical": critical}

    def _critical(self, outcomes: Outcomes) -> Array:
        return np.zeros((3, 1))


class Details(Completions):
    """Its chunks also hold the sums of `CriticalPaths`."""

    def _critical(self, outcomes: Outcomes) -> Array:
        return self._paths.sums(outcomes.starts, outcomes.ends)

    @cached_property
    def _paths(self) -> CriticalPaths:
        engine, system = self._engines[0], self.systems[0]
        replay = engine if isinstance(engine, Replay) else Replay(system.truth, system.plan, system.belief)
        return CriticalPaths(system.truth, replay.shop, replay.steps)


class Followed(Sample):
    """The replications of one plan, with the details of the first of them."""

    def __init__(self, runner: Runner, experiment: Completions, stop: int) -> None:
        self._system = experiment.systems[0]
        self._completions: list[Array] = []
        self._critical = np.zeros((3, len(self._system.plan)))
        super().__init__(runner, experiment, stop)

    @classmethod
    def evaluation(cls, runner: Runner, system: System, key: int, stop: int) -> "Followed":
        """The replications on which a plan's figures are reported."""
        return cls(runner, Details("evaluation", (system,), key, KEPT), stop)

    def add(self, chunk: Chunk) -> None:
        super().add(chunk)
        if chunk["completions"].size:
            self._completions.append(chunk["completions"])
            self._critical += chunk["critical"]

    def job_ends(self, confidence: float) -> JobEnds:
        return JobEnds(self._system.truth, self._system.plan, np.hstack(self._completions), confidence)

    def criticality(self) -> list[Criticality]:
        """The operations by their chance of being critical, then by the cost through them, then in the plan's order."""
        return sorted(self._operations(), key=lambda row: (-row.chance.mean, -settled(row.cost or 0.0)))

    def _operations(self) -> Iterator[Criticality]:
        scenario, (hits, totals, squares) = self._system.truth, self._critical
        count = sum(block.shape[1] for block in self._completions)
        chances = {hit: estimates.of_chance(hit / count, count) for hit in set(hits.tolist())}
        means = totals / count
        halves = estimates.half_width(1.0, count) * np.sqrt((squares - totals * means).clip(0) / max(1, count - 1))
        halves[halves < CONSTANT * means / np.sqrt(count)] = 0.0
        activities = (slot.task.activity for slot in timeline_of(scenario, self._system.plan).slots)
        for activity, hit, mean, half in zip(activities, hits.tolist(), means.tolist(), halves.tolist(), strict=True):
            if activity.job is None or activity.operation is None:
                continue
            name = scenario.operation_label(activity.job, activity.operation)
            yield Criticality(
                job=activity.job,
                operation=activity.operation,
                name="" if name == str(activity.operation) else name,
                machine=activity.machine,
                chance=chances[hit],
                cost=mean,
                cost_low=max(0.0, mean - half) if count > 1 else None,
                cost_high=mean + half if count > 1 else None,
            )


def most_followed(jobs: int) -> int:
    """The replications in which so many jobs can be followed."""
    return min(KEPT, MOST_COMPLETIONS // jobs)
