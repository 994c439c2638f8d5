"""pandas and Matplotlib are slow to import, so results name their types, and make their tables, through this."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
else:
    DataFrame, Figure = "pandas.DataFrame", "matplotlib.figure.Figure"


def frame(rows: Any, columns: Sequence[str] | None = None, index: Sequence[str] = ()) -> DataFrame:
    """With no rows there is no index."""
    import pandas

    table = pandas.DataFrame(rows, columns=columns)
    return table.set_index(list(index)) if index and len(table) else table
