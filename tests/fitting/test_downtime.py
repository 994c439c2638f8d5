"""Repair and PM times, present ages and calendars, on their way into a scenario."""

import statistics
from datetime import datetime

import pandas
import pytest

import shopworn
from scenarios.shop import Calendar, Changeover, Shift, Spread, Wear
from tests.fitting.logs import ages, events, says, table, watched
from tests.fitting.test_layouts import HEADER, SPANS, STATES, log, summary
from tests.shops import job, machine, plan, shop


def scenario(**settings):
    return shop([machine("A"), machine("B")], [job("J", {"A": 5})], **settings)


@pytest.mark.parametrize("rows", [SPANS, STATES])
def test_times_spreads_and_ages_go_to_the_machines_of_the_log(rows):
    before = scenario(time_unit="min")
    found = shopworn.fit(table(log(HEADER, rows)), into=before)
    fitted, other = found.scenario.machines
    assert (fitted.repair_time, fitted.pm_time, fitted.age) == pytest.approx((180, 120, 400 * 60))
    assert other == before.machines[1]
    assert found.scenario.durations.repair == Spread("lognormal", round(statistics.stdev([2, 4, 3]) / 3, 6))
    assert found.scenario.durations.pm is None and "repair time (d)" in found.details()


def test_hours_per_day_shortens_ages_but_not_repairs():
    assert summary(shopworn.fit(table(log(HEADER, SPANS)), hours_per_day=12)) == ([50, 125, 150], 200, [2, 4, 3])


def test_a_log_with_no_downtime_leaves_times_and_ages_alone():
    fitted = shopworn.fit(events(*watched()), into=scenario()).scenario.machines[0]
    assert (fitted.repair_time, fitted.age) == (machine().repair_time, 0)


def test_idle_time_ages_a_machine_as_the_scenario_says():
    found = shopworn.fit(table(log(HEADER, STATES.replace("@2,@102,R", "@2,@52,R; @52,@102,idle"))), unit="h")
    assert summary(found.into(scenario()))[0] == [100, 250, 300]
    assert summary(found.into(scenario(wear=Wear(idle="paused"))))[0] == [50, 200, 250]


# 5 January 2026 is a Monday. The second stop lasts over a weekend.
WEEKS = table(
    "machine,stopped,restarted,reason;"
    "A,2026-01-05 06:00,2026-01-05 08:00,PM; A,2026-01-07 10:00,2026-01-07 12:00,fault;"
    "A,2026-01-09 15:00,2026-01-12 09:00,fault; A,2026-01-14 12:00,2026-01-14 13:00,fault;"
    "A,2026-01-15 12:00,2026-01-15 13:00,setup"
)
CALENDARS = {
    "days": Calendar(weekly=(Shift("Mon-Fri", "08:00", "16:00"),)),
    "fitters": Calendar(weekly=(Shift("Mon-Sat", "06:00", "18:00"),)),
}


@pytest.mark.parametrize("start", [datetime(2026, 7, 1, 9, 30), datetime(2025, 1, 1), datetime(2026, 1, 8)])
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_machines_age_in_open_time_and_repairs_count_in_the_fitters(start, zone):
    settings = {"calendars": CALENDARS, "calendar": "days", "maintenance_calendar": "fitters", "time_zone": zone}
    before = scenario(start=start, time_unit="min", **settings)
    # Ages: 8 + 8 + 2, then 4 + 8 + 7 more, then 7 + 8 + 4 more, and 3 + 4 to the end. The weekend's repair: 3 + 12 + 3.
    for found in (shopworn.fit(WEEKS, unit="h", into=before), shopworn.fit(WEEKS, unit="h").into(before)):
        assert summary(found) == ([18, 37, 56], 63, [2, 18, 1])
        assert found.scenario.machines[0].age == pytest.approx(63 * 60)
        assert not says(found.warnings, "round the clock") and not says(found.warnings, "calendar was closed")


def test_a_calendar_in_the_shops_time_keeps_its_dates():
    # Open 08:00 to 16:00 daily, and closed on 13 January, the day of time 0. The log begins 8 days before that.
    daily = {"c": Calendar(period=24, windows=((2, 10),), closed=((0, 12),))}
    before = scenario(start=datetime(2026, 1, 13, 6), time_unit="h", calendars=daily, calendar="c")
    assert summary(shopworn.fit(WEEKS, unit="h", into=before))[0] == [18, 37, 48]


def test_failures_in_closed_time_are_warned_of():
    nights = {"c": Calendar(weekly=(Shift("Mon-Sun", "11:00", "14:00"),))}
    before = scenario(start=datetime(2026, 2, 1), calendars=nights, calendar="c")
    assert says(shopworn.fit(WEEKS, into=before).warnings, "2 of 3 failures came while the calendar was closed")


@pytest.mark.parametrize("failures", [3, 4])
def test_few_failures_are_not_blamed_on_a_distant_scale(failures):
    changes = shopworn.fit(events(*watched([31, 55, 72, 95][:failures])), into=scenario()).changes
    assert says(changes, f"rests on only {failures} failures") and not says(changes, "far from the ages")


def test_the_event_log_of_a_plant_holds_no_changeover_or_closed_time():
    jobs = [job("J", {"M1": 30}, family="x"), job("K", {"M1": 30}, family="y")]
    plant = shop(
        [machine(scale=20.0, repair_time=1)],
        jobs,
        changeovers=(Changeover("x", "y", 7),),
        calendars={"c": Calendar(period=40, windows=((0, 25),))},
        calendar="c",
    )
    run = shopworn.simulate(plant, plan(("M1", 0, "J", 1), ("M1", 52, "K", 1)), seed=1)
    rows = pandas.DataFrame(run.log)
    found = shopworn.fit(rows)
    assert "changeover_start" in set(rows["event"]) and rows["time"].max() > 90
    assert found.groups["all"].time_watched == pytest.approx(60)
    assert ages(found).endswith("! " + " ".join(f"{age:g}" for age in rows["age"][rows["event"] == "failure"]))
