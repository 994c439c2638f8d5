"""Lots, branches, hours beside the machines, statuses, and what `convert` shows of them."""

import pytest

import shopworn
from scenarios.changeovers import Changeovers
from shopworn import read_scenario
from shopworn.results.understood import open_hours_a_week
from tests.files.field_shops import DATED, WORK, saved, times
from tests.files.helpers import problems, routes
from tests.files.hints import by_the_one_command


@pytest.mark.parametrize(
    "machines",
    [
        "machine,Start,End,Days / lathe,07:00,15:00,Mon-Thu / drill,09:00,17:00,Mon-Fri",
        "machine,available from,available to,Pattern / lathe,07:00,15:00,Mon-Thu / drill,09:00,17:00,Mon-Fri",
        "machine,Shift,days per week / lathe,07:00-15:00,4 / drill,9:00-5:00,5",
    ],
)
def test_hours_are_known_by_their_cells(machines, tmp_path):
    shop, _ = by_the_one_command(read_scenario, saved({"operations": WORK, "machines": machines}, tmp_path))
    assert [open_hours_a_week(shop, machine) for machine in shop.machines] == [32, 40]


def test_numbered_machines_among_figures_make_no_wide_table(tmp_path):
    rows = "route,step,EQP,RT,LOTMIN / r,1,101,42,50 / r,2,205,8,"
    assert "--column machine=EQP" in problems(read_scenario, saved(rows, tmp_path))[0]


def test_lot_sizes_may_be_beside_the_products(tmp_path):
    tables = {"orders": "order,product,qty / A,valve,12", "products": "product,lot size / valve,5"}
    assert times(
        read_scenario(saved(tables | {"routings": "product,machine,time per piece / valve,saw,2"}, tmp_path))
    ) == [10, 10, 4]


def test_named_branches_do_not_wait_for_each_other(tmp_path):
    rows = "job,branch,op,machine,time / A,,5,M1,1 / A,left,10,M2,2 / A,left,20,M2,3 / A,right,10,M3,4 / A,main,30,M1,5"
    shop = read_scenario(saved(rows, tmp_path))
    work = {job.id: tuple(min(operation.times.values()) for operation in job.operations) for job in shop.jobs}
    follows = {work[job.id]: {work[id] for id in job.after} for job in shop.jobs}
    assert follows == {(1,): set(), (2, 3): {(1,)}, (4,): {(1,)}, (5,): {(2, 3), (4,)}}


def test_rows_are_left_out_by_their_status(tmp_path):
    tables = {
        "operations": WORK + " / lid,1,old,95",
        "jobs": "job,Status / cap,Completed / lid,Released",
        "machines": "machine,active / lathe,TRUE / drill,TRUE / old,FALSE",
    }
    shop, _ = by_the_one_command(read_scenario, saved(tables, tmp_path))
    assert routes(shop) == [[{"lathe": 90}]] and len(shop.machines) == 2


def test_hours_a_day_become_shifts_once_their_start_is_known(tmp_path):
    machines = "machine,shift hours,shifts per day / lathe,8,2 / drill,8,3"
    shop, _ = by_the_one_command(read_scenario, saved({"operations": WORK, "machines": machines}, tmp_path))
    assert shopworn.convert(shop, tmp_path / "s.json").summary()["open_hours_a_week"] == {"lathe": 80, "drill": 120}


def test_a_row_of_totals_under_one_row_is_left_out(tmp_path):
    assert times(read_scenario(saved("job,machine,time / A,saw,30 / Total,,30", tmp_path))) == [30]


@pytest.mark.parametrize(
    "matrix",
    [
        "from,blue,red / red,11,0 / blue,0,4",
        "blue,red,from / 11,0,red / 0,4,blue",
        "blue,red,machine,from / 11,0,lathe,red / 0,4,lathe,blue",
        "from,machine,BLUE,Red / red,lathe,11,0 / blue,lathe,0,4",
    ],
)
def test_the_columns_of_a_changeover_matrix_may_be_in_any_order(matrix, tmp_path):
    tables = {"operations": WORK, "jobs": "job,family / cap,red / lid,blue", "changeovers": matrix}
    between = Changeovers(read_scenario(saved(tables, tmp_path))).between
    assert (between("lathe", "red", "blue").time, between("lathe", "blue", "red").time) == (11, 4)


def test_the_last_lot_takes_what_is_left_and_each_its_share_of_the_price(tmp_path):
    tables = {
        "jobs": "job,quantity,lot size,due,tardiness_cost,after / A,10,4,99,5, / B,1,,99,5,A",
        "operations": "job,machine,time per piece / A,saw,2 / B,saw,3",
    }
    shop = read_scenario(saved(tables, tmp_path))
    assert (times(shop), [job.tardiness_cost for job in shop.jobs]) == ([8, 8, 4, 3], [2, 2, 1, 5])
    assert shop.job("B").after == ("A lot 1", "A lot 2", "A lot 3")


def test_branches_in_the_middle_of_a_job_follow_the_step_before(tmp_path):
    rows = "job,seq,task,machine,time / A,1,cut,M1,5 / A,2,turn,M2,6 / A,2,mill,M3,7 / A,3,join,M1,8"
    shop = read_scenario(saved(rows, tmp_path), read_as={"seq": "parallel"})
    assert {job.operations[0].name: len(job.after) for job in shop.jobs} == {"cut": 0, "mill": 1, "turn": 1, "join": 2}


def test_convert_shows_what_was_understood(tmp_path):
    tables = DATED | {
        "shifts": "days,from,to / Mon-Thu,07:00,15:00",
        "jobs": "job,due / cap,2027-03-05 / lid,2028-01-07",
    }
    shown = " ".join(repr(shopworn.convert(saved(tables, tmp_path), tmp_path / "s.json")).split())
    assert "The work comes to 190 min (3.167 h). Jobs are due from Fri 05 Mar 2027 00:00 to Fri 07 Jan 2028" in shown
    assert "lathe 32 150 drill 32 40" in shown
