"""The search for changes that help, which looks where the cost of lateness goes through the plan."""

import copy
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from optimizer.suggestions.racing import Advice, best_changes
from scenarios.in_hand import work_in_hand
from scenarios.plan import Activity
from shopworn.commands.validate.changes import Edit
from shopworn.commands.validate.critical_path import CriticalPaths
from shopworn.commands.validate.details import BLOCK
from sim.arrays.shop import Array
from sim.arrays.steps import to_plan
from sim.engines.lanes.replay import Replay
from sim.random.streams import stream

# The effort of each search after the first, which needs to find only one change.
LATER = 0.5
# Where to search is told from this many runs, or from as many as replay this many steps.
WEIGHING_RUNS, WEIGHING_WORK = 1024, 400_000


class Found(NamedTuple):
    singles: list[Edit]  # each of the given plan
    chain: list[Edit]  # the best of those, and then each the best after those before


def search(replay: Replay, seed: int, most: int, threads: Executor) -> Found:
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
    return Found([_edit(replay, advice) for advice in singles], [_edit(replay, advice) for advice in chain])


def _edit(replay: Replay, advice: Advice) -> Edit:
    def activity(step: Array | None) -> Activity | None:
        return None if step is None else to_plan(replay.scenario, replay.shop, np.array([step])).activities[0]

    return Edit(activity(advice.old), activity(advice.new), to_plan(replay.scenario, replay.shop, advice.steps))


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
