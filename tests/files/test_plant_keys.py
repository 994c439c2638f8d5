"""Calendars, changeovers and assemblies as a scenario gives them, and what is refused."""

import copy
import json
from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopworn
from scenarios.calendars import hours_of, weekdays
from scenarios.changeovers import Changeovers
from scenarios.dates import dates_of
from scenarios.feasibility import violations
from scenarios.formats.schema import checked
from scenarios.plan import execution_order
from scenarios.shop import Calendar, Changeover, Operation, Shift
from tests.shops import DATA, job, machine, plan, random_shop, shop

WEEKLY = json.loads((DATA / "plant-weekly.json").read_text())
ONE = shop([machine()], [job("A", {"M1": 1})])


def windows(until, **calendars):
    return list(hours_of(replace(ONE, calendars=calendars), list(calendars)[-1]).windows(0, until))


def test_a_calendar_is_its_pattern_less_closed_plus_open_and_touching_windows_are_one():
    base = Calendar(period=10, windows=((0, 2), (2, 4), (8, 10)))
    assert windows(20, a=base) == [(0, 4), (8, 14), (18, 20)]
    own = Calendar(base="a", closed=((3, 12), (1, 2)), open=((5, 6), (14, 15)))
    assert windows(25, a=base, b=own) == [(0, 1), (2, 3), (5, 6), (12, 15), (18, 24)]
    assert windows(1e9, a=Calendar(closed=((-5, 2), (7, 9)))) == [(2, 7), (9, 1e9)]
    assert windows(1e9, a=Calendar(period=10, windows=((3, 13),))) == [(0, 1e9)]


def test_a_calendar_in_another_zone_keeps_the_shops_time_0_and_a_shop_with_no_zone_takes_its_calendars():
    london = Calendar((Shift("Mon-Sun", "06:00", "14:00"),), time_zone="Europe/London")
    scenario = replace(ONE, start=datetime(2027, 3, 27), time_unit="h", calendars={"a": london})
    assert list(hours_of(replace(scenario, time_zone="Europe/Berlin"), "a").windows(0, 40)) == [(7, 15), (30, 38)]
    assert list(hours_of(scenario, "a").windows(0, 40)) == [(6, 14), (29, 37)]
    assert dates_of(scenario).date(29) == datetime(2027, 3, 28, 6)


def test_a_pattern_repeats_without_end():
    hours = hours_of(replace(ONE, calendars={"a": Calendar(period=10, windows=((8, 13),), closed=((0, 95),))}), "a")
    assert list(hours.windows(1e9, 1e9 + 20)) == [(1e9, 1e9 + 3), (1e9 + 8, 1e9 + 13), (1e9 + 18, 1e9 + 20)]
    assert hours.end(0, 5e8 + 1) == 1e9 + 99 and hours.latest_start(1e9 + 99, 5e8) == 99
    assert hours.open_time(0, 1e9 + 99) == 5e8 + 1 and hours.latest_start(99, 2) < 0


@pytest.mark.parametrize(
    ("words", "days"),
    [(["Mon-Fri"], [0, 1, 2, 3, 4]), (["Sat, sun"], [5, 6]), (["Fri – Mon", "Tuesday"], [0, 1, 4, 5, 6])],
)
def test_days_as_people_write_them(words, days):
    assert weekdays(words) == days


def test_the_first_row_that_matches_gives_the_changeover():
    rows = (
        Changeover("red", "blue", 11, 90, "M2"),
        Changeover("red", "red", 2),
        Changeover(families=("red", "blue"), times=((9, None), (7, 0)), cost=1),
        Changeover("raw", "*", 0),
        Changeover(time=3),
    )
    between = Changeovers(replace(ONE, changeovers=rows)).between
    assert [between(on, "red", "blue") for on in ("M2", "M1")] == [(11, 90), (3, 0)]
    assert [between("M1", same, same) for same in ("red", "blue", "raw", "other")] == [(2, 0), (0, 1), None, None]
    assert [between("M1", old, "red") for old in ("blue", "raw", None)] == [(7, 1), None, (3, 0)]


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_every_key_is_written_and_read_back(seed):
    scenario = random_shop(seed, plant=True)
    assert checked(scenario) == scenario


