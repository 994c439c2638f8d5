"""The view's remainder and the bundled policies' answer go through arrays, and agree with the way through plans."""

from dataclasses import replace

import numpy as np
import pytest

from scenarios.plan import Plan
from scenarios.shop import Wear
from sim.arrays.steps import to_plan
from sim.engines.simpy.resequence import Resequence
from sim.engines.simpy.simulation import Simulation
from sim.protocol.policy import PolicyError, Replan
from sim.timing.rule import retimed
from tests.shops import job, machine, plan, random_plan, random_shop, shop


def by_machine(given: Plan):
    rows = sorted((a.machine, a.job or "", a.operation or 0, a.start) for a in given)
    return [row[:3] for row in rows], [row[3] for row in rows]


def without_instants(scenario):
    """The order among activities of no duration is one thing that steps tell and a plan does not."""

    def lasting(operation):
        return replace(operation, times={id: time or 0.5 for id, time in operation.times.items()})

    jobs = tuple(replace(each, operations=tuple(map(lasting, each.operations))) for each in scenario.jobs)
    return replace(scenario, jobs=jobs, machines=tuple(replace(m, pm_time=m.pm_time or 0.5) for m in scenario.machines))


class Postponing:
    """After each failure, puts off some of the work."""

    events = ("failure",)

    def __init__(self, as_plan):
        self.as_plan = as_plan

    def on_event(self, event, view):
        rest = view.remainder()
        (names, starts), (pending, expected) = map(by_machine, (to_plan(view.scenario, *rest[:2]), view.pending()))
        assert names == pending and starts == pytest.approx(expected, abs=1e-7)
        assert retimed(rest.shop, rest.steps).tolist() == rest.steps.tolist()
        rest.steps["start"] += view.rng.random(len(rest.steps)) * (view.rng.random(len(rest.steps)) < 0.3)
        answer = Resequence(view.scenario, rest.shop, retimed(rest.shop, rest.steps))
        return Replan(answer.plan) if self.as_plan else answer


@pytest.mark.parametrize("plant", [False, True])
def test_steps_are_adopted_as_their_plan_would_be(plant, monkeypatch):
    replans = 0
    for seed in range(40):
        scenario = without_instants(random_shop(seed, plant=plant))
        given = random_plan(scenario, seed)
        expected = Simulation(scenario, given, Postponing(as_plan=True)).trace(seed, 0)
        with monkeypatch.context() as patch:
            patch.delattr("sim.engines.simpy.supervisor.Supervisor._adopt")
            found = Simulation(scenario, given, Postponing(as_plan=False)).trace(seed, 0)
        assert found[:-2] == expected[:-2], seed  # The last two rows are charges, with no age.
        replans += sum(entry.event == "replan" for entry in found)
    assert replans > 20


SHOP = shop(
    [machine("M1"), machine("M2")],
    [job("A", {"M1": 10}, {"M1": 10}, {"M1": 3, "M2": 4}), job("B", {"M2": 8})],
    wear=Wear(alpha=0.0),
)
PLAN = plan(("M1", 0, "A", 1), ("M1", 10, "A", 2), ("M1", 20, "A", 3), ("M2", 30, "B", 1))


class Editing:
    """At time 10, answers with these rows of the remainder's operations, machines and starts."""

    def __init__(self, *rows):
        self.rows, self.answer = rows, None

    def on_event(self, event, view):
        if self.answer is None:
            rest = view.remainder()
            steps = np.zeros(len(self.rows), rest.steps.dtype)
            steps[["operation", "machine", "start"]] = list(self.rows)
            self.answer = Resequence(view.scenario, rest.shop, steps)
        return self.answer


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(0, 0, 10), (1, 1, 20)], "time 10: .* operation 1 of B: it is not in the plan"),
        ([(0, 0, 10), (1, 1, 20), (1, 1, 30)], "time 10: .* operation 1 of B: it is not in the plan"),
        ([(0, 1, 10), (1, 1, 20), (2, 1, 30)], "time 10: .* operation 2 of A on M2"),
        ([(0, 0, 10), (1, 1, 19), (2, 1, 30)], "time 10: .* operation 3 of A on M2 at 19"),
        ([(1, 0, 10), (0, 0, 13), (2, 1, 30)], "time 10: .* operation 3 of A on M1 at 10"),
        ([(0, 0, 10), (1, 1, 20), (2, 1, 23)], "time 10: .* overlaps"),
        ([(2, 1, 9), (0, 0, 10), (1, 1, 20)], "time 10: .* in the past"),
        ([(0, 0, 10), (1, 1, 20), (2, 1, 30)], "time 20: .* already started"),
    ],
)
def test_steps_that_cannot_run_are_refused_in_the_words_for_a_plan(rows, message):
    with pytest.raises(PolicyError, match=message):
        Simulation(SHOP, PLAN, Editing(*rows)).run(0, 0, 1)
