"""Demand, known jobs, the price of wear and a machine's state, in every format."""

import json
from dataclasses import fields, replace
from datetime import date, datetime

import pandas
import pytest

import shopworn
from scenarios.formats.schema import scenario_to_data
from shopworn import Demand, MachineState, Operation, Order, read_scenario
from tests.files.helpers import TWO, folder_of, refusal, workbook, written
from tests.shops import job

ROUTES = "job,operation,machine,time\nA,1,saw,3\nB,1,saw,2\nB,2,mill,4\n"
SETTINGS = "setting,value\ntime_unit,h\nstart,2027-03-01 00:00\n"
YEAR = SETTINGS + "horizon,1 year\n"


@pytest.fixture
def read(tmp_path):
    return lambda **tables: read_scenario(folder_of(tmp_path, **{"operations": ROUTES, "settings": YEAR} | tables))


def with_everything():
    state = MachineState(**{f.name: True if f.type is bool else 2.5 for f in fields(MachineState)})
    machines = (replace(TWO.machines[0], age=7, ready=4, family="x", state=state), replace(TWO.machines[1], ready=3))
    begun = job("D", Operation({"M2": 5}, work_done=1.5, in_hand=True), {"M1": 3}, operations_done=2, not_before=3)
    orders = (Order("B", 70.5, "regular", 200, 5), Order("B", 1000 / 3), Order("A", 90, lead_time=0))
    jobs = (*TWO.jobs, replace(TWO.jobs[0], id="C", known=12.5, release=20), begun)
    demand = Demand(5000, orders, 0, 100)
    return replace(TWO, machines=machines, jobs=jobs, wear_cost="auto", demand=demand, now=3, crews=1)


@pytest.mark.parametrize("source", [with_everything(), replace(TWO, wear_cost=2.5), "plant-year", "powertrain-repeat"])
def test_every_key_goes_through_every_format(source, tmp_path):
    scenario = read_scenario(source)
    for suffix in ("xlsx", "toml", "json"):
        shopworn.convert(source, source := tmp_path / f"shop.{suffix}")
        assert replace(read_scenario(source), notes=scenario.notes) == scenario


@pytest.mark.parametrize(
    "demand",
    [
        "job,every,lead_time\nA,42,72",
        "Product,Orders per week,Lead time (days)\na,4,3",
        "Part;Orders/week;Quoted lead time;Arrival pattern\nA;4,0;3 d;Random",
        "SKU,Mean time between orders (min),Due within\nA,2520,72:00:00",
        "product,rate,lead time\nA,4 per week,72",
        "product,Arrival rate (1/week),lead time\nA,4,72",
        "Artikel;Aufträge pro Woche;Lieferzeit\nA;4;3 Tage",
        "product,every,orders a week,lead time\nA,42,4,72",
    ],
)
def test_demand_as_planners_write_it(read, demand):
    scenario = read(demand=demand)
    assert scenario.demand == Demand(8760, (Order("A", 42, lead_time=72),))
    assert [job.id for job in scenario.jobs] == ["A", "B"]


def test_times_of_the_demand_may_be_dates_or_carry_units(tmp_path):
    settings = [
        ["setting", "value"],
        ["time_unit", "h"],
        ["start", datetime(2027, 3, 1)],
        ["Horizon", date(2027, 4, 1)],
    ]
    path = workbook(
        tmp_path / "shop.xlsx",
        operations=[line.split(",") for line in ROUTES.split()],
        jobs=[["job", "Known at"], ["A", datetime(2027, 2, 1)], ["B", datetime(2027, 3, 1, 6)]],
        Forecast=[["Product", "Orders a month", "First order", "Arrivals"], ["A", 10, date(2027, 3, 2), "Fixed"]],
        settings=[*settings, ["Warm-up", "1 week"], ["demand.replan_every", "90 min"], ["wear_cost", "Auto"]],
    )
    scenario = read_scenario(path)
    assert scenario.demand == Demand(31 * 24, (Order("A", 73, "regular", first=24),), 168, 1.5)
    assert ([job.known for job in scenario.jobs], scenario.wear_cost) == ([0, 6], "auto")


def test_one_table_may_hold_both_the_products_and_their_demand(read):
    routes = "product,operation,machine,time per piece\nA,1,saw,0.5\nB,1,saw,2\n"
    demand = "product,weekly demand,lot size,tardiness cost,lead time\nA,40,10,7,48\nB,6,3,9,24"
    scenario = read(operations=routes, demand=demand)
    assert scenario.demand.orders == (Order("A", 42, lead_time=48), Order("B", 84, lead_time=24))
    assert [(job.operations[0].times["saw"], job.tardiness_cost, job.due) for job in scenario.jobs] == [
        (5, 7, None),
        (6, 9, None),
    ]
    assert not any("not used" in note for note in scenario.notes)


@pytest.mark.parametrize("column", ["every", "frequency"])
def test_how_often_may_be_a_word(read, column):
    orders = read(demand=f"product,{column}\nA,Weekly\nB,day").demand.orders
    assert [order.every for order in orders] == [168, 24]


