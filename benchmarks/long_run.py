"""The engines for arriving orders: their speed against each other, and time and memory at ten times the horizon.

python -m benchmarks.long_run
"""

import time
import tracemalloc
from dataclasses import replace
from statistics import median

import shopworn
from benchmarks.measuring import show
from policies.dispatch import Dispatch
from policies.lookup import resolve
from policies.rolling import rolling
from shopworn import Scenario
from sim.accounting.observed import KEPT_UP
from sim.engines.events.engine import CompiledDispatch
from sim.engines.simpy.open_simulation import OpenSimulation

POLICY = Dispatch("atc", pm="opportunistic")
TURNS = 5
Engine = CompiledDispatch | OpenSimulation


def seconds(engine: Engine, count: int) -> float:
    """Of processor time, for one replication."""
    began = time.process_time()
    endings = engine.run(1, 0, count).endings
    assert (endings[0] == KEPT_UP).all(), "a run that is given up says nothing about the horizon"
    return (time.process_time() - began) / count


def peak_bytes(engine: Engine) -> int:
    """What a replication allocates, without the interpreter's own memory, which would hide any growth."""
    tracemalloc.start()
    engine.run(1, 0, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def engines(scenario: Scenario, times: float = 1) -> dict[str, tuple[Engine, int]]:
    """Each with the replications to time."""
    assert scenario.demand
    scenario = replace(scenario, demand=replace(scenario.demand, horizon=times * scenario.demand.horizon, warm_up=0.0))
    return {
        "dispatch, compiled": (CompiledDispatch(scenario, POLICY.settings(scenario)), 100),
        "dispatch, in SimPy": (OpenSimulation(scenario, POLICY), 1),
        "left-shift, on a rolling horizon": (OpenSimulation(scenario, rolling(resolve("left-shift"), scenario)), 1),
    }


def main() -> None:
    for name in ("powertrain-repeat", "plant-year"):
        short, long = (engines(shopworn.read_scenario(name), times) for times in (1, 10))
        for engine, _ in short.values():
            engine.run(1, 0, 1)
        compiled, simpy, _ = short.values()
        operations = sum(entry.event == "end" for entry in simpy[0].trace(1, 0))  # type: ignore[union-attr]
        turns = [(seconds(*compiled), seconds(*simpy)) for _ in range(TURNS)]
        show(f"{name}: the SimPy shop", operations / median(slow for _, slow in turns), "operations/s")
        show("  The compiled engine", median(slow / fast for fast, slow in turns), "times")
        for kind in short:
            # Ten times as many short runs have as many orders, so that a quiet one does not count against the long.
            # The least of a few turns leaves out the host's slow spells.
            engine, (count, repeats) = short[kind][0], (5, 20) if "compiled" in kind else (1, 2)
            pairs = [(seconds(long[kind][0], count), seconds(engine, 10 * count)) for _ in range(repeats)]
            longer, shorter = map(min, zip(*pairs, strict=True))
            show(f"  At ten times the horizon, {kind}: time", longer / shorter, "times")
            more, less = peak_bytes(long[kind][0]), peak_bytes(engine)
            show("    Memory", more / less, f"times ({less / 1e6:.2f} to {more / 1e6:.2f} MB)")


if __name__ == "__main__":
    main()
