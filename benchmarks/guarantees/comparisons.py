"""The intervals of `compare`, `plan`, `tune` and `run`."""

import copy
import math
import tempfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import shopworn
from benchmarks.guarantees import DELTA, TRUTH_SEED, Coverage, OneOf, powertrain, twins
from policies.lookup import resolve_all
from policies.preparing import Prepared
from shopworn import Activity, Plan, Scenario
from shopworn.commands.compare.crossing import Crossing
from shopworn.records import to_data
from shopworn.results.comparison import Comparison
from shopworn.running.runner import Runner
from shopworn.stats.tally import Tally
from shopworn.studies import stopping
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, evaluation_key
from shopworn.studies.options import Options
from shopworn.studies.rare_events import CVAR, DIFFERENCE, rare_figures
from shopworn.studies.regimes import regime_of
from shopworn.studies.summarising import TAIL
from sim.accounting.metrics import TOTAL_COST

CROSSED = ("run-to-failure", "periodic", "left-shift", "partial-reschedule", "robust")


def systems_of(scenario: Scenario, plans: Mapping[str, Plan]) -> tuple[System, ...]:
    return tuple(System.of(Prepared(name, plan), scenario, "auto") for name, plan in plans.items())


def summarised(sample: Sample) -> dict[str, Any]:
    return to_data(regime_of(sample.experiment.systems[0].belief).findings([sample]))


def sampled(runner: Runner, systems: tuple[System, ...], seed: int, count: int, repeat: int = 0) -> Sample:
    return Sample(runner, Experiment("evaluation", systems, evaluation_key(seed, repeat), 10 * KEPT), count)


def summaries(
    experiments: int, replications: int = 1000, precision: float | None = None, long_run: int = 2_000_000
) -> Coverage:
    """Every interval of a summary of two plans for `powertrain`, and of two on one machine, against a long run."""
    found, (shop, (first,)) = Coverage(), twins(1)
    title = f"`--precision {precision:.0%}`" if precision else f"{replications:,} replications"
    # With its PM, the job fails as often, and is late by more.
    small = shop, {"early": first, "late": Plan([Activity("M0", 0), Activity("M0", 3, "J", 1)])}
    with closing(Runner(1)) as runner:
        for case, systems in enumerate(systems_of(*each) for each in (powertrain(), small)):
            truth = summarised(sampled(runner, systems, TRUTH_SEED, long_run))
            for seed in range(experiments):
                sample = sampled(runner, systems, seed, replications)
                stopping.refine(runner, [sample], precision, stopping.DEFAULT_MOST)
                data, rare = summarised(sample), rare_figures(sample, TAIL)
                for index, (name, policy) in enumerate(data["policies"].items()):
                    true = truth["policies"][name]
                    rare["total_cost"] = [name] * sample.tally.too_skewed(index)
                    for metric, estimate in policy["metrics"].items():
                        if (exact := true["metrics"][metric])["low"] < exact["high"]:
                            kind = {"total_cost": "mean cost", "on_time": "chance on time"}.get(metric, "other means")
                            warned = name in rare.get(metric, ())
                            found.add(f"{title}: {kind}", (name, metric), estimate, exact["mean"], warned)
                    for kind, key in (("P95", "p95"), (CVAR, "cvar95")):
                        warned = name in rare.get(kind, ())
                        found.add(f"{title}: {kind}", name, policy["tail"][key], true["tail"][key]["mean"], warned)
                (pair,) = data["comparisons"]
                gap = _cost(truth, pair["second"]) - _cost(truth, pair["first"])
                found.add(f"{title}: paired difference", case, pair, gap, DIFFERENCE in rare)
    return found


def _cost(summary: Mapping[str, Any], name: str) -> float:
    return summary["policies"][name]["metrics"]["total_cost"]["mean"]


def over_plans(experiments: int, plans: int = 10, replications: int = 1000) -> Coverage:
    """The intervals of `--plans` against the exact means over all plans, when the planner starts 0 to 20 late."""
    found, (scenario, (first,)) = Coverage(), twins(1)
    policies = {"late": OneOf(tuple(Plan([Activity("M0", start, "J", 1)]) for start in range(21))), "early": "plan"}
    exact = [exact_figures(start) for start in range(21)]
    truth = {key: fmean(each[key] for each in exact) for key in exact[0]}
    for seed in range(experiments):
        data = shopworn.compare(
            scenario, policies, first, seed=seed, plans=plans, replications=replications, workers=1
        ).data
        figures = data["policies"]["late"]["metrics"] | data["policies"]["late"]["tail"]
        title = f"`--plans {plans}`"
        for key, value in truth.items():
            found.add(f"{title}: {'P95 and CVaR' if '95' in key else 'means'}", key, figures[key], value)
        found.add(
            f"{title}: paired difference", 0, data["comparisons"][0], truth["total_cost"] - exact[0]["total_cost"]
        )
    return found


