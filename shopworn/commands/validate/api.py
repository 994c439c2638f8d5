"""The public function `validate`."""

import os
from dataclasses import replace
from typing import Any, Unpack

from policies.lookup import AS_GIVEN
from policies.preparing import Prepared
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.quoting import command_line
from scenarios.shop import Scenario
from shopworn.commands.validate.attribution import attribute
from shopworn.commands.validate.details import Followed, job_risks
from shopworn.commands.validate.result import Validation, trace_files
from shopworn.commands.validate.suggestions import IMPROVED, suggest_changes
from shopworn.commands.validate.variants import Variant
from shopworn.commands.validate.words import verdict, warnings
from shopworn.reports.work_lists import WORK_LISTS
from shopworn.studies import stopping
from shopworn.studies.execution import Execution, StageOne, input_digests
from shopworn.studies.experiment import System, evaluation_key
from shopworn.studies.options import MOST_REPLICATIONS, Keywords, Options, share, whole
from sim.accounting.planned import check_hazard

REPLICATIONS = 10_000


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
    settings: dict[str, Any] = {
        "confidence": share("--confidence", confidence),
        "require_on_time": None if require_on_time is None else share("--require-on-time", require_on_time, ends=True),
        "trace": None if trace is None else whole("--trace", trace, 0, MOST_REPLICATIONS),
        "suggestions": whole("--suggestions", suggestions, 0, 10),
    }
    settings["precision"], settings["max_replications"] = stopping.checked(precision, max_replications)
    files = ["plans/plan.json", "jobs.csv", WORK_LISTS, IMPROVED, *trace_files(settings["trace"])]
    with Execution(Validation, options, input_digests(shop, given, []), settings, *files) as execution:
        if execution.finished:
            return execution.finished
        runner, prepared = execution.runner, Prepared(AS_GIVEN, given)
        key, count = evaluation_key(options.seed), options.replications
        runner.progress.stage(f"Simulating {count:,} replications", count)
        system = Variant.like(System.of(prepared, shop, options.engine))
        sample = Followed(runner, system, key, count)
        extra = stopping.refine_all(runner, [sample], settings["precision"], settings["max_replications"])
        lateness, risk = job_risks(sample, settings["confidence"])
        # The engines agree, so the further runs take the faster one.
        system = replace(system, engine=System.of(prepared, shop, "auto").engine)
        risk["attribution"] = attribute(runner, system, key, sample.tally.count)
        advice, plans = suggest_changes(runner, system, options.seed, settings["suggestions"])
        result = execution.assemble([StageOne(given)], [sample], extra | {"risk": risk | advice}, plans)
        result = replace(result, data={**execution.head(), "verdict": [], "lateness": lateness} | result.data)
        if trace is not None:
            runs = {**result.runs[AS_GIVEN], "traced": system.trace(key, settings["trace"])}
            result = replace(result, runs={AS_GIVEN: runs})
        required = settings["require_on_time"]
        result.data["passed"] = required is None or result.on_time.mean >= required - 1e-12
        result.data["warnings"] += warnings(risk | advice)
        return execution.publish(result, verdict)


def _one_batch(options: Options, scenario: Any, plan: Any) -> tuple[Scenario, Plan]:
    """The checked pair. That the shop has `demand` is told before any fault of the plan, which it may explain."""
    try:
        shop, given = options.pair(scenario, plan)
    except InputError:
        if not (shop := options.shop(scenario)).demand:
            raise
    if shop.demand:
        named = isinstance(scenario, str | os.PathLike)
        line = command_line("shopworn", "compare", os.fspath(scenario)) if named else "shopworn.compare"
        cause = "orders keep arriving in this shop, and a plan covers one batch"
        mend = f"Compare policies over the long run with `{line}`, or take `demand` out to validate the batch"
        raise InputError.one(os.fspath(scenario) if named else shop.name, cause, mend, "demand")
    return shop, given
