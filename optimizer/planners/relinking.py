"""Tabu searches that restart between the best plans found, once they stall."""

import numpy as np

from optimizer.encoding import decode
from optimizer.planners.objective import evaluate, new_clocks
from optimizer.planners.run import Candidate, Run, ranked
from optimizer.planners.tabu import TabuSearch
from sim.arrays.shop import Array

# A search has stalled after this many moves for each operation with no new best.
PATIENCE = 10
# For this share of the budget a stalled search restarts from a new first plan; later, from a blend.
FRESH_SHARE = 0.25


def _midpoints(run: Run, plan: Candidate) -> Array:
    steps = decode(run.shop, plan.sequence, plan.choice)
    times = np.empty(len(steps))
    times[steps["operation"]] = steps["start"] + steps["time"] / 2
    return times


def blend(run: Run, first: Candidate, second: Candidate, rng: np.random.Generator) -> Candidate:
    """A plan between two: it keeps each machine and each precedence on which they agree."""
    share = rng.uniform(0.3, 0.7)
    times = share * _midpoints(run, first) + (1 - share) * _midpoints(run, second)
    sequence = run.shop.operations["job"][np.argsort(times, kind="stable")]
    choice = np.where(rng.random(len(times)) < share, first.choice, second.choice)
    run.work += 3 * run.evaluation_work
    return Candidate(evaluate(run.shop, True, sequence, choice, new_clocks(run.shop)), sequence, choice)


def shorten(run: Run, starts: list[Candidate], chains: int) -> Candidate:
    """The least makespan that `chains` tabu searches find from `starts`, which come best first."""
    rng, patience = np.random.default_rng(run.new_rng()), PATIENCE * len(run.shop.operations)
    searches = [TabuSearch(run, starts[index % len(starts)]) for index in range(chains)]
    waiting = starts[chains:]
    elite: list[Candidate] = []
    parents: list[list[int]] = [[] for _ in searches]
    for _ in run.rounds(searches):
        for index, search in enumerate(searches):
            if search.stalled < patience:
                continue
            plan = search.best()
            if not parents[index]:
                elite.append(plan)
            else:
                row = max(parents[index], key=lambda row: elite[row].value)
                if plan.value <= elite[row].value:
                    elite[row] = plan
            if len(elite) < 2 or (waiting and run.spent < FRESH_SHARE):
                searches[index], parents[index] = (TabuSearch(run, waiting.pop(0) if waiting else starts[0]), [])
            else:
                parents[index] = first, second = rng.choice(len(elite), 2, replace=False).tolist()
                searches[index] = TabuSearch(run, blend(run, elite[first], elite[second], rng))
    return ranked([*elite, *(search.best() for search in searches)])[0]
