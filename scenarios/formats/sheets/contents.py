"""What a column is about, by its cells and by the unit in its header, where its name does not say."""

import re

from scenarios.formats.sheets import layout
from scenarios.formats.tables import Table
from scenarios.formats.tables.durations import period_named
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.vocabulary.equipment import LAWS
from scenarios.formats.vocabulary.shops import PER_LOT, PER_PIECE
from scenarios.formats.vocabulary.times import CURRENCIES, PER

SHIFTS, MIXED_TIMES = "breaks or shifts", "times that are for a piece in some rows only"
_LAWS = {folded(name) for law in ("weibull", "exponential", "lognormal", "gamma") for name in LAWS[law]} - {"exp"}
_SPAN = re.compile(r"\d\d?(:\d\d| ?[ap]m) ?([-–—]|to) ?\d", re.IGNORECASE)
_DAYS = re.compile(r"(mon?|lu)\w*\.? ?([-–,;]|to|bis) ?(tu|we|th|fr|sa|su|so|do|ve|vi)", re.IGNORECASE)
_MONEY = re.compile(r"[$€£¥₹]")
_BASIS = re.compile(rf"per(?:{PER_PIECE}|{PER_LOT})")


def by_contents(table: Table, title: str, sheet: layout.Sheet) -> tuple[str, tuple[str, ...]]:
    """As `lookalikes.lookalike`."""
    cells, words, fields = table.preview(title), words_of(title), {column.name for column in sheet.columns}
    if not _LAWS.isdisjoint(map(folded, cells)):
        return "a law of chance", ("law",)
    if "shift_start" in fields and (hours := _hours_field(table, title)):
        return SHIFTS, (hours,)
    if "time_per_piece" in fields and len(cells) > 1 and says_what_times_are_for(cells):
        return MIXED_TIMES, ()
    is_timed = any(len(word) > 1 and period_named(word) for word in words) or bool(table.unit(title))
    is_rate = ("/" in title and any(map(period_named, words[-1:]))) or (is_timed and not set(words).isdisjoint(PER))
    if is_rate and "tardiness_cost" in fields and "time" not in fields:
        return "a price of lateness", ("tardiness_cost", "holding_cost")
    if is_rate and (_MONEY.search(title) or not set(words).isdisjoint(CURRENCIES)):
        return "costs", ()
    if is_timed and "restores" in fields:
        return "the time of a task", ("time",)
    return "", ()


def says_what_times_are_for(cells: set[str]) -> bool:
    """Whether the cells are such as "per piece" and "per lot"."""
    return all(_BASIS.fullmatch(folded(cell)) for cell in cells)


def _hours_field(table: Table, title: str) -> str | None:
    """Of two columns with times of day, the first is the start."""
    if table.holds_times_of_day(title):
        clocks = [name for name in table.others if table.holds_times_of_day(name)]
        has_start = not table.is_blank("shift_start") or table.holds_times_of_day("ready")
        return "shift_end" if has_start or clocks[0] != title else "shift_start"
    if any(map(_SPAN.match, table.preview(title))):
        return "shift_hours"
    return "working_days" if any(map(_DAYS.match, table.preview(title))) else None
