"""Policies on a rolling horizon."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest

from policies.dispatch import Dispatch
from policies.lookup import DEFAULT, SLIPPING, resolve
from policies.preparing import prepare
from policies.rolling import rolling
from scenarios.demand import has_arrivals
from scenarios.shop import Calendar, Demand, Operation, Order, Wear
from shopworn import Activity, AddPM, Context, InputError, Plan, PolicyError, Replan
from sim.accounting.observed import KEPT_UP, metrics_of
from sim.engines.simpy.open_simulation import OpenSimulation
from tests.shops import EXAMPLES, job, machine, periodic_renewal, random_demand, shop

SPECS = [*DEFAULT, SLIPPING, "robust:react=true:evaluations=50"]
MAINTAINING = [spec for spec in SPECS if spec != "run-to-failure"]


class Told(list):
    """Shared by a policy's copies."""

    def __deepcopy__(self, memo):
        return self


def simulation(policy, scenario, effort=0.1, belief=None):
    return OpenSimulation(scenario, rolling(resolve(policy), belief or scenario, effort=effort), belief=belief)


def metrics(engine, count=1):
    return dict(zip(metrics_of(engine.truth.scenario), engine.run(3, 0, count).metrics, strict=True))


def times(log, event, id="M1"):
    return [entry.time for entry in log if (entry.event, entry.machine) == (event, id)]


def sound(scenario):
    return replace(scenario, wear=replace(scenario.wear, alpha=0))


def trace(policy, scenario):
    """The log of a run in which nothing fails, though the policy believes that it may."""
    return simulation(policy, sound(scenario), belief=scenario).trace(3, 0)


def regular(every, horizon):
    return Demand(horizon, (Order("A", every, "regular"),), 0.0)


def test_periodic_pm_has_barlow_and_hunters_cost_rate():
    # A hundred times the failures at a hundredth of their cost keep the rate, with a tenth of the noise.
    plain = periodic_renewal(4920.0, 120.0)
    machines = (replace(plain.machines[0], repair_cost=6.0),)
    scenario = replace(plain, machines=machines, wear=replace(plain.wear, alpha=100.0))
    found = metrics(simulation("periodic:interval=60", scenario), 2)
    assert found["pms"].tolist() == [40, 40]
    assert found["cost_rate"].mean() == pytest.approx(1.3393, rel=0.04)  # three standard errors
    assert found["cost_rate"] == pytest.approx(
        metrics(OpenSimulation(scenario, Dispatch(pm="age", interval=60)), 2)["cost_rate"]
    )


@pytest.mark.parametrize("spec", SPECS)
def test_every_policy_runs_on_random_shops_and_plants(spec):
    for seed in range(SPECS.index(spec), 30, 5):
        scenario = random_demand(seed, truths=seed % 3 == 0, plant=seed % 2)
        if scenario.demand:
            scenario = replace(scenario, demand=replace(scenario.demand, horizon=200.0))
        found = simulation(spec, scenario, effort=0.02).run(seed, 0, 1)
        assert np.isfinite(found.metrics).all() and (has_arrivals(scenario) or found.endings[0] == KEPT_UP)


@pytest.mark.parametrize("spec", MAINTAINING)
def test_idle_machines_are_kept_up_by_each_policys_own_rule(spec):
    # M2 never works. With no downtime, the best interval of both is 100 x (10 / 100) ^ (1 / 2) = 31.6.
    machines = [machine(id, pm_time=0, repair_time=0) for id in ("M1", "M2")]
    scenario = shop(machines, [job("A", {"M1": 1})], pm_interval=25, demand=regular(150, 600))
    log = trace(spec, scenario)
    own, share = (25, 1e-9) if "periodic" in spec else (31.62, 0.2 if "robust" in spec or "based" in spec else 1e-3)
    assert np.diff([0, *times(log, "pm_start", "M2"), 600 + own])[:-2] == pytest.approx(own, rel=share)
    assert len(times(log, "pm_start", "M1")) == pytest.approx(600 / own, abs=2)
    assert len(times(log, "pm_start", "M2")) == pytest.approx(600 / own, abs=2)


