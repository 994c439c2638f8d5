"""The fastest engine, for a plan whose sequences are kept in a shop that `can_replay` allows."""

import numpy as np

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.metrics import METRICS, MOST_FAILURES, NO_COMPONENTS, TOTAL_COST, Outcomes, runaway
from sim.arrays.shop import Array, ShopArrays, engine_arrays
from sim.arrays.steps import to_steps
from sim.engines.lanes.kernel import Workspace, replay_lanes, workspace
from sim.engines.lanes.vectors import WIDTH
from sim.jit import inner_kernel, kernel


def can_replay(scenario: Scenario) -> bool:
    """Whether each machine is one Weibull component, and depends on the others only through its jobs."""
    has_enough_crews = scenario.crews is None or scenario.crews >= len(scenario.machines)
    is_plain = not any(machine.components for machine in scenario.machines) and not scenario.spares
    return has_enough_crews and is_plain and scenario.wear.on == "planned"


class Replay:
    """Runs in `scenario` a plan that is feasible there or in `belief`. Safe to call from several threads."""

    def __init__(self, scenario: Scenario, plan: Plan, belief: Scenario | None = None) -> None:
        self.scenario = scenario
        self.shop = engine_arrays(scenario)
        self.steps = to_steps(scenario, self.shop, plan, belief)

    def run(self, key: int, first: int, count: int, detail: bool = False) -> Outcomes:
        """Replications `first` to `first + count - 1` of the stream `key`."""
        rows = (len(self.shop.jobs), len(self.steps), len(self.steps)) if detail else (0, 0, 0)
        out = Outcomes._make([*(np.empty((size, count)) for size in (len(METRICS), *rows)), NO_COMPONENTS])
        work = workspace(self.shop, rows[1])
        machine = _replay(self.shop, self.steps, key, first, False, work, out)
        if machine >= 0:
            evidence = f"it failed more than {MOST_FAILURES:,} times in one replication"
            raise runaway(self.scenario.name, self.scenario.machines[machine].id, evidence)
        return out


def sampled_costs(
    shop: ShopArrays, steps: Array, key: int, count: int, smooth: bool = True, work: Workspace | None = None
) -> Array:
    """Total costs for a search's estimates; infinite if a run would not end.

    It runs each machine's outline, and ignores crews and all else that `can_replay` refuses.
    With `smooth`, repairs are charged by cumulative hazard: the same mean, less noise.
    """
    empty = np.empty((0, count))
    out = Outcomes(np.empty((TOTAL_COST + 1, count)), empty, empty, empty)
    ended = _replay(shop, steps, key, 0, smooth, work or workspace(shop), out) < 0
    return out.metrics[TOTAL_COST] if ended else np.full(count, np.inf)


@kernel
def _replay(shop: ShopArrays, steps: Array, key: int, first: int, smooth: bool, work: Workspace, out: Outcomes) -> int:
    """Fill the rows that `out` has. Returns as `replay_lanes` does."""
    count = out.metrics.shape[1]
    for done in range(0, count, WIDTH):
        machine = replay_lanes(shop, steps, key, first + done, smooth, work)
        if machine >= 0:
            return machine
        _copy(work.metrics, out.metrics, done)
        _copy(work.completions, out.completions, done)
        _copy(work.starts, out.starts, done)
        _copy(work.ends, out.ends, done)
    return -1


@inner_kernel
def _copy(lanes: Array, table: Array, column: int) -> None:
    for row in range(table.shape[0]):
        for lane in range(min(WIDTH, table.shape[1] - column)):
            table[row, np.uint64(column + lane)] = lanes[row, lane]
