import json
import zipfile
from dataclasses import replace
from datetime import datetime

import openpyxl
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopworn
from scenarios.formats import limits
from scenarios.formats.schema import scenario_to_data
from shopworn import InputError
from tests.files.helpers import TWO, TWO_PLAN, written
from tests.shops import job, machine, plan, random_plan, random_shop, shop


@pytest.mark.parametrize(("shop_suffix", "plan_suffix"), [(".json", ".json"), (".toml", ".csv"), (".xlsx", ".xlsx")])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_scenarios_and_plans_round_trip(tmp_path, shop_suffix, plan_suffix, seed):
    scenario = random_shop(seed, truths=True)
    schedule = random_plan(scenario, seed)
    shopworn.convert(scenario, tmp_path / f"shop{shop_suffix}")
    shopworn.write_plan(schedule, scenario, tmp_path / f"plan{plan_suffix}")
    assert replace(shopworn.read_scenario(tmp_path / f"shop{shop_suffix}"), notes=()) == scenario
    assert shopworn.read_plan(tmp_path / f"plan{plan_suffix}", scenario) == schedule


@pytest.mark.parametrize("name", ["shop.xlsx", "shop", "shop.toml"])
def test_the_template_is_a_whole_shop_and_is_never_written_over_once_edited(tmp_path, name):
    made = shopworn.init(tmp_path / name)
    assert made.scenario.operation_count == 9 and not made.scenario.notes
    made.paths[0].write_bytes(b"mine")
    with pytest.raises(InputError, match="Move it away"):
        shopworn.init(tmp_path / name)
    assert made.paths[0].read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda d: d["machines"][0].update(shap=2), "machine M1.*nearest known one is 'shape'"),
        (lambda d: d["machines"][1].update(scale=float("nan")), "machine M2.*scale"),
        (lambda d: d["jobs"][0]["operations"][1].update(times={"M2": -1}), "job A, operation 2"),
        (lambda d: d["jobs"][0]["operations"][1].update(times={}), "no machine can do it"),
        (lambda d: d["jobs"][0]["operations"][1].update(times={"M3": 1}), "no machine 'M3'"),
        (lambda d: d["jobs"][1].update(id="A"), "used 2 times"),
        (lambda d: d.update(format="shopworn-scenario/9"), "shopworn-scenario/1"),
    ],
)
def test_a_wrong_scenario_names_the_file_and_the_place(tmp_path, edit, words):
    edit(data := scenario_to_data(TWO))
    with pytest.raises(InputError, match=f"(?s)bad.json.*{words}"):
        shopworn.read_scenario(written(tmp_path / "bad.json", json.dumps(data)))


def test_each_violation_names_its_operation_machine_and_time():
    wrong = plan(("M1", 0, "A", 1), ("M1", 29, "B", 1), ("M2", 10, "A", 2))
    with pytest.raises(InputError) as error:
        shopworn.read_plan(wrong, TWO)
    assert [(p.place, p.mend.split(",")[0]) for p in error.value.problems] == [
        ("operation 2 of A on M2 at 10", "Start it at 30 or later"),
        ("operation 1 of B on M1 at 29", "Start it at 30 or later"),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "machine,job,operation\nM1,A,1\nM1,PM,\nM1,B,1\nM2,A,2",
        "machine,job,operation,position\nM1,B,1,3\nM1,A,1,1\nM1,pm,,2\nM2,A,2,1",
        "machine,job,operation,start\nM1,A,1,2027-01-04 06:00\nM1,PM,,2027-01-04 06:30\n"
        "M1,B,1,2027-01-04 06:35\nM2,A,2,2027-01-04 06:30",
        "machine;job;operation;start\nM1;A;1;13.01.2027 06:00\nM1;PM;;13.01.2027 06:30\n"
        "M1;B;1;13.01.2027 06:35\nM2;A;2;13.01.2027 06:30",
    ],
)
def test_starts_may_be_dates_or_absent_and_what_was_assumed_is_said(tmp_path, rows):
    found = shopworn.read_plan(written(tmp_path / "plan.csv", rows), TWO)
    assert set(found) == set(TWO_PLAN) and found.notes


def test_dates_count_from_the_shops_start():
    rows = [(a.machine, a.job or "PM", a.operation, datetime(2027, 1, 4, 7, int(a.start))) for a in TWO_PLAN]
    frame = pandas.DataFrame(rows, columns=["machine", "job", "operation", "start"])
    found = shopworn.read_plan(frame, replace(TWO, start=datetime(2027, 1, 4, 6)))
    assert [a.start for a in found] == [60, 90, 95, 90]


def test_a_date_that_could_be_read_two_ways_is_refused(tmp_path):
    rows = "machine,job,operation,start\nM1,A,1,01/02/2027 23:00\nM1,B,1,02/02/2027 01:00\nM2,A,2,02/02/2027 01:00"
    with pytest.raises(InputError, match="01/02/2027"):
        shopworn.read_plan(written(tmp_path / "plan.csv", rows), TWO)


