"""The shop as it stands after some actuals, and how it runs on from there."""

import pytest

import shopworn
from tests.pairs.paper import SWITCH, actuals, job, machine, meets, op, plan, regular, run, shop, times, traced

RESTART = {"interrupted": "restart"}
ALONE = plan(("M", "A.1", 0))


def work_left(today):
    return today.scenario.job("A").operations[0].times["M"]


@meets("advance", "calendar")
def test_closed_hours_are_neither_work_nor_age():
    scenario = shop([machine()], [job("A", op("M", 70))], calendar="days")
    today = shopworn.advance(scenario, ALONE, actuals(("M", "A.1", 0, None)), now=110)
    assert (work_left(today), today.scenario.machines[0].age) == (20, 50)
    assert run(today.scenario, today.plan)["A.1"] == (110, 130)


@meets("advance", "fitters")
def test_a_repair_under_way_ends_by_the_fitters_hours():
    # It failed at 15 of 30, and the fitters come at 60.
    scenario = shop([machine()], [job("A", op("M", 30))], maintenance_calendar="nights")
    today = shopworn.advance(scenario, ALONE, actuals(("M", "A.1", 0, None), ("M", "repair", 15, None)), now=50)
    assert run(today.scenario, today.plan)["A.1"] == (70, 85)


@meets("advance", "crews")
@pytest.mark.parametrize("policy", ["plan", "dispatch"])
def test_a_repair_under_way_holds_the_crew_against_a_new_failure(policy):
    # M's repair ends at 25. N fails 2 after now.
    jobs = [job("A", op("M", 30)), job("B", op("N", 30))]
    scenario = shop([machine(), machine("N", fails_after=2)], jobs, crews=1)
    log = actuals(("M", "A.1", 0, None), ("M", "repair", 15, None), ("N", "B.1", 0, None))
    today = shopworn.advance(scenario, plan(("M", "A.1", 0), ("N", "B.1", 0)), log, now=20)
    ran = run(today.scenario, today.plan if policy == "plan" else None, policy)
    assert (ran.failures("N"), ran.repairs("N"), ran.cost) == ([22], [(25, 35)], 1000)


@meets("advance", "changeovers")
def test_a_changeover_under_way_is_finished_and_not_paid_again():
    jobs = [job("A", op("M", 10), family="red"), job("B", op("M", 10), family="blue")]
    scenario = shop([machine(family="red")], jobs, changeovers=SWITCH)
    today = shopworn.advance(scenario, plan(("M", "A.1", 0), ("M", "B.1", 20)), actuals(("M", "A.1", 0, 10)), now=14)
    ran = run(today.scenario, today.plan)
    assert (ran["B.1"], ran.ages("start"), ran.cost) == ((20, 30), [10], 0)


@meets("advance", "assemblies", "transfers")
def test_a_finished_part_is_still_on_its_way():
    jobs = [job("part", op("M", 10, transfer=25)), job("whole", op("N", 10), after=("part",))]
    given = plan(("M", "part.1", 0), ("N", "whole.1", 35))
    today = shopworn.advance(shop([machine(), machine("N")], jobs), given, actuals(("M", "part.1", 0, 14)), now=20)
    assert run(today.scenario, today.plan)["whole.1"] == (39, 49)


@meets("advance", "restarts")
def test_a_failure_after_one_morning_loses_the_work_from_before_it():
    # The first morning leaves 40 of 60. The repair ends at 40, so by the second only 10 are done.
    scenario = shop([machine()], [job("A", op("M", 60))], RESTART)
    first = shopworn.advance(scenario, ALONE, actuals(("M", "A.1", 0, None)), now=20)
    log = actuals(("M", "A.1", 0, None), ("M", "repair", 30, 40))
    assert work_left(first) == 40
    assert work_left(shopworn.advance(first.scenario, first.plan, log, now=50)) == 50
    assert work_left(shopworn.advance(scenario, ALONE, log, now=50)) == 50


@meets("advance", "idle", "restoring")
@pytest.mark.parametrize(("idle", "now", "after_pm"), [("held", 10 + 15, 10 + 30 / 2), ("paused", 5, 5 + 10 / 2)])
def test_kijimas_first_type_remembers_the_last_pm_over_a_morning(idle, now, after_pm):
    # The PM at 20 left half of 20, or of 10. By the next, at 55, the machine gains 30, or its 10 of work.
    scenario = shop([machine()], [job("A", *[op("M", 10)] * 3)], {"idle": idle, "pm_restores": 0.5, "kijima": 1})
    given = plan(("M", "A.1", 0), ("M", "PM", 20), ("M", "A.2", 45), ("M", "PM", 55), ("M", "A.3", 60))
    today = shopworn.advance(scenario, given, actuals(("M", "A.1", 0, 10), ("M", "PM", 20, 25)), now=40)
    assert today.scenario.machines[0].age == now
    assert run(today.scenario, today.plan).ages("pm_end") == [after_pm]


@meets("advance", "durations")
def test_only_the_work_that_is_left_is_random():
    scenario = shop([machine()], [job("A", op("M", 30))], durations=times(processing=2))
    today = shopworn.advance(scenario, ALONE, actuals(("M", "A.1", 0, None)), now=20)
    assert run(today.scenario, today.plan)["A.1"] == (20, 40)


@meets("advance", "dispatch")
def test_work_in_hand_goes_on_before_shorter_work_and_an_overdue_pm():
    scenario = shop([machine()], [job("A", op("M", 30)), job("B", op("M", 1))])
    today = shopworn.advance(scenario, plan(("M", "A.1", 0), ("M", "B.1", 30)), actuals(("M", "A.1", 0, None)), now=20)
    ran = run(today.scenario, policy="dispatch:rule=spt:pm=age:interval=15")
    assert (ran["A.1"], ran.pms(), ran["B.1"]) == ((20, 30), [(30, 35)], (35, 36))


@meets("advance", "rolling")
def test_a_job_that_is_not_yet_known_is_planned_when_it_comes():
    scenario = shop([machine()], [job("A", op("M", 30)), job("B", op("M", 10), known=25, due=0, tardiness_cost=1)])
    today = shopworn.advance(scenario, plan(("M", "A.1", 0), ("M", "B.1", 90)), actuals(("M", "A.1", 0, None)), now=20)
    ran = traced(today.scenario, policy="run-to-failure")
    assert (ran["A.1"], ran["B.1"]) == ((20, 30), (30, 40))


@meets("advance", "long run")
def test_random_orders_cannot_be_advanced():
    scenario = shop([machine()], [job("A", op("M", 30))], demand=regular(500, A=100))
    with pytest.raises(shopworn.InputError, match="demand"):
        shopworn.advance(scenario, ALONE, actuals(("M", "A.1", 0, None)), now=20)
