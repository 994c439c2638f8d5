"""`dispatch` on cases solved on paper, on both engines."""

from dataclasses import replace

import pytest
from pytest import approx

import shopworn
from policies.dispatch import Dispatch
from scenarios.shop import Calendar, Changeover, Demand, MachineState, Operation, Order, Wear
from tests.shops import job, machine, shop

SOUND = Wear(alpha=0.0, idle="paused")
DAYS = {"days": Calendar(period=100, windows=((0, 60),)), "nights": Calendar(period=100, windows=((60, 100),))}


def sound(jobs, machines=1, **settings):
    machines = [machine(f"M{k + 1}") for k in range(machines)] if isinstance(machines, int) else machines
    return shop(machines, jobs, **{"wear": SOUND} | settings)


def ends(dispatch, scenario, **options):
    """Each job's end, from the cost when it alone is priced for lateness."""
    found = []
    for priced in scenario.jobs:
        jobs = tuple(replace(j, due=j.due or 0.0, tardiness_cost=float(j is priced)) for j in scenario.jobs)
        found.append(dispatch(replace(scenario, jobs=jobs), **options)["tardiness_cost"] + (priced.due or 0.0))
    return found


def regular(*orders, horizon=1000.0, warm_up=0.0):
    return Demand(horizon, tuple(Order(id, every, "regular", *more) for id, every, *more in orders), warm_up)


# While X runs until 10, A, B and C come in that order.
WAITING = [
    job("X", {"M1": 10}, due=1.0),
    job("C", {"M1": 4}, release=3, due=2.0),
    job("B", {"M1": 2}, release=2, due=4.0),
    job("A", {"M1": 8}, release=1, due=3.0),
]


@pytest.mark.parametrize(
    ("rule", "expected"), [("fifo", [10, 24, 20, 18]), ("spt", [10, 16, 12, 24]), ("edd", [10, 14, 24, 22])]
)
def test_each_rule_orders_the_queue(dispatch, rule, expected):
    assert ends(dispatch, sound(WAITING), rule=rule) == expected


def test_fifo_goes_by_arrival_at_the_machine_and_not_by_release(dispatch):
    jobs = [job("X", {"M1": 10}), job("A", {"M2": 5}, {"M1": 1}), job("B", {"M1": 2}, release=3)]
    assert ends(dispatch, sound(jobs, 2)) == [10, 13, 12]


def test_ties_go_to_the_job_released_first_and_then_to_the_files_order(dispatch):
    jobs = [job("X", {"M1": 10}), *(job(id, {"M1": 5}, release=at) for id, at in (("A", 2), ("B", 1), ("C", 1)))]
    assert ends(dispatch, sound(jobs), rule="spt") == [10, 25, 15, 20]


def test_all_that_ends_or_arrives_at_an_instant_is_there_for_the_choice(dispatch):
    # 10.4 + 10.3 is not quite 20.7.
    jobs = [job("X", {"M1": 20.7}), job("A", {"M1": 30}), job("B", {"M2": 10.4}, {"M2": 10.3}, {"M1": 1})]
    assert ends(dispatch, sound(jobs, 2), rule="spt") == approx([20.7, 51.7, 21.7])


def test_atc_weighs_cost_time_and_slack(dispatch):
    def tardiness(due_of_dear, lookahead=2.0):
        jobs = [
            job("cheap", {"M1": 10}, due=0.0, tardiness_cost=1),
            job("dear", {"M1": 10}, due=due_of_dear, tardiness_cost=5),
        ]
        return dispatch(sound(jobs), rule="atc", lookahead=lookahead)["tardiness_cost"]

    # The dear one goes first while 5 exp(-slack / 20) > 1, which is up to a slack of 32.2.
    assert [tardiness(42.0), tardiness(43.0), tardiness(43.0, lookahead=3.0)] == [20, 10, 20]


def test_atc_avoids_a_changeover(dispatch):
    jobs = [job("A", {"M1": 4}, family="blue"), job("B", {"M1": 5}, family="red")]
    scenario = sound(jobs, [machine(family="red")], changeovers=(Changeover(time=3, cost=10),))
    assert [dispatch(scenario, rule=rule)["changeover_cost"] for rule in ("atc", "spt")] == [10, 20]


@pytest.mark.parametrize(
    ("route", "loads"), [("earliest-end", [5, 2, 0]), ("least-work", [3, 2, 20]), ("least-hazard", [3, 9, 0])]
)
def test_each_route_picks_its_machine(dispatch, route, loads):
    machines = [machine("M1", scale=1e3), machine("M2", scale=1e9), machine("M3", scale=1e3)]
    jobs = [job("X", {"M1": 3}), job("Y", {"M2": 2}), job("A", {"M1": 2, "M2": 7, "M3": 20})]
    assert dispatch(sound(jobs, machines), route=route)["machine_working"] == loads