def changed(path, value):
    data = part = copy.deepcopy(WEEKLY)
    *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in parents:
        part = part[step]
    part[last] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("calendars.own", {"period": 10, "open": [[0, 5]]}, "calendar own: it never opens again"),
        ("calendars.own", {"weekly": []}, "calendar own: it never opens"),
        ("calendars.own", {"open": [[0, 5]]}, "with no pattern it is always open"),
        ("calendars.own", {"period": 10, "windows": [[12, 14]]}, "from 12 to 14 does not fit its period of 10"),
        ("calendars.own", {"period": 1e-3, "windows": [[0, 5e-4]], "closed": [[0, 1e9]]}, "over 500,000 windows"),
        ("calendars.own.base", "own", "it is its own base"),
        ("calendars.own.base", "shift", "no calendar 'shift'. The nearest known one is 'shifts'"),
        ("calendars.own.period", 5, "both period and base"),
        ("calendars.own.closed", [["2027-03-08", "2027-03-08"]], "does not end after it starts"),
        ("calendars.own.closed", [["soon", 5]], "calendars, own, closed 1 1: 'soon' is not a date"),
        ("calendars.own.closed", [["2027-03-08T00:00+01:00", 9000]], "has a time zone, and the shop has none"),
        ("calendars.own.closd", [], "unknown key 'closd'. The nearest known one is 'closed'"),
        ("calendars.always", {"base": "own"}, "built in"),
        ("calendars.shifts.weekly.0.days", "Mon-Fry", "'fry' is no day"),
        ("calendars.shifts.weekly.0.from", "25:00", "'25:00' is no time of day"),
        ("start", None, "weekly shifts need the date of time 0"),
        ("time_zone", "Europe/Berln", "nearest known one is 'Europe/Berlin'"),
        ("machines.1.maintenance_calendar", "fitter", "machine cell 1, maintenance_calendar: there is no calendar"),
        ("machines.1.family", "gren", "no family 'gren'. The nearest known one is 'green'"),
        ("changeovers.0.to", "bleu", "changeover 1: there is no family 'bleu'. The nearest known one is 'blue'"),
        ("changeovers.0.machine", "cell1", "there is no machine 'cell1'"),
        ("changeovers.0", {"families": ["red", "blue"], "times": [[0, 1]]}, "not a matrix of its 2 families"),
        ("jobs.0.after", ["order-3"], "in a circle: order-[03] after order-[03] after order-[03]"),
        ("jobs.0.after", ["order3"], "there is no job 'order3'"),
        ("jobs.1.operations.3.times", {"cell 0": 601}, "fits no window that recurs: it takes 601 on cell 0"),
    ],
)
def test_what_is_refused(path, value, words, tmp_path):
    (file := tmp_path / "shop.json").write_text(json.dumps(changed(path, value)))
    with pytest.raises(shopworn.InputError, match=words) as caught:
        shopworn.read_scenario(file)
    assert len(caught.value.problems) == 1 or path == "start"


PLANT = shop(
    [machine("M1", ready=1, family="red", maintenance_calendar="late"), machine("M2", calendar="short")],
    [
        job("A", Operation({"M1": 10}, transfer=5), family="red"),
        job("B", Operation({"M1": 20, "M2": 20}, unbroken=True), family="blue", after=("A",)),
    ],
    calendars={
        "half": Calendar(period=100, windows=((0, 50),)),
        "late": Calendar(period=100, windows=((60, 90),)),
        "short": Calendar(period=20, windows=((0, 19),)),
    },
    calendar="half",
    changeovers=(Changeover(time=8),),
)


@pytest.mark.parametrize(
    ("a", "b", "more", "words"),
    [
        (1, ("M1", 19), [("M1", 60)], None),
        (0, ("M1", 19), [], "M1 is not ready until 1. Start it at 1 "),
        (1, ("M1", 15), [], "ends on M1 at 11 and its transfer of 5 is over. Start it at 16 "),
        (1, ("M1", 18), [], "changeover from red to blue takes 8, and cannot begin before 11. Start it at 19 "),
        (1, ("M1", 100), [("M1", 60)], "cannot begin before 65. Start it at 108 "),
        (1, ("M1", 31), [], "would not end before closing time. Start it at 100 "),
        (1, ("M1", 50), [], "the calendar of M1 is closed then. Start it at 100 "),
        (1, ("M1", 19), [("M1", 55)], "maintenance calendar of M1 is closed then. Start it at 60 "),
        (1, ("M2", 20), [], "the longest window that recurs on M2 lasts 19"),
    ],
)
def test_an_infeasible_plan_is_told_which_rule_it_breaks(a, b, more, words):
    found = [str(problem) for problem in violations(PLANT, plan(("M1", a, "A", 1), (*b, "B", 1), *more))]
    assert len(found) == bool(words) and (not words or words in found[0])


def test_operations_of_no_duration_that_start_together_change_over_in_the_order_listed():
    jobs = [job("A", {"M1": 0}, family="red"), job("B", {"M1": 0}, family="blue")]
    scenario = shop([machine()], jobs, changeovers=(Changeover("red", "blue", 5),))
    listed = plan(("M1", 0, "B", 1), ("M1", 0, "A", 1))
    assert execution_order(scenario, listed) == list(listed) and not violations(scenario, listed)
    assert violations(scenario, plan(("M1", 0, "A", 1), ("M1", 0, "B", 1)))
