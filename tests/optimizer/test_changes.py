"""Single changes to a plan, and the parts of the robust planner that need no search."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer.budget import Budget
from optimizer.maintenance.renewal import delay_prices
from optimizer.robust.chain import Chain
from optimizer.suggestions import racing
from optimizer.suggestions.changes import Neighbourhood
from scenarios.feasibility import violations
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan, to_steps
from sim.engines.lanes.replay import sampled_costs
from tests.policies.crews import most_pms_at_once
from tests.shops import job, machine, plan, random_plan, random_shop, shop


def neighbours(scenario, activities, index):
    """The plans one change away, around one step, each as its sorted (machine, start, job)."""
    arrays = shop_arrays(scenario)
    near = Neighbourhood(arrays, to_steps(scenario, arrays, activities))
    plans = [to_plan(scenario, arrays, near.applied(change)[0]) for change in near.around(index)]
    return sorted(sorted((a.machine, a.start, a.job or "PM") for a in each) for each in plans)


def test_a_pm_is_tried_at_the_start_middle_and_end_of_a_gap_and_a_wait_is_dropped():
    scenario = shop([machine()], [job("J", {"M1": 10}, {"M1": 10})])
    first, last = ("M1", 0, "J"), ("M1", 35, "J")
    assert neighbours(scenario, plan(("M1", 0, "J", 1), ("M1", 35, "J", 2)), 1) == [
        [first, ("M1", 10, "J")],
        *([first, ("M1", start, "PM"), last] for start in (10, 20, 30)),
    ]


def test_a_pm_goes_before_the_first_operation_only_on_an_aged_machine():
    jobs, activities = [job("J", {"M1": 10}, release=20)], plan(("M1", 20, "J", 1))
    assert neighbours(shop([machine()], jobs), activities, 0) == []
    assert neighbours(shop([machine(age=1)], jobs), activities, 0) == [[("M1", 15, "PM"), ("M1", 20, "J")]]


def test_a_pm_is_dropped_or_moved_and_the_work_behind_it_closes_up():
    scenario = shop([machine()], [job("J", *[{"M1": 10}] * 3)])
    activities = plan(("M1", 0, "J", 1), ("M1", 10), ("M1", 15, "J", 2), ("M1", 25, "J", 3))
    found = [[row[1:] for row in each] for each in neighbours(scenario, activities, 1)]
    assert found == [
        [(0, "J"), (10, "J"), (20, "J")],
        [(0, "J"), (10, "J"), (20, "PM"), (25, "J")],
        [(0, "J"), (10, "PM"), (15, "J"), (25, "J")],
    ]


def test_an_operation_is_tried_on_its_other_machine_and_past_its_neighbour():
    scenario = shop([machine("M1"), machine("M2")], [job("A", {"M1": 4, "M2": 6}), job("B", {"M1": 3})])
    assert neighbours(scenario, plan(("M1", 0, "A", 1), ("M1", 4, "B", 1)), 0) == [
        [("M1", 0, "B"), ("M1", 3, "A")],
        [("M1", 0, "B"), ("M2", 0, "A")],
    ]


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), crews=st.sampled_from([None, 1]), plant=st.booleans())
def test_every_change_gives_a_feasible_plan(seed, crews, plant):
    scenario = replace(random_shop(seed, plant=plant), crews=crews)
    arrays = shop_arrays(scenario)
    near = Neighbourhood(arrays, to_steps(scenario, arrays, random_plan(scenario, seed)))
    for index in range(len(near.steps)):
        for change in near.around(index):
            changed = to_plan(scenario, arrays, near.applied(change)[0])
            assert not violations(scenario, changed)
            assert not crews or most_pms_at_once(scenario, changed) <= crews


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), plant=st.booleans())
def test_the_robust_search_starts_from_the_plan_that_it_is_given(seed, plant):
    scenario = random_shop(seed, plant=plant)
    arrays = shop_arrays(scenario)
    given = to_steps(scenario, arrays, random_plan(scenario, seed))
    built = Chain(arrays, given, 0).steps()
    starts = [np.sort(steps[steps["operation"] >= 0], order="operation")["start"] for steps in (given, built)]
    assert starts[1] == pytest.approx(starts[0])


def test_a_pm_keeps_its_place_in_its_gap():
    scenario = shop([machine()], [job("J", {"M1": 10}, {"M1": 10})])
    arrays = shop_arrays(scenario)
    given = to_steps(scenario, arrays, plan(("M1", 0, "J", 1), ("M1", 14), ("M1", 35, "J", 2)))
    assert Chain(arrays, given, 0).steps()["start"] == pytest.approx([0, 14, 35])


def test_downtime_is_priced_at_the_lateness_that_it_causes():
    # Each unit of downtime on M1 makes A later by one, at 3. B has no due date.
    machines = [machine("M1", shape=1, scale=5), machine("M2", shape=1, scale=5)]
    scenario = shop(machines, [job("A", {"M1": 10}, due=10, tardiness_cost=3), job("B", {"M2": 10}, tardiness_cost=9)])
    arrays = shop_arrays(scenario)
    steps = to_steps(scenario, arrays, plan(("M1", 0, "A", 1), ("M2", 0, "B", 1)))
    assert delay_prices(arrays, steps, 1) == pytest.approx([3, 0], abs=0.15)


def test_a_budget_is_spent_by_count_by_clock_or_by_the_first_of_them(monkeypatch):
    monkeypatch.setattr("optimizer.budget.time.perf_counter", lambda: 103.0)
    assert Budget(effort=2).spent(50, default=100) == Budget(200).spent(50, default=100) == 0.25
    assert Budget(seconds=6, began=100).spent(10**9, default=100) == 0.5
    assert [Budget(200, seconds=6, began=100).spent(done, default=100) for done in (50, 150)] == [0.5, 0.75]


def test_picked_draws_favour_bad_runs_and_still_give_the_mean():
    # Failures are Poisson with mean 0.01, and each makes the job late by 10, at a rate of 1.
    flaky = machine(shape=1, scale=20_000, repair_time=10, repair_cost=0)
    scenario = shop([flaky], [job("J", *[{"M1": 1}] * 200, due=200, tardiness_cost=1)])
    arrays = shop_arrays(scenario)
    steps = to_steps(scenario, arrays, plan(*(("M1", n, "J", n + 1) for n in range(200))))
    draws = racing._telling_draws(arrays, steps, 0, 8000, 1, ThreadPoolExecutor(1))
    means = [sampled_costs(arrays, steps, key, count).mean() for key, count, _ in draws]
    weighted = sum(mean * count * weight for mean, (_, count, weight) in zip(means, draws, strict=True)) / 8000
    assert weighted == pytest.approx(0.1, rel=0.2) and sum(means) / len(means) > 0.4
