"""pandas DataFrames as grids."""

import sys
from typing import Any

from scenarios.formats.tables.grid import Grid, is_filled, trimmed


def is_frame(value: object) -> bool:
    """Whether `value` is a DataFrame. Does not import pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def frame_grid(frame: Any, sheet: str = "") -> Grid:
    """Rows are named by their index labels. A named index is also a column."""
    labels = frame.index.tolist()
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [(label, [_cell(cell) for cell in row]) for label, row in zip(labels, cells, strict=True)]
    header = [trimmed(str(name)) for name in frame.columns]
    return Grid([(None, header), *(row for row in rows if is_filled(row[1]))], "frame", sheet)


def _cell(value: Any) -> Any:
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if hasattr(value, "tolist"):
        value = value.tolist()
    return trimmed(value) if isinstance(value, str) else value
