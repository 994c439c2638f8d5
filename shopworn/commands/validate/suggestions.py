"""The changes that help most, each confirmed on draws that its search never saw."""

import copy
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.suggestions.racing import Advice, best_changes
from scenarios.dates import dates_of
from scenarios.in_hand import work_in_hand
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.validate.critical_path import CriticalPaths
from shopworn.commands.validate.details import BLOCK
from shopworn.commands.validate.lateness import late_jobs
from shopworn.commands.validate.variants import Variant, Variants
from shopworn.running.runner import Runner
from shopworn.stats.paired import difference, excludes_zero, too_skewed
from shopworn.studies.experiment import Sample, System, affordable
from shopworn.studies.summarising import metric_estimates
from sim.accounting.metrics import TOTAL_COST
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import to_plan
from sim.engines.lanes.replay import Replay
from sim.random.streams import stream

IMPROVED = "improved-plan.json"
CONFIRMING_REPLICATIONS = 20_000
# The effort of each search after the first, which needs to find only one change.
LATER = 0.5
# Where to search is told from this many runs, or from as many as replay this many steps.
WEIGHING_RUNS, WEIGHING_WORK = 1024, 400_000


def suggest_changes(runner: Runner, system: Variant, seed: int, most: int) -> tuple[dict[str, Any], dict[str, Plan]]:
    """Up to `most` single changes, and the plan after up to `most` changes in a row. Also their plans, by file."""
    runner.progress.stage("Looking for changes that help")
    scenario, shop = system.truth, system.replay.shop
    with ThreadPoolExecutor(runner.workers) as threads:
        singles, chain = search(system.replay, seed, most, threads)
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


def search(replay: Replay, seed: int, most: int, threads: Executor) -> tuple[list[Advice], list[Advice]]:
    """The best single changes, and the best of them followed by the best after those before."""
    singles, chain, allowed = list[Advice](), list[Advice](), _keeps_work_in_hand(replay)
    found: list[Advice] = []
    for number in range(most):
        steps, key = chain[-1].steps if chain else replay.steps, stream(seed, "advice", number)
        weights = _costs_through(replay, steps, stream(key, "weights"))
        weights[[_subject(steps, advice) for advice in found[1:]]] = np.inf  # The runners-up get another chance.
        if not (found := best_changes(replay.shop, steps, weights, key, threads, LATER if chain else 1.0, allowed)):
            break
        singles = singles or found[:most]
        chain.append(found[0])
    return singles, chain


def _subject(steps: Array, advice: Advice) -> int:
    """The step that a change was about, in a plan that has changed since: its operation, or what is nearest its PM."""
    step = advice.new if advice.old is None else advice.old
    assert step is not None
    alike = steps["operation"] == step["operation"] if step["operation"] >= 0 else steps["machine"] == step["machine"]
    return int(np.argmin(np.where(alike, abs(steps["start"] - step["start"]), np.inf)))


def _costs_through(replay: Replay, steps: Array, key: int) -> Array:
    """By step, the tardiness cost whose critical paths go through it, were there crews enough."""
    replay, weights = copy.copy(replay), np.zeros(len(steps))
    replay.steps, paths = steps, CriticalPaths(replay.scenario, replay.shop, steps)
    for first in range(0, max(1, min(WEIGHING_RUNS, WEIGHING_WORK // len(steps))), BLOCK):
        outcomes = replay.run(key, first, BLOCK, detail=True)
        weights += paths.sums(outcomes.starts, outcomes.ends)[1]
    return weights


def _keeps_work_in_hand(replay: Replay) -> Callable[[Array], bool] | None:
    """Whether steps leave each operation that is in hand first on its machine. None if there is none."""
    scenario, firsts = replay.scenario, replay.shop.jobs["first"]
    held = [
        (scenario.machine_index[a.machine], firsts[scenario.job_index[a.job or ""]]) for a in work_in_hand(scenario)
    ]

    def allowed(steps: Array) -> bool:
        machines, operations = steps["machine"].copy(), steps["operation"]
        return all(operations[np.argmax(machines == k)] == row for k, row in held)

    return allowed if held else None


def confirm(runner: Runner, system: System, plans: list[Plan], seed: int) -> list[dict[str, Any] | None]:
    """Each changed plan's figures on fresh draws, or None if its saving is not certain."""
    experiment = Variants(
        "confirmation", (system, *(replace(system, plan=plan) for plan in plans)), stream(seed, "confirmation")
    )
    count = affordable(experiment, CONFIRMING_REPLICATIONS)
    runner.progress.stage("Confirming them on fresh draws", count)
    sample = Sample(runner, experiment, count)

    def outcome(index: int) -> dict[str, Any] | None:
        saving = difference(sample.tally, TOTAL_COST, 0, index, len(plans))
        found = {"saving": saving._asdict(), **metric_estimates([sample], index, ("total_cost", "on_time"))}
        on_time = metric_estimates([sample], index, ("jobs_on_time",))["jobs_on_time"]
        found["late_jobs"] = late_jobs(on_time, len(system.truth.jobs))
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
