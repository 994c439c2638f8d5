"""The rough replay of the robust search, held to the exact one."""

from dataclasses import replace

import numpy as np
import pytest

import shopworn
from optimizer.robust.judging import Sample, replay
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from sim.engines.lanes.replay import sampled_costs
from sim.engines.lanes.rough.replay import new_rough
from sim.engines.lanes.vectors import ROUGH_WIDTH, aligned
from tests.shops import DATA, job, machine, plan, random_plan, random_shop, shop


def rough_costs(scenario, given, blocks, tail=1.0):
    """With the costs that the search adds from the timeline."""
    arrays, planned = shop_arrays(scenario), planned_metrics(scenario, given)
    steps, rough = to_steps(scenario, arrays, given), new_rough(arrays, 0, 1)
    costs = aligned(blocks, ROUGH_WIDTH, dtype=np.float32)
    for block in range(blocks):
        replay(arrays, rough, Sample(block // 16, blocks, tail), steps, block, False, costs)
    return costs.ravel() + sum(planned.get(f"{part}_cost", 0.0) for part in ("balance", "pm", "changeover"))


def exact_costs(scenario, given, count, smooth=True):
    arrays = shop_arrays(scenario)
    return sampled_costs(arrays, to_steps(scenario, arrays, given), 1, count, smooth)


@pytest.mark.parametrize("plant", [False, True])
def test_with_no_failures_it_keeps_the_timing_rule(plant):
    for seed in range(60):
        scenario = random_shop(seed, plant=plant)
        scenario = replace(scenario, wear=replace(scenario.wear, alpha=0.0))
        given = random_plan(scenario, seed)
        assert rough_costs(scenario, given, 1) == pytest.approx(exact_costs(scenario, given, 16)[0], rel=1e-4, abs=0.01)


@pytest.mark.parametrize("plant", [False, True])
@pytest.mark.parametrize("truths", [False, True])
def test_its_mean_is_near_the_exact_one_under_every_truth(plant, truths):
    errors = []
    for seed in range(40):
        given = random_plan(scenario := random_shop(seed, truths, plant), seed)
        errors.append(
            abs((1 + rough_costs(scenario, given, 128).mean()) / (1 + exact_costs(scenario, given, 8192).mean()) - 1)
        )
    assert np.median(errors) < (0.03 if truths else 0.005) and max(errors) < (0.4 if truths else 0.1)


def test_one_block_of_stratified_draws_has_the_failures_that_are_expected():
    # The hazard is 0.25, and a failure costs 1. Independent draws would give 16 failures, with a deviation of 4.
    scenario = shop([machine(shape=1, scale=40, repair_cost=1)], [job("J", {"M1": 10})])
    counts = rough_costs(scenario, plan(("M1", 0, "J", 1)), 64, tail=0.5).reshape(64, -1).sum(axis=1)
    assert counts.mean() == pytest.approx(16, abs=0.2) and counts.std() < 1


def test_it_prices_the_papers_case_within_a_few_percent():
    scenario = shopworn.read_scenario("powertrain")
    given = shopworn.read_plan(DATA / "plan-with-pm.json", scenario)
    assert rough_costs(scenario, given, 512).mean() == pytest.approx(
        exact_costs(scenario, given, 32768).mean(), rel=0.05
    )
