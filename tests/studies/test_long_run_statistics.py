"""Warm-up, overload and intervals of long runs, on the compiled engine."""

from dataclasses import replace

import numpy as np
import pytest

import shopworn
from benchmarks.long_run_guarantees import BY_AGE, COST_RATE, covers, flow_time, loaded, queue, renewal, results
from scenarios.shop import Calendar, Demand, Order, Wear
from shopworn.records import to_data
from shopworn.stats import estimates, paired
from shopworn.stats.ranks import rank_tests
from shopworn.stats.tally import Tally
from shopworn.stats.warm_up import mser, transient
from shopworn.studies.long_run.load import least_load
from shopworn.studies.summarising import all_pairs
from tests.shops import job, machine, shop


def compared(scenario, policies, replications, **keywords):
    return shopworn.compare(scenario, policies, replications=replications, workers=1, **keywords)


def test_mser_cuts_a_transient_and_leaves_noise():
    assert mser(np.array([9.0, 5, 1, 2, 1, 2, 1, 2]), 4) == 2
    noise = np.random.default_rng(0).normal(size=(40, 200, 10))
    assert sum(transient(series) > 0 for series in noise) <= 1
    start = np.where(np.arange(200) < 30, -3.0, 0.0)[:, None]
    assert {transient(series + start) for series in noise} <= {30, 35, 40, 45, 50, 55}


def test_the_warm_up_outlasts_a_backlog_at_the_start():
    # 60 jobs of 10 wait at time 0, and the orders leave a fifth of the time for them: they take until 3,000.
    jobs = [job("A", {"M1": 10.0}), *(job(f"old {n}", {"M1": 10.0}) for n in range(60))]
    demand = Demand(20_000.0, (Order("A", 12.5, "regular"),))
    crowded = shop([machine(shape=1.0, scale=1e4, repair_time=1.0)], jobs, demand=demand)
    result = compared(crowded, "dispatch,dispatch:rule=spt", 5)
    # The warm-up has a margin, for a settling time that short pilots put too low.
    assert 3000 <= result.warm_up <= 3 * 3000 and result.scenario.demand.warm_up == result.warm_up
    assert result.estimate("dispatch", "flow_time").mean == pytest.approx(10, abs=0.05)
    assert not result.data["long_run"]["pilot"]["too_short"]
    short = compared(replace(crowded, demand=replace(demand, horizon=4000.0)), "dispatch", 5)
    assert short.warm_up >= 3000 and "lengthened from 4,000 min" in short.record.run.adjustments[0]
    assert short.estimate("dispatch", "flow_time").mean == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize(
    ("scenario", "policy", "metric", "truth"),
    [
        (queue(12_000, None), "dispatch", "flow_time", flow_time()),
        (renewal(12_000, None), BY_AGE, "cost_rate", COST_RATE),
    ],
)
def test_intervals_cover_the_known_values_with_a_chosen_warm_up(scenario, policy, metric, truth):
    assert 42 <= sum(covers(found, metric, truth) for found in results(scenario, policy, 8, 50)) < 50


def test_the_interval_of_the_flow_time_allows_for_runs_with_more_orders():
    # With about 85 orders in a run, the mean of the runs' own means is some 0.4 too low.
    scenario = queue(2000, 640)
    scenario = replace(scenario, demand=replace(scenario.demand, stagger=0))
    estimate = compared(scenario, "dispatch", 12_000).estimate("dispatch", "flow_time")
    assert estimate.mean < flow_time() - 0.2 and estimate.low <= flow_time() <= estimate.high


@pytest.mark.parametrize("arrivals", ["poisson", "regular"])
@pytest.mark.parametrize(("load", "overloaded"), [(0.95, False), (1.05, True)])
def test_a_mild_overload_is_told_from_a_high_load_with_two_short_runs(arrivals, load, overloaded):
    scenario = loaded(4000, load, arrivals)
    assert not least_load(scenario).too_high
    assert [found.best is None for found in results(scenario, BY_AGE, 2, 2)] == [overloaded] * 2


def test_the_least_load_shares_work_out_over_the_open_hours():
    # B takes 0.4 of M1. A goes to M1 at 1.0, or at 2.0 / 0.5 to M2: 0.4 + x = 4 (1 - x) gives x = 0.72.
    machines = [machine("M1"), machine("M2", calendar="half"), machine("M3")]
    jobs = [job("A", {"M1": 10.0, "M2": 20.0}, {"M3": 1.0}), job("B", {"M1": 4.0})]
    calendars = {"half": Calendar(period=100.0, windows=((0.0, 50.0),))}
    demand = Demand(1000.0, (Order("A", 10.0), Order("B", 10.0)))
    assert least_load(shop(machines, jobs, calendars=calendars, demand=demand)) == (
        pytest.approx(1.12),
        ["M1", "M2"],
        True,
    )


