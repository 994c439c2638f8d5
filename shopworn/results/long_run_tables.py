"""The tables and figures that a comparison has if its scenario has `demand`."""

from abc import ABC, abstractmethod
from dataclasses import fields
from typing import Any

from scenarios.errors import InputError
from shopworn.records import to_data
from shopworn.reports.comparison.overview import Overview
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.stats.estimates import VOID, Estimate
from shopworn.summaries.summary import Summary
from shopworn.summaries.tuning import IntervalCurve, Value

ESTIMATE = list(Estimate._fields)


class LongRunTables(ABC):
    """Costs and counts are those of the measured span, and rates are for one unit of the scenario's time."""

    @property
    @abstractmethod
    def overview(self) -> Overview: ...

    @property
    @abstractmethod
    def record(self) -> Summary: ...

    @property
    def warm_up(self) -> float:
        """As given, or as chosen on pilot runs."""
        return self.record.run.warm_up

    @property
    def overloaded(self) -> dict[str, str]:
        """The bottleneck of each policy that cannot keep up: a machine, or "crews"."""
        return {name: own.overloaded.bottleneck for name, own in self.record.ranked.items() if own.overloaded}

    @property
    def costs(self) -> DataFrame:
        """The cost for a week, a day or a shift, as the column `per` says, cheapest first."""
        per = self.record.run.per
        rows = [
            [name, *own.cost_rate.scaled(per.length), per.name, bool(own.overloaded), bool(own.rising)]
            for name, own in self.record.ranked.items()
        ]
        return _estimates(rows, ["policy"], "per", "overloaded", "rising")

    @property
    def machines(self) -> DataFrame:
        """PM intervals, failures, availability and utilisation, by policy, machine and figure."""
        rows = [
            [name, id, figure.name, *(getattr(figures, figure.name) or VOID)]
            for name, own in self.record.ranked.items()
            for id, figures in own.machines.items()
            for figure in fields(figures)
        ]
        return _estimates(rows, ["policy", "machine", "figure"])

    @property
    def over_time(self) -> DataFrame:
        """The cost rate and the work in progress in each period, by policy, series and the period's start.

        An overloaded policy has only its work in progress.
        """
        period = self.record.run.period
        rows = [
            [name, key, n * period, *(values and values[n] for values in series)]
            for name, own in self.record.ranked.items()
            for key, series in own.series.items()
            if not (own.overloaded and key == "cost_rate")
            for n in range(len(series.mean))
        ]
        return _estimates(rows, ["policy", "series", "time"])

    @property
    def interval_curve(self) -> DataFrame:
        """The cost rate of PM by age, against the interval or its multiple of each machine's own optimum."""
        found = self._interval_curve()
        return _estimates(to_data(found.curve), ["value"], "overloaded").rename_axis(found.parameter)

    @property
    def tuned(self) -> dict[str, dict[str, Value]]:
        """The options that the default comparison chose for each rival. A batch has this too."""
        return {name: dict(rival.options) for name, rival in self.record.tuned_rivals.items()}

    def plot_over_time(self) -> Figure:
        """Cost and work in progress, with the warm-up marked."""
        from shopworn.reports.comparison.figures import over_time

        return over_time(self.overview)

    def plot_intervals(self) -> Figure:
        """Cost against PM interval."""
        from shopworn.reports.comparison.figures import against_interval

        self._interval_curve()
        return against_interval(self.overview)

    def _long_run_savings(self) -> DataFrame:
        rows = [
            [rival, figure, *(estimate or VOID), saving.against]
            for rival, saving in self.record.run.savings._asdict().items()
            if saving
            for figure, estimate in (("rate", saving.rate), ("share", saving.share))
        ]
        return _estimates(rows, ["rival", "figure"], "policy")

    def _interval_curve(self) -> IntervalCurve:
        if not (found := self.record.run.interval_curve):
            mend = "Run `tune` on dispatch:pm=age with a range of factor or interval"
            raise InputError.one("the study", "it has no curve of cost against PM interval", mend)
        return found


def _estimates(rows: list[Any], index: list[str], *more: str) -> DataFrame:
    return frame(rows, [*index, *ESTIMATE, *more]).astype(dict.fromkeys(ESTIMATE, float)).set_index(index)
