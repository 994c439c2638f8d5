"""Planners and policies on machines with components, with other kinds of repair and PM, and with a plant's prices."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

import shopworn
from optimizer.budget import Budget
from optimizer.maintenance.feedback import reschedule_from
from optimizer.maintenance.intervals import baseline_intervals
from optimizer.maintenance.layout import Timeline
from optimizer.maintenance.tracks import start_tracks
from optimizer.planners.scheduling import schedule
from optimizer.planners.value import objective_value
from optimizer.rng import new_rng
from policies.dispatch import Dispatch
from policies.lookup import COMPARED, resolve
from policies.preparing import prepare
from scenarios.equipment import Component
from scenarios.feasibility import violations
from scenarios.plan import Activity, Plan
from scenarios.shop import Calendar, Demand, Machine, Order, Wear
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan, to_steps
from sim.protocol.policy import Context
from sim.wear.cycles import Cycles
from tests.shops import job, machine, plan, shop

PARTS = (
    Component("spindle", 30, 600, shape=3, scale=150, pm_time=2, pm_cost=30, repair_restores=1),
    Component("guide", 20, 400, law="degradation", shape=0.2, scale=0.2, fails_at=8, pm_time=1, pm_cost=20),
    Component("control", 5, 40, shape=1, scale=500),
)
LATHE = Machine("M1", stop_time=1, stop_cost=10, components=PARTS)
JOBS = [job(f"J{n}", {"M1": 20}, {"M1": 20, "M2": 25}, due=150 + 40 * n, tardiness_cost=1) for n in range(6)]
SHOP = shop([LATHE, machine("M2")], JOBS)


def prepared(spec, scenario, given):
    return prepare(resolve(spec), scenario, given, Context(0, effort=0.02)).plan


def in_a_row(scenario, time):
    return plan(*(("M1", time * n, each.id, 1) for n, each in enumerate(scenario.jobs)))


def test_every_policy_runs_on_components_and_pms_pay():
    result = shopworn.compare(SHOP, COMPARED, replications=40, effort=0.02, workers=1, engine="simpy")
    bare = result.estimate("run-to-failure").mean
    assert {name: result.estimate(name).mean < 0.8 * bare for name in COMPARED[1:]} == dict.fromkeys(COMPARED[1:], True)


@pytest.mark.parametrize("policy", ["left-shift", "feedback", "condition-based", "robust:react=true"])
def test_a_rolling_horizon_keeps_components_up(policy):
    demand = Demand(1200, (Order("J0", 100, "regular", lead_time=200),), warm_up=0)
    scenario = replace(SHOP, jobs=tuple(JOBS[:1]), demand=demand, wear=Wear(idle="paused"))
    log = shopworn.simulate(scenario, None, policy).log
    worked = 20 * sum(entry.event == "end" and entry.machine == "M1" for entry in log)
    pms = sum(entry.event == "pm_start" and entry.machine == "M1" for entry in log)
    assert 0.6 < worked / pms / Cycles.of_machine(scenario, "M1").balanced_interval < 1.5


def test_a_whole_machines_pms_are_timed_on_its_components():
    scenario = shop([LATHE], [job(f"J{n}", {"M1": 1}) for n in range(200)])
    interval = Cycles.of_machine(scenario, "M1").balanced_interval
    assert baseline_intervals(shop_arrays(scenario)) == pytest.approx([interval], rel=1e-4)
    assert Dispatch(pm="optimal").settings(scenario).limits == pytest.approx([interval], rel=1e-4)
    first = min(each.start for each in prepared("right-shift", scenario, in_a_row(scenario, 1)) if each.pm)
    assert first == math.ceil(interval)


def replacing(id, shape, pm_cost, **more):
    times = {"pm_time": 0, "repair_time": 0, "repair_cost": 600, "repair_restores": 1}
    return machine(id, shape=shape, scale=1000, pm_cost=pm_cost, **times, **more)


def test_intervals_are_right_where_repairs_replace():
    machines = [replacing("M1", 2, 300), replacing("fan", 0.9, 300), replacing("belt", 3, 700, age=2500)]
    scenario = shop(machines, [job("J", {"M1": 10})])
    assert baseline_intervals(shop_arrays(scenario)) == pytest.approx([1090.8, math.inf, math.inf], abs=0.1)


@pytest.mark.parametrize("policy", ["periodic", "left-shift", "feedback", "condition-based"])
def test_no_pm_is_planned_that_costs_more_than_the_replacement_that_it_spares(policy):
    scenario = shop([replacing("M1", 3, 700, age=2500)], [job(f"J{n}", {"M1": 100}) for n in range(30)])
    assert not any(each.pm for each in prepared(policy, scenario, in_a_row(scenario, 100)))


def test_partial_pms_come_when_the_age_is_that_of_the_best_steady_cycle():
    # The best cycle is 100 * sqrt(9 / 51 / 4) = 21.0, from the age 49 to 70.
    worn = machine(shape=2, scale=100, pm_time=0, repair_time=0, pm_cost=100, repair_cost=400, pm_restores=0.3)
    scenario = shop([worn], [job(f"J{n}", {"M1": 1}) for n in range(120)])
    assert Dispatch(pm="optimal").settings(scenario).limits == pytest.approx([21.004], abs=1e-3)
    starts = [each.start for each in prepared("left-shift", scenario, in_a_row(scenario, 1)) if each.pm]
    assert starts == pytest.approx([70, 91, 112], abs=1)


def test_dispatch_takes_an_interval_for_one_machine():
    own = resolve("dispatch:pm=age:interval@M2=2 h:factor@M1=2").fitted_to(SHOP).policy.settings(SHOP).limits
    assert own == pytest.approx([2 * Dispatch(pm="age").settings(SHOP).limits[0], 120])


@pytest.mark.parametrize("planner", ["dpso-vns", "vns:dispatched=0", "ga", "cp-sat"])
def test_stage_one_weighs_holding(planner):
    # Smith's rule: by time over holding cost, which gives ends of 6, 8, 12, 17 and 24.
    jobs = [(7, 1), (4, 2), (6, 12), (5, 1), (2, 2)]
    scenario = shop([machine()], [job(f"J{n}", {"M1": t}, holding_cost=h) for n, (t, h) in enumerate(jobs)])
    found = schedule(scenario, planner, budget=Budget(5000), seed=0, workers=1)
    assert found.value == objective_value(scenario, found.plan, "cost") == pytest.approx(72 + 16 + 24 + 17 + 24)


def test_rescheduling_and_the_robust_planner_weigh_holding():
    scenario = shop([machine()], [job("cheap", {"M1": 20}, holding_cost=1), job("dear", {"M1": 20}, holding_cost=50)])
    given, arrays = in_a_row(scenario, 20), shop_arrays(scenario)
    steps = reschedule_from(arrays, to_steps(scenario, arrays, given), -math.inf, 100, new_rng(0))
    for made in (prepared("robust", scenario, given), to_plan(scenario, arrays, steps)):
        assert [each.job for each in made if each.start == 0] == ["dear"]


@pytest.mark.parametrize("policy", ["right-shift", "condition-based", "robust"])
def test_a_price_of_downtime_makes_pms_pay(policy):
    cheap = machine(shape=3, scale=100, pm_time=1, pm_cost=300, repair_time=20, repair_cost=1)
    jobs = [job(f"J{n}", {"M1": 20}) for n in range(6)]
    counts = []
    for price in (0, 200):
        scenario = shop([replace(cheap, downtime_cost=price)], jobs)
        counts.append(sum(each.pm for each in prepared(policy, scenario, in_a_row(scenario, 20))))
    assert counts[0] == 0 and counts[1] in (1, 2, 3)


def test_a_track_costs_what_the_accounts_plan():
    scenario = shop([machine(downtime_cost=3)], [job("A", {"M1": 30}), job("B", {"M1": 40})])
    given, arrays = (
        Plan([Activity("M1", 0, "A", 1), Activity("M1", 30), Activity("M1", 50, "B", 1)]),
        shop_arrays(scenario),
    )
    tracks = Timeline(arrays, to_steps(scenario, arrays, given)).tracks
    assert tracks["cost"].sum() == pytest.approx(planned_metrics(scenario, given)["total_cost"])


def test_a_pm_outside_the_machines_hours_costs_no_downtime():
    calendars = {"days": Calendar(period=100, windows=((0, 50),)), "nights": Calendar(period=100, windows=((60, 90),))}
    jobs, hours = [job("A", {"M1": 30}), job("B", {"M1": 40})], {"calendar": "days", "maintenance_calendar": "nights"}
    scenario = shop([machine(shape=1, scale=1e12, downtime_cost=3)], jobs, calendars=calendars, **hours)
    given, arrays = (
        Plan([Activity("M1", 0, "A", 1), Activity("M1", 60), Activity("M1", 100, "B", 1)]),
        shop_arrays(scenario),
    )
    assert Timeline(arrays, to_steps(scenario, arrays, given)).tracks["cost"] == pytest.approx([machine().pm_cost])
    # A failure loses half of the day's 50.
    assert start_tracks(arrays.machines, arrays.rules)["failure_cost"] == pytest.approx(
        [machine().repair_cost + 75], rel=1e-3
    )


def test_a_pm_keeps_its_components_through_the_arrays():
    pms = [Activity("M1", 0, components=("guide",)), Activity("M1", 30), Activity("M1", 60, components=("spindle",))]
    scenario = shop([LATHE], [job("A", {"M1": 5})])
    given, arrays = Plan([*pms, Activity("M1", 90, "A", 1)]), shop_arrays(scenario)
    assert set(to_plan(scenario, arrays, to_steps(scenario, arrays, given), given)) == set(given)
    assert not violations(scenario, prepared("robust", scenario, given))


@pytest.mark.parametrize("policy", ["condition-based", "left-shift", "periodic:interval=20", "feedback", "robust"])
def test_a_frozen_pm_keeps_its_crew(policy):
    machines = [machine("M1", pm_time=40), machine("M2", age=300, pm_cost=1, pm_time=2)]
    scenario = shop(machines, [job("A", {"M1": 10}), job("B", *[{"M2": 25}] * 4)], crews=1)
    given = Plan(
        [Activity("M1", 0), Activity("M1", 40, "A", 1), *(Activity("M2", 5 + 25 * n, "B", n + 1) for n in range(4))]
    )
    made = shopworn.plan(scenario, plan=given, freeze=5, policy=policy, effort=0.02, workers=1, replications=20).plan
    starts = [each.start for each in made if each.pm and each.machine == "M2"]
    assert starts and min(starts) >= 40


@dataclass
class Counting:
    keeps_up = True
    times = []  # noqa: RUF012

    def prepare(self, scenario, plan, context):
        self.times.append(scenario.machines[0].ready)
        return plan


@pytest.mark.parametrize("scale", [1e9, 300])
def test_a_tick_at_which_nothing_has_changed_plans_nothing(scale):
    demand = Demand(2000, (Order("A", 400.5, "regular"),), warm_up=0, replan_every=1)
    scenario = shop([machine(shape=1, scale=scale)], [job("A", {"M1": 10})], demand=demand)
    Counting.times.clear()
    log = shopworn.simulate(scenario, None, Counting).log
    assert [entry.time for entry in log if entry.event == "start"][:2] == [0, 401] or scale < 1e9
    failures = sum(entry.event == "failure" for entry in log)
    assert (failures > 0) == (scale < 1e9) and np.isin(len(Counting.times) - failures, range(4, 7))
