"""The bundled stage-I planners by name."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np

from optimizer.budget import Budget
from optimizer.encoding import decode, encode
from optimizer.planners.cp_sat.planner import CpSat, require_ortools
from optimizer.planners.dpso import Dpso
from optimizer.planners.ga import Ga
from optimizer.planners.jaya import Jaya
from optimizer.planners.objective import OBJECTIVES, Outcome, evaluate, new_clocks
from optimizer.planners.run import Candidate, Run
from optimizer.planners.slack import with_slack
from optimizer.planners.vns import DpsoVns, Vns
from scenarios.errors import InputError, suggest
from scenarios.formats.specs import configured, parse_spec
from sim.arrays.shop import Array, ShopArrays

Planner = Dpso | Vns | Ga | Jaya | CpSat

_CLASSES: dict[str, Callable[..., Planner]] = {
    "dpso-vns": DpsoVns,
    "dpso": Dpso,
    "vns": Vns,
    "ga": Ga,
    "jaya": Jaya,
    "cp-sat": CpSat,
}
PLANNERS = tuple(_CLASSES)
# It improves the plan of another.
ROBUST = "robust"
# The share of a budget that goes to the search for slack, and the share by which equal costs may differ.
SLACK_SHARE, EQUAL_COST = 0.03, 1e-12


def check_planner(spec: str) -> None:
    """Raise `InputError` unless `spec` names a planner that can run, with valid options. Compiles nothing."""
    _planner(spec)


def check_objective(objective: str) -> None:
    if objective not in OBJECTIVES:
        raise InputError.one(objective, "there is no such objective", suggest(objective, OBJECTIVES))


def solve(
    shop: ShopArrays,
    planner: str = "dpso-vns",
    objective: str = "cost",
    *,
    budget: Budget,
    seed: int,
    workers: int,
    start: Array | None = None,
    slack: bool = True,
) -> Outcome:
    """A plan for `shop`, which may be the rest of a half-run one, with each operation as early as it can be.

    Unless the budget is in seconds, `seed` fixes the result for any number of `workers`. The search also starts
    from the machines and sequences of the steps `start`, and returns nothing worse. With `slack`, the end of the budget
    goes to choosing, among plans of the best cost found, one whose jobs end well before they are due.
    """
    chosen = _planner(planner)
    check_objective(objective)
    makespan = objective == "makespan"
    slack = slack and not makespan and bool((np.isfinite(shop.jobs["due"]) & (shop.jobs["rate"] > 0)).any())
    bound: float | None = None
    sequence = choice = np.empty(0, np.int64)
    with ThreadPoolExecutor(workers) if workers > 1 else nullcontext() as threads:
        run = Run(shop, makespan, budget, seed, threads, reserve=SLACK_SHARE if slack else 0.0)
        if start is not None:
            given = encode(shop, start)
            run.given = Candidate(evaluate(shop, makespan, *given, new_clocks(shop)), *given)
        if not len(shop.operations):
            pass
        elif isinstance(chosen, CpSat):
            (_, sequence, choice), bound = chosen.prove(run, workers)
        else:
            _, sequence, choice = chosen.search(run)
    value = evaluate(shop, makespan, sequence, choice, new_clocks(shop))
    if slack and len(sequence) and (evaluations := run.take_reserve()):
        sequence, choice = with_slack(shop, sequence, choice, evaluations, seed, value * (1 + EQUAL_COST))
        value = evaluate(shop, makespan, sequence, choice, new_clocks(shop))
    return Outcome(decode(shop, sequence, choice), value, run.evaluations, bound)


def _planner(spec: str) -> Planner:
    name, options = parse_spec(spec)
    if name not in _CLASSES:
        if name == ROBUST:
            raise InputError.one(spec, "it improves a plan, and cannot make the first", "Name another planner here")
        raise InputError.one(spec, f"there is no planner {name!r}", suggest(name, [*PLANNERS, ROBUST]))
    planner: Planner = configured(_CLASSES[name], options, spec)
    if isinstance(planner, CpSat):
        require_ortools(spec)
    return planner
