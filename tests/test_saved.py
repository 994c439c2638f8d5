"""What a release saved opens, whole, in every later one. The files under data/saved are never regenerated."""

import json

import pandas
import pytest

import shopworn
from tests.shops import DATA

SAVED = DATA / "saved" / "0.1"


@pytest.mark.parametrize("command", ["compare", "validate", "stress", "tune", "run"])
def test_a_saved_study_opens_and_reports(command, tmp_path):
    summary = json.loads((SAVED / command / "summary.json").read_text(encoding="utf-8"))
    result = shopworn.report(SAVED / command, tmp_path)
    assert result.verdict == summary["verdict"] and "<figure" in (tmp_path / "report.html").read_text("utf-8")
    written = result.files()
    for path in (SAVED / command).rglob("*.csv"):
        (tmp_path / path.name).write_bytes(written[path.name])
        old = pandas.read_csv(path)
        pandas.testing.assert_frame_equal(pandas.read_csv(tmp_path / path.name)[old.columns], old)


def test_a_saved_scenario_and_plan_mean_the_same_in_each_format():
    scenario, *others = (shopworn.read_scenario(SAVED / f"shop.{suffix}") for suffix in ("json", "toml", "xlsx"))
    plans = {shopworn.read_plan(SAVED / f"plan.{suffix}", scenario) for suffix in ("json", "csv", "xlsx")}
    assert others == [scenario] * 2 and len(plans) == 1
    then = shopworn.load(SAVED / "validate")
    assert shopworn.validate(scenario, plans.pop(), replications=20, suggestions=0).cost == pytest.approx(then.cost)
