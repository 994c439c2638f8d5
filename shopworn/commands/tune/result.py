"""The result of `tune`."""

from scenarios.formats.tables import csv_file
from shopworn import text
from shopworn.results.comparison import Comparison
from shopworn.results.frames import DataFrame, Figure, frame


class Tuning(Comparison):
    """The comparison, on fresh draws, of the chosen value with the runner-up and the policy's default."""

    command = "tune"

    @property
    def value(self) -> float | str:
        """The chosen value."""
        return self.data["tuning"]["value"]

    @property
    def curve(self) -> DataFrame:
        """The mean cost at each value, on the tuning draws."""
        return frame(self.data["tuning"]["curve"], index=["value"])

    def plot(self) -> Figure:
        from shopworn.commands.tune.figures import tuning_curve

        return tuning_curve(self.data["tuning"])

    def _blocks(self) -> list[str]:
        tuning = self.data["tuning"]
        rows = [[str(point["value"]), text.interval(point)] for point in tuning["curve"]]
        return [*super()._blocks(), text.table([tuning["parameter"], "Cost on the tuning draws"], rows)]

    def _files(self) -> dict[str, str | bytes]:
        tuning = self.data["tuning"]
        rows = [[tuning["parameter"], "mean", "low", "high"], *(point.values() for point in tuning["curve"])]
        return super()._files() | {"curve.csv": csv_file(rows)}
