"""First plans: the four initialisations of section 4.2.2, and a dispatching rule."""

from graphlib import TopologicalSorter

import numpy as np

from optimizer.planners.objective import Clocks, evaluate, new_clocks, reset_clocks
from optimizer.planners.run import Candidate, Run
from optimizer.rng import below, uniform
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays, record
from sim.jit import inlined_kernel, kernel
from sim.timing.rule import book, job_ready, operation_start, setup

GLOBAL_I, GLOBAL_II, LOCAL, RANDOM = range(4)
# Of any ten particles in a row, 3, 3, 2 and 2.
METHODS = (GLOBAL_II, GLOBAL_I, LOCAL, RANDOM, GLOBAL_II, GLOBAL_I, LOCAL, RANDOM, GLOBAL_II, GLOBAL_I)

# First plans take at most this share of a budget; a population that needs more stays smaller.
BUDGET_SHARE = 0.1
# The dispatching rule chooses among at most this many jobs, and fewer if it would visit more options.
WIDEST_WINDOW, MOST_VISITS = 256, 1e7

# A job that waits to be dispatched. `left` is the least time that its remaining operations take.
WAITING = record(job="i8", left="f8", due="f8", patience="f8")


@kernel
def assign(shop: ShopArrays, method: int, sequence: Array, choice: Array, clocks: Clocks, rng: Array) -> None:
    """Fill `choice` by one of the four methods, taking the operations in `sequence`. Ties fall at random."""
    reset_clocks(shop, clocks)
    machines = clocks.machines
    for position in range(len(sequence)):
        upcoming = clocks.upcoming[sequence[position]]
        clocks.upcoming[sequence[position]] += 1
        operation, least = shop.operations[upcoming], np.inf
        count = operation.stop - operation.first
        offset = below(rng, count)
        for index in range(count):
            row = operation.first + (index + offset) % count
            key = machines[shop.options[row].machine].load if method in (GLOBAL_I, GLOBAL_II) else 0.0
            key += shop.options[row].time if method in (GLOBAL_II, LOCAL) else 0.0
            if key < least:
                choice[upcoming], least = row, key
        option = shop.options[choice[upcoming]]
        machines[option.machine].load += option.time


@inlined_kernel
def _lacks_parts(plant: Plant | None, jobs: Array, upcoming: Array, operation: int) -> bool:
    """Whether a job that `operation` follows is not yet dispatched in full."""
    if plant is None:
        return False
    lacks = False
    for row in range(plant.details[operation].first, plant.details[operation].stop):
        lacks |= upcoming[plant.links[row].job] < jobs[plant.links[row].job].stop
    return lacks


@kernel
def dispatch(
    shop: ShopArrays,
    shortest: Array,
    waiting: Array,
    clocks: Clocks,
    window: int,
    thrift: float,
    urgency: float,
    batching: tuple[float, float],
    sequence: Array,
    choice: Array,
) -> None:
    """Fill `sequence` and `choice`, always taking the option of least score among the first `window` jobs.

    The score is the start, plus `thrift` times the time lost against the fastest machine, plus `urgency`
    times the job's weighted modified slack, plus the changeover's time and cost, weighted by `batching`.
    Uses up `waiting`.
    """
    reset_clocks(shop, clocks)
    rules, operations, options = shop.rules, shop.operations, shop.options
    machines, ready, upcoming = clocks.machines, clocks.ready, clocks.upcoming
    gone = 0
    for position in range(len(sequence)):
        chosen, taken, least = gone, operations[upcoming[waiting[gone].job]].first, np.inf
        considered = 0
        for index in range(gone, len(waiting)):
            job = waiting[index]
            operation = upcoming[job.job]
            if _lacks_parts(rules.plant, shop.jobs, upcoming, operation):
                continue
            earliest = job_ready(rules.plant, ready, job.job, operation)
            for row in range(operations[operation].first, operations[operation].stop):
                option = options[row]
                start = operation_start(rules.plant, machines[option.machine], operation, option.time, earliest, 0.0)
                slack = job.patience * max(job.due - job.left - start, job.left)
                score = start + thrift * (option.time - shortest[operation]) + urgency * slack
                time, cost = setup(rules.plant, machines[option.machine], operation)
                score += batching[0] * time + batching[1] * cost
                if score < least:
                    chosen, taken, least = index, row, score
            considered += 1
            if considered == window:
                break
        job, option = waiting[chosen], options[taken]
        operation = upcoming[job.job]
        sequence[position], choice[operation] = job.job, taken
        book(rules.plant, machines[option.machine], ready, job.job, operation, option.time, 0.0)
        job.left -= shortest[operation]
        upcoming[job.job] += 1
        if upcoming[job.job] == shop.jobs[job.job].stop:
            waiting[chosen] = waiting[gone]
            gone += 1


