"""The timing rule is written three times: in plain Python, as a scalar kernel and for lanes. They agree."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.errors import InputError
from scenarios.feasibility import violations
from scenarios.plan import Plan, execution_order
from scenarios.timing import earliest_starts, planned_ends
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from sim.engines.lanes.replay import Replay
from sim.timing.rule import gaps, retimed
from tests.shops import job, machine, plan, random_plan, random_shop, shop


@pytest.mark.parametrize("plant", [False, True])
@settings(max_examples=150)
@given(seed=st.integers(0, 10**6))
def test_the_three_forms_give_the_same_starts_and_ends(plant, seed):
    scenario = random_shop(seed, plant=plant)
    scenario = replace(scenario, wear=replace(scenario.wear, alpha=0))
    feasible = random_plan(scenario, seed)
    replay = Replay(scenario, feasible)
    # Starts that are too early or late at random, so that each condition of the rule binds somewhere.
    replay.steps["start"] *= np.random.default_rng(seed).choice([0, 0.7, 1, 1.3], len(feasible))
    order = execution_order(scenario, feasible)
    wanted = [replace(a, start=start) for a, start in zip(order, replay.steps["start"].tolist(), strict=True)]

    plain = earliest_starts(scenario, wanted, "")
    starts, ends = [a.start for a in plain], planned_ends(scenario, plain)
    lanes = replay.run(0, 0, 1, detail=True)
    assert retimed(replay.shop, replay.steps)["start"] == pytest.approx(starts, abs=1e-9)
    assert lanes.starts[:, 0] == pytest.approx(starts, abs=1e-9)
    assert lanes.ends[:, 0] == pytest.approx([ends[a] for a in plain], abs=1e-9)
    assert not violations(scenario, Plan(plain))

    # A plan is feasible exactly when every activity starts as planned.
    for index in np.random.default_rng(seed).integers(len(plain), size=3):
        moved = [replace(a, start=max(0.0, a.start - 1.25 * (at == index))) for at, a in enumerate(plain)]
        if execution_order(scenario, Plan(moved)) == moved:
            actual = earliest_starts(scenario, moved, "")
            as_planned = all(a.start - b.start < 1e-6 for a, b in zip(actual, moved, strict=True))
            assert as_planned == (not violations(scenario, Plan(moved)))


SHOP = shop(
    [machine("M1"), machine("M2")], [job("A", {"M1": 10}, {"M2": 4}, release=3), job("B", {"M2": 8}, {"M1": 1})]
)


def test_an_activity_waits_for_its_plan_its_machine_its_job_and_its_release():
    wanted = plan(("M1", 0, "A", 1), ("M2", 2, "B", 1), ("M2", 0, "A", 2), ("M1", 0), ("M1", 0, "B", 2))
    assert [a.start for a in earliest_starts(SHOP, wanted, "")] == [3, 2, 13, 13, 18]


def test_the_gap_before_a_step():
    arrays = shop_arrays(SHOP)
    steps = to_steps(SHOP, arrays, plan(("M2", 0, "B", 1), ("M1", 3, "A", 1), ("M1", 13, "B", 2), ("M2", 30, "A", 2)))
    # M2 is free from 8, the job from 13, and a PM takes 5.
    assert gaps(arrays, steps)[-1].tolist() == (8, 13, 25)


def test_a_deadlock_names_the_machines_that_wait_for_each_other():
    wanted = plan(("M1", 0, "B", 2), ("M1", 0, "A", 1), ("M2", 0, "A", 2), ("M2", 0, "B", 1))
    words = "M1 is to do operation 2 of B next, before operation 1 on M2; M2 is to do operation 2 of A next, before"
    with pytest.raises(InputError, match=words):
        earliest_starts(SHOP, wanted, "")


@pytest.mark.parametrize(
    ("late", "words"),
    [(0, "not released until 3"), (1, "overlaps operation 1 of A, which runs from 3 to 13"), (2, "ends on M1 at 13")],
)
def test_a_start_is_infeasible_only_if_it_is_early_by_more_than_rounding(late, words):
    def early(by):
        rows = [("M1", 3, "A", 1), ("M1", 13, "B", 2), ("M2", 13, "A", 2), ("M2", 0, "B", 1)]
        rows[late] = rows[late][0], rows[late][1] - by, *rows[late][2:]
        return [str(problem) for problem in violations(SHOP, plan(*rows))]

    assert early(1e-7) == []
    assert len(early(1e-5)) == 1 and words in early(1e-5)[0]
