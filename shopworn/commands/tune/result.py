"""The result of `tune`."""

from typing import Any

from scenarios.formats.tables import csv_file
from shopworn import text
from shopworn.reports.long_run.tables import curve
from shopworn.reports.tables import Data
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.long_run import LongRun
from shopworn.results.unconverted import Unconverted


class Tuning(Unconverted):
    """The comparison, on fresh draws, of the chosen value with the runner-up and the policy's default."""

    command = "tune"

    @property
    def value(self) -> Any:
        """The chosen value, a number or a text. In a long run it is None if the shop is overloaded at all of them."""
        return self.data["tuning"]["value"]

    @property
    def curve(self) -> DataFrame:
        """The mean cost at each value, on the tuning draws. Of a long run, it is the cost rate."""
        return frame(self.data["tuning"]["curve"], index=["value"])

    def plot(self) -> Figure:
        from shopworn.commands.tune.figures import tuning_curve

        return tuning_curve(self.data)

    def _blocks(self) -> list[str]:
        return [*super()._blocks(), text.table(*self._curve_cells(self.data["tuning"]))]

    def _curve_cells(self, tuning: Data) -> text.Cells:
        rows = [[str(point["value"]), text.interval(point)] for point in tuning["curve"]]
        return [tuning["parameter"], "Cost on the tuning draws"], rows

    def _files(self) -> dict[str, str | bytes]:
        tuning = self.data["tuning"]
        rows = [[tuning["parameter"], *list(tuning["curve"][0])[1:]], *(point.values() for point in tuning["curve"])]
        return super()._files() | {"curve.csv": csv_file(rows)}


class LongTuning(Tuning, LongRun):
    """The same on a scenario with `demand`."""

    def _curve_cells(self, tuning: Data) -> text.Cells:
        (parameter, cost), rows = curve(self.data, tuning["curve"], tuning["parameter"])
        return [parameter, f"{cost}, on the tuning draws"], rows
