"""Shifts, closed days and changeovers in tables, and plans for a shop that has them."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pandas
import pytest

import shopworn
from scenarios.calendars import hours_of
from scenarios.changeovers import Changeovers
from scenarios.formats.schema import checked
from scenarios.timing import planned_ends
from shopworn import Calendar, Changeover, Operation, Shift, read_plan, read_scenario
from tests.commands import run_command
from tests.files.helpers import folder_of, problems, refusal, workbook, written
from tests.shops import job, machine, plan, random_plan, random_shop, shop

ROUTES = "job,operation,machine,time,family\nA,1,saw,3,red\nB,1,saw,2,blue\nB,2,mill,4,\n"
# A Monday.
SETTINGS = "setting,value\ntime_unit,h\nstart,2027-03-01 00:00\n"
DAYS = "days,from,to\nMon-Fri,06:00,14:00"


@pytest.fixture
def read(tmp_path):
    return lambda **tables: read_scenario(folder_of(tmp_path, **{"operations": ROUTES, "settings": SETTINGS} | tables))


def windows(scenario, until=72, name=None):
    return list(hours_of(scenario, name or scenario.calendar).windows(0, until))


@pytest.mark.parametrize("seed", range(8))
def test_every_key_goes_through_every_format(seed, tmp_path):
    scenario = source = checked(random_shop(seed, truths=True, plant=True))
    for suffix in ("xlsx", "toml", "json"):
        shopworn.convert(source, source := tmp_path / f"shop.{suffix}")
        assert replace(read_scenario(source), notes=()) == scenario


def test_awkward_keys_go_through_a_workbook(tmp_path):
    jobs = [
        job("a; b", Operation({"M1": 1}, name="2"), Operation({"M1": 2}, name="cut")),
        job("7", {"M1": 1}, family="007"),
    ]
    jobs.append(job("c", {"M1": 1}, after=("a; b", "7"), family="1.5"))
    span = datetime(2027, 3, 1, 22), datetime(2027, 3, 2)
    matrix = Changeover(families=("007", "1.5"), times=((None, 1), (0, None)), costs=((2, None), (None, 3)))
    scenario = shop(
        [machine()], jobs, start=datetime(2027, 3, 1), calendars={"x": Calendar(closed=(span,))}, changeovers=(matrix,)
    )
    shopworn.write_scenario(scenario, tmp_path / "shop.xlsx")
    assert read_scenario(tmp_path / "shop.xlsx") == scenario


@pytest.mark.parametrize(
    "shifts",
    [
        DAYS,
        "Weekday,Start time,End time\nweekdays,6 am,2:00 PM",
        "Tage;von;bis\nMo, Di, Mi;6.00;14 Uhr",
        "days,hours\nMonday to Wednesday,0600 - 1400",
        "calendar,days,from,to\nearly,Mon-Fri,6,10\nearly,Mon-Fri,10:00:00,14h",
    ],
)
def test_shifts_as_people_write_them(read, shifts):
    assert windows(read(shifts=shifts)) == [(6, 14), (30, 38), (54, 62)]


def test_a_workbook_has_times_and_dates_as_cells(tmp_path):
    sheets = {
        "operations": [["job", "operation", "machine", "time"], ["A", 1, "saw", 3]],
        "settings": [["setting", "value"], ["time_unit", "h"], ["start", date(2027, 3, 1)]],
        "Shifts": [["days", "from", "to"], ["Mon-Wed", time(22), time(6)], ["Thu", 0.75, timedelta(hours=24)]],
        "Holidays": [["date"], [date(2027, 3, 2)]],
    }
    assert windows(read_scenario(workbook(tmp_path / "a.xlsx", **sheets)), 100) == [
        (22, 24),
        (48, 54),
        (70, 78),
        (90, 96),
    ]


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"closed": "from,to\n2027-03-02,"}, [(6, 14), (54, 62)]),
        ({"closed": "from,to\n2027-03-01,2027-03-02"}, [(54, 62)]),
        ({"closed": "from,to\n2027-03-01 10:00,2027-03-02 00:00"}, [(6, 10), (30, 38), (54, 62)]),
        ({"closed": "from,to\n8,60"}, [(6, 8), (60, 62)]),
        ({"open": "date,from,to\n2027-03-02,22:00,02:00"}, [(6, 14), (30, 38), (46, 50), (54, 62)]),
    ],
)
def test_closed_and_open_spans(read, tables, expected):
    assert windows(read(shifts=DAYS, **tables)) == expected


def test_a_holiday_closes_every_calendar_and_a_machine_may_have_its_own(read):
    shifts = "calendar,days,from,to\ndays,Mon-Fri,6,14\nfitters,Mon-Fri,0,6"
    found = read(
        shifts=shifts,
        closed="machine,date\n,2027-03-02\nsaw,2027-03-01",
        settings=f"{SETTINGS}maintenance calendar,fitters",
    )
    assert (windows(found), windows(found, name="fitters")) == ([(6, 14), (54, 62)], [(0, 6), (48, 54)])
    assert windows(found, name=found.machine("saw").calendar) == [(54, 62)] and not found.machine("mill").calendar
    assert "nothing says who works by the calendars days, fitters" in refusal(read, shifts=shifts, closed="date")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"shifts": "days,from,to\nMon-Fry,6,14"}, "row 2, column days: 'fry' is no day of the week"),
        ({"shifts": "days,from,to\nMon,6,25:00"}, "row 2, column to: '25:00' is no time of day"),
        ({"shifts": "days,from,to,break\nMon,6,14,30"}, "column break: it looks like breaks or shifts"),
        ({"shifts": DAYS, "settings": "setting,value"}, "weekly shifts need the date of time 0"),
        ({"shifts": DAYS, "closed": "calendar,date\nshpo,2027-03-02"}, "there is no calendar 'shpo'"),
        ({"changeovers": "from,to,time\nred,bleu,5"}, "there is no family 'bleu'"),
        ({"changeovers": "machine,time\nsow,5"}, "row 2, column machine: there is no machine 'sow'"),
        ({"jobs": "job,after\nA,B\nB,A"}, "in a circle"),
    ],
)
def test_one_fault_gives_one_message(read, tables, words):
    assert words in refusal(read, **tables)


@pytest.mark.parametrize(
    "tables",
    [
        {"changeovers": "machine,from,to,time\nsaw,red,blue,1\n,blue,*,2"},
        {"setup_times": "From family,To family,Setup time (min)\nred,blue,60\nblue,red,120"},
        {"changeovers": ",red,blue\nred,,1\nblue,2,0"},
        {"setup_matrix": "machine,from/to (min),blue,red\nsaw,red,60,0\nsaw,blue,0,120\nmill,red,9,9"},
        {"changeovers": "from,to,time\n*,*,9", "changeovers saw": "x,red,blue\nred,-,1\nblue,2,-"},
    ],
)
def test_changeovers_as_rows_or_as_a_matrix(read, tables):
    between = Changeovers(read(**tables)).between
    assert (between("saw", "red", "blue").time, between("saw", "blue", "red").time) == (1, 2)


def test_dates_follow_the_time_zone_and_may_lie_before_the_start(read):
    jobs = "job,release,due,after\nA,2027-02-01,2027-02-28 22:00,\nB,,2027-03-29 00:00,a"
    found = read(
        jobs=jobs, machines="machine,ready\nsaw,2027-03-01 06:00\nmill,", settings=f"{SETTINGS}time zone,Europe/Berlin"
    )
    assert [(j.release, j.due, j.after) for j in found.jobs] == [(0, -2, ()), (0, 28 * 24 - 1, ("A",))]
    assert found.machine("saw").ready == 6


def test_the_builder_defaults_and_dataframes_take_the_keys():
    builder = shopworn.ShopBuilder(time_unit="h", start="2027-03-01").machine("M", ready="2027-03-01 07:00")
    builder.calendar("days", ("Mon-Fri", "06:00", "14:00"), closed=["2027-03-02"]).changeover("*", "red", 2, cost=5)
    builder.job("A", {"M": 10}, Operation({"M": 1}, transfer=3))
    found = builder.build({"calendar": "days", "family": "red", "transfer": 1, "changeover_needs_job": "yes"})
    assert (windows(found), found.changeovers, found.machines[0].ready) == (
        [(6, 14), (54, 62)],
        (Changeover("*", "red", 2, 5),),
        7,
    )
    assert [op.transfer for op in found.jobs[0].operations] == [1, 3] and found.changeover_needs_job
    # Its work of 11 ends on Wednesday at 09:00; a transfer of 1 and waiting of 11 open hours follow.
    assert found.jobs[0].due == 3 * 24 + 13
    operations = pandas.DataFrame({"job": ["A"], "machine": ["M"], "time": [1]})
    shifts = pandas.DataFrame({"days": ["Mon"], "from": [time(6)], "to": ["14:00"]})
    assert windows(shopworn.scenario_from_tables(operations, shifts=shifts, start="2027-03-01", time_unit="h")) == [
        (6, 14)
    ]


def test_the_template_takes_shifts_and_changeovers(tmp_path):
    shopworn.init(tmp_path)
    for name, row in (("shifts", ",Mon-Fri,06:00,22:00"), ("changeovers", ",,,5,"), ("settings", "start,2027-03-01")):
        written(path := tmp_path / f"{name}.csv", path.read_text() + row)
    found = read_scenario(tmp_path)
    assert found.calendars["shop"].weekly == (Shift("Mon-Fri", "06:00", "22:00"),) and found.changeovers[0].time == 5


# Open from 0 to 8 of every 24.
NIGHTLY = shop(
    [machine("M")],
    [job("A", {"M": 6}, {"M": 4}), job("B", {"M": 1})],
    calendar="c",
    calendars={"c": Calendar(period=24, windows=((0, 8),))},
)
OVERNIGHT = plan(("M", 0, "A", 1), ("M", 6, "A", 2), ("M", 26, "B", 1))


def table(tmp_path, columns, *cells):
    rows = (f"M,{a.job},{a.operation},{each}" for a, each in zip(OVERNIGHT, cells, strict=True))
    return written(tmp_path / "plan.csv", "\n".join([f"machine,job,operation,{columns}", *rows]))


@pytest.mark.parametrize(
    "rows",
    [
        ("start,end", "0,6", "6,26", "26,27"),
        ("end", 6, 26, 27),
        ("position", 1, 2, 3),
        ("start,duration", "0,6", "6,4", "26,1"),
        ("start,duration", "0,6", "6,20", "26,1"),
    ],
)
def test_work_is_suspended_overnight(tmp_path, rows):
    assert read_plan(table(tmp_path, *rows), NIGHTLY) == OVERNIGHT


@pytest.mark.parametrize("rows", [("start", 0, 6, 10), ("start,end", "0,6", "6,10", "10,11"), ("end", 6, 10, 11)])
def test_a_plan_that_knows_no_shifts_is_refused_or_retimed(tmp_path, rows):
    assert "add --retime" in problems(read_plan, path := table(tmp_path, *rows), NIGHTLY)[0]
    assert (found := read_plan(path, NIGHTLY, retime=True)) == OVERNIGHT
    assert "1 of 3 activities start later, and it ends at 27 min in place of 11" in found.notes[-1]
    assert found.notes[-1].endswith("operation 1 of B on M from 10 to 26.")


def test_retiming_keeps_a_feasible_plan_and_mends_no_wrong_end(tmp_path):
    assert read_plan(late := plan(("M", 1, "A", 1), ("M", 24, "A", 2), ("M", 50, "B", 1)), NIGHTLY, retime=True) == late
    assert "lasts 9 here, but 20" in refusal(
        read_plan, table(tmp_path, "start,end", "0,6", "6,15", "26,27"), NIGHTLY, retime=True
    )


@pytest.mark.parametrize("seed", range(10))
def test_retiming_keeps_each_machines_order(seed):
    scenario = random_shop(seed, plant=True)
    unaware = random_plan(replace(scenario, changeovers=()), seed)
    found = read_plan(unaware, scenario, retime=True)
    for id in scenario.machine_index:
        lasting = [[str(a) for a in each.on(id) if a.duration(scenario)] for each in (found, unaware)]
        assert lasting[0] == lasting[1]
    assert max(planned_ends(scenario, found).values()) >= max(planned_ends(scenario, unaware).values())


def test_commands_take_the_flag(tmp_path):
    shopworn.write_scenario(NIGHTLY, tmp_path / "shop.json")
    command = f"convert {tmp_path / 'shop.json'} {tmp_path / 'out.json'} --plan {table(tmp_path, 'start', 0, 6, 10)}"
    assert run_command(command)[0] == 2 and run_command(f"{command} --retime")[0] == 0
    assert read_plan(tmp_path / "out.json", NIGHTLY) == OVERNIGHT
    for name in ("compare", "validate", "stress", "tune", "intervals"):
        assert "--retime" in run_command(f"{name} --help")[1]
