import json
import shutil
from dataclasses import replace

import pandas
import pytest

import shopworn
from benchmarks.guarantees import OneOf, twins
from shopworn import Activity, InputError, Plan
from tests.shops import job, machine, plan, shop

QUICK = {"effort": 0.02, "replications": 200}
FIXED = "run-to-failure,right-shift,left-shift"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    return shopworn.compare("tiny", f"{FIXED},periodic:interval=30,feedback", out=folder, **QUICK), folder


def test_the_folder_has_the_documented_files_and_they_agree(saved):
    result, folder = saved
    summary, rows = json.loads((folder / "summary.json").read_text()), pandas.read_csv(folder / "replications.csv")
    assert summary == result.summary() and (summary["format"], summary["replications"]) == ("shopworn-summary/1", 200)
    header = (
        "policy,replication,total_cost,tardiness_cost,balance_cost,repair_cost,pm_cost,failures,pms,makespan,on_time"
    )
    assert ",".join(rows.columns).startswith(header)
    for name, policy in summary["policies"].items():
        own, cost = rows[rows["policy"] == name], policy["metrics"]["total_cost"]
        assert own["replication"].tolist() == list(range(200))
        assert (cost["mean"], cost["high"] - cost["mean"]) == pytest.approx(
            (own["total_cost"].mean(), 1.972 * own["total_cost"].sem()), rel=1e-4
        )
        assert policy["engine"] == ("simpy" if name == "feedback" else "compiled")
        assert shopworn.read_plan(folder / policy["plan_file"], folder / "scenario.json") == result.plans[name]


def test_a_saved_study_reopens_whole_and_its_report_is_the_same(saved, tmp_path):
    result, folder = saved
    shutil.copytree(folder, tmp_path / "moved")
    (tmp_path / "moved" / "report.html").unlink()
    loaded = shopworn.report(tmp_path / "moved")
    assert (tmp_path / "moved" / "report.html").read_bytes() == (folder / "report.html").read_bytes()
    assert loaded.replications.equals(result.replications) and str(loaded) == str(result)
    (tmp_path / "moved" / "runs.json").write_text("{")
    with pytest.raises(InputError, match="missing or has been changed"):
        shopworn.load(tmp_path / "moved")


def test_the_runs_shown_have_the_median_and_the_p95_cost(saved):
    result = saved[0]
    for name, runs in result.runs.items():
        costs = sorted(result.rows[name][0])
        assert (runs["typical"].cost, runs["bad"].cost) == pytest.approx((costs[99], costs[189]))


def test_a_policys_figures_do_not_depend_on_its_rivals_or_the_engine(saved):
    alone = shopworn.compare("tiny", "left-shift", engine="simpy", **QUICK)
    assert alone.rows["left-shift"] == pytest.approx(saved[0].rows["left-shift"], rel=1e-9, abs=1e-9)
    assert shopworn.plan("tiny", policy="feedback", effort=0.02, check=False).plan == saved[0].plans["feedback"]


def test_the_verdict_says_when_policies_cannot_be_told_apart():
    scenario, plans = twins(2)
    result = shopworn.compare(scenario, {"a": OneOf(plans[:1]), "b": OneOf(plans[1:]), "c": OneOf(plans[1:])}, plans[0])
    assert "cannot be told apart" in result.verdict[0] and len(result.tied) == 2
    assert "holds for what the policies made of the plan that was given" in result.verdict[-1]


def test_a_users_plan_with_pms_is_also_run_as_given():
    scenario = shop([machine()], [job("J", {"M1": 10}, {"M1": 10})])
    given = plan(("M1", 0, "J", 1), ("M1", 10), ("M1", 15, "J", 2))
    result = shopworn.compare(scenario, plan=given, **QUICK)
    assert (result.estimate("plan", "pms").mean, result.estimate("run-to-failure", "pms").mean) == (1, 0)


def test_several_plans_widen_the_intervals_and_split_the_variance(tmp_path):
    scenario, (prompt,) = twins(1)
    planner = {"either": OneOf((prompt, Plan([Activity("M0", 100, "J", 1)])))}
    result = shopworn.compare(scenario, planner, prompt, plans=12, replications=2000, out=tmp_path)
    means, cost = pandas.Series(result.data["policies"]["either"]["plan_means"]), result.estimate("either")
    assert cost.high - cost.mean == pytest.approx(2.201 * means.sem(), rel=1e-3) and means.std() > 200
    rows = shopworn.load(tmp_path).replications
    planner, failures = means.var(), rows.groupby("plan")["total_cost"].var().mean()
    expected = {"planner": planner, "failures": failures, "planner_share": planner / (planner + failures)}
    assert result.data["policies"]["either"]["variance"] == pytest.approx(expected, rel=0.01)


def test_precision_is_reached_or_said_to_be_missed():
    result = shopworn.compare("tiny", FIXED, precision="1%", **QUICK)
    widths = (result.ranking["high"] - result.ranking["mean"]) / result.ranking["mean"]
    assert 0.008 < widths.max() <= 0.01
    assert "not reached" in " ".join(
        shopworn.compare("tiny", FIXED, precision=0.001, max_replications=500, **QUICK).verdict
    )


def test_selection_drops_losers_early():
    spent = shopworn.compare("tiny", f"{FIXED},feedback:react=false", select_best=5, **QUICK).data["selection"][
        "replications"
    ]
    assert 3 * spent["run-to-failure"] < max(spent.values())


def test_rare_failures_are_warned_of():
    scenario = shop([machine(scale=1e4)], [job("J", {"M1": 10})])
    assert "No machine failed" in shopworn.compare(scenario, "run-to-failure", **QUICK).data["warnings"][0]
    scenario = replace(scenario, machines=(machine(scale=100),))
    assert "rare events" in shopworn.compare(scenario, "run-to-failure", replications=500).data["warnings"][0]


def test_one_replication_gives_no_interval_and_no_winner(tmp_path):
    result = shopworn.compare("tiny", FIXED, effort=0.02, replications=1, out=tmp_path)
    assert result.estimate("left-shift").low is None and len(result.tied) == 2


def test_tune_finds_the_interval_that_theory_gives(tmp_path):
    # With the failure rate 2t / 100^2, a PM of 16 and a repair of 100, the best interval is 40.
    scenario = shop([machine(pm_cost=16, pm_time=0, repair_time=0)], [job("J", *[{"M1": 1}] * 400)])
    result = shopworn.tune(scenario, vary={"interval": "10..160"}, effort=0.001, replications=20_000, out=tmp_path)
    assert 36 <= result.value <= 51 and result.curve["mean"].idxmin() == result.value
    confirmed = result.estimate(f"periodic:interval={result.value}")
    assert confirmed.mean == pytest.approx(9 * 16 + 10 * 16, rel=0.02)
    assert shopworn.load(tmp_path).value == result.value


def test_a_users_file_is_never_overwritten_and_stale_output_goes(tmp_path):
    shopworn.compare("tiny", "periodic,left-shift", out=tmp_path, **QUICK)
    (tmp_path / "notes.txt").write_text("mine")
    shopworn.compare("tiny", "left-shift", out=tmp_path, **QUICK)
    assert [path.name for path in (tmp_path / "plans").iterdir()] == ["left-shift.json"] and (
        tmp_path / "notes.txt"
    ).exists()
    (tmp_path / "report.html").write_text("edited")
    with pytest.raises(InputError, match=r"report\.html: it was changed"):
        shopworn.compare("tiny", "left-shift", out=tmp_path, **QUICK)
    assert (tmp_path / "report.html").read_text() == "edited"
