"""What the small commands return, and what results refuse."""

import json
import math
import shutil
from dataclasses import replace

import pytest

import shopworn
from shopworn import Frailty, InputError, Wear
from shopworn.reports.assumptions import of_model
from tests.commands import run_command
from tests.shops import DATA, job, machine, plan, shop

SAVED = DATA / "saved" / "0.1"
# With the failure rate 2t / 100^2, a PM of 16 and a repair of 100, the best interval is 40. A constant rate has none.
PAIR = shop([machine(pm_cost=16, pm_time=0, repair_time=0), machine("M2", shape=1)], [job("J", {"M1": 10}, {"M2": 5})])


def test_intervals_as_a_table_a_text_a_plot_and_a_file(tmp_path):
    result = shopworn.intervals(PAIR, out=tmp_path / "found.json")
    assert result.table["baseline"].to_dict() == pytest.approx({"M1": 40, "M2": math.nan}, nan_ok=True)
    assert [line.split()[:4] for line in str(result).splitlines()[-2:]] == [
        ["M1", "40.00", "40", "minutes"],
        ["M2", "no", "useful", "PM"],
    ]
    assert result.plot().axes[0].lines[0].get_xdata()[0] == pytest.approx(40)
    assert json.loads((tmp_path / "found.json").read_text()) == result.summary()


@pytest.mark.parametrize(("name", "command"), [("shop.toml", "compare"), ("tables", "validate")])
def test_init_writes_a_shop_that_reads_back(name, command, tmp_path):
    written = shopworn.init(tmp_path / name)
    assert shopworn.read_scenario(tmp_path / name).jobs == written.scenario.jobs
    assert f"run: shopworn {command} " in str(written) and all(path.is_file() for path in written.paths)


def test_convert_writes_the_plan_if_it_is_given_one(tmp_path):
    given = plan(("M1", 0, "J", 1), ("M2", 10, "J", 2))
    summary = shopworn.convert(PAIR, tmp_path / "plan.csv", plan=given).summary()
    assert shopworn.read_plan(tmp_path / "plan.csv", PAIR) == given
    assert [summary[key] for key in ("machines", "jobs", "operations")] == [2, 1, 2]


def test_the_assumptions_follow_the_scenario():
    wear = Wear(
        pm_restores=0.5, repair_restores=0.25, kijima=2, interrupted="restart", frailty=Frailty(0.5, shared=True)
    )
    assert list(of_model(replace(PAIR, wear=wear, wear_cost=20)))[3:] == [
        "A PM removes 50 % of the age and a repair 25 % (Kijima type 2).",
        "An interrupted operation starts again after the repair.",
        "A crew is always free.",
        "Processing, repair and PM times are exact.",
        "The hazard has a gamma frailty of variance 0.5, shared by the shop.",
        "Wear left at the end costs 20.0 a life.",
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format": "other/2"}, "its format is 'other/2'"), ({"other_plans": ["../x.json"]}, "outside the folder")],
)
def test_a_summary_that_is_not_ours_is_refused(change, words, tmp_path):
    summary = shutil.copytree(SAVED / "compare", tmp_path / "study") / "summary.json"
    summary.write_text(json.dumps(json.loads(summary.read_bytes()) | change))
    with pytest.raises(InputError, match=words):
        shopworn.load(summary)


def test_an_estimate_of_an_unknown_policy_or_metric_is_refused():
    result = shopworn.load(SAVED / "compare")
    with pytest.raises(InputError, match="no such policy"):
        result.estimate("nobody")
    with pytest.raises(InputError, match="'makespan'"):
        result.estimate(result.best, "makespam")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tune tiny --vary interval=5..5", "not a range"),
        ("tune tiny --vary interval=5,5", "1 different values"),
        ("tune tiny --vary interval=5,6 --vary interval=7,8", "given twice"),
        ("stress tiny --vary scale@M1=2 M1.scale=3", "varied twice"),
        ("stress tiny --policies plan --replan", "cannot be made again"),
        ("stress tiny --vary scale=1,2 shape=1,2 --sobol --sobol-samples 12", "power of two"),
        ("plan tiny --planner robust --objective makespan", "places its own PMs"),
    ],
)
def test_flags_that_cannot_go_together_are_explained(line, words):
    status, _, err = run_command(line)
    assert status == 2 and words in err