def test_a_pm_by_age_comes_at_the_first_boundary_at_which_the_age_is_reached(dispatch):
    scenario = sound([job("A", *[{"M1": 10}] * 7)])
    found = [dispatch(scenario, pm="age", interval=interval) for interval in (30, 30.1)]
    assert [(each["pms"], each["machine_age_at_pms"], each["makespan"]) for each in found] == [
        (2, [60], 80),
        (1, [40], 75),
    ]


def test_an_idle_machine_that_ages_has_its_pm_when_the_age_is_reached(dispatch):
    # M2 never works. Its PMs of 5 start at 45, 95, ..., 995.
    scenario = sound([job("A", {"M1": 1})], 2, wear=Wear(alpha=0.0), demand=regular(("A", 500)))
    found = dispatch(scenario, pm="age", interval=45)
    assert (found["machine_pms"][1], found["machine_pm"][1], found["machine_idle"][1]) == approx((20, 100, 900))


def test_calendar_pms_keep_to_the_clock_and_missed_ones_merge(dispatch):
    # The work lasts from 0 to 250, so those of 100 and 200 are one. Then 300, 400, ..., 900.
    scenario = sound([job("A", {"M1": 250})], demand=regular(("A", 5000)))
    assert dispatch(scenario, pm="calendar", interval=100)["pms"] == 8


def test_a_pm_by_hazard_comes_sooner_under_harsh_conditions(dispatch):
    def pms(exponent):
        worn = machine(repair_time=0.0, scale=1e6)
        route = job("A", *[{"M1": 10}] * 9, beta=(exponent,), conditions=(1.0,))
        return dispatch(shop([worn], [route]), pm="hazard", limit=(55 / 1e6) ** 2)["pms"]

    # A multiplier of 4 halves the age of 55, so there are two PMs at 30 in place of one at 60.
    assert (pms(0.0), pms(1.3863)) == (1, 2)


@pytest.mark.parametrize("model", ["phm", "aft"])
def test_the_optimal_interval_follows_the_conditions_met(dispatch, model):
    # With no downtime it is Barlow and Hunter's: 100 (10 / 100)^(1/2), halved by a multiplier of 4 on the hazard.
    worn = machine(pm_time=0.0, repair_time=0.0)
    product = job("A", {"M1": 20}, beta=(1.386294361,), conditions=(1.0,))
    scenario = shop([worn], [product], wear=Wear(model=model), demand=regular(("A", 5000), warm_up=100))
    found = dispatch(scenario, pm="optimal")
    assert found["machine_age_at_pms"][0] / found["pms"] == approx(31.6228 / (2 if model == "phm" else 1), rel=1e-4)


@pytest.mark.parametrize(("every", "age"), [(20, 30), (10, 50)])
def test_an_opportunistic_pm_takes_a_gap_or_is_forced(dispatch, every, age):
    # The optimum is 31.6, so a gap is taken from 22.1, and force is used from 47.4.
    worn = machine(pm_time=0.0, repair_time=0.0)
    scenario = shop([worn], [job("A", {"M1": 10})], wear=Wear(idle="paused"), demand=regular(("A", every)))
    found = dispatch(scenario, pm="opportunistic", share=0.7, force=1.5)
    assert found["machine_age_at_pms"][0] / found["pms"] == approx(age)


def test_until_the_fitters_come_a_machine_does_only_what_ends_by_then(dispatch):
    # The PM is due at 20. B ends by 60, when the fitters come; C would not, and waits for the next day.
    jobs = [job("A", {"M1": 20}), job("C", {"M1": 45}), job("B", {"M1": 30})]
    scenario = sound(jobs, calendars=DAYS, calendar="days", maintenance_calendar="nights")
    assert ends(dispatch, scenario, pm="age", interval=20) == [20, 145, 50]


def test_a_pm_that_the_fitters_could_not_finish_waits_for_their_next_shift(dispatch):
    # It is due at 58, and takes 5. B goes first, and the PM follows at 100, before C.
    jobs = [job("A", {"M1": 58}), job("B", {"M1": 42}), job("C", {"M1": 1}, release=99)]
    scenario = sound(jobs, calendars=DAYS, maintenance_calendar="days")
    assert ends(dispatch, scenario, pm="age", interval=58) == [58, 100, 106]


def test_a_machine_whose_pm_finds_no_crew_works_on(dispatch):
    jobs = [job("A", *[{"M1": 10}] * 2), job("B", *[{"M2": 10}] * 3)]
    # M1 has the crew from 10 to 15. M2 has its PM at 20.
    assert ends(dispatch, sound(jobs, 2, crews=1), pm="age", interval=10) == [25, 35]
    assert ends(dispatch, sound(jobs, 2), pm="age", interval=10) == [25, 40]


def test_standing_for_a_crew_is_counted(dispatch):
    # At 100, 200, ..., 900 three idle machines want PMs of 5, and wait 0, 5 and 10.
    scenario = sound([job("A", {"M1": 1})], 3, crews=1, demand=regular(("A", 5000)))
    assert dispatch(scenario, pm="calendar", interval=100)["crew_wait"] == 9 * 15


