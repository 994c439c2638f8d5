"""The public function `compare`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from policies.lookup import Policies, resolve_all
from scenarios.demand import require_jobs
from scenarios.errors import InputError
from shopworn.commands.compare.crossing import Crossing
from shopworn.commands.compare.words import verdict
from shopworn.results.comparison import Comparison, plan_files
from shopworn.results.long_run import LongRun
from shopworn.studies import stopping
from shopworn.studies.arrivals import check_flags, check_rolling_options, sized
from shopworn.studies.contenders import COMPARISON_SECONDS, Contenders, default_contenders
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import Sample
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.options import MOST_PLANS, ROBUST, Keywords, Options, whole
from shopworn.studies.outcome import outcome_of
from shopworn.studies.regime import Regime, StageOne
from shopworn.studies.rivals import Rivals

GIVEN = "given"  # the name of a user's schedule


def compare(
    scenario: Any = "powertrain",
    policies: Policies | None = None,
    plan: Any = None,
    *,
    plans: int = 1,
    precision: float | str | None = None,
    select_best: float | str | None = None,
    max_replications: int = stopping.DEFAULT_MOST,
    **keywords: Unpack[Keywords],
) -> Comparison:
    """Plan, run every policy on the same random failures, and rank them.

    Args:
        scenario: Anything that `read_scenario` takes.
        policies: Specs, classes or instances, or a dict of them by name. By default, the bundled ones that plan meet
            the best dispatching rule, tuned. In a batch they are also run on the robust schedule.
        plan: A schedule to use in place of the planner's; anything that `read_plan` takes.
        plans: Repeat all of it on this many planner seeds, and base the intervals on those.
        precision: Go on until each total cost is known to within this share of itself, such as "1%".
        select_best: The least difference in cost that matters, for a selection with a guarantee.
        max_replications: Where `precision` and `select_best` give up.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    require_jobs(shop)
    check_rolling_options(options, shop)
    default = default_contenders(shop, given, options) if policies is None else Contenders(())
    entries = resolve_all(default.specs if policies is None else policies)
    plans = whole("--plans", plans, 1, MOST_PLANS)
    check_flags(options, shop, given, entries, plans)
    options = sized(options, "replications" in keywords, shop, entries, seconds=COMPARISON_SECONDS)
    stop = stopping.Rules.checked(precision, select_best, max_replications)
    if stop.delta and plans > 1:
        raise InputError.one("--select-best", "its guarantee is for one plan", "Leave out --plans, or this")
    crosses = policies is None and not has_surprises(shop)
    settings = {
        "policies": [entry.name for entry in entries],
        "plans": plans,
        "precision": stop.precision,
        "select_best": None if select_best is None else str(select_best),
        "max_replications": stop.most,
        "tuned": policies is None,
        "crossed": crosses,
    }
    first_schedule = GIVEN if given else str(options.planner)
    files = [
        *plan_files(entry.name for entry in entries).values(),
        *(Crossing(entries, first_schedule).files().values() if crosses else ()),
    ]
    kind = LongRun if shop.demand else Comparison
    with Execution(kind, options, input_digests(shop, given, entries), settings, *files) as study:
        if study.finished:
            return study.finished
        study.check_engine(entries, shop)
        rivals = Rivals(study.runner, shop, options)
        entries = rivals.tune(entries) if policies is None else entries
        crossing = Crossing(entries, first_schedule) if crosses else None
        regime = study.regime(shop, entries)
        starts, samples = list[StageOne](), list[Sample]()
        for repeat in range(plans):
            starts.append(study.start(regime.scenario, given, entries, repeat))
            systems = tuple(study.prepare(entry, regime.scenario, starts[-1].plan, repeat) for entry in entries)
            systems = crossing.extended(study, systems, repeat) if crossing else systems
            samples.append(study.evaluate(systems, repeat, plans))
        if "replications" not in keywords and plans == 1:
            stopping.outrun_skew(study.runner, samples[0])
        reached = stopping.refine(study.runner, samples, stop.precision, stop.most)
        named = [sample.only(range(len(entries))) for sample in samples] if crossing else samples
        selection = stop.select(study.runner, named[0], options.seed)
        result = study.result(regime, starts, named, rivals=rivals, precision=reached, selection=selection)
        result = result.amended(not_run=default.left_out) if default.left_out else result
        if crossing:
            result = _with_crossing(result, study, regime, crossing, samples, stop)
        return study.publish(result, verdict(result.overview))


def _with_crossing(
    result: Comparison,
    study: Execution[Any],
    regime: Regime,
    crossing: Crossing,
    samples: Sequence[Sample],
    stop: stopping.Rules,
) -> Comparison:
    """With the policies on the robust schedule, and with what the schedule, the PMs and reacting each save."""
    split, warnings, caveats = crossing.split(samples), list(result.record.warnings), list(result.record.caveats)
    if crossing.crossed:
        second = crossing.second_schedule(samples)
        selection = stop.select(study.runner, crossing.on_robust(samples)[0], study.options.seed)
        warnings += [f"On the {ROBUST} schedule: {warning}" for warning in second.warnings if warning not in warnings]
        caveats += [f"On the {ROBUST} schedule: {caveat}" for caveat in second.caveats if caveat not in caveats]
        plans = {**second.plans, **result.other_plans}
        schedules = {ROBUST: replace(study.described(second.ranking), selection=selection)}
        result = replace(result, other_plans=plans).amended(schedules=schedules, other_plans=list(plans))
    if any(saving.skewed for saving in split.savings):
        caveats.append("Some savings hang on a few runs, so their intervals may be too narrow.")
    outcome = outcome_of(regime, samples, crossing.contenders)
    return result.amended(split=split, outcome=outcome, warnings=warnings, caveats=caveats)
