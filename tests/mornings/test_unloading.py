"""What `advance` says, and work in hand that may leave a machine that is down."""

import json
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import shopworn
from tests.answering import check_terminal, keeps_to_answers
from tests.commands import run_command
from tests.mornings.test_advance import queue, table
from tests.shops import job, machine, plan, shop

# M1 fails at 4 with 6 of A's 10 hours left, and is back at 33. On M2, which is busy until 8, those take 12.
SHOP = shop(
    [machine(), machine("M2")],
    [job("A", {"M1": 10, "M2": 20}, {"M2": 2}, due=24, tardiness_cost=5), job("B", {"M2": 8})],
    time_unit="h",
    start=datetime(2027, 3, 1, 6),
)
PLAN = plan(("M1", 0, "A", 1), ("M2", 0, "B", 1), ("M2", 10, "A", 2))
DOWN = "M1 A 1 0; M1 repair - 4 - 28; M2 B 1 0"


def advanced(rows=DOWN, now=5, scenario=SHOP, given=PLAN, **keywords):
    return shopworn.advance(scenario, given, table(rows), now, **keywords)


def test_the_late_job_is_named_with_the_way_out():
    result = advanced()
    assert queue(result, "M1") == [("A.1", 33)]
    assert keeps_to_answers(result) and result.answer[:2] == [
        "Plan again: even if nothing fails, job A ends 17 hours late.",
        "M1 is down until Tue 02 Mar 15:00 with job A in hand; --unload M1 moves that to M2, and it ends 19 hours "
        "sooner.",
    ]


@pytest.mark.parametrize("unload", ["m1", ["M2", "M1"], "all"])
def test_work_that_may_leave_goes_on_elsewhere_with_its_share_left(unload):
    result = advanced(unload=unload)
    assert queue(result, "M2") == [("B.1", 5), ("A.1", 8), ("A.2", 20)]
    assert dict(result.scenario.job("A").operations[0].times) == {"M1": 6, "M2": 12}
    assert keeps_to_answers(result).startswith("Carry on") and "Take job A off M1" in result.answer[1]


def test_it_stays_where_the_repair_is_short_or_the_machine_is_up():
    short = advanced("M1 A 1 0; M1 repair - 4 - 1; M2 B 1 0", unload="M1")
    assert (queue(short, "M1"), short.record.possible_moves) == ([("A.1", 6)], [])
    assert advanced("M1 A 1 0; M2 B 1 0", unload="all").scenario.job("A").operations[0].in_hand
    with pytest.raises(shopworn.InputError, match="no machine 'M7'"):
        advanced(unload="M7")


def test_work_that_was_in_hand_yesterday_can_leave_today():
    yesterday = advanced("M1 A 1 0; M2 B 1 0", 2)
    today = advanced(DOWN, 5, yesterday.scenario, yesterday.plan, unload="M1")
    assert queue(today, "M2") == queue(advanced(unload="M1"), "M2")


@pytest.mark.parametrize("first_piece", ["", "M1 A 1 0;", "M1 A 1 0 5;", "M1 A 1 0 5 6;", "M1 A 1 0 5.5;"])
@pytest.mark.parametrize(("rows", "now", "left"), [("M2 B 1 0 8; M2 A 1 8", 11, 9), ("M2 B 1 0", 6, 12)])
def test_the_next_morning_takes_the_log_however_it_ends_the_first_piece(first_piece, rows, now, left):
    today = advanced(unload="M1")
    tomorrow = advanced(f"{first_piece} M1 repair - 4; {rows}", now, today.scenario, today.plan)
    operation = tomorrow.scenario.job("A").operations[0]
    # A row that is still open, with none after it, says that the work never left.
    never_left = first_piece == "M1 A 1 0;" and "A" not in rows
    assert operation.times.get("M2") == (None if never_left else left)
    assert tomorrow.scenario.machines[0].age == 4


def test_the_command_unloads_and_writes_the_lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shopworn.write_scenario(SHOP, "shop.json")
    shopworn.write_plan(PLAN, SHOP, "plan.csv")
    table(DOWN).to_csv("log.csv", index=False)
    line = "advance shop.json plan.csv log.csv --now 5 --unload M1 --out today --work-lists lists.xlsx"
    status, out, err = run_command(line)
    assert status == 0, err
    check_terminal(out, json.loads(run_command(f"{line} --json")[1])["answer"])
    assert "Next: shopworn validate today" in out
    assert [row[5] for row in openpyxl.load_workbook("lists.xlsx")["M2"].values] == ["Job", "B", "A", "A"]


def test_new_orders_and_a_job_that_ended_late_are_told():
    scenario = replace(SHOP, jobs=(SHOP.jobs[0], replace(SHOP.jobs[1], due=5, tardiness_cost=1), job("N", {"M1": 1})))
    said = keeps_to_answers(advanced("M1 A 1 0; M2 B 1 0 8", 9, scenario))
    assert said.startswith("Plan again to place 1 new order") and "1 job (late: B)" in said
