"""Shifts, changeovers and assemblies on cases solved on paper, on both engines."""

import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from scenarios.feasibility import violations
from scenarios.shop import Calendar, Changeover, Operation, Shift, Wear
from scenarios.timing import earliest_starts
from sim.accounting.metrics import CREW_WAIT, MAKESPAN
from sim.accounting.planned import planned_metrics
from sim.engines.simpy.simulation import Simulation
from tests.checks import assert_mean
from tests.shops import job, machine, plan, shop

DAY, SAFE = 1440, Wear(alpha=0)
FRIDAY = datetime(2027, 3, 5)
CALENDARS = {
    "days": Calendar(weekly=(Shift("Mon-Fri", "06:00", "22:00"),)),
    "nights": Calendar(weekly=(Shift("Mon-Sun", "22:00", "06:00"),)),
    "half": Calendar(period=100, windows=((0, 50),)),
    "late": Calendar(period=100, windows=((60, 90),)),
}


def plant(machines, jobs, calendar="half", start=FRIDAY, **settings):
    return shop(machines, jobs, calendars=CALENDARS, calendar=calendar, start=start, **settings)


def makespan(run, scenario, *rows):
    """With failures off; the plan must be feasible, and the planned figure the same."""
    scenario = replace(scenario, wear=SAFE)
    assert not violations(scenario, plan(*rows))
    found = run(scenario, plan(*rows), 2)["makespan"][0]
    assert planned_metrics(scenario, plan(*rows))["makespan"] == pytest.approx(found)
    return found


@pytest.mark.parametrize(("time", "end"), [(49, 49), (50, 50), (50 + 1e-9, 50), (51, 101), (100, 150), (5001, 10_001)])
def test_work_that_ends_at_closing_time_ends_then(run, time, end):
    assert makespan(run, plant([machine()], [job("A", {"M1": time})]), ("M1", 0, "A", 1)) == pytest.approx(end)


def test_rounding_does_not_push_work_into_the_next_shift(run):
    scenario = plant([machine()], [job("A", *[{"M1": 0.1}] * 500)])
    rows = [
        (a.machine, a.start, a.job, a.operation)
        for a in earliest_starts(scenario, plan(*(("M1", 0, "A", n + 1) for n in range(500))), "")
    ]
    assert makespan(run, scenario, *rows) == pytest.approx(50)


def test_a_failure_in_the_last_minute_of_a_shift_is_repaired_in_the_next(run):
    # One minute of work from 49. Each failure adds 7, of which all but the rest of that minute is in the next shift.
    found = run(plant([machine(shape=1, scale=2)], [job("A", {"M1": 1})]), plan(("M1", 49, "A", 1)))
    failures = found["failures"]
    assert_mean(failures, 0.5)
    assert found["makespan"] == pytest.approx(np.where(failures > 0, 100 + 7 * failures, 50))
    assert found["availability"] == pytest.approx(1 / (1 + 7 * failures))


@pytest.mark.parametrize(("fitters", "monday"), [(None, 6 * 60 + 300), ("always", None)])
def test_a_repair_over_a_weekend(run, fitters, monday):
    # An hour's work from Friday 21:00, and a repair of five hours. Fitters on the same shifts make it end on Monday at
    # 11:00. Those who are always there finish in the night, and the work that was left goes on at 06:00.
    scenario = plant([machine(shape=1, scale=300, repair_time=300)], [job("A", {"M1": 60})], "days")
    found = run(replace(scenario, maintenance_calendar=fitters), plan(("M1", 21 * 60, "A", 1)))
    ends = found["makespan"][found["failures"] == 1] - 3 * DAY
    assert len(ends) > 400 and found["makespan"][found["failures"] == 0] == pytest.approx(22 * 60)
    if monday:
        assert ends == pytest.approx(monday)
    else:
        assert 6 * 60 < ends.min() < 6 * 60 + 2 and 7 * 60 - 2 < ends.max() < 7 * 60