@pytest.mark.parametrize("spec", MAINTAINING)
def test_upkeep_is_planned_within_the_fitters_hours_and_the_crews(spec):
    machines = [machine(f"M{k}", pm_time=3, age=20) for k in (1, 2, 3)]
    hours = {"calendars": {"some": Calendar(period=20, windows=((5, 15),))}, "maintenance_calendar": "some"}
    scenario = shop(machines, [job("A", {"M1": 1})], crews=1, **hours)
    on = tuple(replace(each, state=replace(each.state, on=True)) for each in machines)
    given = Plan([Activity("M1", 0, "A", 1)])
    made = prepare(resolve(spec), replace(scenario, machines=on), given, Context(effort=1e-3, until=150)).plan
    pms = sorted(activity.start for activity in made if activity.pm)
    assert all(5 <= start % 20 < 15 and start < 150 for start in pms)
    assert all(later - start >= 3 - 1e-9 for start, later in pairwise(pms))
    assert all(sum(activity.pm for activity in made.on(each.id)) >= 3 for each in machines)


@pytest.mark.parametrize(("spec", "first"), [("left-shift", 230), ("right-shift", 330), ("periodic:interval=95", 230)])
def test_a_machine_that_does_not_age_while_idle_has_its_pm_before_the_next_order_comes(spec, first):
    # The interval is 100, and operations of 30 come every 100.
    worn = machine(pm_cost=100, pm_time=0, repair_time=0)
    scenario = shop([worn], [job("A", {"M1": 30})], wear=Wear(idle="paused"), demand=regular(100, 500))
    assert times(trace(spec, scenario), "pm_start")[0] == first


def test_a_reaction_keeps_the_pms_that_follow_the_work():
    # M1 fails at once and for long, so B moves to M2. M3 never works.
    machines = [machine("M1", shape=1, scale=0.5, repair_time=900, repair_cost=0), machine("M2"), machine("M3")]
    jobs = [job("A", {"M1": 10}), job("B", {"M1": 0.001, "M2": 9}, release=10, due=19.5, tardiness_cost=1000)]
    scenario = shop(machines, jobs, demand=Demand(300, (Order("A", 1000, "regular", first=290),), 0.0))
    scenario = replace(scenario, jobs=(*jobs, job("C", {"M1": 10})))
    for spec in ("feedback", "partial-reschedule"):
        log = simulation(spec, scenario).trace(3, 0)
        assert "replan" in {entry.event for entry in log} and len(times(log, "pm_start", "M3")) >= 5


@pytest.mark.parametrize("spec", ["condition-based", "robust"])
def test_a_policy_that_prices_wear_finds_the_best_interval_one_order_at_a_time(spec):
    # Each planning sees one operation of 10, for which no PM pays by itself.
    assert np.diff(times(trace(spec, periodic_renewal(600.0, 0.0)), "pm_start")) == pytest.approx([120] * 4)


def test_no_policy_pays_for_balance_and_none_is_needlessly_slow():
    jobs = [job("A", {"M1": 2, "M2": 30}, {"M1": 2, "M2": 30}, due=1000, tardiness_cost=1)]
    scenario = shop([machine(id, scale=1e9) for id in ("M1", "M2")], jobs, balance_cost=1e6, demand=regular(100, 300))
    for spec in ("run-to-failure", "left-shift", "condition-based"):
        assert metrics(simulation(spec, scenario, 1))["flow_time"] == 4


def test_of_two_orders_that_are_on_time_the_one_with_less_slack_goes_first():
    jobs = [job("A", {"M1": 10}, due=21, tardiness_cost=1), job("B", {"M1": 9}, due=500, tardiness_cost=1, known=1e-9)]
    scenario = shop([machine(ready=1)], jobs)
    assert [entry.job for entry in trace("run-to-failure", scenario) if entry.event == "start"] == ["A", "B"]


def test_work_in_hand_stays_first():
    urgent = job("B", {"M1": 1}, due=1, tardiness_cost=100)
    jobs = [job("A", Operation({"M1": 10}, in_hand=True)), urgent, job("C", {"M1": 1}, known=50)]
    log = trace("left-shift", shop([machine(age=90)], jobs))
    assert next(entry for entry in log if entry.event.endswith("start")).job == "A"


