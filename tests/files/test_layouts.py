"""Routings in the layouts that plants keep, and columns that must not be passed over."""

import pytest

from scenarios.changeovers import Changeovers
from shopworn import read_plan, read_scenario
from shopworn.commands.run.design import read_design
from tests.files.helpers import folder_of, problems, refusal, routes, workbook, written

HEADER = "job,operation,machine,time"
FIXED = [[{"M1": 7}, {"M2": 9}], [{"M2": 6}, {"M1": 4}]]
FLEXIBLE = [[{"M1": 7, "M2": 8}, {"M2": 9}], [{"M1": 6}]]
PLAIN = f"{HEADER}\nA,1,M1,7\nA,2,M2,9\nB,1,M2,6\nB,2,M1,4"


@pytest.fixture
def read(tmp_path):
    def read(operations=PLAIN, options=None, **tables):
        tables |= {"operations": operations} if operations else {}
        return read_scenario(folder_of(tmp_path, **tables), **options or {})

    return read


@pytest.mark.parametrize(
    "header",
    [
        "Prod. Order,Op. No.,Work Ctr,Std Time (min)",
        "Fertigungsauftrag,AVO,Maschinen-Nr.,Bearbeitungszeit (Minuten)",
        "N° OF,Phase,Poste de charge,Duree",
        "Orden de producción,Operación,Máquina,Tiempo de proceso",
        "工单号,工序号,设备编号,加工时间（分钟）",
    ],
)
def test_the_usual_headers(read, header):
    assert routes(read(PLAIN.replace(HEADER, header))) == FIXED


@pytest.mark.parametrize(
    ("expected", "operations", "tables"),
    [
        (FIXED, "Job,Machine 1,Time 1,Machine 2,Time 2\nA,M1,7,M2,9\nB,M2,6,M1,4", {}),
        (FIXED, "Job,Phases\nA,M1[7] -> M2[9]\nB,M2(6) → M1(4)", {}),
        (
            FIXED,
            "job,machine sequence,times\nA,M1-M2,7-9\nB,\"['M2', 'M1']\",\"[6, 4]\"",
            {"options": {"columns": {"time": "times"}}},
        ),
        (FIXED, "job,machine,time\nA,M1;M2,7;9\nB,M2;M1,6;4", {"options": {"wide": "route"}}),
        (FIXED, "job,machine,time,start\nA,M2,9,7\nA,M1,7,0\nB,M1,4,8\nB,M2,6,0", {}),
        (FIXED, "job,task,machine,time\nA,cut,M1,7\nA,bend,M2,9\nB,bend,M2,6\nB,cut,M1,4", {}),
        (FIXED, f"{HEADER}\nA,O10,M2,9\nA,O9,M1,420 s\nB,O1,M2,0.1 h\nB,O2,M1,0:04:00", {}),
        (FIXED, None, {"times": "7,9\n6,4", "machine_order": "M1,M2\nM2,M1"}),
        (FIXED, None, {"times": "job,M1,M2\nA,7,9\nB,4,6", "routes": "job,O1,O2\nA,M1,M2\nB,M2,M1"}),
        (FIXED, PLAIN.replace("A,2", "a,2.00E+00"), {"jobs": "job\nA\nB"}),
        ([[{"M1": 7, "M2": 7}]], f"{HEADER}\nA,1,saws,7", {"machines": "machine,kind\nM1,Saws\nM2,saws"}),
        ([[{"M1": 7}, {"M2": 9}]], "job,M1,M2\nA,7,9", {"options": {"wide": "route"}}),
        (FLEXIBLE, "job,op,M1,M2\nA,1,7,8\nA,2,0,9\nB,1,6,9999", {}),
        (FLEXIBLE, "job,op,M1,T1,M2,T2\nA,1,M1,7,M2,8\nA,2,M2,9,,\nB,1,M1,6,,", {}),
        (FLEXIBLE, f'{HEADER}\nA,1,"M1, M2",7|8\nA,2,M2,9\nB,1,M1,6', {}),
        (FLEXIBLE, "job,op,machines\nA,1,\"{'M1': 7, 'M2': 8}\"\nA,2,M2:9\nB,1,M1(6)", {}),
        (FLEXIBLE, "job,op id\nA,a1\nA,a2\nB,b1", {"map": "op id,machine,time\na1,M1,7\na1,M2,8\na2,M2,9\nb1,M1,6"}),
        (FLEXIBLE, f"{HEADER}\nA,1,M1,7\nA,2,M2,9\nB,1,M1,6", {"alternatives": f"{HEADER}\nA,1,M2,8"}),
        ([[{"M1": 7, "M2": 7}]], f"{HEADER},alternative machine\nA,1,M1,7,M2", {}),
        ([[{"M1": 7, "M2": 7}]], f"{HEADER}\nA,1,saws,7", {"machines": "machine,kind\nM1,saws\nM2,saws\nM3,mills"}),
        ([[{"M1": 7, "M2": 7}]], f"{HEADER}\nA,1,saws,7", {"cells": "work center,machine\nsaws,M1\nsaws,M2"}),
        ([[{"saw 1": 7, "saw 2": 7}]], f"{HEADER}\nA,1,saw,7", {"workcenters": "workcenter,machines\nsaw,2"}),
        ([[{"Saw, large": 7}, {"Mill A": 2}]], f'{HEADER}\nA,1,"Saw, large",7\nA,2,Mill A,2', {}),
        ([[{"M1": 30}]], "job,op,machine,pieces per hour,qty\nA,1,M1,20,10", {}),
        ([[{"M1": 30}]], f"{HEADER},base quantity,qty\nA,1,M1,60,100,50", {}),
        ([[{"M1": 30}]], "job,op,machine,time per piece\nA,1,M1,3", {"options": {"defaults": {"quantity": 10}}}),
        ([[{"M1": 7}], [{"M2": 9}]], "order,part,op,machine,time\nA,x,1,M1,7\nA,y,1,M2,9", {}),
    ],
)
def test_each_layout_gives_the_same_routes(read, expected, operations, tables):
    assert routes(read(operations, **tables)) == expected


