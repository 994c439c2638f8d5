"""The public function `plan`."""

import os
import time
from contextlib import closing
from datetime import date
from typing import Any, Unpack

import numpy as np

from optimizer.freezing import Split
from optimizer.planners.scheduling import objective_value
from policies.preparing import Prepared
from scenarios.feasibility import check_plan
from scenarios.formats.loose_plan import LooseInputs
from scenarios.formats.read import ShopKeywords
from scenarios.formats.write import check_writable
from scenarios.in_hand import work_in_hand
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.plan import words
from shopworn.commands.plan.changes import changes, moved
from shopworn.commands.plan.given import Given, read_given
from shopworn.commands.plan.improving import Improving
from shopworn.commands.plan.method import Means, Method
from shopworn.commands.plan.result import Planned
from shopworn.commands.plan.summary import Improvement, PlanSummary, Search, Simulated
from shopworn.records import from_data, to_data
from shopworn.running.runner import Runner
from shopworn.stats.estimates import of_cvar
from shopworn.stats.paired import difference
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, affordable, evaluation_key
from shopworn.studies.options import Options
from shopworn.studies.summarising import summarise
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import check_hazard, planned_metrics

# The share of a time limit that is kept for the final estimate, and the seconds that it takes with no limit.
ESTIMATE_SHARE, ESTIMATE_SECONDS = 0.02, 2.0
FORESIGHT = "The plan foresees the jobs that are not yet known. It starts none of them before it is."


def plan(
    scenario: Any,
    out: str | os.PathLike[str] | None = None,
    *,
    planner: str = "dpso-vns",
    objective: str = "cost",
    policy: Any = None,
    plan: Any = None,
    freeze: float | str | date | None = None,
    move_cost: float = 0.0,
    retime: bool = False,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    workers: int | None = None,
    replications: int | None = None,
    engine: str = "auto",
    progress: bool = False,
    **reading: Unpack[ShopKeywords],
) -> Planned:
    """Make a plan: stage I alone, as `policy` prepares it, or by the planner `robust`.

    Without a `time_limit`, `seed` fixes the result. The plan of a policy or of `robust`, or any plan if
    `replications` is given, is then simulated on fresh draws with its sequences kept.

    A given `plan` is improved, and comes back as it is if nothing beats it: by the stage-I objective, or with a policy
    or `robust` by the simulated cost. What starts before `freeze`, a time or a date, stays as it is. Each operation
    that goes to another machine, or to another place in its machine's order, is charged `move_cost` in the search.
    """
    began = time.perf_counter()
    options = Options(
        seed, 1 if replications is None else replications, workers, engine, effort=effort, time_limit=time_limit
    )
    method = Method.of(planner, objective, policy)
    if out is not None:
        check_writable(out, "plan")
    opened = time.perf_counter()
    shop, given = read_given(LooseInputs(**reading), scenario, plan, freeze, move_cost, retime)
    simulates = bool(method.robust or method.policy or replications or (given and objective == "cost"))
    finishing = (time.perf_counter() - opened) * (2 if simulates else 1)  # Both grow with the shop.
    with closing(Runner(options.workers, progress=progress)) as runner:
        runner.progress.stage(f"Planning {shop.name} with {planner}")
        deadline = None
        if options.time_limit:
            compiling = method.compile(given is not None)
            deadline = began + options.time_limit * (1 - ESTIMATE_SHARE * simulates) - finishing + compiling
        means = Means(options.seed, runner.workers, options.effort, deadline)
        if given:
            improving = Improving(method, shop, given, means, runner, options.engine)
            split, (made, first) = improving.split, improving.best()
            check_plan(shop, made, "the improved plan")
        else:
            first = method.stage_one(split := Split(shop, work_in_hand(shop)), means)
            made = method.stage_two(split, first.plan, means)
        sample = None
        if simulates:
            plans = {"plan": made} | ({"given": given.plan} if given and made is not given.plan else {})
            sample = _estimate(runner, shop, plans, options, replications and options.replications)

    improvement = _improvement(method, split, shop, given, made, sample) if given else None
    if sample and method.robust:
        value = _simulated_value(method, sample, 0)
    else:
        value = objective_value(shop, made, objective) if given else first.value
    simulated, doubts = _figures(sample.only([0])) if sample else (None, [])
    foresees = any(job.known > shop.now for job in shop.jobs)
    summary = PlanSummary(
        seed=options.seed,
        planner=planner,
        objective=objective,
        policy=method.policy.name if method.policy else None,
        stage_one=Search(planner=method.planner, value=first.value, bound=first.bound, evaluations=first.evaluations),
        value=value,
        bound=first.bound,
        planned=planned_metrics(shop, made),
        simulated=simulated,
        improvement=improvement,
        warnings=[*(words.warnings(improvement) if improvement else ()), *doubts],
        notes=[*(given.plan.notes if given else ()), *shop.notes, *([FORESIGHT] if foresees else ())],
        replications=sample.tally.count if sample else 0,
    )
    result = Planned(shop, made, to_data(summary))
    if out is not None:
        result.save(out)
    return result


def _estimate(runner: Runner, shop: Scenario, plans: dict[str, Plan], options: Options, count: int | None) -> Sample:
    for each in plans.values():
        check_hazard(shop, each)
    systems = tuple(System.of(Prepared(*entry), shop, options.engine) for entry in plans.items())
    allowed = ESTIMATE_SHARE * options.time_limit if options.time_limit else ESTIMATE_SECONDS
    experiment = Experiment("plan", systems, evaluation_key(options.seed), KEPT)
    return Sample(runner, experiment, count or affordable(experiment, KEPT, allowed))


def _simulated_value(method: Method, sample: Sample, system: int) -> float:
    return of_cvar(np.sort(sample.rows[system, TOTAL_COST]), method.cvar or 0.0).mean


def _figures(sample: Sample) -> tuple[Simulated, list[str]]:
    """Those of the sample's one plan, and the warnings about them."""
    summary = summarise([sample])
    return from_data(Simulated, summary["policies"]["plan"]), summary["warnings"]


def _improvement(
    method: Method, split: Split, shop: Scenario, given: Given, made: Plan, sample: Sample | None
) -> Improvement:
    """`sample` is of `made`, and of the given plan if that is another."""
    kept, by_simulation = made is given.plan, bool(method.robust or method.policy)
    changed = changes(shop, given.plan, made, given.new)
    if sample and by_simulation:
        value, given_value = (_simulated_value(method, sample, system) for system in (0, -1))
    else:
        value, given_value = (objective_value(shop, each, method.objective) for each in (made, given.plan))
    return Improvement(
        kept=kept,
        judged_by="simulation" if by_simulation else "stage_one",
        cvar=method.cvar or 0.0,
        given_value=given_value,
        value=value,
        saving=difference(sample.tally, TOTAL_COST, 1, 0) if sample and not kept else None,
        freeze=given.freeze,
        move_cost=given.move_cost,
        moved=moved(changed),
        new_orders=given.new,
        dropped_orders=given.gone,
        changes=changed,
        frozen=len(split.fixed),
    )
