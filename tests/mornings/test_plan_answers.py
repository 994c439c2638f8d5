"""What `plan` says of its plan: who is late, what has changed, and whether a simple rule would do better."""

import json
from dataclasses import replace
from datetime import datetime

import pytest

import shopworn
from shopworn.commands.plan.changes import changes
from shopworn.commands.plan.next_step import command
from shopworn.commands.plan.tables import changes as change_table
from shopworn.commands.plan.wear_left import left_worn
from tests.answering import check_terminal, keeps_to_answers
from tests.commands import run_command
from tests.shops import job, machine, plan, shop

QUICK = {"effort": 0.01, "workers": 1, "replications": 2000, "check": False}
LINE = shop([machine()], [job(id, {"M1": 10}) for id in "ABCDE"])


def in_order(ids):
    return plan(*(("M1", 10 * place, id, 1) for place, id in enumerate(ids)))


@pytest.mark.parametrize(("order", "kept"), [("CBADE", "BDE"), ("DECAB", "C"), ("EBCDA", "BCD")])
def test_an_operation_that_keeps_its_machine_and_start_is_not_listed(order, kept):
    listed = changes(LINE, in_order("ABCDE"), in_order(order))
    assert {change.job: change.kind for change in listed} == dict.fromkeys(set("ABCDE") - set(kept), "order")


@pytest.mark.parametrize(
    ("start", "later", "rows"), [(None, 1e-4, 1), (datetime(2027, 3, 1), 0.2, 1), (datetime(2027, 3, 1), 1e-4, 0)]
)
def test_from_and_to_never_read_the_same(start, later, rows):
    scenario = replace(LINE, jobs=LINE.jobs[:1], start=start)
    old, new = (plan(("M1", 0, "A", 1), ("M1", time)) for time in (100.1, 100.1 + later))
    table = change_table(scenario, changes(scenario, old, new))
    assert len(table.rows) == rows and all(row[2] != row[3] for row in table.rows)


def test_the_late_job_is_named():
    jobs = [job("29", {"M1": 300}, due=120, tardiness_cost=1), job("30", {"M1": 5}, due=999, tardiness_cost=1)]
    result = shopworn.plan(shop([machine(scale=300.0)], jobs, wear_cost=1.0), **QUICK)
    assert "Even if nothing fails, job 29 ends 3 hours late." in result.answer


def test_free_wear_is_named_only_where_a_price_on_it_would_add_a_pm():
    # The best age is 100 * sqrt(16 / 100) = 40. A PM before the 5 of work saves 100 * (0.55^2 - 0.5^2 - 0.05^2) = 5.
    overdue = machine(age=50.0, pm_cost=16, pm_time=0, repair_time=0)
    scenario = shop([overdue, replace(overdue, id="M2", age=20.0)], [job("A", {"M1": 5}), job("B", {"M2": 5})])
    free, priced = (shopworn.plan(replace(scenario, wear_cost=cost), planner="robust", **QUICK) for cost in (0, "auto"))
    assert [[a.machine for a in each.plan if a.pm] for each in (free, priced)] == [[], ["M1"]]
    assert (free.record.left_worn, priced.record.left_worn, left_worn(scenario, priced.plan)) == (["M1"], [], [])
    assert "leaves M1 overdue for a PM" in " ".join(free.answer) and "wear_cost" not in " ".join(priced.answer)


def test_a_shop_that_fails_without_end_still_gets_its_stage_one_plan():
    result = shopworn.plan(shop([machine(scale=0.01)], [job("A", {"M1": 10})]), effort=0.01, workers=1)
    assert "not been tried under breakdowns" in keeps_to_answers(result, warns=True)


def test_the_better_command_reads_the_shop_as_this_one_did():
    reading = {"columns": {"job": ["Order no"]}, "defaults": {"crews": 2}, "ignore_columns": "Note", "retime": True}
    assert command("plan", "my shop.csv", plan=LINE, freeze=None, move_cost=20.0, **reading) == (
        "shopworn plan 'my shop.csv' --plan FILE --move-cost 20 --column 'job=Order no' --default crews=2 "
        "--ignore-column Note --retime"
    )


# M2 is a little quicker, and is down for as long as it works. Only the time is known to stage I.
FRAGILE = shop(
    [machine(shape=1, scale=500.0), machine("M2", shape=1, scale=5.0)],
    [job("A", {"M1": 11, "M2": 10}, due=0, tardiness_cost=1)],
)


def test_a_plan_that_loses_to_a_rule_says_so_and_its_better_command_does_not_lose(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shopworn.write_scenario(FRAGILE, "shop.json")
    result = shopworn.plan("shop.json", "plan.csv", effort=0.01, workers=1, replications=20_000)
    assert keeps_to_answers(result).startswith("Plan again with room for breakdowns")
    # Two failures on M2 against 0.022 on M1, each of 100 and 7 late, and a minute less of work.
    assert result.record.against_rule.excess.mean == pytest.approx(1.978 * 107 - 1, rel=0.06)
    assert result.record.better_command == "shopworn plan shop.json --planner robust --out plan.csv"
    assert f"Next: {result.record.better_command}" in str(result)
    line = f"{result.record.better_command.removeprefix('shopworn ')} --effort 0.01 --workers 1 --json"
    better = json.loads(run_command(line)[1])
    assert better["answer"][0].startswith("Run this plan") and better["better_command"] is None


def test_a_short_time_limit_is_left_to_the_search_and_the_answer_says_so():
    result = shopworn.plan(FRAGILE, time_limit=0.2, workers=1)
    assert "not been compared with a simple rule" in result.answer[0]


def test_the_command_on_a_bundled_case_answers_with_no_warning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, err = run_command("plan tiny --effort 0.02 --workers 1 --out plan.csv --work-lists lists.xlsx")
    assert status == 0 and "Warning" not in out and "Wrote plan.csv and lists.xlsx" in out, err
    check_terminal(out, ["Plan again with room for breakdowns"])
