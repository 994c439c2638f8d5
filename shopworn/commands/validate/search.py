"""The search for changes that help, which looks where the cost of lateness goes through the plan.

It races changes on each machine's outline. Where machines have components, the winners then race again on the full
model, against PMs of single components.
"""

import copy
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimizer.suggestions.racing import Advice, best_changes
from scenarios.in_hand import work_in_hand
from scenarios.plan import Plan
from shopworn.commands.validate.changes import Edit
from shopworn.commands.validate.critical_path import CriticalPaths
from shopworn.commands.validate.details import BLOCK
from shopworn.commands.validate.proposals import Proposal, Proposing, suspects
from shopworn.commands.validate.summary import ComponentBlame
from shopworn.commands.validate.variants import Variant, Variants
from shopworn.running.runner import Runner
from shopworn.stats.estimates import ROUNDING
from shopworn.studies.experiment import Sample, affordable
from sim.accounting.metrics import TOTAL_COST
from sim.arrays.shop import Array
from sim.arrays.steps import is_pm
from sim.engines.lanes.replay import Replay
from sim.random.streams import stream

# The effort of each search after the first, which needs to find only one change.
LATER = 0.5
# Where to search is told from this many runs, or from as many as replay this many steps.
WEIGHING_RUNS, WEIGHING_WORK = 1024, 400_000
# On the full model, a search tries so many components, and as many changes as have so many activities in all.
MOST_SUSPECTS, FEWEST_PROPOSALS, MOST_ACTIVITIES = 6, 12, 6000
# Each heat of that race takes about so many seconds, or runs, and so many changes go on to the next.
HEATS, HEAT_SECONDS, HEAT_RUNS, FINALISTS = 2, 0.7, 4000, 6


class Found(NamedTuple):
    singles: list[Edit]  # each of the given plan
    chain: list[Edit]  # the best of those, and then each the best after those before


class Search:
    def __init__(self, runner: Runner, system: Variant, blamed: Sequence[ComponentBlame], threads: Executor) -> None:
        self._runner, self._system, self._blamed, self._threads = runner, system, blamed, threads
        self._replay, self._allowed = system.replay, _keeps_work_in_hand(system.replay)

    def found(self, seed: int, most: int) -> Found:
        singles, chain, best = list[Edit](), list[Edit](), list[Proposal]()
        for number in range(most):
            plan, steps = (best[0].edit.plan, best[0].advice.steps) if best else (self._system.plan, self._replay.steps)
            runners_up, key = [proposal.advice for proposal in best[1:]], stream(seed, "advice", number)
            if not (best := self._best(plan, steps, runners_up, key, LATER if chain else 1.0)):
                break
            singles = singles or [proposal.edit for proposal in best[:most]]
            chain.append(best[0].edit)
        return Found(singles, chain)

    def _best(self, plan: Plan, steps: Array, runners_up: list[Advice], key: int, effort: float) -> list[Proposal]:
        """Changes to `plan` that seem to save, the best first."""
        scenario, shop = self._system.truth, self._replay.shop
        weights = _costs_through(self._replay, steps, stream(key, "weights"))
        weights[[_subject(steps, advice) for advice in runners_up]] = np.inf  # They get another chance.
        advised = best_changes(shop, steps, weights, key, self._threads, effort, self._allowed)
        proposing = Proposing(scenario, shop, plan, steps)
        proposals = [proposing.of_advice(advice) for advice in advised if not proposing.is_of_named_pm(advice)]
        if not any(machine.components for machine in scenario.machines):
            return proposals
        suspected = suspects(replace(self._system, plan=plan), self._blamed, stream(key, "suspects"))
        own = proposing.of_components(suspected[: round(effort * MOST_SUSPECTS)])
        allowed = (each for each in own if not self._allowed or self._allowed(each.advice.steps))
        proposals += islice(allowed, max(FEWEST_PROPOSALS, int(effort * MOST_ACTIVITIES / len(plan))))
        return self._raced(plan, proposals, key, effort)

    def _raced(self, plan: Plan, proposals: list[Proposal], key: int, effort: float) -> list[Proposal]:
        """On the full model: the best for each subject, if it saves in the last heat."""
        saving = list[Proposal]()
        for heat in range(HEATS if proposals else 0):
            systems = tuple(replace(self._system, plan=own) for own in (plan, *(each.edit.plan for each in proposals)))
            experiment = Variants("race", systems, stream(key, "race", heat))
            count = affordable(experiment, HEAT_RUNS, effort * HEAT_SECONDS)
            now, *costs = Sample(self._runner, experiment, count).tally.means[:, TOTAL_COST].tolist()
            order = sorted(range(len(proposals)), key=costs.__getitem__)[:FINALISTS]
            saving = [proposals[place] for place in order if costs[place] < now * (1 - ROUNDING)]
            proposals = [proposals[place] for place in order]
        return [each for at, each in enumerate(saving) if all(each.subject != other.subject for other in saving[:at])]


def _subject(steps: Array, advice: Advice) -> int:
    """The step that a change was about, in a plan that has changed since: its operation, or what is nearest its PM."""
    step = advice.new if advice.old is None else advice.old
    assert step is not None
    alike = steps["machine"] == step["machine"] if is_pm(step) else steps["operation"] == step["operation"]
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
