"""Among plans of equal cost, stage I takes one with slack."""

import pytest

from optimizer.budget import Budget
from optimizer.planners.registry import solve
from sim.arrays.shop import shop_arrays
from tests.shops import job, machine, shop


def order_of(scenario, seed, planner="dpso-vns", **options):
    arrays = shop_arrays(scenario)
    outcome = solve(arrays, planner, budget=Budget(20_000), seed=seed, workers=1, **options)
    steps = outcome.steps[outcome.steps["start"].argsort()]
    return "".join(scenario.jobs[row].id for row in arrays.operations["job"][steps["operation"]]), outcome.value


@pytest.mark.parametrize("planner", ["dpso-vns", "dpso-vns:dispatched=0"])
def test_jobs_that_are_on_time_in_any_order_go_by_their_due_dates(planner):
    jobs = [
        job(id, {"M1": 10}, due=due, tardiness_cost=1) for id, due in zip("DBECA", (80, 60, 90, 70, 50), strict=True)
    ]
    assert {order_of(shop([machine()], jobs), seed, planner) for seed in range(4)} == {("ABCDE", 0)}


def test_slack_is_never_bought():
    # Side by side the jobs would end sooner, but B on the slower M2 would leave the loads further apart.
    jobs = [
        job("A", {"M1": 10}, due=20, tardiness_cost=1),
        job("B", {"M1": 10, "M2": 11}, due=20, tardiness_cost=1),
        job("C", {"M2": 20}, release=50),
    ]
    scenario = shop([machine(), machine("M2")], jobs, balance_cost=1e-3)
    assert order_of(scenario, 0)[1] == 0
