"""Long runs as work for the runner. Each system runs by itself, so that none waits for a slower one."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from shopworn.running.runner import Runner
from shopworn.running.under_way import gauged
from shopworn.running.work import Chunk
from shopworn.studies.experiment import System
from shopworn.studies.long_run.course import demand_of
from sim.accounting.observed import Observed
from sim.arrays.shop import Array

MOST_IN_CHUNK = 256
# Compiled runs are handed out so many at a time, unless each takes so long.
SHORT_RUNS_TOGETHER, LONG_RUN_SECONDS = 16, 0.02
ALWAYS_KEPT = ("metrics", "endings")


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

    @property
    def width(self) -> int:
        return 1 if self.effort(1) > LONG_RUN_SECONDS else SHORT_RUNS_TOGETHER

    def effort(self, count: int) -> float:
        return count * sum(system.seconds for system in self.systems) / len(self.systems)

    def __call__(self, first: int, count: int) -> Chunk:
        parts, gauge = [], _Gauge()
        with gauged(self.identity, first, gauge.done):
            while gauge.ended < count:
                place, offset = divmod(first + gauge.ended, self.count)
                system, start, size = (
                    self.systems[place],
                    self.first + offset,
                    min(count - gauge.ended, self.count - offset),
                )
                engine: Any = system.new_engine()  # one for arriving work
                observed = engine.run(self.key, start, size, gauge.begin(system))
                parts.append(_with_details_of(observed, max(0, self.detailed - start)))
                gauge.end(size)
        return joined(parts)._asdict()


class _Gauge:
    """How many runs of a chunk are done, with the share of its horizon that the one in hand has reached."""

    def __init__(self) -> None:
        self.ended, self._length, self._reached = 0, 1.0, np.zeros(2)

    def begin(self, system: System) -> Array:
        """What the system's engine is to write its runs and its time into."""
        demand = demand_of(system.truth)
        self._length = demand.horizon + (demand.stagger or 0.0) / 2
        return self._reached

    def end(self, runs: int) -> None:
        self._reached[:] = 0
        self.ended += runs

    def done(self) -> float:
        ended, (runs, time) = self.ended, self._reached.tolist()
        return ended + runs + min(1.0, time / self._length)


def _with_details_of(observed: Observed, runs: int) -> Observed:
    details = {name: array[..., :runs] for name, array in observed._asdict().items() if name not in ALWAYS_KEPT}
    return observed._replace(**details)


def joined(parts: Sequence[Observed]) -> Observed:
    return Observed(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def observe(
    runner: Runner, label: str, systems: Sequence[System], key: int, span: range, detailed: int, counted: bool = False
) -> list[Observed]:
    """The replications in `span` of each system.

    If they are `counted`, each run advances the progress by its system's share of a replication's time.
    """
    found, replication_seconds = dict[int, Observed](), sum(system.seconds for system in systems)
    for places in _handed_out_together(systems):
        group = tuple(systems[place] for place in places)
        runs = Runs(f"{label} {places}", group, key, span.start, len(span), detailed)
        shares = [system.seconds / replication_seconds if counted else 0.0 for system in group]
        progress = partial(_progress, np.repeat(shares, len(span)))
        chunks = runner.chunks(runs, 0, len(group) * len(span), MOST_IN_CHUNK, progress)
        whole = joined([Observed(**chunk) for chunk in chunks])
        found.update(zip(places, _by_system(whole, len(group)), strict=True))
    return [found[place] for place in range(len(systems))]


def _handed_out_together(systems: Sequence[System]) -> list[list[int]]:
    """The places of the systems that share an engine and the size of their shop, the slowest first."""
    groups: dict[tuple[str, int, int], list[int]] = {}
    for place in sorted(range(len(systems)), key=lambda place: -systems[place].seconds):
        shop = systems[place].truth
        components = sum(len(shop.components_of(machine.id)) for machine in shop.machines)
        groups.setdefault((systems[place].engine, len(shop.machines), components), []).append(place)
    return [groups[kind] for kind in sorted(groups)]


def _by_system(whole: Observed, systems: int) -> list[Observed]:
    """`whole` has the runs of one system after another, as many of each."""
    fields = [np.split(array, systems, axis=-1) for array in whole]
    return [Observed(*own) for own in zip(*fields, strict=True)]


def _progress(shares: Array, first: int, count: float) -> float:
    """`count` may end within a run."""
    whole, part = int(count), count % 1
    return float(shares[first : first + whole].sum() + (part and part * shares[first + whole]))
