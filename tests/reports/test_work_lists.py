from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import shopworn
from scenarios.shop import Calendar, Changeover, Operation, Shift
from shopworn.reports.work_lists import sheet_names, work_lists, write_work_lists
from tests.shops import job, machine, plan, shop

# In hours from Friday 06:00. The clocks go forward on Sunday, so Monday 06:00 is 71.
PLANT = shop(
    [machine("saw", pm_time=2), machine("mill", family="raw", pm_time=1), machine("spare")],
    [job("lid", {"saw": 6}, Operation({"mill": 4}, name="cut"), due=26, family="red"), job("rod", {"saw": 1})],
    time_unit="h",
    start=datetime(2027, 3, 26, 6),
    time_zone="Europe/Berlin",
    calendar="days",
    calendars={"days": Calendar((Shift("Mon-Fri", "06:00", "14:00"),))},
    changeovers=(Changeover("raw", "red", 1),),
)
PLAN = plan(("saw", 0, "lid", 1), ("mill", 6, "lid", 2), ("saw", 71), ("saw", 74, "rod", 1), ("mill", 0))


def friday(hour):
    return datetime(2027, 3, 26, hour)


def monday(hour):
    return datetime(2027, 3, 29, hour)


def test_each_machine_has_its_work_and_changeovers_by_the_local_clock_and_the_pms_have_a_calendar(tmp_path):
    write_work_lists(PLAN, PLANT, tmp_path / "work.xlsx")
    book = openpyxl.load_workbook(tmp_path / "work.xlsx")
    assert book.sheetnames == ["PM calendar", "saw", "mill", "spare"]
    assert list(book["mill"].values) == [
        ("Machine", "Start", "End", "Takes (h)", "Activity", "Job", "Operation", "Family", "From", "Due", "Done"),
        ("mill", friday(6), friday(7), 1, "PM", *[None] * 6),
        ("mill", friday(11), friday(12), 1, "Changeover", "lid", "cut", "red", None, None, None),
        ("mill", friday(12), monday(8), 4, "Operation", "lid", "cut", "red", "saw", datetime(2027, 3, 27, 8), None),
    ]
    assert list(book["PM calendar"].values)[1:] == [
        ("mill", friday(6), friday(7), 1, None, "operation cut of lid", friday(11), None),
        ("saw", monday(6), monday(8), 2, "operation 1 of lid", "operation 1 of rod", monday(9), None),
    ]
    assert list(book["spare"].values) == [("No work is planned.",)]
    assert book["saw"].print_title_rows == "$1:$1" and book["saw"].sheet_properties.pageSetUpPr.fitToPage


def test_names_stay_text_and_a_shop_with_no_dates_gets_numbers(tmp_path):
    names = ["=1+1", "#N/A", "007", "a_x0041_\x1b", "-x", "http://a.b", "{=A1}", "<r>&</r>"]
    scenario = shop([machine("=M/1")], [job(name, {"=M/1": 1.5}) for name in names])
    write_work_lists(plan(*(("=M/1", 2 * n, name, 1) for n, name in enumerate(names))), scenario, tmp_path / "w.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "w.xlsx").get_sheet_by_name("=M-1").to_python()[1:]
    assert [row[:3] + row[5:6] for row in rows] == [["=M/1", 2 * n, 2 * n + 1.5, name] for n, name in enumerate(names)]
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "w.xlsx")["=M-1"]["F"]} == {"s"}


def test_sheets_get_names_that_excel_allows():
    names = ["a/b", "A:B", "History", "'x'", "''", "m" * 40, "m" * 41, "😀" * 20]
    expected = ["a-b", "A-B (2)", "History (2)", "x", "machine", "m" * 31, "m" * 27 + " (2)", "😀" * 15]
    assert sheet_names(names) == expected


def test_validate_writes_them_with_the_risks_and_equal_plans_give_equal_files(tmp_path):
    result = shopworn.validate(PLANT, PLAN, replications=60, suggestions=0, workers=1, out=tmp_path / "out")
    result.write_work_lists(tmp_path / "again.xlsx")
    assert (tmp_path / "again.xlsx").read_bytes() == (tmp_path / "out" / "work-lists.xlsx").read_bytes()
    book = openpyxl.load_workbook(tmp_path / "again.xlsx")
    assert [row[-2] for row in book["saw"].values] == ["Risk", "late as planned", None, None]
    assert book.properties.created.year == 1980 and work_lists(PLANT, PLAN) != (tmp_path / "again.xlsx").read_bytes()


def test_a_users_file_another_format_and_an_infeasible_plan_are_refused(tmp_path):
    (tmp_path / "mine.xlsx").write_text("mine")
    late = replace(PLANT, jobs=(replace(PLANT.jobs[0], release=1), PLANT.jobs[1]))
    for scenario, name, cause in (
        (PLANT, "mine.xlsx", "exists"),
        (PLANT, "a.csv", ".xlsx"),
        (late, "a.xlsx", "released"),
    ):
        with pytest.raises(shopworn.InputError, match=cause):
            write_work_lists(PLAN, scenario, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
