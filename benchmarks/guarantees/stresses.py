"""The intervals of `stress`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize

import shopworn
from benchmarks.guarantees import TRUTH_SEED, Coverage, powertrain, twins
from benchmarks.guarantees.comparisons import systems_of
from shopworn import Activity, Job, Machine, Operation, Plan, Scenario
from shopworn.commands.stress import analysis, sobol
from shopworn.commands.stress.cells import StressTest
from shopworn.commands.stress.result import Stress
from shopworn.stats.estimates import Estimate
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import evaluation_key
from shopworn.studies.factors import factors_of
from shopworn.studies.options import Options
from sim.accounting.metrics import PM_COST, REPAIR_COST, TOTAL_COST
from sim.engines.lanes.replay import Replay

BARE = Plan([Activity("M", 0, "J", 1), Activity("M", 50, "J", 2)])
WITH_PM = Plan([*BARE, Activity("M", 50)])


def one_machine(pm_cost: float) -> Scenario:
    """With a life `scale` times the assumed, repairs cost 100 / scale^2, and half of that `WITH_PM`."""
    return Scenario((Machine("M", 2, 100, 0, pm_cost, 0, 100),), (Job("J", (Operation({"M": 50.0}),) * 2),))


def _tests(
    shop: Scenario, plans: Mapping[str, Plan], scales: Sequence[float], seeds: Sequence[int], **options: Any
) -> Iterator[StressTest]:
    systems, factors = systems_of(shop, plans), factors_of(shop, {"scale": scales})
    for seed in seeds:
        with Execution(Stress, Options(seed, workers=1, **options), {}, {}) as execution:
            yield StressTest(execution, execution.evaluate(systems), factors)


def _measure(
    found: Coverage, title: str, tests: Iterator[StressTest], costs: Mapping[float, Any], break_even: float | None
) -> None:
    """`costs` has each policy's true mean by scale."""
    regrets = np.array([np.subtract(means, min(means)) for means in costs.values()])
    for test in tests:
        cells = [test.cell((scale,)) for scale in costs]
        worst = analysis.worst_regrets(test, [(scale,) for scale in costs])
        for system, name in enumerate(test.names):
            for row, (scale, cell) in enumerate(zip(costs, cells, strict=True)):
                policy, rare, which = cell.policies[name], name in cell.skewed, (title, name, scale)
                found.add(f"{title}: a cell's cost", which, policy.total_cost, costs[scale][system], rare)
                found.add(f"{title}: a cell's regret", which, policy.regret, regrets[row, system], rare)
            rare = any(cell.skewed for cell in cells)
            found.add(f"{title}: worst-case regret", name, worst[name].amount, regrets[:, system].max(), rare)
        if break_even is None:
            found.count(f"{title}: no worst-case regret excludes 0", 0, not any(r.amount.low for r in worst.values()))
        else:
            for turn in analysis.turns(test, test.distinct):
                found.add(
                    f"{title}: break-even", 0, Estimate(float(turn.value), turn.low, turn.high), break_even, turn.skewed
                )


def on_powertrain(experiments: int) -> Coverage:
    """Against a million replications. As assumed, `left-shift` is the best."""
    found, scales, (shop, given) = Coverage(), (1, 1.5, 2), powertrain()
    plans = shopworn.compare(shop, "left-shift,right-shift,run-to-failure", given["balanced"], replications=2).plans
    for truth in _tests(shop, plans, scales, [TRUTH_SEED], replications=1_000_000):

        def lead(scale: float, truth: StressTest = truth) -> float:
            first, *others = truth.tally((scale,)).means[:, TOTAL_COST]
            return min(others) - first

        costs = {scale: truth.tally((scale,)).means[:, TOTAL_COST] for scale in scales}
        break_even = optimize.brentq(lead, 1, 1.5, xtol=1e-3)
    _measure(found, "`powertrain`, `scale=1,1.5,2`", _tests(shop, plans, scales, range(experiments)), costs, break_even)
    return found


def on_one_machine(experiments: int, grids: Sequence[tuple[float, ...]] = ((0.3, 1), (1, 10))) -> Coverage:
    """Against the exact values. The PM costs what makes it break even in the grid's geometric middle."""
    found = Coverage()
    for scales in grids:
        pm_cost = 50 / math.prod(scales)
        tests = _tests(one_machine(pm_cost), {"pm": WITH_PM, "none": BARE}, scales, range(experiments))
        costs = {scale: (pm_cost + 50 / scale**2, 100 / scale**2) for scale in scales}
        _measure(found, f"One machine, `scale={scales[0]},{scales[1]}`", tests, costs, math.sqrt(50 / pm_cost))
    return found


def equal_regrets(experiments: int) -> Coverage:
    found, scales, (shop, plans) = Coverage(), (0.5, 0.7, 0.85, 1, 1.2, 1.5, 2), twins(2)
    # A first failure costs 150 with its tardiness, and each further one 200.
    costs = {scale: [200 * 0.36 / scale**2 - 50 * (1 - math.exp(-0.36 / scale**2))] * 2 for scale in scales}
    tests = _tests(shop, dict(zip("ab", plans, strict=True)), scales, range(experiments))
    _measure(found, "Two equal policies, seven scales", tests, costs, None)
    return found


def belief_prices(experiments: int) -> Coverage:
    """`left-shift` buys a PM of 36 as assumed, and none with these longer lives. Against the exact values."""
    found, shop = Coverage(), one_machine(36)
    prices = {scale: 36 - 50 / scale**2 for scale in (2, 2.02, 2.04)}
    for seed in range(experiments):
        view = shopworn.stress(
            shop, {"scale": list(prices)}, "left-shift", BARE, replan=True, seed=seed, workers=1
        ).view
        for cell, price in zip(view.found.cells, prices.values(), strict=True):
            estimate = cell.policies["left-shift"].price_of_belief
            found.add("The price of the wrong belief", price, estimate, price, bool(cell.skewed))
        found.add("Its highest", 0, view.highest_price("left-shift")[1], max(prices.values()))
    return found


def sobol_indices(experiments: int, samples: int = 256) -> Coverage:
    """`repair_cost` and `pm_cost` from 0 to 2 times, where few runs fail. Against the exact shares of variance.

    A run's cost is linear in the two, so one simulation gives the costs at every point.
    """
    found, shop = Coverage(), one_machine(10)
    replay = Replay(replace(shop, machines=(replace(shop.machines[0], scale=200),)), WITH_PM)
    means = np.array([12.5, 10])
    for seed in range(experiments):
        parts = replay.run(evaluation_key(seed), 0, sobol.MOST_REPLICATIONS).metrics[[REPAIR_COST, PM_COST]]
        costs = sobol.jackknifed(2 * sobol.design(2, samples, seed + 1) @ sobol.batch_sums(parts), parts.shape[1])
        for own, share in zip(sobol.indices(costs.T, 2, seed + 1), means**2 / (means**2).sum(), strict=True):
            for order, estimate in own._asdict().items():
                found.add("Sobol indices", (share, order), estimate, share)
    return found
