"""The public function `tune`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from policies.lookup import Named, resolve
from scenarios.demand import require_jobs
from shopworn.commands.tune.asked import asked, untuned
from shopworn.commands.tune.baseline import baselines
from shopworn.commands.tune.result import Tuning
from shopworn.commands.tune.summary import Tuned, TuneSettings
from shopworn.commands.tune.words import verdict
from shopworn.records import to_data
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import System
from shopworn.studies.options import Keywords, Options, Value
from shopworn.studies.tuning import FINE, Curve, Setting, Tuner
from sim.random.streams import stream

# Near their best, costs differ little, so long runs take more replications here than in a comparison.
MOST_LONG_RUNS = 400
# The chosen value, the runner-up, the default and the baseline are run again, on fresh draws.
CONFIRMED = 4


def tune(
    scenario: Any,
    policy: str | type = "periodic",
    vary: Mapping[str, Iterable[Value] | str] | None = None,
    plan: Any = None,
    **keywords: Unpack[Keywords],
) -> Tuning:
    """Pick the value of one of a policy's options, and confirm it on fresh draws.

    `vary` maps the option to its values, or to a range written "40..200" or "2 weeks..8 weeks". `periodic` needs none,
    nor does `dispatch` with a rule for PMs.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    require_jobs(shop)
    parameter, values, span = asked(policy, vary, shop)

    def named(setting: Setting) -> Named:
        return resolve(policy, {name: str(value) for name, value in setting.items()})

    entries = [named({parameter: value}) for value in values]
    check_flags(options, shop, given, entries)
    times = 1 + (CONFIRMED + FINE * bool(span)) / len(entries)
    options = sized(options, "replications" in keywords, shop, entries, times, MOST_LONG_RUNS)
    settings = TuneSettings(**options.recorded(), parameter=parameter, values=values, range=span)
    with Execution(Tuning, options, input_digests(shop, given, entries), to_data(settings), "curve.csv") as study:
        if study.finished:
            return study.finished
        study.check_engine(entries, shop)
        regime = study.regime(shop, [named({parameter: value}) for value in _piloted(values)])
        start = study.start(regime.scenario, given, entries)

        def prepared(entry: Named) -> System:
            return study.prepare(entry, regime.scenario, start.plan, quiet=True)

        key = stream(options.seed, "tuning")
        tuner = Tuner(study.runner, lambda setting: prepared(named(setting)), key, options.replications)
        curve = tuner.curve(parameter, values, span)
        default, (rules, rivals) = untuned(policy), baselines(study, shop, entries[0].fitted_to(shop).policy)
        systems = [*_leaders(curve), *(prepared(entry) for entry in (default, *rules) if entry)]
        sample = study.evaluate(list({system.name: system for system in systems}.values()))
        baseline = min(rules, key=lambda rule: sample.cost(sample.names.index(rule.name)).mean, default=None)
        result = study.result(regime, [start], [sample], rivals=rivals, tuning=_tuned(curve, default, baseline))
        return study.publish(result, verdict(result.view))


def _piloted(values: list[Value]) -> list[Value]:
    """A long run must be steady at a value in the middle, and at the greatest, whose PM cycle is the longest."""
    numbers = [value for value in values if not isinstance(value, str)]
    return list(dict.fromkeys([values[len(values) // 2], *([max(numbers)] if numbers else [])]))


def _leaders(curve: Curve) -> list[System]:
    """The chosen value, and the cheapest that costs more and keeps up."""
    dearer = [trial for trial in curve.trials.values() if curve.chosen.cost.mean < trial.cost.mean < math.inf]
    runners_up = sorted(dearer, key=lambda trial: trial.cost.mean)[:1]
    return [trial.system for trial in (curve.chosen, *runners_up)]


def _tuned(curve: Curve, default: Named | None, baseline: Named | None) -> Tuned:
    keeps_up = math.isfinite(curve.chosen.cost.mean)
    return Tuned(
        parameter=curve.parameter,
        value=curve.best if keeps_up else None,
        policy=curve.chosen.system.name if keeps_up else None,
        curve=curve.as_points(),
        default=default.name if default else None,
        baseline=baseline.name if baseline else None,
        skewed=[value for value, trial in curve.trials.items() if trial.skewed] or None,
    )