def exact_figures(start: float) -> dict[str, float]:
    """Of the job of `twins`, whose failures are Poisson with mean 0.36 whenever it starts. P95 is at two of them."""
    chances = [math.exp(-0.36) * 0.36**n / math.factorial(n) for n in range(20)]
    costs = [100 * n + 10 * max(0, start + 10 * n - 5) for n in range(20)]
    return {
        "total_cost": sum(chance * cost for chance, cost in zip(chances, costs, strict=True)),
        "on_time": chances[0] * (start <= 5),
        "p95": costs[2],
        "cvar95": costs[2] + sum(p * max(0, cost - costs[2]) for p, cost in zip(chances, costs, strict=True)) / 0.05,
    }


def savings(experiments: int, long_run: int = 20_000) -> Coverage:
    """The default comparison's savings on `tiny`, with its plans held, against a long run.

    Reacting is too slow to repeat so often. So each experiment draws 1,000 runs, with replacement, from the long one.
    """
    found, shop, entries = Coverage(), shopworn.read_scenario("tiny"), resolve_all(CROSSED)
    crossing, rng = Crossing(entries, Options.planner), np.random.default_rng(0)
    with Execution(Comparison, Options(TRUTH_SEED, long_run, workers=1, effort=0.05), {}, {}) as execution:
        start = execution.stage_one(shop, None).plan
        systems = [execution.prepare(entry, shop, start) for entry in entries]
        whole = execution.evaluate(crossing.extended(execution, systems, 0))
    exact, part = crossing.split([whole])["savings"], copy.copy(whole)
    for _ in range(experiments):
        part.tally = Tally.of(whole.rows[:, :1, rng.integers(whole.rows.shape[2], size=1000)], TOTAL_COST)
        pairs = list(zip(crossing.split([part])["savings"], exact, strict=True))
        for index, (saving, true) in enumerate(pairs):
            found.add(f"The default comparison's savings: {saving['source']}", index, saving, true["mean"])
    return found


def equal_policies(experiments: int) -> Coverage:
    found, (scenario, plans) = Coverage(), twins(5)
    policies = {f"on {k}": OneOf((plan,)) for k, plan in enumerate(plans)}
    for seed in range(experiments):
        pairs = shopworn.compare(scenario, policies, plans[0], seed=seed, workers=1).data["comparisons"]
        found.count("No two of five equal policies are called different", 0, not any(p["different"] for p in pairs))
    return found


def selections(experiments: int) -> Coverage:
    """The hardest case: all but the best of five pay exactly DELTA for a useless PM."""
    found, (scenario, plans) = Coverage(), twins(5)
    policies = {f"on {k}": OneOf((Plan([*plan, *[Activity(f"M{k}", 0)] * (k != 2)]),)) for k, plan in enumerate(plans)}
    for seed in range(experiments):
        result = shopworn.compare(scenario, policies, plans[0], seed=seed, select_best=DELTA, replications=2, workers=1)
        found.count("`--select-best` picks the best of five", 0, result.data["selection"]["best"] == "on 2")
    return found


def tuning(experiments: int) -> Coverage:
    """Five intervals of `periodic` on one machine, which cost nearly the same, against a long run."""
    found, shop = Coverage(), twins(1)[0]
    route = (shopworn.Operation({"M0": 10.0}),) * 12
    shop = Scenario(shop.machines, (shopworn.Job("J", route, due=125, tardiness_cost=10),))
    plan = Plan(Activity("M0", 10 * k, "J", k + 1) for k in range(12))
    settings: dict[str, Any] = {"vary": {"interval": [10, 20, 30, 40, 60]}, "plan": plan, "workers": 1}
    curve = shopworn.tune(shop, seed=TRUTH_SEED, replications=2_000_000, **settings).data["tuning"]["curve"]
    truth = {point["value"]: point["mean"] for point in curve}
    for seed in range(experiments):
        result = shopworn.tune(shop, seed=seed, **settings)
        for point in result.data["tuning"]["curve"]:
            found.add("`tune`: the curve", point["value"], point, truth[point["value"]])
        chosen = result.estimate(result.data["tuning"]["policy"])._asdict()
        found.add("`tune`: the chosen value on fresh draws", 0, chosen, truth[result.value])
    return found


def studies(experiments: int) -> Coverage:
    """A cell of `run`, on a shop that has only one plan, against the exact means."""
    found, truth = Coverage(), exact_figures(0)
    with tempfile.TemporaryDirectory() as folder:
        shopworn.write_scenario(twins(1)[0], Path(folder, "shop.json"))
        (study := Path(folder, "study.toml")).write_text('scenarios = ["shop.json"]\npolicies = ["run-to-failure"]')
        for seed in range(experiments):
            (cell,) = shopworn.run(study, seed=seed, effort=1e-4, workers=1).data["cells"]
            (metrics,) = cell["policies"].values()
            for metric in ("total_cost", "on_time"):
                found.add("`run`: cost and chance on time", metric, metrics[metric], truth[metric])
    return found
