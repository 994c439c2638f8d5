"""The fit of one group of machines, with its checks and what they warn of."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shopworn.commands.fit.estimation import checks
from shopworn.commands.fit.estimation.checks import Check, Curve
from shopworn.commands.fit.estimation.durations import Duration, duration
from shopworn.commands.fit.estimation.estimate import Estimate, estimate
from shopworn.commands.fit.history import Array, History
from shopworn.text import counted, number

ENOUGH_FOR_EACH_PARAMETER = 10
# A check warns below this p-value, so that a sound log seldom sets one off.
ALARM = 0.01
STEEPEST_LIKELY_SHAPE = 10.0


@dataclass(frozen=True, eq=False)
class Group:
    """Machines that share a shape, a scale and beta. The scale is for conditions of 0, and an alpha of 1."""

    name: str
    shape: float
    scale: float
    beta: dict[str, float]
    trend: Check
    machines_alike: Check | None
    power_law_suits: Check | None
    history: History = field(repr=False)
    estimate: Estimate = field(repr=False)
    curve: Curve = field(repr=False)

    @property
    def machines(self) -> tuple[str, ...]:
        return self.history.machines

    @property
    def failures(self) -> int:
        return self.history.failures

    @property
    def pms(self) -> int:
        return self.history.pms

    @property
    def time_watched(self) -> float:
        return float((self.history.stop - self.history.start).sum())

    @property
    def repair_time(self) -> Duration | None:
        """None unless the log shows how long repairs took."""
        return duration(self.history.lengths["repair"])

    @property
    def pm_time(self) -> Duration | None:
        return duration(self.history.lengths["pm"])

    @property
    def ages(self) -> dict[str, float]:
        """Each machine's age where its log ends, if the log shows downtime."""
        return self.history.ages

    @property
    def log_likelihood(self) -> float:
        return self.estimate.log_likelihood

    @property
    def covariance(self) -> Array:
        """Of log shape, log scale and each beta."""
        return self.estimate.covariance

    def parameters(self) -> dict[str, tuple[float, float, float, float]]:
        """Estimate, low, high and standard error, by `shape`, `scale` and `beta[COLUMN]`."""
        names = ["shape", "scale", *(f"beta[{name}]" for name in self.beta)]
        errors = np.sqrt(np.diag(self.covariance)) * [self.shape, self.scale, *[1.0] * len(self.beta)]
        rows = np.column_stack([[self.shape, self.scale, *self.beta.values()], self.estimate.limits, errors])
        return {name: tuple(row) for name, row in zip(names, rows.tolist(), strict=True)}

    @property
    def verdict(self) -> str:
        """What the trend test says. It rejects a shape of 1 just when the interval leaves 1 out."""
        p = p_value(self.trend)
        if self.trend.p_value >= 0.05:
            return f"The log does not show that the failure rate changes with age (trend test, {p})."
        if self.shape > 1:
            return f"The failure rate rises with age (trend test, {p})."
        return f"The failure rate falls with age (trend test, {p}), so a PM would raise it."

    def warnings(self) -> Iterator[str]:
        if self.failures < ENOUGH_FOR_EACH_PARAMETER * (size := 2 + len(self.beta)):
            yield (
                f"There are only {self.failures} failures for {size} parameters. Go by the intervals: the "
                "estimates are rough, and the shape tends to come out too high."
            )
        if self.machines_alike and self.machines_alike.p_value < ALARM:
            noun = "parts" if self.history.of_parts else "machines"
            yield (
                f"The {noun} differ more than chance allows ({p_value(self.machines_alike)}), so the "
                "intervals are too narrow. Fit them apart with --by, or add a condition that explains it."
            )
        if self.power_law_suits and self.power_law_suits.p_value < ALARM:
            yield (
                f"Failures do not follow a power law of age ({p_value(self.power_law_suits)}), so no shape "
                "and scale describe them well. Look at the plot, and for PMs that the log lacks."
            )
        if self.shape > STEEPEST_LIKELY_SHAPE:
            yield f"A shape of {number(self.shape)} is very steep. If times do not count from new, give --installed."
        history = self.history
        if len(set(history.failed.tolist())) == len(self.machines):
            spared = np.exp(-np.bincount(history.machine, self.estimate.expected)).sum()
            if math.exp(-spared) < ALARM:
                yield (
                    f"Every machine failed, though the fit expects about {spared:.0f} not to. If machines "
                    "that never failed are missing, the scale is too short: give each an end row."
                )
        low, high = history.values.min(axis=0), history.values.max(axis=0)
        for name, least, most in zip(self.beta, low, high, strict=True):
            if max(least, -most) > most - least:
                yield (
                    f"The scale is for conditions of 0, but {name!r} lies from {least:g} to {most:g}. "
                    "Give it as a difference from normal running to get a scale that means something."
                )

    @property
    def extent(self) -> str:
        noun = "part" if self.history.of_parts else "machine"
        return f"{counted(self.failures, 'failure')} on {counted(len(self.machines), noun)}"

    def summary(self) -> dict[str, Any]:
        """Plain data. A limit that the log does not set is None."""

        def nested(rows: list[Any]) -> dict[str, Any]:
            return {"shape": rows[0], "scale": rows[1], "beta": dict(zip(self.beta, rows[2:], strict=True))}

        rows = [[x if math.isfinite(x) else None for x in row] for row in self.parameters().values()]
        tests = ("trend", "machines_alike", "power_law_suits")
        return {
            **nested([row[0] for row in rows]),
            "intervals": nested([{"low": row[1], "high": row[2]} for row in rows]),
            "standard_errors": nested([row[3] for row in rows]),
            "covariance": self.covariance.tolist(),
            "log_likelihood": self.log_likelihood,
            **{name: (check := getattr(self, name)) and check._asdict() for name in tests},
            "failures": self.failures,
            "pms": self.pms,
            "time_watched": self.time_watched,
            "oldest_age": float(self.history.stop.max()),
            "machines": list(self.machines),
            **{name: found._asdict() for name in ("repair_time", "pm_time") if (found := getattr(self, name))},
            **({"ages": self.ages} if self.ages else {}),
        }


def fit_group(name: str, history: History) -> Group:
    """Raises `InputError` if the history determines no estimate."""
    found = estimate(history)
    curve = checks.mean_cumulative_failures(history, found)
    return Group(
        name,
        found.shape,
        found.scale,
        dict(zip(history.conditions, found.beta.tolist(), strict=True)),
        checks.trend(found),
        checks.machines_alike(history, found),
        checks.power_law_suits(curve),
        history,
        found,
        curve,
    )


def p_value(check: Check) -> str:
    return "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.3f}"
