"""The policies of the default long-run comparison, each set as well as `tune` can set it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from policies.dispatch import Dispatch
from policies.lookup import DEFAULT, DISPATCH, Named, resolve
from policies.periodic import default_interval
from scenarios.shop import Scenario
from shopworn.running.runner import Runner
from shopworn.stats import paired
from shopworn.studies.experiment import Sample, System
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options, Value, value_of
from shopworn.studies.regime import Tuned
from shopworn.studies.run_times import replications_within
from shopworn.studies.tuning import Curve, Setting, Tuner, around, coarse, points
from shopworn.summaries.tuning import IntervalCurve, TunedRival
from sim.accounting.metrics import TOTAL_COST
from sim.protocol.dispatching import ROUTES, RULES
from sim.random.streams import stream

BY_AGE, PERIODIC = f"{DISPATCH}:pm=age", "periodic"
STRATEGIES = (BY_AGE, *(f"{DISPATCH}:pm={pm}" for pm in ("calendar", "optimal", "hazard", "opportunistic", "none")))
COMPARED = (*DEFAULT, "robust:react=true", *STRATEGIES)
# The multiples of a machine's own optimum that are tried. Lateness makes the best one smaller, and idle time larger.
FACTORS = (0.125, 8.0)
# Where all are overloaded, the first is kept. It wastes the least on changeovers.
SEQUENCING = [{"rule": rule, "route": route} for rule in sorted(RULES, key=lambda r: r != "atc") for route in ROUTES]
LOOKAHEADS, SETUP_LOOKAHEADS, SHARES = (2, 0.5, 1, 4, 8, 32), (1, 0.25, 4), (0.7, 0.4, 0.55, 0.85, 1, 1.2)
# The seconds for all the dispatching rivals, which take about so many trials, and the seconds for `periodic`.
DISPATCH_SECONDS, TRIALS, PERIODIC_SECONDS = 20.0, 300, 15.0
# `periodic` is slow, so it is tried only at these multiples of the best interval for PM by age. If not even two runs
# of each can be afforded, their noise would choose worse than that interval does.
PERIODIC_STEPS = (0.5, 0.71, 1.0, 1.41)


def default_range(scenario: Scenario, policy: Dispatch) -> tuple[str, list[Any]] | None:
    """The option that says how soon a PM is made, and a range for it. None if there is no PM to time.

    Machines that differ keep an interval each, which `factor` multiplies.
    """
    limits = set(replace(policy, factor=1.0).settings(scenario).limits.tolist())
    if policy.pm == "none" or limits == {math.inf}:
        return None
    if policy.pm in ("age", "calendar") and len(limits) == 1 and policy.interval is None:
        return "interval", around(limits.pop(), FACTORS)
    return "factor", around(1, FACTORS)


class Rivals:
    """`scenario` has its warm-up. The engines agree, so every trial takes the faster one."""

    def __init__(self, runner: Runner, scenario: Scenario, options: Options) -> None:
        self._runner, self._shop, self._options = runner, scenario, replace(options, engine="auto")
        self._tuned: dict[str, TunedRival] = {}
        self._labels: dict[str, str] = {}
        self._sequencing: Setting = SEQUENCING[0]  # the best so far, from which the next search starts
        self._by_age: IntervalCurve | None = None
        self._count = replications_within(DISPATCH_SECONDS, TRIALS * self._system(BY_AGE, {}).seconds, 4, 100)

    def tune(self, entries: Sequence[Named]) -> list[Named]:
        """`entries`, with the best options for those that are among the rivals."""
        names = [entry.name for entry in entries]
        found = {spec: self._dispatch(spec) for spec in STRATEGIES if spec in names}
        found |= {PERIODIC: self._periodic()} if PERIODIC in names else {}
        self._labels |= {entry.name: spec for spec, entry in found.items()}
        return [found.get(entry.name, entry) for entry in entries]

    def tuned(self, sample: Sample) -> Tuned:
        """What a summary of `sample` tells of the tuning."""
        ranked = [sample.experiment.systems[place] for place in paired.ranking(sample.tally, TOTAL_COST)]
        return Tuned(self._labels, self._tuned, self._interval_curve(ranked) if self._shop.demand else None)

    def _interval_curve(self, systems: Iterable[System]) -> IntervalCurve | None:
        """Cost against the interval of PM by age. Unless that was tuned, it sequences as the first `dispatch` does."""
        if self._by_age is None and (ranged := default_range(self._shop, Dispatch(pm="age"))):
            first = next((system.policy for system in systems if type(system.policy) is Dispatch), Dispatch())
            parameter, (low, high) = ranged
            self._runner.progress.stage("Tracing cost against PM interval")
            tuner = self._tuner(BY_AGE, min(self._count, max(4, min(self._options.replications, 20))))
            others = {name: getattr(first, name) for name in ("rule", "route", "lookahead", "setup_lookahead")}
            self._keep(tuner, tuner.curve(parameter, points(2 * low, high / 2, 13, ranged[1]), None, others), others)
        return self._by_age

    def _dispatch(self, spec: str) -> Named:
        """One option after another: the PM's timing, the rule and route, their own options, and the timing again."""
        self._runner.progress.stage(f"Tuning {spec}")
        tuner, ranged = self._tuner(spec, self._count), default_range(self._shop, resolve(spec).policy)

        def timed(others: Setting) -> Curve | None:
            return tuner.curve(ranged[0], coarse(ranged[1]), ranged[1], others) if ranged else None

        def timing(curve: Curve | None) -> Setting:
            return {curve.parameter: curve.best} if curve and math.isfinite(curve.chosen.cost.mean) else {}

        best = {**timing(timed(self._sequencing)), **self._sequencing}
        best = dict(tuner.cheapest([best, *({**best, **sequencing} for sequencing in SEQUENCING)]))
        if best["rule"] != "atc":
            best = {name: value for name, value in best.items() if not name.endswith("lookahead")}
        for option, values, applies in (
            ("lookahead", LOOKAHEADS, best["rule"] == "atc"),
            ("setup_lookahead", SETUP_LOOKAHEADS, best["rule"] == "atc" and self._shop.changeovers),
            ("share", SHARES, spec.endswith("opportunistic") and ranged),
        ):
            best = dict(tuner.cheapest([best, *({**best, option: value} for value in values)])) if applies else best
        others = {name: value for name, value in best.items() if not ranged or name != ranged[0]}
        best = {**timing(curve := timed(others)), **others}
        if math.isfinite(tuner.measure([best])[0].cost.mean):
            self._sequencing = {name: value for name, value in others.items() if name != "share"}
        if curve and spec == BY_AGE:
            self._keep(tuner, curve, others)
        return self._chosen(spec, best, tuner, curve)

    def _periodic(self) -> Named:
        if (default := default_interval(self._shop)) == math.inf:
            return resolve(PERIODIC)
        self._runner.progress.stage(f"Tuning {PERIODIC}")
        span = around(default, FACTORS)
        tuner = self._tuner(BY_AGE, self._count)
        like = tuner.curve("interval", coarse(span), span, self._sequencing)
        centre = float(like.best) if math.isfinite(like.chosen.cost.mean) else default
        values = [value_of(f"{step * centre:.3g}") for step in PERIODIC_STEPS]
        each = (len(values) + 1) * self._system(PERIODIC, {}).seconds
        if not (count := replications_within(PERIODIC_SECONDS, each, 0, self._count)):
            entry = self._chosen(PERIODIC, {"interval": value_of(centre)}, tuner, like)
            self._tuned[entry.name] = replace(self._tuned[entry.name], stand_in=BY_AGE)
            return entry
        tuner = self._tuner(PERIODIC, count)
        curve = tuner.curve("interval", values)
        for _ in range(4):  # A best at an end is followed outwards.
            tried = sorted(map(float, curve.trials))
            if curve.best not in (tried[0], tried[-1]) or math.isinf(curve.chosen.cost.mean):
                break
            further = float(curve.best) * (2**0.5 if curve.best == tried[-1] else 0.5**0.5)
            curve = tuner.curve("interval", [*curve.trials, value_of(f"{further:.3g}")])
        best = {"interval": curve.best} if math.isfinite(curve.chosen.cost.mean) else {}
        return self._chosen(PERIODIC, best, tuner, curve)

    def _chosen(self, spec: str, best: Setting, tuner: Tuner, curve: Curve | None) -> Named:
        entry = _entry(spec, best)
        self._tuned[entry.name] = TunedRival(
            options=dict(best),
            parameter=curve.parameter if curve else None,
            value=best.get(curve.parameter) if curve else None,
            replications=tuner.replications,
            curve=curve.as_points() if curve else [],
        )
        return entry

    def _keep(self, tuner: Tuner, curve: Curve, others: Setting) -> None:
        limits = zip(self._shop.machines, Dispatch(pm="age").settings(self._shop).limits.tolist(), strict=True)
        intervals = {machine.id: limit if limit < math.inf else None for machine, limit in limits}
        self._by_age = IntervalCurve(
            policy=_entry(BY_AGE, others).name,
            parameter=curve.parameter,
            best=float(curve.best) if math.isfinite(curve.chosen.cost.mean) else None,
            replications=tuner.replications,
            intervals=intervals if curve.parameter == "factor" else None,
            curve=curve.as_points(),
        )

    def _tuner(self, spec: str, count: int) -> Tuner:
        key = stream(self._options.seed, "tuning", spec)
        return Tuner(self._runner, lambda setting: self._system(spec, setting), key, count, quiet=True)

    def _system(self, spec: str, setting: Setting) -> System:
        return OpenSystem.named(_entry(spec, setting), self._shop, self._options)


def _entry(spec: str, setting: Setting) -> Named:
    """Named without the options that are at their defaults."""
    defaults: dict[str, Value] = vars(Dispatch()) if spec.startswith(DISPATCH) else {}
    return resolve(spec, {name: str(value) for name, value in setting.items() if value != defaults.get(name)})
