"""What `validate` answers, and the improved plan as a planner is told of it."""

import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import shopworn
from scenarios.shop import Wear
from shopworn import Activity, Plan
from shopworn.commands.validate import words
from shopworn.commands.validate.changes import Changes, Edit
from shopworn.stats.estimates import Estimate
from tests.answering import keeps_to_answers
from tests.shops import DATA, job, machine, plan, shop

QUICK = {"suggestions": 0, "workers": 1}


def one_job(due, scale=40):
    """Failures in 20 of work are Poisson with mean 20 / scale, and each delays the job by 10."""
    flaky = machine("flaky", shape=1, scale=scale, repair_time=10, repair_cost=0)
    return shop([flaky], [job("A", {"flaky": 20}, due=due, tardiness_cost=3)]), plan(("flaky", 0, "A", 1))


@pytest.mark.parametrize(
    ("due", "scale", "opening"),
    [
        (45, 40, "This plan holds: every job can be promised for its due date with 95 % confidence."),  # 98.6 %
        (35, 40, "This plan may not hold: all jobs are on time in 9"),  # 91.0 %
        (20, 20, "This plan will not hold: all jobs are on time in only 3"),  # 36.8 %
        (19, 4000, "This plan will not hold: A is late even if nothing fails."),
        (None, 40, "No job has a due date, so none can be late."),
    ],
)
def test_the_answer_opens_with_whether_the_plan_holds(due, scale, opening):
    result = shopworn.validate(*one_job(due, scale), **QUICK)
    assert keeps_to_answers(result, warns=bool(result.record.warnings), page=due is None).startswith(opening)


def test_too_few_runs_do_not_show_that_a_plan_holds():
    result = shopworn.validate(*one_job(500), replications=20, **QUICK)
    assert result.answer[0] == "With only 20 runs, nothing shows whether this plan holds."


def test_the_answer_names_the_requirement_the_date_to_promise_and_the_machine_to_blame():
    scenario, schedule = one_job(20)
    scenario = replace(scenario, start=datetime(2027, 1, 4, 6), currency="EUR")
    result = shopworn.validate(scenario, schedule, require_on_time=0.9, **QUICK)
    assert result.answer[1].endswith("falls short of the required 90 %.") and " EUR on average" in result.answer[3]
    assert result.answer[2] == (
        "As the plan stands, A is most at risk, so promise it for Mon 04 Jan 06:40; "
        "failures of flaky cause 100 % of the cost of lateness."
    )
    assert result.jobs.loc["A", ["due_date", "p95_date"]].tolist() == ["2027-01-04 06:20", "2027-01-04 06:40"]


@pytest.fixture(scope="module")
def improved(tmp_path_factory):
    """The paper's case, with dates."""
    scenario = replace(shopworn.read_scenario("powertrain"), start=datetime(2027, 1, 4, 6))
    folder = tmp_path_factory.mktemp("improved")
    return shopworn.validate(scenario, DATA / "plan-with-pm.json", suggestions=3, workers=1, out=folder), folder


def places(activities):
    return sorted((a.machine, round(a.start, 5), a.job or "", a.operation or 0) for a in activities)


def test_the_steps_lead_from_the_given_plan_to_the_saved_one(improved):
    result, folder = improved
    told = json.loads((folder / "summary.json").read_text())["risk"]["improved"]
    activities = list(result.plans["plan"])
    assert len(told["changes"]) > 1 and told["shifts"]
    for step in [*told["changes"], *told["shifts"]]:
        what, kind = (step.get("job"), step.get("operation")), step.get("kind")
        if kind != "add_pm":
            activities.remove(Activity(step.get("from_machine", step["machine"]), step["from_start"], *what))
        if kind != "drop_pm":
            activities.append(Activity(step["machine"], step["start"], *what))
    assert places(activities) == places(shopworn.read_plan(folder / "improved-plan.json", result.scenario))
    for step in told["changes"]:
        dates = [datetime.fromisoformat(step[key]) for key in ("from_date", "date") if key in step]
        assert all(f"{date:%a %d %b %H:%M}" in step["change"] for date in dates)


def test_the_improved_plan_has_its_own_risks_and_work_lists(improved):
    result, folder = improved
    own = result.record.risk.improved.jobs
    again = shopworn.validate(result.scenario, folder / "improved-plan.json", seed=1, **QUICK).record.risk.jobs
    assert [job.on_time.mean for job in own.values()] == pytest.approx(
        [j.on_time.mean for j in again.values()], abs=0.02
    )
    assert max(own[id].on_time.mean - job.on_time.mean for id, job in result.record.risk.jobs.items()) > 0.1
    moved = next(step for step in result.record.risk.improved.changes if step.job)
    header, *rows = openpyxl.load_workbook(folder / "improved-work-lists.xlsx")[moved.machine].values
    listed = {(row[header.index("Job")], row[header.index("Operation")]): row[header.index("Start")] for row in rows}
    assert abs(listed[moved.job, moved.operation] - datetime.fromisoformat(moved.date)).total_seconds() < 60
    assert '"plan":"the improved plan"' in (folder / "report.html").read_text("utf-8")
    assert "Use the improved plan, which makes" in keeps_to_answers(result, page=False)


def test_an_activity_that_is_edited_twice_is_one_step_and_a_pm_is_followed_as_others_shift():
    scenario = shop([machine(), machine("M2")], [job("J", *[{"M1": 10, "M2": 10}] * 3)], wear=Wear(alpha=0))

    def work(*starts):
        return [Activity("M1", start, "J", number) for number, start in enumerate(starts, 1)]

    def pm(start):
        return Activity("M1", start)

    edits = [
        Edit(None, pm(10), Plan([*work(0, 15, 30), pm(10), pm(25)])),  # The given PM is pushed from 20 to 25.
        Edit(pm(25), pm(35), Plan([*work(0, 15, 25), pm(10), pm(35)])),
        Edit(pm(10), None, Plan([*work(0, 10, 20), pm(30)])),  # The PM that was added goes again.
    ]
    changes = Changes(scenario, Plan([*work(0, 10, 25), pm(20)]), edits)
    assert [step.change for step in changes.steps] == ["Move the PM on M1 from 20 min to 30 min"]
    assert [(shift.operation, shift.from_start, shift.start) for shift in changes.shifts] == [(3, 25, 20)]


@pytest.mark.parametrize(("low", "warns"), [(4.0, True), (6.0, False)])
def test_a_saving_that_hangs_on_few_runs_is_warned_of_if_it_could_be_none(improved, low, warns):
    risk = improved[0].record.risk
    outcome = replace(risk.improved.outcome, saving=Estimate(10.0, low, 20 - low), skewed=True)
    risk = replace(risk, suggestions=[], improved=replace(risk.improved, outcome=outcome))
    assert any("may be none" in warning for warning in words.warnings(risk, 10_000)) == warns
