"""Components, spares and programmes in every format."""

import json
from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

import shopworn
from scenarios.equipment import Spare, Task
from shopworn import ShopBuilder, read_scenario
from tests.files.field_shops import DATED, DAY, WORK, saved
from tests.files.helpers import refusal, workbook, written

REPAIR = {"repair_time": 90, "repair_cost": 400}
PARTS = (
    "machine,component,shape,scale,repair_time,repair_cost,pm_time,warning / lathe,spindle,2.5,9000,480,6000,120,900"
    " / lathe,belt,3,4000,60,200,30, / drill,motor,1,20000,90,400,,"
)


def with_everything():
    spindle = {"shape": 2.5, "scale": 9000, "pm_time": 120, "warning": 900, "detection": 0.8, "spare": "spindle"}
    guide = {"law": "degradation", "shape": 0.004, "scale": 0.2, "fails_at": 8, "noise": 0.5, "step": 7, "pm_cost": 0}
    curve = {"law": "table", "ages": [0, 100, 900], "survival": [1, 0.9, 0.1], "exposure": 0}
    return (
        ShopBuilder(currency="EUR", start="2027-03-01T06:00", wear={"on": "always", "flaw_multiplier": 2})
        .machine("lathe", stop_time=20, stop_cost=150, downtime_cost=2)
        .component("lathe", "spindle", **spindle, **REPAIR, repair_restores=1, age=50)
        .component("lathe", "guideway", **guide, **REPAIR, flaws=0.05, state={"reading": 3.5, "found": True})
        .component("lathe", "control", **curve, **REPAIR)
        .machine("mill", shape=2, scale=500, pm_time=5, pm_cost=10, **REPAIR)
        .spare("spindle", 2, "2 weeks", holding_cost=0.002, on_order=[300, 900])
        .spare("belt", 0, 10)
        .task("lathe", "inspect", 400, component="spindle", since=30)
        .task("lathe", "inspect", 0, component="guideway", act_at=6, join=0.7)
        .task("mill", "pm", "6 weeks", clock="calendar", first="2027-03-02T06:00")
        .task("mill", "pm", 500, name="check oil", time=3, locked=True)
        .job("A", {"lathe": 30}, {"mill": 20}, due=46447, tardiness_cost=1, holding_cost=0.1, flaw_cost=70)
        .build()
    )


def test_the_builder_takes_intervals_and_dates():
    shop = with_everything()
    assert shop.programme[2] == Task("mill", "pm", 42 * DAY, clock="calendar", first=DAY)
    assert shop.spares["spindle"] == Spare(2, 14 * DAY, 0.002, (300, 900))


def test_the_builder_takes_a_scipy_distribution():
    life = stats.lognorm(0.5, scale=400)
    (part,) = ShopBuilder().component("press", "ram", law=life, **REPAIR).build().components_of("press")
    assert part.law == "table" and part.survival == pytest.approx(life.sf(part.ages), abs=1e-9)


@pytest.mark.parametrize("jobs", [True, False])
@pytest.mark.parametrize("suffix", [".json", ".toml", ".xlsx"])
def test_convert_loses_nothing(suffix, jobs, tmp_path):
    shop = with_everything() if jobs else replace(with_everything(), jobs=())
    shopworn.convert(shop, path := tmp_path / f"shop{suffix}")
    assert replace(read_scenario(path), notes=shop.notes) == shop


def test_tables_with_a_plants_headers(tmp_path):
    tables = DATED | {
        "Components": "Asset,Part,Distribution,Beta,Eta (h),MTTR (h),Failure cost,PM duration,P-F interval,Spare part"
        " / lathe; drill,Motor,Weibull,2,150,8,6000,2 h,3 days,m-1",
        "Spare parts": "Part no,On hand,Lead time (weeks),Holding cost per year,On order / M-1,1,6,525.6,3",
        "PM list": "Asset,Part,Task,Interval,Last done / lathe,motor,Vibration check,2 weeks,2027-02-22"
        " / drill,,Replace,4000 running hours,2027-02-22",
    }
    shop = read_scenario(saved(tables, tmp_path))
    (motor,) = shop.components_of("drill")
    assert (motor.shape, motor.scale, motor.repair_time, motor.pm_time, motor.warning) == (2, 9000, 480, 120, 3 * DAY)
    assert shop.components_of("lathe") == (motor,) and shop.spares[motor.spare] == Spare(
        1, 42 * DAY, pytest.approx(1e-3)
    )
    check = Task("lathe", "inspect", 14 * DAY, "Motor", "calendar", 7 * DAY - 360, name="Vibration check")
    assert shop.programme == (check, Task("drill", "pm", 240_000))


def test_a_task_of_a_whole_machine_takes_its_time_once(tmp_path):
    tasks = "machine,task,every,time,cost / lathe,Overhaul,yearly,600,900 / lathe,Clean,weekly,30,"
    tasks += " / lathe,Check guards,2 years,5,"
    shop = read_scenario(saved({"operations": WORK, "components": PARTS, "programme": tasks}, tmp_path))
    covered = [sum(map(row.applies_to, shop.components_of("lathe"))) for row in shop.programme]
    assert [row.time * count for row, count in zip(shop.programme, covered, strict=True)] == [600, 30, 5]
    assert [row.restores for row in shop.programme] == [None, 0, None]
    assert any("rarest task is taken as its PM (Overhaul on lathe)" in note for note in shop.notes)


