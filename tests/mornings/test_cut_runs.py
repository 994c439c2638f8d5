"""`advance` against the SimPy shop, on runs that are cut short."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import shopworn
from benchmarks.cut_runs import cut_costs
from scenarios.formats.schema import scenario_to_data
from scenarios.shop import Durations
from shopworn.results.replication import Run
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream
from tests.shops import random_plan, random_shop

SEEDS = range(14)
SPANS = {"start": ("end", None), "failure": ("repair_end", "repair"), "pm_start": ("pm_end", "PM")}


def traced(seed, plant):
    """A random shop under any truth that actuals can tell, its plan, a run, and when its last job ends."""
    scenario = random_shop(seed, truths=True, plant=plant)
    wear = replace(scenario.wear, parameters="fixed")
    scenario = replace(scenario, wear=wear, durations=Durations(), crews=1 if seed % 3 == 0 else None)
    plan = random_plan(scenario, seed)
    run = Run(scenario, 0, tuple(Simulation(scenario, plan).trace(stream(seed, "test"), 0)))
    return scenario, plan, run, max(entry.time for entry in run.log if entry.event == "end")


def as_table(run, now, since=-1.0):
    """The actuals that a shop would report at `now`: no changeovers, and nothing that had ended by `since`."""
    rows, going = [], {}
    for entry in (entry for entry in run.log if entry.time <= now):
        if entry.event in SPANS:
            ending, word = SPANS[entry.event]
            rows.append([entry.machine, word or entry.job, None if word else entry.operation, entry.time, math.nan])
            going[entry.machine, ending] = rows[-1]
        elif (entry.machine, entry.event) in going:
            going.pop((entry.machine, entry.event))[4] = entry.time
    rows = [row for row in rows if not row[4] <= since]
    return pd.DataFrame(rows, columns=["machine", "job", "operation", "start", "end"])


def flat(data, path=""):
    if isinstance(data, dict | list):
        items = data.items() if isinstance(data, dict) else enumerate(data)
        return {name: value for key, item in items for name, value in flat(item, f"{path}/{key}").items()}
    return {path: data}


def assert_same_shop(first, second):
    one, other = (flat(scenario_to_data(replace(each.scenario, families=()))) for each in (first, second))
    keys = one.keys() | other.keys()
    assert {key: one.get(key, 0) for key in keys} == pytest.approx({key: other.get(key, 0) for key in keys}, abs=1e-6)


@pytest.mark.parametrize("plant", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_that_fails_no_more_ends_as_the_advanced_plan_does(seed, plant):
    scenario, plan, run, last = traced(seed, plant)
    failed = max((entry.time for entry in run.log if entry.event == "failure"), default=0.0)
    if failed >= last:
        return
    now = failed + (last - failed) * np.random.default_rng(seed).random() ** 3
    result = shopworn.advance(scenario, plan, run, now)
    assert_same_shop(result, shopworn.advance(scenario, plan, as_table(run, now), now))
    calm = replace(result.scenario, wear=replace(scenario.wear, alpha=0.0))
    rest = Simulation(calm, result.plan).trace(0, 0)

    def ends(shop, log):
        done = (entry for entry in log if entry.event == "end" and entry.time > now)
        return {
            (e.job, shop.operation_label(e.job, e.operation), what): getattr(e, what)
            for e in done
            for what in ("time", "age")
        }

    assert ends(calm, rest) == pytest.approx(ends(scenario, run.log))
    assert result.data["sunk"]["total_cost"] + sum(entry.cost for entry in rest) == pytest.approx(run.cost)


@pytest.mark.parametrize("plant", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_two_mornings_give_what_one_does(seed, plant):
    scenario, plan, run, last = traced(seed, plant)
    first, second = np.sort(np.random.default_rng(seed).uniform(0, last, 2)).tolist()
    direct = shopworn.advance(scenario, plan, run, second)
    yesterday = shopworn.advance(scenario, plan, as_table(run, first), first)
    for actuals in (run, as_table(run, second), as_table(run, second, since=first)):
        today = shopworn.advance(yesterday.scenario, yesterday.plan, actuals, second)
        assert_same_shop(today, direct)
        assert today.table.start.sum() == pytest.approx(direct.table.start.sum())
        sunk = yesterday.data["sunk"]["total_cost"] + today.data["sunk"]["total_cost"]
        assert sunk == pytest.approx(direct.data["sunk"]["total_cost"])
        assert not today.data["departures"]


@pytest.mark.parametrize("name", ["tiny", "plant"])
def test_cut_runs_cost_what_uncut_ones_do(name):
    scenario = shopworn.read_scenario("tiny") if name == "tiny" else random_shop(2, plant=True)
    plan = random_plan(scenario, 1)
    uncut, cut = cut_costs(scenario, plan, max(activity.start for activity in plan if not activity.pm) / 2, 80)
    assert abs((cut - uncut).mean()) < 3 * (cut - uncut).std() / math.sqrt(80) < 0.15 * uncut.mean()
