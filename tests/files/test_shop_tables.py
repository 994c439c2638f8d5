"""A shop as a folder of tables, a workbook or one table."""

import pandas
import pytest

from scenarios.shop import Frailty, Spread
from shopworn import read_scenario, scenario_from_tables
from tests.files.helpers import ROUTES, TWO, refusal, routes, written

HEADER = "job,operation,machine,time"


@pytest.fixture
def read(tmp_path):
    def read(defaults=None, **tables):
        for name, rows in ({"operations": ROUTES} | tables).items():
            if rows is not None:
                written(tmp_path / f"{name}.csv", rows)
        return read_scenario(tmp_path, defaults=defaults)

    return read


@pytest.mark.parametrize(("first", "second", "note"), [(0, 1, "from 0"), (5, 20, "in steps")])
def test_operations_may_count_from_0_or_in_steps(read, first, second, note):
    found = read(operations=f"{HEADER}\nA,{second},M2,15\nA,{first},M1,30\nB,{first},M1,20\nB,{first},M2,45")
    assert routes(found) == routes(TWO) and note in found.notes[0]


def test_one_table_may_hold_the_fields_of_jobs_and_machines(tmp_path):
    rows = "Order no,Step,Work centre,Hours,Due date,MTTR\nA,1,M1,3,9,2\nA,2,M2,4,,5\nB,1,M1,5,None,2"
    found = read_scenario(written(tmp_path / "week.txt", rows))
    assert (found.name, found.time_unit, routes(found)) == ("week", "h", [[{"M1": 3}, {"M2": 4}], [{"M1": 5}]])
    assert ([job.due for job in found.jobs], [m.repair_time for m in found.machines]) == ([9, None], [2, 5])


def test_the_unit_is_the_settings_else_the_default_else_the_headers_else_minutes(read):
    assert "No unit of time is stated, so times are taken as minutes." in read().notes
    hours = f"{HEADER} (h)\nA,1,M1,48"
    assert routes(read(operations=hours)) == [[{"M1": 48}]]
    assert routes(read({"time_unit": "d"}, operations=hours)) == [[{"M1": 2}]]
    assert routes(read({"time_unit": "d"}, operations=hours, settings="key,value\ntime unit,min")) == [[{"M1": 2880}]]


def test_every_time_and_price_is_converted_and_no_cost(read):
    machines = "machine,scale (h),pm_time (h),repair_time (h),age (h),pm_cost (€)\nM1,1,2,3,4,5\nM2,1,1,1,1,1"
    found = read(machines=machines, jobs="job,due (h),release (h),penalty (€/h)\nA,2,1,120\nB,,,")
    first, job = found.machines[0], found.jobs[0]
    assert (first.scale, first.pm_time, first.repair_time, first.age, first.pm_cost) == (60, 120, 180, 240, 5)
    assert (job.due, job.release, job.tardiness_cost) == (120, 60, 2)


def test_settings_are_read_as_their_kinds(read):
    rows = "Wear idle,Paused\nwear.frailty.variance,0.5\nwear.frailty.shared,Yes\ncrews,\nnote,Hello\n"
    spread = "durations.pm.distribution,empirical\ndurations.pm.values,1\ndurations.pm.values,2"
    found = read(settings=f"setting,value\n{rows}{spread}")
    assert (found.wear.idle, found.wear.frailty, found.crews) == ("paused", Frailty(0.5, shared=True), None)
    assert (found.notes[0], found.durations.pm) == ("Hello", Spread("empirical", values=(1, 2)))


def test_tables_are_found_by_name_or_by_header_and_the_rest_are_listed(read):
    tables = {"Shop - Orders": "id,due,rank,remark\nA,5,1,ok\nB,6,2,ok", "a": ROUTES, "b": "machine,age\nM2,3\nM1,4"}
    found = read(operations=None, readme="hello", prices="x\n1", **tables, **{"~lock": ""})
    assert ([job.due for job in found.jobs], [m.age for m in found.machines]) == ([5, 6], [3, 4])
    assert found.notes[:2] == (
        "These files are not used: prices.csv.",
        "These columns of jobs are not used: rank, remark.",
    )