def test_orders_take_their_products_routing(read):
    routings = "part,op,machine,run_hours_per_unit,setup_minutes\nx,10,M1,2,30\nx,20,M2,1,0\ny,10,M2,3,60\nz,10,M1,1,0"
    orders = "order,part,quantity,due,priority\nA,y,2,9,1\nB,x,5,9,3\nC,x,1,9,3"
    found = read(routings, {"columns": {"priority_rank": "priority"}}, orders=orders)
    assert routes(found) == [[{"M2": 6}], [{"M1": 10}, {"M2": 5}], [{"M1": 2}, {"M2": 1}]] and found.time_unit == "h"
    assert [
        Changeovers(found).between("M1", "B.1", "C.1").time,
        found.jobs[0].tardiness_cost / found.jobs[1].tardiness_cost,
    ] == pytest.approx([0.5, 3])


def test_predecessors_may_fork_and_join_a_job(read, tmp_path):
    rows = "A,1,left,M1,5,\nA,1,right,M2,6,\nA,2,weld,M1,7,left; right\nA,3,paint,M2,1,weld"
    found = read(f"job,step,op,machine,time,predecessors\n{rows}")
    assert [(job.id, job.after) for job in found.jobs] == [("A/1", ()), ("A/2", ()), ("A", ("A/1", "A/2"))]
    assert routes(found) == [[{"M1": 5}], [{"M2": 6}], [{"M1": 7}, {"M2": 1}]]
    rows = "machine,job,operation,start\nM1,A,left,0\nM2,A,right,0\nM1,A,weld,6\nM2,A,paint,13"
    assert [a.job for a in read_plan(written(tmp_path / "plan.csv", rows), found)] == ["A/1", "A/2", "A", "A"]


def test_an_operation_may_wait_midway_for_another_job(read):
    found = read(f"{HEADER},due,predecessor\nA,1,M1,5,9,\nA,2,M2,6,9,B\nB,1,M1,7,8,")
    assert [(job.id, job.due, job.after) for job in found.jobs] == [
        ("A/1", None, ()),
        ("A", 9, ("A/1", "B")),
        ("B", 8, ()),
    ]
    assert found.operation_label("A", 1) == "2"


