"""`advance` on cases that are solved on paper."""

import json
from dataclasses import replace
from datetime import datetime

import pandas as pd
import pytest

import shopworn
from scenarios.errors import InputError
from scenarios.shop import Calendar, Changeover, Demand, Operation, Order, Wear
from tests.commands import run_command
from tests.shops import job, machine, plan, shop

COLUMNS = ["machine", "job", "operation", "start", "end", "left"]
EXAMPLE = shop([machine(repair_time=10.0)], [job("J", {"M1": 60}, {"M1": 60})], wear=Wear(idle="paused"))
EXAMPLE_PLAN = plan(("M1", 0, "J", 1), ("M1", 60, "J", 2))

BOTH = {"M1": 10, "M2": 20}
SHOP = shop(
    [machine(), machine("M2")],
    [job("A", BOTH, BOTH, BOTH, due=30, tardiness_cost=2), job("B", BOTH, {"M1": 10})],
    balance_cost=1.0,
)
PLAN = plan(
    ("M1", 0, "A", 1), ("M1", 10), ("M1", 15, "A", 2), ("M1", 25, "B", 2), ("M2", 0, "B", 1), ("M2", 25, "A", 3)
)


def table(text):
    """Rows apart by semicolons, and cells by spaces. A dash is a blank, and so are the cells that a row lacks."""
    rows = [row.split() for row in text.split(";") if row.strip()]
    return pd.DataFrame([[*row, *[""] * (6 - len(row))] for row in rows], columns=COLUMNS).replace("-", "")


def advanced(text, now, scenario=SHOP, given=PLAN):
    return shopworn.advance(scenario, given, table(text), now)


def queue(result, id):
    label = result.scenario.operation_label
    return [("PM" if a.pm else f"{a.job}.{label(a.job, a.operation)}", a.start) for a in result.plan.on(id)]


def kinds(result):
    return [departure["kind"] for departure in result.data["departures"]]


def test_the_age_and_the_work_left_give_the_known_failures_and_end(run):
    # From age 40 to 120 the hazard is 1.2^2 - 0.4^2 = 1.28, and the job ends at 50 + 80 + 1.28 * 10.
    result = advanced("M1 J 1 0; M1 repair - 20 30", 50, EXAMPLE, EXAMPLE_PLAN)
    assert result.scenario.machines[0].age == 40
    assert queue(result, "M1") == [("J.1", 50), ("J.2", 70)]
    assert result.data["planned"]["failures"] == pytest.approx(1.28)
    metrics = run(result.scenario, result.plan)
    assert metrics["failures"].mean() == pytest.approx(1.28, abs=0.06)
    assert metrics["makespan"].mean() == pytest.approx(142.8, abs=0.6)


def test_work_in_hand_stays_on_the_machine_that_took_it():
    result = advanced("M1 B 1 0 10; M2 A 1 2", 12)
    assert queue(result, "M2") == [("A.1", 12), ("A.3", 32)]
    assert queue(result, "M1") == [("PM", 12), ("A.2", 22), ("B.2", 32)]
    assert dict(result.scenario.job("A").operations[0].times) == {"M2": 10}
    assert kinds(result) == ["machine", "machine"]
    # All of the work counts in the balance: 30 on M1 and 40 on M2.
    assert result.data["planned"]["balance_cost"] == pytest.approx(50**0.5)


def test_a_pm_is_skipped_only_once_later_work_has_begun():
    assert queue(advanced("M1 A 1 0 10", 18), "M1")[:2] == [("PM", 18), ("A.2", 23)]
    skipped = advanced("M1 A 1 0 10; M1 A 2 10", 18)
    assert (queue(skipped, "M1"), kinds(skipped)) == ([("A.2", 18), ("B.2", 38)], ["skipped_pm"])
    assert skipped.scenario.machines[0].age == 18


def test_an_unplanned_pm_resets_the_age_and_leaves_the_planned_one():
    result = advanced("M1 PM - 0 2; M1 A 1 2", 5, replace(SHOP, machines=(machine(age=50.0), machine("M2"))))
    assert (result.scenario.machines[0].age, kinds(result)) == (3, ["extra_pm"])
    assert [name for name, _ in queue(result, "M1")] == ["A.1", "PM", "A.2", "B.2"]