def test_files_of_one_folder_settle_each_others_code_page(read):
    found = read(machines="machine\nŁoże".encode("cp1250"), operations=f"{HEADER}\nA,1,Łoże,5")
    assert found.machines[0].id == "Łoże"


def test_columns_that_say_that_nothing_is_unmodelled_are_passed_over(read):
    assert routes(read(operations=f"{HEADER},setup,capacity\nA,1,M1,5,0.0,1")) == [[{"M1": 5}]]


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("operations", None, "it has no table of operations"),
        ("operations", HEADER, "row 1: there are no rows under the header"),
        ("operations", f"{HEADER}\nA,-1,M1,5", "-1 is not a whole number from 0 on"),
        (
            "operations",
            f"{HEADER}\nA,1,M1,5\nA,1,M1,6",
            "row 3, column machine: the operation already has a row for M1",
        ),
        ("operations", f"{HEADER}\nA,1,M1,5\nB,1,m 1,6", "row 3, column machine: 'm 1' and 'M1' may be one machine"),
        ("operations", f"{HEADER}\nA,1,M1,5\nB,1,M1+M2,6", "'M1+M2' names several machines"),
        ("operations", f"{HEADER},due\nA,1,M1,5,8\nA,2,M1,5,9", "row 3, column due: an earlier row gives A another"),
        (
            "operations",
            f"{HEADER},condition\nA,1,M1,5,1\nA,1,M2,5,2",
            "row 3: the operation's rows differ in conditions",
        ),
        ("operations", f"{HEADER},predecessor\nA,1,M1,5,B", "'B' is not one operation or job"),
        ("machines", "", "machines.csv: it is empty"),
        ("machines", b"abc\x00def", "machines.csv: it is not a text file"),
        ("machines", "machine\nM1\nM2\nM1", "row 4, column machine: M1 has more than one row"),
        ("machines", "machine,shape\nM1,0.05\nM2,51", "row 3, column shape: 51 is too large"),
        ("machines", "machine,beta\nM1,2\nM2,2", "column beta: it could be the Weibull shape"),
        ("machines", "machine,repair_tme\nM1,2\nM2,2", "it looks like repair_time misspelt"),
        ("machines", "machine,capacity\nM1,480\nM2,2", "it may be a number of machines, or of hours or pieces"),
        ("jobs", "job\nA\nB\nC", "row 4, column job: C has no operations"),
        ("jobs", "job,release\nA,0\nB,-1", "row 3, column release: -1 is too small"),
        ("jobs", "job,beta_1,beta_3\nA,1,1\nB,1,1", "the columns of beta skip or repeat a number"),
        ("jobs", "job,beta_0,beta_1\nA,1,1\nB,,1", "row 3, column beta_0: it has no value, but a later column has"),
        ("jobs", "job,penalty (€/shift)\nA,1\nB,1", "a price per shift cannot be converted"),
        ("settings", "setting,value\ncrew,1", "there is no setting 'crew'. The nearest known one is 'crews'"),
        ("settings", "setting,value\ncrews,1\ncrews,1\ncrews,2", "row 4, column setting: crews is given twice"),
        ("shifts", "a\n1", "Or give --ignore-table shifts.csv"),
    ],
)
def test_one_fault_gives_one_message(read, name, rows, words):
    assert words in refusal(read, **{name: rows})


def test_a_table_is_never_silently_passed_over(read, tmp_path):
    assert "operations could be in file ops.csv or routes.csv" in refusal(
        read, operations=None, ops=ROUTES, routes=ROUTES
    )
    assert read(operations=f"{HEADER},due\nA,1,M1,5,9", jobs="job\nA").jobs[0].due == 9
    assert "one table of a shop, beside jobs.csv" in refusal(read_scenario, tmp_path / "operations.csv")


def test_dataframes_take_settings_as_keywords():
    frame = pandas.DataFrame({"job": ["A"], "operation": [1], "machine": ["M"], "time (d)": [2]})
    found = scenario_from_tables(frame, time_unit="h", wear={"idle": "paused"}, defaults={"age": 3})
    assert (routes(found), found.wear.idle, found.machines[0].age) == ([[{"M": 48}]], "paused", 3)
    assert routes(read_scenario(frame, defaults={"time_unit": "h"})) == [[{"M": 48}]]
    assert "a dict is not a table" in refusal(scenario_from_tables, frame, {})
