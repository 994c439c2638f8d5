"""Missing maintenance data and due dates: side tables, then defaults, then derived values."""

from dataclasses import astuple, replace
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pandas
import pytest

from scenarios.formats.schema import scenario_to_data
from shopworn import Operation, ShopBuilder, read_scenario
from tests.files.helpers import ROUTES, TWO, problems, refusal, written


def bare(first=(), second=(), a=(), b=(), **settings):
    """t = (30 + 10 + 20) / 3 = 20. M1 alone must do 30, more than the mean load of 25, so L = 30. A has 40 of work."""
    built = ShopBuilder(**settings).machine("M1", **dict(first)).machine("M2", **dict(second))
    return built.job("A", {"M1": 30}, {"M2": 10}, **dict(a)).job("B", {"M1": 10, "M2": 30}, **dict(b))


def test_derived_values_follow_the_manual_and_are_said():
    found = bare(b={"release": 7}).build()
    assert {astuple(machine)[1:7] for machine in found.machines} == {(2.5, 70, 10, 400, 30, 1200)}
    assert [(job.due, job.tardiness_cost) for job in found.jobs] == [(40 + 30, 60), (7 + 10 + 30, 60)]
    maintenance, due, price = found.notes
    assert (
        "every machine: shape 2.5, scale 70, pm_time 10, pm_cost 400, repair_time 30, repair_cost 1200." in maintenance
    )
    assert "plus 30 for waiting" in due and price.endswith("to be 60 per time unit.")


def test_flexible_work_is_spread_over_the_machines_and_a_shop_of_no_work_has_a_scale():
    built = ShopBuilder().machine(1).machine(2.0)
    assert built.job("A", {1: 0, 2: 0}).build().machines[0].scale == 1
    assert built.job("B", {1: 12.345, 2: 20}).build().jobs[0].due == 6.17


@pytest.mark.parametrize(
    ("defaults", "costs"),
    [
        ({"repair_cost": 60}, (60, 20, 3)),
        ({"pm_cost": 60}, (180, 60, 9)),
        ({"tardiness_cost": 6, "due": 9}, (120, 40, 6)),
    ],
)
def test_derived_costs_are_in_proportion_to_one_that_is_given(defaults, costs):
    found = bare().build(defaults)
    assert (found.machines[0].repair_cost, found.machines[0].pm_cost, found.jobs[0].tardiness_cost) == costs


def test_a_machine_with_no_data_gets_stand_ins_but_one_blank_is_an_error():
    found = bare({"shape": 4, "repair_cost": 90}).build()
    assert [(m.shape, m.repair_cost) for m in found.machines] == [(4, 90), (2.5, 90)]
    assert "for M2: shape 2.5, repair_cost 90." in found.notes[0]
    assert refusal(bare({"shape": 4, "scale": 9}, {"shape": 4}).build) == (
        "machine M2, scale: it has no value, though other machines have one. Fill it in, or pass --default scale=VALUE."
    )
    assert bare({"shape": 4, "scale": 9, "pm_time": 1}, {"shape": 4}).build().machines[1].scale == 70
    unpriced = bare(a={"due": 5, "tardiness_cost": 1}, b={"due": 5})
    assert refusal(unpriced.build).startswith("job B, tardiness_cost: it has no value, though other jobs have one")


def test_a_job_without_a_due_date_beside_one_with_is_never_late():
    found = bare(a={"due": 5}).build()
    assert [(job.due, job.tardiness_cost) for job in found.jobs] == [(5, 60), (None, 0)]
    assert "A job with no due date is never late: B." in found.notes
    assert [job.due for job in bare().build({"Due": "None"}).jobs] == [None, None]


def test_our_own_format_has_gaps_only_when_asked():
    data = scenario_to_data(TWO)
    for machine in data["machines"]:
        del machine["scale"]
    assert problems(read_scenario, data) == [f"machine {id}: scale is missing. Add it." for id in ("M1", "M2")]
    assert read_scenario(data, defaults={"age": 0}).machines[0].scale == 32.5 + 45
    undated = replace(TWO, jobs=TWO.jobs[1:])
    assert read_scenario(undated) == undated
    assert read_scenario(undated, defaults={"due": 5}).jobs[0].tardiness_cost == 3.08


def test_a_default_fills_only_what_is_missing_and_says_for_whom():
    defaults = {"name": "new", "time_unit": "h", "crews": "2", "PM time": 3, "age": 8, "release": 1}
    found = bare({"age": 1}, a={"release": 2}, b={"release": 3}).build(defaults)
    assert (found.name, found.time_unit, found.crews, [m.age for m in found.machines]) == ("new", "min", 2, [1, 8])
    assert found.notes[:4] == (
        "The default time_unit = h is not used, because the shop has its own.",
        "The default pm_time = 3 is used for every machine.",
        "The default age = 8 is used for M2.",
        "The default release = 1 is not used, because the shop has its own.",
    )