def test_a_failure_after_the_fitters_have_gone_stops_the_machine_until_they_are_back(run):
    # The machine is always open, and works for 10 from 0. Fitters come at 60, so one failure makes 67 plus the rest.
    scenario = plant([machine(shape=1, scale=50)], [job("A", {"M1": 10})], "always", maintenance_calendar="late")
    found = run(scenario, plan(("M1", 0, "A", 1)))
    once = found["failures"] == 1
    assert once.sum() > 400 and 67 < found["makespan"][once].min() < found["makespan"][once].max() < 77
    assert found["availability"][once] == pytest.approx(10 / found["makespan"][once])


def test_an_overnight_shift_also_covers_the_morning_of_the_first_day(run):
    scenario = plant([machine()], [job("A", {"M1": 6 * 60 + 8 * 60 + 5})], "nights")
    assert makespan(run, scenario, ("M1", 0, "A", 1)) == DAY + 22 * 60 + 5


@pytest.mark.parametrize(
    ("saturday", "zone", "night"),
    [
        (datetime(2027, 3, 27, 22), "Europe/Berlin", 7),
        (datetime(2027, 10, 30, 22), "Europe/Berlin", 9),
        (datetime(2027, 3, 27, 22), None, 8),
    ],
)
def test_shifts_follow_a_change_of_clocks(run, saturday, zone, night):
    # Ten hours from Saturday 22:00: what the night does not hold is done from Sunday 22:00, 16 hours after it ends.
    scenario = plant([machine()], [job("A", {"M1": 600})], "nights", saturday, time_zone=zone)
    assert makespan(run, scenario, ("M1", 0, "A", 1)) == (10 + 16) * 60
    assert makespan(run, replace(scenario, jobs=(job("A", {"M1": night * 60}),)), ("M1", 0, "A", 1)) == night * 60
    assert makespan(run, replace(scenario, jobs=(job("A", {"M1": night * 60 + 1}),)), ("M1", 0, "A", 1)) > 20 * 60


def test_a_closed_machine_does_not_age_and_a_pm_at_night_costs_no_production(run):
    # It works from 0 to 20 and idles to 50: 0.25 failures. Then, new again, it works from 100 to 110: 0.01.
    scenario = plant([machine(repair_time=0)], [job("A", {"M1": 20}, {"M1": 10})], maintenance_calendar="always")
    work = [("M1", 0, "A", 1), ("M1", 100, "A", 2)]
    for rows, failures in ((work, 0.36), ([*work, ("M1", 70)], 0.26)):
        found = run(scenario, plan(*rows))
        assert_mean(found["failures"], failures)
        assert planned_metrics(scenario, plan(*rows))["failures"] == pytest.approx(failures)
        assert found["availability"] == pytest.approx(1) and found["makespan"] == pytest.approx(110)


def test_an_unbroken_operation_that_is_delayed_waits_for_a_window_that_holds_it(run):
    # Any failure of M1 makes the second operation miss the 20 that are left of the shift.
    machines = [machine("M1", shape=1, scale=60, repair_time=1), machine("M2", scale=1e9)]
    scenario = plant(machines, [job("A", {"M1": 30}, Operation({"M2": 20}, unbroken=True))])
    found = run(scenario, plan(("M1", 0, "A", 1), ("M2", 30, "A", 2)))
    assert found["makespan"] == pytest.approx(np.where(found["failures"] > 0, 120, 50))


RED_BLUE = [job("A", {"M1": 10}, family="red"), job("B", {"M1": 10}, family="blue"), job("C", {"M1": 5}, family="blue")]


def test_a_machine_does_not_age_in_a_changeover_which_is_charged_but_is_no_workload(run):
    rows = (Changeover("red", "blue", 30, 90), Changeover(time=4, cost=1))
    scenario = shop([machine(repair_time=0), machine("M2")], RED_BLUE, changeovers=rows, balance_cost=1)
    schedule = plan(("M1", 4, "A", 1), ("M1", 44, "B", 1), ("M1", 54, "C", 1))
    found, planned = run(scenario, schedule), planned_metrics(scenario, schedule)
    assert_mean(found["failures"], 0.25**2)
    assert planned["failures"] == pytest.approx(0.25**2)
    assert found["changeover_cost"][0] == planned["changeover_cost"] == 91
    assert found["total_cost"] == pytest.approx(91 + 25 / math.sqrt(2) + 100 * found["failures"])


