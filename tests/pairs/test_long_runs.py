"""Orders that keep arriving. Most cases leave no choice, so dispatching and a rolling plan must give one timetable."""

import math

import pytest

import shopworn
from tests.pairs.paper import SEED, SWITCH, job, machine, meets, op, regular, shop, times, traced

dispatched_and_rolled = pytest.mark.parametrize("policy", ["dispatch", "run-to-failure"])


def studied(scenario, policy):
    return shopworn.compare(scenario, [policy], seed=SEED, replications=2, workers=1)


@meets("long run", "rolling", "calendar")
@meets("long run", "dispatch")
@dispatched_and_rolled
def test_an_order_that_comes_by_night_is_late_by_the_wall_clock(policy):
    # Of each two orders, the one that comes at 50 ends at 110: 30 after it is due.
    jobs = [job("A", op("M", 10), tardiness_cost=1)]
    ran = traced(shop([machine()], jobs, calendar="days", demand=regular(200, lead_time=30, A=50)), policy=policy)
    assert (ran["A#2.1"], ran["A#3.1"], ran.cost) == ((100, 110), (110, 120), 2 * 30)


@meets("long run", "rolling", "fitters", "crews")
@dispatched_and_rolled
def test_an_order_waits_for_a_machine_that_waits_for_the_fitters_and_the_crew(policy):
    # N failed first, so M's repair ends at 80, with 5 of the first order left. The second came at 50.
    machines, jobs = [machine("M", 15), machine("N", 12)], [job("A", op("M", 20))]
    ran = traced(shop(machines, jobs, maintenance_calendar="nights", crews=1, demand=regular(100, A=50)), policy=policy)
    assert (ran.repairs("N"), ran.repairs("M"), ran["A#2.1"]) == ([(60, 70)], [(70, 80)], (85, 105))


@meets("long run", "rolling", "changeovers")
@dispatched_and_rolled
def test_the_family_carries_over_from_order_to_order(policy):
    ran = traced(
        shop([machine()], [job("A", op("M", 10))], changeovers=SWITCH, demand=regular(150, A=50)), policy=policy
    )
    assert (ran.changeovers(), ran["A#2.1"], ran.cost) == ([(0, 10)], (50, 60), 7)


@meets("long run", "rolling", "assemblies", "transfers")
@dispatched_and_rolled
def test_each_order_waits_for_its_own_part_through_later_plannings(policy):
    # The first part arrives at 70, after the second order has come. The second arrives at 120.
    jobs = [job("part", op("M", 10, transfer=60)), job("whole", op("N", 10), after=("part",))]
    ran = traced(shop([machine(), machine("N")], jobs, demand=regular(100, whole=50)), policy=policy)
    assert (ran["whole#1.1"], ran["whole#2.1"]) == ((70, 80), (120, 130))


@meets("long run", "rolling", "restarts", "durations")
@dispatched_and_rolled
def test_a_planning_does_not_shorten_drawn_work_that_restarts_after_it(policy):
    # The work of 60 is in hand when the second order comes at 50. It fails at 55, and begins again at 65.
    keys = {"durations": times(processing=2), "demand": regular(100, A=50)}
    ran = traced(shop([machine("M", 55)], [job("A", op("M", 30))], {"interrupted": "restart"}, **keys), policy=policy)
    assert (ran["A#1.1"], ran["A#2.1"][0]) == ((0, 125), 125)


@meets("long run", "rolling", "idle", "restoring")
@pytest.mark.parametrize("policy", ["dispatch:pm=age:interval={}", "periodic:interval={}"])
@pytest.mark.parametrize(("idle", "interval"), [("held", 35), ("paused", 20)])
def test_partial_pms_come_an_interval_apart_over_many_plannings(policy, idle, interval):
    # Each PM halves the age, so they come at 1, 1.5 and 1.75 intervals of it. No operation is in their way.
    wear = {"idle": idle, "pm_restores": 0.5}
    scenario = shop([machine(pm_time=15)], [job("A", op("M", 10))], wear, demand=regular(350, A=50))
    assert traced(scenario, policy=policy.format(interval)).ages("pm_start")[:3] == [
        interval * n for n in (1, 1.5, 1.75)
    ]


