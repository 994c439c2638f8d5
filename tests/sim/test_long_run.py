"""Arriving orders against theory, and the two engines against each other."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import shopworn
from policies.dispatch import Dispatch
from scenarios.shop import Demand, Durations, Order, Spread, Wear
from sim.accounting import observed as o
from sim.arrays.orders import staggered_delays
from sim.engines.events.engine import CompiledDispatch
from sim.engines.simpy.open_simulation import OpenSimulation
from sim.protocol.dispatching import PM_RULES, ROUTES, RULES
from tests.shops import job, machine, periodic_renewal, queue_with_breakdowns, random_demand, shop


def near(values, expected, share):
    """Within four standard errors, which are at most `share` of the value."""
    margin = 4 * values.std(ddof=1) / math.sqrt(len(values))
    return abs(values.mean() - expected) <= margin <= share * expected


def test_a_queue_with_breakdowns_has_pollaczek_and_khinchines_flow_time(dispatch):
    scenario = queue_with_breakdowns() if dispatch.compiled else queue_with_breakdowns(12_000, 500)
    found = dispatch(scenario, 400 if dispatch.compiled else 12)
    share = 0.012 if dispatch.compiled else 0.15
    assert near(found["flow_time"], 22.323, share) and near(found["utilisation"], 10 / 16, share)
    assert near(found["availability"], 1 - 0.8 / 16, share)


def test_periodic_pm_has_barlow_and_hunters_cost_rate(dispatch):
    scenario = periodic_renewal() if dispatch.compiled else periodic_renewal(12_000, 0)
    found = dispatch(scenario, 400 if dispatch.compiled else 12, pm="age", interval=60)
    assert near(found["cost_rate"], 1.3393, 0.012 if dispatch.compiled else 0.16)


def network(horizon):
    """Exponential service at each machine, whatever the product, and B visits M1 twice (Jackson; Kelly, 1975)."""
    jobs = [job("A", {"M1": 2}, {"M2": 5}, {"M3": 3}), job("B", {"M1": 2}, {"M3": 3}, {"M1": 2})]
    settings = {"wear": Wear(alpha=0.0), "durations": Durations(processing=Spread("gamma", cv=1.0))}
    demand = Demand(horizon, (Order("A", 10), Order("B", 20)), 300)
    return shop([machine(f"M{k}") for k in (1, 2, 3)], jobs, demand=demand, **settings)


def test_a_network_of_queues_has_its_product_form_and_keeps_littles_law(dispatch):
    found = dispatch(network(50_000), 60) if dispatch.compiled else dispatch(network(3000), 10)
    loads, share = np.array([0.4, 0.5, 0.45]), 0.02 if dispatch.compiled else 0.25
    orders = (loads / (1 - loads)).sum()
    assert near(found["work_in_progress"], orders, share) and near(found["flow_time"], orders / 0.15, share)
    assert found["work_in_progress"] == approx(found["throughput"] * found["flow_time"], rel=share / 5)


@pytest.mark.parametrize("plant", [False, True])
def test_the_engines_agree_in_every_replication(plant):
    compared = 0
    for seed in range(60):
        rng, belief = np.random.default_rng(seed), random_demand(seed, seed % 3 > 0, plant)
        rule, route, pm = (str(rng.choice(names)) for names in (RULES, ROUTES, PM_RULES))
        policy = Dispatch(rule, route, pm, 20.0 if pm in ("age", "calendar") and seed % 4 else None)
        truth = another_truth(belief) if seed % 5 == 0 else belief
        simpy = OpenSimulation(truth, policy, belief=belief).run(seed, 3, 2)
        compiled = CompiledDispatch(truth, policy.settings(belief), belief).run(seed, 3, 2)
        np.testing.assert_allclose(compiled.endings, simpy.endings, rtol=1e-9, err_msg=f"seed {seed}")
        kept_up = simpy.endings[0] == o.KEPT_UP
        for ours, theirs in zip(compiled[:4], simpy[:4], strict=True):
            np.testing.assert_allclose(ours[..., kept_up], theirs[..., kept_up], 1e-9, 1e-9, err_msg=f"seed {seed}")
        compared += kept_up.sum()
    assert compared > 100


def another_truth(belief):
    machines = (
        replace(m, scale=0.8 * m.scale, pm_time=2 * m.pm_time, repair_time=m.repair_time + 1) for m in belief.machines
    )
    return replace(
        belief,
        machines=tuple(machines),
        jobs=tuple(replace(j, tardiness_cost=7.0, beta=(0.3,)) for j in belief.jobs),
        changeovers=tuple(replace(row, time=1.5 * row.time) for row in belief.changeovers),
        wear=replace(belief.wear, idle="baseline"),
    )


def test_a_replication_does_not_depend_on_those_before_it(dispatch):
    scenario = replace(network(500), crews=1, wear=Wear())
    policy = Dispatch(pm="optimal")
    engine = (
        CompiledDispatch(scenario, policy.settings(scenario)) if dispatch.compiled else OpenSimulation(scenario, policy)
    )
    for together, alone in zip(engine.run(1, 0, 3)[:4], engine.run(1, 2, 1)[:4], strict=True):
        assert together[..., 2].tolist() == alone[..., 0].tolist()


def test_a_shop_that_cannot_keep_up_is_given_up_long_before_a_far_horizon(dispatch):
    jobs, demand = [job("A", {"M1": 1}, {"M2": 30})], Demand(1e9, (Order("A", 2),))
    found = dispatch(shop([machine("M1"), machine("M2")], jobs, wear=Wear(alpha=0.0), demand=demand))
    assert (found["ending_kind"], found["ending_machine"]) == (o.TOO_MANY_ORDERS, 1) and found["ending_time"] < 2000


def test_a_machine_without_pm_wears_out(dispatch):
    scenario = replace(periodic_renewal(1e9), machines=(machine(shape=5.0, repair_time=0.0),))
    found = dispatch(scenario)
    assert (found["ending_kind"], found["ending_machine"]) == (o.WORN_OUT, 0) and found["ending_time"] < 1000


def test_orders_that_are_never_served_end_the_run(dispatch):
    # Under SPT the short orders, which fill the machine, always go first.
    demand = Demand(100, (Order("short", 1, "regular"), Order("long", 50, "regular")))
    jobs = [job("short", {"M1": 1}), job("long", {"M1": 2})]
    found = dispatch(shop([machine()], jobs, wear=Wear(alpha=0.0), demand=demand), rule="spt")
    assert found["ending_kind"] == o.TOO_MANY_ORDERS and 200 <= found["ending_time"] < 300


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_each_replication_measures_its_own_span(engine):
    # Orders of 10 come every 20 and a PM is made every 120, at 110, 230, ... Each span holds 15 orders.
    scenario = periodic_renewal(400.0, 100.0)
    scenario = replace(scenario, demand=replace(scenario.demand, stagger=500.0))
    rows = shopworn.compare(scenario, "dispatch:pm=age:interval=60", replications=8, engine=engine).replications
    delays = staggered_delays(500.0)[:8]
    assert rows.pms.tolist() == [
        sum(100 + delay <= pm < 400 + delay for pm in range(110, 1000, 120)) for delay in delays
    ]
    assert set(rows.pms) == {2, 3} and rows.makespan.tolist() == [20 * ((400 + d - 1e-6) // 20) + 10 for d in delays]
    assert rows.work_in_progress.tolist() == pytest.approx([0.5] * 8) == rows.utilisation.tolist()