@pytest.mark.parametrize(
    ("operations", "tables", "words"),
    [
        (f"{HEADER},Qty to make\nA,1,M1,5,30", {}, "it looks like quantities"),
        (f"{HEADER},Teardown\nA,1,M1,5,30", {}, "it looks like setups"),
        (f"{HEADER},queue time\nA,1,M1,5,30", {}, "it looks like delays between operations"),
        (f"{HEADER},uom\nA,1,M1,5,h\nA,2,M1,5,fortnights", {}, "'fortnights' is not a known unit of time"),
        (f"{HEADER} (min/100 pcs),qty\nA,1,M1,5,1", {}, "a time per 100 pcs cannot be converted"),
        (f"{HEADER},unit time,qty\nA,1,M1,5,2,10", {}, "give different times for the lot"),
        (
            f"{HEADER},setup,family\nA,1,M1,5,2,red\nB,1,M1,5,3,red",
            {},
            "operations of one family have different setups",
        ),
        (f"instance,{HEADER}\n1,A,1,M1,5\n2,A,1,M2,5", {}, "several shops or routings"),
        (f"{HEADER},seq\nA,cut,M1,5,1\nA,bend,M2,5,1\nA,x,M2,5,2", {}, "bend and cut of A have the same place"),
        (f"{HEADER},seq\nA,1,M1,5,1\nA,1,M2,5,2\nA,2,M2,5,3", {}, "it orders operations otherwise"),
        (f"{HEADER}\nA,7,M1,5\nA,2,M2,5\nA,4,M2,5", {}, "its numbers may be codes"),
        (f"{HEADER},predecessor\nA,1,M1,5,2\nA,2,M2,5,1", {}, "in a circle"),
        ("job,machine,time\nA,M1;M2,7;9", {}, "Give --wide alternatives if any one of them will do"),
        (PLAIN.replace("A,2", "A,n/a"), {}, "'n/a' is not a number, though others are"),
        (f"{HEADER},due date\nA,1,M1,5,46461", {"settings": "key,value\nstart,2027-03-01"}, "saved as numbers"),
        ("job,M1,M2\nA,7,9", {}, "Give --wide alternatives if any one of them will do"),
        ("job,op,required machines,time\nA,1,M1;M2,7", {}, "several resources"),
        ("job,op,machine,Std Zeitbedarf\nA,1,M1,7", {}, "give --column 'time=Std Zeitbedarf'"),
        (PLAIN, {"jobs": "job,weight\nA,12.5\nB,3"}, "a priority or a mass"),
        (PLAIN, {"jobs": "job,priority\nA,high\nB,low"}, "--column weight=priority if a larger"),
        (PLAIN, {"jobs": "job,due,weight,penalty\nA,1,1,5\nB,1,2,5"}, "has its own price of lateness"),
        (PLAIN, {"machines": "machine,base hazard\nM1,0.1\nM2,0.2"}, "it looks like failures"),
        (PLAIN, {"machines": "machine,speed\nM1,90%\nM2,100%"}, "Give --column efficiency=speed"),
        (PLAIN, {"breakdowns": "what,when\nM1,3"}, "Give --ignore-table breakdowns.csv"),
        (
            PLAIN,
            {"machines": "machine,age\nM1,1\nM2,1", "wear": "machine,age\nM1,2"},
            "another table gives other values",
        ),
    ],
)
def test_what_would_change_the_result_is_asked_about(read, operations, tables, words):
    assert words in problems(read, operations, **tables)[0]


def test_columns_that_change_nothing_are_listed(read):
    found = read(f"{HEADER},Weight (kg),unit cost,uom,priority,qty\nA,1,M1,5,3,2,pcs,1,1\nB,1,M1,5,9,2,pcs,1,1")
    assert "These columns of operations are not used: Weight (kg), unit cost, uom, priority." in found.notes
    assert found.jobs[0].tardiness_cost == found.jobs[1].tardiness_cost


def test_one_cause_gives_one_message(read):
    rows = "".join(f"\nJ{n},1,M1,{n} units" for n in range(200))
    assert refusal(read, HEADER + rows).startswith(
        "operations.csv, row 2, column time: '0 units' is not a number (likewise rows 3, 4, 5, 6, 7 and 194 more)"
    )


ODD = "Los,Nr,Platz,Bedarf,Teardown\nA,1,M1,7,1\nA,2,M2,9,1\nB,1,M2,6,1\nB,2,M1,4,1"
CHOSEN = {"job": "Los", "operation": "Nr", "machine": "Platz", "time": "Bedarf"}


def test_columns_are_named_in_python_in_settings_and_in_a_study(read, tmp_path):
    assert routes(read(ODD, {"columns": CHOSEN, "ignore_columns": ["teardown"]})) == FIXED
    columns = ", ".join(f'{field} = "{header}"' for field, header in CHOSEN.items())
    entry = f'[[scenarios]]\nfile = "."\ncolumns = {{ {columns} }}\nignore_columns = ["Teardown"]'
    assert [routes(each) for each in read_design(written(tmp_path / "study.toml", entry)).scenarios.values()] == [FIXED]
    rows = "".join(f"\ncolumn.{field},{header}" for field, header in CHOSEN.items())
    assert routes(read(ODD, settings=f"setting,value{rows}\nignore column,Teardown")) == FIXED


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"quantity": "Menge"}}, "--column quantity=Menge: there is no column 'Menge'"),
        ({"columns": {"quantiy": "job"}}, "there is no field 'quantiy'. The nearest known one is 'quantity'"),
        ({"ignore_columns": "tme"}, "--ignore-column tme: there is no column 'tme'. The nearest known one is 'time'"),
        ({"ignore_tables": "x"}, "there is no table 'x'"),
        ({"encoding": "klingon"}, "there is no encoding 'klingon'"),
    ],
)
def test_a_choice_that_fits_nothing_is_an_error(read, options, words):
    assert words in refusal(read, options=options)


def test_a_sheet_is_named_by_the_user(tmp_path):
    rows = [line.split(",") for line in PLAIN.splitlines()]
    path = workbook(tmp_path / "a.xlsx", old=rows[:2], new=rows)
    assert "--table operations=" in refusal(read_scenario, path)
    assert routes(read_scenario(path, tables={"operations": "new"})) == FIXED


def test_a_quote_after_a_backslash_is_part_of_its_cell(read):
    assert routes(read(f'{HEADER}\nA,1,"2\\" saw, left",5')) == [[{'2" saw, left': 5}]]
