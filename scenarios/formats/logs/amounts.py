"""A log's columns of durations and of costs. A cell such as "unknown" loses one amount, and not the whole fit."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import median

from scenarios.formats.logs.columns import Columns
from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.logs.times import Times
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import split_remark
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import left_out
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import Flag, answer
from scenarios.values import LARGEST

Amounts = list[float | None]

# A duration within this share of the time from start to end only repeats it.
SAME_LENGTH = 0.02
_CURRENCY = re.compile(r"^[A-Z]{3}(?![A-Za-z])|(?<![A-Za-z])[A-Z]{3}$|[$€£¥₹元]")


def read_lengths(table: Table, columns: Columns, times: Times, remarks: Remarks) -> Amounts | None:
    """In the log's unit of real time. None if there is no such column, or it cannot be told in that unit."""
    if not columns.duration:
        return None
    with _unreadable_as_unknown(table, "Durations", remarks):
        lengths = times.lengths(columns.duration)
    if lengths is None and times.dated and differs_from_span(table, columns):
        _ask_for_unit(table, columns, times)
    return lengths


def differs_from_span(table: Table, columns: Columns) -> bool:
    """Whether a column beside a start and an end is a downtime or a repair time, which need not be the time between."""
    name = columns.duration
    return bool(name and columns.start and (table.is_chosen(name) or not among(table, [name], words.PLAIN_DURATIONS)))


def read_costs(table: Table, names: Sequence[str], remarks: Remarks) -> Amounts:
    """Each row's sum of the columns `names`."""
    sums: Amounts = [None] * len(table)
    for name in names:
        bare = [_CURRENCY.sub("", cell).strip() if isinstance(cell, str) else cell for cell in table.cells(name)]
        with _unreadable_as_unknown(table, "Costs", remarks):
            for line, cost in enumerate(table.only(range(len(table)), {name: bare}).numbers(name, required=False)):
                if cost is not None and not 0 <= cost <= LARGEST:
                    table.complain(line, name, "it cannot be a cost")
                elif cost is not None:
                    sums[line] = (sums[line] or 0.0) + cost
    if names:
        remarks.assumptions.append(f"The cost of a row is {' plus '.join(repr(table.title(n)) for n in names)}.")
    return sums


def currency_of(table: Table, names: Sequence[str]) -> str | None:
    """The code, such as EUR, that a header of costs states."""
    stated = (split_remark(table.title(name))[1] for name in names)
    return next((code for code in stated if re.fullmatch("[A-Z]{3}", code)), None)


@contextmanager
def _unreadable_as_unknown(table: Table, what: str, remarks: Remarks) -> Iterator[None]:
    before = len(table.problems)
    yield
    if places := [problem.place for problem in table.problems[before:]]:
        remarks.warnings.append(f"{what} that cannot be read are taken to be unknown ({some(places, 3)}). Check them.")
        del table.problems[before:]


def _ask_for_unit(table: Table, columns: Columns, times: Times) -> None:
    """Unless the numbers only repeat the time from start to end, in whatever unit."""
    name = columns.duration or ""
    rows = zip(table.cells(name), times.values, times.read(columns.time, required=False), strict=True)
    numbers = ((readings(str(cell)), start, stop) for cell, start, stop in rows)
    hours_in_one = [
        (stop - start) / times.second / 3600 / number
        for found, start, stop in numbers
        if start is not None and stop is not None and (number := min(found.values(), default=0))
    ]
    if not hours_in_one:
        return
    usual = median(hours_in_one)
    if usual and not times.whole_days and all(abs(hours - usual) <= SAME_LENGTH * usual for hours in hours_in_one):
        return
    # As hours, most would outlast their work orders.
    units = ("min", "h") if 0 < usual < 0.5 else ("h", "min")
    answers = (answer({"h": "for hours", "min": "for minutes"}[unit], Flag("--duration-unit", unit)) for unit in units)
    unused = answer("if machines were down from each start to its end", left_out(table.title(name)))
    table.ask(None, name, "it states no unit of time", *answers, unused)
