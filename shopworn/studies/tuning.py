"""The search for a policy's best option, on draws of its own. `tune` and the default long-run comparison share it."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from shopworn.running.runner import Runner
from shopworn.stats.estimates import ROUNDING, VOID, Estimate
from shopworn.studies.experiment import Experiment, Sample, System
from shopworn.studies.options import Value, value_of
from shopworn.studies.regimes import sample_of
from shopworn.summaries.tuning import CurvePoint

# A range is tried at so many points, then at so many more between the neighbours of the best.
COARSE, FINE = 17, 8

Setting = Mapping[str, Value]  # a value for each of some options


class Trial(NamedTuple):
    system: System
    cost: Estimate  # of a long run, the cost rate; infinite if it is overloaded
    skewed: bool
    pm_interval: float | None = None  # of a long run: the mean age gained from one PM to the next


class Curve(NamedTuple):
    parameter: str
    trials: dict[Value, Trial]  # as they were tried
    best: Value

    @property
    def chosen(self) -> Trial:
        return self.trials[self.best]

    def as_points(self) -> list[CurvePoint]:
        """As a summary has them: in order, if the values have one."""
        order = list(self.trials) if any(isinstance(value, str) for value in self.trials) else sorted(self.trials)
        return [_point(value, self.trials[value]) for value in order]


class Tuner:
    """Measures settings of one policy on the same `replications` of the stream `key`. `make` gives their systems.

    A `quiet` one works on the side of another study: it announces no stages, and its experiments are rough.
    """

    def __init__(
        self, runner: Runner, make: Callable[[Setting], System], key: int, replications: int, quiet: bool = False
    ) -> None:
        self._runner, self._make, self._key, self.replications, self._quiet = runner, make, key, replications, quiet
        self._trials: dict[frozenset[tuple[str, Value]], Trial] = {}

    def measure(self, settings: Sequence[Setting]) -> list[Trial]:
        if new := {key: setting for setting in settings if (key := frozenset(setting.items())) not in self._trials}:
            experiment = Experiment("tuning", tuple(map(self._make, new.values())), self._key, rough=self._quiet)
            sample = sample_of(self._runner, experiment, self.replications)
            self._trials |= {key: _trial(sample, place) for place, key in enumerate(new)}
        return [self._trials[frozenset(setting.items())] for setting in settings]

    def cheapest(self, settings: Sequence[Setting]) -> Setting:
        """The first, among equals."""
        costs = [trial.cost.mean for trial in self.measure(settings)]
        return next(setting for setting, cost in zip(settings, costs, strict=True) if _same(cost, min(costs)))

    def curve(self, parameter: str, values: Sequence[Value], span: Any = None, others: Setting | None = None) -> Curve:
        """Try `values`, which are the `points` of the range `span` if there is one, with the `others` held."""
        trials: dict[Value, Trial] = {}

        def attempt(tried: Sequence[Value]) -> Value:
            if new := [value for value in tried if value not in trials]:
                if not self._quiet:
                    self._runner.progress.stage(f"Trying {len(new)} values of {parameter}", self.replications)
                settings = [{parameter: value, **(others or {})} for value in new]
                trials.update(zip(new, self.measure(settings), strict=True))
            return min(trials, key=lambda value: trials[value].cost.mean)

        best = attempt(values)
        if span and math.isfinite(trials[best].cost.mean):
            at = values.index(best)
            low, high = float(values[max(0, at - 1)]), float(values[min(len(values) - 1, at + 1)])
            best = attempt(points(low, high, FINE + 2, span))
        if parameter == "interval" and (age := trials[best].pm_interval):
            # A PM waits for the end of an operation, so many intervals can mean the same. One says what is done.
            done = value_of(f"{age:.6g}")
            if span and span[0] <= done <= span[1] and len(_level_with(trials, best)) > 1:
                best = attempt([done])
            best = min(_level_with(trials, best), key=lambda v: math.inf if isinstance(v, str) else abs(v - age))
        return Curve(parameter, trials, best)


def points(low: float, high: float, count: int, span: Sequence[Any]) -> list[Value]:
    """Rounded points, evenly spaced in ratio if the range is wide. Whole ends 10 or more apart give whole points."""
    spaced = np.geomspace if span[0] > 0 and span[1] > 4 * span[0] else np.linspace
    is_whole = all(float(end).is_integer() for end in span) and span[1] - span[0] >= 10
    digits = 3 + max(0, math.ceil(math.log10(max(map(abs, span)) / (span[1] - span[0]))) - 1)
    return list(dict.fromkeys(value_of(round(x) if is_whole else f"{x:.{digits}g}") for x in spaced(low, high, count)))


def coarse(span: Sequence[Any]) -> list[Value]:
    """The values with which the search of a range begins."""
    return points(span[0], span[1], COARSE, span)


def around(centre: float, factors: tuple[float, float]) -> list[Any]:
    """The range between these multiples of `centre`."""
    return [value_of(f"{factor * centre:.3g}") for factor in factors]


def _same(cost: float, other: float) -> bool:
    return math.isclose(cost, other, rel_tol=ROUNDING)


def _level_with(trials: Mapping[Value, Trial], best: Value) -> list[Value]:
    return [value for value, trial in trials.items() if _same(trial.cost.mean, trials[best].cost.mean)]


def _trial(sample: Sample, place: int) -> Trial:
    system, overloaded = sample.experiment.systems[place], place in sample.overloads
    return Trial(system, sample.cost(place), not overloaded and sample.too_skewed(place), sample.pm_interval(place))


def _point(value: Value, trial: Trial) -> CurvePoint:
    if math.isinf(trial.cost.mean):
        return CurvePoint(value=value, cost=VOID, overloaded=True)
    return CurvePoint(value=value, cost=trial.cost, overloaded=False if trial.system.truth.demand else None)
