"""What the foreman is handed: saved plans with dates and components, and work lists with parts and quantities."""

import json
from dataclasses import replace
from datetime import datetime, timedelta, timezone

import openpyxl
import pandas as pd
import pytest

import shopworn
from scenarios.equipment import Component
from scenarios.plan import Activity, Plan
from scenarios.shop import Calendar, Machine, Operation, Shift
from tests.shops import job, machine, plan, shop

SUFFIXES = ["json", "csv", "xlsx"]
JOBS = [job("A", {"M1": 0.5}), job("B", {"M1": 0.25}), job("C", {"M1": 0.25})]
DATED = shop([machine()], JOBS, time_unit="h", start=datetime(2027, 3, 1, 6))
LATHE = Machine(
    "M1",
    components=tuple(Component(id, 1, 10, shape=2, scale=100, pm_time=1) for id in ("spindle", "belt", "oil, filter")),
)


def starting(*starts):
    return plan(*(("M1", start, id, 1) for id, start in zip("ABC", starts, strict=True)))


def saved(given, scenario, path):
    shopworn.write_plan(given, scenario, path)
    return shopworn.read_plan(path, scenario)


def test_a_table_has_dates_and_json_has_them_beside_its_starts(tmp_path):
    given = starting(0, 1 / 3 + 1 / 3, 53.68333333333334)
    for suffix in SUFFIXES:
        back = saved(given, DATED, tmp_path / f"plan.{suffix}")
        assert [a.start for a in back] == pytest.approx([a.start for a in given], rel=1e-14) and not back.notes
    assert (tmp_path / "plan.csv").read_text().splitlines()[::3] == [
        "machine,job,operation,start",
        "M1,C,1,2027-03-03 11:41:00",
    ]
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"]["D4"].value == datetime(2027, 3, 3, 11, 41)
    last = json.loads((tmp_path / "plan.json").read_text())["activities"][-1]
    assert (last["date"], last["start"]) == ("2027-03-03 11:41", 53.68333333333334)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"start": datetime(2027, 3, 1, 6, tzinfo=timezone(timedelta(hours=-5)))},
        # The second and third starts are in the hour that the clock repeats.
        {"start": datetime(2027, 10, 31, 1), "time_zone": "Europe/Berlin"},
        {
            "start": datetime(2027, 3, 28, 1),
            "calendars": {"night": Calendar((Shift("Sun", "00:00", "09:00"),), time_zone="Europe/Berlin")},
        },
    ],
)
def test_starts_between_two_seconds_and_at_a_change_of_clocks_read_back_exactly(settings, suffix, tmp_path):
    given = starting(1e-7, 1.5, 2.123456789)
    assert saved(given, replace(DATED, **settings), tmp_path / f"plan.{suffix}") == given


def test_an_edited_date_wins_in_a_table_and_is_named_in_json(tmp_path):
    given = starting(0, 1, 2.123456789)
    for name in ("plan.csv", "plan.json"):
        shopworn.write_plan(given, DATED, path := tmp_path / name)
        path.write_text(path.read_text().replace("08:07:24", "09:00:00"))
    assert shopworn.read_plan(tmp_path / "plan.csv", DATED) == starting(0, 1, 3)
    back = shopworn.read_plan(tmp_path / "plan.json", DATED)
    assert back == given and "not those of its starts, first for operation 1 of C" in back.notes[0]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_pm_keeps_its_components(suffix, tmp_path):
    pms = [Activity("M1", 3, components=("belt", "oil, filter")), Activity("M1", 5)]
    given, scenario = Plan([*starting(0, 1, 2), *pms]), replace(DATED, machines=(LATHE,))
    assert saved(given, scenario, tmp_path / f"plan.{suffix}") == given


@pytest.mark.parametrize("column", ["operation", "Component"])
def test_a_table_names_a_pms_component_in_either_column(column):
    scenario, row = shop([LATHE], JOBS[:1]), {"machine": "M1", "job": "A", "operation": 1, "start": 0}

    def read(name):
        rows = [row, {"machine": "M1", "job": "PM", column: name, "start": 1}]
        return shopworn.read_plan(pd.DataFrame(rows), scenario)

    assert read("Spindle").activities[1].components == ("spindle",)
    with pytest.raises(shopworn.InputError, match=r"M1 has no component 'spindel'.*'spindle'"):
        read("spindel")


ROUTINGS = pd.DataFrame({"Part No": ["007", "P-9"], "Op": 10, "Machine": "saw", "Run time (min/pc)": [2, 3]})
ORDERS = pd.DataFrame({"Order": ["W1", "W2"], "Part No": ["P-9", "007"], "Qty": [40, 2.5]})
ONE_TABLE = pd.DataFrame(
    {"Order": ["W1", "W2"], "Item": ["P-9", "007"], "Qty": [40, 2.5], "Machine": "saw", "Lot time": [120, 5]}
)


@pytest.mark.parametrize("tables", [{"operations": ROUTINGS, "jobs": ORDERS}, {"operations": ONE_TABLE}])
def test_part_numbers_and_quantities_go_from_the_tables_to_the_lists(tables, tmp_path):
    scenario = shopworn.scenario_from_tables(**tables)
    shopworn.write_scenario(scenario, tmp_path / "shop.xlsx")
    assert shopworn.read_scenario(tmp_path / "shop.xlsx").jobs == scenario.jobs
    shopworn.write_work_lists(plan(("saw", 0, "W1", 1), ("saw", 120, "W2", 1)), scenario, tmp_path / "lists.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "lists.xlsx")["saw"].values
    wanted = [header.index(title) for title in ("Job", "Part number", "Quantity", "Takes (min)")]
    assert [[row[at] for at in wanted] for row in rows] == [["W1", "P-9", 40, 120], ["W2", "007", 2.5, 5]]


def test_a_job_whose_operations_disagree_has_no_quantity():
    rows = pd.DataFrame({"job": "W", "operation": [1, 2], "machine": "saw", "qty": [40, 38], "time per piece": 1})
    assert shopworn.scenario_from_tables(rows).jobs[0].quantity is None


def test_a_workbook_keeps_the_other_machines_of_work_in_hand(tmp_path):
    begun = Operation({"M1": 3}, in_hand=True, elsewhere={"M 2": 4.5})
    scenario = shop([machine(), machine("M 2")], [job("A", begun)])
    shopworn.write_scenario(scenario, tmp_path / "shop.xlsx")
    assert shopworn.read_scenario(tmp_path / "shop.xlsx").jobs == scenario.jobs


def test_work_lists_have_offsets_only_in_the_repeated_hour(tmp_path):
    scenario = replace(DATED, start=datetime(2027, 10, 31, 1), time_zone="Europe/Berlin")
    shopworn.write_work_lists(starting(0, 1.75, 2), scenario, tmp_path / "lists.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "lists.xlsx")["M1"].values)
    assert [row[1:3] for row in rows[1:3]] == [
        (datetime(2027, 10, 31, 1), datetime(2027, 10, 31, 1, 30)),
        ("2027-10-31 02:45:00+02:00", "2027-10-31 02:00:00+01:00"),
    ]
