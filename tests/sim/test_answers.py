"""What the shop tells a policy, and what it does with the answers."""

from dataclasses import replace

import numpy as np
import pytest

from scenarios.plan import Activity, Plan
from scenarios.shop import Wear
from sim.accounting.metrics import METRICS
from sim.engines.simpy.simulation import Simulation
from sim.protocol.policy import AddPM, DropPM, PolicyError, Replan
from tests.checks import assert_log_is_feasible
from tests.shops import job, machine, plan, random_plan, random_shop, shop

SHOP = shop(
    [machine("M1"), machine("M2")],
    [job("A", {"M1": 10}, {"M1": 10, "M2": 4}), job("B", {"M2": 8})],
    wear=Wear(alpha=0.0),
    balance_cost=1.0,
)
PLAN = plan(("M1", 0, "A", 1), ("M1", 10), ("M1", 15, "A", 2), ("M2", 0, "B", 1))


class AfterFirstOperation:
    def __init__(self, answer):
        self.answer = answer

    def on_event(self, event, shop):
        if (event.kind, event.job, event.operation) == ("operation_end", "A", 1):
            return self.answer(shop) if callable(self.answer) else self.answer
        return None


def events(answer, on):
    log = Simulation(SHOP, PLAN, AfterFirstOperation(answer)).trace(0, 0)
    return [(entry.time, entry.event) for entry in log if entry.machine == on and entry.time >= 10]


def test_a_dropped_pm_leaves_the_planned_start():
    assert events(DropPM("M1"), "M1") == [(10, "end"), (15, "start"), (25, "end"), (25, "off")]


def test_an_added_pm_goes_first():
    times = [time for time, event in events(AddPM("M1"), "M1") if event in ("pm_start", "start")]
    assert times == [10, 15, 20]


def test_a_machine_given_work_again_comes_on_with_its_age_kept():
    simulation = Simulation(SHOP, PLAN, AfterFirstOperation(Replan(plan(("M2", 30, "A", 2)))))
    log = [(e.time, e.event, e.age) for e in simulation.trace(0, 0) if e.machine == "M2"]
    assert log[2:] == [(8, "end", 8), (8, "off", 8), (30, "on", 8), (30, "start", 8), (34, "end", 12), (34, "off", 12)]
    metrics = dict(zip(METRICS, simulation.run(0, 0, 1).metrics[:, 0], strict=True))
    assert (metrics["replans"], metrics["operations_moved"], metrics["start_deviation"]) == (1, 1, 15 / 3)
    assert metrics["balance_cost"] == pytest.approx(np.std([10, 12], ddof=1))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (Replan(Plan([])), "operation 2 of A: it is not in the plan"),
        (Replan(plan(("M2", 5, "A", 2))), "in the past"),
        (Replan(plan(("M2", 20, "A", 2), ("M1", 10, "A", 1))), "already started"),
        (Replan(plan(("M2", 20, "A", 2), ("M2", 21))), "overlaps"),
        (Replan(Plan([Activity("M2", "soon", "A", 2)])), "wrong type"),
        (Replan([1]), "takes a Plan"),
        (AddPM("M9"), "unknown machine"),
        (AddPM("M1", float("nan")), "finite"),
        (DropPM("M2"), "none left"),
        ("yes", "answer AddPM"),
        (lambda shop: 1 / 0, r"ZeroDivisionError.*line \d+, in "),
    ],
)
def test_a_bad_answer_names_the_policy_and_the_replication(answer, message):
    with pytest.raises(PolicyError, match=f"policy mine, replication 7, time 10: .*{message}"):
        Simulation(SHOP, PLAN, AfterFirstOperation(answer), "mine").run(0, 7, 1)


def test_endless_pms_are_stopped():
    class Forever:
        def on_event(self, event, shop):
            return AddPM(event.machine)

    with pytest.raises(PolicyError, match="while no operation ended"):
        Simulation(SHOP, PLAN, Forever()).run(0, 0, 1)


def test_each_replication_has_a_fresh_policy():
    class Once:
        def __init__(self):
            self.answers = [AddPM("M1")]

        def on_event(self, event, shop):
            return self.answers.pop() if self.answers else None

    assert list(Simulation(SHOP, PLAN, Once()).run(0, 0, 3).metrics[METRICS.index("pms")]) == [2, 2, 2]


