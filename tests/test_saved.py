"""What a release saved opens, whole, in every later one. The files under data/saved are never regenerated.

`0.1` was saved by 6c987df. Beside the studies of 797542f, `tables.json` holds the first rows of the tables that this
release gave for them.
"""

import io
import json

import pandas
import pytest

import shopworn
from tests.test_released_results import DATA, assert_same

FIRST, SECOND = DATA.parent / "saved" / "0.1", DATA.parent / "saved" / "797542f"
STUDIES = sorted(path.parent for path in FIRST.parent.glob("*/*/summary.json"))
TABLES = json.loads((SECOND / "tables.json").read_text(encoding="utf-8"))


def assert_holds(found, saved, place):
    """Keys may be added."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(found[key], value, f"{place}, {key}")
    elif isinstance(saved, list):
        for number, pair in enumerate(zip(found, saved, strict=True)):
            assert_holds(*pair, f"{place}, {number}")
    else:
        assert found == saved, place


@pytest.mark.parametrize("folder", STUDIES, ids=lambda folder: f"{folder.parent.name}-{folder.name}")
def test_a_saved_study_opens_and_is_saved_again_whole(folder, tmp_path):
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    result = shopworn.load(folder)
    assert result.verdict == summary["verdict"]
    result.save(tmp_path)
    assert "<figure" in (tmp_path / "report.html").read_text("utf-8")
    for path in folder.rglob("*.csv"):
        old = pandas.read_csv(path)
        pandas.testing.assert_frame_equal(pandas.read_csv(tmp_path / path.name)[old.columns], old)
    for path in folder.rglob("*.json"):
        again = tmp_path / path.relative_to(folder)
        assert_holds(*(json.loads(each.read_text(encoding="utf-8")) for each in (again, path)), path.name)


@pytest.mark.parametrize("study", TABLES)
def test_a_saved_study_gives_the_tables_that_it_gave(study):
    result = shopworn.load(SECOND / study)
    for name, lines in TABLES[study].items():
        released = pandas.read_csv(io.StringIO("\n".join(lines)))
        found = pandas.read_csv(io.StringIO(getattr(result, name).to_csv()), nrows=len(released))
        assert_same(found, released)


def test_report_writes_the_page_of_a_saved_study_elsewhere(tmp_path):
    result = shopworn.report(FIRST / "run", tmp_path)
    assert (tmp_path / "report.html").read_text("utf-8") == result.html()


@pytest.mark.parametrize(("folder", "shop", "plan"), [(FIRST, "shop", "plan"), (SECOND, "weekly", "weekly-plan")])
def test_a_saved_scenario_and_plan_mean_the_same_in_each_format(folder, shop, plan):
    scenario, *others = (shopworn.read_scenario(folder / f"{shop}.{suffix}") for suffix in ("json", "toml", "xlsx"))
    plans = {frozenset(shopworn.read_plan(folder / f"{plan}.{suffix}", scenario)) for suffix in ("json", "csv", "xlsx")}
    assert others == [scenario] * 2 and len(plans) == 1
    now = shopworn.validate(scenario, folder / f"{plan}.json", replications=20, suggestions=0, workers=1)
    assert now.cost == pytest.approx(shopworn.load(folder / "validate").cost)


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
@pytest.mark.parametrize(("name", "source"), [("line", "line.json"), ("now", "advanced/scenario.json")])
def test_demand_and_a_shops_state_mean_the_same_in_each_format(name, source, suffix):
    assert shopworn.read_scenario(SECOND / f"{name}.{suffix}") == shopworn.read_scenario(SECOND / source)


@pytest.mark.parametrize("name", ["advanced/scenario.json", "fitted.json"])
def test_a_saved_scenario_is_written_again_whole(name, tmp_path):
    shopworn.write_scenario(shopworn.read_scenario(SECOND / name), tmp_path / "again.json")
    assert_holds(*(json.loads(path.read_text("utf-8")) for path in (tmp_path / "again.json", SECOND / name)), name)


@pytest.mark.parametrize(("plan", "cost"), [("advanced/plan.json", 763.0039), ("planned.csv", 753.4039)])
def test_the_plans_of_an_advanced_shop_cost_what_they_did(plan, cost):
    assert shopworn.simulate(SECOND / "advanced" / "scenario.json", SECOND / plan).cost == pytest.approx(cost)
