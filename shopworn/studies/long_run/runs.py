"""Long runs as work for the runner. Each system runs by itself, so that none waits for a slower one."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from shopworn.running.runner import Runner
from shopworn.running.work import Chunk
from shopworn.studies.experiment import System
from sim.accounting.observed import Observed
from sim.arrays.shop import Array

MOST_IN_CHUNK = 256


@dataclass(frozen=True)
class Runs:
    """Replications `first` to `first + count - 1` of each system, numbered through one system after another.

    Only replications below `detailed` keep their machines' figures and their series.
    """

    label: str
    systems: tuple[System, ...]
    key: int
    first: int
    count: int
    detailed: int

    @property
    def identity(self) -> str:
        systems = [(system.name, system.engine, system.truth.name, system.truth.demand) for system in self.systems]
        facts = self.label, self.key, self.first, self.count, self.detailed, systems
        return hashlib.sha256(repr(facts).encode(errors="replace")).hexdigest()

    @property
    def compiled(self) -> bool:
        return all(system.engine == "compiled" for system in self.systems)

    def effort(self, count: int) -> float:
        return count * sum(system.seconds for system in self.systems) / len(self.systems)

    def __call__(self, first: int, count: int) -> Chunk:
        parts, stop = [], first + count
        while first < stop:
            place, offset = divmod(first, self.count)
            start, size = self.first + offset, min(stop - first, self.count - offset)
            metrics, machines, series, endings = self.systems[place].new_engine().run(self.key, start, size)
            shown = slice(max(0, self.detailed - start))
            parts.append(Observed(metrics, machines[..., shown], series[..., shown], endings))
            first += size
        return joined(parts)._asdict()


def joined(parts: Sequence[Observed]) -> Observed:
    return Observed(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def observe(
    runner: Runner, label: str, systems: Sequence[System], key: int, span: range, detailed: int, counted: bool = False
) -> list[Observed]:
    """The replications in `span` of each system, all of one shop. The slowest are handed out first.

    If they are `counted`, each run advances the progress by its system's share of a replication's time.
    """
    found, whole = dict[int, Observed](), sum(system.seconds for system in systems)
    for engine in ("compiled", "simpy"):
        places = sorted((p for p, s in enumerate(systems) if s.engine == engine), key=lambda p: -systems[p].seconds)
        if not places:
            continue
        runs = Runs(f"{label} {places}", tuple(systems[p] for p in places), key, span.start, len(span), detailed)
        shares = np.repeat([counted * system.seconds / whole for system in runs.systems], len(span))
        chunks = [
            Observed(**chunk) for chunk in runner.chunks(runs, 0, len(shares), MOST_IN_CHUNK, partial(_sum, shares))
        ]
        parts = (np.split(array, len(places), axis=-1) for array in joined(chunks))
        found |= zip(places, map(Observed._make, zip(*parts, strict=True)), strict=True)
    return [found[place] for place in range(len(systems))]


def _sum(shares: Array, first: int, count: int) -> float:
    return float(shares[first : first + count].sum())
