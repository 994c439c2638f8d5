"""The result of `stress`."""

from typing import Any

from scenarios.formats.tables import csv_file
from shopworn import text
from shopworn.commands.stress import words
from shopworn.commands.stress.shown import by_name, merged
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.results.long_run import LongRun
from shopworn.results.unconverted import Unconverted

MOST_PRINTED = 30
TURN_COLUMNS = ["factor", "from", "to", "value", "low", "high"]


class Stress(Unconverted):
    """Policies under other truths. As a comparison, it is the one under the scenario's own belief."""

    command, template = "stress", "stress.html"

    @property
    def cells(self) -> DataFrame:
        """The content of stress.csv: the total cost by truth and policy."""
        header, *rows = self._rows()
        return frame(rows, header)

    @property
    def turns(self) -> DataFrame:
        """For each factor alone, where the policy that is best as assumed gives way, and to which."""
        return frame(self.data["stress"]["turns"], TURN_COLUMNS)

    @property
    def turns_on_one_schedule(self) -> DataFrame:
        """As `turns`, within each group of policies that share a schedule. Empty if all do, or no two."""
        turns = [turn for group in merged(self.data)["stress"]["on_one_schedule"] for turn in group["turns"]]
        return frame(turns, TURN_COLUMNS)

    @property
    def regret(self) -> DataFrame:
        """Each policy's worst-case regret, least first."""
        return frame([{"policy": name, **row} for name, row in self.data["stress"]["regret"].items()], index=["policy"])

    def plot(self) -> Figure:
        from shopworn.commands.stress.figures import curves

        return curves(merged(self.data))

    def _rows(self) -> list[list[Any]]:
        stress = self.data["stress"]
        rows = [
            [*cell["values"].values(), name, *policy["total_cost"].values()]
            for cell in stress["cells"]
            for name, policy in cell["policies"].items()
        ]
        return [[*stress["factors"], "policy", "mean", "low", "high"], *rows]

    def _blocks(self) -> list[str]:
        data = merged(self.data)
        several = len(data["policies"]) > 1
        return [
            text.table(*words.regrets(data), left=2) if several else "",
            text.table(*words.truths(data, MOST_PRINTED), left=1 + several + len(data["stress"]["on_one_schedule"])),
            text.table(*words.belief_prices(self.data), left=2) if data["settings"]["replan"] else "",
            text.table(*words.sobol(data)) if words.has_sobol(data) else "",
        ]

    def _files(self) -> dict[str, str | bytes]:
        return super()._files() | {"stress.csv": csv_file(self._rows())}

    def _page(self) -> dict[str, Any]:
        from shopworn.commands.stress import figures

        shown: dict[str, Any] = {"shown": merged(self.data), "whole": by_name(self.data)}
        return super()._page() | {"words": words, "figures": figures, **shown}


class LongStress(Stress, LongRun):
    """The same on a scenario with `demand`. A policy has no cost under a truth at which it is overloaded."""

    @property
    def limits(self) -> DataFrame:
        """For each factor alone, the first values tried at which the policy that is best as assumed is overloaded."""
        return frame(self.data["stress"]["limits"], ["factor", "value", "bottleneck", "all"])

    def _rows(self) -> list[list[Any]]:
        header, *rows = super()._rows()
        policies = (policy for cell in self.data["stress"]["cells"] for policy in cell["policies"].values())
        more = ([*own["cost_rate"].values(), own["overloaded"] and own["overloaded"]["bottleneck"]] for own in policies)
        header += ["cost_rate", "cost_rate_low", "cost_rate_high", "bottleneck"]
        return [header, *(row + own for row, own in zip(rows, more, strict=True))]