def test_orders_that_deadlock_are_explained(tmp_path):
    crossed = shop([machine("M1"), machine("M2")], [job("A", {"M1": 1}, {"M2": 1}), job("B", {"M2": 1}, {"M1": 1})])
    with pytest.raises(InputError, match="wait for each other"):
        shopworn.read_plan(
            written(tmp_path / "p.csv", "machine,job,operation\nM1,B,2\nM1,A,1\nM2,A,2\nM2,B,1"), crossed
        )


def test_the_builder_and_dataframes_give_the_same_shop():
    wear = {name: value for name, value in vars(machine()).items() if name != "id" and value}
    built = shopworn.ShopBuilder().machine("M1", **wear).machine("M2", **wear)
    built.job("A", {"M1": 30}, {"M2": 15}, due=90, tardiness_cost=1).job("B", {"M1": 20, "M2": 45})
    rows = [("A", 1, "M1", 30), ("A", 2, "M2", 15), ("B", 1, "M1", 20), ("B", 1, "M2", 45)]
    framed = shopworn.scenario_from_tables(
        pandas.DataFrame(rows, columns=["job", "operation", "machine", "time"]),
        pandas.DataFrame([{"machine": id, **wear} for id in ("M1", "M2")]),
        pandas.DataFrame({"job": ["A", "B"], "due": [90, None], "tardiness_cost": [1, None]}),
    )
    assert replace(built.build(), notes=()) == replace(framed, notes=()) == TWO


@pytest.mark.parametrize(
    "text",
    ["2 2 1.33\n2 1 1 30 1 2 15\n1 2 1 20 2 45\n", "2 2\n2 1 0 30 1 1 15\n\n1  2 0 20 1 45"],
    ids=["from 1", "from 0"],
)
def test_fjsplib_counts_from_0_or_1(tmp_path, text):
    found = shopworn.read_scenario(written(tmp_path / "case.txt", text))
    assert [[op.times for op in j.operations] for j in found.jobs] == [
        [op.times for op in j.operations] for j in TWO.jobs
    ]


def test_gaps_are_filled_from_a_side_table_then_flags_then_derived_and_each_is_said(tmp_path):
    path = written(tmp_path / "js.txt", "# Two jobs\n# on two machines\n2 2\n0 30 1 10\n1 20 0 40\n")
    side = written(tmp_path / "care.csv", "machine,scale\nM1,111\nM2,222\n")
    found = shopworn.read_scenario(path, maintenance=side, defaults={"shape": 1.5, "scale": 5})
    assert [(m.scale, m.shape, m.repair_time) for m in found.machines] == [(111, 1.5, 37.5), (222, 1.5, 37.5)]
    assert [j.due for j in found.jobs] == pytest.approx([40 + 23.3, 60 + 23.3])
    notes = " ".join(found.notes)
    assert all(words in notes for words in ("care.csv", "shape = 1.5", "assumed, not measured", "No due dates"))


def test_names_stay_text_in_spreadsheets(tmp_path):
    scenario = shop([machine("=1+1")], [job("@SUM(A1)", {"=1+1": 5})])
    schedule = plan(("=1+1", 0, "@SUM(A1)", 1))
    for name in ("plan.csv", "plan.xlsx"):
        shopworn.write_plan(schedule, scenario, tmp_path / name)
        assert shopworn.read_plan(tmp_path / name, scenario) == schedule
    assert "\n'=1+1,'@SUM" in (tmp_path / "plan.csv").read_text()
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").active["A2"].data_type == "s"


def test_inputs_past_a_limit_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="nested deeper"):
        shopworn.read_scenario(written(tmp_path / "deep.json", '{"a":' + "[" * 100_000))
    with pytest.raises(InputError, match="limit is 5,000"):
        shopworn.read_scenario(written(tmp_path / "wide.fjs", "1 999999999\n1 1 1 5"))
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="64 MB"):
        shopworn.read_scenario(tmp_path / "big.json")
    shopworn.init(tmp_path / "packed.xlsx")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", b" " * 2**22)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**21)
    with pytest.raises(InputError, match="2 MB"):
        shopworn.read_scenario(tmp_path / "packed.xlsx")


def test_dates_saved_as_serial_numbers_are_named_as_the_cause(tmp_path):
    rows = "machine,job,operation,start\nM1,A,1,46401.25\nM1,B,1,46401.28\nM2,A,2,46401.28"
    with pytest.raises(InputError, match="dates that a spreadsheet saved as numbers"):
        shopworn.read_plan(written(tmp_path / "plan.csv", rows), TWO)


def test_an_accent_may_be_one_character_or_two():
    data = scenario_to_data(shop([machine("Sa\u0308ge")], [job("A", {"S\u00e4ge": 1})]))
    assert list(shopworn.read_scenario(data).jobs[0].operations[0].times) == ["Sa\u0308ge"]