def test_what_does_not_fit_before_closing_lets_other_work_by_and_is_set_up_for(dispatch):
    long = job("B", Operation({"M1": 58}, unbroken=True), family="blue")
    jobs = [job("A", {"M1": 30}, family="red"), long, job("C", {"M1": 10}, family="red")]
    settings = {"calendars": DAYS, "calendar": "days", "changeovers": (Changeover(time=5),)}
    assert ends(dispatch, sound(jobs, [machine(family="red")], **settings)) == [30, 158, 40]


def test_a_job_starts_no_sooner_than_it_is_known_and_its_flow_time_counts_from_its_release(dispatch):
    found = dispatch(sound([job("A", {"M1": 10}, release=5, known=20)]))
    assert (found["makespan"], found["flow_time"]) == (30, 25)


def test_in_a_batch_a_machine_is_on_while_work_may_still_come_to_it(dispatch):
    # M2 works from 0 to 1, and is passed over at 30. M3 never comes on.
    jobs = [job("A", {"M2": 1}), job("B", {"M1": 30}, {"M1": 5, "M2": 9, "M3": 9})]
    found = dispatch(sound(jobs, 3, wear=Wear(alpha=0.0), wear_cost=100.0, balance_cost=1.0))
    assert found["machine_idle"] == [0, 29, 0]
    assert (found["wear_cost"], found["balance_cost"]) == approx((65, 397**0.5))


def test_work_in_hand_at_the_start_goes_on_first(dispatch):
    jobs = [job("short", {"M1": 1}), job("long", Operation({"M1": 9}, in_hand=True), not_before=3)]
    scenario = sound(jobs, [machine(ready=3, age=50)])
    assert ends(dispatch, scenario, rule="spt", pm="age", interval=40) == [18, 12]


def test_a_crew_that_is_at_work_at_the_start_is_busy_until_its_machine_is_ready(dispatch):
    machines = [machine("M1", ready=30, state=MachineState(holds_crew=True)), machine("M2", age=900)]
    scenario = sound([job("A", {"M1": 1})], machines, crews=1, demand=regular(("A", 5000)))
    assert dispatch(scenario, pm="age", interval=800)["crew_wait"] == 30


def test_each_order_brings_its_own_parts(dispatch):
    part = job("part", Operation({"M1": 10}, transfer=4), due=8, tardiness_cost=1)
    product = job("box", {"M2": 5}, after=("part",), due=999, tardiness_cost=100)
    found = dispatch(sound([part, product], 2, balance_cost=9.0, demand=regular(("box", 100, 18))))
    assert (found["flow_time"], found["throughput"], found["jobs_on_time"]) == (19, 0.01, 0)
    assert found["machine_working"] == [100, 50] and found["total_cost"] == 10 * (2 + 100)


def test_a_part_is_as_urgent_as_its_assembly(dispatch):
    jobs = [job("other", {"M1": 10}, due=50, tardiness_cost=1), job("part", {"M1": 10})]
    jobs.append(job("box", {"M2": 5}, after=("part",), due=15, tardiness_cost=1))
    assert dispatch(sound(jobs, 2), rule="edd")["tardiness_cost"] == 0
    # Not while the shop knows nothing of it.
    jobs[2] = replace(jobs[2], known=5)
    assert dispatch(sound(jobs, 2), rule="edd")["tardiness_cost"] == 10


def test_orders_count_by_their_arrival_and_pms_by_their_start(dispatch):
    # Orders come at 0, 50, ... and take 30, 10 late. A PM follows each, at 30, 80, ...
    product = job("A", {"M1": 30}, due=20, tardiness_cost=1)
    found = dispatch(sound([product], demand=regular(("A", 50), warm_up=80, horizon=210)), pm="age", interval=30)
    assert (found["tardiness_cost"], found["pms"], found["makespan"]) == (30, 3, 230)
    assert found["cost_rate"] == approx(60 / 130) and found["work_in_progress"] == approx(70 / 130)
    assert (found["utilisation"], found["availability"]) == approx((70 / 130, 115 / 130))
    assert sum(found["series_cost"]) == 5 * 10 + 4 * 10


def test_pms_cannot_keep_work_waiting_for_ever(dispatch):
    assert dispatch(sound([job("A", {"M1": 10}, {"M1": 10})]), pm="calendar", interval=1)["makespan"] == 25


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"rule": "fiffo"}, "fifo"),
        ({"interval": 60}, "pm=age"),
        ({"pm": "hazard", "limit": 0}, "above 0"),
        ({"share": 2}, "at most force"),
    ],
)
def test_bad_options_are_refused(options, told):
    with pytest.raises(ValueError, match=told):
        Dispatch(**options)


@pytest.mark.parametrize(
    ("demand", "told"),
    [
        (regular(("B", 10)), "there is no job 'B'"),
        (regular(("A", 10), warm_up=1000.0), "leaves nothing"),
        (regular(("A", 10, None, 1000.0)), "no order arrives"),
        (regular(("A", 1e-9)), "both in min"),
    ],
)
def test_bad_demand_is_refused(demand, told):
    with pytest.raises(shopworn.InputError, match=told):
        shopworn.read_scenario(sound([job("A", {"M1": 1})], demand=demand))
