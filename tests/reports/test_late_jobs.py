"""What validate says of many jobs."""

import math
from dataclasses import replace

import pytest

import shopworn
from scenarios.shop import Wear
from shopworn.commands.validate import details
from tests.commands import run_command
from tests.shops import job, machine, plan, shop

# Each job has a machine of its own for 20. Failures are Poisson with mean 0.5, and each delays it by 10.
# So a job is late by 5 on average if it is due at 20, and by 7 if at 18.
DUE = {"late": 18, "tight": 20, "easy": 500}
RATES = {"late1": 1, "late2": 10, "late3": 0, "tight1": 4, "tight2": 30, "tight3": 0} | {
    f"easy{n}": 1 for n in range(6)
}
SHOP = shop(
    [machine(f"M-{id}", shape=1, scale=40, repair_time=10, repair_cost=0) for id in (*RATES, "free")],
    [
        *(
            job(id, {f"M-{id}": 20}, due=DUE[id[:-1]] - (id == "easy4") * 100, tardiness_cost=r)
            for id, r in RATES.items()
        ),
        job("free", {"M-free": 20}),
    ],
)
PLAN = plan(*((f"M-{each.id}", 0, each.id, 1) for each in SHOP.jobs))


def near(estimate, truth):
    return abs(estimate["mean"] - truth) <= estimate["high"] - estimate["low"] + 1e-9


@pytest.fixture(scope="module")
def result():
    return shopworn.validate(SHOP, PLAN, replications=4000, suggestions=0, workers=1)


def test_jobs_late_as_planned_are_told_from_those_that_failures_put_at_risk(result):
    found, fails = result.summary()["lateness"], 1 - math.exp(-0.5)
    planned, risked = found["late_as_planned"], found["at_risk"]
    assert (planned["jobs"], risked["jobs"]) == (["late2", "late1", "late3"], ["tight2", "tight1", "tight3"])
    assert near(found["late_jobs"], 3 + 3 * fails) and near(risked["late_jobs"], 3 * fails)
    assert near(planned["tardiness_cost"], 11 * 7) and near(risked["tardiness_cost"], 34 * 5)
    assert (planned["planned_cost"], risked["planned_cost"], found["jobs_due"]) == (22, 0, 12)
    parts = sum(found[group]["tardiness_cost"]["mean"] for group in ("late_as_planned", "at_risk", "safe"))
    assert (
        parts == pytest.approx(found["tardiness_cost"]["mean"]) and result.expected_late._asdict() == found["late_jobs"]
    )


def test_the_ranking_is_by_cost_then_by_chance_then_by_slack(result):
    order = result.jobs.sort_values("rank").index.tolist()
    assert order[:7] == ["tight2", "late2", "tight1", "late1", "late3", "tight3", "easy4"] and order[-1] == "free"
    assert result.late_jobs.index.tolist() == order[:6] and result.jobs.index.tolist() == [*RATES, "free"]


def test_the_verdict_of_many_jobs_opens_with_them_and_that_of_few_with_the_chance_of_all(result):
    first, dearest, planned, risked, *rest = result.verdict
    assert first.startswith("Of the 12 jobs with a due date, 4.") and "expected to be late, at a cost of 2" in first
    assert dearest.startswith("The dearest are tight2 (1") and "All jobs" not in " ".join(rest)
    assert planned.startswith("3 jobs are late as planned, before any failure: late2, late1 and late3. That costs 22")
    assert risked.startswith("Failures put 3 jobs at risk that the plan has on time: tight2, tight1 and tight3.")
    few = replace(SHOP, jobs=SHOP.jobs[:6]), shopworn.Plan(PLAN.activities[:6])
    verdict = shopworn.validate(*few, replications=200, suggestions=0, workers=1).verdict
    assert verdict[0].startswith("All jobs are on time in 0") and verdict[2].startswith("tight2 is most at risk")


def test_a_requirement_brings_the_chance_of_all_back_and_no_lateness_is_said_plainly():
    calm = replace(SHOP, jobs=tuple(replace(each, due=500) for each in SHOP.jobs))
    verdict = shopworn.validate(calm, PLAN, replications=100, suggestions=0, workers=1).verdict
    assert verdict[0] == "None of the 13 jobs was late in any of 100 runs." and verdict[1].startswith("All jobs are")
    asked = shopworn.validate(SHOP, PLAN, replications=1, suggestions=0, require_on_time=0.5, workers=1)
    assert ") of 1 run. That falls short" in " ".join(asked.verdict) and asked.html()


def test_the_cost_of_a_late_job_goes_back_along_its_path_and_is_shared_where_that_forks():
    # Both A.1 and B hold up A.2. A is late by 5 at a rate of 4, and B by 1 at a rate of 3.
    jobs = [job("A", {"M1": 10}, {"M2": 5}, due=10, tardiness_cost=4), job("B", {"M2": 10}, due=9, tardiness_cost=3)]
    scenario = shop([machine("M1"), machine("M2")], jobs, wear=Wear(alpha=0))
    activities = plan(("M1", 0, "A", 1), ("M2", 0, "B", 1), ("M2", 10, "A", 2))
    found = shopworn.validate(scenario, activities, replications=70, suggestions=0, workers=1).criticality
    assert list(found["cost"].items()) == [(("A", 2), 20), (("B", 1), 13), (("A", 1), 10)]
    assert found["cost_low"].tolist() == found["cost_high"].tolist() == [20, 13, 10]


def test_replications_past_those_that_are_followed_still_count_in_the_totals(result, monkeypatch):
    monkeypatch.setattr(details, "MOST_COMPLETIONS", 13 * 100)
    capped = shopworn.validate(SHOP, PLAN, replications=4000, suggestions=0, workers=1)
    first = result.replications["tardiness_cost"][:100].mean()
    assert capped.cost == pytest.approx(result.cost) and capped.jobs["tardiness_cost"].sum() == pytest.approx(first)


def test_the_figure_of_many_jobs_names_its_bars_and_only_the_dearest_due_dates():
    jobs = [job(f"J{n}", {"M1": 10}, due=10 * n + 5 + 10 * (n < 97), tardiness_cost=n) for n in range(100)]
    activities = plan(*(("M1", 10 * n, f"J{n}", 1) for n in range(100)))
    scenario = shop([machine()], jobs, wear=Wear(alpha=0))
    ax = shopworn.validate(scenario, activities, replications=2, suggestions=0, workers=1).plot().axes[0]
    names = {upright: [t.get_text() for t in ax.texts if t.get_rotation() == upright] for upright in (0, 90)}
    assert names[90] == [f"J{n}.1" for n in range(100)] and ", ".join(names[0]) == "J97, J98, J99"


def test_a_shop_with_demand_is_sent_to_compare_whatever_the_plan(tmp_path):
    (tmp_path / "plan.csv").write_text("machine,job,operation,start\nM1,nothing,1,0\n")
    status, _, error = run_command(f"validate powertrain-repeat '{tmp_path / 'plan.csv'}'")
    assert status == 2 and "`shopworn compare powertrain-repeat`" in error and "nothing" not in error
    repeated = replace(SHOP, demand=shopworn.Demand(1000, (shopworn.Order("late1", 50),)))
    with pytest.raises(shopworn.InputError, match="a plan covers one batch"):
        shopworn.validate(repeated, PLAN)


def test_a_job_that_is_known_later_runs_as_planned():
    scenario = shop([machine()], [job("A", {"M1": 5}, due=10, tardiness_cost=2, known=7)], wear=Wear(alpha=0))
    assert shopworn.validate(scenario, plan(("M1", 8, "A", 1)), replications=2, suggestions=0).cost.mean == 6
