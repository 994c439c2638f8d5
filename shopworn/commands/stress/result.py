"""The result of `stress`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from scenarios.formats.tables import csv_file
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.commands.stress import charts, tables
from shopworn.commands.stress.answer import answer
from shopworn.commands.stress.summary import StressSummary, Turn
from shopworn.commands.stress.view import StressView
from shopworn.records import from_data, to_data
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.stats.estimates import VOID, Estimate

MOST_PRINTED = 60


class Stress(Comparison):
    """Policies under other truths. As a comparison, it is the one under the scenario's own belief.

    In a long run, a policy has no cost under a truth at which it is overloaded.
    """

    command, template = "stress", "stress.html"

    @cached_property
    def record(self) -> StressSummary:
        return from_data(StressSummary, self.data)

    @cached_property
    def view(self) -> StressView:
        return StressView(self.record, self.overview)

    @property
    def cells(self) -> DataFrame:
        """The content of stress.csv: the total cost by truth and policy."""
        header, *rows = self._rows()
        return frame(rows, header)

    @property
    def changes(self) -> DataFrame:
        """By truth and policy, what the total cost is above that as assumed, on the same draws."""
        found = self.record.stress
        rows = [
            [*cell.values.values(), self.view.truth(cell), name, *to_data(own.change or VOID).values()]
            for cell in found.cells
            for name, own in cell.policies.items()
        ]
        return frame(rows, [*found.factors, "truth", "policy", *Estimate._fields])

    @property
    def turns(self) -> DataFrame:
        """For each factor alone, where the policy that is best as assumed gives way, and to which."""
        return _turns(self.record.stress.turns)

    @property
    def turns_on_one_schedule(self) -> DataFrame:
        """As `turns`, within each group of policies that share a schedule. Empty if all do, or no two."""
        return _turns([turn for group in self.record.stress.on_one_schedule for turn in group.turns])

    @property
    def regret(self) -> DataFrame:
        """Each policy's worst-case regret, least first."""
        rows = [{"policy": name, **to_data(regret)} for name, regret in self.record.stress.regret.items()]
        return frame(rows, index=["policy"])

    @property
    def limits(self) -> DataFrame:
        """For each factor alone, the first values tried at which the policy that is best as assumed is overloaded."""
        return frame(to_data(self.record.stress.limits or []), ["factor", "value", "bottleneck", "all"])

    def plot(self) -> Figure:
        from shopworn.commands.stress.curves import curves

        return curves(self.view)

    def _answer(self) -> Sequence[Said]:
        return answer(self.view)

    def _table(self) -> Table:
        return tables.brief_truths(self.view)

    def _next_step(self) -> str:
        left_out = self.record.not_run
        return f"To test those that were left out: --policies {','.join(left_out)}" if left_out else ""

    def _blocks(self) -> list[str]:
        view = self.view
        shown = [tables.regrets(view)] if view.has_rivals else []
        shown += [tables.brief_truths(view, MOST_PRINTED), tables.belief_prices(view), tables.sobol(view)]
        return list(map(str, shown))

    def _rows(self) -> list[list[Any]]:
        found = self.record.stress
        header, rows = [*found.factors, "policy", *Estimate._fields], list[list[Any]]()
        header += ["cost_rate", "cost_rate_low", "cost_rate_high", "bottleneck"] if self.record.long_run else []
        for cell in found.cells:
            for name, own in cell.policies.items():
                rows.append([*cell.values.values(), name, *to_data(own.total_cost).values()])
                if own.cost_rate:
                    rows[-1] += [*to_data(own.cost_rate).values(), own.overloaded and own.overloaded.bottleneck]
        return [header, *rows]

    def _files(self) -> dict[str, str | bytes]:
        return super()._files() | {"stress.csv": csv_file(self._rows())}

    def _page(self) -> dict[str, Any]:
        from shopworn.commands.stress import curves, winners

        drawings = {"changes": charts, "curves": curves.curves, "winners": winners}
        return super()._page() | {"stress": self.view, "stress_tables": tables, **drawings}


def _turns(turns: list[Turn]) -> DataFrame:
    return frame(to_data(turns), ["factor", "from", "to", "value", "low", "high"])
