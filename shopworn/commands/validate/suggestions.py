"""The changes that help most, each confirmed on draws that its search never saw."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.suggestions.racing import Advice, best_changes
from scenarios.dates import dates_of
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.running.runner import Runner
from shopworn.stats.paired import difference, excludes_zero, too_skewed
from shopworn.studies.experiment import Experiment, Sample, System, affordable
from shopworn.studies.summarising import metric_estimates
from sim.arrays import Array, ShopArrays, shop_arrays
from sim.metrics import TOTAL_COST
from sim.steps import to_plan, to_steps
from sim.streams import stream

IMPROVED = "improved-plan.json"
CONFIRMING_REPLICATIONS = 20_000


def suggest_changes(
    runner: Runner, system: System, criticality: list[dict[str, Any]], seed: int, most: int
) -> tuple[dict[str, Any], dict[str, Plan]]:
    """Up to `most` single changes, and the plan after up to `most` changes in a row. Also their plans, by file."""
    runner.progress.stage("Looking for changes that help")
    scenario = system.truth
    shop = shop_arrays(scenario)
    steps, weights = to_steps(scenario, shop, system.plan), np.zeros(scenario.operation_count)
    for row in criticality:
        weights[shop.jobs["first"][scenario.job_index[row["job"]]] + row["operation"] - 1] = row["mean"]
    with ThreadPoolExecutor(runner.workers) as threads:
        singles = best_changes(shop, steps, weights, stream(seed, "advice", 0), threads)[:most] if most else []
        chain = singles[:1]
        for number in range(1, most if singles else 0):
            if not (more := best_changes(shop, chain[-1].steps, weights, stream(seed, "advice", number), threads)):
                break
            chain.append(more[0])
    if not singles:
        return {"suggestions": [], "improved": None}, {}

    plans = [to_plan(scenario, shop, advice.steps) for advice in (*singles, chain[-1])]
    *outcomes, improved = confirm(runner, system, plans, seed)
    confirmed = [(index, found) for index, found in enumerate(outcomes) if found]
    confirmed.sort(key=lambda entry: -entry[1]["saving"]["mean"])
    suggestions, files = [], {}
    for rank, (index, found) in enumerate(confirmed, 1):
        files[path := f"suggestions/{rank}.json"] = plans[index]
        suggestions.append(described(scenario, shop, singles[index]) | found | {"plan_file": path})
    if improved:
        files[IMPROVED] = plans[-1]
        improved |= {"changes": [described(scenario, shop, advice) for advice in chain], "plan_file": IMPROVED}
    return {"suggestions": suggestions, "improved": improved}, files


def confirm(runner: Runner, system: System, plans: list[Plan], seed: int) -> list[dict[str, Any] | None]:
    """Each changed plan's figures on fresh draws, or None if its saving is not certain."""
    experiment = Experiment(
        "confirmation", (system, *(replace(system, plan=plan) for plan in plans)), stream(seed, "confirmation")
    )
    count = affordable(experiment, CONFIRMING_REPLICATIONS)
    runner.progress.stage("Confirming them on fresh draws", count)
    sample = Sample(runner, experiment, count)

    def outcome(index: int) -> dict[str, Any] | None:
        saving = difference(sample.tally, TOTAL_COST, 0, index, len(plans))
        found = {"saving": saving._asdict(), **metric_estimates([sample], index, ("total_cost", "on_time"))}
        found |= {"replications": count, "skewed": too_skewed(sample.tally, 0, index)}
        return found if saving.mean > 0 and excludes_zero(saving) else None

    return [outcome(index + 1) for index in range(len(plans))]


def described(scenario: Scenario, shop: ShopArrays, advice: Advice) -> dict[str, Any]:
    def machine(step: Array) -> str:
        return scenario.machines[int(step["machine"])].id

    def when(step: Array) -> str:
        date = text.date(dates_of(scenario), start := float(step["start"]), " (%a %d %b %H:%M)")
        return f"{start:,.6g}{date or ''}"

    def place(step: Array) -> str:
        return f"{machine(step)} at {when(step)}"

    old, new = advice.old, advice.new
    step = new if new is not None else old
    assert step is not None
    facts = {"machine": machine(step), "start": float(step["start"])}
    if old is None:
        return {"kind": "add_pm", "change": f"Add a PM on {place(step)}", **facts}
    if new is None:
        return {"kind": "drop_pm", "change": f"Drop the PM on {place(step)}", **facts}
    if step["operation"] < 0:
        return {"kind": "move_pm", "change": f"Move the PM on {place(old)} to {when(step)}", **facts}
    queue = list(to_plan(scenario, shop, advice.steps[advice.steps["machine"] == step["machine"]]))
    row = shop.operations[step["operation"]]
    job, number = scenario.jobs[row["job"]].id, int(row["number"])
    at = [(activity.job, activity.operation) for activity in queue].index((job, number))
    where = f"after {queue[at - 1].described(scenario)}" if at else "first there"
    change = f"Move {queue[at].described(scenario)} from {place(old)} to {place(step)}, {where}"
    return {"kind": "move_operation", "change": change, **facts, "job": job, "operation": number}
