"""What the policies that replan after a failure promise."""

from dataclasses import dataclass, replace

import pytest

import shopworn
from optimizer.maintenance import feedback as loop
from policies import feedback, replanning
from policies.lookup import DEFAULT, FIXED, resolve
from policies.preparing import prepare
from policies.replanning import Replanning
from shopworn import Context
from sim.accounting.metrics import FAILURES, REPLANS
from sim.engines.simpy.simulation import Simulation
from tests.shops import job, machine, plan, shop

# M1 fails often, at no cost. B is due at 10, and planned to wait until 50 on a machine that never fails.
SHOP = shop(
    [machine("M1", shape=1, scale=2, repair_time=0, repair_cost=0), machine("M2", scale=1e9)],
    [job("A", {"M1": 10}), job("B", {"M2": 5}, due=10, tardiness_cost=1)],
)
PLAN = plan(("M1", 0, "A", 1), ("M2", 50, "B", 1))


@dataclass(frozen=True)
class StartAt(Replanning):
    start: float = 0.0

    def propose(self, rest, rng):
        steps = rest.steps.copy()
        steps["start"] = self.start
        return steps


@pytest.mark.parametrize(("start", "replans"), [(49, 1), (50, 0), (51, 0)])
def test_a_replan_is_adopted_only_if_it_beats_keeping_the_sequences(start, replans):
    metrics = Simulation(SHOP, PLAN, StartAt(start=start)).run(0, 0, 3).metrics
    assert (metrics[FAILURES] > 1).all() and (metrics[REPLANS] == replans).all()


def test_both_plans_are_estimated_on_the_same_256_draws_of_the_policys_own(monkeypatch):
    calls, sampled_costs = [], replanning.sampled_costs
    monkeypatch.setattr(replanning, "sampled_costs", lambda *given: calls.append(given[2:]) or sampled_costs(*given))
    Simulation(SHOP, PLAN, StartAt(start=51)).run(7, 0, 1)
    assert len(calls) > 2 and calls[::2] == calls[1::2]
    assert len({key for key, _ in calls} - {7}) == len(calls) / 2 and {count for _, count in calls} == {256}


def test_which_policies_react():
    reacting = {spec for spec in (*DEFAULT, *FIXED) if prepare(resolve(spec), SHOP, PLAN, Context(effort=0.01)).policy}
    assert reacting == {"partial-reschedule", "feedback", "condition-based"}


@pytest.mark.parametrize(("rounds", "after_failure"), [(30, 3), (2, 2)])
def test_feedback_keeps_to_its_rounds_and_its_evaluations(monkeypatch, rounds, after_failure):
    calls = []
    monkeypatch.setattr(
        feedback, "feedback_loop", lambda *given: calls.append(given[2:4]) or loop.feedback_loop(*given)
    )
    made = prepare(resolve(f"feedback:rounds={rounds}:evaluations=40"), SHOP, PLAN, Context(effort=0.5))
    Simulation(SHOP, PLAN, made.policy).run(0, 0, 1)
    assert calls[:2] == [(rounds, 2000), (after_failure, 10)]


def test_past_its_time_limit_feedback_settles_clashes_by_shifting():
    machines = [machine("M1", pm_cost=16, pm_time=30, repair_time=180), machine("M2", scale=1e6)]
    jobs = [job("A", {"M1": 41}), job("B", {"M1": 30, "M2": 31}, release=41, due=72, tardiness_cost=100)]
    scenario, schedule = shop(machines, jobs), plan(("M1", 0, "A", 1), ("M1", 41, "B", 1))
    hurried, patient = (
        prepare(resolve("feedback"), scenario, schedule, Context(time_limit=limit)).plan for limit in (1e-9, 1e3)
    )
    assert not hurried.on("M2") and len(patient.on("M2")) == 1


@pytest.mark.parametrize(
    ("fine", "wrong"),
    [
        ("feedback:rounds=0", "feedback:rounds=-1"),
        ("feedback:evaluations=1", "feedback:evaluations=0"),
        ("robust:evaluations=1", "robust:evaluations=0"),
        ("robust:effort=0.001", "robust:effort=0"),
        ("robust:cvar=0.99", "robust:cvar=0.991"),
        ("robust:cvar=0", "robust:cvar=-0.1"),
        ("periodic:interval=0.5", "periodic:interval=0"),
    ],
)
def test_an_option_is_refused_just_outside_its_range(fine, wrong):
    assert resolve(fine).name == fine
    with pytest.raises(shopworn.InputError, match="must be"):
        resolve(wrong)


@pytest.mark.parametrize("spec", [*DEFAULT[:-1], "plan"])
def test_only_the_plan_as_given_keeps_its_own_pms(spec):
    scenario = replace(SHOP, machines=(machine("M1", shape=1), machine("M2", shape=1)))
    given = plan(("M1", 0), ("M1", 5, "A", 1), ("M2", 0, "B", 1))
    made = prepare(resolve(spec), scenario, given, Context(effort=0.01)).plan
    assert sum(activity.pm for activity in made) == (spec == "plan")


def test_a_replan_is_not_adopted_when_neither_plan_costs_anything():
    free = replace(SHOP, machines=tuple(replace(m, repair_cost=0) for m in SHOP.machines))
    free = replace(free, jobs=tuple(replace(each, due=None) for each in SHOP.jobs))
    assert not Simulation(free, PLAN, StartAt(start=49)).run(0, 0, 3).metrics[REPLANS].any()
