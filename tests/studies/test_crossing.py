"""The default comparison, and the verdict's cautions, on shops where it is known what matters."""

import json
from dataclasses import replace
from unittest import mock

import pytest
from scipy import stats

import shopworn
from benchmarks.guarantees import OneOf
from optimizer.robust.planner import RobustPlanner
from shopworn.studies.execution import Execution
from shopworn.studies.schedules import differs_only_by_pms, schedule_changes
from tests.commands import run_command
from tests.shops import job, machine, plan, shop

QUICK = {"replications": 60, "workers": 1}
SOUND = {"shape": 1.0, "scale": 1e12}

# The one operation is a little quicker on M1, which fails once in it on average, at a cost of 100. No PM helps
# a constant hazard, and after a failure nothing is left to move.
SCHEDULE = shop(
    [machine("M1", shape=1.0, scale=10.0, repair_time=0), machine("M2", **SOUND)],
    [job("J", {"M1": 10, "M2": 11}, due=10, tardiness_cost=1)],
    name="schedule",
)
# One machine and one job leave one schedule, and a failure tells nothing. Without PMs, (80 / 40)^2 = 4 failures
# cost 400; three PMs of 10 leave 4 (20 / 40)^2 = 1, and so save 270.
PMS = shop([machine(scale=40.0, pm_time=0, repair_time=0)], [job("J", *[{"M1": 20}] * 4)], name="pms")
# B is best planned behind A on M1, late by 0.2 x 50 on average against 15 on M2. But if M1 fails under A, M2 is best.
REACTING = shop(
    [machine("M1", shape=1.0, repair_time=50, repair_cost=0), machine("M2", **SOUND)],
    [
        job("A", {"M1": 10}, due=10, tardiness_cost=5),
        job("B", {"M1": 10, "M2": 25}, release=10, due=20, tardiness_cost=1),
    ],
)
ON_M1 = plan(("M1", 0, "J", 1))


def shown(result, source, schedule):
    found = result.savings.loc[source].loc[schedule]
    return found[found["cheapest"]].iloc[0]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crossed")
    with mock.patch.object(RobustPlanner, "improve", autospec=True, side_effect=RobustPlanner.improve) as search:
        return shopworn.compare(SCHEDULE, out=folder, **QUICK), folder, search.call_count


def test_where_only_the_schedule_matters_the_verdict_says_so(saved):
    result, saving = saved[0], shown(saved[0], "schedule", "robust")
    assert "A saving is shown for the schedule, and none for PMs or reacting." in result.verdict
    assert saving["low"] < 99 < saving["high"] and "on the robust schedule has the lowest" in result.verdict[0]
    assert result.by_schedule.loc[("run-to-failure", "robust"), "mean"] == pytest.approx(1)


def test_where_only_pms_matter_the_verdict_says_so():
    result = shopworn.compare(PMS, **QUICK)
    assert "A saving is shown for PMs, and none for the schedule or reacting." in result.verdict
    for schedule in ("dpso-vns", "robust"):
        assert shown(result, "pms", schedule)["low"] < 270 < shown(result, "pms", schedule)["high"]
    assert not any("is changed" in sentence for sentence in result.verdict)


def test_where_only_reacting_matters_the_verdict_says_so():
    result = shopworn.compare(REACTING, **QUICK | {"replications": 300})
    assert "A saving is shown for reacting, and none for the schedule or PMs." in result.verdict
    # The plan of feedback is the bare schedule, so its twin is run-to-failure.
    gaps = result.rows["run-to-failure"][0] - result.rows["feedback"][0]
    saving = result.savings.loc["reacting", "dpso-vns", "feedback"]
    half = stats.t.ppf(1 - 0.025 / len(result.savings), 299) * stats.sem(gaps)
    assert (saving["mean"], saving["high"]) == pytest.approx((gaps.mean(), gaps.mean() + half))


def test_pms_are_credited_neither_with_reacting_nor_with_rescheduling():
    settings = {"effort": 0.1, "replications": 20, "workers": 1}
    result = shopworn.compare("tiny", **settings)
    credited = result.savings.loc["pms"].loc["dpso-vns"]["mean"]
    assert any(result.data["policies"]["feedback"]["schedule_changes"][key] for key in ("reassigned", "resequenced"))
    assert "feedback" not in credited
    fixed = shopworn.compare("tiny", "plan", result.plans["condition-based"], **settings).estimate("plan").mean
    assert fixed != pytest.approx(result.estimate("condition-based").mean)
    assert credited["condition-based"] == pytest.approx(result.estimate("run-to-failure").mean - fixed)


def test_the_robust_search_runs_once(saved):
    assert saved[2] == 1


def test_each_schedule_has_the_figures_of_a_comparison_on_it_alone(saved):
    data, names = saved[0].data, ["run-to-failure", "periodic:slip=true", "robust", "robust:react=true"]
    for planner, part in (("dpso-vns", data), ("robust", data["schedules"]["robust"])):
        alone = shopworn.compare(SCHEDULE, names, planner=planner, **QUICK)
        for name in names:
            assert part["policies"][name]["metrics"]["total_cost"] == pytest.approx(alone.estimate(name)._asdict())


def test_a_crossed_study_reopens_with_its_plans(saved):
    result, folder, _ = saved
    loaded = shopworn.load(folder)
    assert str(loaded) == str(result) and "On the robust schedule" in loaded.details()
    assert "Where the savings come from" in (folder / "report.html").read_text("utf-8")
    path = json.loads((folder / "summary.json").read_text())["schedules"]["robust"]["policies"]["feedback"]["plan_file"]
    assert [activity.machine for activity in loaded.other_plans[path]] == ["M2"]


