"""Whether intervals cover, equal policies are left alone, and selection selects, over repeated experiments.

python -m benchmarks.guarantees [--experiments 2000]
"""

import argparse
import math
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import shopworn
from benchmarks.measuring import DATA, show
from shopworn import Activity, Context, Job, Machine, Operation, Plan, Scenario

# The seed of the long run that stands for the truth. Experiments take the seeds from 0.
TRUTH_SEED = 2**40
DELTA = 6.0


@dataclass(frozen=True)
class OneOf:
    """A policy that runs one of these plans, by the planner's seed."""

    plans: tuple[Plan, ...]

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return self.plans[context.seed % len(self.plans)]


def holds(estimate: Any, truth: float) -> bool:
    return estimate.low <= truth <= estimate.high


def coverage(experiments: int, long_run: int, **settings: Any) -> dict[str, float]:
    """How often the intervals of two plans for `powertrain` hold the means of a long run."""
    scenario = shopworn.read_scenario("powertrain")
    plans = {name: shopworn.read_plan(DATA / f"plan-{name}.json", scenario) for name in ("with-pm", "balanced")}
    policies = {name: OneOf((plan,)) for name, plan in plans.items()}
    truth = shopworn.compare(scenario, policies, plans["balanced"], replications=long_run, seed=TRUTH_SEED)
    hits: dict[str, list[bool]] = {}
    for seed in range(experiments):
        result = shopworn.compare(scenario, policies, plans["balanced"], seed=seed, workers=1, **settings)
        for name in policies:
            for metric in ("total_cost", "on_time"):
                hit = holds(result.estimate(name, metric), truth.estimate(name, metric).mean)
                hits.setdefault(f"{metric} of {name}", []).append(hit)
        hits.setdefault("their difference", []).append(holds(result.differences.iloc[0], truth.differences["mean"][0]))
    return {name: fmean(found) for name, found in hits.items()}


def twins(count: int) -> tuple[Scenario, list[Plan]]:
    """Like machines, and for each a plan that does the one job there: equal in mean, with failures of their own."""
    machines = tuple(Machine(f"M{k}", 2, 100, 0, DELTA, 10, 100) for k in range(count))
    job = Job("J", (Operation(dict.fromkeys((m.id for m in machines), 60.0)),), due=65, tardiness_cost=10)
    return Scenario(machines, (job,)), [Plan([Activity(m.id, 0, "J", 1)]) for m in machines]


def false_alarms(experiments: int) -> float:
    """How often any two of five equal policies are called different."""
    scenario, plans = twins(5)
    policies = {f"on {k}": OneOf((plan,)) for k, plan in enumerate(plans)}
    results = (shopworn.compare(scenario, policies, plans[0], seed=seed, workers=1) for seed in range(experiments))
    return fmean(any(pair["different"] for pair in result.data["comparisons"]) for result in results)


def correct_selections(experiments: int) -> float:
    """How often the best of five is selected in the hardest case: all others pay exactly DELTA for a useless PM."""
    scenario, plans = twins(5)
    policies = {f"on {k}": OneOf((Plan([*plan, *[Activity(f"M{k}", 0)] * (k != 2)]),)) for k, plan in enumerate(plans)}
    settings = {"select_best": DELTA, "replications": 2, "workers": 1}
    results = (shopworn.compare(scenario, policies, plans[0], seed=seed, **settings) for seed in range(experiments))
    return fmean(result.data["selection"]["best"] == "on 2" for result in results)


def coverage_over_plans(experiments: int, plans: int = 10) -> float:
    """How often the interval of `--plans` holds the mean over all plans, when the planner starts 0 to 20 late."""
    scenario, (first, *_) = twins(1)
    delayed = tuple(Plan([Activity("M0", start, "J", 1)]) for start in range(21))
    # Failures are Poisson with mean 0.36 whenever the job starts.
    chances = [math.exp(-0.36) * 0.36**n / math.factorial(n) for n in range(20)]
    truth = fmean(
        sum(p * (100 * n + 10 * max(0, start + 10 * n - 5)) for n, p in enumerate(chances)) for start in range(21)
    )
    settings = {"plans": plans, "replications": 100, "workers": 1}
    results = (
        shopworn.compare(scenario, {"late": OneOf(delayed)}, first, seed=seed, **settings)
        for seed in range(experiments)
    )
    return fmean(holds(result.estimate("late"), truth) for result in results)


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--experiments", type=int, default=2000)
    count = parser.parse_args().experiments
    error = 196 * math.sqrt(0.05 * 0.95 / count)
    print(f"{count:,} experiments each; the sampling error is {error:.2f} points.")
    for title, settings in (("1,000 replications", {}), ("--precision 2%", {"precision": "2%"})):
        for name, share in coverage(count, 10**7, **settings).items():
            show(f"{title}, {name}", 100 * share, "%")
    show("--plans 10", 100 * coverage_over_plans(count), "%")
    show("Equal policies called different", 100 * false_alarms(count), "%")
    show("The best is selected", 100 * correct_selections(count), "%")


if __name__ == "__main__":
    main()
