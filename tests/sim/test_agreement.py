"""The compiled replay computes what the SimPy shop defines, replication by replication."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.accounting.metrics import METRICS, TOTAL_COST
from sim.engines.events.engine import CompiledPlan
from sim.engines.lanes.replay import Replay, sampled_costs
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream
from tests.checks import assert_mean
from tests.shops import crewed_shop, random_plan, random_shop


@pytest.mark.parametrize("truths", [False, True])
@pytest.mark.parametrize("plant", [False, True])
@settings(max_examples=200)
@given(seed=st.integers(0, 10**6))
def test_same_figures_on_random_shops(truths, plant, seed):
    scenario = random_shop(seed, truths, plant)
    plan = random_plan(scenario, seed)
    slow, fast = (engine(scenario, plan).run(stream(seed), 5, 11, detail=True) for engine in (Simulation, Replay))
    for defined, replayed in zip(slow, fast, strict=True):
        np.testing.assert_allclose(replayed, defined, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("plant", [False, True])
def test_the_event_engine_follows_a_plan_with_crews(plant):
    waited = 0
    for seed in range(150):
        scenario = crewed_shop(seed, plant)
        plan = random_plan(scenario, seed, whole_times=seed % 2)
        slow, fast = (engine(scenario, plan).run(seed, 5, 4, detail=True) for engine in (Simulation, CompiledPlan))
        for defined, compiled in zip(slow, fast, strict=True):
            np.testing.assert_allclose(compiled, defined, rtol=1e-9, atol=1e-9, err_msg=f"seed {seed}")
        waited += slow.metrics[METRICS.index("crew_wait")].any()
    assert waited > 40


@pytest.mark.parametrize("engine", [Simulation, Replay, CompiledPlan])
def test_a_replication_does_not_depend_on_its_chunk(engine):
    scenario = random_shop(3, truths=True)
    runner = engine(scenario, random_plan(scenario, 3))
    whole = runner.run(7, 0, 30).metrics
    pieces = [runner.run(7, first, count).metrics for first, count in ((0, 1), (1, 12), (13, 17))]
    assert whole[METRICS.index("failures")].any()
    np.testing.assert_array_equal(np.hstack(pieces), whole)


def test_a_crew_for_every_machine_changes_nothing():
    for seed in range(40):
        scenario = random_shop(seed, truths=True, plant=seed % 2)
        plan, crewed = random_plan(scenario, seed), replace(scenario, crews=len(scenario.machines))
        free, limited = Replay(scenario, plan).run(seed, 0, 8), Simulation(crewed, plan).run(seed, 0, 8)
        np.testing.assert_allclose(limited.metrics, free.metrics, rtol=1e-9, atol=1e-9)


def test_charging_the_hazard_has_the_mean_of_charging_failures():
    scenario = random_shop(11, truths=True)
    replay = Replay(scenario, random_plan(scenario, 11))
    counted = replay.run(1, 0, 100_000).metrics[TOTAL_COST]
    smooth = sampled_costs(replay.shop, replay.steps, 1, 100_000)
    assert_mean(counted - smooth, 0)
    assert smooth.var() < counted.var()
