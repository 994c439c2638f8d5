"""Every bundled policy, both halves, on random shops."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopworn
from policies.lookup import DEFAULT, SLIPPING, resolve
from policies.preparing import prepare
from shopworn import Context
from sim.accounting.metrics import METRICS
from sim.accounting.planned import planned_metrics
from sim.engines.simpy.simulation import Simulation
from tests.checks import assert_log_is_feasible
from tests.policies.crews import most_pms_at_once
from tests.shops import job, machine, plan, random_plan, random_shop, shop

SPECS = [*DEFAULT, SLIPPING, "robust:react=true:evaluations=100"]


def prepared(spec, scenario, seed):
    return prepare(resolve(spec), scenario, random_plan(scenario, seed), Context(seed, effort=0.02))


@pytest.mark.parametrize("spec", SPECS)
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), crews=st.sampled_from([None, None, 1]), plant=st.booleans())
def test_the_realised_schedule_is_feasible_and_its_costs_add_up(spec, seed, crews, plant):
    scenario = replace(random_shop(seed, plant=plant), crews=crews)
    made = prepared(spec, scenario, seed)
    if not spec.startswith("robust"):
        assert not any(queue[-1].pm for m in scenario.machines if (queue := made.plan.on(m.id)) and m.pm_time)
    simulation = Simulation(scenario, made.plan, made.policy)
    totals = simulation.run(seed, 0, 4).metrics[0]
    for replication, total in enumerate(totals):
        log = simulation.trace(seed, replication)
        assert_log_is_feasible(scenario, log)
        assert sum(entry.cost for entry in log) == pytest.approx(total)


@pytest.mark.parametrize("spec", SPECS)
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), crews=st.sampled_from([None, 1, 2]), plant=st.booleans())
def test_with_failures_switched_off_a_plan_runs_as_planned(spec, seed, crews, plant):
    belief = replace(random_shop(seed, plant=plant), crews=crews)
    truth, made = replace(belief, wear=replace(belief.wear, alpha=0)), prepared(spec, belief, seed)
    # condition-based decides anew at each boundary, so it is its prepared plan that is held to this.
    policy = None if spec == "condition-based" else made.policy
    metrics = dict(
        zip(METRICS, Simulation(truth, made.plan, policy, belief=belief).run(1, 0, 1).metrics[:, 0], strict=True)
    )
    assert metrics == pytest.approx(planned_metrics(truth, made.plan), abs=1e-9)
    assert most_pms_at_once(belief, made.plan) <= (crews or len(belief.machines))
    assert sum(activity.pm for activity in made.plan) <= 5 * belief.operation_count


@pytest.mark.parametrize("spec", SPECS)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), crews=st.sampled_from([None, None, 1]), plant=st.booleans())
def test_every_policy_copes_with_every_truth(spec, seed, crews, plant):
    scenario = replace(random_shop(seed, True, plant), crews=crews)
    made = prepared(spec, scenario, seed)
    assert np.isfinite(Simulation(scenario, made.plan, made.policy).run(seed, 0, 3).metrics).all()


@pytest.mark.parametrize("name", ["partial-reschedule", "feedback", "robust"])
def test_a_reaction_moves_work_off_a_machine_in_a_long_repair(name):
    # M2 is the slower for B, and its use costs balance nothing. It is worth it only once M1 is down for 500.
    machines = [machine("M1", shape=1, scale=20, repair_time=500, repair_cost=0), machine("M2", scale=1e9)]
    jobs = [job("A", {"M1": 10}), job("B", {"M1": 0.001, "M2": 30}, due=10.001, tardiness_cost=1)]
    scenario, schedule = shop(machines, jobs), plan(("M1", 0, "A", 1), ("M1", 10, "B", 1))
    policy = resolve(f"{name}:react=true").policy
    metrics = dict(zip(METRICS, Simulation(scenario, schedule, policy).run(0, 0, 60).metrics, strict=True))
    failed = metrics["failures"] > 0
    assert 10 < failed.sum() < 50
    assert (metrics["operations_moved"] == failed).all() and (metrics["replans"] == failed).all()
    assert metrics["tardiness_cost"].max() <= 30


def test_reacting_pays_on_the_tiny_case():
    fixed, reacting = "partial-reschedule:react=false", "partial-reschedule"
    result = shopworn.compare("tiny", [fixed, reacting], replications=600)
    assert (result.best, result.tied) == (reacting, [])
    assert result.plans[fixed] == result.plans[reacting] and result.estimate(fixed, "replans").mean == 0


def test_condition_based_adds_a_pm_when_a_delay_has_aged_the_machine():
    # M2 idles, and ages, while M1 is repaired. As planned it is too young for a PM to pay.
    machines = [machine("M1", shape=1, scale=10, repair_time=200), machine("M2", pm_cost=30, repair_time=0)]
    jobs = [job("A", {"M2": 1}), job("B", {"M1": 5}, {"M2": 5}, {"M2": 20})]
    schedule = plan(("M2", 0, "A", 1), ("M1", 0, "B", 1), ("M2", 5, "B", 2), ("M2", 10, "B", 3))
    for replication in range(12):
        log = shopworn.simulate(shop(machines, jobs), schedule, "condition-based", replication=replication).events
        delayed = ((log["machine"] == "M1") & (log["event"] == "failure")).any()
        assert (log["event"] == "pm_start").sum() == delayed
