"""Long-run values from renewal theory and queueing theory, for one machine that ages all the time."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from policies.dispatch import Dispatch
from scenarios.equipment import Component, Spare, Task
from scenarios.shop import Demand, Machine, Scenario
from sim.accounting.observed import KEPT_UP, metrics_of
from sim.engines.events.engine import CompiledDispatch

RUNS = 30


def component(pm_cost, repair_cost, id="c", **keys):
    return Component(id, 0.0, repair_cost, **{"pm_cost": pm_cost, "repair_restores": 1.0} | keys)


def figures(components, tasks, horizon, stop_cost=0.0, **keys):
    """Each metric of each run, for a list of components with no jobs."""
    machine = Machine("M", components=tuple(components), stop_cost=stop_cost)
    demand = Demand(horizon * 1.01, warm_up=horizon * 0.01, stagger=horizon * 0.01)
    scenario = Scenario((machine,), programme=tuple(tasks), demand=demand, **keys)
    found = CompiledDispatch(scenario, Dispatch(pm="programme").settings(scenario)).run(11, 0, RUNS)
    assert (found.endings[0] == KEPT_UP).all()
    return dict(zip(metrics_of(scenario), found.metrics, strict=True))


def assert_holds(values, known, most_error=0.005):
    """Within 3.5 standard errors, which are at most `most_error` of the value, and the rounding of the known one."""
    error = values.std(ddof=1) / math.sqrt(len(values))
    assert error < most_error * known
    assert values.mean() == pytest.approx(known, abs=3.5 * error + 3e-4 * known)


WEIBULL = component(100, 500, shape=2.5, scale=1000.0)
LOGNORMAL = component(100, 800, law="lognormal", shape=0.5, scale=400.0)
WARNS = component(200, 3000, shape=1.5, scale=1000.0, warning=120.0, detection=0.8, inspection_cost=15.0)
DEGRADES = component(50, 500, law="degradation", shape=0.07, scale=0.2, step=5.0, fails_at=8.0, inspection_cost=5.0)


@pytest.mark.parametrize(
    ("part", "every", "known"),
    [
        (WEIBULL, 493.05, 0.34620),
        (WEIBULL, None, 0.5635),
        (LOGNORMAL, 200, 0.8025),
        (component(100, 800, law=stats.lognorm(0.5, scale=400)), 200, 0.8025),
        (WARNS, None, 3.323),
        (WARNS, 280, 2.217),
        # A life of mean 300 costs 600.
        (component(100, 600, law="gamma", shape=3.0, scale=100.0), None, 2.0),
        # The hazard is log(2) / 100 up to the age 100, and log(4) / 100 from then on.
        (component(1, 600, law="table", ages=(100, 200), survival=(0.5, 0.125)), None, 8 * math.log(2)),
    ],
)
def test_replacement_by_age(part, every, known):
    tasks = [Task("M", "pm", every)] if every else []
    assert_holds(figures([part], tasks, 4e6)["cost_rate"], known)


@pytest.mark.parametrize(("every", "known"), [(40, 0.6863), (50, 0.6849), (60, 0.6875), (100, 1.0263)])
def test_inspecting_for_a_warning(every, known):
    assert_holds(figures([WARNS], [Task("M", "inspect", every)], 2e6)["cost_rate"], known, most_error=0.006)


@pytest.mark.parametrize(
    ("act_at", "noise", "known"), [(5, 0, 0.2102), (6, 0, 0.1947), (6.5, 0, 0.2052), (7, 0, 0.2783), (6, 0.5, 0.2018)]
)
def test_acting_on_a_reading(act_at, noise, known):
    found = figures([replace(DEGRADES, noise=noise)], [Task("M", "inspect", 60, act_at=act_at)], 4e5)
    assert_holds(found["cost_rate"], known, most_error=0.008)


@pytest.mark.parametrize(
    ("intervals", "known"), [((170, 340, 1020), 3.7147), ((270, 270, 270), 4.9656), ((168, 440, 1173), 4.2200)]
)
def test_pms_that_share_a_stop(intervals, known):
    kinds = (2.5, 300.0, 60, 600), (3.0, 900.0, 200, 1500), (2.0, 1500.0, 400, 900)
    parts = [
        component(pm, repair, id, shape=shape, scale=scale, repair_restores=0.0)
        for id, (shape, scale, pm, repair) in zip("abc", kinds, strict=True)
    ]
    tasks = [Task("M", "pm", every, id) for id, every in zip("abc", intervals, strict=True)]
    assert_holds(figures(parts, tasks, 1e6, stop_cost=150.0)["cost_rate"], known)


@pytest.mark.parametrize(("stock", "down"), [(0, 0.2857), (1, 0.05405), (2, 0.00716)])
def test_waiting_for_spares_follows_erlangs_loss_formula(stock, down):
    part, spares = component(None, 1, shape=1.0, scale=500.0, spare="s"), {"s": Spare(stock, 200.0, 0.5)}
    found = figures([part], [], 5e6, spares=spares)
    assert_holds(1 - found["availability"], down, most_error=0.015)
    # A wait that is still going on when the run ends is not counted.
    np.testing.assert_allclose(found["spare_wait"], (1 - found["availability"]) * 5e6, atol=200)
    np.testing.assert_allclose(found["spares_cost"], stock * 0.5 * 5e6)
