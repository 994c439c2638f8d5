"""The public function `plan`."""

import os
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import date
from typing import Any, Unpack

from optimizer.freezing import Split
from optimizer.planners.own import resolve_planner
from optimizer.planners.scheduling import Schedule
from scenarios.errors import InputError
from scenarios.feasibility import check_plan
from scenarios.formats.loose_plan import LooseInputs
from scenarios.formats.read import ShopKeywords
from scenarios.formats.write import check_writable
from scenarios.in_hand import work_in_hand
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.plan import words
from shopworn.commands.plan.given import Given, read_given
from shopworn.commands.plan.improving import Improving
from shopworn.commands.plan.judging import ESTIMATE_SHARE, Judged, sample_plans
from shopworn.commands.plan.method import Means, Method
from shopworn.commands.plan.next_step import better_command
from shopworn.commands.plan.result import Planned
from shopworn.commands.plan.rival import Rival
from shopworn.commands.plan.summary import PlanSummary, Search
from shopworn.commands.plan.wear_left import left_worn
from shopworn.records import to_data
from shopworn.results.lateness import late_jobs
from shopworn.running.runner import Runner
from shopworn.studies.options import Options
from sim.accounting.planned import check_hazard, planned_metrics


def plan(
    scenario: Any,
    out: str | os.PathLike[str] | None = None,
    *,
    planner: Any = "dpso-vns",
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
    check: bool = True,
    progress: bool = False,
    **reading: Unpack[ShopKeywords],
) -> Planned:
    """Make a plan: stage I alone, as `policy` prepares it, or by the planner `robust`.

    Without a `time_limit`, `seed` fixes the result. The plan is then simulated on fresh draws with its sequences
    kept, and compared with the best simple dispatching rule. Without `check` there is no such comparison, and a
    stage-I plan is simulated only if `replications` is given.

    A given `plan` is improved, and comes back as it is if nothing beats it: by the stage-I objective, or with a policy
    or `robust` by the simulated cost. What starts before `freeze`, a time or a date, stays as it is. Each operation
    that goes to another machine, or to another place in its machine's order, is charged `move_cost` in the search.
    """
    began = time.perf_counter()
    options = Options(
        seed, 1 if replications is None else replications, workers, engine, effort=effort, time_limit=time_limit
    )
    method = Method.of(planner := resolve_planner(planner), objective, policy)
    if out is not None:
        check_writable(out, "plan")
    opened = time.perf_counter()
    shop, given = read_given(LooseInputs(**reading), scenario, plan, freeze, move_cost, retime)
    needs_runs = bool(method.has_stage_two or replications or (given and objective == "cost"))
    simulates = needs_runs or check
    finishing = (time.perf_counter() - opened) * (2 if simulates else 1)  # Both grow with the shop.
    with closing(Runner(options.workers, progress=progress)) as runner:
        rival = Rival(runner, shop, options)
        if check:
            rival.find(objective)
        runner.progress.stage(f"Planning {shop.name} with {planner}")
        deadline = None
        if options.time_limit:
            compiling = method.compile(given is not None) + rival.compiling
            finishing += rival.seconds_to_compare
            deadline = began + options.time_limit * (1 - ESTIMATE_SHARE * simulates) - finishing + compiling
        means = Means(options.seed, runner.workers, options.effort, deadline)
        made, first, frozen = _search(method, shop, given, means, runner, options.engine)
        obstacles = [] if needs_runs or not check else _obstacles(shop, made)
        sample = None
        if simulates and not obstacles:
            runner.progress.stage("Trying the plan under failures")
            sample = sample_plans(runner, shop, method, made, given, options, replications and options.replications)
        against_rule = rival.against(made) if sample else None

    judged = Judged(shop, method, made, given, sample)
    improvement, (simulated, doubts, caveats) = judged.improvement(frozen), judged.figures()
    summary = PlanSummary(
        seed=options.seed,
        planner=str(planner),
        objective=objective,
        policy=method.policy.name if method.policy else None,
        stage_one=Search(
            planner=str(method.planner), value=first.value, bound=first.bound, evaluations=first.evaluations
        ),
        value=judged.value if given or method.robust else first.value,
        bound=first.bound,
        planned=planned_metrics(shop, made),
        simulated=simulated,
        improvement=improvement,
        warnings=[*(words.warnings(improvement) if improvement else ()), *obstacles, *doubts],
        notes=[*(given.plan.notes if given else ()), *shop.notes, *_notes(shop, method)],
        replications=sample.tally.count if sample else 0,
        late=late_jobs(shop, made),
        against_rule=against_rule,
        caveats=caveats,
        left_worn=[] if method.programme_policy else left_worn(shop, made),
    )
    if against_rule and against_rule.loses:
        terms = {"plan": plan, "freeze": freeze, "move_cost": move_cost or None, "retime": retime, "out": out}
        summary = replace(summary, better_command=better_command(summary, scenario, terms, reading))
    result = Planned(shop, made, to_data(summary))
    if out is not None:
        result.save(out)
    return result


def _search(
    method: Method, shop: Scenario, given: Given | None, means: Means, runner: Runner, engine: str
) -> tuple[Plan, Schedule, int]:
    """The plan, what stage I found, and the number of activities that were fixed."""
    if given is None:
        first = method.stage_one(split := Split(shop, work_in_hand(shop)), means)
        return method.stage_two(split, first.plan, means), first, len(split.fixed)
    improving = Improving(method, shop, given, means, runner, engine)
    made, first = improving.best()
    check_plan(shop, made, "the improved plan")
    return made, first, len(improving.split.fixed)


def _notes(shop: Scenario, method: Method) -> Iterator[str]:
    if any(job.known > shop.now for job in shop.jobs):
        yield "The plan foresees the jobs that are not yet known. It starts none of them before it is."
    if shop.programme and not method.programme_policy:
        yield (
            "It is assumed that only the plan's own PMs are done. With --policy programme, the tasks of the shop's "
            "programme are done instead."
        )


def _obstacles(shop: Scenario, made: Plan) -> list[str]:
    """Why a plan cannot be tried under failures. That is no reason to withhold one that does not depend on them."""
    try:
        check_hazard(shop, made)
    except InputError as error:
        return [f"The plan was not tried under failures: {each.cause}. {each.mend}." for each in error.problems]
    return []
