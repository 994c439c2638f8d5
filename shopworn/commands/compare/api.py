"""The public function `compare`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from policies.lookup import AS_GIVEN, COMPARED, DEFAULT, Policies, resolve_all
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.compare.crossing import Crossing
from shopworn.commands.compare.words import verdict
from shopworn.results.comparison import Comparison, plan_files
from shopworn.results.long_run import LongRun
from shopworn.studies import rivals, stopping
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import Sample
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.options import MOST_PLANS, ROBUST, Keywords, Options, whole
from shopworn.studies.outcome import outcome_of
from shopworn.studies.regime import Regime, StageOne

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
        policies: Specs, classes or instances, or a dict of them by name. By default, all the bundled ones that plan,
            which are then also run on the robust schedule. With `demand`, they meet `dispatch` instead, tuned.
        plan: A schedule to use in place of the planner's; anything that `read_plan` takes.
        plans: Repeat all of it on this many planner seeds, and base the intervals on those.
        precision: Go on until each total cost is known to within this share of itself, such as "1%".
        select_best: The least difference in cost that matters, for a selection with a guarantee.
        max_replications: Where `precision` and `select_best` give up.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    entries = resolve_all(_default_policies(shop, given) if policies is None else policies)
    plans = whole("--plans", plans, 1, MOST_PLANS)
    check_flags(options, shop, given, entries, plans)
    options = sized(options, "replications" in keywords, shop, entries)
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
    crossing = Crossing(entries, GIVEN if given else str(options.planner)) if crosses else None
    files = [*plan_files(entry.name for entry in entries).values(), *(crossing.files().values() if crossing else ())]
    kind = LongRun if shop.demand else Comparison
    with Execution(kind, options, input_digests(shop, given, entries), settings, *files) as study:
        if study.finished:
            return study.finished
        study.check_engine(entries, shop)
        regime = study.regime(shop, entries)
        tuning = rivals.Rivals(study.runner, regime.scenario, options) if shop.demand else None
        entries = tuning.tune(entries) if tuning and policies is None else entries
        starts, samples = list[StageOne](), list[Sample]()
        for repeat in range(plans):
            starts.append(study.start(regime.scenario, given, entries, repeat))
            systems = tuple(study.prepare(entry, regime.scenario, starts[-1].plan, repeat) for entry in entries)
            systems = crossing.extended(study, systems, repeat) if crossing else systems
            samples.append(study.evaluate(systems, repeat, plans))
        reached = stopping.refine(study.runner, samples, stop.precision, stop.most)
        named = [sample.only(range(len(entries))) for sample in samples] if crossing else samples
        selection = stop.select(study.runner, named[0], options.seed)
        result = study.result(regime, starts, named, rivals=tuning, precision=reached, selection=selection)
        if crossing:
            result = _with_crossing(result, study, regime, crossing, samples, stop)
        return study.publish(result, verdict(result.overview))


def _default_policies(shop: Scenario, given: Plan | None) -> Sequence[str]:
    if shop.demand:
        return rivals.COMPARED
    if has_surprises(shop):
        return DEFAULT if given is None else (AS_GIVEN, *DEFAULT)
    has_own_pms = given is not None and any(activity.pm for activity in given)
    return (AS_GIVEN, *COMPARED) if has_own_pms else COMPARED


def _with_crossing(
    result: Comparison,
    study: Execution[Any],
    regime: Regime,
    crossing: Crossing,
    samples: Sequence[Sample],
    stop: stopping.Rules,
) -> Comparison:
    """With the policies on the robust schedule, and with what the schedule, the PMs and reacting each save."""
    split, warnings = crossing.split(samples), list(result.record.warnings)
    if crossing.crossed:
        second = crossing.second_schedule(samples)
        selection = stop.select(study.runner, crossing.on_robust(samples)[0], study.options.seed)
        warnings += [f"On the {ROBUST} schedule: {warning}" for warning in second.warnings if warning not in warnings]
        plans = {**second.plans, **result.other_plans}
        schedules = {ROBUST: replace(study.described(second.ranking), selection=selection)}
        result = replace(result, other_plans=plans).amended(schedules=schedules, other_plans=list(plans))
    if any(saving.skewed for saving in split.savings):
        warnings.append("Some savings hang on a few runs, so their intervals may be too narrow.")
    return result.amended(split=split, outcome=outcome_of(regime, samples, crossing.contenders), warnings=warnings)
