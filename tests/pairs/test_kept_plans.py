"""Crews, changeovers, links between operations and rules of wear, in a kept plan on machines that never close."""

import math

import pytest

from tests.pairs.paper import SWITCH, job, machine, meets, op, plan, run, shop, times

RESTART = {"interrupted": "restart"}
SIDE_BY_SIDE = plan(("M", "A.1", 0), ("N", "B.1", 0))


@meets("crews", "changeovers")
def test_a_changeover_needs_no_crew():
    jobs = [job("A", op("M", 20), family="red"), job("B", op("N", 10), family="red")]
    scenario = shop([machine("M", 5, family="red"), machine("N")], jobs, crews=1, changeovers=SWITCH)
    ran = run(scenario, plan(("M", "A.1", 0), ("N", "B.1", 17)))
    assert (ran.repairs("M"), ran.changeovers("N"), ran.metrics.crew_wait) == ([(5, 15)], [(7, 17)], 0)


@meets("crews", "restarts", "durations")
def test_work_restarts_after_the_crew_has_done_two_long_repairs():
    # Repairs take 20. N's follows M's at 25, and B's 20 begin anew at 45.
    machines, jobs = [machine("M", 5), machine("N", 8)], [job("A", op("M", 20)), job("B", op("N", 20))]
    ran = run(shop(machines, jobs, RESTART, crews=1, durations=times(repair=2)), SIDE_BY_SIDE)
    assert (ran.repairs("N"), ran["A.1"], ran["B.1"]) == ([(25, 45)], (0, 45), (0, 65))
    assert ran.metrics.crew_wait == pytest.approx(17)


def queued_for_a_pm(waiting, **wear):
    """M's PM has the one crew from 5 to 55, and N's PM wants it from 10."""
    jobs = [job("A", op("M", 5), op("M", 5)), job("B", op("N", 10), op("N", 5))]
    rows = [("M", "A.1", 0), ("M", "PM", 5), ("M", "A.2", 55), ("N", "B.1", 0), ("N", "PM", 10), ("N", "B.2", 15)]
    return run(shop([machine(pm_time=50), waiting], jobs, wear, crews=1), plan(*rows))


@meets("crews", "idle")
@pytest.mark.parametrize(("idle", "repairs", "pm"), [("held", [(55, 65)], (65, 70)), ("paused", [], (55, 60))])
def test_a_machine_can_fail_while_its_pm_waits_for_a_crew(idle, repairs, pm):
    ran = queued_for_a_pm(machine("N", fails_after=20), idle=idle)
    assert (ran.repairs("N"), ran.pms("N")) == (repairs, [pm])


@meets("crews", "idle", "restoring")
@pytest.mark.parametrize(("idle", "age"), [("held", 55), ("paused", 10)])
def test_a_partial_pm_takes_its_share_of_the_age_at_which_the_crew_comes(idle, age):
    assert queued_for_a_pm(machine("N"), idle=idle, pm_restores=0.8).ages("pm_end", "N") == [age / 5]


@meets("changeovers", "assemblies", "transfers")
@pytest.mark.parametrize(("needs_job", "changeover", "start"), [(False, (25, 35), 45), (True, (45, 55), 55)])
def test_a_changeover_waits_for_a_late_part_only_if_it_needs_the_job(needs_job, changeover, start):
    # The part is to end at 20 and arrive at 25. A repair of 20 makes that 45.
    jobs = [job("part", op("M", 20, transfer=5), family="red"), job("whole", op("N", 10), after=("part",))]
    machines = [machine("M", 15, family="red", repair_time=20), machine("N")]
    scenario = shop(machines, jobs, changeovers=SWITCH, changeover_needs_job=needs_job)
    ran = run(scenario, plan(("M", "part.1", 0), ("N", "whole.1", 35)))
    assert (ran.changeovers("N"), ran["whole.1"]) == ([changeover], (start, start + 10))


@meets("changeovers", "restarts", "durations")
def test_a_restart_repeats_the_drawn_work_and_not_the_changeover():
    # The changeover takes its nominal 10. The work of 40 fails 15 in, and begins again at 35.
    scenario = shop(
        [machine("M", 15)], [job("A", op("M", 20))], RESTART, changeovers=SWITCH, durations=times(processing=2)
    )
    ran = run(scenario, plan(("M", "A.1", 10)))
    assert (ran.changeovers(), ran["A.1"], ran.cost) == ([(0, 10)], (10, 75), 1007)


