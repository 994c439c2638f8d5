"""The frozen suite, and the command that runs methods on it."""

import hashlib
import json
from dataclasses import replace

import pytest

import shopworn
from benchmarks.suite.bounds import lower_bound
from shopworn import InputError
from shopworn.commands.benchmark import suite
from tests.answering import keeps_to_answers
from tests.commands import run_command
from tests.pairs.paper import job, machine, op, shop

INSTANCES = suite.Suite.read().instances
QUICK = {"effort": 0.01, "workers": 1, "alone": True}


class Copies:
    """Returns the best-known plan, as no bundled planner may."""

    def plan(self, scenario, context):
        return shopworn.read_plan(suite.FOLDER / "best-known" / f"{scenario.name}.json", scenario)


def test_the_instances_and_their_draws_are_frozen():
    digest = hashlib.sha256()
    for each in INSTANCES:
        content = json.loads((suite.FOLDER / each.file).read_bytes())
        digest.update(json.dumps([each.name, each.tier, each.seed, each.replications, content]).encode())
    assert (len(INSTANCES), digest.hexdigest()[:16]) == (24, "691b2a2cb508c0fc")


def test_each_stored_cost_has_an_interval_above_its_bound():
    for each in INSTANCES:
        assert (each.bound is None) == each.long_run
        assert (each.bound or 0) < each.best.cost.low < each.best.cost.mean < each.best.cost.high


def test_simulation_confirms_the_small_tier():
    result = shopworn.benchmark(check=True, tier="small", workers=1)
    assert keeps_to_answers(result) == "Simulation confirms all 8 best-known costs."
    assert list(result.instances.simulated) == pytest.approx(list(result.instances.best_known), rel=1e-6)


def test_a_stored_cost_that_is_wrong_is_found(monkeypatch):
    first = INSTANCES[0]
    wrong = replace(first, best=replace(first.best, cost=first.best.cost.scaled(0.999)))
    monkeypatch.setattr(suite.Suite, "read", lambda: suite.Suite("wrong", [wrong]))
    assert "does not confirm 1 of 1" in keeps_to_answers(shopworn.benchmark(check=True), warns=True, page=False)


def test_the_best_known_plan_has_no_gap_on_any_seed_and_validate_gives_its_cost(tmp_path):
    result = shopworn.benchmark(Copies, "plan,run-to-failure", instances="batch-50", seed=9, out=tmp_path, **QUICK)
    kept, bare = result.table.itertuples()
    assert (kept.gap, kept.gap_high, kept.mean) == pytest.approx((0, 0, INSTANCES[0].best.cost.mean), abs=1e-6)
    assert bare.gap == pytest.approx(bare.mean / kept.mean - 1) and bare.gap_low > 0
    assert "the best of yours, copies, costs 0" in keeps_to_answers(result)
    assert shopworn.load(tmp_path).files() == result.files()
    row = result.instances.loc["batch-50"]
    files = tmp_path / "instances" / "batch-50.json", tmp_path / row.solution
    again = shopworn.compare(files[0], "plan", files[1], seed=row.seed, replications=row.replications, workers=1)
    assert again.estimate("plan").mean == pytest.approx(row.best_known)


def test_a_planner_runs_in_a_long_run_and_a_rule_needs_none():
    line = "benchmark --planners ga --policies plan,dispatch:pm=optimal --instances run-200 --replications 2"
    status, out, err = run_command(f"{line} --alone --effort 0.01 --workers 1 --json")
    assert status == 0, err
    assert [(each["method"], each["replications"]) for each in json.loads(out)["scores"]] == [
        ("ga", 2),
        ("dispatch:pm=optimal", 2),
    ]


def test_a_planner_that_overruns_its_budget_is_warned_of(monkeypatch):
    monkeypatch.setattr("shopworn.commands.benchmark.scoring.OVERRUN_SECONDS", 0.0)
    result = shopworn.benchmark(Copies, instances="batch-50", time_limit=1e-6, replications=5, alone=True, workers=1)
    assert "where the budget is 1e-06 s" in result.data["warnings"][0]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"tier": "smal"}, "'small'"),
        ({"instances": "batch-5"}, "'batch-50"),
        ({"tier": "small", "instances": "batch-50"}, "replaces --tier"),
        ({"check": True, "planners": "ga"}, "runs no planner"),
        ({"alone": True}, "no planner or policy"),
        ({"planners": "ga,ga"}, "twice"),
        ({"replications": 0}, "whole number"),
    ],
)
def test_wrong_requests_are_refused(keywords, words):
    with pytest.raises(InputError, match=words):
        shopworn.benchmark(**keywords)


def test_the_bound_is_close_where_the_optimum_is_known():
    # Ten operations of 10, shape 2, scale 100. One PM halfway costs 100 + 2 x 400 x 0.25, and the job is 20 late.
    worn = machine(shape=2, scale=100, pm_time=0, repair_time=0, repair_cost=400)
    scenario = shop([worn], [job("A", *[op("M", 10)] * 10, due=80, tardiness_cost=1)])
    assert 0.99 * 320 < lower_bound(scenario) <= 320