def test_work_that_was_passed_over_keeps_its_turn():
    result = advanced("M2 B 1 0 20; M1 B 2 20", 22)
    assert [name for name, _ in queue(result, "M1")] == ["B.2", "A.1", "PM", "A.2"]
    assert kinds(result) == ["order", "order"]


@pytest.mark.parametrize(
    ("rows", "ready", "left"),
    [
        ("M1 A 1 0; M1 repair - 4", 11, 6),
        ("M1 A 1 0; M1 Breakdown - 4 - 30", 38, 6),
        ("M1 A 1 0; M1 repair - 4 25", 25, 6),
        ("M1 A 1 0 - 9; M1 repair - 0.5", 8, 9),
        ("M1 A 1 0 3; M1 repair - 3 5; M1 A 1 5", 8, 4),
        ("M1 A 1 0; M1 A 1 0 10", 8, 2),
        ("M1 PM - 6", 11, 10),
    ],
)
def test_what_is_going_on_ends_as_stated_or_else_as_it_should(rows, ready, left):
    scenario = advanced(rows, 8).scenario
    assert (scenario.machines[0].ready, scenario.jobs[0].operations[0].times["M1"]) == (ready, left)


def test_what_overruns_ends_now_with_a_warning():
    result = advanced("M1 A 1 0", 14)
    assert queue(result, "M1")[:2] == [("A.1", 14), ("PM", 14)]
    assert "operation 1 of A" in result.data["warnings"][0]


def test_work_that_was_put_aside_need_not_come_first():
    result = advanced("M1 A 1 0 4 6; M1 PM - 4 9", 9)
    operation = result.scenario.jobs[0].operations[0]
    assert (dict(operation.times), operation.in_hand) == ({"M1": 6}, False)


def test_repairs_wait_for_the_one_crew():
    result = advanced("M2 repair - 1; M1 repair - 2", 3, replace(SHOP, crews=1))
    assert [(m.ready, m.state.holds_crew) for m in result.scenario.machines] == [(15, True), (8, False)]


def test_a_repair_that_is_going_on_keeps_the_crew_from_a_pm():
    scenario = replace(SHOP, crews=1, wear=Wear(alpha=0.0))
    result = advanced("M1 A 1 0 10; M2 repair - 9", 10, scenario)
    assert [e.time for e in shopworn.simulate(result.scenario, result.plan).log if e.event == "pm_start"] == [16]


def test_a_finished_job_is_sunk_and_its_transfer_still_counts():
    part = job("P", Operation({"M1": 10}, transfer=30), due=5, tardiness_cost=3)
    scenario = shop([machine()], [part, job("W", {"M1": 5}, after=("P",), release=1)])
    result = advanced("M1 P 1 0 12", 20, scenario, plan(("M1", 0, "P", 1), ("M1", 40, "W", 1)))
    assert (queue(result, "M1"), result.data["sunk"]["tardiness_cost"]) == ([("W.1", 42)], 21)
    assert result.scenario.job("W").release == 1


@pytest.mark.parametrize(
    ("rows", "now", "family", "start", "to_pay"),
    [
        ("", 10, "red", 18, 5),
        ("", 14, "blue", 18, 0),  # under way, as planned
        ("", 30, "red", 38, 5),  # the work is overdue, so the plan was not followed
        ("; M1 setup - 25", 30, "blue", 33, 0),
    ],
)
def test_a_changeover_is_paid_once(rows, now, family, start, to_pay):
    jobs = [job("R", {"M1": 10}, family="red"), job("B", {"M1": 10}, family="blue")]
    scenario = shop([machine()], jobs, changeovers=(Changeover("red", "blue", 8, 5),))
    result = advanced("M1 R 1 0 10" + rows, now, scenario, plan(("M1", 0, "R", 1), ("M1", 18, "B", 1)))
    assert (result.scenario.machines[0].family, queue(result, "M1")) == (family, [("B.1", start)])
    assert (result.data["planned"]["changeover_cost"], result.data["sunk"]["changeover_cost"]) == (to_pay, 5 - to_pay)


