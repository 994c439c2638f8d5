"""The event engine on one core: a plan with crews, the number of components, and RePyability as a rival.

python -m benchmarks.components

The last part needs `pip install 'repyability[fast]'`, which nothing else in Shopworn uses.
"""

import importlib.util
import math
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from statistics import median

import shopworn
from benchmarks.measuring import DATA, show
from policies.dispatch import Dispatch
from shopworn import Component, Demand, Machine, Scenario, Task
from sim.accounting.metrics import FAILURES
from sim.accounting.observed import COST_RATE
from sim.engines.events.engine import CompiledDispatch, CompiledPlan
from sim.engines.simpy.simulation import Simulation
from sim.wear.records import COMPONENT_FIGURES

TURNS = 7
HORIZON, WARM_UP, RUNS = 1e6, 2e4, 20


def in_turns(calls: dict[str, Callable[[], object]]) -> dict[str, list[float]]:
    """Each call's processor time in each turn, so that a slow spell of the machine meets them all."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(1 + TURNS):
        for name, call in calls.items():
            began = time.process_time()
            call()
            seconds[name].append(time.process_time() - began)
    return {name: times[1:] for name, times in seconds.items()}


def ratio(slow: list[float], fast: list[float]) -> float:
    return median(one / other for one, other in zip(slow, fast, strict=True))


def plan_with_crews() -> None:
    slow, fast = 40, 5000
    for name, crews in (("plan-with-pm.json", 1), ("plan-with-pm.json", 2), ("plan-balanced.json", 1)):
        scenario = replace(shopworn.read_scenario("powertrain"), crews=crews)
        plan = shopworn.read_plan(DATA / name, scenario)
        engines = {"simpy": (Simulation, slow), "compiled": (CompiledPlan, fast)}
        times = in_turns({key: partial(kind(scenario, plan).run, 1, 0, runs) for key, (kind, runs) in engines.items()})
        show(f"{name}, crews {crews}", ratio(*times.values()) * fast / slow, "times as fast as the SimPy shop")


def dispatcher(scenario: Scenario) -> CompiledDispatch:
    return CompiledDispatch(scenario, Dispatch(pm="programme").settings(scenario))


def under_age_replacement(count: int) -> tuple[tuple[Component, ...], tuple[Task, ...]]:
    """Unlike components, each replaced in no time at a failure or at an age of its own."""
    scales = [400.0 + 1200 * place / count for place in range(count)]
    components = tuple(
        Component(f"C{place}", 0, 600, shape=2 + place % 3 / 2, scale=scale, pm_cost=100, repair_restores=1)
        for place, scale in enumerate(scales)
    )
    return components, tuple(Task("M", "pm", 0.47 * scale, f"C{place}") for place, scale in enumerate(scales))


def more_components() -> None:
    """The shop's machines and orders stay, and each machine's one component is cut into several that fail as often."""
    shop, calls = shopworn.read_scenario("powertrain-repeat"), {}
    for count in (1, 4, 16, 64):
        machines = []
        for machine in shop.machines:
            (whole,) = shop.components_of(machine.id)
            shared = {"pm_time": whole.pm_time / count, "scale": whole.scale * count ** (1 / whole.shape)}
            parts = tuple(replace(whole, id=f"C{place}", **shared) for place in range(count))
            machines.append(Machine(machine.id, components=parts))
        scenario = replace(shop, machines=tuple(machines), programme=tuple(Task(m.id, "pm", 100) for m in machines))
        calls[f"{count} components to a machine"] = partial(dispatcher(scenario).run, 1, 0, 10)
    times = in_turns(calls)
    for fewer, more in pairwise(times):
        show(f"{more}, against a quarter as many", ratio(times[more], times[fewer]), "times as long")


def against_repyability() -> None:
    import surpyval
    from repyability import RepairableRBD

    components, tasks = under_age_replacement(8)
    nodes = {
        each.id: {
            "reliability": surpyval.Weibull.from_params([each.scale, each.shape]),
            "repairability": "instant",
            "repair_cost": each.repair_cost,
            "preventive": {"interval": task.every, "cost": each.pm_cost},
        }
        for each, task in zip(components, tasks, strict=True)
    }
    rival = RepairableRBD(list(pairwise(["in", *nodes, "out"])), nodes)
    ours = dispatcher(Scenario((Machine("M", components=components),), programme=tasks, demand=Demand(HORIZON)))
    steady = dispatcher(replace(ours.scenario, demand=Demand(HORIZON, warm_up=WARM_UP))).run(1, 0, 5 * RUNS)
    rates, exact = steady.metrics[COST_RATE], rival.expected_cost_rate()
    error = rates.std(ddof=1) / math.sqrt(len(rates))
    print(f"Cost rate: {rates.mean():.4f} ± {1.96 * error:.4f} in Shopworn, and exactly {exact:.4f} by RePyability")
    if abs(rates.mean() - exact) > 3.5 * error:
        sys.exit("The two do not agree.")
    found = ours.run(1, 0, RUNS)
    events = found.metrics[FAILURES].sum() + found.components[COMPONENT_FIGURES.index("pms")].sum()
    plainly = {"seed": 1, "control_variate": False, "conditional": False}
    calls = {"ours": partial(ours.run, 1, 0, RUNS)}
    calls["numba"] = partial(rival.cost, HORIZON, mc_samples=RUNS, engine="numba", **plainly)
    calls["python"] = partial(rival.cost, HORIZON / 10, mc_samples=RUNS // 10, engine="python", **plainly)
    times = in_turns(calls)
    show("Shopworn", events / median(times["ours"]), "failures and PMs a second")
    show("  Against RePyability's compiled engine", ratio(times["numba"], times["ours"]), "times as many")
    show("  Against its Python engine", 100 * ratio(times["python"], times["ours"]), "times as many")


def main() -> None:
    plan_with_crews()
    more_components()
    if importlib.util.find_spec("repyability"):
        against_repyability()
    else:
        print("RePyability is not installed, so it is left out.")


if __name__ == "__main__":
    main()
