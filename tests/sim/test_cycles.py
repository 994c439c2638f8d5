"""Expected failures, the cost of a cycle and the best interval, against theory, published optima and brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

import shopworn
from scenarios.equipment import Component
from scenarios.shop import Machine
from sim.wear.cycles import Cycles
from sim.wear.failures import Duty, expected_failures
from sim.wear.laws import law_of
from sim.wear.outline import outline, timing_law
from tests.optimizer.test_intervals import TABLE_2
from tests.shops import job, machine, shop


def part(shape, scale, pm_cost, repair_cost, repair=0.0, pm=1.0, id="c", **more):
    more = {"shape": shape, "scale": scale, "pm_restores": pm, "repair_restores": repair} | more
    return Component(id, more.pop("repair_time", 0.0), repair_cost, pm_cost=pm_cost, **more)


@pytest.mark.parametrize(
    ("shape", "scale", "pm", "failure", "best"),
    [
        (6, 10000, 30, 5000, 3263.16),
        (2, 80000, 700, 4000, 37509),
        (3, 15000, 25, 1500, 3059.27),
        (2.5, 1000, 100, 500, 493.05),
        (2, 1000, 300, 600, 1090.8),
        (0.9, 1000, 300, 600, math.inf),
        (3, 1000, 700, 600, math.inf),
    ],
)
def test_published_optima_of_age_replacement(shape, scale, pm, failure, best):
    assert Cycles((part(shape, scale, pm, failure, repair=1),)).cheapest_interval == pytest.approx(best, rel=2e-4)


def test_known_cost_rates_of_age_replacement():
    weibull = Cycles((part(2.5, 1000, 100, 500, repair=1),))
    lognormal = Cycles((part(0.5, 400, 100, 800, repair=1, law="lognormal"),))
    found = weibull.cycle(493.05).cost_rate, weibull.without_pm.cost_rate, lognormal.cycle(200).cost_rate
    assert found == pytest.approx((0.34620, 0.5635, 0.8025), abs=1e-4)


THREE = part(2.5, 300, 60, 600, id="a"), part(3, 900, 200, 1500, id="b"), part(2, 1500, 400, 900, id="c")


def test_a_whole_machine_is_timed_on_its_summed_hazard():
    scenario = shop([Machine("M1", stop_cost=150, components=THREE)], [job("J", {"M1": 1})])
    whole = Cycles.of_machine(scenario, "M1")
    assert whole.cycle(270).cost_rate == pytest.approx(4.9656, abs=1e-4)
    assert whole.cheapest_interval == pytest.approx(270, abs=4)
    own = [Cycles.of_component(scenario, "M1", id).cheapest_interval for id in "abc"]
    assert own == pytest.approx([168, 440, 1173], abs=0.5)


def test_the_balanced_interval_is_that_of_table_2():
    scenario = shopworn.read_scenario("powertrain")
    found = [Cycles.of_machine(scenario, each.id).balanced_interval for each in scenario.machines]
    assert found == pytest.approx(TABLE_2, abs=1)


def test_replacements_follow_the_renewal_function():
    # For a gamma life of shape 2 and scale 1, it is t / 2 - (1 - exp(-2 t)) / 4.
    spans = np.array([0.3, 1, 5, 100])
    found = expected_failures(part(2, 1, 1, 1, repair=1, law="gamma"), spans, Duty())
    assert found == pytest.approx(spans / 2 + np.expm1(-2 * spans) / 4, rel=3e-3)


def brute_force(component, interval, duty, cycles, first):
    """The mean failures in the cycles from `first` on, of 4,000 copies that get a PM at each interval."""
    law, rng, count = law_of(component), np.random.default_rng(0), 4000
    age, after_pm, failures = np.zeros(count), np.zeros(count), 0
    for number in range(cycles):
        left, anchor = np.full(count, float(interval)), age.copy()
        while left.any():
            stay = law.age_at(law.cumulative_hazard(age) + rng.exponential(size=count) / duty.multiplier) - age
            fails = stay < left
            age, left = age + np.minimum(stay, left), np.where(fails, left - stay, 0.0)
            kept = anchor * (duty.kijima == 1)
            age = np.where(fails, kept + (age - kept) * (1 - component.repair_restores), age)
            anchor, failures = np.where(fails, age, anchor), failures + fails.sum() * (number >= first)
        kept = after_pm * (duty.kijima == 1)
        age = after_pm = kept + (age - kept) * (1 - component.pm_restores)
    return failures / count / (cycles - first)


@pytest.mark.parametrize("kijima", [1, 2])
@pytest.mark.parametrize(("repair", "pm"), [(0, 0.3), (0.4, 1), (1, 1), (0.4, 0.5), (1, 0.5)])
def test_failures_in_a_cycle_for_each_kind_of_repair_and_pm(kijima, repair, pm):
    component, duty = part(2.5, 100, 1, 1, repair, pm), Duty(1.5, kijima=kijima, horizon=1200)
    # With a second component, a replacement does not start the interval anew.
    found = Cycles((component, part(1, 1e9, 0, 0, id="d")), duty=duty).cycle(60).failures[0]
    assert found == pytest.approx(brute_force(component, 60, duty, 20, 0 if kijima == 1 else 10), rel=0.06)


def test_a_partial_pm_comes_sooner():
    # Cycles run from 7/3 T to 10/3 T, so they expect (100 - 49) / 9 (T / scale)^2 failures.
    found = Cycles((part(2, 1000, 100, 400, pm=0.3),)).cheapest_interval
    assert found == pytest.approx(1000 * math.sqrt(100 / 400 * 9 / 51))


def test_conditions_scale_the_hazard_or_the_time_as_far_as_a_component_is_exposed():
    def best(exposure, aft):
        return Cycles((part(2, 1000, 100, 400, exposure=exposure),), duty=Duty(4.0, aft=aft)).cheapest_interval

    assert [best(1, False), best(1, True), best(0, False)] == pytest.approx([250, 125, 500])


def test_the_price_of_downtime_counts_as_a_cost():
    priced = Cycles((part(2, 1e6, 100, 100, repair_time=1.0),), downtime_cost=300)
    assert priced.cheapest_interval == pytest.approx(5e5, rel=1e-4)


@pytest.mark.parametrize(
    "component",
    [part(1, 50, 1, 9), part(1, 50, 0, 9, repair=1), part(3, 50, 1, 9, pm=0), part(3, 50, 1, 0), part(0.5, 50, 1, 9)],
)
def test_a_pm_that_gains_nothing_has_no_interval(component):
    assert Cycles((component,)).cheapest_interval == Cycles((component,)).balanced_interval == math.inf


def test_free_pms_are_best_done_all_the_time():
    assert Cycles((part(3, 50, 0, 9),)).balanced_interval == 0


def test_a_plain_machine_is_its_own_outline():
    scenario = shop([own := machine(age=7)], [job("J", {"M1": 1})])
    assert outline(scenario, own) == scenario.components_of("M1")[0]
    assert timing_law(scenario, own) is None


MIXED = (
    part(2.5, 900, 250, 6000, 1, id="spindle", repair_time=48.0, pm_time=12.0),
    part(0.04, 0.2, 90, 4000, 1, id="guide", law="degradation", fails_at=8, repair_time=60.0, pm_time=24.0),
    part(None, None, 10, 300, id="belt", law="table", ages=(100, 400, 800), survival=(0.9, 0.8, 0.2)),
    Component("control", 9, 400, shape=1, scale=2000),
)


@pytest.mark.parametrize("ages", [(0, 0, 0, 0), (200, 200, 200, 900), (500, 0, 300, 0)])
def test_the_outline_of_components_expects_their_cost_of_failures(ages):
    components = tuple(replace(each, age=age) for each, age in zip(MIXED, ages, strict=True))
    scenario = shop([own := Machine("M1", stop_time=2, components=components)], [job("J", {"M1": 20})])
    found, settled = outline(scenario, own), scenario.components_of("M1")
    expected = sum(each.repair_cost * expected_failures(each, 40, Duty()) for each in settled)
    assert found.repair_cost * expected_failures(found, 40, Duty()) == pytest.approx(expected, rel=0.02)
    assert (found.pm_time, found.pm_cost) == (38, 350) and min(ages[:3]) <= found.age <= max(ages[:3])


@pytest.mark.parametrize("components", [MIXED, MIXED[:1], MIXED[1:2], (part(2.5, 900, 250, 6000, pm=0.3),)])
def test_the_timing_law_has_the_machines_best_interval_also_under_conditions(components):
    scenario = shop([own := Machine("M1", components=components)], [job("J", {"M1": 20})])
    shape, scale = timing_law(scenario, own)
    alike = replace(outline(scenario, own), law="weibull", shape=shape, scale=scale, pm_restores=1, repair_restores=0)
    for multiplier, tolerance in ((1, 1e-4), (2, 0.1)):
        expected = Cycles.of_machine(scenario, "M1", multiplier).balanced_interval
        assert Cycles((alike,), duty=Duty(multiplier)).balanced_interval == pytest.approx(expected, rel=tolerance)
