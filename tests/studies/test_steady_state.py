"""A long run's figures are those of the steady shop, wherever its horizon falls and however slowly it settles."""

import math
import re
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import shopworn
from benchmarks.long_run_guarantees import NO_FIGURE, few_pms, few_pms_rate, flow_time, queue
from policies.lookup import resolve_all
from scenarios.equipment import Component, Task
from scenarios.shop import Demand, Machine, Order, Wear
from shopworn import InputError
from shopworn.running.runner import Runner
from shopworn.stats.warm_up import relaxation
from shopworn.studies import rivals
from shopworn.studies.long_run import pilots, warm_up
from shopworn.studies.options import Options
from shopworn.studies.regimes import settled_regime
from sim.arrays.orders import staggered_delays
from tests.shops import job, machine, shop


def by_age(*intervals):
    return [f"dispatch:pm=age:interval={interval}" for interval in intervals]


def compared(scenario, policies, replications):
    return shopworn.compare(scenario, policies, replications=replications, workers=1)


def pm_rate(result, policy):
    return result.estimate(policy, "pm_cost").mean / result.record.run.span


def test_every_phase_of_a_short_enough_cycle_is_as_likely_as_any_other():
    for cycle in np.linspace(20, 100, 41):
        assert abs(np.exp(2j * np.pi * staggered_delays(300.0) / cycle).mean()) < 0.02


@pytest.mark.parametrize("given", [None, 876.0])
def test_the_cheaper_interval_wins_though_the_other_has_a_pm_just_past_the_horizon(given):
    result = compared(few_pms(8760, given), by_age(1480, 1240), 3000)
    assert result.best == by_age(1240)[0] and not result.record.warnings
    for interval, policy in zip((1240, 1480), by_age(1240, 1480), strict=True):
        _, low, high = result.estimate(policy, "cost_rate")
        assert low <= few_pms_rate(interval) <= high and pm_rate(result, policy) == pytest.approx(
            100 / interval, rel=0.003
        )
    assert "PM cycle" in result.record.run.adjustments[-1]


@pytest.mark.parametrize("horizon", [8760, 9300])
def test_pms_cost_the_same_wherever_the_horizon_falls_on_machines_with_cycles_of_their_own(horizon):
    scenario = few_pms(horizon)
    scales = {"M": 3000.0, "quick": 700.0, "slow": 17_000.0}
    scenario = replace(
        scenario, machines=tuple(replace(scenario.machines[0], id=id, scale=s) for id, s in scales.items())
    )
    result = compared(scenario, "dispatch:pm=age", 200)
    # Each machine's own optimum is its scale times (100 / (600 x 1.5))^(1 / 2.5).
    for id, own in result.record.policies["dispatch:pm=age"].machines.items():
        assert own.pm_every.mean == pytest.approx(scales[id] * 9**-0.4, rel=0.01)


def test_a_programme_costs_the_same_wherever_the_horizon_falls():
    # Three components on cycles of their own, one longer than the horizon, whose stops cost nothing more together.
    rows = {"belt": (170.0, 60.0), "pump": (1900.0, 400.0), "frame": (11_000.0, 3000.0)}
    parts = tuple(Component(id, 0.0, 1.0, shape=2.0, scale=1e6, pm_cost=cost) for id, (_, cost) in rows.items())
    tasks = tuple(Task("M", "pm", every, id) for id, (every, _) in rows.items())
    for horizon in (8760, 10_900):
        scenario = replace(few_pms(horizon), machines=(Machine("M", components=parts),), programme=tasks)
        rate = compared(scenario, "dispatch:pm=programme", 100).estimate("dispatch:pm=programme", "cost_rate")
        assert rate.mean == pytest.approx(sum(cost / every for every, cost in rows.values()), rel=0.005)


def test_a_search_is_staggered_even_where_the_given_span_suits_the_policies_at_hand():
    scenario, entries = few_pms(100 + 6 * 1480, 1580.0), resolve_all(by_age(1480))
    with closing(Runner(1)) as runner:
        regimes = [
            settled_regime(runner, scenario, entries, Options(replications=50), search) for search in (False, True)
        ]
    assert [regime.scenario.demand.stagger for regime in regimes] == [None, pytest.approx(3 * 1480, rel=0.1)]


def test_a_chart_on_the_side_of_an_endless_horizon_has_short_runs(monkeypatch):
    monkeypatch.setattr(rivals, "LONGEST_RUN", 0.001)
    monkeypatch.setattr(pilots, "LOOK_SECONDS", 0.05)
    # Without PMs the machine wears out at once, so the study itself ends. With them a run would have 5e8 orders.
    scenario = replace(few_pms(), demand=Demand(1e12, (Order("A", 2000.0),)))
    result = compared(replace(scenario, machines=(replace(scenario.machines[0], repair_time=50.0),)), "dispatch", 2)
    assert result.overloaded and 800 < result.record.run.interval_curve.best < 1800