def test_overtime_ages_a_machine():
    scenario = replace(EXAMPLE, calendar="day", calendars={"day": Calendar(period=100, windows=((0, 50),))})
    result = advanced("M1 J 1 0 60", 70, scenario, plan(("M1", 0, "J", 1), ("M1", 110, "J", 2)))
    assert result.scenario.machines[0].age == 60
    assert "calendar is closed" in result.data["warnings"][0]


@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_orders_come_and_go(suffix, tmp_path):
    shopworn.write_plan(PLAN, SHOP, path := tmp_path / f"plan.{suffix}")
    jobs = (replace(SHOP.jobs[0], known=0.0), job("N", BOTH, known=8), job("L", BOTH, known=99))
    result = advanced("M1 A 1 0 10; M2 B 1 0 7", 12, replace(SHOP, jobs=jobs), path)
    assert (result.data["new_orders"], result.data["dropped_orders"]) == (["N", "L"], ["B"])
    assert queue(result, "M1") == [("PM", 12), ("A.2", 17), ("N.1", 27), ("L.1", 99)]
    assert [job.known for job in result.scenario.jobs] == [0, 0, 99]
    assert result.scenario.machines[1].age == 12


def test_a_new_part_goes_before_what_waits_for_it():
    jobs = (SHOP.jobs[0], replace(SHOP.jobs[1], after=("N",)), job("N", {"M2": 4}))
    assert queue(advanced("", 0, replace(SHOP, jobs=jobs)), "M2") == [("N.1", 0), ("B.1", 4), ("A.3", 25)]


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(
    ("names", "used"),
    [
        (None, "1 2 3"),
        (None, "0 1 2"),
        (None, "10 20 30"),
        ("5 7 30", "5 7 30"),
        ("saw mill wash", "1 2 3"),
        (None, "- - -"),
    ],
)
def test_operations_keep_their_numbers_from_day_to_day(names, used, whole):
    route = [Operation(BOTH, name=name) for name in (names.split() if names else [None] * 3)]
    scenario, (one, two, three) = replace(SHOP, jobs=(job("A", *route), SHOP.jobs[1])), used.split()
    first = advanced(f"M1 A {one} 0 10; M1 PM - 10 15; M1 A {two} 15", 20, scenario)
    rows = f"M1 A {one} 0 10; M1 PM - 10 15;" * whole + f"M1 A {two} 15 26; M2 A {three} 26"
    second = advanced(rows, 30, first.scenario, first.plan)
    assert [dict(operation.times) for operation in second.scenario.job("A").operations] == [{"M2": 16}]
    assert second.scenario.machines[0].age == 15


def test_new_rows_and_a_trace_may_count_as_the_advanced_plan_does():
    first = advanced("M1 A 1 0 10; M1 PM - 10 15; M1 A 2 15", 20, replace(SHOP, wear=Wear(alpha=0.0)))
    run = shopworn.simulate(first.scenario, first.plan)
    for actuals in (table("M1 A 1 15 25; M2 B 1 20"), run):
        result = shopworn.advance(first.scenario, first.plan, actuals, 30)
        assert queue(result, "M2") == [("B.1", 30), ("A.3", 40)]
    with pytest.raises(InputError, match="no operation '1' left to do"):
        advanced("M1 A 1 0 10; M1 A 2 15 25; M1 A 1 25", 30, first.scenario, first.plan)


def test_the_first_shop_takes_a_later_plan_and_the_other_way_round():
    first = advanced(rows := "M1 A 1 0 10; M1 PM - 10 15; M2 B 1 0 20", 21)
    rows += "; M1 A 2 21"
    for scenario, given in ((first.scenario, first.plan), (SHOP, first.plan), (first.scenario, PLAN)):
        result = advanced(rows, 25, scenario, given)
        assert (queue(result, "M1"), queue(result, "M2")) == ([("A.2", 25), ("B.2", 31)], [("A.3", 31)])


def test_work_in_hand_goes_on_if_nothing_is_reported():
    first = advanced("M1 A 1 0; M1 repair - 4", 8)
    second = advanced("", 13, first.scenario, first.plan)
    assert (queue(second, "M1")[:2], second.scenario.machines[0].age) == ([("A.1", 13), ("PM", 17)], 6)


