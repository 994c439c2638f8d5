"""Figures, charts and tables of machines that have components."""

from dataclasses import replace

import pytest

import shopworn
from shopworn import Activity, Component, Demand, Machine, Order, Plan, Spare, Task
from shopworn.reports.bars import plan_panel, run_panel
from shopworn.reports.comparison import tables
from shopworn.reports.hazards import hazards
from tests.answering import keeps_to_answers
from tests.shops import job, machine, shop

# The belt fails at the age of 15, give or take a thousandth, and its spare then takes 7 to come. The bearing's rate is
# 2t / 100^2, and its repairs take no time. The motor never fails.
BELT = Component(
    "<b>belt", 3, 100, "table", ages=(0, 15, 15.001, 99), survival=(1, 1, 1e-30, 1e-31), repair_restores=1, spare="belt"
)
BEARING = Component("bearing", 0, 50, shape=2, scale=100, pm_time=2, pm_cost=20)
MOTOR = Component("motor", 0, 0, shape=1, scale=1e12, pm_cost=9, warning=1, inspection_time=1, inspection_cost=5)
SHOP = shop(
    [machine("saw", scale=1e12), Machine("lathe", components=(BELT, BEARING, MOTOR))],
    [job("J", {"lathe": 10}, {"lathe": 10})],
    spares={"belt": Spare(0, 7)},
    programme=(Task("lathe", "inspect", 10, "motor"),),
)
PLAN = Plan(
    (Activity("lathe", 0, "J", 1), Activity("lathe", 10, components=("bearing",)), Activity("lathe", 12, "J", 2))
)


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_batch_gives_failures_costs_and_downtime_by_component(engine, monkeypatch):
    monkeypatch.setattr("shopworn.studies.experiment.CHUNK_VALUES", 2000)
    result = shopworn.compare(SHOP, ["plan", "run-to-failure"], PLAN, replications=100, engine=engine, workers=1)
    means = result.components["mean"].loc["plan"].loc["lathe"].unstack()
    assert means.loc["<b>belt", ["failures", "cost", "downtime"]].tolist() == pytest.approx([1, 100, 10])
    assert means.loc["bearing", ["pms", "pm_cost"]].tolist() == [1, 20]
    for policy, figures in result.record.policies.items():
        summed = result.components["mean"].loc[policy].groupby("figure").sum()
        assert summed["failures"] == pytest.approx(figures.metrics["failures"].mean)
        assert summed["cost"] == pytest.approx(figures.cost.mean - figures.metrics["spares_cost"].mean)
    # Only the bearing's failures vary, so they have the interval of all failures, less the belt's one.
    whole, bearing = (
        result.estimate("run-to-failure", "failures"),
        result.components.loc["run-to-failure", "lathe", "bearing", "failures"],
    )
    assert bearing["high"] == pytest.approx(whole.high - 1) and bearing["high"] > bearing["mean"]


def test_a_risk_report_has_them_too():
    view = shopworn.validate(SHOP, PLAN, replications=20, suggestions=0, workers=1).overview
    assert tables.components(view, view.winner.figures).rows[0] == ["lathe", "<b>belt", "100", "1.00", "0", "10.0"]


def test_a_long_run_gives_them_for_a_year_and_shows_only_the_costs_that_arise(tmp_path):
    sound = replace(SHOP.machines[1], components=(replace(BEARING, scale=1e12), MOTOR))
    demand = Demand(2000, (Order("J", 50, "regular"),), warm_up=500)
    year = replace(SHOP, machines=(sound,), spares={}, demand=demand, time_unit="h", wear=shopworn.Wear(idle="paused"))
    shopworn.compare(year, ["dispatch:pm=programme"], replications=3, workers=1, out=tmp_path)
    result = shopworn.load(tmp_path)
    view = result.overview
    # Two inspections of 5 in every 50 hours.
    assert tables.components(view, view.winner.figures).rows[0] == ["lathe", "motor", "1,752", "0", "0", "350", "0"]
    assert tables.parts(view)[:2] == (
        ["Policy", "Total a year", "Inspections"],
        [[tables.marked(view.winner), "1,752", "1,752"]],
    )
    assert "Each component, with" in result.html()
    keeps_to_answers(result, warns=bool(result.record.warnings), page=False)


def test_bars_name_their_components_and_show_inspections_and_the_wait_for_a_spare():
    assert [bar.what for bar in plan_panel(SHOP, PLAN).bars] == ["", "bearing", ""]
    run = shopworn.simulate(SHOP, PLAN.without_pms(), "programme")
    bars = {bar.kind: bar for bar in reversed(run_panel(run.log, "").bars)}
    assert (bars["inspection"][1:3], bars["inspection"].what) == ((10, 11), "inspection of motor")
    assert bars["spare"].what == bars["repair"].what == "<b>belt"
    assert [bars[kind].end - bars[kind].start for kind in ("spare", "repair")] == pytest.approx([7, 10])
    assert {"Inspection", "Wait for a spare"} < {text.get_text() for text in run.plot().legends[0].get_texts()}


def test_the_hazard_of_a_machine_is_drawn_with_those_of_its_components():
    control = Component("control", 0, 0, shape=1, scale=50)
    scenario = replace(SHOP, machines=(Machine("lathe", components=(BEARING, control)),), spares={}, programme=())
    rates = {trace["name"]: trace["y"] for trace in hazards(scenario, PLAN)["traces"]}
    # The PM has renewed the bearing, which ends at the age of 10.
    assert {name: own[-1] for name, own in rates.items()} == {"The machine": 0.022, "bearing": 0.002, "control": 0.02}


def test_a_machine_whose_repairs_renew_is_given_the_chance_of_a_failure():
    # Its accumulated hazard of 69 is no count of failures, since the first one renews the belt.
    assert hazards(SHOP, PLAN)["layout"]["annotations"][0]["text"] == "lathe: 100 % chance to fail"
