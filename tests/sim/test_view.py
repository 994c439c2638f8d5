"""What a policy is shown: all that a shop could observe, and nothing of the future."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.shop import Calendar, Changeover, Durations, Frailty, Spread, Wear
from sim.arrays.shop import PM, PROCESSING, REPAIR
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.simulation import Simulation
from sim.timing.rule import retimed
from sim.wear import component as component_module
from tests.shops import job, machine, plan, random_plan, random_shop, shop


def shown(scenario, activities, look, belief=None, key=0, replication=0):
    """What `look(event, shop)` returns at each event of one replication, and the replication's log."""
    seen = []

    class Watch:
        def on_event(self, event, shop):
            seen.append(look(event, shop))

    return seen, Simulation(scenario, activities, Watch(), belief=belief).trace(key, replication)


def everything(event, view):
    def plain(value):
        if isinstance(value, np.ndarray):
            return repr(value.tolist()) if len(value) < 100 else len(value)
        return [plain(part) for part in value] if isinstance(value, tuple) else value

    machines = [(view.machine(id), view.queue(id), plain(view.alone(id))) for id in view.scenario.machine_index]
    return view.now, event, view.scenario, machines, view.pending(), plain(view.remainder()), view.rng.random()


@pytest.mark.parametrize("changed", [PROCESSING, REPAIR, PM, "threshold"])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), crews=st.sampled_from([None, 1]), plant=st.booleans())
def test_two_truths_look_alike_until_they_part(changed, seed, crews, plant):
    # In the second truth, one kind of draw is larger on one machine or for every other operation. The draw is
    # made when a thing begins, but a shop could tell the difference only once that thing has ended in the first.
    scenario = replace(random_shop(seed, True, plant), crews=crews)
    activities = random_plan(scenario, seed)
    duration, threshold = Draws.duration, component_module.failure_threshold

    def longer(self, which, nominal, subject, index):
        return duration(self, which, nominal, subject, index) * (1.5 if (which, subject % 2) == (changed, 0) else 1)

    def later(key, replication, subject, life):
        return threshold(key, replication, subject, life) * (1.5 if (changed, subject % 2) == ("threshold", 0) else 1)

    first, first_log = shown(scenario, activities, everything, key=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Draws, "duration", longer)
        patch.setattr(component_module, "failure_threshold", later)
        second, second_log = shown(scenario, activities, everything, key=seed)
    parted = (min(a.time, b.time) for a, b in zip(first_log, second_log, strict=False) if a[:5] != b[:5])
    moment = next(parted, np.inf)
    assert [each for each in first if each[0] < moment] == [each for each in second if each[0] < moment]


@pytest.mark.parametrize(("kind", "status", "nominal"), [("repair", "repair", 50), ("pm", "pm", 60)])
def test_free_at_takes_the_nominal_time_of_what_is_under_way(kind, status, nominal):
    # M1 fails almost at once, or has a PM, and that takes three times as long as it should. M2 ends at 20 and 100.
    worn = machine("M1", shape=1, scale=0.5 if kind == "repair" else 1e9, repair_time=50, pm_time=60)
    jobs = [job("A", {"M1": 5}), job("B", {"M2": 20}, {"M2": 80})]
    scenario = shop(
        [worn, machine("M2", scale=1e9)], jobs, durations=Durations(**{kind: Spread("empirical", values=(3,))})
    )
    rows = [("M1", 0, "A", 1)] if kind == "repair" else [("M1", 0), ("M1", 60, "A", 1)]
    seen, _ = shown(
        scenario,
        plan(*rows, ("M2", 0, "B", 1), ("M2", 20, "B", 2)),
        lambda event, view: (event.machine, view.machine("M1")),
    )
    early, overdue = (m1 for on, m1 in seen if on == "M2")
    assert early.status == overdue.status == status
    work = 5 if kind == "repair" else 0
    assert early.free_at == pytest.approx(nominal + work)
    assert overdue.free_at == pytest.approx(100 + work - overdue.age)


def test_the_scenario_shown_is_the_belief_under_any_truth():
    belief = shop([machine()], [job("A", {"M1": 10}, {"M1": 10})])
    truth = replace(belief, machines=(machine(scale=7, repair_time=1),), wear=Wear(frailty=Frailty(1.0)))
    seen, _ = shown(truth, plan(("M1", 0, "A", 1), ("M1", 10, "A", 2)), lambda _, view: view.scenario, belief)
    assert len(seen) >= 2 and all(each == belief for each in seen)


