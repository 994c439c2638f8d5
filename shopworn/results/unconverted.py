"""A comparison whose command still words it from the summary's plain data. It goes with the last of those."""

from collections.abc import Sequence
from typing import Any

from shopworn import text
from shopworn.answers.composing import Said
from shopworn.reports import crossed, tables
from shopworn.reports.long_run import tables as long_run_cells
from shopworn.reports.long_run.units import for_a_period
from shopworn.results.comparison import Comparison


class Unconverted(Comparison):
    @property
    def template(self) -> str:
        return "long_run.html" if self.record.long_run else "compare.html"

    def __repr__(self) -> str:
        return self.details()

    def _answer(self) -> Sequence[Said]:
        return self.verdict[:1]

    def _blocks(self) -> list[str]:
        if self.record.long_run:
            return self._long_run_blocks()
        blocks = [text.table(*tables.ranking(self.data))]
        if self.record.schedules:
            first, note = self._split().first_schedule, "* The cheapest, or not told apart from it."
            title = f"As prepared from the {first} schedule, which the robust policies replace:"
            blocks = [text.table(*crossed.two_way(self.data)), note, text.paragraph(title), *blocks]
        return [*blocks, text.table(*tables.variance(self.data))] if self.record.plans > 1 else blocks

    def _long_run_blocks(self) -> list[str]:
        data, blocks, own = self.data, list[str](), long_run_cells
        if self.best is not None:
            title = text.paragraph(f"Machines under {self.record.label(self.best)}:")
            blocks += [title, text.table(*own.machines(data, self.best))]
        blocks += [text.table(*own.ranking(data)), own.RISING * own.is_any_rising(data)]
        blocks.append(text.section("Overloaded", [f"{name}: {why}." for name, _, why in own.overloads(data)[1]]))
        return blocks + [text.table(*own.tuned(data), left=2)] * bool(self.record.run.tuned)

    def _page(self) -> dict[str, Any]:
        from shopworn.reports import costs, gantt, machines
        from shopworn.reports.long_run import figures

        if self.record.long_run:
            shown = for_a_period(self.data)
            return {"tables": long_run_cells, "batch": tables, "figures": figures, "costs": costs, "shown": shown}
        return {"tables": tables, "costs": costs, "crossed": crossed, "gantt": gantt, "machines": machines}
