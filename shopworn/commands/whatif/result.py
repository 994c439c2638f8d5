"""The result of `whatif`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.whatif import words
from shopworn.commands.whatif.summary import Priced, WhatIfSummary
from shopworn.records import from_data
from shopworn.reports.bar_chart import Bar
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.stats.estimates import VOID

BARS = 10


class WhatIf(Comparison):
    """Alternatives against `baseline`. `scenario` is the given one, with the programme that the baseline followed."""

    command, template = "whatif", "whatif.html"

    @cached_property
    def record(self) -> WhatIfSummary:
        return from_data(WhatIfSummary, self.data)

    @property
    def alternatives(self) -> dict[str, Priced]:
        """By name, the greatest saving after upkeep first."""
        return {each.name: each for each in self.record.alternatives}

    @property
    def savings(self) -> DataFrame:
        """Each alternative's saving in a year with its interval, that after upkeep, and its payback in years."""
        rows = [
            [name, *(each.saving or VOID), (each.net or VOID).mean, (each.payback or VOID).mean]
            for name, each in self.alternatives.items()
        ]
        return frame(rows, ["change", "saving", "low", "high", "after_upkeep", "payback"], index=["change"])

    def plot(self) -> Figure:
        """Each alternative's saving after upkeep."""
        from shopworn.reports.style import styled

        return styled(_savings_figure)(self._bars(), self._heading)

    @cached_property
    def _words(self) -> Wording:
        return Wording.of(self.scenario)

    @property
    def _heading(self) -> str:
        after = " after upkeep" * any(each.upkeep for each in self.record.alternatives)
        return self._words.money_heading(f"Saving {self._words.a_year}{after}")

    def _bars(self) -> list[Bar]:
        def bar(each: Priced) -> Bar:
            figure = text.interval(each.net) if each.net else "keeps up" if each.keeps_up else "cannot keep up"
            return Bar(text.raised(each.title), figure, each.net or VOID, marked=each.pays)

        return list(map(bar, self.record.alternatives))

    def _answer(self) -> Sequence[Said]:
        return words.answer(self.record, self.scenario)

    def _table(self) -> Table:
        return words.ranking(self.record, self._words, narrow=True)

    def _next_step(self) -> str:
        return ""

    def _blocks(self) -> list[str]:
        record = self.record
        priced = words.ranking(record, self._words), words.sources(record, self._words)
        return [str(table) for table in (*priced, words.programmes(record), words.spellings(record))]

    def _page(self) -> dict[str, Any]:
        return {"words": self._words, "tables": words, "saving_bars": self._bars()[:BARS], "heading": self._heading}


def _savings_figure(bars: Sequence[Bar], heading: str) -> Figure:
    from shopworn.reports.figures import rows_figure, whiskers
    from shopworn.reports.palette import BLUE, SKY
    from shopworn.reports.style import label

    figure, ax = rows_figure([bar.label for bar in bars])
    ax.barh(range(len(bars)), [bar.value.mean for bar in bars], color=[BLUE if bar.marked else SKY for bar in bars])
    whiskers(ax, [bar.value for bar in bars])
    ax.set_xlabel(label(heading, 60))
    return figure
