"""The result of `programme`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from scenarios.equipment import Programme
from scenarios.formats.json_toml import to_json
from scenarios.formats.schema import scenario_to_data
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.programme import figures, tables
from shopworn.commands.programme.calendar import Stop, hours_by_week, stops_of
from shopworn.commands.programme.summary import ProgrammeSummary
from shopworn.commands.programme.words import answer
from shopworn.commands.programme.workbook import calendar_rows, workbook
from shopworn.records import from_data
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.stats.estimates import VOID, Estimate

FILES = "programme.json", "programme.xlsx"
# The scale of the cost bars ends at this multiple of the recommended cost.
LONGEST_BAR = 3


class Recommendation(Comparison):
    """The recommended programme against its rivals, on fresh draws. `scenario` is the given one with it in place."""

    command, template = "programme", "programme.html"

    @cached_property
    def record(self) -> ProgrammeSummary:
        return from_data(ProgrammeSummary, self.data)

    @property
    def programme(self) -> Programme:
        return self.scenario.programme

    @property
    def spares(self) -> dict[str, int]:
        """The recommended stock of each."""
        return {name: spare.stock for name, spare in self.scenario.spares.items()}

    @property
    def saving(self) -> Estimate | None:
        """A year's, against today's programme or else the cheaper simple one. None unless both keep up."""
        rate = self.record.advice.saving.rate
        return rate and rate.scaled(self._words.year)

    @property
    def is_constrained(self) -> bool:
        """Whether the user's wishes may rule out a cheaper programme."""
        return bool(self.data["settings"]["intervals"] or self.data["settings"]["least_availability"])

    @property
    def tasks(self) -> DataFrame:
        """By machine and component: today's tasks, the recommended ones, and what the change saves in a year."""
        rows = [[*row[:6], *(row.saving or VOID).scaled(self._words.year)] for row in self.record.advice.rows]
        columns = ["machine", "component", "task", "today", "recommended", "changes", "saving", "low", "high"]
        return frame(rows, columns, index=columns[:2])

    @property
    def calendar(self) -> DataFrame:
        """The stops of the next twelve months, if nothing fails."""
        header, *rows = calendar_rows(self.scenario, self._stops)
        return frame(rows, header)

    def plot(self) -> Figure:
        """Cost against interval, for the tasks that save the most."""
        return figures.curves_figure(self.record.advice.curves, self._words)

    @cached_property
    def _words(self) -> Wording:
        return Wording.of(self.scenario)

    @cached_property
    def _stops(self) -> list[Stop]:
        return stops_of(self.scenario, self.record.advice.machines)

    def _answer(self) -> Sequence[Said]:
        return answer(self.record, self.scenario)

    def _table(self) -> Table:
        changes = tables.changes(self.record.advice, self._words)
        return changes if changes.rows else tables.costs(self.record, self._words)

    def _next_step(self) -> str:
        return ""

    def _blocks(self) -> list[str]:
        advice, words = self.record.advice, self._words
        shown = tables.costs(self.record, words), tables.rows(advice, words), tables.stocks(advice)
        return [str(table) for table in (*shown, tables.prices(advice, self.scenario))]

    def _files(self) -> dict[str, str | bytes]:
        chosen = {"programme": scenario_to_data(self.scenario).get("programme", []), "spares": self.spares}
        book = workbook(self.scenario, self.record.advice, self._stops)
        return super()._files() | dict(zip(FILES, (to_json(chosen), book), strict=True))

    def _page(self) -> dict[str, Any]:
        bars, hours = figures.cost_bars(self.record, self._words), hours_by_week(self.scenario, self._stops)
        return {
            "words": self._words,
            "tables": tables,
            "cost_bars": bars,
            "longest_bar": LONGEST_BAR * bars[0].value.mean if bars[0].value.mean > 0 else None,
            "weeks": figures.weeks_figure(hours) if any(hours) else None,
        }
