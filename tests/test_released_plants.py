"""Plants, shops started from now and long runs keep the events and results that 797542f gave. Never record them anew.

No case depends on a search: its plan is given, its policy follows a rule, or its shop leaves a planner no choice.
"""

import json
from dataclasses import replace

import pandas as pd
import pytest

import shopworn
from policies import dispatch
from sim.engines.simpy.rolling_shop import RollingShop
from tests.test_released_results import DATA as FIRST_RELEASE
from tests.test_released_results import assert_same

DATA = FIRST_RELEASE / "797542f"
SEED, REPLICATIONS = 3, 3
CASES, TRUTHS = (json.loads((DATA / f"{name}.json").read_text()) for name in ("cases", "truths"))
MAY_COMPILE = [name for name, case in CASES.items() if case["policy"].partition(":")[0] in ("plan", "dispatch")]


@pytest.fixture(autouse=True)
def decisions_as_released(monkeypatch):
    """Two decisions have been corrected since. They are put back here, so that all else is held to the release.

    `pm=optimal` took every PM as perfect and every repair as minimal, and `replan_every` planned anew at each tick even
    if nothing had changed.
    """
    latest, optima = RollingShop._latest_next_planning, dispatch._optima

    def as_if_perfect(scenario):
        machines = tuple(replace(machine, pm_restores=1.0, repair_restores=0.0) for machine in scenario.machines)
        return optima(replace(scenario, machines=machines))

    def at_each_tick(shop):
        return shop._tick_after(shop.now) if shop._every else latest(shop)

    monkeypatch.setattr(RollingShop, "_latest_next_planning", at_each_tick)
    monkeypatch.setattr(dispatch, "_optima", as_if_perfect)


def inputs(name, folder):
    """The scenario, the plan if the policy follows one, and the policy."""
    shop, truth, policy = CASES[name].values()
    keys = json.loads((DATA / f"{shop}.json").read_text()) | TRUTHS[truth]
    (folder / "shop.json").write_text(json.dumps({key: value for key, value in keys.items() if value is not None}))
    plan = DATA / f"{shop}-plan.json" if policy in ("plan", "Meddling") else None
    spec = f"{DATA / 'own_policies.py'}:{policy}" if policy[0].isupper() else policy
    return shopworn.read_scenario(folder / "shop.json"), plan, spec


def events(name, folder):
    return shopworn.simulate(*inputs(name, folder), replication=1, seed=SEED).events


def results(name, engine, folder):
    shop, plan, policy = inputs(name, folder)
    settings = {"seed": SEED, "replications": REPLICATIONS, "engine": engine, "workers": 1, "effort": 0.01}
    return shopworn.compare(shop, {name: policy}, plan, **settings).replications


@pytest.mark.parametrize("name", CASES)
def test_a_run_has_the_released_events(name, tmp_path):
    assert_same(events(name, tmp_path), pd.read_csv(DATA / "traces" / f"{name}.csv"))


@pytest.mark.parametrize(("name", "engine"), [(n, "simpy") for n in CASES] + [(n, "auto") for n in MAY_COMPILE])
def test_replications_have_the_released_results(name, engine, tmp_path):
    released = pd.read_csv(DATA / "results.csv").query("policy == @name").dropna(axis="columns", how="all")
    assert_same(results(name, engine, tmp_path), released)