@pytest.mark.parametrize(
    ("arrivals", "scale", "too_high"), [("poisson", 50, True), ("regular", 50, True), ("regular", 0, False)]
)
def test_a_load_of_just_one_is_too_high_unless_nothing_is_left_to_chance(arrivals, scale, too_high):
    only = machine(shape=1.0, scale=50.0, repair_time=4.0 if scale else 0.0)
    demand = Demand(1000.0, (Order("A", 10.8 if scale else 10.0, arrivals),))
    assert least_load(shop([only], [job("A", {"M1": 10.0})], demand=demand)) == (pytest.approx(1), ["M1"], too_high)


@pytest.mark.parametrize("warm_up", [2000.0, 190_000.0])
def test_the_crews_are_named_when_they_hold_the_shop_back(warm_up):
    # Each machine needs 0.4 of its time for work and as much for repairs, so one crew would need 1.6.
    ids = ["M1", "M2", "M3", "M4"]
    machines, jobs = (
        [machine(id, shape=1.0, scale=10.0, repair_time=10.0) for id in ids],
        [job(f"for {id}", {id: 4.0}) for id in ids],
    )
    demand = Demand(warm_up + 10_000, tuple(Order(each.id, 10.0) for each in jobs), warm_up)
    scenario = shop(machines, jobs, wear=Wear(idle="paused"), demand=demand, crews=1)
    assert compared(scenario, "dispatch", 2).overloaded == {"dispatch": "crews"}
    assert (
        compared(replace(scenario, crews=3, demand=replace(demand, horizon=1e4, warm_up=1e3)), "dispatch", 2).overloaded
        == {}
    )


def test_the_crews_are_not_named_if_no_number_of_them_would_do():
    # M1 needs 0.7 of its time for work and 0.4 for repairs. The other machine's repairs keep the one crew busy.
    worn = machine("M1", shape=1.1, scale=10.0, repair_time=5.5, repair_restores=1.0)
    machines = [worn, machine("M2", shape=1.0, scale=10.0, repair_time=12.0)]
    demand = Demand(5000.0, (Order("A", 10.0), Order("B", 10.0)), 500.0)
    jobs = [job("A", {"M1": 7.0}), job("B", {"M2": 3.0})]
    result = compared(shop(machines, jobs, wear=Wear(idle="paused"), demand=demand, crews=1), "dispatch", 2)
    assert result.overloaded == {"dispatch": "M1"}
    assert result.record.policies["dispatch"].overloaded.reason.startswith("even with a crew for every machine")


def test_a_cost_that_only_measures_the_horizon_is_marked():
    result = compared(renewal(1500, 300), f"dispatch,{BY_AGE}", 10)
    bare, kept = result.data["policies"].values()
    assert bare["rising"]["machines"] == ["M"] and bare["rising"]["late"]["low"] > bare["rising"]["early"]["high"]
    assert kept["rising"] is None and "for this horizon only" in " ".join(result.verdict)


def test_a_system_that_cannot_keep_up_is_last_and_in_no_pair():
    values = np.random.default_rng(0).normal(np.array([5.0, 3, 4, 1])[:, None, None], 0.1, (4, 1, 30))
    tally = Tally.of(values, 0).unbounded([3])
    assert paired.ranking(tally, 0) == [1, 2, 0, 3] and paired.regret([tally], 0, 3, range(4)).low == np.inf
    everyone, with_best = (to_data(all_pairs(tally, 0, "abcd", flag)) for flag in (False, True))
    assert [pair["first"] + pair["second"] for pair in everyone] == ["bc", "ba", "ca"]
    assert with_best[0]["high"] == paired.difference(tally, 0, 2, 1, 2).high < everyone[0]["high"]
    assert with_best[2] == everyone[2]
    found = rank_tests(np.array([[1.0, np.inf]] * 6 + [[np.inf, np.inf]]), "ab").pairs[0]._asdict()
    assert (found["first"], found["wins"], found["different"]) == ("a", 6, True)


def test_a_share_saved_has_the_interval_of_a_ratio():
    dear = np.random.default_rng(1).gamma(9.0, size=50)
    cheap = 0.7 * dear + np.random.default_rng(2).random(50)
    share = paired.share_saved(Tally.of(np.array([[dear], [cheap]]), 0), 0, 0, 1)
    assert share == pytest.approx(estimates.of_ratio(dear - cheap, dear))


def test_the_allowance_for_skew_brings_the_upper_limit_to_its_level():
    # Student's upper limit alone falls short of an exponential's mean in about 6 % of samples of 30.
    samples = np.random.default_rng(0).exponential(size=(2000, 30))
    found = [(estimates.of_values(own), estimates.skew_allowance(own, 30)) for own in samples]
    plain = np.mean([high < 1 for (_, _, high), _ in found])
    allowed = np.mean([high + (high - mean) * more < 1 for (mean, _, high), more in found])
    assert allowed < 0.048 < plain and estimates.skew_allowance(-samples[0], 30) == 0
