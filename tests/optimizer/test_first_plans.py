"""What a planner knows before it searches: its first plans, and a value that no plan beats."""

import pytest

import shopworn
from optimizer.budget import Budget
from optimizer.planners.run import Run
from optimizer.planners.starts import first_plans
from sim.arrays.shop import shop_arrays
from tests.shops import job, machine, shop

MACHINES = [machine("M1"), machine("M2")]


def run_of(jobs, makespan):
    return Run(shop_arrays(shop(MACHINES, jobs)), makespan, Budget(10_000), 0)


@pytest.mark.parametrize(("times", "floor"), [((10, 1, 1), 10), ((5, 5, 5), 7.5)])
def test_no_makespan_is_below_the_longest_job_or_the_work_spread_evenly(times, floor):
    assert run_of([job(f"J{n}", {"M1": time, "M2": time}) for n, time in enumerate(times)], True).floor == floor


def test_dispatching_puts_a_job_with_no_due_date_last():
    jobs = [
        job("free", {"M1": 5}),
        job("due", {"M1": 5}, due=9, tardiness_cost=1),
        job("later", {"M1": 5}, due=10, tardiness_cost=1),
    ]
    assert [plan.value for plan in first_plans(run_of(jobs, False), 5, dispatched=1.0)] == [0] * 5


def test_a_misspelt_objective_is_named_whatever_the_planner():
    with pytest.raises(shopworn.InputError, match=r"no such objective\. The nearest known one is 'makespan'"):
        shopworn.plan("tiny", planner="robust", objective="makespn")
