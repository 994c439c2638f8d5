"""The public function `validate`."""

import os
from dataclasses import replace
from typing import Any, Unpack

from policies.lookup import AS_GIVEN
from policies.preparing import Prepared
from scenarios.demand import require_jobs
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.quoting import command_line
from scenarios.shop import Scenario
from shopworn.commands.validate.attribution import attribute
from shopworn.commands.validate.details import Followed
from shopworn.commands.validate.result import IMPROVED_WORK_LISTS, Validation, trace_files
from shopworn.commands.validate.suggestions import IMPROVED, suggest_changes
from shopworn.commands.validate.summary import Risk, ValidationSettings
from shopworn.commands.validate.variants import Variant
from shopworn.commands.validate.words import verdict, warnings
from shopworn.records import to_data
from shopworn.reports.comparison.findings import precision as precision_reached
from shopworn.reports.work_lists import WORK_LISTS
from shopworn.stats.estimates import ROUNDING
from shopworn.studies import stopping
from shopworn.studies.batch import Batch
from shopworn.studies.engines import choose_engine
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import System, evaluation_key
from shopworn.studies.options import MOST_REPLICATIONS, Keywords, Options, share, whole
from shopworn.studies.regime import StageOne
from sim.accounting.planned import check_hazard

REPLICATIONS, MOST_SUGGESTIONS = 10_000, 10


def validate(
    scenario: Any,
    plan: Any,
    *,
    confidence: float | str = 0.95,
    require_on_time: float | str | None = None,
    trace: int | None = None,
    suggestions: int = 5,
    precision: float | str | None = None,
    max_replications: int = stopping.DEFAULT_MOST,
    **keywords: Unpack[Keywords],
) -> Validation:
    """Check a plan, run it as given, and say where it is at risk and what to change.

    Args:
        scenario, plan: Anything that `read_scenario` and `read_plan` take.
        confidence: The chance with which a promised date is to hold.
        require_on_time: The least chance of all jobs on time at which the result has `passed`.
        trace: A replication, counted from 0, whose event log and Gantt chart are wanted.
        suggestions: The most changes to suggest; 0 skips the search.
        precision, max_replications: As in `compare`.
    """
    options = replace(Options(replications=REPLICATIONS), **keywords)
    shop, given = _one_batch(options, scenario, plan)
    check_hazard(shop, given)
    stop = stopping.Rules.checked(precision, None, max_replications)
    settings = ValidationSettings(
        **options.recorded(),
        confidence=share("--confidence", confidence),
        require_on_time=None if require_on_time is None else share("--require-on-time", require_on_time, ends=True),
        trace=None if trace is None else whole("--trace", trace, 0, MOST_REPLICATIONS),
        suggestions=whole("--suggestions", suggestions, 0, MOST_SUGGESTIONS),
        precision=stop.precision,
        max_replications=stop.most,
    )
    files = ["plans/plan.json", "jobs.csv", WORK_LISTS, IMPROVED, IMPROVED_WORK_LISTS, *trace_files(settings.trace)]
    with Execution(Validation, options, input_digests(shop, given, []), to_data(settings), *files) as study:
        if study.finished:
            return study.finished
        result = _examined(study, shop, given, settings)
        return study.publish(result, verdict(result.record) + precision_reached(result.overview))


def _examined(study: Execution[Validation], shop: Scenario, given: Plan, settings: ValidationSettings) -> Validation:
    runner, regime, key = study.runner, Batch(shop), evaluation_key(settings.seed)
    runner.progress.stage(f"Simulating {settings.replications:,} replications", settings.replications)
    system = Variant.like(System.of(Prepared(AS_GIVEN, given), shop, settings.engine))
    sample = Followed.evaluation(runner, system, key, settings.replications)
    reached = stopping.refine(runner, [sample], settings.precision, settings.max_replications)
    metrics, ends = regime.metrics([sample], 0), sample.job_ends(settings.confidence)
    # The engines agree, so the further runs take the faster one.
    system = replace(system, engine=choose_engine("auto", AS_GIVEN, None))
    attribution = attribute(runner, system, key, sample.tally.count)
    suggested = suggest_changes(runner, system, attribution.components, settings)
    risk = Risk(
        replications=ends.replications,
        confidence=settings.confidence,
        rare_tardiness=ends.rarely_late,
        jobs=ends.jobs,
        criticality=sample.criticality(),
        attribution=attribution,
        suggestions=suggested.suggestions,
        improved=suggested.improved,
    )
    result = study.result(
        regime,
        [StageOne(given)],
        [sample],
        other_plans=suggested.plans,
        precision=reached,
        lateness=ends.overview(metrics),
        risk=risk,
        passed=metrics["on_time"].mean >= (settings.require_on_time or 0.0) * (1 - ROUNDING),
    )
    if settings.trace is not None:
        result = replace(
            result, runs={AS_GIVEN: {**result.runs[AS_GIVEN], "traced": system.trace(key, settings.trace)}}
        )
    return result.amended(warnings=[*result.record.warnings, *warnings(risk, sample.tally.count)])


def _one_batch(options: Options, scenario: Any, plan: Any) -> tuple[Scenario, Plan]:
    """The checked pair. That the shop has `demand`, or no jobs, is told before any fault of the plan."""
    try:
        shop, given = options.pair(scenario, plan)
    except InputError:
        if not (shop := options.shop(scenario)).demand and shop.jobs:
            raise
    require_jobs(shop)
    if shop.demand:
        named = isinstance(scenario, str | os.PathLike)
        line = command_line("shopworn", "compare", os.fspath(scenario)) if named else "shopworn.compare"
        cause = "orders keep arriving in this shop, and a plan covers one batch"
        mend = f"Compare policies over the long run with `{line}`, or take `demand` out to validate the batch"
        raise InputError.one(os.fspath(scenario) if named else shop.name, cause, mend, "demand")
    return shop, given
