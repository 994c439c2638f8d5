"""What validate, stress and the figures make of shifts, changeovers and assemblies."""

from dataclasses import replace
from datetime import datetime

import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

import shopworn
from scenarios.shop import Calendar, Changeover, Operation, Shift, Wear
from shopworn.reports.gantt import CHANGEOVER_COLOUR, gantt, plan_panel
from shopworn.reports.hazards import hazards
from shopworn.reports.time_axis import CLOSED_COLOUR
from tests.shops import job, machine, plan, shop

# Open from 0 to 50 in every 100. The case needs the lid, 5 after its end, and a changeover of 10 after the rod.
PLANT = shop(
    [machine("M1"), machine("M2", family="raw")],
    [
        job("lid", Operation({"M1": 60}, transfer=5), family="raw"),
        job("rod", {"M2": 8}, family="raw"),
        job("case", {"M2": 20}, family="red", after=("lid",), due=120, tardiness_cost=1),
    ],
    wear=Wear(alpha=0),
    calendar="half",
    calendars={"half": Calendar(period=100, windows=((0, 50),))},
    changeovers=(Changeover("raw", "red", 10, 7),),
)


def schedule(rod, case=115):
    return plan(("M1", 0, "lid", 1), ("M2", rod, "rod", 1), ("M2", case, "case", 1))


def validated(scenario, activities):
    return shopworn.validate(scenario, activities, replications=20, suggestions=0, workers=1)


@pytest.mark.parametrize(
    ("rod", "case", "critical"),
    [(0, 115, {"lid", "case"}), (47, 115, {"lid", "rod", "case"}), (48, 116, {"rod", "case"}), (0, 116, {"case"})],
)
def test_the_critical_path_passes_through_transfers_changeovers_and_closed_time(rod, case, critical):
    rows = validated(PLANT, schedule(rod, case)).summary()["risk"]["criticality"]
    assert {row["job"] for row in rows if row["mean"]} == critical


@pytest.mark.parametrize(("name", "late"), [("changeover_time", 25), ("changeover_time@M2", 25)])
def test_stress_varies_the_time_of_changeovers_but_not_their_cost(name, late):
    # The changeover starts at 105 at the earliest. Twice as long, it makes the case end at 145 instead of 135.
    result = shopworn.stress(PLANT, {name: [1, 2]}, ["plan"], schedule(47), replications=4, workers=1)
    assert result.cells["mean"].tolist() == [7 + 15, 7 + late]


def test_stress_leaves_other_machines_changeovers_alone_and_refuses_a_shop_with_none():
    result = shopworn.stress(PLANT, {"changeover_time@M1": [1, 2]}, ["plan"], schedule(47), replications=4, workers=1)
    assert result.cells["mean"].tolist() == [22, 22]
    with pytest.raises(shopworn.InputError, match="the shop has no changeover that takes time"):
        shopworn.stress("tiny", {"changeover_time": [1, 2]})


def spans(figure, colour):
    shapes = (c for c in figure.axes[0].collections if isinstance(c, PolyCollection) and len(c.get_paths()))
    paths = next(c for c in shapes if tuple(c.get_facecolor()[0]) == to_rgba(colour)).get_paths()
    return [(round(box.y0 + 0.4), box.x0, round(box.x1)) for box in (path.get_extents() for path in paths)]


def test_a_gantt_chart_shades_closed_time_and_draws_changeovers_where_they_go_on():
    scenario = replace(PLANT, jobs=(PLANT.jobs[1], replace(PLANT.jobs[2], after=())))
    activities = plan(("M2", 0, "rod", 1), ("M2", 104, "case", 1))
    planned = gantt(scenario, [plan_panel(scenario, activities)])
    for figure in (planned, shopworn.simulate(scenario, activities).plot()):
        assert spans(figure, CLOSED_COLOUR) == [(0, 50, 100), (1, 50, 100)]
        assert spans(figure, CHANGEOVER_COLOUR) == [(1, 44, 50), (1, 100, 104)]


def test_the_hazard_is_drawn_as_0_while_a_machine_is_closed():
    curve = hazards(replace(PLANT, wear=Wear()), schedule(0))["traces"][2]
    times, rates = curve["x"], curve["y"]
    assert [rate for time, rate in zip(times, rates, strict=True) if time in (50, 100)] == pytest.approx(
        [0.01, 0, 0, 0.01]
    )
    assert (times[-1], rates[-1]) == pytest.approx((110, 0.012))


def test_dates_follow_the_local_clock_on_the_axis_and_in_promises():
    # The clocks go forward on Sunday, so Monday 06:00 is 71 hours after Friday 06:00.
    days = Calendar((Shift("Mon-Fri", "06:00", "14:00"),))
    scenario = shop([machine()], [job("A", {"M1": 9.5}, due=72, tardiness_cost=1)], wear=Wear(alpha=0), time_unit="h")
    local = {"start": datetime(2027, 3, 26, 6), "time_zone": "Europe/Berlin", "calendars": {"days": days}}
    result = validated(replace(scenario, calendar="days", **local), plan(("M1", 0, "A", 1)))
    assert result.summary()["risk"]["jobs"]["A"]["promise_date"] == "2027-03-29 07:30"
    assert "29 Mar 07:30  29 Mar 07:00" in str(result)
    axis = result.plot().axes[0].xaxis
    ticks = dict(zip(axis.get_majorticklocs(), (label.get_text() for label in axis.get_ticklabels()), strict=True))
    assert (ticks[18], ticks[65]) == ("00:00\nSat 27 Mar", "00:00\nMon 29 Mar")


def test_costs_show_changeovers_only_where_there_are_some(tmp_path):
    for scenario, shown in ((PLANT, True), (replace(PLANT, changeovers=()), False)):
        validated(scenario, schedule(0)).save(tmp_path / str(shown))
        assert ("Changeovers" in (tmp_path / str(shown) / "report.html").read_text(encoding="utf-8")) == shown
        assert shopworn.load(tmp_path / str(shown)).replications["changeover_cost"].tolist() == [7 * shown] * 20
