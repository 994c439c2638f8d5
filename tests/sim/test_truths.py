"""Each optional assumption against theory or a case on paper. The hazard at age a is (a / 100)^2."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from scenarios.shop import Durations, Frailty, Spread, Uncertainty, Wear
from sim.accounting.metrics import CREW_WAIT, MAKESPAN, MOST_OVERTAKES
from sim.engines.simpy.simulation import Simulation
from tests.checks import assert_log_is_feasible, assert_mean
from tests.shops import job, machine, plan, random_plan, random_shop, shop
from tests.sim.test_theory import switching

ALONE = plan(("M1", 0, "J", 1))
PAIR = plan(("M1", 0, "A", 1), ("M2", 0, "B", 1))


def two_machines(first=100, second=100, **settings):
    return shop([machine("M1"), machine("M2")], [job("A", {"M1": first}), job("B", {"M2": second})], **settings)


@pytest.mark.parametrize(("model", "hazard"), [("aft", 4.0), ("phm", 3 * 0.25 + 0.75)])
def test_under_aft_past_conditions_stay_in_the_age(run, model, hazard):
    # AFT: 50 at triple speed and 50 at normal speed make an age of 200.
    scenario = switching((50, 3), (50, 1), wear=Wear(model=model))
    assert_mean(run(scenario, plan(("M1", 0, "J", 1), ("M1", 50, "J", 2)))["failures"], hazard)


@pytest.mark.parametrize(("kijima", "last"), [(1, 100), (2, 75)])
def test_imperfect_pms(run, kijima, last):
    # Age 100 -> 50 -> 150. Type I then halves the 100 gained; type II halves all 150.
    scenario = switching(*[(100, 1)] * 3, wear=Wear(pm_restores=0.5, kijima=kijima), wear_cost=8.0)
    rows = [("M1", 0, "J", 1), ("M1", 100), ("M1", 105, "J", 2), ("M1", 205), ("M1", 210, "J", 3)]
    result = run(scenario, plan(*rows))
    assert_mean(result["failures"], 1 + (2.25 - 0.25) + ((last + 100) ** 2 - last**2) / 1e4)
    np.testing.assert_allclose(result["wear_cost"], 8 * (last + 100) / 100)


def test_perfect_repairs_make_a_renewal_process(run):
    # Renewal theory: t / mean + (variance - mean^2) / (2 mean^2), for t of many means.
    life = stats.weibull_min(2, scale=100)
    result = run(switching((1000, 1), wear=Wear(repair_restores=1.0)), ALONE, count=2000)
    assert_mean(result["failures"], 1000 / life.mean() + (life.var() / life.mean() ** 2 - 1) / 2)


@pytest.mark.parametrize("kijima", [1, 2])
def test_partial_repairs_follow_kijimas_recursion(kijima):
    scenario = switching((600, 1), wear=Wear(repair_restores=0.4, kijima=kijima))
    log = Simulation(scenario, ALONE).trace(1, 0)
    before, after = ([e.age for e in log if e.event == event] for event in ("failure", "repair_end"))
    assert len(before) > 3
    for previous, failed, repaired in zip([0, *after], before, after, strict=False):
        assert repaired == pytest.approx(previous + 0.6 * (failed - previous) if kijima == 1 else 0.6 * failed)


def test_restarts_take_the_textbook_time(run):
    # With failure rate r, work t and repair time d, the mean is (1 / r + d) (exp(r t) - 1).
    wear = Wear(interrupted="restart", max_restarts=1000)
    scenario = shop([machine(shape=1.0)], [job("J", {"M1": 100})], wear=wear)
    assert_mean(run(scenario, ALONE)["makespan"], 107 * (math.e - 1))


def test_past_the_last_restart_work_resumes(run):
    # Only the first failure loses work: the mean of its time, where that is under 100, is 100 (1 - 2 / e).
    wear = Wear(interrupted="restart", max_restarts=1)
    scenario = shop([machine(shape=1.0, repair_time=0.0)], [job("J", {"M1": 100})], wear=wear)
    assert_mean(run(scenario, ALONE)["makespan"], 100 + 100 * (1 - 2 / math.e))


@pytest.mark.parametrize(("shared", "no_failure"), [(False, 1.5**-4), (True, 2.0**-2)])
def test_frailty_makes_counts_negative_binomial(run, shared, no_failure):
    # P(0) = (1 + variance * H)^(-1 / variance): for H = 1 twice, or for H = 2 once.
    failures = run(two_machines(wear=Wear(frailty=Frailty(0.5, shared))), PAIR, count=6000)["failures"]
    assert_mean(failures, 2)
    assert_mean(failures == 0, no_failure)


@pytest.mark.parametrize(
    ("spread", "law"),
    [
        (Spread("lognormal", cv=0.5), stats.lognorm(math.sqrt(math.log(1.25)), scale=1.25**-0.5)),
        (Spread("gamma", cv=0.5), stats.gamma(4, scale=0.25)),
        (Spread("gamma", cv=2.0), stats.gamma(0.25, scale=4)),
        (Spread("triangular", low=0.5, mode=1.0, high=2.5), stats.triang(0.25, 0.5, 2)),
    ],
)
def test_random_processing_times(run, spread, law):
    scenario = switching((10, 1), wear=Wear(alpha=0.0), durations=Durations(processing=spread))
    assert stats.kstest(run(scenario, ALONE, count=2000)["makespan"] / 10, law.cdf).pvalue > 0.001


def test_empirical_pm_times(run):
    durations = Durations(pm=Spread("empirical", values=(1.0, 1.0, 3.0)))
    result = run(switching((10, 1), wear=Wear(alpha=0.0), durations=durations), plan(("M1", 0), ("M1", 5, "J", 1)))
    assert set(result["makespan"]) == {15, 25}
    assert_mean(result["makespan"] == 25, 1 / 3)


def test_random_repairs_leave_the_failures_as_they_were(run):
    exact = switching((150, 1), repair_time=10.0)
    before = run(exact, ALONE)
    after = run(replace(exact, durations=Durations(repair=Spread("gamma", cv=1.0))), ALONE)
    np.testing.assert_array_equal(after["failures"], before["failures"])
    repairs = after["makespan"][after["failures"] == 1] - 150
    assert stats.kstest(repairs, stats.expon(scale=10).cdf).pvalue > 0.001


def test_drawn_parameters_average_the_hazard_over_their_law(run):
    # H = exp(x b) (150 / scale)^shape, with log shape, log scale and b independent normals.
    uncertainty = (Uncertainty(("M1",), ((0.04, 0, 0), (0, 0.04, 0), (0, 0, 0.25))),)
    fixed = switching((150, math.e), uncertainty=uncertainty)

    def given_shape(z):
        shape = 2 * math.exp(0.2 * z)
        return stats.norm.pdf(z) * 1.5**shape * math.exp(shape**2 * 0.04 / 2)

    expected = math.exp(1 + 0.25 / 2) * integrate.quad(given_shape, -5, 5)[0]
    assert_mean(run(replace(fixed, wear=Wear(parameters="drawn")), ALONE)["failures"], expected)
    assert_mean(run(fixed, ALONE)["failures"], math.e * 2.25)


def test_one_crew_does_simultaneous_pms_in_turn():
    rows = [("M1", 0), ("M2", 0), ("M1", 5, "A", 1), ("M2", 5, "B", 1)]
    metrics = Simulation(two_machines(10, 10, crews=1, wear=Wear(alpha=0.0)), plan(*rows)).run(0, 0, 1).metrics
    assert (metrics[CREW_WAIT], metrics[MAKESPAN]) == (5, 20)


def test_a_repair_goes_before_a_pm_that_has_waited_longer():
    # M1's PM holds the crew until 50. M2's PM asks at 1. M3 fails soon after 2, almost surely.
    machines = [machine("M1", pm_time=50.0, scale=1e9), machine("M2", scale=1e9), machine("M3", shape=1.0, scale=1.0)]
    jobs = [job("A", {"M1": 1}), job("B", {"M2": 1}), job("C", {"M3": 10})]
    rows = [("M1", 0), ("M1", 50, "A", 1), ("M2", 1), ("M2", 6, "B", 1), ("M3", 2, "C", 1)]
    log = Simulation(shop(machines, jobs, crews=1), plan(*rows)).trace(0, 0)
    served = [(e.time, e.machine) for e in log if e.event in ("pm_start", "repair_start")]
    assert served[:3] == [(0, "M1"), (50, "M3"), (57, "M2")]


def test_one_crew_for_two_machines_is_the_machine_repair_queue():
    # Failure rate 0.01 and exponential repairs of mean 50: 0, 1 and 2 machines are down in the ratio
    # 1 : 1 : 0.5. One waits 20 % of the time, while each works 60 % of it: a third of its work.
    machines = [machine(id, shape=1.0, repair_time=50.0) for id in ("M1", "M2")]
    durations = Durations(repair=Spread("gamma", cv=1.0))
    scenario = replace(two_machines(2e5, 2e5, crews=1, durations=durations), machines=tuple(machines))
    assert Simulation(scenario, PAIR).run(2, 0, 6).metrics[CREW_WAIT].mean() == pytest.approx(2e5 / 3, rel=0.06)


@pytest.mark.parametrize("crews", [1, 2])
def test_no_more_maintenance_at_once_than_crews(crews):
    steps = {"pm_start": 1, "repair_start": 1, "pm_end": -1, "repair_end": -1}
    for seed in range(150):
        scenario = replace(random_shop(seed), crews=crews)
        log = Simulation(scenario, random_plan(scenario, seed)).trace(seed, 0)
        assert_log_is_feasible(scenario, log)
        changes = sorted((round(e.time, 7), steps[e.event]) for e in log if e.event in steps)
        assert max(np.cumsum([0] + [step for _, step in changes])) <= crews


def test_idle_machines_cannot_starve_a_pm_for_ever():
    # M2 and M3 wait for the job behind M1's PM. They fail so often that one always wants the crew.
    machines = [machine("M1", scale=1e9), *(machine(id, shape=1, scale=0.5, repair_time=30) for id in ("M2", "M3"))]
    jobs = [job("J", {"M1": 0}, {"M2": 0}, {"M3": 0}), job("A", {"M2": 0}), job("B", {"M3": 0})]
    work = [
        ("M2", 0, "A", 1),
        ("M3", 0, "B", 1),
        ("M1", 20),
        ("M1", 25, "J", 1),
        ("M2", 25, "J", 2),
        ("M3", 25, "J", 3),
    ]
    events = [entry for entry in Simulation(shop(machines, jobs, crews=1), plan(*work)).trace(1, 0) if entry.time > 20]
    before = [entry.event for entry in events].index("pm_start")
    assert sum(entry.event == "repair_start" for entry in events[:before]) == MOST_OVERTAKES
