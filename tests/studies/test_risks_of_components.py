"""`validate`, `stress` and `tune` on machines of components, against values that can be worked out."""

import math
from dataclasses import replace

import pytest
from scipy import stats

import shopworn
from scenarios.equipment import Component, Spare, Task
from scenarios.formats.addresses import changed
from scenarios.shop import Demand, Machine, Order, Wear
from shopworn import Activity, InputError, Plan
from shopworn.studies.factors import battery, factors_of, truth
from tests.answering import keeps_to_answers
from tests.shops import job, machine, plan, shop

# In 100 of work the spindle fails once, or half as often with a PM in the middle. The control fails 0.25 times anyway.
SPINDLE = Component("spindle", 10, 100, shape=2, scale=100, pm_time=0, pm_cost=10)
CONTROL = Component("control", 4, 100, shape=1, scale=400, pm_time=0, pm_cost=90)
LATHE = shop(
    [Machine("lathe", components=(CONTROL, SPINDLE))], [job("J", *[{"lathe": 50}] * 2, due=100, tardiness_cost=1)]
)
BARE = plan(("lathe", 0, "J", 1), ("lathe", 50, "J", 2))


def near(estimate, true):
    """Twice the 95 % interval."""
    return abs(estimate.mean - true) <= estimate.high - estimate.low + 1e-9


def with_components(*components, **changes):
    return replace(LATHE, machines=(Machine("lathe", components=components),), **changes)


@pytest.fixture(scope="module")
def validated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lathe")
    return shopworn.validate(LATHE, BARE, suggestions=2, workers=1, out=folder), folder


def test_lateness_is_laid_at_the_component_that_causes_it(validated):
    spindle, control = validated[0].record.risk.attribution.components
    assert (spindle.component, control.component) == ("spindle", "control")
    assert near(spindle.saving, 10 * 1) and near(control.saving, 4 * 0.25)
    assert "failures of the spindle of lathe cause 9" in keeps_to_answers(validated[0], page=False)


def test_it_suggests_a_pm_of_that_component_alone(validated):
    # It saves half a failure, of 100 and 10 late, for 10. A PM of the whole machine would cost 100.
    result, folder = validated
    (step,) = result.record.risk.improved.changes
    assert step.change == "Add a PM of spindle on lathe at 50 min" and near(
        result.record.risk.improved.outcome.saving, 45
    )
    saved = shopworn.read_plan(folder / "improved-plan.json", LATHE)
    assert set(saved) == {*BARE, Activity("lathe", 50, components=("spindle",))}


def test_a_pm_of_one_component_is_moved_or_dropped_as_that():
    # The spindle's cycles of 25 and 75 fail 0.625 times, and two of 50, 0.5 times. The control's PM does nothing.
    scenario = replace(with_components(CONTROL, replace(SPINDLE, pm_cost=40)), jobs=(job("J", *[{"lathe": 25}] * 4),))
    work = plan(*(("lathe", 25 * n, "J", n + 1) for n in range(4)))
    pms = Activity("lathe", 25, components=("spindle",)), Activity("lathe", 75, components=("control",))
    result = shopworn.validate(scenario, Plan([*work, *pms]), replications=100, suggestions=2, workers=1)
    assert [step.change for step in result.record.risk.improved.changes] == [
        "Move the PM of spindle on lathe from 25 min to 50 min",
        "Drop the PM of control on lathe at 75 min",
    ]
    assert [pm.components for pm in result.improved_plan if pm.pm] == [("spindle",)]


@pytest.mark.parametrize("name", ["scale@lathe.spindle", "lathe.spindle.scale", "scale@spindle"])
def test_one_components_life_is_varied_alone(name):
    (factor,) = factors_of(LATHE, {name: 2})
    assert factor.apply(LATHE, 2) == with_components(CONTROL, replace(SPINDLE, scale=200))
    assert factor.phrase(2).endswith(("the spindle of lathe lasts 100 % longer", "each spindle lasts 100 % longer"))


