"""The result of `compare` on a scenario with `demand`."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError
from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_scenario
from scenarios.formats.schema import scenario_to_data
from shopworn import text
from shopworn.reports import tables as batch
from shopworn.reports.long_run import tables
from shopworn.reports.long_run.units import for_a_period, label, per, scaled
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.rows import read_rows, rows_csv
from shopworn.stats.estimates import Estimate
from sim.accounting.observed import LONG_RUN_METRICS

ESTIMATE = list(Estimate._fields)


class LongRun(Comparison):
    """Policies on orders that keep arriving. There are no `plans` and no `runs`.

    Costs and counts are those of the measured span, and rates are for one unit of the scenario's time. An overloaded
    policy is ranked last and has NaN for every mean. If all are overloaded, `best` is None.
    """

    template = "long_run.html"
    fixed_files = ("report.html", "summary.json", "scenario.json", "replications.csv")
    columns = (*LONG_RUN_METRICS, "plan")

    @property
    def warm_up(self) -> float:
        """As given, or as chosen on pilot runs."""
        return self.data["long_run"]["warm_up"]

    @property
    def overloaded(self) -> dict[str, str]:
        """The bottleneck of each policy that cannot keep up: a machine, or "crews"."""
        found = ((name, policy["overloaded"]) for name, policy in batch.ranked(self.data))
        return {name: overload["bottleneck"] for name, overload in found if overload}

    def estimate(self, policy: str, metric: str = "total_cost") -> Estimate:
        found = super().estimate(policy, metric)
        return Estimate(math.nan, None, None) if policy in self.overloaded else found

    @property
    def table(self) -> DataFrame:
        """Each metric's mean and interval, by policy (cheapest first) and metric."""
        return super().table[ESTIMATE].astype(float)

    @property
    def costs(self) -> DataFrame:
        """The cost for the time that the verdict quotes, which the column `per` names, cheapest first."""
        period = per(self.data)
        rows = [
            {"policy": name, **scaled(policy["metrics"]["cost_rate"], period.length), "per": period.name}
            | {flag: bool(policy[flag]) for flag in ("overloaded", "rising")}
            for name, policy in batch.ranked(self.data)
        ]
        return frame(rows, index=["policy"]).astype(dict.fromkeys(ESTIMATE, float))

    @property
    def savings(self) -> DataFrame:
        """What the best saves against running to failure and against `dispatch`, as a cost rate and as a share."""
        rows = [
            {"rival": rival, "figure": figure, "policy": saving["against"], **(saving[figure] or {})}
            for rival, saving in self.data["long_run"]["savings"].items()
            for figure in (("rate", "share") if saving else ())
        ]
        return _estimates(rows, ["rival", "figure"], "policy")

    @property
    def machines(self) -> DataFrame:
        """PM intervals, failures, availability and utilisation, by policy, machine and figure."""
        rows = [
            {"policy": name, "machine": id, "figure": figure, **(estimate or {})}
            for name, policy in batch.ranked(self.data)
            for id, figures in policy["machines"].items()
            for figure, estimate in figures.items()
        ]
        return _estimates(rows, ["policy", "machine", "figure"])

    @property
    def over_time(self) -> DataFrame:
        """The cost rate and the work in progress in each period, by policy, series and the period's start.

        An overloaded policy has only its work in progress.
        """
        period = self.data["long_run"]["period"]
        rows = [
            {"policy": name, "series": key, "time": n * period} | {k: own[k] and own[k][n] for k in ESTIMATE}
            for name, policy in batch.ranked(self.data)
            for key, own in policy["series"].items()
            if not (policy["overloaded"] and key == "cost_rate")
            for n in range(len(own["mean"]))
        ]
        return _estimates(rows, ["policy", "series", "time"])

    @property
    def interval_curve(self) -> DataFrame:
        """The cost rate of PM by age, against the interval or its multiple of each machine's own optimum."""
        found = self._interval_curve()
        return _estimates(found["curve"], ["value"], "overloaded").rename_axis(found["parameter"])

    @property
    def tuned(self) -> dict[str, dict[str, Any]]:
        """The options that the default comparison chose for each rival."""
        return {name: dict(rival["options"]) for name, rival in self.data["long_run"]["tuned"].items()}

    def plot(self) -> Figure:
        from shopworn.reports.long_run.figures import opening

        return opening(self.data)

    def plot_over_time(self) -> Figure:
        """Cost and work in progress, with the warm-up marked."""
        from shopworn.reports.long_run.figures import over_time

        return over_time(self.data)

    def plot_intervals(self) -> Figure:
        """Cost against PM interval."""
        from shopworn.reports.long_run.figures import against_interval

        self._interval_curve()
        return against_interval(self.data)

    def _interval_curve(self) -> dict[str, Any]:
        if not (found := self.data["long_run"]["interval_curve"]):
            mend = "Run `tune` on dispatch:pm=age with a range of factor or interval"
            raise InputError.one("the study", "it has no curve of cost against PM interval", mend)
        return found

    def _split(self) -> dict[str, Any]:
        raise InputError.one("the study", "a long run does not cross policies with schedules", "Use `costs`")

    def _blocks(self) -> list[str]:
        data, blocks = self.data, list[str]()
        if self.best is not None:
            title = text.paragraph(f"Machines under {label(data, self.best)}:")
            blocks += [title, text.table(*tables.machines(data, self.best))]
        blocks += [text.table(*tables.ranking(data)), tables.RISING * tables.is_any_rising(data)]
        blocks.append(text.section("Overloaded", [f"{name}: {why}." for name, _, why in tables.overloads(data)[1]]))
        return blocks + [text.table(*tables.tuned(data), left=2)] * bool(data["long_run"]["tuned"])

    def _files(self) -> dict[str, str | bytes]:
        scenario = to_json(scenario_to_data(self.scenario))
        return {"scenario.json": scenario, "replications.csv": rows_csv(self.rows, self.columns)}

    @staticmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        saved, none = read_rows(folder / "replications.csv", LongRun.columns), np.zeros((len(LongRun.columns), 0))
        rows = {name: none if policy["overloaded"] else saved[name] for name, policy in data["policies"].items()}
        return read_scenario(folder / "scenario.json"), {}, rows, {}, {}

    def _page(self) -> dict[str, Any]:
        from shopworn.reports import costs
        from shopworn.reports.long_run import figures

        return {"tables": tables, "batch": batch, "figures": figures, "costs": costs, "shown": for_a_period(self.data)}


def _estimates(rows: list[dict[str, Any]], index: list[str], *more: str) -> DataFrame:
    return frame(rows, [*index, *ESTIMATE, *more]).astype(dict.fromkeys(ESTIMATE, float)).set_index(index)
