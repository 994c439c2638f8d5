"""A machine's hours and its fitters', in a kept plan. Days are 0 to 40 of each 100, and nights 60 to 90."""

import pytest

from tests.pairs.paper import SWITCH, job, machine, meets, op, plan, run, shop, times

ALONE = plan(("M", "A.1", 0))


@meets("calendar", "fitters")
def test_a_failure_by_day_is_repaired_by_night():
    # 15 of 30 are done, and the rest the next day. Of 40 + 15 open, the 25 after the failure are down.
    machines = [machine(fails_after=15, calendar="days", maintenance_calendar="nights")]
    ran = run(shop(machines, [job("A", op("M", 30))]), ALONE)
    assert (ran.repairs(), ran["A.1"]) == ([(60, 70)], (0, 115))
    assert ran.metrics.availability == pytest.approx(30 / 55)


@meets("calendar", "fitters")
@pytest.mark.parametrize(
    ("own", "shops", "repair"),
    [
        ({"maintenance_calendar": "nights"}, {"maintenance_calendar": "evenings"}, (60, 70)),
        ({"maintenance_calendar": "always"}, {"maintenance_calendar": "evenings"}, (35, 45)),
        ({"calendar": "days"}, {"maintenance_calendar": "evenings"}, (45, 55)),
        ({"calendar": "days"}, {"calendar": "nights"}, (35, 105)),
        ({}, {"calendar": "days"}, (35, 105)),
    ],
)
def test_fitters_go_by_the_machines_calendar_then_the_shops_then_the_working_hours(own, shops, repair):
    ran = run(shop([machine(fails_after=35, **own)], [job("A", op("M", 38))], **shops), ALONE)
    assert ran.repairs() == [repair]


@meets("calendar", "fitters")
def test_a_pm_by_night_costs_no_open_time():
    scenario = shop([machine()], [job("A", op("M", 40), op("M", 10))], calendar="days", maintenance_calendar="nights")
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "PM", 60), ("M", "A.2", 100)))
    assert (ran.pms(), ran["A.2"], ran.metrics.availability) == ([(60, 65)], (100, 110), 1)


@meets("calendar", "crews")
def test_a_repair_keeps_its_crew_overnight():
    # M's repair runs 5 today and 5 tomorrow. N waits for it through 2 + 5 of the fitters' time.
    machines, jobs = [machine("M", 35), machine("N", 38)], [job("A", op("M", 40)), job("B", op("N", 40))]
    ran = run(shop(machines, jobs, calendar="days", crews=1), plan(("M", "A.1", 0), ("N", "B.1", 0)))
    assert (ran.repairs("M"), ran.repairs("N"), ran["B.1"]) == ([(35, 105)], [(105, 115)], (0, 117))
    assert ran.metrics.crew_wait == pytest.approx(7)


@meets("calendar", "changeovers")
def test_a_changeover_starts_the_day_before_if_it_must():
    # B is to start 3 into the day, so 7 of the 10 are done before closing.
    jobs = [job("A", op("M", 20), family="red"), job("B", op("M", 10), family="blue")]
    scenario = shop([machine(family="red")], jobs, calendar="days", changeovers=SWITCH)
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "B.1", 103)))
    assert (ran.changeovers(), ran["B.1"], ran.cost) == ([(33, 103)], (103, 113), 7)


@meets("calendar", "transfers", "assemblies")
def test_a_part_travels_through_the_night_to_its_assembly():
    # The failure puts the part's end at 40, and it arrives at 110 by the wall clock: not at 230, by open time.
    jobs = [job("part", op("M", 30, transfer=70)), job("whole", op("N", 10), after=("part",))]
    scenario = shop([machine("M", 15), machine("N")], jobs, calendar="days")
    ran = run(scenario, plan(("M", "part.1", 0), ("N", "whole.1", 100)))
    assert (ran["part.1"], ran["whole.1"]) == ((0, 40), (110, 120))


@meets("calendar", "restarts")
@pytest.mark.parametrize(("fails_after", "end"), [(None, 110), (25, 205)])
def test_closing_time_suspends_work_and_only_a_failure_restarts_it(fails_after, end):
    # 20 are done today. A failure at 105 is repaired by 115, and all 30 then take until 5 into the third day.
    scenario = shop([machine("M", fails_after)], [job("A", op("M", 30))], {"interrupted": "restart"}, calendar="days")
    assert run(scenario, plan(("M", "A.1", 20)))["A.1"] == (20, end)


