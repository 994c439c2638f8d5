"""The result of `fit`."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios.formats.json_toml import to_json
from scenarios.formats.read import read_scenario
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Answered, Table
from shopworn.answers.assumed import assumptions
from shopworn.answers.composing import Said
from shopworn.commands.fit import lines, words
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.fitting import Fitting
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.into.scenario import fitted_scenario
from shopworn.commands.fit.summary import FitSummary, LoggedTask
from shopworn.commands.fit.tables import Tables
from shopworn.folder import Folder
from shopworn.records import to_data
from shopworn.version import __version__

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

FILES = ("report.html", "summary.json")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Answered):
    """Failure laws by group of machines or components. A pooled fit has one group, `all`.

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
    _fitting: Fitting | None = None
    _fit_for: Callable[[Scenario], "Fit"] | None = None  # A scenario has a say in how a log is read and fitted.
    _changes: Changes | None = None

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
                "trend_p_value": group.trend.p_value if group.trend else np.nan,
                "law": group.law,
                "censored": group.censored,
            }
            for group in self.groups.values()
        ]
        return pandas.DataFrame(rows, index=pandas.Index(list(self.groups), name="group"))

    @property
    def curves(self) -> "pandas.DataFrame":
        """Mean cumulative failures, observed and fitted, at each age of failure and at the oldest age."""
        import pandas

        frames = {}
        for name, curve in ((name, group.curve) for name, group in self.groups.items() if group.curve):
            frame = pandas.DataFrame(curve._asdict()).drop(columns="expected").set_index("age")
            frames[name] = frame[np.r_[curve.failures[:-1] > 0, True]]
        return pandas.concat(frames, names=["group"]) if frames else pandas.DataFrame()

    @property
    def programme(self) -> list[LoggedTask]:
        """The PMs and inspections that the log shows at regular intervals."""
        fitting = self._fitting
        return [
            LoggedTask(
                record.machine, record.unit.part or None, routine.task, routine.every, routine.clock, routine.times
            )
            for record in (fitting.log.records if fitting else ())
            for routine in (fitting.routines.get(record.unit.name, ()) if fitting else ())
        ]

    def plot(self) -> "Figure":
        """The fit against the log: mean cumulative failures, a probability plot of lives, or the readings."""
        from shopworn.commands.fit.figures import panels

        return panels(self._groups, lines.drawing_of, self.time_unit)

    def probability_plot(self) -> "Figure":
        """The observed share of failed units by age on Weibull paper, with each law that was compared."""
        from shopworn.commands.fit.figures import panels

        return panels(self._groups, lines.probability_paper, self.time_unit)

    def into(self, scenario: Scenario | str | os.PathLike[str], machines: Sequence[str] | None = None) -> "Fit":
        """This fit, with `scenario` changed to have its laws, ages, times, costs and programme, on the log's clock.

        A fit goes to the machines that the log names. `machines` sends a pooled fit to others. The log is fitted again
        in the light of the scenario: in the open time of its calendars, and with its kinds of repair.
        """
        assert self._fit_for is not None, "only `shopworn.fit` makes a fit that can go into a scenario"
        shop = read_scenario(scenario)
        fit = self._fit_for(shop)
        assert fit._fitting is not None
        fitted, changes = fitted_scenario(shop, fit._fitting, fit._name, machines)
        warnings = tuple(dict.fromkeys((*fit.warnings, *changes.warnings)))
        return replace(fit, scenario=fitted, changes=changes.all, warnings=warnings, _changes=changes)

    @property
    def record(self) -> FitSummary:
        return FitSummary(
            version=__version__,
            log=self.source,
            time_unit=self.time_unit,
            groups={name: group.record() for name, group in self.groups.items()},
            skipped=dict(self.skipped),
            warnings=list(self.warnings),
            assumptions=list(self.assumptions),
            scenario_changes=list(self.changes) if self.scenario else None,
            answer=self.answer,
            programme=self.programme,
        )

    def summary(self) -> dict[str, Any]:
        return to_data(self.record)

    def html(self) -> str:
        """The report, as one page that opens offline."""
        from shopworn.commands.fit import page
        from shopworn.commands.fit.figures import MOST_PANELS
        from shopworn.reports.page import render

        drawing = lines.drawing_of(self._groups[0]) if len(self.groups) == 1 else None
        burdens, caption = page.burden_bars(self._groups, self._fitting.log.currency if self._fitting else None)
        return render(
            "fit.html",
            fit=self,
            name=self._name,
            picture=drawing and page.as_plot(drawing, self.time_unit),
            burdens=burdens,
            caption=drawing.caption if drawing else caption,
            panels=self.plot() if len(self.groups) > 1 and any(map(lines.drawing_of, self._groups)) else None,
            most_panels=MOST_PANELS,
            findings=self._findings(),
            tables=self._tables,
            overview=self._table(),
            programme=self._tables.programme(self.programme),
        )

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write report.html and summary.json."""
        with Folder(folder, FILES) as out:
            out.publish(dict(zip(FILES, (self.html(), to_json(self.summary())), strict=True)))

    @property
    def _name(self) -> str:
        return " and ".join(PurePath(source).name for source in self.source.split(" and "))

    @property
    def _groups(self) -> list[Group]:
        return list(self.groups.values())

    @property
    def _tables(self) -> Tables:
        return Tables(self._groups, self.time_unit, self.pooled)

    def _answer(self) -> list[Said]:
        if self.pooled:
            said = words.answer_for_one(self._groups[0], self.time_unit)
        else:
            said = words.answer_for_many(self._groups, len(self.skipped))
        written = [words.of_scenario(self._changes)] if self._changes else []
        return [*said[:2], *written, *said[2:]] if not self.pooled else [*said, *written]

    def _table(self) -> Table:
        return self._tables.overview()

    def _blocks(self) -> list[str]:
        own = self._tables
        tables = (own.estimates(), own.data(), own.laws(), own.upkeep(), own.programme(self.programme))
        return [
            *(text.table(table.header, table.rows, table.left) for table in tables if table.rows),
            text.section("How the log was read", self.assumptions),
            text.section("In the fitted scenario", [change for change in self.changes if change not in self.warnings]),
        ]

    def _findings(self) -> list[str]:
        return list(words.findings(self._groups, self.pooled))

    def _warnings(self) -> Sequence[str]:
        return self.warnings

    def _notes(self) -> Sequence[str]:
        """What the fitted scenario still assumes."""
        notes = self.scenario.notes if self.scenario else ()
        return [note for note in assumptions(notes) if not note.endswith(self.warnings)]