def first_plans(run: Run, count: int, dispatched: float) -> list[Candidate]:
    """From 1 to `count` plans, as the budget allows. The share `dispatched` comes from the rule.

    A plan that the run is to improve is one of them.
    """
    shop, rng, clocks = run.shop, run.new_rng(), new_clocks(run.shop)
    shuffler = np.random.default_rng(run.new_rng())
    plans = [run.given] if run.given else []
    ruled = 0
    while len(plans) < count and not (plans and run.spent > BUDGET_SHARE):
        sequence, choice = shuffler.permutation(shop.operations["job"]), np.empty(len(shop.operations), np.int64)
        if ruled < dispatched * (len(plans) + 1):
            _dispatch(run, sequence, choice, rng)
            ruled += 1
        else:
            assign(shop, METHODS[(len(plans) - ruled) % len(METHODS)], sequence, choice, clocks, rng)
        plans.append(Candidate(evaluate(shop, run.makespan, sequence, choice, clocks), sequence, choice))
        run.work += run.evaluation_work
    return plans


def _dispatch(run: Run, sequence: Array, choice: Array, rng: Array) -> None:
    """Dispatch with random weights, since the best ones differ from shop to shop."""
    shop, jobs = run.shop, run.shop.jobs
    waiting = np.zeros(len(jobs), WAITING)
    waiting["job"], waiting["left"] = np.arange(len(jobs)), np.bincount(shop.operations["job"], run.shortest, len(jobs))
    pressed = (jobs["rate"] > 0) & np.isfinite(jobs["due"])
    if run.makespan or not pressed.any():
        # With no due date a job's slack is its work left. The shortest first holds least; the longest ends soonest.
        waiting["patience"] = 1.0 if jobs["holding"].any() and not run.makespan else -1.0
    else:
        waiting["due"] = np.where(pressed, jobs["due"], jobs["due"][pressed].max() + run.shortest.sum())
        waiting["patience"] = 1.0
        waiting["patience"][pressed] = jobs["rate"][pressed].mean() / jobs["rate"][pressed]
    if plant := shop.rules.plant:
        _pass_on_to_parts(plant, jobs, waiting)
    slack = waiting["patience"] * np.maximum(waiting["due"] - waiting["left"], waiting["left"])
    waiting = waiting[np.argsort(np.maximum(slack, slack.min() + jobs["ready"]), kind="stable")]
    waiting = waiting[(jobs["first"] < jobs["stop"])[waiting["job"]]]

    options = int((shop.operations["stop"] - shop.operations["first"]).sum())
    window = int(max(1, min(len(waiting), WIDEST_WINDOW, MOST_VISITS / options)))
    thrift, urgency = 0.5 * 10 ** uniform(rng), 0.01 * 100 ** uniform(rng)
    batching = 0.0, 0.0
    if plant:
        weight, cost = 0.3 * 30 ** uniform(rng), 0.0 if run.makespan else run.changeover_cost
        batching = weight, (weight * uniform(rng) * float(run.shortest.mean()) / cost if cost else 0.0)
    dispatch(shop, run.shortest, waiting, new_clocks(shop), window, thrift, urgency, batching, sequence, choice)
    run.work += options * window // 4


def _pass_on_to_parts(plant: Plant, jobs: Array, waiting: Array) -> None:
    """Make each part as urgent as the assemblies that wait for it. `waiting` has a row for each job."""
    parts = {}
    for job in np.flatnonzero(jobs["first"] < jobs["stop"]).tolist():
        detail = plant.details[jobs["first"][job]]
        parts[job] = plant.links["job"][detail["first"] : detail["stop"]].tolist()
    work = waiting["left"].copy()
    for job in reversed(list(TopologicalSorter(parts).static_order())):
        whole = waiting[job]
        for row in parts.get(job, ()):
            part = waiting[row]
            if whole["due"] - whole["left"] - work[row] < part["due"] - part["left"]:
                part["due"], part["left"] = whole["due"], whole["left"] + work[row]
                part["patience"] = min(part["patience"], whole["patience"])
