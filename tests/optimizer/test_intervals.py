import math

import numpy as np
import pytest

import shopworn
from tests.shops import job, machine, plan, shop

TABLE_2 = [136, 90, 116, 189, 137, 134, 198, 125, 127, 148, 188, 105, 174, 221, 141]


def on_a_grid(m, times, multipliers):
    """Eqs. 16 to 18 by brute force, for a hazard multiplied as given at each of `times`."""
    hazard = np.cumsum(multipliers * np.diff((np.r_[0, times] / m.scale) ** m.shape))
    length = times + m.pm_time + m.repair_time * hazard
    rate, availability = (m.pm_cost + m.repair_cost * hazard) / length, times / length
    return times[np.argmin(rate / rate.min() - availability / availability.max())]


def test_baseline_intervals_are_those_of_table_2():
    assert shopworn.intervals("powertrain").table["baseline"].tolist() == pytest.approx(TABLE_2, abs=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_global_minimum_is_found_among_kinks(seed):
    rng = np.random.default_rng(seed)
    m, exponents = machine(shape=rng.uniform(1.3, 3.5), pm_cost=rng.uniform(10, 60)), rng.uniform(-2, 2, 30)
    jobs = [job(f"J{n}", {"M1": 8}, beta=(1,), conditions=(x,)) for n, x in enumerate(exponents.tolist())]
    found = shopworn.intervals(shop([m], jobs), plan(*(("M1", 8 * n, f"J{n}", 1) for n in range(30))))
    times = np.arange(1, 100_001) / 100
    multipliers = np.exp(exponents[np.minimum(np.arange(len(times)) // 800, 29)])
    assert found.machines["M1"]["conditions"] == pytest.approx(on_a_grid(m, times, multipliers), abs=0.02)
    assert found.machines["M1"]["baseline"] == pytest.approx(on_a_grid(m, times, 1), abs=0.02)


def test_with_instant_maintenance_it_is_barlow_and_hunters_interval():
    m = machine(shape=2.5, pm_time=0, repair_time=0)
    expected = m.scale * (m.pm_cost / (m.repair_cost * (m.shape - 1))) ** (1 / m.shape)
    assert shopworn.intervals(shop([m], [job("J", {"M1": 1})])).machines["M1"]["baseline"] == pytest.approx(expected)


@pytest.mark.parametrize("shape", [0.6, 1.0])
def test_a_machine_that_does_not_wear_has_no_useful_pm(shape):
    found = shopworn.intervals(shop([machine(shape=shape)], [job("J", {"M1": 1})]))
    assert found.summary()["machines"] == {"M1": {"baseline": None}}
    assert "no useful PM" in str(found) and math.isnan(found.table.loc["M1", "baseline"])