@meets("changeovers", "idle")
@meets("assemblies", "transfers", "idle")
@pytest.mark.parametrize(("idle", "age"), [("held", 10), ("paused", 0)])
def test_a_changeover_switches_a_machine_on_and_it_idles_until_the_part_comes(idle, age):
    # N is off until 15, does not age until 25, and then waits 10 for the part.
    jobs = [job("part", op("M", 20, transfer=5), family="red"), job("whole", op("N", 10), after=("part",))]
    scenario = shop([machine("M", 15, family="red"), machine("N")], jobs, {"idle": idle}, changeovers=SWITCH)
    ran = run(scenario, plan(("M", "part.1", 0), ("N", "whole.1", 25)))
    assert (ran["whole.1"], ran.ages("start", "N")) == ((35, 45), [age])


@meets("changeovers", "restoring")
def test_a_partial_pm_keeps_the_family_and_a_changeover_keeps_the_age():
    jobs = [job("A", op("M", 20), op("M", 20), family="red"), job("B", op("M", 10), family="blue")]
    scenario = shop([machine(family="red", pm_restores=0.5)], jobs, changeovers=SWITCH)
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "PM", 20), ("M", "A.2", 25), ("M", "PM", 45), ("M", "B.1", 60)))
    assert (ran.changeovers(), ran.ages("end")) == ([(50, 60)], [20, 10 + 20, 15 + 10])


@meets("assemblies", "transfers", "restarts", "durations")
def test_an_assembly_waits_for_the_part_that_arrives_last():
    # Work takes double, transfers do not. `near` fails at 15, restarts at 25 and arrives at 45 + 2; `far` at 10 + 30.
    jobs = [job("near", op("M", 10, transfer=2)), job("far", op("N", 5, transfer=30))]
    jobs.append(job("whole", op("N", 5, transfer=99), after=("near", "far"), due=50, tardiness_cost=3))
    scenario = shop([machine("M", 15), machine("N")], jobs, RESTART, durations=times(processing=2))
    ran = run(scenario, plan(("M", "near.1", 0), ("N", "far.1", 0), ("N", "whole.1", 35)))
    assert (ran["whole.1"], ran.cost) == ((47, 57), 1000 + 3 * 7)


@meets("restarts", "idle")
def test_a_failure_while_idle_restarts_nothing():
    scenario = shop([machine(fails_after=15)], [job("A", op("M", 10), op("M", 10))], RESTART)
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "A.2", 20)))
    assert (ran["A.1"], ran.repairs(), ran["A.2"]) == ((0, 10), [(15, 25)], (25, 35))


@meets("idle", "restoring")
@pytest.mark.parametrize(("idle", "failure"), [("held", 20), ("baseline", 25)])
def test_a_partial_pm_keeps_the_conditions_that_an_idle_machine_holds(idle, failure):
    # Under conditions that double the hazard, 10 of work use up 20 of the 30. From 15 the rest takes 5, or else 10.
    jobs = [job("A", op("M", 10), op("M", 1), beta=(math.log(2),), conditions=(1,))]
    scenario = shop([machine(fails_after=30, pm_restores=0.5)], jobs, {"idle": idle})
    ran = run(scenario, plan(("M", "A.1", 0), ("M", "PM", 10), ("M", "A.2", 50)))
    assert (ran.failures(), ran.ages("failure")) == ([failure], [5 + failure - 15])


@meets("idle", "restoring", "durations")
@pytest.mark.parametrize(("idle", "ages"), [("held", [10, 10 + 10]), ("paused", [5, 5 + 5])])
def test_kijimas_first_type_halves_the_age_gained_by_quick_work_and_the_wait_after_it(idle, ages):
    # Each operation takes 10 of its 20, and the PM after it waits for its planned start.
    wear = {"idle": idle, "pm_restores": 0.5, "kijima": 1}
    scenario = shop([machine()], [job("A", *[op("M", 20)] * 3)], wear, durations=times(processing=0.5))
    rows = [("M", "A.1", 0), ("M", "PM", 20), ("M", "A.2", 25), ("M", "PM", 45), ("M", "A.3", 50)]
    assert run(scenario, plan(*rows)).ages("pm_end") == ages
