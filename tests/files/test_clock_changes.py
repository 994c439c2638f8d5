"""In Europe/Berlin, 02:00 to 03:00 comes twice on 31 October 2027, and not at all on 28 March."""

import pickle
import zoneinfo

import pytest

import shopworn
from scenarios.dates import zone_named
from scenarios.formats.moment import read_moment
from scenarios.formats.sheets.actuals.read import read_actuals
from scenarios.formats.tables import Reading
from shopworn import Activity, Plan, ShopBuilder, read_plan
from tests.files.helpers import refusal, written


def night(start="2027-10-31T00:00", **job):
    shop = ShopBuilder(start=start, time_zone="Europe/Berlin").machine("M")
    return shop.job("A", {"M": 160}, {"M": 55}, {"M": 85}, **job).build()


def actual_spans(tmp_path, *spans, now=600, **choices):
    rows = [f"M,A,{n},2027-10-31 {start},2027-10-31 {end}" for n, (start, end) in enumerate(spans, 1)]
    path = written(tmp_path / "actuals.csv", "\n".join(["machine,job,operation,start,end", *rows]))
    return [(row.start, row.end) for row in read_actuals(path, night(), now, (), Reading(**choices)).rows]


@pytest.mark.parametrize(
    ("spans", "times"),
    [
        ([("02:40", "02:35")], [(160, 215)]),
        ([("02:30", "02:30")], [(150, 210)]),
        ([("00:00", "02:40"), ("02:40", "02:35"), ("02:35", "04:00")], [(0, 160), (160, 215), (215, 300)]),
        ([("00:00", "02:30+01:00"), ("02:45", "03:10")], [(0, 210), (225, 250)]),
    ],
)
def test_a_time_that_comes_twice_is_settled_by_its_row_and_its_neighbours(spans, times, tmp_path):
    assert actual_spans(tmp_path, *spans) == times


def test_what_has_not_happened_yet_is_not_meant(tmp_path):
    assert actual_spans(tmp_path, ("01:00", "02:30"), now=170) == [(60, 150)]


def test_a_time_that_nothing_settles_is_asked_about(tmp_path):
    assert "--read '2027-10-31 02:30=second' if it is after" in refusal(actual_spans, tmp_path, ("01:00", "02:30"))
    assert actual_spans(tmp_path, ("01:00", "02:30"), read_as={"2027-10-31 02:30": "second"}) == [(60, 210)]
    assert "Write 2027-10-31T02:30+02:00 for the first time" in refusal(
        read_moment, "--now", "2027-10-31 02:30", night()
    )


def test_a_plan_in_local_times_is_settled_by_its_durations(tmp_path):
    rows = [f"M,A,{n},2027-10-31 {start}" for n, start in enumerate(("00:00", "02:40", "02:35"), 1)]
    path = written(tmp_path / "plan.csv", "\n".join(["machine,job,operation,start", *rows]))
    assert [activity.start for activity in read_plan(path, night())] == [0, 160, 215]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "lists.xlsx"])
def test_our_own_files_are_read_back(name, tmp_path):
    plan = Plan(Activity("M", start, "A", n) for n, start in enumerate((0, 160, 215), 1))
    if name == "lists.xlsx":
        shopworn.write_work_lists(plan, night(), tmp_path / name)
    else:
        shopworn.write_plan(plan, night(), tmp_path / name)
    assert read_plan(tmp_path / name, night()) == plan


def test_a_time_that_does_not_exist_is_refused():
    message = "there is no 2027-03-28 02:30:00 in Europe/Berlin"
    assert message in refusal(night, "2027-03-27T06:00", due="2027-03-28T02:30")
    assert message in refusal(night, "2027-03-28T02:30")
    assert message in refusal(read_moment, "--now", "2027-03-28 02:30", night("2027-03-27T06:00"))


def test_zones_do_not_come_from_the_computer(tmp_path):
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia" / "Thimphu").write_bytes(b"no zone")
    zoneinfo.reset_tzpath([tmp_path])
    try:
        zone = zone_named("Asia/Thimphu")
    finally:
        zoneinfo.reset_tzpath()
    assert pickle.loads(pickle.dumps(zone)) is zone