def test_a_job_with_no_rate_happens_once(read):
    assert read(jobs="job,due,every\nA,20,50\nB,30,").demand.orders == (Order("A", 50),)


def test_a_table_called_demand_that_has_no_rate_lists_the_jobs(read):
    scenario = read(settings=SETTINGS, demand="job,due\nA,20\nB,30")
    assert (scenario.demand, [job.due for job in scenario.jobs]) == (None, [20, 30])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": "product,every\nA,4", "settings": SETTINGS}, "nothing says for how long. Add the setting horizon"),
        ({}, "settings.csv, row 4, column value: no table says which orders arrive"),
        ({"demand": "product,every\nAA,4"}, "row 2, column product: there is no job 'AA'"),
        ({"demand": "product,every\nA,0"}, "row 2, column every: 0 is too small"),
        ({"demand": "product,orders per day\nA,-1"}, "row 2, column orders per day: -1 is too small"),
        ({"demand": "product,every,lead time\nA,,5"}, "row 2, column every: it has no value"),
        ({"demand": "product,every,orders per week\nA,4,4"}, "row 2: its columns disagree"),
        ({"demand": "product,every,arrivals\nA,4,bursts"}, "'bursts' is no kind of arrivals"),
        ({"demand": "product,orders per shift\nA,4"}, "a rate for a shift cannot be converted to h"),
        ({"demand": "product,units per week\nA,40"}, "it may count pieces"),
        ({"demand": "product,every,lead time (working days)\nA,4,2"}, "'working days' is not a known unit"),
        ({"demand": "product,every,qty\nA,4,2", "jobs": "job\nA\nB"}, "column qty: the table of jobs says what an"),
        ({"demand": "product,every\nA,4", "settings": YEAR + "warm_up,2 years"}, "leaves nothing of the horizon"),
        ({"demand": "product,every\nA,4", "settings": YEAR + "horizon,5"}, "horizon is given twice"),
        ({"demand": "product,every\nA,4", "settings": SETTINGS + "horizon,2026-01-01"}, "before the shop's start"),
        ({"demand": "product,every\nA,4", "settings": SETTINGS + "horizon,long"}, "'long' is not a number"),
        ({"demand": "product,every,first\nA,4,46461\nB,4,"}, "column first: these seem to be dates"),
        ({"demand": "every,lead time\n4,5"}, "there is no column 'product'"),
        ({"settings": SETTINGS + "wear_cost,automatic"}, "'automatic' is not a number or 'auto'"),
    ],
)
def test_bad_demand_gets_one_clear_error(read, tables, message):
    assert message in refusal(read, **tables)


@pytest.mark.parametrize(("value", "message"), [("Auto", "Give a number or 'auto'"), (-1, "Give 0 or more")])
def test_a_bad_price_of_wear_in_a_file(tmp_path, value, message):
    path = written(tmp_path / "shop.json", json.dumps(scenario_to_data(TWO) | {"wear_cost": value}))
    assert message in refusal(read_scenario, path)


def test_a_lead_time_is_a_due_date_when_gaps_are_filled(read):
    scenario = read(demand="product,every,lead time\nA,10,30")
    # A typical operation takes 3, so lateness costs 1,200 / 3 and a scale is 50 x 3.
    assert [(job.due, job.tardiness_cost) for job in scenario.jobs] == [(None, 400), (None, 0)]
    assert scenario.machines[0].scale == 150
    assert "A job with no due date is never late: B." in scenario.notes


def test_a_lead_time_with_no_price_is_pointed_out():
    data = scenario_to_data(TWO) | {"demand": {"horizon": 100, "orders": [{"job": "B", "every": 9, "lead_time": 5}]}}
    assert read_scenario(data).notes == ("Orders with a lead time but no tardiness_cost are late for free: B.",)


def test_defaults_replay_an_order_book_and_price_the_wear():
    released = replace(TWO, jobs=(replace(TWO.jobs[0], release=8), TWO.jobs[1]))
    scenario = read_scenario(released, defaults={"known": "release", "wear_cost": "auto"})
    assert ([job.known for job in scenario.jobs], scenario.wear_cost) == ([8, 0], "auto")
    assert read_scenario(TWO, defaults={"wear_cost": "2.5"}).wear_cost == 2.5


def test_demand_in_python():
    wanted = Demand(500, (Order("A", 20, lead_time=60),), warm_up=50)
    builder = shopworn.ShopBuilder().machine("saw").job("A", {"saw": 3})
    assert builder.order("A", 20, lead_time=60).demand(500, warm_up=50).build().demand == wanted
    operations = pandas.DataFrame({"job": ["A"], "machine": ["saw"], "time": [3]})
    demand = pandas.DataFrame({"product": ["A"], "orders per hour": [3], "lead time (h)": [1]})
    assert shopworn.scenario_from_tables(operations, demand=demand, horizon=500, warm_up=50).demand == wanted


def test_a_new_age_outdates_what_the_state_says_of_the_old():
    ages = pandas.DataFrame({"machine": ["M1"], "age": [1]})
    state = read_scenario(with_everything(), maintenance=ages).machines[0].state
    assert (state.hazard, state.age_after_pm, state.age_after_repair, state.workload) == (None, 0, 0, 2.5)
