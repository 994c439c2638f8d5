"""The public function `stress`."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Unpack

from policies.lookup import AS_GIVEN, Named, Policies, resolve_all
from scenarios.demand import require_jobs
from scenarios.errors import InputError
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.commands.stress import analysis
from shopworn.commands.stress.cells import Point, StressTest
from shopworn.commands.stress.contenders import usual_contenders
from shopworn.commands.stress.result import Stress
from shopworn.commands.stress.sobol import check_sobol, sobol_indices
from shopworn.commands.stress.summary import FactorFacts, StressFindings, StressSettings
from shopworn.commands.stress.words import verdict, warnings
from shopworn.records import to_data
from shopworn.studies.arrivals import check_flags, sized
from shopworn.studies.execution import Execution, input_digests
from shopworn.studies.factors import BATTERY_MAP, Factor, battery, factors_of
from shopworn.studies.options import Keywords, Options, whole
from shopworn.studies.outcome import outcome_of
from shopworn.studies.rivals import Rivals

MOST_CELLS, MOST_SOBOL_SAMPLES = 5000, 2**16


class Design(NamedTuple):
    """`points` are the cells, and `ranged` the factors that take part in the Sobol indices."""

    factors: list[Factor]
    points: list[Point]
    ranged: list[Factor]
    sobol_samples: int | None
    replan: bool

    @property
    def truths(self) -> int:
        """How often each policy is run, apart from the search for break-evens."""
        return 1 + (1 + 2 * self.replan) * len(self.points) + (len(self.ranged) + 2) * (self.sobol_samples or 0)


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
        policies: As in `compare`. By default `plan` as given or, with no plan, those that keep their sequences
            and the best simple rule. With `demand`, it is each strategy of `dispatch`, tuned under the belief.
        replan: Also prepare each policy under each truth, for the price of the wrong belief.
        sobol, sobol_samples: Also give global sensitivity indices, from this many base points.
    """
    options = Options(**keywords)
    shop, given = options.optional_pair(scenario, plan)
    require_jobs(shop)
    design = _design(shop, vary, bool(replan), sobol_samples if sobol else None)
    usual = usual_contenders(shop, given, options, design.truths)
    entries = resolve_all(usual.specs if policies is None else policies)
    check_flags(options, shop, given, entries)
    if replan and [entry.name for entry in entries] == [AS_GIVEN]:
        raise InputError.one("--replan", "a plan that is run as given cannot be made again", "Name --policies")
    options = sized(options, "replications" in keywords, shop, entries, design.truths)
    settings = StressSettings(
        **options.recorded(),
        policies=[entry.name for entry in entries],
        vary=[(factor.name, list(factor.values)) for factor in design.factors],
        replan=design.replan,
        sobol=design.sobol_samples,
        tuned=policies is None and given is None,
    )
    with Execution(Stress, options, input_digests(shop, given, entries), to_data(settings), "stress.csv") as study:
        if study.finished:
            return study.finished
        study.check_engine(entries, shop)
        rivals = Rivals(study.runner, shop, options) if settings.tuned else None
        entries = rivals.tune(entries) if rivals else entries
        regime = study.regime(shop, entries)
        start = study.start(regime.scenario, given, entries)
        believed = study.evaluate([study.prepare(entry, regime.scenario, start.plan) for entry in entries])
        outcome = outcome_of(regime, [believed])
        baseline = outcome.over_baseline.policy if outcome and outcome.over_baseline else None
        found = _findings(StressTest(study, believed, design.factors, baseline), design, entries, start.plan)
        result = study.result(regime, [start], [believed], rivals=rivals, outcome=outcome, stress=found)
        result = result.amended(not_run=usual.left_out) if policies is None and usual.left_out else result
        result = result.amended(warnings=[*result.record.warnings, *warnings(result.view)])
        return study.publish(result, verdict(result.view))


def _design(shop: Scenario, vary: Mapping[str, Any] | None, replan: bool, sobol_samples: int | None) -> Design:
    factors = factors_of(shop, vary) if vary else battery(shop)
    ranged = [factor for factor in factors if len(factor.values) > 1 and (vary or factor.kind.multiplies)]
    if sobol_samples is not None:
        check_sobol(ranged, sobol_samples := whole("--sobol-samples", sobol_samples, 8, MOST_SOBOL_SAMPLES))
    return Design(factors, _grid(factors) if vary else _battery_points(factors), ranged, sobol_samples, replan)


def _findings(test: StressTest, design: Design, entries: Sequence[Named], start: Plan) -> StressFindings:
    factors, points, progress = design.factors, design.points, test.execution.progress
    replications = test.execution.options.replications
    progress.stage(f"Running {len(points):,} truths", replications * sum(point != test.base for point in points))
    for point in points:
        test.cell(point)
    if design.replan:
        progress.stage("Preparing each policy under each truth", replications * len(points))
        for point in points:
            test.price_belief(point, entries, start)
    progress.stage("Finding where the winner changes")
    return StressFindings(
        factors={f.name: FactorFacts(f.base, list(f.values), f.continuous, f.kind.multiplies) for f in factors},
        cells=[test.cell(point) for point in points],
        sweeps={f.name: [test.cell(test.along(f, value)) for value in f.sweep] for f in factors},
        turns=list(analysis.turns(test, test.distinct)),
        regret=analysis.worst_regrets(test, points),
        same_plans=test.same_plans(),
        on_one_schedule=list(analysis.on_one_schedule(test, points)),
        map=[factor.name for factor in factors if len(factor.values) > 1][:2],
        limits=list(analysis.limits(test)) if test.belief.demand else None,
        sobol=sobol_indices(test, design.ranged, design.sobol_samples) if design.sobol_samples else None,
    )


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
