"""The public function `tune`."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np

from policies.lookup import resolve
from policies.periodic import default_interval
from scenarios.errors import InputError
from scenarios.formats.specs import parse_spec
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.tune.result import Tuning
from shopworn.reports.sentences import cautions, leader, scope
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.experiment import Experiment, Sample, System
from shopworn.studies.options import Keywords, Options, Value, value_of, values_of
from sim.metrics import TOTAL_COST
from sim.streams import stream

# A range is tried at so many points, then at so many more between the neighbours of the best.
COARSE, FINE = 17, 8
# With no range, the periodic interval is tried between these multiples of its default.
PERIODIC_RANGE = (0.25, 4.0)
MOST_VALUES = 200


def tune(
    scenario: Any,
    policy: str | type = "periodic",
    vary: Mapping[str, Iterable[Value] | str] | None = None,
    plan: Any = None,
    **keywords: Unpack[Keywords],
) -> Tuning:
    """Pick the value of one of a policy's options, and confirm it on fresh draws.

    `vary` maps the option to its values, or to a range written "40..200". `periodic` needs none.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    parameter, values, span = _asked(policy, vary, shop)
    entries = [resolve(policy, {parameter: str(value)}) for value in values]
    settings = {"parameter": parameter, "values": values, "range": span}
    with Execution(Tuning, options, input_digests(shop, given, entries), settings, "curve.csv") as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        start = execution.stage_one(shop, given)
        systems: dict[Value, System] = {}
        curve: dict[Value, Any] = {}
        skewed: list[str] = []

        def measure(tried: list[Value]) -> None:
            execution.progress.stage(f"Trying {len(tried)} values of {parameter}", options.replications)
            for value in tried:
                entry = resolve(policy, {parameter: str(value)})
                systems[value] = execution.prepare(entry, shop, start.plan, quiet=True)
            experiment = Experiment("tuning", tuple(systems[value] for value in tried), stream(options.seed, "tuning"))
            tally = Sample(execution.runner, experiment, options.replications).tally
            curve.update((value, tally.estimate(index, TOTAL_COST)) for index, value in enumerate(tried))
            skewed.extend(str(value) for index, value in enumerate(tried) if tally.too_skewed(index))

        measure(values)
        if span:
            at = min(range(len(values)), key=lambda index: curve[values[index]].mean)
            low, high = float(values[max(0, at - 1)]), float(values[min(len(values) - 1, at + 1)])
            if finer := [value for value in _points(low, high, FINE + 2, span) if value not in curve]:
                measure(finer)
        best, *others = sorted(curve, key=lambda value: curve[value].mean)
        rivals = [value for value in others if curve[value].mean > curve[best].mean][:1]
        finalists = [systems[value] for value in (best, *rivals)]
        if _has_default(policy):
            finalists.append(execution.prepare(resolve(policy), shop, start.plan))
        order = sorted(curve) if not any(isinstance(value, str) for value in curve) else list(curve)
        points = [{"value": value, **curve[value]._asdict()} for value in order]
        tuning = {"parameter": parameter, "value": best, "policy": systems[best].name, "curve": points}
        result = execution.assemble([start], [execution.evaluate(finalists)], {"tuning": tuning})
        if skewed:
            doubt = "the cost hangs on rare events, so its interval may be too narrow"
            result.data["warnings"].append(f"At {parameter} = {text.some(skewed)}, {doubt}.")
        return execution.publish(result, _verdict)


def _asked(policy: str | type, vary: Mapping[str, Any] | None, shop: Scenario) -> tuple[str, list[Value], Any]:
    """The option, its first values, and the range if it is one."""
    if not vary and isinstance(policy, str) and parse_spec(policy) == ("periodic", {}):
        if (interval := default_interval(shop)) == math.inf:
            raise InputError.one(shop.name, "no machine has a useful PM", "Give a range, as in --vary interval=40..200")
        vary = {"interval": "..".join(f"{factor * interval:.3g}" for factor in PERIODIC_RANGE)}
    if not vary or len(vary) > 1:
        raise InputError.one(
            "--vary", "exactly one option is tuned", "Write --vary NAME=v1,v2 or --vary NAME=LOW..HIGH"
        )
    ((name, given),) = vary.items()
    if isinstance(given, str) and ".." in given:
        span = [value_of(end) for end in given.split("..", 1)]
        if isinstance(span[0], str) or isinstance(span[1], str) or span[0] >= span[1]:
            raise InputError.one("--vary", f"{given!r} is not a range", "Write LOW..HIGH, such as 40..200")
        return name, _points(span[0], span[1], COARSE, span), span
    values = values_of(given)
    if not 2 <= len(values) <= MOST_VALUES:
        raise InputError.one("--vary", f"{name} has {len(values)} different values", f"Give 2 to {MOST_VALUES}")
    return name, values, None


def _points(low: float, high: float, count: int, span: list[Any]) -> list[Value]:
    """Rounded points, evenly spaced in ratio if the range is wide. Whole ends 10 or more apart give whole points."""
    spaced = np.geomspace if span[0] > 0 and span[1] > 4 * span[0] else np.linspace
    is_whole = all(float(end).is_integer() for end in span) and span[1] - span[0] >= 10
    digits = 3 + max(0, math.ceil(math.log10(max(map(abs, span)) / (span[1] - span[0]))) - 1)
    points = spaced(low, high, count)
    return list(dict.fromkeys(value_of(round(x) if is_whole else f"{x:.{digits}g}") for x in points))


def _has_default(policy: str | type) -> bool:
    try:
        resolve(policy)
    except InputError:
        return False
    return True


def _verdict(data: dict[str, Any]) -> list[str]:
    tuning = data["tuning"]
    values, name = [point["value"] for point in tuning["curve"]], tuning["policy"]
    cost = text.interval(data["policies"][name]["metrics"]["total_cost"])
    sentences = [
        f"Of {len(values)} values of {tuning['parameter']}, {tuning['value']} did best. On fresh draws it costs {cost}."
    ]
    if name not in (data["best"], *data["tied"]):
        sentences.append(f"The fresh draws do not confirm it: {data['best']} is cheaper.")
    sentences += leader(data) if data["comparisons"] else []
    if not isinstance(tuning["value"], str) and tuning["value"] in (values[0], values[-1]):
        sentences.append("It is at an end of the values tried, so a better one may lie beyond.")
    return [*sentences, *cautions(data), scope(data)]
