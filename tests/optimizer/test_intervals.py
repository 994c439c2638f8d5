import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import shopworn
from scenarios.shop import Calendar, Shift, Wear
from tests.shops import job, machine, plan, shop

TABLE_2 = [136, 90, 116, 189, 137, 134, 198, 125, 127, 148, 188, 105, 174, 221, 141]


def on_a_grid(m, times, multipliers):
    """Eqs. 16 to 18 by brute force, for a hazard multiplied as given at each of `times`."""
    hazard = np.cumsum(multipliers * np.diff((np.r_[0, times] / m.scale) ** m.shape))
    length = times + m.pm_time + m.repair_time * hazard
    rate, availability = (m.pm_cost + m.repair_cost * hazard) / length, times / length
    return times[np.argmin(rate / rate.min() - availability / availability.max())]


def test_baseline_intervals_are_those_of_table_2():
    assert shopworn.intervals("powertrain").table["baseline"].tolist() == pytest.approx(TABLE_2, abs=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_global_minimum_is_found_among_kinks(seed):
    rng = np.random.default_rng(seed)
    m, exponents = machine(shape=rng.uniform(1.3, 3.5), pm_cost=rng.uniform(10, 60)), rng.uniform(-2, 2, 30)
    jobs = [job(f"J{n}", {"M1": 8}, beta=(1,), conditions=(x,)) for n, x in enumerate(exponents.tolist())]
    found = shopworn.intervals(shop([m], jobs), plan(*(("M1", 8 * n, f"J{n}", 1) for n in range(30))))
    times = np.arange(1, 100_001) / 100
    multipliers = np.exp(exponents[np.minimum(np.arange(len(times)) // 800, 29)])
    assert found.machines["M1"]["conditions"] == pytest.approx(on_a_grid(m, times, multipliers), abs=0.02)
    assert found.machines["M1"]["baseline"] == pytest.approx(on_a_grid(m, times, 1), abs=0.02)


def test_with_instant_maintenance_it_is_barlow_and_hunters_interval():
    m = machine(shape=2.5, pm_time=0, repair_time=0)
    expected = m.scale * (m.pm_cost / (m.repair_cost * (m.shape - 1))) ** (1 / m.shape)
    assert shopworn.intervals(shop([m], [job("J", {"M1": 1})])).machines["M1"]["baseline"] == pytest.approx(expected)


@pytest.mark.parametrize("shape", [0.6, 1.0])
def test_a_machine_that_does_not_wear_has_no_useful_pm(shape):
    found = shopworn.intervals(shop([machine(shape=shape)], [job("J", {"M1": 1})]))
    assert found.summary()["machines"] == {"M1": {"baseline": None}}
    assert "no useful PM" in str(found) and math.isnan(found.table.loc["M1", "baseline"])


def test_a_failure_that_waits_for_the_fitters_shortens_the_interval():
    # With free PMs availability decides: 100 * sqrt(pm_time / downtime). A failure loses half of the day's 50.
    calendars = {"days": Calendar(period=100, windows=((0, 50),)), "nights": Calendar(period=100, windows=((60, 90),))}
    days = shop([machine(pm_cost=0)], [job("J", {"M1": 1})], calendars=calendars, calendar="days")
    found = [
        shopworn.intervals(each).machines["M1"]["baseline"]
        for each in (days, replace(days, maintenance_calendar="nights"))
    ]
    assert found == pytest.approx([100 * math.sqrt(5 / 7), 100 * math.sqrt(5 / 25)], rel=1e-3)


def from_friday(*jobs, **settings):
    """The interval is 1,200 minutes, of which M1 has 1,100 left and M2 none. A day has 960."""
    worn = {"scale": 3000, "pm_cost": 16, "pm_time": 0, "repair_time": 0}
    machines = [machine("M1", age=100, **worn), machine("M2", age=1300, **worn), machine("M3", shape=1)]
    calendars = {"days": Calendar(weekly=(Shift("Mon-Fri", "06:00", "22:00"),))}
    return shop(machines, jobs, calendars=calendars, calendar="days", start=datetime(2027, 3, 5), **settings)


def test_the_next_pm_is_shown_as_a_date():
    found = shopworn.intervals(from_friday(job("J", {"M1": 1})))
    assert found.summary()["due"] == {
        "M1": {"time": pytest.approx(3 * 1440 + 500), "date": "2027-03-08T08:20", "overdue": False},
        "M2": {"time": 0, "date": "2027-03-05T00:00", "overdue": True},
        "M3": {"time": None, "date": None, "overdue": False},
    }
    assert "2027-03-08 08:20" in str(found) and "overdue" in str(found)
    assert found.due_table["overdue"].tolist() == [False, True, False]


@pytest.mark.parametrize(("idle", "date"), [("held", "2027-03-08T09:20"), ("paused", "2027-03-09T07:00")])
def test_the_next_pm_falls_due_along_a_plan(idle, date):
    # The machine is off until Friday 07:00. It works for 80, and again from Monday 06:00.
    scenario = from_friday(job("J", {"M1": 80}, {"M1": 2000}), wear=Wear(idle=idle))
    found = shopworn.intervals(scenario, plan(("M1", 420, "J", 1), ("M1", 3 * 1440 + 360, "J", 2)))
    assert found.due["M1"]["date"] == date