@dataclass
class Spy:
    told: Told

    def prepare(self, scenario, plan, context):
        self.told.append((min(each.ready for each in scenario.machines), scenario, plan, context))
        self.longest = max(len(each.operations) for each in scenario.jobs)
        return plan

    def on_event(self, event, shop):
        assert self.longest


def test_a_policy_is_shown_an_ordinary_scenario_and_no_unknown_order():
    def shown(secret):
        jobs = [job("A", {"M1": 4, "M2": 5}, {"M2": 3}, due=20, tardiness_cost=1), secret]
        demand = Demand(200, (Order("A", 15, first=30),), 0.0)
        scenario = shop([machine(id, scale=30, repair_time=1) for id in ("M1", "M2")], jobs, demand=demand)
        simulation(Spy(told := Told()), replace(scenario, balance_cost=5)).run(3, 0, 1)
        return told

    one, other = shown(job("secret", {"M1": 3}, known=100)), shown(job("secret", {"M2": 9}, due=5, known=100))
    early = [row for row in one if row[0] < 100 and "secret" not in row[1].job_index]
    assert len(early) > 1 and early == other[: len(early)] and one != other
    for now, scenario, _, context in one:
        assert scenario.jobs and not has_arrivals(scenario) and scenario.balance_cost == 0
        assert context.until > now - 10 and context.effort < 0.01
    assert len({context.seed for *_, context in one}) == len(one)


class LatePM:
    """Asks once for a PM, which has to wait through several plannings."""

    events, done = ("operation_end",), False

    def on_event(self, event, shop):
        if not self.done:
            self.done = True
            return AddPM("M1", 35)
        return None


class LatePMAndPlan(LatePM):
    def prepare(self, scenario, plan, context):
        return plan


class ReplannedPM(LatePM):
    def on_event(self, event, shop):
        return super().on_event(event, shop) and Replan(Plan([*shop.pending(), Activity("M1", 35)]))


@pytest.mark.parametrize("policy", [LatePM, LatePMAndPlan, ReplannedPM])
def test_a_pm_that_a_reaction_has_added_is_not_lost(policy):
    scenario = shop([machine()], [job("A", {"M1": 1}), job("B", {"M1": 1}, release=5)], demand=regular(10, 100))
    assert times(trace(policy, scenario), "pm_start") == [35]


def test_the_example_of_a_reacting_policy_runs_unchanged():
    scenario = shop([machine()], [job("A", {"M1": 10}, {"M1": 10})], demand=regular(30, 600))
    found = metrics(simulation(f"{EXAMPLES / 'hazard_limit.py'}:HazardLimit:limit=0.1", scenario))
    assert 8 <= found["pms"][0] <= 20


def test_a_failure_in_preparing_names_the_policy_the_time_and_the_line():
    class Mine:
        def prepare(self, scenario, plan, context):
            return plan if scenario.machines[0].ready < 20 else 1 / 0

    with pytest.raises(PolicyError, match=r"policy Mine, preparing its plan at time 20: .*Zero.*in prepare"):
        trace(Mine, periodic_renewal())


def test_replan_every_is_the_policys_option_or_else_the_scenarios():
    plain = periodic_renewal()
    scenario = replace(plain, demand=replace(plain.demand, replan_every=100))
    cases = ("feedback", plain), ("feedback", scenario), ("feedback:replan_every=480:rounds=2", scenario)
    assert [rolling(resolve(spec), each).replan_every for spec, each in cases] == [None, 100, 480]
    assert rolling(resolve(LatePM, {"replan-every": "7"}), plain).replan_every == 7


def test_a_given_plan_cannot_roll_and_dispatch_makes_no_plan():
    with pytest.raises(InputError, match="still to arrive"):
        rolling(resolve("plan"), periodic_renewal())
    with pytest.raises(InputError, match="makes no plan"):
        prepare(resolve("dispatch"), periodic_renewal(), Plan(()), Context())
