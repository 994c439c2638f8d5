"""The result of `fit`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios.formats.json_toml import to_json
from scenarios.formats.logs.remarks import some
from scenarios.formats.read import read_scenario
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.fit.estimation.group import Group, p_value
from shopworn.commands.fit.into import fitted_scenario
from shopworn.folder import Folder
from shopworn.text import Cells
from shopworn.version import __version__

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

FORMAT = "shopworn-fit/1"
FILES = ("report.html", "summary.json")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Hazard parameters by group of machines. A pooled fit has one group, `all`.

    `skipped` gives the reason for each group that could not be fitted. `assumptions` say how the log was
    read, and `warnings` what may make the numbers wrong. `scenario` is the fitted one, if one was asked for.
    """

    source: str
    time_unit: str | None
    pooled: bool
    groups: Mapping[str, Group]
    skipped: Mapping[str, str]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    scenario: Scenario | None = None
    changes: tuple[str, ...] = ()  # what was done to make `scenario`
    # The fit for a scenario whose machines age in other time than was taken here; None for any other.
    _for_scenario: Callable[[Scenario], "Fit | None"] | None = None

    @property
    def parameters(self) -> "pandas.DataFrame":
        """Estimates with their 95 % intervals, by group and parameter."""
        import pandas

        rows = [(name, key, *row) for name, g in self.groups.items() for key, row in g.parameters().items()]
        columns = ["group", "parameter", "estimate", "low", "high", "standard_error"]
        return pandas.DataFrame(rows, columns=columns).set_index(["group", "parameter"])

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each group: its data, its estimates and its trend test."""
        import pandas

        rows = [
            {
                "machines": len(group.machines),
                **{key: getattr(group, key) for key in ("failures", "pms", "time_watched")},
                **{key: row[0] for key, row in group.parameters().items()},
                "log_likelihood": group.log_likelihood,
                "trend_p_value": group.trend.p_value,
            }
            for group in self.groups.values()
        ]
        return pandas.DataFrame(rows, index=pandas.Index(list(self.groups), name="group"))

    @property
    def curves(self) -> "pandas.DataFrame":
        """Mean cumulative failures, observed and fitted, at each age of failure and at the oldest age."""
        import pandas

        frames = {}
        for name, group in self.groups.items():
            frame = pandas.DataFrame(group.curve._asdict()).drop(columns="expected").set_index("age")
            frames[name] = frame[np.r_[group.curve.failures[:-1] > 0, True]]
        return pandas.concat(frames, names=["group"])

    def plot(self) -> "Figure":
        """The fit against the observed mean cumulative failures."""
        from shopworn.commands.fit.figures import mean_cumulative_figure

        return mean_cumulative_figure(list(self.groups.values()), self.time_unit)

    def into(self, scenario: Scenario | str | os.PathLike[str], machines: Sequence[str] | None = None) -> "Fit":
        """This fit, with `scenario` changed to have the fitted hazard and its covariance.

        A fit goes to the machines that the log names. `machines` sends a pooled fit to others. If the scenario has
        calendars, a log with dates is read and fitted again, in their open time.
        """
        shop = read_scenario(scenario)
        if self._for_scenario and (again := self._for_scenario(shop)):
            return again.into(shop, machines)
        name, groups = self._name(), list(self.groups.values())
        fitted, remarks = fitted_scenario(shop, groups, name, self.time_unit, self.pooled, machines)
        changes = tuple(dict.fromkeys((*remarks.assumptions, *remarks.warnings)))
        doubts = [f"Of the fit to {name}: {warning}" for warning in self.warnings]
        notes = tuple(dict.fromkeys((*fitted.notes, *changes, *doubts)))
        return replace(self, scenario=replace(fitted, notes=notes), changes=changes)

    def summary(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": __version__,
            "log": self.source,
            "time_unit": self.time_unit,
            "groups": {name: group.summary() for name, group in self.groups.items()},
            "skipped": dict(self.skipped),
            "warnings": list(self.warnings),
            "assumptions": list(self.assumptions),
            **({"scenario_changes": list(self.changes)} if self.scenario else {}),
        }

    def html(self) -> str:
        """The report, as one page that opens offline."""
        from shopworn.commands.fit.figures import MOST_PANELS
        from shopworn.reports.page import render

        return render(
            "fit.html",
            fit=self,
            name=self._name(),
            sentences=self._sentences(),
            estimates=self._estimates(),
            data=self._data(),
            durations=self._durations(),
            most_panels=MOST_PANELS,
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write report.html and summary.json."""
        with Folder(folder, FILES) as out:
            out.publish(dict(zip(FILES, (self.html(), to_json(self.summary())), strict=True)))

    def __str__(self) -> str:
        return text.blocks(
            text.paragraph(*self._sentences()),
            text.table(*self._estimates(), left=1 if self.pooled else 2),
            text.table(*self._data(), left=0 if self.pooled else 1),
            text.table(*durations, left=1 if self.pooled else 2) if (durations := self._durations())[1] else "",
            text.section("Warnings", self.warnings),
            text.section("How the log was read", self.assumptions),
            text.section("In the fitted scenario", self.changes),
        )

    __repr__ = __str__

    def _name(self) -> str:
        return " and ".join(PurePath(source).name for source in self.source.split(" and "))

    def _sentences(self) -> list[str]:
        groups = list(self.groups.values())
        if self.pooled:
            group, unit = groups[0], f" {self.time_unit}" if self.time_unit else ""
            shape, scale = text.number(group.shape), text.number(group.scale)
            return [f"From {group.extent}, the shape is {shape} and the scale {scale}{unit}.", group.verdict]
        clear = [group for group in groups if group.trend.p_value < 0.05]
        kinds = {
            "The failure rate rises with age in {}.": [g.name for g in clear if g.shape > 1],
            "The failure rate falls with age in {}.": [g.name for g in clear if g.shape <= 1],
            "The log does not show a change with age in {}.": [g.name for g in groups if g not in clear],
        }
        total = text.counted(len(groups) + len(self.skipped), "group")
        return [
            f"Fitted: {len(groups):,} of {total}, from {sum(group.failures for group in groups):,} failures.",
            *(sentence.format(some(names, 10)) for sentence, names in kinds.items() if names),
        ]

    def _estimates(self) -> Cells:
        rows = [
            [name, key + f" ({self.time_unit})" * (key == "scale" and bool(self.time_unit))]
            + [text.number(value, 4) for value in row[:3]]
            for name, group in self.groups.items()
            for key, row in group.parameters().items()
        ]
        return self._cells(["Group", "Parameter", "Estimate", "95 % low", "95 % high"], rows)

    def _data(self) -> Cells:
        rows = [
            [
                name,
                *(f"{count:,}" for count in (len(group.machines), group.failures, group.pms)),
                text.number(group.time_watched),
                f"{group.log_likelihood:,.3f}",
                *(p_value(c) if c else "-" for c in (group.trend, group.machines_alike, group.power_law_suits)),
            ]
            for name, group in self.groups.items()
        ]
        header = ["Group", "Machines", "Failures", "PMs", "Time watched", "Log-likelihood"]
        return self._cells([*header, "No trend", "Alike", "Power law"], rows)

    def _durations(self) -> Cells:
        unit = f" ({self.time_unit})" if self.time_unit else ""
        rows = [
            [name, kind + unit, f"{found.count:,}", *("-" if x is None else text.number(x) for x in found[1:])]
            for name, group in self.groups.items()
            for kind, found in (("repair", group.repair_time), ("PM", group.pm_time))
            if found
        ]
        return self._cells(["Group", "Duration", "Count", "Mean", "95 % low", "95 % high", "CV"], rows)

    def _cells(self, header: list[str], rows: list[list[str]]) -> Cells:
        """A pooled fit has no use for the first column, of groups."""
        return header[self.pooled :], [row[self.pooled :] for row in rows]