def test_a_busy_machine_and_the_work_behind_it():
    # At 4, M1 has done 4 of its 10 at twice the hazard. A PM and then M2 follow it.
    harsh = {"beta": (1,), "conditions": (np.log(2),)}
    jobs = [job("A", {"M1": 10}, {"M2": 3}, **harsh), job("B", {"M2": 4}), job("C", {"M1": 2})]
    belief = shop([machine("M1", age=6), machine("M2")], jobs)
    activities = plan(("M1", 0, "A", 1), ("M1", 10), ("M1", 40, "C", 1), ("M2", 0, "B", 1), ("M2", 12, "A", 2))

    def look(event, view):
        return event, view.machine("M1"), view.queue("M1"), view.pending(), view.remainder(), view.alone("M1")

    seen, _ = shown(replace(belief, wear=Wear(alpha=0)), activities, look, belief)
    event, m1, queue, pending, rest, (row, _, steps) = seen[0]
    assert (event.kind, event.time, event.machine, event.job, event.operation) == ("operation_end", 4, "M2", "B", 1)
    assert (m1.status, m1.age, m1.failures, m1.pms, m1.free_at) == ("working", 10, 0, 0, 10)
    assert m1.hazard == pytest.approx(0.06**2 + 2 * (0.1**2 - 0.06**2))
    assert queue == activities.activities[1:3]
    assert set(pending) == {*queue, activities.activities[4]}
    assert rest.shop.machines[["ready", "age", "load", "on"]].tolist() == [(10, 16, 10, 1), (4, 4, 4, 1)]
    assert rest.shop.jobs["ready"].tolist() == [10, 4, 0]
    assert rest.steps[["machine", "operation", "start"]].tolist() == [(0, -1, 10), (1, 0, 12), (0, 1, 40)]
    assert row[["ready", "age", "on"]].tolist() == [(10, 16, 1)] and steps["start"].tolist() == [40]
    told = sorted((event.time, event.kind) for event, *_ in seen[1:])
    assert told == [(10, "operation_end"), (15, "operation_end"), (15, "pm_end"), (42, "operation_end")]


def test_a_failure_pushes_the_pending_starts_but_not_the_queue():
    scenario = shop([machine(shape=1, scale=2, repair_time=7)], [job("A", {"M1": 10}, {"M1": 1})])
    seen, _ = shown(
        scenario,
        plan(("M1", 0, "A", 1), ("M1", 10, "A", 2)),
        lambda event, view: (event, view.machine("M1"), view.queue("M1"), view.pending(), view.remainder().planned),
    )
    for count, (event, m1, queue, pending, planned) in enumerate(seen[:2], 1):
        assert (event.kind, event.operation, m1.status, m1.failures) == ("failure", 1, "waiting_for_repair", count)
        assert m1.free_at == pending.activities[0].start == pytest.approx(10 + 7 * count)
        assert queue[0].start == planned[0] == 10


def test_a_policys_random_numbers_follow_the_seed_and_the_replication():
    scenario, activities = shop([machine(scale=1e9)], [job("A", {"M1": 1})]), plan(("M1", 0, "A", 1))
    draws = [
        shown(scenario, activities, lambda _, view: view.rng.random(), key=key, replication=replication)[0][0]
        for key, replication in ((1, 0), (1, 0), (1, 1), (2, 0))
    ]
    assert draws[0] == draws[1] and len(set(draws)) == 3


def test_a_machine_in_a_changeover_is_shown_with_its_new_family_and_the_believed_time():
    # M1 changes over from 0, for a believed 10 and a true 30, and is closed from 8 to 20. M2 ends at 4.
    calendars = {"gap": Calendar(closed=((8, 20),))}
    jobs = [job("A", {"M1": 5}, family="red"), job("B", {"M2": 4}, family="raw")]
    rows = (Changeover("raw", "red", 10), Changeover("red", "red", 7))
    machines = [machine("M1", family="raw", calendar="gap"), machine("M2", family="raw")]
    belief = shop(machines, jobs, calendars=calendars, changeovers=rows, wear=Wear(alpha=0))
    truth = replace(belief, changeovers=(Changeover("raw", "red", 30),))
    activities = plan(("M1", 22, "A", 1), ("M2", 0, "B", 1))

    def look(_, view):
        rest = view.remainder()
        return view.machine("M1"), view.pending(), retimed(rest.shop, rest.steps), view.hours("M1").is_open(9)

    m1, pending, steps, is_open = shown(truth, activities, look, belief)[0][0]
    assert (m1.status, m1.family, m1.free_at, m1.age, is_open) == ("changeover", "red", 22, 0, False)
    assert pending.activities[0].start == steps["start"][0] == 22