def test_an_interval_beside_a_machine_is_a_task(tmp_path):
    machines = "machine,PM interval / lathe,500 h / drill,monthly"
    shop = read_scenario(saved({"operations": WORK, "machines": machines}, tmp_path))
    assert shop.programme == (Task("lathe", "pm", 30_000), Task("drill", "pm", 43_800, clock="calendar"))


def test_a_spare_is_taken_by_the_component_of_its_name(tmp_path):
    spares = "spare,stock,lead_time / Belt,1,100 / fuse,3,10"
    shop = read_scenario(saved({"components": PARTS, "spares": spares}, tmp_path))
    assert [each.spare for each in shop.components_of("lathe")] == [None, "Belt"]
    assert any("No component takes the spare fuse" in note for note in shop.notes)


@pytest.mark.parametrize(
    "spelling", [{"machines": "machine / lathe / drill"}, "asset,MTBF (h) / lathe,500 / drill,900", PARTS]
)
def test_a_shop_may_have_no_jobs(spelling, tmp_path):
    shop = read_scenario(saved(spelling, tmp_path))
    assert ([machine.id for machine in shop.machines], shop.jobs) == (["lathe", "drill"], ())


def test_a_table_that_is_not_understood_does_not_make_a_shop_without_jobs(tmp_path):
    tables = {"machines": "machine / lathe", "nalozi": "nalog,stroj,sati / A,lathe,4"}
    assert "no table of operations" in refusal(read_scenario, saved(tables, tmp_path))


def test_a_bill_of_materials_called_components_is_only_listed(tmp_path):
    shop = read_scenario(saved({"operations": WORK, "components": "parent,child / cap,screw"}, tmp_path))
    assert "These files are not used: components.csv." in shop.notes


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"programme": "machine,component,task,every / lathe,spindel,pm,9"}, "lathe has no component 'spindel'"),
        ({"programme": "machine,component,task,every / lathe,belt,inspect,9"}, "component belt, task: an inspection"),
        ({"programme": "machine,task,every,act_at / lathe,inspect,9,4"}, "lathe, act_at: nothing here gives a reading"),
        ({"programme": "machine,task,frequency / lathe,pm,9"}, "Give --read frequency=days if it counts days"),
        ({"programme": "machine,task,every / lathe,pm,6 m"}, "column every: '6 m' is not a number"),
        ({"programme": "machine,task,every / lath,pm,6"}, "there is no machine 'lath'"),
        ({"components": PARTS.replace("warning", "spare")}, "machine lathe, component spindle, spare: there is no"),
        ({"components": PARTS.replace("belt", "spindle")}, "row 3, column component: lathe has another row"),
        ({"machines": "machine,law,shape,scale / lathe,normal,2,9 / drill,,,"}, "there is no law 'normal'"),
        ({"spares": "spare,stock / belt,2"}, "there is no column 'lead_time'"),
        ({"programme": "machine,task,cost / lathe,pm,5"}, "there is no column 'every'"),
    ],
)
def test_bad_equipment_is_refused_with_its_place(tables, message, tmp_path):
    assert message in refusal(read_scenario, saved({"operations": WORK, "components": PARTS} | tables, tmp_path))


ROWS = [{"machine": "mill", "task": "pm", "every": 720}]
TABLE = [["machine", "task", "every"], ["mill", "pm", "12 h"]]
PROGRAMMES = {
    "json": lambda folder: written(folder / "p.json", json.dumps({"programme": ROWS, "spares": {"belt": 3}})),
    "list": lambda folder: written(folder / "p.json", json.dumps(ROWS)),
    "csv": lambda folder: written(folder / "p.csv", "\n".join(map(";".join, TABLE))),
    "xlsx": lambda folder: workbook(folder / "p.xlsx", programme=TABLE, spares=[["spare", "stock"], ["belt", 3]]),
    "frame": lambda folder: pd.DataFrame(ROWS),
    "tasks": lambda folder: [Task("mill", "pm", 720)],
}


@pytest.mark.parametrize("form", PROGRAMMES)
def test_a_programme_of_its_own_replaces_the_shops(form, tmp_path):
    shop = read_scenario(with_everything(), programme=PROGRAMMES[form](tmp_path))
    assert shop.programme == (Task("mill", "pm", 720),)
    assert shop.spares["belt"] == Spare(3 if form in ("json", "xlsx") else 0, 10)


def test_the_fault_of_a_programme_names_its_file(tmp_path):
    path = written(tmp_path / "p.json", json.dumps([ROWS[0] | {"machine": "mil"}]))
    with pytest.raises(shopworn.InputError, match=r"p\.json: programme row 1, machine: there is no machine 'mil'"):
        read_scenario(with_everything(), programme=path)


def test_the_template_offers_the_tables_and_prices_the_wear(tmp_path):
    made = shopworn.init(tmp_path / "shop")
    assert {"components", "spares", "programme"} <= {path.stem for path in made.paths}
    assert made.scenario.wear_cost == "auto" and not made.scenario.notes
    with (tmp_path / "shop" / "programme.csv").open("a") as file:
        file.write("Saw,,pm,300\n")
    assert read_scenario(tmp_path / "shop").programme == (Task("Saw", "pm", 300),)