def test_a_policy_sees_the_believed_wear_not_the_true():
    seen = []
    truth = replace(SHOP, machines=tuple(replace(m, scale=1e6) for m in SHOP.machines), wear=Wear())
    policy = AfterFirstOperation(lambda shop: seen.append(shop.machine("M1")))
    Simulation(truth, PLAN, policy, belief=replace(SHOP, wear=Wear())).run(0, 0, 1)
    assert (seen[0].age, seen[0].hazard, seen[0].status) == (10, pytest.approx(0.01), "idle")


def test_a_policy_that_only_watches_changes_nothing():
    class Watch:
        def on_event(self, event, shop):
            shop.pending(), shop.remainder(), shop.machine(event.machine)

    for seed in range(60):
        scenario = random_shop(seed, truths=True, plant=seed % 2)
        activities = random_plan(scenario, seed)
        alone, watched = (Simulation(scenario, activities, p).run(seed, 0, 3).metrics for p in (None, Watch()))
        np.testing.assert_allclose(watched, alone, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("crews", [None, 1])
def test_random_answers_give_feasible_runs_whose_costs_add_up(crews):
    class Meddle:
        def on_event(self, event, shop):
            id, draw = shop.rng.choice([m.id for m in shop.scenario.machines]), shop.rng.random()
            if draw < 0.2:
                return AddPM(str(id), shop.now + 5 * shop.rng.random())
            if draw < 0.4 and any(activity.pm for activity in shop.queue(id)):
                return DropPM(str(id))
            return Replan(shop.pending()) if draw < 0.8 else None

    for seed in range(200):
        scenario = replace(random_shop(seed, plant=seed % 2), crews=crews)
        simulation = Simulation(scenario, random_plan(scenario, seed), Meddle())
        log = simulation.trace(seed, 0)
        assert_log_is_feasible(scenario, log)
        assert sum(entry.cost for entry in log) == pytest.approx(simulation.run(seed, 0, 1).metrics[0, 0])


@pytest.mark.parametrize(("idle_from", "times"), [(4.4, [20.7]), (4.4, [10.4, 10.3]), (1.0, [0.1] * 207)])
def test_with_decimal_times_an_end_is_told_before_a_start_of_the_same_instant(idle_from, times):
    # 4.4 + (20.7 - 4.4) is just below 20.7, and the other sums are just above.
    jobs = [job("A", *({"M1": time} for time in times)), job("B", {"M2": idle_from}), job("C", {"M2": 1})]
    scenario = shop([machine("M1"), machine("M2")], jobs, wear=Wear(alpha=0.0))
    rows = [("M1", round(sum(times[:n]), 1), "A", n + 1) for n in range(len(times))]
    seen = []

    class Watch:
        def on_event(self, event, shop):
            if (event.job, event.operation) == ("A", len(times)):
                seen.append(shop.machine("M2").status)

    Simulation(scenario, plan(*rows, ("M2", 0, "B", 1), ("M2", 20.7, "C", 1)), Watch()).run(0, 0, 1)
    assert seen == ["idle"]


def test_a_replan_that_takes_a_machines_work_away_switches_it_off_until_it_gets_some_back():
    # M2 would idle, and age, from 8 to 30. Its operation is moved to M1 at 10, and back at 20.
    jobs = [job("A", {"M1": 10}, {"M1": 10}, {"M1": 9, "M2": 4}), job("B", {"M2": 8})]
    schedule = plan(("M1", 0, "A", 1), ("M1", 10, "A", 2), ("M2", 30, "A", 3), ("M2", 0, "B", 1))

    class ToAndFro:
        def on_event(self, event, shop):
            on = {10: "M1", 20: "M2"}.get(event.time)
            return on and Replan(Plan(replace(a, machine=on) if a.operation == 3 else a for a in shop.pending()))

    log = Simulation(replace(SHOP, jobs=tuple(jobs)), schedule, ToAndFro()).trace(0, 0)
    switched = [(e.time, e.event, e.age) for e in log if e.machine == "M2" and e.event in ("on", "off")]
    assert switched == [(0, "on", 0), (10, "off", 10), (30, "on", 10), (34, "off", 14)]