@meets("calendar", "idle")
@pytest.mark.parametrize(("idle", "failures"), [("held", [110]), ("baseline", [110]), ("paused", [])])
def test_an_idle_machine_ages_only_while_it_is_open(idle, failures):
    # It has aged 40 by closing time, and 50 at 110. Its work alone is 20.
    scenario = shop([machine(fails_after=50)], [job("A", op("M", 10), op("M", 10))], {"idle": idle}, calendar="days")
    assert run(scenario, plan(("M", "A.1", 0), ("M", "A.2", 125))).failures() == failures


@meets("calendar", "restoring")
def test_a_partial_pm_halves_the_age_of_open_hours():
    scenario = shop([machine(pm_restores=0.5)], [job("A", op("M", 50), op("M", 10))], calendar="days")
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "PM", 110), ("M", "A.2", 115)))
    assert ran.ages("end") == [50, 25 + 10]


@meets("calendar", "durations")
def test_unbroken_work_starts_by_its_nominal_time_and_overruns_into_the_next_day():
    scenario = shop([machine()], [job("A", op("M", 15, unbroken=True))], calendar="days", durations=times(processing=2))
    assert run(scenario, plan(("M", "A.1", 20)))["A.1"] == (20, 110)


@meets("fitters", "crews")
def test_those_who_waited_for_the_fitters_get_the_crew_in_the_order_of_their_failures():
    machines, jobs = [machine("M", 15), machine("N", 12)], [job("A", op("M", 20)), job("B", op("N", 20))]
    ran = run(shop(machines, jobs, maintenance_calendar="nights", crews=1), plan(("M", "A.1", 0), ("N", "B.1", 0)))
    assert (ran.repairs("N"), ran.repairs("M")) == ([(60, 70)], [(70, 80)])
    assert ran.metrics.crew_wait == pytest.approx(10)


@meets("fitters", "changeovers")
def test_a_changeover_waits_for_a_pm_that_missed_its_night_and_needs_no_fitter():
    # A has 40 left when its repair ends at 70. The PM waits for the next night, and ends as the fitters leave.
    jobs = [job("A", op("M", 55), family="red"), job("B", op("M", 10), family="blue")]
    machines = [machine(fails_after=15, family="red", pm_time=30)]
    scenario = shop(machines, jobs, maintenance_calendar="nights", changeovers=SWITCH)
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "PM", 60), ("M", "B.1", 100)))
    assert (ran.pms(), ran.changeovers(), ran["B.1"]) == ([(160, 190)], [(190, 200)], (200, 210))


@meets("fitters", "restarts", "restoring")
def test_a_machine_does_not_age_while_it_waits_for_the_fitters_to_restart():
    # The repair takes half of the age of 16, and all 30 are then done again.
    wear = {"interrupted": "restart", "repair_restores": 0.5}
    ran = run(shop([machine(fails_after=16)], [job("A", op("M", 30))], wear, maintenance_calendar="nights"), ALONE)
    assert (ran["A.1"], ran.ages("end")) == ((0, 100), [8 + 30])


@meets("fitters", "idle")
@pytest.mark.parametrize(("idle", "repairs", "pm"), [("held", [(60, 70)], (70, 75)), ("paused", [], (60, 65))])
def test_a_machine_can_fail_while_its_pm_waits_for_the_fitters(idle, repairs, pm):
    jobs = [job("A", op("M", 10), op("M", 10))]
    scenario = shop([machine(fails_after=30)], jobs, {"idle": idle}, maintenance_calendar="nights")
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "PM", 60), ("M", "A.2", 65)))
    assert (ran.repairs(), ran.pms()) == (repairs, [pm])


@meets("fitters", "durations")
def test_a_long_repair_takes_two_nights():
    # Of 40, the first night does 30.
    scenario = shop(
        [machine("M", 15)], [job("A", op("M", 20))], maintenance_calendar="nights", durations=times(repair=4)
    )
    ran = run(scenario, ALONE)
    assert (ran.repairs(), ran["A.1"]) == ([(60, 170)], (0, 175))
