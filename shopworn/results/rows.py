"""replications.csv."""

import io
import itertools
import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from scenarios.formats.tables import csv_text
from scenarios.formats.tables.safe import plain_cell
from sim.accounting.metrics import METRICS
from sim.accounting.observed import LONG_RUN_METRICS
from sim.arrays.shop import Array

# Each policy's rows are an array of these by replications. `plan` counts the stage-I plans from 0.
COLUMNS = (*METRICS, "plan")
LONG_RUN_COLUMNS = (*LONG_RUN_METRICS, "plan")
_WHOLE = {"failures", "pms", "on_time", "replans", "operations_moved", "inspections", "flawed_jobs", "plan"}
# What an earlier release did not save is 0, since it had no such cost or event. These it had, and did not measure.
_UNMEASURED = ("flow_time", "jobs_on_time")


def rows_csv(rows: Mapping[str, Array], names: Sequence[str] = COLUMNS) -> bytes:
    buffer = io.BytesIO()
    # Without the mark, Excel reads UTF-8 as the local code page.
    buffer.write(_header(names).encode("utf-8" if "".join(rows).isascii() else "utf-8-sig"))
    for name, table in rows.items():
        cell = csv_text([[name]]).removesuffix("\n")
        for first in range(0, table.shape[1], 5000):
            part = zip(names, table[:, first : first + 5000], strict=True)
            columns = [map(repr, _numbers(values, key in _WHOLE)) for key, values in part]
            lines = (f"\n{cell},{n},{','.join(row)}" for n, row in enumerate(zip(*columns, strict=True), first))
            buffer.write("".join(lines).encode(errors="replace"))
    buffer.write(b"\n")
    return buffer.getvalue()


def read_rows(path: Path, columns: Sequence[str], measured: Collection[str]) -> dict[str, Array]:
    """`measured` are the metrics of its summary. Raises `ValueError` if the file is not as it was written."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        header = file.readline().strip()
        saved = header.split(",")[2:]
        if header != _header([c for c in columns if c in (*saved, *measured, "plan")]):
            raise ValueError(f"the columns of {path.name} are not as they were written")
        if not (first := file.readline()):
            return {}
        layout = np.dtype([("policy", object), ("numbers", float, header.count(","))])
        table = np.loadtxt(itertools.chain([first], file), layout, comments=None, delimiter=",", quotechar='"', ndmin=1)
    names, numbers = table["policy"], table["numbers"][:, 1:]
    for column in columns:
        if column not in saved:
            numbers = np.insert(numbers, columns.index(column), np.nan if column in _UNMEASURED else 0.0, axis=1)
    return {plain_cell(name): numbers[names == name].T.copy() for name in dict.fromkeys(names)}


def _numbers(values: Array, whole: bool) -> list[float]:
    if whole and np.isnan(values).any():
        return [value if math.isnan(value) else int(value) for value in values.tolist()]
    return (values.astype(int) if whole else values).tolist()


def _header(columns: Sequence[str]) -> str:
    return ",".join(("policy", "replication", *columns))
