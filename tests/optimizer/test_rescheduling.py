"""Rescheduling lays out a trial from its first changed step, and chooses its trials by estimates."""

from dataclasses import replace

import numpy as np
import pytest

import shopworn
from optimizer.maintenance.layout import Timeline
from optimizer.maintenance.placement import place_pms
from optimizer.maintenance.rescheduling import improve
from optimizer.maintenance.rules import BALANCE
from optimizer.rng import new_rng
from scenarios.feasibility import violations
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan, to_steps
from tests.shops import job, machine, plan, random_plan, random_shop, shop


def improved(arrays, steps, movable, intervals, evaluations, seed=0):
    return improve(arrays, Timeline(arrays, steps[:0]).state, steps, movable, intervals, evaluations, new_rng(seed))


def everything(scenario, given, evaluations, seed=0):
    arrays = shop_arrays(scenario)
    steps = to_steps(scenario, arrays, given)
    return improved(arrays, steps, steps["operation"] >= 0, np.full(len(arrays.machines), np.inf), evaluations, seed)


@pytest.mark.parametrize("crews", [None, 1])
@pytest.mark.parametrize("plant", [False, True])
def test_what_the_search_has_laid_out_in_parts_is_what_one_whole_layout_gives(plant, crews):
    changed = with_pms = 0
    for seed in range(40):
        scenario, rng = replace(random_shop(seed, plant=plant), crews=crews), np.random.default_rng(seed)
        arrays = shop_arrays(scenario)
        given = to_steps(scenario, arrays, random_plan(scenario, seed))
        never = np.full(len(arrays.machines), np.inf)
        for evaluations in (3, 6, 12, 25, 50, 400):
            # Either the rule places the PMs, or the plan's own stay where they are.
            ruled = rng.random() < 0.7
            steps = given[given["operation"] >= 0] if ruled else given
            intervals = given["time"].max() * rng.uniform(0.5, 4, len(never)) if ruled else never
            movable = (steps["operation"] >= 0) & (rng.random(len(steps)) < 0.8)
            found = improved(arrays, steps, movable, intervals, evaluations, seed)
            assert found.laid.tolist() == Timeline(arrays, found.steps, intervals).steps.tolist(), seed
            assert found.cost == improved(arrays, found.steps, movable & False, intervals, 1).cost
            assert found.cost <= improved(arrays, steps, movable, intervals, 0).cost
            assert not violations(scenario, to_plan(scenario, arrays, found.laid))
            pinned = ~np.isin(found.steps["operation"], steps["operation"][movable])
            assert found.steps[pinned].tolist() == steps[~movable].tolist()
            changed += found.steps["operation"].tolist() != steps["operation"].tolist()
            with_pms += len(found.laid) > len(steps)
    assert changed > 50 and with_pms > 50


def test_a_move_reaches_back_to_the_pms_that_were_placed_with_an_eye_on_its_step():
    # With shifts, a PM is weighed against later places. It takes long queues for that to cross a move.
    scenario = shopworn.read_scenario("plant")
    arrays = shop_arrays(scenario)
    steps = to_steps(scenario, arrays, random_plan(scenario, 0).without_pms())
    for seed in range(200):
        rng = np.random.default_rng(seed)
        intervals = steps["time"].mean() * rng.uniform(3, 12, len(arrays.machines))
        movable = np.arange(len(steps)) >= rng.integers(len(steps))
        steps["start"] = 0.0
        found = improved(arrays, steps, movable, intervals, 60, seed)
        assert found.laid.tolist() == Timeline(arrays, found.steps, intervals).steps.tolist(), seed


@pytest.mark.parametrize("plant", [False, True])
def test_the_cost_that_the_search_lowers_is_the_planned_cost(plant):
    for seed in range(10):
        scenario = random_shop(seed, plant=plant)
        found = everything(scenario, random_plan(scenario, seed).without_pms(), 50)
        made = to_plan(scenario, shop_arrays(scenario), found.laid)
        assert found.cost == pytest.approx(planned_metrics(scenario, made)["total_cost"])


def test_a_few_trials_find_the_one_late_job_among_hundreds():
    # Each of 100 machines has two jobs of 10. On one, the second is due at 10; on the others, the first.
    machines = [machine(f"M{k}", repair_cost=0) for k in range(100)]
    jobs = [
        job(f"{name}{k}", {f"M{k}": 10}, due=10 if (name == "B") == (k == 61) else 20, tardiness_cost=3)
        for name in "AB"
        for k in range(100)
    ]
    given = plan(*((f"M{k}", start, f"{name}{k}", 1) for name, start in (("A", 0), ("B", 10)) for k in range(100)))
    scenario = shop(machines, jobs)
    assert everything(scenario, given, 0).cost == 30
    # These are 20 trials. Were their moves not chosen, one search in six would find it.
    assert [everything(scenario, given, 240, seed).cost for seed in range(10)] == [0] * 10


def test_two_operations_trade_machines_where_either_change_alone_would_cost_more():
    # Both machines have 10 of work, and could have 9. One change alone leaves them 19 and 0.
    machines = [machine("M1", repair_cost=0), machine("M2", repair_cost=0)]
    times = {"A": {"M1": 10, "M2": 9}, "B": {"M1": 9, "M2": 10}}
    jobs = [job(name, times[name], due=9, tardiness_cost=1) for name in "AB"]
    scenario, given = shop(machines, jobs, balance_cost=100), plan(("M1", 0, "A", 1), ("M2", 0, "B", 1))
    arrays = shop_arrays(scenario)
    steps = to_steps(scenario, arrays, given)
    costs = [improved(arrays, steps, np.array([both, True]), np.full(2, np.inf), 50).cost for both in (False, True)]
    assert costs == [2, 0]


def test_a_plan_may_have_many_more_pms_than_operations():
    # The machine idles from 1 to 500 and ages meanwhile, with a PM about every 11.
    scenario = shop([machine("M1", scale=10, pm_time=1, pm_cost=100)], [job("A", {"M1": 1}), job("B", {"M1": 1})])
    arrays = shop_arrays(scenario)
    steps = to_steps(scenario, arrays, plan(("M1", 0, "A", 1), ("M1", 500, "B", 1)))
    found = improved(arrays, steps, np.array([False, False]), np.array([10.0]), 10)
    assert found.laid["start"][1:-1].tolist() == pytest.approx(np.arange(10, 499, 11))
    placed = place_pms(arrays, steps, BALANCE).steps
    gaps = np.diff(placed["start"][placed["operation"] < 0])
    assert gaps == pytest.approx(np.full(int(500 / gaps[0]) - 1, gaps[0]))
