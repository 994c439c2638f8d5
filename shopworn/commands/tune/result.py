"""The result of `tune`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from scenarios.formats.tables import csv_file
from shopworn.answers.answered import Table
from shopworn.answers.composing import Said
from shopworn.commands.tune.answer import answer
from shopworn.commands.tune.figures import curve_figure, curve_plot
from shopworn.commands.tune.summary import TuneSummary
from shopworn.commands.tune.view import TuneView
from shopworn.records import from_data, to_data
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame

PRINTED_VALUES = 12


class Tuning(Comparison):
    """The comparison, on fresh draws, of the chosen value with the runner-up, the policy's default and a baseline."""

    command, template = "tune", "tune.html"

    @cached_property
    def record(self) -> TuneSummary:
        return from_data(TuneSummary, self.data)

    @cached_property
    def view(self) -> TuneView:
        return TuneView(self.record, self.overview)

    @property
    def value(self) -> Any:
        """The chosen value, a number or a text. In a long run it is None if the shop is overloaded at all of them."""
        return self.record.tuning.value

    @property
    def curve(self) -> DataFrame:
        """The mean cost at each value, on the tuning draws. Of a long run, it is the cost rate."""
        return frame(to_data(self.record.tuning.curve), index=["value"])

    def plot(self) -> Figure:
        return curve_figure(self.view)

    def _answer(self) -> Sequence[Said]:
        return answer(self.view)

    def _table(self) -> Table:
        return self.view.curve(PRINTED_VALUES)

    def _next_step(self) -> str:
        name = self.record.tuning.policy
        return f"In commands, that is {name}" if name else ""

    def _blocks(self) -> list[str]:
        return [str(self.view.costs()), *super()._blocks()]

    def _files(self) -> dict[str, str | bytes]:
        tuned = self.record.tuning
        points = to_data(tuned.curve)
        header = [tuned.parameter, *list(points[0])[1:]]
        return super()._files() | {"curve.csv": csv_file([header, *(point.values() for point in points)])}

    def _page(self) -> dict[str, Any]:
        return super()._page() | {"tuning": self.view, "curve": curve_plot(self.view)}
