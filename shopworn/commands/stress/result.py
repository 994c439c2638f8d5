"""The result of `stress`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from scenarios.formats.tables import csv_file
from shopworn import text
from shopworn.commands.stress import words
from shopworn.results.comparison import Comparison

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

MOST_PRINTED = 30


@dataclass(frozen=True, eq=False, repr=False)
class Stress(Comparison):
    """Policies under other truths. As a comparison, it is the one under the scenario's own belief."""

    template = "stress.html"

    @property
    def cells(self) -> "pandas.DataFrame":
        """The content of stress.csv: the total cost by truth and policy."""
        import pandas

        header, *rows = self._rows()
        return pandas.DataFrame(rows, columns=header)

    @property
    def turns(self) -> "pandas.DataFrame":
        """For each factor alone, where the policy that is best as assumed gives way, and to which."""
        import pandas

        return pandas.DataFrame(self.data["stress"]["turns"], columns=["factor", "from", "to", "value", "low", "high"])

    @property
    def regret(self) -> "pandas.DataFrame":
        """Each policy's worst-case regret, least first."""
        import pandas

        return pandas.DataFrame.from_dict(self.data["stress"]["regret"], orient="index").rename_axis("policy")

    def plot(self) -> "Figure":
        from shopworn.commands.stress.figures import curves

        return curves(self.data)

    def _rows(self) -> list[list[Any]]:
        stress = self.data["stress"]
        rows = [
            [*cell["values"].values(), name, *policy["total_cost"].values()]
            for cell in stress["cells"]
            for name, policy in cell["policies"].items()
        ]
        return [[*stress["factors"], "policy", "mean", "low", "high"], *rows]

    def _blocks(self) -> list[str]:
        data, several = self.data, len(self.plans) > 1
        return [
            text.table(*words.regrets(data), left=2) if several else "",
            text.table(*words.truths(data, MOST_PRINTED), left=1 + several),
            text.table(*words.belief_prices(data), left=2) if data["settings"]["replan"] else "",
            text.table(*words.sobol(data)) if data["stress"]["sobol"] else "",
        ]

    def _files(self) -> dict[str, str | bytes]:
        return super()._files() | {"stress.csv": csv_file(self._rows())}

    def _page(self) -> dict[str, Any]:
        from shopworn.commands.stress import figures

        return super()._page() | {"words": words, "figures": figures}