@meets("long run", "rolling", "idle")
def test_a_pm_comes_just_before_the_next_periods_harsh_work_in_every_period():
    # The hazard is 1,000 times as high in work as when idle. Ten of work on a new machine risk 1,000 x 1e6 x 1e-9 = 1.
    # Without a PM since the last order they risk (110^3 - 100^3) / 1,000 = 331, and a PM costs 100. So each order
    # gets a PM, which is best done last thing before it arrives, and then delays nothing.
    worn = machine(shape=3, scale=10_000, repair_cost=1e6, repair_time=0)
    jobs = [job("A", op("M", 10), beta=(math.log(1000),), conditions=(1,), tardiness_cost=50)]
    demand = regular(500, replan_every=100, lead_time=10, A=100)
    ran = traced(shop([worn], jobs, {"idle": "baseline"}, demand=demand), policy="condition-based")
    assert [ran[f"A#{order}.1"] for order in (2, 3, 4, 5)] == [(100, 110), (200, 210), (300, 310), (400, 410)]
    assert ran.pms()[:4] == [(95, 100), (195, 200), (295, 300), (395, 400)]


@meets("warm-up", "long run", "changeovers")
@meets("warm-up", "rolling", "fitters")
@meets("warm-up", "dispatch")
@dispatched_and_rolled
@pytest.mark.parametrize(("warm_up", "cost"), [(0, 1007), (5, 1000), (30, 1000), (65, 0)])
def test_a_changeover_or_a_repair_counts_by_when_it_begins(policy, warm_up, cost):
    # The changeover runs from 0 to 10. The machine fails at 25, and the fitters repair it from 60 to 70.
    keys = {"changeovers": SWITCH, "maintenance_calendar": "nights", "demand": regular(200, warm_up, A=100)}
    assert traced(shop([machine("M", 15)], [job("A", op("M", 20))], **keys), policy=policy).cost == cost


@meets("warm-up", "crews", "durations")
def test_a_repair_counts_if_a_long_one_before_it_keeps_the_crew_into_the_span():
    # N fails at 12 and has the crew for 20. M fails at 15, and its repair begins at 32.
    keys = {"crews": 1, "durations": times(repair=2), "demand": regular(200, warm_up=30, A=100)}
    ran = traced(shop([machine("M", 15), machine("N", 12)], [job("A", op("M", 20))], **keys), policy="dispatch")
    assert (ran.repairs("M"), ran.cost) == ([(32, 52)], 1000)


@meets("warm-up", "assemblies", "transfers")
def test_an_order_counts_by_its_arrival_however_late_its_part_comes():
    # Each order is 120 late. That of time 0 ends in the span and does not count; that of 200 ends after it and does.
    jobs = [job("part", op("M", 10, transfer=150)), job("whole", op("N", 10), after=("part",), tardiness_cost=1)]
    scenario = shop([machine(), machine("N")], jobs, demand=regular(300, warm_up=100, lead_time=50, whole=100))
    assert traced(scenario, policy="dispatch").cost == 2 * 120


@meets("warm-up", "idle", "restoring")
def test_wear_from_the_warm_up_carries_into_the_span():
    # PMs of no duration come each 80, idle or not. Those at 160 and 240 count, at the ages 40 + 80 and 60 + 80.
    scenario = shop([machine(pm_time=0)], [job("A", op("M", 1))], {"pm_restores": 0.5}, demand=regular(300, 100, A=100))
    ran = traced(scenario, policy="dispatch:pm=age:interval=80")
    assert (ran.ages("pm_start")[:3], ran.cost) == ([80, 120, 140], 2 * 100)


@meets("warm-up", "calendar", "long run")
def test_a_chosen_warm_up_leaves_whole_weeks_and_utilisation_is_of_open_time():
    scenario = shop([machine()], [job("A", op("M", 10))], calendar="days", demand=regular(2350, None, A=50))
    result = studied(scenario, "dispatch")
    assert (result.scenario.demand.horizon - result.scenario.demand.warm_up) % 100 == pytest.approx(0)
    assert result.estimate("dispatch", "utilisation").mean == pytest.approx(20 / 40)


@meets("warm-up", "long run", "dispatch")
def test_a_chosen_warm_up_outlasts_the_first_pm_cycle():
    # Nothing in the queues shows that the machine is new, and its first PM comes only at 3,000.
    scenario = shop([machine(pm_time=0)], [job("A", op("M", 10))], demand=regular(10_000, None, A=100))
    assert studied(scenario, "dispatch:pm=age:interval=3000").scenario.demand.warm_up >= 3000
