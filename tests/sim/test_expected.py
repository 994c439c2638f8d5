"""Both engines against the figures of an independent simulator (a million replications a row, or two)."""

import csv
from dataclasses import replace

import pytest

from scenarios.bundled import bundled
from scenarios.formats.read import read_plan, read_scenario
from scenarios.shop import Wear
from sim.accounting.metrics import METRICS
from sim.engines.lanes.replay import Replay
from sim.engines.simpy.simulation import Simulation
from sim.random.streams import stream
from tests.checks import assert_mean
from tests.shops import DATA


def assert_rows(runner, count, table, **wanted):
    metrics = runner.run(stream(1), 0, count).metrics
    with (DATA / f"{table}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if wanted.items() <= row.items()]
    assert len(rows) == 6
    for row in rows:
        assert_mean(metrics[METRICS.index(row["metric"])], float(row["mean"]), float(row["standard_error"]))


@pytest.mark.parametrize(("engine", "count"), [(Simulation, 700), (Replay, 300_000)])
@pytest.mark.parametrize("idle", ["held", "baseline", "paused"])
@pytest.mark.parametrize("name", ["plan-balanced", "plan-with-pm"])
def test_every_row_within_sampling_error(name, idle, engine, count):
    scenario = replace(bundled("powertrain"), wear=Wear(idle=idle))
    assert_rows(engine(scenario, read_plan(DATA / f"{name}.json", scenario)), count, "expected", plan=name, idle=idle)


@pytest.mark.parametrize(("engine", "count"), [(Simulation, 700), (Replay, 300_000)])
@pytest.mark.parametrize("case", ["plain held", "plain baseline", "plain paused", "weekly paused"])
def test_every_row_of_the_plants_within_sampling_error(case, engine, count):
    name, idle = f"plant-{case}".split()
    scenario = read_scenario(DATA / f"{name}.json")
    scenario = replace(scenario, wear=replace(scenario.wear, idle=idle))
    runner = engine(scenario, read_plan(DATA / f"{name}-plan.json", scenario))
    assert_rows(runner, count, "plant-expected", case=name, idle=idle)
