"""First plans: the four initialisations of section 4.2.2, and a dispatching rule."""

import numpy as np

from optimizer.planners.objective import evaluate, new_clocks
from optimizer.planners.run import Candidate, Run
from optimizer.rng import below, uniform
from sim.arrays import Array, ShopArrays, record
from sim.jit import lean_kernel

GLOBAL_I, GLOBAL_II, LOCAL, RANDOM = range(4)
# Of any ten particles in a row, 3, 3, 2 and 2.
METHODS = (GLOBAL_II, GLOBAL_I, LOCAL, RANDOM, GLOBAL_II, GLOBAL_I, LOCAL, RANDOM, GLOBAL_II, GLOBAL_I)

# First plans take at most this share of a budget; a population that needs more stays smaller.
BUDGET_SHARE = 0.1
# The dispatching rule chooses among at most this many jobs, and fewer if it would visit more options.
WIDEST_WINDOW, MOST_VISITS = 256, 1e7

# A job that waits to be dispatched. `left` is the least time that its remaining operations take.
WAITING = record(job="i8", upcoming="i8", stop="i8", ready="f8", left="f8", due="f8", patience="f8")


@lean_kernel
def assign(shop: ShopArrays, method: int, sequence: Array, choice: Array, clocks: Array, rng: Array) -> None:
    """Fill `choice` by one of the four methods, taking the operations in `sequence`. Ties fall at random."""
    jobs, machines = clocks[: len(shop.jobs)], clocks[len(shop.jobs) :]
    for j in range(len(jobs)):
        jobs[j].upcoming = shop.jobs[j].first
    for k in range(len(machines)):
        machines[k].load = shop.machines[k].load
    for position in range(len(sequence)):
        job = jobs[sequence[position]]
        operation, least = shop.operations[job.upcoming], np.inf
        count = operation.stop - operation.first
        offset = below(rng, count)
        for index in range(count):
            row = operation.first + (index + offset) % count
            key = machines[shop.options[row].machine].load if method in (GLOBAL_I, GLOBAL_II) else 0.0
            key += shop.options[row].time if method in (GLOBAL_II, LOCAL) else 0.0
            if key < least:
                choice[job.upcoming], least = row, key
        option = shop.options[choice[job.upcoming]]
        machines[option.machine].load += option.time
        job.upcoming += 1


@lean_kernel
def dispatch(
    operations: Array,
    options: Array,
    shortest: Array,
    waiting: Array,
    free: Array,
    window: int,
    thrift: float,
    urgency: float,
    sequence: Array,
    choice: Array,
) -> None:
    """Fill `sequence` and `choice`, always taking the option of least score among the first `window` jobs.

    The score is the start, plus `thrift` times the time lost against the fastest machine, plus `urgency`
    times the job's weighted modified slack. Uses up `waiting` and the machines' `free` times.
    """
    gone = 0
    for position in range(len(sequence)):
        chosen, taken, least = gone, operations[waiting[gone].upcoming].first, np.inf
        for index in range(gone, min(len(waiting), gone + window)):
            job = waiting[index]
            for row in range(operations[job.upcoming].first, operations[job.upcoming].stop):
                start = max(job.ready, free[options[row].machine])
                slack = job.patience * max(job.due - job.left - start, job.left)
                score = start + thrift * (options[row].time - shortest[job.upcoming]) + urgency * slack
                if score < least:
                    chosen, taken, least = index, row, score
        job, option = waiting[chosen], options[taken]
        sequence[position], choice[job.upcoming] = job.job, taken
        job.ready = free[option.machine] = max(job.ready, free[option.machine]) + option.time
        job.left -= shortest[job.upcoming]
        job.upcoming += 1
        if job.upcoming == job.stop:
            waiting[chosen] = waiting[gone]
            gone += 1


def first_plans(run: Run, count: int, dispatched: float) -> list[Candidate]:
    """From 1 to `count` plans, as the budget allows. The share `dispatched` comes from the rule."""
    shop, rng, clocks = run.shop, run.new_rng(), new_clocks(run.shop)
    shuffler = np.random.default_rng(run.new_rng())
    plans: list[Candidate] = []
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
    waiting["job"], waiting["upcoming"], waiting["stop"] = np.arange(len(jobs)), jobs["first"], jobs["stop"]
    waiting["ready"], waiting["left"] = (jobs["ready"], np.bincount(shop.operations["job"], run.shortest, len(jobs)))
    pressed = (jobs["rate"] > 0) & np.isfinite(jobs["due"])
    if run.makespan or not pressed.any():
        # With no due date a job's slack is its work left; negated, it puts the longest job first.
        waiting["patience"] = -1.0
    else:
        waiting["due"] = np.where(pressed, jobs["due"], jobs["due"][pressed].max() + run.shortest.sum())
        waiting["patience"] = 1.0
        waiting["patience"][pressed] = jobs["rate"][pressed].mean() / jobs["rate"][pressed]
    slack = waiting["patience"] * np.maximum(waiting["due"] - waiting["left"], waiting["left"])
    waiting = waiting[np.argsort(np.maximum(slack, slack.min() + waiting["ready"]), kind="stable")]
    waiting = waiting[waiting["upcoming"] < waiting["stop"]]

    options = int((shop.operations["stop"] - shop.operations["first"]).sum())
    window = int(max(1, min(len(waiting), WIDEST_WINDOW, MOST_VISITS / options)))
    thrift, urgency = 0.5 * 10 ** uniform(rng), 0.01 * 100 ** uniform(rng)
    free = shop.machines["ready"].copy()
    dispatch(shop.operations, shop.options, run.shortest, waiting, free, window, thrift, urgency, sequence, choice)
    run.work += options * window // 4
