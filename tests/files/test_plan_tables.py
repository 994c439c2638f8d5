"""A plan as a table."""

from dataclasses import replace
from datetime import datetime

import pytest

from shopworn import read_plan
from tests.files.helpers import TWO, TWO_PLAN, problems, refusal, written
from tests.shops import job, machine, plan, shop

ONE = shop([machine("M")], [job("A", {"M": 100}, {"M": 10})])


@pytest.fixture
def read(tmp_path):
    def read(columns, *rows, scenario=ONE):
        text = "\n".join([f"machine,job,operation,{columns}", *rows])
        return read_plan(written(tmp_path / "plan.csv", text), scenario)

    return read


def starts(found):
    return [activity.start for activity in found]


def test_ends_give_the_starts_or_are_checked_up_to_rounding(read):
    assert starts(read("finish", "M,A,1,100", "M,A,2,115")) == [0, 105]
    assert starts(read("start,end", "M,A,1,0,101", "M,A,2,105,")) == [0, 105]
    assert "lasts 101.2 here, but 100 on M" in refusal(read, "start,end", "M,A,1,0,101.2", "M,A,2,105,115")


def test_units_and_steps_are_converted_and_unused_figures_are_listed(read):
    found = read("start (h),duration,cost", "M,A,10,0,100,5", "M,A,20,2,10,5")
    assert found == plan(("M", 0, "A", 1), ("M", 120, "A", 2))
    assert "in steps" in found.notes[0] and found.notes[1:] == ("These columns of the plan are not used: cost.",)


def test_the_note_says_where_the_order_or_time_0_came_from(read):
    assert read("seq", "M,A,2,7", "M,A,1,3").notes[0].endswith("The order is the column seq.")
    assert read("start", "M,A,1,", "M,A,2,").notes[0].endswith("The order is that of the rows.")
    found = read("start", "M,A,2,02/02/2027 09:00", "M,A,1,02/02/2027 07:00")
    assert starts(found) == [120, 0] and "the plan's first start, 2027-02-02 07:00:00" in found.notes[0]


def test_day_and_month_are_settled_by_the_shops_start_or_need_no_settling(read):
    rows = "M,A,1,01/02/2027 07:00", "M,A,2,01/02/2027 09:00"
    assert starts(read("start", *rows)) == [0, 120]
    for start in (datetime(2027, 1, 2, 6), datetime(2027, 2, 1, 6)):
        assert starts(read("start", *rows, scenario=replace(ONE, start=start))) == [60, 180]
    late = replace(ONE, start=datetime(2027, 2, 1, 8))
    assert refusal(read, "start", *rows, scenario=late).startswith("row 2, column start: 2027-02-01 07:00:00 is before")


def test_an_overlap_of_less_than_the_clocks_step_is_rounding(read):
    def read_at(clock):
        scenario = shop([machine("M")], [job("A", {"M": 10.5}, {"M": 1})])
        return read("start", "M,A,1,2027-01-04 06:00", f"M,A,2,2027-01-04 {clock}", scenario=scenario)

    assert len(read_at("06:11").notes) == 1
    found = read_at("06:10")
    assert starts(found) == [0, 10.5] and "moved by up to 0.5 min" in found.notes[-1]
    for clock in ("06:09", "06:10:29"):
        assert "Start it at 10.5 or later" in problems(read_at, clock)[0]


def test_large_starts_are_taken_for_dates_only_if_the_plan_is_infeasible(read):
    assert starts(read("start", "M,A,1,46400", "M,A,2,46500")) == [46400, 46500]
    for first, serial in ((36_500, False), (36_501, True), (72_998, True), (72_999, False)):
        assert ("saved as numbers" in problems(read, "start", f"M,A,1,{first}", f"M,A,2,{first + 1}")[0]) == serial


def test_a_job_may_be_called_pm(read):
    scenario = shop([machine("M")], [job("PM", {"M": 3})])
    assert read("start", "M,PM,,0", "M,PM,1,5", scenario=scenario) == plan(("M", 0), ("M", 5, "PM", 1))
    rows = "M1,A,1,0", "M1,pm,9,30", "M1,B,1,35", "M2,A,2,30"
    assert read("start", *rows, scenario=TWO) == TWO_PLAN


@pytest.mark.parametrize(
    ("column", "rows", "words"),
    [
        ("start", [], "there are no rows under the header"),
        ("start", ["M1,A,3,0"], "row 2, column operation: A has operations 1 to 2"),
        ("start", ["M2,A,1,0"], "row 2, column machine: M2 cannot do operation 1 of A. Move it to M1"),
        ("start", ["M1,B,1,0", "M2,B,1,0"], "row 3, column operation: operation 1 of B has an earlier row"),
        ("start", ["M1,C,1,0"], "row 2, column job: there is no job 'C'"),
        ("start", ["M1,A,1,0", "M1,B,1,"], "row 3, column start: it has no value"),
        (
            "position",
            ["M1,A,1,1", "M2,A,2,1", "M1,B,1,1"],
            "row 4, column position: M1 has two activities at position 1",
        ),
        ("Work starts", ["M1,A,1,0"], "row 1, column Work starts: it may hold the starts"),
    ],
)
def test_one_fault_gives_one_message(read, column, rows, words):
    assert refusal(read, column, *rows, scenario=TWO).startswith(words)


def test_an_order_must_hold_every_operation(read):
    assert "operation 2 of A" in refusal(read, "position", "M,A,1,1")
