import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopworn
from optimizer.budget import Budget
from optimizer.encoding import decode, encode
from optimizer.planners.dpso import inertia
from optimizer.planners.registry import PLANNERS, check_planner, solve
from scenarios.feasibility import violations
from sim.accounting.planned import planned_metrics, planned_totals
from sim.arrays.shop import rest_of, shop_arrays
from sim.arrays.steps import to_plan
from tests.shops import PUBLIC, job, machine, random_shop, shop

SEARCHES = [*PLANNERS[:-1], "vns:neighbourhoods=paper", "dpso-vns:neighbourhoods=paper"]


def planned(scenario, planner="dpso-vns", objective="cost", evaluations=20_000, seed=0, workers=1):
    arrays = shop_arrays(scenario)
    outcome = solve(arrays, planner, objective, budget=Budget(evaluations), seed=seed, workers=workers)
    return outcome, to_plan(scenario, arrays, outcome.steps)


def objective_of(scenario, plan, objective):
    metrics = planned_metrics(scenario, plan)
    parts = ["makespan"] if objective == "makespan" else ["tardiness_cost", "balance_cost", "changeover_cost"]
    return sum(metrics[part] for part in parts)


def test_the_example_of_section_4_2_3_decodes_to_the_papers_completions():
    scenario = shopworn.read_scenario("tiny")
    arrays = shop_arrays(scenario)
    sequence = np.array([4, 5, 1, 4, 5, 1, 4, 3, 2, 1, 3, 2, 2]) - 1
    machines = np.array([1, 1, 2, 3, 2, 3, 4, 4, 3, 2, 1, 2, 1]) - 1
    choice, upcoming = np.empty(13, np.int64), arrays.jobs["first"].copy()
    for j, k in zip(sequence, machines, strict=True):
        first = arrays.operations["first"][upcoming[j]]
        choice[upcoming[j]] = first + arrays.options["machine"][first:].tolist().index(k)
        upcoming[j] += 1
    steps = decode(arrays, sequence, choice)
    assert planned_totals(scenario, to_plan(scenario, arrays, steps))[0] == [42, 63, 45, 27, 26]
    assert [part.tolist() for part in encode(arrays, steps)] == [sequence.tolist(), choice.tolist()]


def test_inertia_spans_the_stated_range():
    assert inertia.py_func(100.0, 100.0) == 0.4
    assert inertia.py_func(1e12, 1.0) == pytest.approx(0.9)


@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize("planner", SEARCHES)
@pytest.mark.parametrize("plant", [False, True])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_plans_are_feasible_and_worth_what_is_claimed(planner, objective, plant, seed):
    scenario = random_shop(seed, plant=plant)
    outcome, plan = planned(scenario, planner, objective, 2000, seed)
    assert not violations(scenario, plan)
    assert outcome.value == pytest.approx(objective_of(scenario, plan, objective), abs=1e-7)


def brute_force(scenario, objective):
    arrays = shop_arrays(scenario)
    choices = itertools.product(*(range(op["first"], op["stop"]) for op in arrays.operations))
    sequences = set(itertools.permutations(arrays.operations["job"].tolist()))
    plans = (decode(arrays, np.array(s), np.array(c)) for c in choices for s in sequences)
    return min(objective_of(scenario, to_plan(scenario, arrays, steps), objective) for steps in plans)


@pytest.mark.parametrize("objective", ["cost", "makespan"])
def test_every_planner_finds_the_optimum_of_a_small_shop_and_cp_sat_proves_it(objective):
    jobs = [
        job("A", {"M1": 3.5, "M2": 5}, {"M2": 4, "M3": 2}, due=6, tardiness_cost=7),
        job("B", {"M1": 4, "M3": 6}, {"M1": 2.5}, due=7, tardiness_cost=3, release=1),
        job("C", {"M2": 6, "M3": 3}, due=3, tardiness_cost=2),
    ]
    scenario = shop([machine(f"M{k}") for k in (1, 2, 3)], jobs, balance_cost=4)
    optimum = brute_force(scenario, objective)
    for planner in [*SEARCHES, "cp-sat"]:
        outcome, _ = planned(scenario, planner, objective)
        assert outcome.value == pytest.approx(optimum), planner
    assert optimum - 0.01 <= outcome.bound <= optimum


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_the_bound_of_cp_sat_holds_with_real_times(seed):
    scenario = random_shop(seed)
    outcome, plan = planned(scenario, "cp-sat")
    assert not violations(scenario, plan)
    assert outcome.bound <= planned(scenario)[0].value + 1e-6


@pytest.mark.parametrize("planner", ["dpso-vns", "ga"])
def test_a_seed_fixes_the_plan_for_any_workers(planner):
    scenario = shopworn.generate(8, 6, 6)
    one, two, other = (
        planned(scenario, planner, evaluations=300_000, seed=seed, workers=n)[1] for seed, n in ((1, 1), (1, 2), (2, 1))
    )
    assert one == two != other


def test_dpso_vns_beats_the_paper_on_ten_seeds_with_a_twentieth_of_its_budget():
    values = [shopworn.plan("powertrain", seed=seed, effort=0.05, check=False).value for seed in range(10)]
    assert min(values) > 371.6 and max(values) < 1612.45


def test_the_rest_of_a_half_run_shop_is_planned_from_its_state():
    # A's first operation is under way until 10, and M2 is down until 30. So both that are left go to M1,
    # the one with the dearer lateness first: 10 to 15, then 15 to 19.
    jobs = [
        job("A", {"M1": 10}, {"M1": 4, "M2": 1}, due=0, tardiness_cost=1),
        job("B", {"M1": 5, "M2": 1}, due=0, tardiness_cost=9),
    ]
    arrays = shop_arrays(shop([machine("M1"), machine("M2")], jobs))
    machines = arrays.machines.copy()
    machines["ready"] = 10, 30
    rest = rest_of(arrays, machines, np.array([10.0, 0.0]), np.array([1, 0]))
    assert solve(rest, budget=Budget(5000), seed=0, workers=1).value == 9 * 15 + 19


@pytest.mark.skipif(not PUBLIC.exists(), reason="the public instances are not here")
def test_the_first_brandimarte_instance_is_solved():
    assert (
        shopworn.plan(PUBLIC / "brandimarte" / "mk01.txt", objective="makespan", effort=0.05, check=False).value == 40
    )


@pytest.mark.parametrize(
    ("spec", "words"),
    [("dpso-vsn", "dpso-vns"), ("ga:crossover=2", "from 0 to 1"), ("vns:neighborhoods=paper", "neighbourhoods")],
)
def test_a_wrong_planner_is_explained(spec, words):
    with pytest.raises(shopworn.InputError, match=words):
        check_planner(spec)


def test_a_shop_with_no_costs_is_planned():
    scenario = replace(shopworn.generate(3, 1, 2), balance_cost=0)
    scenario = replace(scenario, jobs=tuple(replace(each, due=None) for each in scenario.jobs))
    assert planned(scenario)[0].value == 0
