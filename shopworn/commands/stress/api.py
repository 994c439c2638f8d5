"""The public function `stress`."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from policies.lookup import AS_GIVEN, FIXED, Policies, resolve_all
from scenarios.errors import InputError
from shopworn.commands.stress import analysis
from shopworn.commands.stress.cells import Point, StressTest, bounded
from shopworn.commands.stress.result import LongStress, Stress
from shopworn.commands.stress.sobol import check_sobol, sobol_indices
from shopworn.commands.stress.words import verdict, warnings
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.factors import BATTERY_MAP, Factor, battery, factors_of
from shopworn.studies.options import Keywords, Options, whole
from shopworn.studies.rivals import STRATEGIES, Rivals

MOST_CELLS = 5000


def stress(
    scenario: Any,
    vary: Mapping[str, Any] | None = None,
    policies: Policies | None = None,
    plan: Any = None,
    *,
    replan: bool = False,
    sobol: bool = False,
    sobol_samples: int = 256,
    **keywords: Unpack[Keywords],
) -> Stress:
    """Prepare the policies under the scenario's belief, and run them under other truths.

    Args:
        vary: Values by name, such as {"scale": [0.8, 1, 1.2]}; several names make a grid. By default, a battery.
        policies: As in `compare`. By default `plan` as given or, with no plan, those that keep their sequences.
            With `demand`, the default is each strategy of `dispatch`, tuned under the belief.
        replan: Also prepare each policy under each truth, for the price of the wrong belief.
        sobol, sobol_samples: Also give global sensitivity indices, from this many base points.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    default = STRATEGIES if shop.demand else FIXED if given is None else [AS_GIVEN]
    entries = resolve_all(default if policies is None else policies)
    check_flags(options, shop, given, entries)
    if replan and [entry.name for entry in entries] == [AS_GIVEN]:
        raise InputError.one("--replan", "a plan that is run as given cannot be made again", "Name --policies")
    factors = (
        factors_of(shop, vary) if vary else battery(shop, with_crews=options.engine != "compiled" or bool(shop.demand))
    )
    points = _grid(factors) if vary else _battery_points(factors)
    ranged = [factor for factor in factors if len(factor.values) > 1 and (vary or factor.kind.words)]
    if sobol:
        check_sobol(ranged, whole("--sobol-samples", sobol_samples, 8, 2**16))
    truths = 1 + (1 + 2 * bool(replan)) * len(points) + (len(ranged) + 2) * int(sobol_samples if sobol else 0)
    options = sized(options, "replications" in keywords, shop, entries, truths)
    settings: dict[str, Any] = {
        "policies": [entry.name for entry in entries],
        "vary": [[f.name, f.values] for f in factors],
    }
    settings |= {"replan": bool(replan), "sobol": int(sobol_samples) if sobol else None}
    settings |= {"tuned": policies is None} if shop.demand else {}
    kind = LongStress if shop.demand else Stress
    with Execution(kind, options, input_digests(shop, given, entries), settings, "stress.csv") as execution:
        if execution.finished:
            return execution.finished
        for factor in factors:
            for value in factor.sweep:
                execution.check_engine(entries, factor.apply(shop, value))
        warm_up, start = execution.warm_up(shop, entries), execution.start(shop, given, entries)
        rivals = Rivals(execution.runner, warm_up.scenario, options) if settings.get("tuned") else None
        entries = rivals.tune(entries) if rivals else entries
        systems = [execution.prepare(entry, warm_up.scenario, start.plan) for entry in entries]
        believed, test = execution.evaluate(systems), StressTest(execution, systems, factors)
        execution.progress.stage(f"Running {len(points):,} truths", len(points) * options.replications)
        cells = [test.cell(point) for point in points]
        if replan:
            execution.progress.stage("Preparing each policy under each truth", len(points) * options.replications)
            for point in points:
                test.price_belief(point, entries, start.plan)
        execution.progress.stage("Finding where the winner changes")
        found = {
            "factors": {factor.name: factor.facts() for factor in factors},
            "cells": cells,
            "sweeps": {f.name: [test.cell(test.along(f, value)) for value in f.sweep] for f in factors},
            "turns": list(analysis.turns(test, test.distinct)),
            "regret": analysis.worst_regrets(test, points),
            "same_plans": test.same_plans(),
            "on_one_schedule": analysis.on_one_schedule(test, points),
            "map": [f.name for f in factors if len(f.values) > 1][:2],
            "sobol": sobol_indices(test, ranged, int(sobol_samples)) if sobol else None,
        }
        if shop.demand:
            found["limits"] = list(analysis.limits(test))
            result = execution.assemble_long_run(believed, warm_up, {"stress": bounded(found)}, rivals)
        else:
            result = execution.assemble([start], [believed], {"stress": found})
        result.data["warnings"] += warnings(result.data)
        return execution.publish(result, verdict)


def _grid(factors: Sequence[Factor]) -> list[Point]:
    if (size := math.prod(len(factor.values) for factor in factors)) > MOST_CELLS:
        raise InputError.one(
            "--vary", f"the grid has {size:,} cells, and the limit is {MOST_CELLS:,}", "Give fewer values"
        )
    return list(itertools.product(*(factor.values for factor in factors)))


def _battery_points(factors: Sequence[Factor]) -> list[Point]:
    alone = [tuple(v if f is factor else f.base for f in factors) for factor in factors for v in factor.sweep]
    crossed = itertools.product(*(f.values if f.name in BATTERY_MAP else [f.base] for f in factors))
    return list(dict.fromkeys([*alone, *crossed]))
