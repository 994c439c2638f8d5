"""The fit of one group of machines or components, with its checks and what they warn of."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from scenarios.formats.logs.records import Work, WorkKind
from shopworn.commands.fit.estimation.checks import Check
from shopworn.commands.fit.estimation.climbing import Z
from shopworn.commands.fit.estimation.curve import Curve
from shopworn.commands.fit.estimation.durations import Duration, duration
from shopworn.commands.fit.estimation.estimate import Estimate
from shopworn.commands.fit.estimation.laws import WEIBULL, title_of
from shopworn.commands.fit.estimation.paths import Paths
from shopworn.commands.fit.estimation.summary import Bounds, GroupSummary, Intervals, LawFit, StandardErrors
from shopworn.commands.fit.history import Array, History
from shopworn.records import to_data
from shopworn.text import counted, number

ENOUGH_FOR_EACH_PARAMETER = 10
# A check warns below this p-value, so that a sound log seldom sets one off.
ALARM = 0.01
SIGNIFICANT = 0.05
STEEPEST_LIKELY_SHAPE = 10.0
# Below this Weibull shape, a PM by age saves little whatever it costs.
MARKED_WEAR = 1.5
# Laws whose AIC lies within this of the best are about as good (Burnham and Anderson's rule).
AS_GOOD = 2.0


class Basis(NamedTuple):
    """What a law rests on: the group's `own` data, also those `borrowed` from its `likes`, or an `assumed` shape.

    `failures` and `kind` are of the group and its likes together.
    """

    source: Literal["own", "borrowed", "assumed"]
    failures: int
    likes: tuple[str, ...] = ()
    kind: History | None = None


@dataclass(frozen=True, eq=False)
class Group:
    """Machines or components that share a law. The scale is for conditions of 0, and an alpha of 1.

    `power_law_suits` tests the fitted law, whichever it is. `candidates` are the laws that were compared, best first.
    """

    name: str
    shape: float
    scale: float
    beta: dict[str, float]
    trend: Check | None
    machines_alike: Check | None
    power_law_suits: Check | None
    history: History = field(repr=False)
    estimate: Estimate = field(repr=False)
    curve: Curve | None = field(repr=False)
    basis: Basis = field(repr=False)
    candidates: tuple[Estimate, ...] = field(default=(), repr=False)
    weibull: Estimate | None = field(default=None, repr=False)  # the fit that the trend is tested on
    paths: Paths | None = field(default=None, repr=False)

    @property
    def law(self) -> str:
        return self.estimate.law

    @property
    def machines(self) -> tuple[str, ...]:
        return self.history.machines

    @property
    def failures(self) -> int:
        """Those that the fit counts, without the findings."""
        return self.history.failures - self.history.findings

    @property
    def censored(self) -> int:
        return self.history.censored

    @property
    def pms(self) -> int:
        return self.history.pms

    @property
    def time_watched(self) -> float:
        return self.history.exposure

    @property
    def repair_time(self) -> Duration | None:
        """None unless the log shows how long repairs took."""
        return self.mean("repair", "length")

    @property
    def pm_time(self) -> Duration | None:
        return self.mean("pm", "length")

    @property
    def repair_cost(self) -> Duration | None:
        return self.mean("repair", "cost")

    @property
    def pm_cost(self) -> Duration | None:
        return self.mean("pm", "cost")

    def work(self, kind: WorkKind, amount: Literal["length", "cost"]) -> list[Work]:
        """That whose amount is known: its own, or else its share of its machine's, or else that of its likes."""
        for history in filter(None, (self.history, self.basis.kind)):
            if known := [work for work in history.work(kind) if getattr(work, amount) is not None]:
                return [work for work in known if not work.of_machine] or known
        return []

    def mean(self, kind: WorkKind, amount: Literal["length", "cost"]) -> Duration | None:
        return duration([getattr(work, amount) for work in self.work(kind, amount)])

    @property
    def ages(self) -> dict[str, float]:
        """Each unit's age where its log ends, if the log has dates, parts or downtime."""
        return self.history.ages

    @property
    def as_good(self) -> list[str]:
        """The laws that the data cannot tell from the chosen one."""
        return [other.law for other in self.candidates[1:] if other.aic - self.candidates[0].aic < AS_GOOD]

    @property
    def course(self) -> Literal["rises", "falls"] | None:
        """What the failure rate is shown to do with age."""
        if self.paths:
            return "rises"
        if not (self.trend and self.weibull) or self.trend.p_value >= SIGNIFICANT:
            return None
        low, high = self.estimate.limits[0]
        if self.basis.source != "own" and self.law == WEIBULL.name and low <= 1 <= high:
            return None
        return "rises" if self.weibull.shape > 1 else "falls"

    @property
    def may_wear(self) -> bool:
        """Whether wear that PMs could pay on is still possible, though it is not shown."""
        if self.course or self.weibull is None:
            return not self.course
        return self.weibull.shape * math.exp(Z * math.sqrt(self.weibull.covariance[0, 0])) > MARKED_WEAR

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
        test = f" (trend test, {p_value(self.trend)})" if self.trend else ""
        return {
            None: f"The log does not show that the failure rate changes with age{test}.",
            "rises": f"The failure rate rises with age{test}.",
            "falls": f"The failure rate falls with age{test}, so a PM would raise it.",
        }[self.course]

    def warnings(self) -> Iterator[str]:
        size = 2 + len(self.beta)
        if self.paths and self.paths.readings < size * ENOUGH_FOR_EACH_PARAMETER:
            yield f"There are only {self.paths.readings} readings. Go by the intervals: the estimates are rough."
        elif not self.paths and self.basis.source == "own" and self.history.failures < size * ENOUGH_FOR_EACH_PARAMETER:
            yield (
                f"There are only {self.history.failures} failures for {size} parameters. Go by the intervals: the "
                f"estimates are rough{', and the shape tends to come out too high' * (self.law != 'lognormal')}."
            )
        yield from self.doubts()

    def doubts(self) -> Iterator[str]:
        """The warnings of what its intervals do not show."""
        if self.basis.source == "assumed":
            yield (
                "Too few failures are known to tell the shape, so it is mostly assumed. Go by the intervals, and give "
                "the scenario the maker's figures if you have them."
            )
        elif self.basis.source == "own" and not self.paths:
            yield from self._doubts_of_own_fit()

    def _doubts_of_own_fit(self) -> Iterator[str]:
        if self.machines_alike and self.machines_alike.p_value < ALARM:
            noun = "parts" if self.history.of_parts else "machines"
            yield (
                f"The {noun} differ more than chance allows ({p_value(self.machines_alike)}), so the "
                "intervals are too narrow. Fit them apart with --by, or add a condition that explains it."
            )
        if self.power_law_suits and self.power_law_suits.p_value < ALARM:
            law = "power law of age" if self.law == WEIBULL.name else f"{title_of(self.law)} law"
            yield (
                f"Failures do not follow a {law} ({p_value(self.power_law_suits)}), so no shape and scale describe "
                "them well. Look at the plot and for PMs that the log lacks, or try --law best."
            )
        if self.law == WEIBULL.name and self.shape > STEEPEST_LIKELY_SHAPE:
            yield f"A shape of {number(self.shape)} is very steep. If times do not count from new, give --installed."
        history = self.history
        if len(set(history.failed.tolist())) == len(self.machines) and not history.cut_short.all():
            spared = np.exp(-np.bincount(history.machine, self.estimate.expected)).sum()
            if math.exp(-spared) < ALARM:
                yield (
                    f"Every machine failed, though the fit expects about {spared:.0f} not to. If machines "
                    "that never failed are missing, the scale is too short: give each an end row."
                )
        low, high = history.all_values.min(axis=0), history.all_values.max(axis=0)
        for name, least, most in zip(self.beta, low, high, strict=True):
            if max(least, -most) > most - least:
                yield (
                    f"The scale is for conditions of 0, but {name!r} lies from {least:g} to {most:g}. "
                    "Give it as a difference from normal running to get a scale that means something."
                )

    @property
    def extent(self) -> str:
        seen = counted(self.paths.readings, "reading") if self.paths else counted(self.failures, "failure")
        found = f" and {counted(self.history.findings, 'finding')}" * bool(self.history.findings and not self.paths)
        return f"{seen}{found} on {counted(len(self.machines), self.noun)}"

    @property
    def noun(self) -> str:
        """What one of `machines` is."""
        if any(record.of_lives for record in self.history.records[:1]):
            return "unit"
        return "component" if self.history.of_parts else "machine"

    def record(self) -> GroupSummary:
        rows, history, paths = list(self.parameters().values()), self.history, self.paths
        errors = [row[3] for row in rows]
        bounds = [Bounds(row[1], row[2]) for row in rows]
        return GroupSummary(
            shape=self.shape,
            scale=self.scale,
            beta=self.beta,
            intervals=Intervals(bounds[0], bounds[1], dict(zip(self.beta, bounds[2:], strict=True))),
            standard_errors=StandardErrors(errors[0], errors[1], dict(zip(self.beta, errors[2:], strict=True))),
            covariance=self.covariance.tolist(),
            log_likelihood=self.log_likelihood,
            trend=self.trend,
            machines_alike=self.machines_alike,
            power_law_suits=self.power_law_suits,
            failures=self.failures,
            pms=self.pms,
            time_watched=self.time_watched,
            oldest_age=history.oldest,
            machines=list(self.machines),
            repair_time=self.repair_time,
            pm_time=self.pm_time,
            ages=self.ages,
            law=self.law,
            units=len(self.machines),
            censored=self.censored,
            repairs="renew" if history.renews else "minimal",
            basis=self.basis.source,
            borrowed_from=list(self.basis.likes),
            findings=history.findings,
            repair_cost=self.repair_cost,
            pm_cost=self.pm_cost,
            inspection_time=self.mean("inspection", "length"),
            inspection_cost=self.mean("inspection", "cost"),
            laws={each.law: LawFit(each.shape, each.scale, each.log_likelihood, each.aic) for each in self.candidates},
            as_good=self.as_good,
            readings=paths and paths.readings,
            fails_at=self.estimate.fails_at,
            noise=paths and self.estimate.noise,
        )

    def summary(self) -> dict[str, Any]:
        """Plain data. A limit that the log does not set is None."""
        return to_data(self.record())


def p_value(check: Check) -> str:
    return "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.3f}"
