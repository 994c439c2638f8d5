"""A given plan and seed keep their figures: event traces and results as 6c987df gave them. Never record them anew."""

import json
from pathlib import Path

import pandas as pd
import pytest

import shopworn

DATA = Path(__file__).parent / "data" / "released"
PLAN, SEED, REPLICATIONS = DATA / "plan.json", 3, 4
TRUTHS = json.loads((DATA / "truths.json").read_text())
POLICIES = {"plan": "plan", "meddling": f"{DATA / 'meddling.py'}:Meddling"}
MEDDLED = ["held", "paused", "kijima-1", "restart", "crew-and-durations"]
CASES = [(truth, "plan") for truth in TRUTHS] + [(truth, "meddling") for truth in MEDDLED]
ON_ENGINES = [(*case, "simpy") for case in CASES] + [(t, "plan", "compiled") for t in TRUTHS if "crew" not in t]


def shop_under(truth, folder):
    (folder / "shop.json").write_text(json.dumps(json.loads((DATA / "shop.json").read_text()) | TRUTHS[truth]))
    return shopworn.read_scenario(folder / "shop.json")


def events(shop, policy):
    return shopworn.simulate(shop, PLAN, POLICIES[policy], replication=1, seed=SEED).events


def results(shop, policy, engine):
    settings = {"seed": SEED, "replications": REPLICATIONS, "engine": engine, "workers": 1}
    return shopworn.compare(shop, {policy: POLICIES[policy]}, PLAN, **settings).replications


def assert_same(found, released):
    """Columns may be added."""
    assert len(found) == len(released) > 0
    for column, values in released.items():
        if values.dtype.kind in "if":
            expected = pytest.approx(values.tolist(), rel=1e-9, abs=1e-9, nan_ok=True)
            assert found[column].astype(float).tolist() == expected, column
        else:
            assert found[column].fillna("").tolist() == values.fillna("").tolist(), column


@pytest.mark.parametrize(("truth", "policy"), CASES)
def test_a_run_has_the_released_events(truth, policy, tmp_path):
    released = pd.read_csv(DATA / "traces" / f"{truth}-{policy}.csv")
    assert_same(events(shop_under(truth, tmp_path), policy), released)


@pytest.mark.parametrize(("truth", "policy", "engine"), ON_ENGINES)
def test_replications_have_the_released_results(truth, policy, engine, tmp_path):
    released = pd.read_csv(DATA / "results.csv").query("truth == @truth and policy == @policy")
    assert_same(results(shop_under(truth, tmp_path), policy, engine), released.drop(columns="truth"))
