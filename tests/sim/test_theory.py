"""One machine, shape 2 and scale 100, so that the cumulative hazard at age a is (a / 100)^2."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from scenarios.errors import InputError
from scenarios.shop import Operation, Wear
from sim.accounting.planned import check_hazard, machine_timelines, planned_metrics
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import child, threshold
from tests.checks import assert_mean
from tests.shops import job, machine, plan, random_plan, random_shop, shop


def switching(*stages, repair_time=0.0, **settings):
    """One job whose operations have these (time, multiplier)."""
    operations = [Operation({"M1": time}, (math.log(multiplier),)) for time, multiplier in stages]
    return shop([machine(repair_time=repair_time)], [job("J", *operations, beta=(1.0,))], **settings)


def test_failures_are_poisson_with_the_cumulative_hazard_as_mean(run):
    scenario = switching((100, 1), (50, 2), repair_time=7.0)  # 1 + 2 * (2.25 - 1)
    result = run(scenario, plan(("M1", 0, "J", 1), ("M1", 100, "J", 2)))
    counts = np.bincount(result["failures"].astype(int).clip(max=9))
    chances = np.append(stats.poisson.pmf(range(9), 3.5), stats.poisson.sf(8, 3.5))
    assert stats.chisquare(counts, chances * counts.sum()).pvalue > 0.001
    np.testing.assert_allclose(result["makespan"], 150 + 7 * result["failures"])


def test_rescaled_failure_times_are_a_unit_poisson_process_across_switches():
    stages = [(40, 3.0), (30, 0.5), (50, 6.0), (20, 1.0)]
    edges = np.cumsum([0] + [time for time, _ in stages])
    activities = plan(*(("M1", float(start), "J", n) for n, start in enumerate(edges[:-1], 1)))

    def rescaled(age):
        return sum(
            m * (np.clip(age, a, b) ** 2 - a**2) / 1e4 for (_, m), (a, b) in zip(stages, pairwise(edges), strict=True)
        )

    simulation = Simulation(switching(*stages, repair_time=3.0), activities)
    # Laid end to end, the runs form one process, so no gap is cut short by the end of a run.
    times = [
        n * rescaled(140) + rescaled(entry.age)
        for n in range(500)
        for entry in simulation.trace(5, n)
        if entry.event == "failure"
    ]
    assert stats.kstest(np.diff(times), "expon").pvalue > 0.001


@pytest.mark.parametrize(
    ("idle", "hazard"),
    [
        ("held", 3 * 0.25 + 3 * 0.75 + 1.25),
        ("baseline", 3 * 0.25 + 0.75 + 1.25),
        ("paused", 3 * 0.25 + 0.75),  # the second operation runs from age 50 to 100
    ],
)
def test_idle_rules(run, idle, hazard):
    scenario = switching((50, 3), (50, 1), wear=Wear(idle=idle))
    activities = plan(("M1", 500, "J", 1), ("M1", 600, "J", 2))  # off, and not ageing, until 500
    assert_mean(run(scenario, activities)["failures"], hazard)
    assert planned_metrics(scenario, activities)["failures"] == pytest.approx(hazard)


def test_a_pm_resets_the_age_but_not_the_held_multiplier(run):
    scenario = switching((100, 2), (50, 1))
    activities = plan(("M1", 0, "J", 1), ("M1", 100), ("M1", 155, "J", 2))
    result = run(scenario, activities)
    assert_mean(result["failures"], 2 * 1 + 2 * 0.25 + 0.75)
    assert set(result["pm_cost"]) == {10}


def test_a_machine_starts_at_its_given_age(run):
    scenario = shop([machine(age=100.0)], [job("J", {"M1": 100})], wear=Wear(alpha=0.5))
    assert_mean(run(scenario, plan(("M1", 0, "J", 1)))["failures"], 0.5 * (4 - 1))


def test_with_failures_off_every_plan_runs_exactly_as_planned(run):
    for seed in range(40):
        scenario = random_shop(seed)
        scenario, activities = replace(scenario, wear=Wear(alpha=0.0)), random_plan(scenario, seed)
        result = run(scenario, activities, count=2)
        assert not result["start_deviation"].any()
        for name, value in planned_metrics(scenario, activities).items():
            assert result[name] == pytest.approx([value, value], rel=1e-12, abs=1e-12)


def test_costs_on_paper(run):
    # A ends at 30, 5 late. Workloads 30, 10 and 0 have a sample variance of 700 / 3.
    jobs = [job("A", {"M1": 30}, due=25.0, tardiness_cost=4.0), job("B", {"M2": 10}, due=20.0, tardiness_cost=9.0)]
    scenario = shop([machine(f"M{k}") for k in (1, 2, 3)], jobs, balance_cost=2.0, wear=Wear(alpha=0.0))
    result = run(scenario, plan(("M1", 0, "A", 1), ("M2", 0), ("M2", 10, "B", 1)), count=1)
    assert result["total_cost"] == pytest.approx(20 + 2 * math.sqrt(700 / 3) + 10)
    assert result["availability"] == pytest.approx(1 - 5 / 50)
    assert result["on_time"] == 0


def test_thresholds_are_independent_unit_exponentials():
    draws = np.array([[threshold(child(9, row), index) for index in range(3)] for row in range(5000)])
    assert stats.kstest(draws.ravel(), "expon").pvalue > 0.001
    assert np.abs(np.corrcoef(draws.T) - np.eye(3)).max() < 0.05


def test_hours_typed_for_minutes_are_caught():
    scenario = shop([machine(scale=2.0, shape=2.5)], [job("J", {"M1": 120})])
    with pytest.raises(InputError, match=r"machine M1.*hours for minutes"):
        check_hazard(scenario, plan(("M1", 0, "J", 1)))


def test_a_run_that_would_not_end_is_given_up(run):
    scenario = shop([machine(scale=0.01, shape=3.0)], [job("J", {"M1": 120})])
    with pytest.raises(InputError, match="hardly end"):
        run(scenario, plan(("M1", 0, "J", 1)), count=1)


@pytest.mark.parametrize("model", ["phm", "aft"])
def test_the_rate_drawn_in_reports_is_the_slope_of_the_expected_failures(model):
    jobs = [job("J", {"M1": 20}, {"M1": 1e-4}, beta=(1,), conditions=(0.7,))]
    scenario = shop([machine(shape=2.5, age=10)], jobs, wear=Wear(alpha=1.5, model=model))
    work, idle, brief = machine_timelines(scenario, plan(("M1", 0, "J", 1), ("M1", 30, "J", 2)))["M1"]
    assert [(s.start, s.end) for s in (work, idle)] == [(0, 20), (20, 30)]
    assert brief.wear.rate(brief.multiplier) == pytest.approx(brief.hazard / 1e-4, rel=1e-4)
    assert brief.wear.rate(0.0) == 0
