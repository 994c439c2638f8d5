"""The public function `tune`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from policies.dispatch import Dispatch
from policies.lookup import Named, resolve
from policies.periodic import default_interval
from scenarios.errors import InputError
from scenarios.formats.specs import parse_spec
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.tune.result import LongTuning, Tuning
from shopworn.commands.tune.words import verdict
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import System
from shopworn.studies.options import Keywords, Options, Value, value_of, values_of
from shopworn.studies.rivals import default_range
from shopworn.studies.tuning import FINE, Setting, Tuner, around, coarse
from sim.random.streams import stream

# With no range, the periodic interval is tried between these multiples of its default.
PERIODIC_RANGE = (0.25, 4.0)
MOST_VALUES = 200
# Near their best, costs differ little, so long runs take more replications here than in a comparison.
MOST_LONG_RUNS = 400


def tune(
    scenario: Any,
    policy: str | type = "periodic",
    vary: Mapping[str, Iterable[Value] | str] | None = None,
    plan: Any = None,
    **keywords: Unpack[Keywords],
) -> Tuning:
    """Pick the value of one of a policy's options, and confirm it on fresh draws.

    `vary` maps the option to its values, or to a range written "40..200". `periodic` needs none, nor does `dispatch`
    with a rule for PMs.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    parameter, values, span = _asked(policy, vary, shop)

    def named(setting: Setting) -> Named:
        return resolve(policy, {name: str(value) for name, value in setting.items()})

    entries = [named({parameter: value}) for value in values]
    check_flags(options, shop, given, entries)
    times = 1 + (3 + FINE * bool(span)) / len(entries)
    options = sized(options, "replications" in keywords, shop, entries, times, MOST_LONG_RUNS)
    settings = {"parameter": parameter, "values": values, "range": span}
    kind = LongTuning if shop.demand else Tuning
    with Execution(kind, options, input_digests(shop, given, entries), settings, "curve.csv") as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        warm_up, start = execution.warm_up(shop, [entries[len(entries) // 2]]), execution.start(shop, given, entries)

        def make(setting: Setting) -> System:
            return execution.prepare(named(setting), warm_up.scenario, start.plan, quiet=bool(setting))

        tuner = Tuner(execution.runner, make, stream(options.seed, "tuning"), options.replications)
        curve = tuner.curve(parameter, values, span)
        best, trials = curve.chosen, sorted(curve.trials.values(), key=lambda trial: trial.cost.mean)
        rivals = [trial for trial in trials if best.cost.mean < trial.cost.mean < math.inf][:1]
        sample = execution.evaluate(
            [*(t.system for t in (best, *rivals)), *([make({})] if _has_default(policy) else [])]
        )
        found = best.cost.mean < math.inf
        tuning = {"parameter": parameter, "value": curve.best if found else None}
        extra = {"tuning": tuning | {"policy": best.system.name if found else None, "curve": curve.points()}}
        if shop.demand:
            result = execution.assemble_long_run(sample, warm_up, extra)
        else:
            result = execution.assemble([start], [sample], extra)
        if skewed := [str(value) for value, trial in curve.trials.items() if trial.skewed]:
            doubt = "the cost hangs on rare events, so its interval may be too narrow"
            result.data["warnings"].append(f"At {parameter} = {text.some(skewed)}, {doubt}.")
        return execution.publish(result, verdict)


def _asked(policy: str | type, vary: Mapping[str, Any] | None, shop: Scenario) -> tuple[str, list[Value], Any]:
    """The option, its first values, and the range if it is one."""
    if not vary and isinstance(policy, str) and parse_spec(policy) == ("periodic", {}):
        if (interval := default_interval(shop)) == math.inf:
            raise InputError.one(shop.name, "no machine has a useful PM", "Give a range, as in --vary interval=40..200")
        vary = {"interval": "..".join(map(str, around(interval, PERIODIC_RANGE)))}
    elif not vary and _has_default(policy) and type(dispatch := resolve(policy).policy) is Dispatch:
        if not (ranged := default_range(shop, dispatch)):
            cause = "it makes no PM" if dispatch.pm == "none" else "no machine has a useful PM"
            mend = "Give it a rule such as pm=age, or name an option and its values with --vary"
            raise InputError.one(resolve(policy).name, f"{cause}, so there is no interval to tune", mend)
        vary = {ranged[0]: "..".join(map(str, ranged[1]))}
    if not vary or len(vary) > 1:
        raise InputError.one(
            "--vary", "exactly one option is tuned", "Write --vary NAME=v1,v2 or --vary NAME=LOW..HIGH"
        )
    ((name, given),) = vary.items()
    if isinstance(given, str) and ".." in given:
        span = [value_of(end) for end in given.split("..", 1)]
        if isinstance(span[0], str) or isinstance(span[1], str) or span[0] >= span[1]:
            raise InputError.one("--vary", f"{given!r} is not a range", "Write LOW..HIGH, such as 40..200")
        return name, coarse(span), span
    values = values_of(given)
    if not 2 <= len(values) <= MOST_VALUES:
        raise InputError.one("--vary", f"{name} has {len(values)} different values", f"Give 2 to {MOST_VALUES}")
    return name, values, None


def _has_default(policy: str | type) -> bool:
    try:
        resolve(policy)
    except InputError:
        return False
    return True
