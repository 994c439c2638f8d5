import math
from dataclasses import replace

import pandas
import pytest

import shopworn
from benchmarks.guarantees import OneOf
from scenarios.formats.schema import scenario_to_data
from shopworn import InputError
from tests.shops import DATA, job, machine, plan, shop

PLAN = DATA / "plan-with-pm.json"


def each(section, key, change, only=None):
    def edit(data):
        for entry in data[section]:
            if only in (None, entry["id"]):
                entry[key] = change(entry.get(key))

    return edit


def top(**values):
    return lambda data: data.update(values)


@pytest.mark.parametrize(
    ("name", "value", "edit"),
    [
        ("scale", 0.8, each("machines", "scale", lambda x: x * 0.8)),
        ("shape@M15", 1.3, each("machines", "shape", lambda x: x * 1.3, "M15")),
        ("M9.repair_time", 2, each("machines", "repair_time", lambda x: x * 2, "M9")),
        ("repair_cost", 3, each("machines", "repair_cost", lambda x: x * 3)),
        ("pm_time", 0.5, each("machines", "pm_time", lambda x: x / 2)),
        ("pm_cost", 2, each("machines", "pm_cost", lambda x: x * 2)),
        ("beta", 2, each("jobs", "beta", lambda beta: [2 * b for b in beta])),
        ("beta@M5", 0, each("machines", "beta", lambda _: [0] * 4, "M5")),
        ("idle", "paused", top(wear={"idle": "paused"})),
        ("model", "aft", top(wear={"model": "aft"})),
        ("pm_restores", 0.5, top(wear={"pm_restores": 0.5})),
        ("repair_restores", 0.5, top(wear={"repair_restores": 0.5})),
        ("interrupted", "restart", top(wear={"interrupted": "restart"})),
        ("shared_frailty", 0.5, top(wear={"frailty": {"variance": 0.5, "shared": True}})),
        ("repair_cv", 0.5, top(durations={"repair": {"distribution": "lognormal", "cv": 0.5}})),
        ("crews", 1, top(crews=1)),
    ],
)
def test_a_cell_equals_validate_on_the_edited_scenario(name, value, edit):
    edit(data := scenario_to_data(shopworn.read_scenario("powertrain")))
    result = shopworn.stress("powertrain", {name: [value]}, plan=PLAN, seed=3, replications=100)
    expected = shopworn.validate(data, PLAN, seed=3, replications=100, suggestions=0).cost
    assert result.cells.to_numpy().tolist() == [[value, "plan", *map(pytest.approx, expected)]]
    assert expected.mean != pytest.approx(result.estimate("plan").mean)


# Over a run of 100, a PM in the middle halves the failures, (100 / scale)^2. It pays while they cost over 72.
CASE = shop([machine(pm_cost=36, pm_time=0, repair_time=0)], [job("J", {"M1": 50}, {"M1": 50})])
BARE = plan(("M1", 0, "J", 1), ("M1", 50, "J", 2))
RIVALS = {"pm": OneOf((shopworn.Plan([*BARE, *plan(("M1", 50))]),)), "none": OneOf((BARE,))}


def test_the_turning_point_and_the_regret_are_those_of_theory(tmp_path):
    vary = {"scale": "0.7,1,2", "repair_cost": [1, 1.5]}
    result = shopworn.stress(CASE, vary, RIVALS, BARE, replications=100_000, out=tmp_path)
    (turn,) = result.turns.to_dict("records")
    assert (turn["from"], turn["to"]) == ("pm", "none") and turn["low"] < math.sqrt(100 / 72) < turn["high"] < turn[
        "low"
    ] + 0.02
    assert result.verdict[0].startswith("pm stays best until machines last 18 % longer")
    assert result.regret["mean"].to_dict() == pytest.approx({"pm": 36 - 12.5, "none": 75 / 0.49 - 36}, rel=0.02)
    saved = pandas.read_csv(tmp_path / "stress.csv")
    assert list(saved.columns) == ["scale", "repair_cost", "policy", "mean", "low", "high"] and len(saved) == 12
    assert shopworn.load(tmp_path).html() == (tmp_path / "report.html").read_text()


def test_policies_keep_their_belief_and_replanning_prices_it():
    # Believing in a life of 100, left-shift buys the PM. With a life of 400 it would not, and would save 36 - 3.125.
    result = shopworn.stress(CASE, {"scale": [1, 4]}, "left-shift", BARE, replan=True, replications=50_000)
    prices = [cell["policies"]["left-shift"]["price_of_belief"]["mean"] for cell in result.data["stress"]["cells"]]
    assert prices == pytest.approx([0, 36 - 3.125], abs=0.3) and "The price of the wrong belief" in result.html()


def test_pms_that_outgrow_their_gaps_run_alike_on_both_engines():
    runs = [
        shopworn.stress("powertrain", {"pm_time": 6}, plan=PLAN, replications=30, engine=e)
        for e in ("simpy", "compiled")
    ]
    assert runs[0].cells["mean"][0] == pytest.approx(runs[1].cells["mean"][0], rel=1e-9)


def test_sobol_indices_of_a_sum_are_its_shares_of_variance():
    # The cost is 50 a + 36 b, with a and b uniform on the same range.
    vary = {"repair_cost": [0, 2], "pm_cost": [0, 2], "repair_time": [1, 2]}
    result = shopworn.stress(CASE, vary, {"pm": RIVALS["pm"]}, BARE, sobol=True, sobol_samples=64)
    found = [index["total"]["mean"] for index in result.data["stress"]["sobol"]["policies"]["pm"].values()]
    assert found == pytest.approx([50**2 / (50**2 + 36**2), 36**2 / (50**2 + 36**2), 0], abs=0.08)


def test_the_battery_varies_every_kind_of_assumption(tmp_path):
    result = shopworn.stress("tiny", policies="left-shift,run-to-failure", effort=0.02, replications=50, out=tmp_path)
    costs = {
        name: {c["policies"]["left-shift"]["total_cost"]["mean"] for c in cells}
        for name, cells in result.data["stress"]["sweeps"].items()
    }
    assert {"scale", "idle", "model", "crews", "frailty"} <= set(costs) and all(
        len(found) > 1 for found in costs.values()
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"scael": [1]}, "nearest known one is 'scale'"),
        ({"scale": [0]}, "value 0"),
        ({"scale": "low"}, "not a number"),
        ({"scale@M9": 1}, "no machine 'M9'"),
        ({"idle@M1": "held"}, "whole shop"),
        ({"idle": "off"}, "paused"),
        ({"crews": 1.5}, "value 1.5"),
        ({"scale": 0.001}, r"with scale=0\.001.*hardly end"),
    ],
)
def test_a_wrong_factor_is_explained(vary, words):
    with pytest.raises(InputError, match=words):
        shopworn.stress(CASE, vary, plan=BARE)


def test_wear_left_is_reported_and_can_be_charged_for():
    free, charged = (shopworn.compare(replace(CASE, wear_cost=price), RIVALS, BARE) for price in (0, 40))
    assert [free.estimate(name, "wear_left").mean for name in RIVALS] == pytest.approx([0.5, 1])
    assert [charged.estimate(n).mean - free.estimate(n).mean for n in RIVALS] == pytest.approx([20, 40])