def test_a_pm_that_is_reported_a_day_late_counts_once():
    scenario = replace(SHOP, wear=Wear(pm_restores=0.5))
    first = advanced("M1 A 1 0 10", 15, scenario)
    second = advanced("M1 A 1 0 10; M1 PM - 10 15", 15, first.scenario, first.plan)
    third = advanced("M1 A 1 0 10; M1 PM - 10 15", 15, second.scenario, second.plan)
    assert [each.scenario.machines[0].age for each in (first, second, third)] == [15, 7.5, 7.5]
    assert [bool(each.data["warnings"]) for each in (first, second, third)] == [False, True, False]


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ("M1 A 1 5 3", "before it starts"),
        ("M9 A 1 0 3", "no machine 'M9'"),
        ("M1 C 1 0 3", "no job 'C'"),
        ("M1 A 4 0 3", "A has no operation '4'"),
        ("M1 B 1 0 3; M2 B 2 3", "M2 cannot do operation 2 of B"),
        ("M1 A 1 0 10; M1 B 1 9", "during operation 1 of A"),
        ("M1 A 1 0; M1 PM - 9", "which has no end"),
        ("M1 PM - 0 5; M1 repair - 3 6", "during a PM"),
        ("M1 A 2 0 3", "operation 1 of A has no row"),
        ("M1 A 1 0; M2 A 2 5", "has not ended"),
        ("M1 A 1 0 10; M2 A 2 5", "before operation 1 of A"),
        ("M1 A 1 0 10; M2 A 1 10 20", "on M2 here, and on M1"),
        ("M1 A 1 0 10; M1 A 1 10 20", "was already done"),
        ("M1 A 1 0 - -2", "too small"),
        ("M1 A 1 60", "after now"),
        ("M1 A 1 0 10; M2 B 1 60", "it starts at 60 min, which is after now"),
        ("M1 A 1 0 1; M1 A 2 1 2; M1 A 3 2 3; M1 B 1 3 4; M1 B 2 4 5", "every job"),
    ],
)
def test_impossible_actuals_are_refused(rows, told):
    with pytest.raises(InputError, match=told):
        advanced(rows, 50)


def test_a_time_or_a_shop_that_cannot_be_advanced_is_refused():
    first = advanced("M1 A 1 0", 5)
    with pytest.raises(InputError, match="already been advanced to 5"):
        advanced("", 4, first.scenario, first.plan)
    with pytest.raises(InputError, match="was in hand at 5"):
        advanced("M1 B 1 12", 14, first.scenario, first.plan)
    with pytest.raises(InputError, match="when its time 0 is"):
        advanced("", "2027-03-01 08:00")
    with pytest.raises(InputError, match="Take out `demand`"):
        advanced("", 4, replace(SHOP, demand=Demand(100, (Order("A", 50),))))


def test_the_command_reads_dates_and_writes_a_pair_that_others_take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shopworn.write_scenario(replace(EXAMPLE, start=datetime(2027, 3, 1, 6), time_zone="Europe/Berlin"), "shop.json")
    shopworn.write_plan(EXAMPLE_PLAN, EXAMPLE, "plan.csv")
    rows = ["Work center;Ticket;Op;Planned start;Actual start;Actual finish", "M1;J;10;x;01/03/2027 06:00;"]
    (tmp_path / "log.csv").write_text("\n".join([*rows, "m1;Repair;;;01/03/2027 06:20;01/03/2027 06:30"]))
    line = "advance shop.json plan.csv log.csv --now 2027-03-01T06:50 --column job=Ticket --out today"
    status, out, err = run_command(line)
    assert (status, "J.10" in out) == (0, True), err
    found = json.loads(run_command(f"{line} --json")[1])
    assert (found["now"], found["machines"]["M1"]["age"], found["machines"]["M1"]["left"]) == (50, 40, 20)
    scenario = shopworn.read_scenario("today/scenario.json")
    assert [activity.start for activity in shopworn.read_plan("today/plan.json", scenario)] == [50, 70]
    assert run_command("advance shop.json plan.csv log.csv")[0] == 2
