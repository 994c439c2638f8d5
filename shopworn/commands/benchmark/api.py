"""The public function `benchmark`."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from optimizer.planners.own import OwnPlanner
from scenarios.errors import InputError
from shopworn.commands.benchmark import words
from shopworn.commands.benchmark.methods import Method, methods_of
from shopworn.commands.benchmark.result import Benchmark, stored_files
from shopworn.commands.benchmark.scoring import Scored, Scoring
from shopworn.commands.benchmark.suite import ALL, TIME_LIMITS, Instance, Suite
from shopworn.commands.benchmark.summary import BenchmarkSummary, mean_gap
from shopworn.folder import file_names
from shopworn.records import from_data, to_data
from shopworn.studies.execution import Execution, digest
from shopworn.studies.options import Options
from shopworn.summaries.head import Settings


def benchmark(
    planners: Any = None,
    policies: Any = None,
    *,
    tier: str | None = None,
    instances: str | Iterable[str] | None = None,
    alone: bool = False,
    check: bool = False,
    time_limit: float | None = None,
    effort: float | None = None,
    replications: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: bool = False,
) -> Benchmark:
    """Run planners and policies on the frozen suite, and give their gaps to its best-known costs.

    Each best-known cost that is used is first checked by simulation.

    Args:
        planners, policies: Specs, classes or instances, or a dict of them by name. Each planner is run with each
            policy. By default the planner is dpso-vns, and its plan runs as it is.
        tier: "small" (the default), "medium", "large" or "all".
        instances: Names in place of a tier, in which `*` stands for anything.
        alone: Leave out the bundled methods, which otherwise run beside these under the same budget.
        check: Only check the best-known costs; by default, of all tiers.
        time_limit: The seconds for each search of a batch. By default 1, 5 or 20, by the largest tier that is run.
        effort: Count evaluations instead, so that `seed` fixes the result. It also scales a long run's plannings.
        replications: Use only the first so many of each instance's draws. By default, only slow methods do.
        seed: That of the searches. The evaluation draws are each instance's own.
    """
    suite = Suite.read()
    if tier is not None and instances is not None:
        raise InputError.one("--instances", "it replaces --tier", "Give one of them")
    if check and (planners is not None or policies is not None):
        raise InputError.one("--check", "it runs no planner or policy", "Leave it out: each run checks its instances")
    chosen = suite.of_tier(tier or (ALL if check else "small")) if instances is None else suite.named(instances)
    methods = [] if check else methods_of(planners, policies, bundled=not alone)
    if time_limit is None and effort is None:
        time_limit = max(TIME_LIMITS[instance.tier] for instance in chosen)
    most = max(instance.replications for instance in chosen) if replications is None else replications
    options = Options(seed, most, workers, out=out, resume=resume, progress=progress, time_limit=time_limit)
    options = options if effort is None else replace(options, effort=effort)
    settings = {"instances": [each.name for each in chosen], "methods": [method.name for method in methods]}
    with Execution(Benchmark, options, _digests(chosen, methods), settings, *stored_files(chosen)) as execution:
        if execution.finished:
            return execution.finished
        execution.timed = True
        stems = file_names(method.name for method in methods)
        done = [Scoring(execution, each, replications and options.replications).run(methods, stems) for each in chosen]
        summary = _summary(execution, suite, methods, done)
        plans = {file: plan for each in done for file, plan in each.plans.items()}
        result = Benchmark(to_data(summary), plans, stored_files(chosen))
        return execution.publish(result, words.verdict(summary))


def _digests(instances: Sequence[Instance], methods: Sequence[Method]) -> dict[str, str]:
    return {
        "suite": digest(to_data(instances)),
        "policy_code": digest([method.policy.digest for method in methods]),
        "planner_code": digest([each.planner.digest for each in methods if isinstance(each.planner, OwnPlanner)]),
    }


def _summary(
    execution: Execution[Benchmark], suite: Suite, methods: Sequence[Method], done: Sequence[Scored]
) -> BenchmarkSummary:
    scores = [score for each in done for score in each.scores]
    gaps = {each.name: mean_gap([score for score in scores if score.method == each.name]) for each in methods}
    head: dict[str, Any] = execution.head() | {"settings": from_data(Settings, execution.settings)}
    return BenchmarkSummary(
        **head,
        verdict=[],
        warnings=[warning for each in done for warning in each.warnings],
        notes=list(dict.fromkeys(note for each in done for note in each.notes)),
        replications=max((score.replications for score in scores), default=execution.options.replications),
        plans=1,
        suite=suite.name,
        instances=[each.checked for each in done],
        methods=[method.facts() for method in methods],
        scores=scores,
        mean_gaps=dict(sorted(gaps.items(), key=lambda gap: math.inf if math.isnan(gap[1].mean) else gap[1].mean)),
    )