def test_a_crossed_study_resumes_without_searching_again(saved, tmp_path):
    with mock.patch.object(Execution, "evaluate", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        shopworn.compare(SCHEDULE, out=tmp_path, **QUICK)
    with (
        mock.patch.object(RobustPlanner, "improve", side_effect=AssertionError),
        mock.patch.object(shopworn.Comparison, "html", return_value=""),
    ):
        assert shopworn.compare(SCHEDULE, out=tmp_path, resume=True, **QUICK).data == saved[0].data


def test_crossing_works_with_several_plans_and_with_the_stopping_rules():
    result = shopworn.compare(SCHEDULE, plans=2, precision="30%", **QUICK | {"replications": 10})
    assert result.data["schedules"]["robust"]["policies"]["feedback"]["plan_means"] == pytest.approx([1, 1])
    assert result.data["replications"] >= 100 and "schedules/robust/more-plans/1/feedback.json" in result.other_plans
    result = shopworn.compare(SCHEDULE, plan=ON_M1, select_best=500, **QUICK | {"replications": 10})
    assert result.data["selection"]["best"] == "robust" and list(result.data["split"]["columns"]) == ["given", "robust"]
    assert result.data["schedules"]["robust"]["selection"]["best"] == "run-to-failure"


def test_one_replication_shows_no_saving():
    assert "No saving is shown for the schedule, PMs or reacting." in shopworn.compare(SCHEDULE, replications=1).verdict


def test_with_the_robust_planner_there_is_one_schedule():
    result = shopworn.compare(SCHEDULE, planner="robust", **QUICK | {"replications": 10})
    assert "No saving is shown for PMs or reacting." in result.verdict and "schedules" not in result.data


def test_stress_tune_and_study_files_take_the_robust_planner_and_say_who_reschedules(tmp_path):
    shopworn.write_scenario(SCHEDULE, path := tmp_path / "shop.json")
    flags = "--planner robust:cvar=0.5 --replications 10 --workers 1 --json"
    for line in ("stress {} --policies run-to-failure --vary scale=1,2", "tune {} --vary interval=20,30"):
        status, out, err = run_command(f"{line.format(path)} {flags}")
        assert status == 0, err
        costs = [policy["metrics"]["total_cost"]["mean"] for policy in json.loads(out)["policies"].values()]
        assert min(costs) == pytest.approx(1)
    lines = 'scenarios = "shop.json"\npolicies = ["run-to-failure", "robust"]\nplanners = ["dpso-vns", "robust"]'
    (tmp_path / "study.toml").write_text(lines)
    study = shopworn.run(tmp_path / "study.toml", **QUICK)
    assert [cell["schedule_changes"]["robust"]["reassigned"] for cell in study.data["cells"]] == [1, 0]
    assert "are changed by robust (in 1 scenario)" in " ".join(study.verdict)
    assert "wear left at the end is free" in " ".join(study.verdict)


def test_the_verdict_does_not_speak_of_a_given_plan_that_was_replaced():
    compared = shopworn.compare(SCHEDULE, "run-to-failure,robust", ON_M1, **QUICK)
    tuned = shopworn.tune(SCHEDULE, "robust", {"cvar": [0, 0.5]}, ON_M1, **QUICK)
    assert "robust moves 1 of 1" in " ".join(compared.verdict)
    for result in (compared, tuned):
        assert "the plan that was given is changed" in " ".join(result.verdict)
        assert result.verdict[-1].startswith("This holds for what the policies made of the plan")


def test_the_verdict_says_when_wear_left_is_free_and_differs():
    scenario = shop([machine(repair_cost=0, repair_time=0)], [job("J", {"M1": 10}, {"M1": 10})])
    bare, kept = (plan(("M1", 0, "J", 1), *more) for more in ([("M1", 10, "J", 2)], [("M1", 10), ("M1", 15, "J", 2)]))

    def words(scenario, other):
        return " ".join(shopworn.compare(scenario, {"a": OneOf((bare,)), "b": OneOf((other,))}, bare, **QUICK).verdict)

    assert "a leaves 0.200 lives of it, and b 0.100" in words(scenario, kept)
    assert "Wear left" not in words(replace(scenario, wear_cost=1.0), kept) + words(scenario, bare)


def test_changes_to_a_schedule_are_counted_and_told_from_pms():
    scenario = shop([machine("M1"), machine("M2")], [job(name, {"M1": 10, "M2": 10}) for name in "ABC"])
    a, b, c = (("M1", 10 * n, name, 1) for n, name in enumerate("ABC"))
    cases = [
        (plan(a, b, ("M1", 20), ("M1", 25, "C", 1)), (0, 0), True),
        (plan(a, b, ("M1", 20), ("M1", 26, "C", 1)), (0, 0), False),  # C waits longer than the PM makes it.
        (plan(b, c, ("M1", 30, "A", 1)), (0, 1), False),
        (plan(a, c, ("M2", 10, "B", 1)), (1, 0), False),
    ]
    for prepared, changes, only_pms in cases:
        assert schedule_changes(scenario, plan(a, b, c), prepared) == changes
        assert differs_only_by_pms(scenario, plan(a, b, c), prepared) == only_pms
