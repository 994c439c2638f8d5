import itertools

import numpy as np
import pytest

import shopworn
from optimizer.maintenance.renewal import cheapest_pms
from policies.lookup import FIXED
from shopworn import Wear
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from tests.shops import job, machine, plan, shop


def robust(scenario, planner="robust", effort=1.0, **settings):
    return shopworn.plan(scenario, planner=planner, effort=effort, check=False, **settings)


def test_it_starts_a_machine_late_so_that_it_ages_less():
    # M2 does B's operation and, from 100, A's second. Started at once it would idle for 90, and age.
    machines = [machine("M1", scale=1e6), machine("M2", pm_cost=1e4)]
    jobs = [job("A", {"M1": 100}, {"M2": 10}, due=110, tardiness_cost=0.1), job("B", {"M2": 10})]
    found = robust(shop(machines, jobs), effort=30)
    first, second = found.plan.on("M2")
    assert second.start - first.start == pytest.approx(10, abs=1)
    assert found.value == pytest.approx(100 * (20 / 100) ** 2, abs=0.5)


def test_it_places_the_pms_that_theory_gives():
    # n equal cycles of a run of 120 cost 16 (n - 1) + 100 n (1.2 / n)^2, which is least at n = 3.
    scenario = shop([machine(pm_cost=16)], [job("J", *[{"M1": 10}] * 12)])
    assert [a.start for a in robust(scenario).plan if a.pm] == pytest.approx([40, 85], abs=0.5)


def test_it_buys_safety_only_when_asked_for_the_tail():
    # A failure on the old machine (chance 0.095) costs 1,000: 100 on average. The new one is 150 late for sure.
    machines = [machine("old", shape=1, repair_cost=1000, repair_time=0), machine("new", scale=1e9)]
    scenario = shop(machines, [job("J", {"old": 10, "new": 25}, due=10, tardiness_cost=10)])
    mean, tail = (robust(scenario, planner, effort=300) for planner in ("robust", "robust:cvar=0.9"))
    assert [a.machine for a in mean.plan] == ["old"] and mean.value == pytest.approx(100, rel=0.05)
    assert [a.machine for a in tail.plan] == ["new"] and tail.value == pytest.approx(150, rel=0.01)


def test_a_seed_fixes_it_for_any_workers_and_its_figure_is_from_fresh_draws():
    one, two = (robust("tiny", effort=0.2, workers=workers) for workers in (1, 2))
    assert one.plan == two.plan
    check = shopworn.validate("tiny", one.plan, seed=99, replications=50_000, suggestions=0)
    assert one.value == pytest.approx(check.cost.mean, abs=2 * (check.cost.high - check.cost.low))


def test_it_beats_the_papers_policies_on_a_generated_shop():
    result = shopworn.compare(shopworn.generate(6, 6, 5, seed=7), FIXED, effort=0.1, replications=4000)
    assert (result.best, result.tied) == ("robust", [])


@pytest.mark.parametrize("seed", range(5))
def test_the_cheapest_pms_are_those_of_an_enumeration(seed):
    rng = np.random.default_rng(seed)
    times, exponents = rng.uniform(5, 40, 7).tolist(), rng.uniform(-1, 1, 7).tolist()
    jobs = [
        job(f"J{n}", {"M1": t}, beta=(1,), conditions=(x,))
        for n, (t, x) in enumerate(zip(times, exponents, strict=True))
    ]
    scenario = shop([machine(age=30, pm_time=0)], jobs, wear=Wear(idle="paused"))
    work = [("M1", start, f"J{n}", 1) for n, start in enumerate(np.r_[0, np.cumsum(times)[:-1]].tolist())]

    def cost(chosen):
        pms = [row[:2] for row, pm in zip(work, chosen, strict=True) if pm]
        return planned_metrics(scenario, plan(*work, *pms))["total_cost"]

    arrays = shop_arrays(scenario)
    pms = cheapest_pms(arrays.machines, arrays.rules, to_steps(scenario, arrays, plan(*work)), 0.0)
    assert cost(np.isin(range(7), pms["before"])) == pytest.approx(min(map(cost, itertools.product([0, 1], repeat=7))))