def test_a_first_pm_beyond_the_horizon_is_not_free():
    result = compared(few_pms(), by_age(10_000), 200)
    assert pm_rate(result, *by_age(10_000)) == pytest.approx(0.01, rel=0.01)
    assert result.record.policies[result.best].rising is None


def test_a_life_longer_than_the_horizon_is_paid_for():
    # Each replacement costs 500, after a mean life of 20,000 x gamma(7 / 6).
    lasting = machine("M", shape=6.0, scale=20_000.0, repair_time=0.0, repair_cost=500.0, repair_restores=1.0)
    result = compared(replace(few_pms(), machines=(lasting,)), "dispatch", 400)
    assert result.estimate("dispatch", "cost_rate").mean == pytest.approx(500 / 20_000 / math.gamma(7 / 6), rel=0.04)


def test_a_run_from_time_zero_is_measured_as_asked_and_not_called_steady():
    result = compared(few_pms(8760, 0.0), by_age(1480), 100)
    assert result.estimate(*by_age(1480), "pms") == (5, 5, 5) and NO_FIGURE in result.record.warnings[0]


def test_the_saved_scenario_gives_the_same_runs_again():
    first = compared(few_pms(), by_age(1480), 8)
    assert first.scenario.demand.stagger and compared(first.scenario, by_age(1480), 8).replications.equals(
        first.replications
    )
    run = shopworn.simulate(first.scenario, policy=by_age(1480)[0], replication=5)
    assert run.cost == first.replications.total_cost[5]


def test_the_relaxation_time_is_half_the_autocorrelation_time():
    # An autoregression with the coefficient 0.8 has (1 + 0.8) / (1 - 0.8) = 9, whatever rhythm and levels are added.
    noise, series = np.random.default_rng(0).normal(size=(2000, 20)), np.zeros((2000, 20))
    for period in range(1, 2000):
        series[period] = 0.8 * series[period - 1] + noise[period]
    rhythm = 10 * np.sin(np.arange(2000))[:, None] + np.arange(20)
    assert relaxation(series + rhythm) == pytest.approx(4.5, rel=0.15) and relaxation(rhythm) == 0


@pytest.mark.parametrize(("load", "given"), [(0.9, 200.0), (0.95, None)])
def test_a_queue_near_capacity_is_run_until_it_has_settled(load, given):
    # One seed in twenty misses, as seed 0 does at 95 %. The benchmarks measure how many.
    result = shopworn.compare(queue(2000, given, 10.8 / load), "dispatch", replications=200, workers=1, seed=1)
    _, low, high = result.estimate("dispatch", "flow_time")
    assert low <= flow_time(10.8 / load) <= high < 1.25 * low
    assert result.record.run.adjustments[0].startswith("The shop settles slowly")


def test_a_shop_that_cannot_be_run_long_enough_has_no_long_run_figure(monkeypatch):
    monkeypatch.setattr(warm_up, "STUDY_SECONDS", 0.0)
    result = compared(queue(2000, None, 12), "dispatch", 10)
    assert result.record.run.pilot.too_short and NO_FIGURE in result.record.warnings[0]


def test_a_run_that_measures_no_order_has_no_share_on_time(tmp_path):
    def always_late(order):
        return shop(
            [machine()],
            [job("A", {"M1": 10.0}, due=5.0)],
            wear=Wear(idle="paused"),
            demand=Demand(200.0, (order,), 100.0, stagger=0),
        )

    some = compared(always_late(Order("A", 100.0)), "dispatch", 30)
    assert 0 < some.replications.jobs_on_time.isna().sum() < 30
    assert [some.estimate("dispatch", metric).mean for metric in ("jobs_on_time", "on_time")] == [0, 0]
    assert some.estimate("dispatch", "flow_time").mean >= 10
    compared(always_late(Order("A", 500.0, "regular")), "dispatch", 3).save(tmp_path)
    none = shopworn.load(tmp_path)
    assert all(
        math.isnan(none.estimate("dispatch", metric).mean) for metric in ("jobs_on_time", "on_time", "flow_time")
    )
    assert not re.search(r"100(\.0)? % (of jobs|on time)|\bnan\b|\?", none.details())


@pytest.mark.parametrize(("every", "cause"), [(30_000, "no order would be planned"), (10_000, "625 orders would wait")])
def test_orders_that_wait_for_a_planning_are_no_overload(every, cause):
    with pytest.raises(InputError, match=f"replan_every is {every}.*{cause}"):
        compared(queue(20_000, 2000), f"right-shift:replan_every={every}", 2)
