"""Each search, held to what a seed makes it find, so that no change to one goes unnoticed.

The figures are no promise: when a search is changed on purpose, measure it in benchmarks/ and record them anew.
"""

import json

import pytest

import shopworn
from optimizer.budget import Budget
from optimizer.planners.registry import solve
from optimizer.planners.run import default_work
from sim.arrays.shop import shop_arrays
from tests.shops import DATA

SHOP = shopworn.generate(9, 5, 5, seed=3)
PLANNERS = ("dpso-vns", "dpso", "vns", "ga", "jaya", "dpso-vns:neighbourhoods=paper")
POLICIES = ("partial-reschedule", "feedback", "condition-based", "robust:react=true:evaluations=200", "robust:cvar=0.8")


def search(planner, objective):
    outcome = solve(shop_arrays(SHOP), planner, objective, budget=Budget(30_000), seed=1, workers=1)
    return [outcome.value, outcome.evaluations, outcome.steps["start"].sum()]


def policy(spec):
    result = shopworn.compare(SHOP, [spec], effort=0.05, replications=6, workers=1)
    return [sum(activity.start for activity in result.plans[spec]), result.estimate(spec).mean]


def suggestions():
    found = shopworn.validate(
        SHOP, shopworn.plan(SHOP, policy="left-shift", effort=0.01, check=False).plan, replications=200
    )
    return [each["start"] for each in found.summary()["risk"]["suggestions"]]


CASES = {
    **{f"{name} {goal}": (search, name, goal) for name in PLANNERS for goal in ("cost", "makespan")},
    **{spec: (policy, spec) for spec in POLICIES},
    "suggestions": (suggestions,),
}


@pytest.mark.parametrize("case", CASES)
def test_a_seed_gives_the_recorded_result(case):
    function, *arguments = CASES[case]
    assert function(*arguments) == pytest.approx(json.loads((DATA / "searches.json").read_text())[case], rel=1e-9)


def test_the_default_budget_falls_steeply_for_small_shops_and_is_capped_for_large_ones():
    sizes = (1, 15, 60, 240, 6000)
    assert [default_work(size) for size in sizes] == pytest.approx([2e5, 9e8 / 32, 9e8, 18e8, default_work(4000)])


if __name__ == "__main__":
    lines = [f" {json.dumps(case)}: {json.dumps(function(*given))}" for case, (function, *given) in CASES.items()]
    (DATA / "searches.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