@pytest.mark.parametrize(
    ("defaults", "words"),
    [
        ({"shap": 2}, "shap: no such field takes a default. The nearest known one is 'shape'"),
        ({"age": 1, "Age": 2}, "Age: it is given twice"),
        ({"scale": 0}, "scale: 0 is too small. Give more than 0"),
        ({"shape": 0.049}, "shape: 0.049 is too small. Give 0.05 or more"),
        ({"shape": 50.1}, "shape: 50.1 is too large. Give 50 or less"),
        ({"start": 5}, "start: 5 is not a date"),
        (["shape"], "it is not a mapping"),
    ],
)
def test_a_wrong_default_is_refused(defaults, words):
    assert refusal(read_scenario, TWO, defaults=defaults).startswith(words)


def test_a_side_table_replaces_the_shops_own_values(tmp_path):
    care = written(tmp_path / "care.csv", "machine,scale (h),shape,cost centre\nm2,2,50,7\n")
    found = read_scenario(TWO, maintenance=care, due_dates=pandas.DataFrame({"job": ["A", "B"], "release": [4, 5]}))
    assert [(m.scale, m.shape) for m in found.machines] == [(100, 2), (120, 50)]
    assert [job.release for job in found.jobs] == [4, 5]
    assert found.notes[:3] == (
        "For M2, care.csv gives shape, scale, in place of the shop's own.",
        "These columns of care.csv are not used: cost centre.",
        "For every job, the table of due dates gives release.",
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("machine,scale\nM9,2", "row 2, column machine: there is no machine 'M9'"),
        ("machine,scale\nM1,", "it holds no maintenance. Give one or more of shape, scale"),
        ("machine,shape,scale\nM1,2,5\nM2,2,", "care.csv, row 3, column scale: it has no value, though"),
    ],
)
def test_a_wrong_side_table_is_refused(tmp_path, rows, words):
    shop, care = written(tmp_path / "shop.csv", ROUTES), written(tmp_path / "care.csv", rows)
    assert refusal(read_scenario, shop, maintenance=care).startswith(words)


def test_dates_count_from_the_start_in_the_shops_unit():
    a, b = {"due": date(2027, 1, 5)}, {"release": "2027-01-04 06:00", "due": "2027-01-04 07:30"}
    found = bare(a=a, b=b, time_unit="h").build({"start": "4 Jan 2027 06:00"})
    assert (found.start, [(j.release, j.due) for j in found.jobs]) == (datetime(2027, 1, 4, 6), [(0, 18), (0, 1.5)])
    assert found.notes[0].startswith("A due date with no time of day is taken as 00:00, when that day begins: A.")


def test_a_night_in_which_the_clocks_go_forward_is_an_hour_short():
    start, due = (datetime(2027, 3, day, 12, tzinfo=ZoneInfo("Europe/Berlin")) for day in (27, 28))
    assert bare(time_unit="h").build({"start": start, "due": due}).jobs[0].due == 23


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "job A, due: it is a date, but the shop does not say when its time 0 is"),
        ({"start": "2027-01-04", "time_unit": "shift"}, "job A, due: it is a date, but 'shift' is no unit"),
        ({"start": "2027-01-04 00:00Z"}, "job A, due: only one of it and the shop's start has a time zone"),
        ({"start": "01/02/2027"}, "start: '01/02/2027' could be"),
    ],
)
def test_a_date_that_gives_no_time_is_refused(settings, words):
    assert problems(bare(a={"due": "2027-01-05"}, **settings).build)[0].startswith(words)


def test_values_that_have_no_effect_are_pointed_out():
    built = bare(a={"beta": [1]}, b={"beta": [1], "conditions": [1]})
    for number in range(9):
        built.machine(number)
    spare, halved = built.build().notes[:2]
    assert spare.startswith("No operation can run on 0, 1, 2, 3, 4, 5, 6, 7 and 1 more,")
    assert halved.endswith("does not change the hazard: A.")
    assert "hazard" not in " ".join(bare({"beta": [1]}, a={"conditions": [1]}).build().notes)


def test_conditions_on_one_operation_are_enough_for_a_beta_to_act():
    built = ShopBuilder()
    built.machine("M1")
    built.job("A", Operation({"M1": 1}, conditions=(1,)), {"M1": 1}, beta=[1])
    assert not any("only one of beta" in note for note in built.build().notes)