@pytest.mark.parametrize("needs_job", [False, True])
def test_a_changeover_waits_for_a_late_job_only_if_it_needs_it(run, needs_job):
    # M2's changeover is planned from 10 to 14. One failure of M1 makes the job arrive at 17.
    machines = [machine("M1", shape=1, scale=30, family="red"), machine("M2", scale=1e9)]
    jobs = [job("A", {"M1": 10}, {"M2": 5}, family="red")]
    scenario = shop(machines, jobs, changeovers=(Changeover(time=4),), changeover_needs_job=needs_job)
    found = run(scenario, plan(("M1", 0, "A", 1), ("M2", 14, "A", 2)))
    assert found["makespan"][found["failures"] == 1] == pytest.approx(17 + 4 * needs_job + 5)


def test_a_changeover_for_the_start_of_a_shift_is_done_at_the_end_of_the_one_before():
    scenario = plant([machine()], RED_BLUE[:1], changeovers=(Changeover(time=4),), wear=SAFE)
    log = Simulation(scenario, plan(("M1", 101, "A", 1))).trace(0, 0)
    assert [(e.time, e.event) for e in log[:4]] == [
        (47, "on"),
        (47, "changeover_start"),
        (101, "changeover_end"),
        (101, "start"),
    ]


def test_an_assembly_waits_for_its_parts_and_their_transfers_by_the_wall_clock(run):
    jobs = [
        job("case", Operation({"M2": 5}, transfer=99), after=("lid", "box"), due=-3, tardiness_cost=1),
        job("lid", Operation({"M1": 10}, transfer=95)),
        job("box", {"M1": 30}),
    ]
    scenario = plant([machine("M1", ready=2), machine("M2")], jobs, wear=SAFE)
    found = run(scenario, plan(("M1", 0, "lid", 1), ("M1", 10, "box", 1), ("M2", 40, "case", 1)), 2)
    assert (found["makespan"][0], found["tardiness_cost"][0]) == (2 + 10 + 95 + 5, 115)


def test_a_crew_is_not_held_by_a_repair_that_waits_for_its_fitters():
    # M1 fails at once, and its fitters come at 60. M2's PM at 20 has the one crew meanwhile.
    machines = [
        machine("M1", shape=1, scale=0.5, maintenance_calendar="late", repair_time=0.01),
        machine("M2", scale=1e9),
    ]
    scenario = plant(machines, [job("A", {"M1": 5}), job("B", {"M2": 100})], "always", crews=1)
    metrics = Simulation(scenario, plan(("M1", 0, "A", 1), ("M2", 20), ("M2", 25, "B", 1))).run(0, 0, 5).metrics
    assert (metrics[CREW_WAIT] == 0).all() and (metrics[MAKESPAN] == 125).all()


def test_when_the_fitters_come_repairs_go_first_in_the_order_of_their_failures():
    worn = [machine(id, shape=1, scale=1e-3, repair_time=3, repair_restores=0) for id in ("M1", "M2")]
    jobs = [job("A", {"M1": 0.005}), job("B", {"M2": 0.005}), job("C", {"M3": 1})]
    scenario = plant([*worn, machine("M3", scale=1e9)], jobs, "always", crews=1, maintenance_calendar="late")
    log = Simulation(scenario, plan(("M1", 9, "A", 1), ("M2", 4, "B", 1), ("M3", 60), ("M3", 65, "C", 1))).trace(0, 0)
    begun = [(e.time, e.machine) for e in log if e.event in ("repair_start", "pm_start")]
    assert begun[:2] == [(60, "M2"), (63, "M1")]