@pytest.mark.parametrize("listed", [True, False], ids=["component", "plain machine"])
def test_the_law_is_varied_at_the_same_mean_and_spread(listed):
    # Under minimal repair, the failures in 100 of work are minus the logarithm of the survival at that age.
    scenario = with_components(SPINDLE) if listed else replace(LATHE, machines=(machine("lathe"),))
    mean, spread = stats.weibull_min(2, scale=100).mean(), stats.weibull_min(2, scale=100).std()
    variance = math.log1p((spread / mean) ** 2)
    laws = [
        stats.weibull_min(2, scale=100),
        stats.lognorm(variance**0.5, scale=mean * math.exp(-variance / 2)),
        stats.gamma((mean / spread) ** 2, scale=spread**2 / mean),
    ]
    result = shopworn.stress(scenario, {"law": "weibull,lognormal,gamma"}, plan=BARE, replications=40_000, workers=1)
    for cell, law in zip(result.record.stress.cells, laws, strict=True):
        assert near(cell.policies["plan"].failures, -law.logsf(100))
    assert "If lives follow a lognormal law, the cost rises by" in " ".join(result.answer)


WATCHED = with_components(
    replace(SPINDLE, warning=40, detection=0.8, inspection_cost=1, spare="spindle", repair_restores=1),
    spares={"spindle": Spare(1, 30)},
    programme=(Task("lathe", "inspect", 20),),
    jobs=(job("J", *[{"lathe": 20}] * 20, due=400, tardiness_cost=1),),
)


@pytest.mark.parametrize(
    ("name", "value", "key", "edited"),
    [
        ("detection", 0.3, "machines.lathe.components.spindle.detection", 0.3),
        ("machines.lathe.components.spindle.detection", 0.3, "machines.lathe.components.spindle.detection", 0.3),
        ("lead_time", 4, "spares.spindle.lead_time", 120),
        ("spares.spindle.stock", 0, "spares.spindle.stock", 0),
        ("warning@spindle", 0.25, "machines.lathe.components.spindle.warning", 10),
    ],
)
def test_a_cell_equals_the_comparison_on_the_edited_scenario(name, value, key, edited):
    quick = {"replications": 200, "workers": 1}
    result = shopworn.stress(WATCHED, {name: value}, "dispatch:pm=programme", **quick)
    expected = shopworn.compare(changed(WATCHED, {key: edited}, ""), "dispatch:pm=programme", **quick)
    assert result.cells["mean"][0] == pytest.approx(expected.ranking["mean"].iloc[0])
    assert result.changes["low"][0] > 0


def test_the_battery_has_what_the_shop_has():
    extra = {factor.name for factor in battery(WATCHED)} - {factor.name for factor in battery(LATHE)}
    assert extra == {"detection", "warning", "lead_time"}


def test_the_order_of_factors_does_not_matter():
    vary = {"law": "gamma", "shape": 1.5, "machines.lathe.components.spindle.scale": 70, "scale": 2}
    worlds = {truth(LATHE, factors_of(LATHE, own), own.values()) for own in (vary, dict(reversed(vary.items())))}
    assert len(worlds) == 1


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (
            {"scale@lathe.spindel": 2},
            "no machine or component 'lathe.spindel'. The nearest known one is 'lathe.spindle'",
        ),
        ({"machines.lathe.components.spindle.detecton": 1}, "nearest known one is '.*spindle.detection'"),
        ({"detection": 0.5}, "the shop has no component with a warning"),
        ({"lead_time": 2}, "the shop has no spares"),
        ({"law": "normal"}, "Use one of weibull, lognormal, gamma"),
        ({"demand.horizon": 2}, "all truths must share"),
    ],
)
def test_what_cannot_be_varied_is_explained(vary, words):
    with pytest.raises(InputError, match=words):
        factors_of(LATHE, vary)


def test_tune_finds_the_interval_of_the_summed_hazard_and_its_saving_against_todays_programme():
    # A stop costs 100, and the two fail (T / 100)^2 times each at 50 apiece: (100 + T^2 / 100) / T is least at 100.
    parts = (Component(id, 0, 50, shape=2, scale=100, pm_time=0, pm_cost=50) for id in "ab")
    scenario = with_components(
        *parts,
        jobs=(job("J", {"lathe": 10}),),
        wear=Wear(idle="paused"),
        demand=Demand(24_000, (Order("J", 20, "regular"),), 2400),
        programme=(Task("lathe", "pm", 200),),
        time_unit="h",
    )
    result = shopworn.tune(scenario, "dispatch:pm=age", {"interval": [50, 100, 200]}, replications=40, workers=1)
    assert result.value == 100 and result.curve["mean"].tolist() == pytest.approx([1.25, 1, 1.25], rel=0.03)
    assert "less than with today's programme" in keeps_to_answers(result, page=False)
