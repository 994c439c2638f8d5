"""The simple policies of the default comparison, each set as well as a search can set it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from policies.dispatch import Dispatch
from policies.lookup import DEFAULT, DISPATCH, Named, resolve
from policies.periodic import default_interval
from scenarios.shop import Scenario
from shopworn.running.runner import Runner
from shopworn.stats import paired
from shopworn.studies.baseline import batch_search, best_setting
from shopworn.studies.experiment import Sample, System
from shopworn.studies.long_run.course import demand_of
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options, value_of
from shopworn.studies.regime import Tuned
from shopworn.studies.regimes import settled_regime
from shopworn.studies.rules import FACTORS, SEQUENCING, RuleSearch, rule_named, sequencing_of
from shopworn.studies.rules import default_range as default_range
from shopworn.studies.run_times import replications_within, run_seconds
from shopworn.studies.tuning import Curve, Setting, Tuner, around, coarse, points
from shopworn.summaries.tuning import IntervalCurve, TunedRival
from sim.accounting.metrics import TOTAL_COST
from sim.random.streams import stream

BY_AGE, TODAY, PERIODIC = f"{DISPATCH}:pm=age", f"{DISPATCH}:pm=programme", "periodic"
STRATEGIES = (BY_AGE, *(f"{DISPATCH}:pm={pm}" for pm in ("calendar", "optimal", "hazard", "opportunistic", "none")))
REACTING = "robust:react=true"
# All that the default comparison of a long run has, if time allows.
COMPARED = (*DEFAULT, REACTING, *STRATEGIES)
# A long run's search is steady for these, and so for PM intervals of up to three times the optimum.
PILOTED = (f"{DISPATCH}:pm=optimal:rule=atc", f"{BY_AGE}:factor=3:rule=atc")
# The seconds for all the dispatching rivals, which take about so many trials, and the runs of a trial.
DISPATCH_SECONDS, TRIALS, FEWEST_RUNS, MOST_RUNS = 20.0, 300, 4, 100
# A run that would take more seconds than this is cut short in a search.
LONGEST_RUN = 0.01
# A curve that is only drawn has so many points, in a range half as wide each way, and at most so many runs.
DRAWN_POINTS, DRAWN_RUNS = 13, 20
# `periodic` is slow, so it is tried only at these multiples of the best interval for PM by age. If not even two runs
# of each can be afforded, their noise would choose worse than that interval does.
PERIODIC_SECONDS, PERIODIC_STEPS, MOST_STEPS_OUT = 15.0, (0.5, 0.71, 1.0, 1.41), 4


class Rivals:
    def __init__(self, runner: Runner, scenario: Scenario, options: Options) -> None:
        self._runner, self._scenario, self._options = runner, scenario, replace(options, engine="auto")
        self._tuned: dict[str, TunedRival] = {}
        self._labels: dict[str, str] = {}
        self._by_age: IntervalCurve | None = None

    def tune(self, entries: Sequence[Named]) -> list[Named]:
        """`entries`, with the best options for those that are among the rivals."""
        names = [entry.name for entry in entries]
        self._runner.progress.stage("Tuning the dispatching rules")
        found = self._of_a_long_run(names) if self._scenario.demand else self._of_a_batch(names)
        self._labels |= {entry.name: spec for spec, entry in found.items()}
        return [found.get(entry.name, entry) for entry in entries]

    def tuned(self, sample: Sample) -> Tuned:
        """What a summary of `sample` tells of the tuning."""
        ranked = [sample.experiment.systems[place] for place in paired.ranking(sample.tally, TOTAL_COST)]
        return Tuned(self._labels, self._tuned, self._interval_curve(ranked) if self._scenario.demand else None)

    def _of_a_batch(self, names: Sequence[str]) -> dict[str, Named]:
        search, found = batch_search(self._runner, self._scenario, self._options), {}
        if DISPATCH in names:
            found[DISPATCH] = self._chosen(search, best_setting(search))
        if TODAY in names:
            found[TODAY] = self._chosen(search, search.sequenced(search.first("programme")))
        return found

    def _of_a_long_run(self, names: Sequence[str]) -> dict[str, Named]:
        """Each strategy starts from one good sequencing. The cheapest, and today's, then get a search of their own."""
        search = self._search(self._runs)
        shared = sequencing_of(search.sequenced(search.first("optimal")))
        settings, curves = dict[str, Setting](), dict[str, Curve | None]()
        for spec in (spec for spec in (*STRATEGIES, TODAY) if spec in names):
            self._runner.progress.stage(f"Tuning {spec}")
            timed, curves[spec] = search.timed({"pm": resolve(spec).policy.pm, **shared})
            settings[spec] = search.resequenced(timed)
            if "opportunistic" in spec and curves[spec]:
                settings[spec] = search.with_own_options(settings[spec])
            if settings[spec] != timed:
                settings[spec], curves[spec] = search.timed(settings[spec])
        leading = sorted(settings, key=lambda spec: search.cost(settings[spec]))[:1]
        for spec in dict.fromkeys([*leading, *settings.keys() & {TODAY}]):
            settings[spec], curves[spec] = search.timed(search.sequenced(settings[spec]))
        if curve := curves.get(BY_AGE):
            self._keep(search, curve, sequencing_of(settings[BY_AGE]))
        found = {spec: self._chosen(search, setting, curves[spec]) for spec, setting in settings.items()}
        return found | ({PERIODIC: self._periodic(search, shared)} if PERIODIC in names else {})

    @cached_property
    def _searched(self) -> Scenario:
        """The scenario of a long run's trials, in which no interval gains from the ends of the span."""
        demand = demand_of(self._scenario)
        share = min(1.0, LONGEST_RUN / run_seconds(self._scenario, Dispatch(), "compiled"))
        if any(order.first > share * demand.horizon / 2 for order in demand.orders):
            share = 1.0
        warm_up, stagger = demand.warm_up and share * demand.warm_up, 0.0 if demand.stagger == 0 else None
        shop = replace(
            self._scenario, demand=replace(demand, horizon=share * demand.horizon, warm_up=warm_up, stagger=stagger)
        )
        entries, options = (
            [resolve(spec) for spec in PILOTED],
            replace(self._options, replications=TRIALS * FEWEST_RUNS),
        )
        return settled_regime(self._runner, shop, entries, options, search=True).scenario

    @property
    def _runs(self) -> int:
        each = TRIALS * run_seconds(self._searched, Dispatch(), "compiled")
        return replications_within(DISPATCH_SECONDS, each, FEWEST_RUNS, MOST_RUNS)

    def _search(self, runs: int) -> RuleSearch:
        return RuleSearch(self._runner, self._searched, self._options, runs)

    def _interval_curve(self, systems: Iterable[System]) -> IntervalCurve | None:
        """Cost against the interval of PM by age. Unless that was tuned, it sequences as the first `dispatch` does."""
        if self._by_age is None and (ranged := default_range(self._scenario, Dispatch(pm="age"))):
            first = next((system.policy for system in systems if type(system.policy) is Dispatch), Dispatch())
            parameter, (low, high) = ranged
            search = self._search(min(self._runs, DRAWN_RUNS, max(FEWEST_RUNS, self._options.replications)))
            self._runner.progress.stage("Tracing cost against PM interval", search.tuner.replications)
            sequencing = {name: value for name, value in vars(first).items() if name in SEQUENCING}
            values = points(2 * low, high / 2, DRAWN_POINTS, ranged[1])
            self._keep(search, search.tuner.curve(parameter, values, None, {"pm": "age", **sequencing}), sequencing)
        return self._by_age

    def _periodic(self, search: RuleSearch, sequencing: Setting) -> Named:
        if (default := default_interval(self._scenario)) == math.inf:
            return resolve(PERIODIC)
        self._runner.progress.stage(f"Tuning {PERIODIC}")
        span = around(default, FACTORS)
        like = search.tuner.curve("interval", coarse(span), span, {"pm": "age", **sequencing})
        centre = float(like.best) if math.isfinite(like.chosen.cost.mean) else default
        values = [value_of(f"{step * centre:.3g}") for step in PERIODIC_STEPS]
        each = (len(values) + 1) * self._periodic_system({}).seconds
        if not (runs := replications_within(PERIODIC_SECONDS, each, 0, search.tuner.replications)):
            record = search.record(best := {"interval": value_of(centre)}, like)
            self._tuned[(entry := _periodic_named(best)).name] = replace(record, stand_in=BY_AGE)
            return entry
        key = stream(self._options.seed, "tuning", PERIODIC)
        curve = _followed_outwards(Tuner(self._runner, self._periodic_system, key, runs, quiet=True), values)
        entry = _periodic_named(best := {"interval": curve.best} if math.isfinite(curve.chosen.cost.mean) else {})
        self._tuned[entry.name] = replace(search.record(best, curve), replications=runs)
        return entry

    def _periodic_system(self, setting: Setting) -> System:
        return OpenSystem.named(_periodic_named(setting), self._searched, self._options)

    def _chosen(self, search: RuleSearch, setting: Setting, curve: Curve | None = None) -> Named:
        entry = rule_named(setting)
        self._tuned[entry.name] = search.record(setting, curve)
        return entry

    def _keep(self, search: RuleSearch, curve: Curve, sequencing: Setting) -> None:
        limits = zip(self._scenario.machines, Dispatch(pm="age").settings(self._scenario).limits.tolist(), strict=True)
        intervals = {machine.id: limit if limit < math.inf else None for machine, limit in limits}
        self._by_age = IntervalCurve(
            policy=rule_named({"pm": "age", **sequencing}).name,
            parameter=curve.parameter,
            best=float(curve.best) if math.isfinite(curve.chosen.cost.mean) else None,
            replications=search.tuner.replications,
            intervals=intervals if curve.parameter == "factor" else None,
            curve=curve.as_points(),
        )


def _periodic_named(setting: Setting) -> Named:
    return resolve(PERIODIC, {name: str(value) for name, value in setting.items()})


def _followed_outwards(tuner: Tuner, values: Sequence[float | str]) -> Curve:
    """The curve over these intervals, and over further ones while the best is at an end."""
    curve = tuner.curve("interval", values)
    for _ in range(MOST_STEPS_OUT):
        tried = sorted(map(float, curve.trials))
        if curve.best not in (tried[0], tried[-1]) or math.isinf(curve.chosen.cost.mean):
            break
        further = float(curve.best) * math.sqrt(2 if curve.best == tried[-1] else 1 / 2)
        curve = tuner.curve("interval", [*curve.trials, value_of(f"{further:.3g}")])
    return curve
