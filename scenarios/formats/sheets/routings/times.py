"""The time of a lot: from a time for it or for a piece, a quantity, and a unit in the header or in a column."""

import math
import re
from typing import Any

from scenarios.formats.sheets.fields import in_range
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.reading import as_field, ignore_flag, left_out
from scenarios.formats.vocabulary.shops import PER_LOT, PER_PIECE
from scenarios.questions import answer
from scenarios.units import KNOWN, seconds_in, unit_named

TIME_COLUMNS = ("time", "time_per_piece", "run_rate")
Times = list[float | None]
_PER = re.compile(r"\s*(?:/|\b(?:per|pro|je|par|por)\b)\s*", re.IGNORECASE)
_UNIT_TITLE = re.compile(r"unit|uom|einheit|unidad|单位")


def stated_unit(table: Table) -> str | None:
    """The one unit that a table gives for its times, if there is one."""
    for name in (name for name in TIME_COLUMNS[:2] if name in table.columns):
        if unit := unit_named(_remark(table, name)[0]):
            return unit
    units = {unit_named(word) for word in table.preview(_unit_column(table, "time") or "")}
    return units.pop() if len(units) == 1 else None


def with_work(table: Table, unit: str, *, required: bool = True) -> Table:
    """Adds `work` and `changeover`."""
    setups = read_lengths(table, "setup", unit) if table.has("setup") else [None] * len(table)
    return table.only(range(len(table)), {"work": _work(table, unit, required), "changeover": setups})


def read_lengths(table: Table, name: str, unit: str, *, required: bool = False) -> Times:
    """A column of times, in the unit of its header or else of its row."""
    remark, per = _remark(table, name)
    if per and not re.fullmatch(f"{PER_LOT}|setup" + f"|{PER_PIECE}" * (name in TIME_COLUMNS), per):
        table.complain(None, name, f"a time per {per} cannot be converted", "Give it for a piece or for the lot")
    if remark or not (units := _unit_column(table, name)):
        return in_range(table, name, table.durations(name, unit, required=required, remark=remark))
    table.uses.setdefault(table.title(units), "time_unit")
    groups: dict[str | None, list[int]] = {}
    for index, word in enumerate(table.texts(units, required=False)):
        groups.setdefault(word, []).append(index)
    times: Times = [None] * len(table)
    for word, rows in groups.items():
        part = table.only(rows)
        if not (word and (unit_named(word) or word == unit)):
            for index in (index for index in rows if not table.only([index]).is_blank(name)):
                table.complain(index, units, f"{word or ''!r:.30} is not a known unit of time", f"Give one of {KNOWN}")
            word = ""
        for index, time in zip(rows, part.durations(name, unit, required=required, remark=word), strict=True):
            times[index] = time
    return in_range(table, name, times)


def _remark(table: Table, name: str) -> tuple[str, str]:
    """The unit that a header states, and what it is per: ("min", "pc") for "Run time (min/pc)"."""
    title, remark = table.title(name), table.remark(name)
    unit, _, per = _PER.sub("/", remark).partition("/")
    if not remark:
        words = [word for word in words_of(title) if len(word) > 2 and unit_named(word)]
        unit = words[0] if len(words) == 1 and (words != ["min"] or name != "time") else ""
    return unit.strip(), per.strip(" .").casefold()


def _unit_column(table: Table, name: str) -> str | None:
    """Of the columns that hold units of time, the one whose header shares most words with that of `name`."""
    others = [
        title
        for title in table.others
        if _UNIT_TITLE.search(folded(title)) and any(unit_named(word) for word in table.preview(title))
    ]
    own = set(words_of(table.title(name))) - {"time"}
    general = [t for t in others if all(_UNIT_TITLE.match(w) or w in ("time", "of", "measure") for w in words_of(t))]
    matching = [title for title in others if own & set(words_of(title))]
    return next(iter([*matching, *["time_unit"] * (not table.is_blank("time_unit")), *general]), None)


def _work(table: Table, unit: str, required: bool) -> Times:
    present = [name for name in TIME_COLUMNS if table.has(name) and not table.is_blank(name)] or ["time"]
    if any(table.is_chosen(name) for name in present):
        for name in (name for name in present if not table.is_chosen(name)):
            table.uses[table.title(name)] = "not used"
        present = [name for name in present if table.is_chosen(name)]
    found = [_of_lot(table, name, unit, required and len(present) == 1, len(present) == 1) for name in present]
    if len(found) == 1:
        return found[0]
    work: Times = []
    for index, times in enumerate(zip(*found, strict=True)):
        given = [time for time in times if time] or [time for time in times if time is not None]
        if required and not given:
            table.complain(index, present[0], "it has no value", "Fill it in")
        if given and not math.isclose(min(given), max(given), rel_tol=0.01):
            first, second = (table.title(name) for name in present[:2])
            either = (answer(f"to go by {kept}", left_out(other)) for kept, other in ((second, first), (first, second)))
            table.ask(None, present[0], f"it and {second} give different times for the lot", *either)
        work.append(given[0] if given else None)
    return work


def _of_lot(table: Table, name: str, unit: str, required: bool, alone: bool) -> Times:
    title, per = table.title(name), _remark(table, name)[1]
    times = (
        _per_piece(table, unit, required) if name == "run_rate" else read_lengths(table, name, unit, required=required)
    )
    for_piece = name != "time" or re.fullmatch(PER_PIECE, per) or not table.is_blank("base_quantity")
    if for_piece and name == "time" and table.is_chosen(name) and table.is_blank("quantity"):
        return times
    if not for_piece:
        if any(quantity not in (None, 1) for quantity in _quantities(table, False)) and any(times):
            if alone and not table.is_chosen(name) and not re.search(PER_LOT, folded(title)):
                piece = [answer("for a piece", as_field("time_per_piece", title))] * (name in table.columns)
                lot = as_field("time", title) if name in table.columns else left_out(table.title("quantity"))
                cause = "there is a quantity, so this time may be for a piece or for the lot"
                table.ask(None, name, cause, *piece, answer("for the lot", lot))
            elif alone:
                table.uses[table.title("quantity")] = "quantity, for the work lists only"
        return times
    if table.is_blank("quantity"):
        mend = "Give --column quantity=HEADER, or one for all jobs with --default quantity=N"
        table.complain(None, name, "it is for a piece, but there is no quantity", mend)
        return times
    table.uses[title] = "time for a piece, times the quantity" if name != "run_rate" else "pieces in a unit of time"
    bases = table.numbers("base_quantity", required=False)
    rows = zip(times, _quantities(table, True), bases, strict=True)
    return [
        None if time is None or quantity is None else time * quantity / (base or 1) for time, quantity, base in rows
    ]


def _quantities(table: Table, required: bool) -> list[Any]:
    return in_range(table, "quantity", table.numbers("quantity", required=required))


def _per_piece(table: Table, unit: str, required: bool) -> Times:
    """From pieces in a unit of time."""
    stated = next(filter(None, map(seconds_in, words_of(table.title("run_rate"))[::-1])), None)
    if stated is None or (size := seconds_in(unit)) is None:
        mend = f"End its header in (pcs/h) or the like, or give {ignore_flag(table.title('run_rate'))}"
        table.complain(None, "run_rate", "it does not say in what time those pieces are made", mend)
        return [None] * len(table)
    rates = table.numbers("run_rate", required=required)
    for index in (index for index, rate in enumerate(rates) if rate is not None and rate <= 0):
        table.complain(index, "run_rate", "it is not above 0", "Give the pieces that are made in that time")
    return [stated / size / rate if rate and rate > 0 else None for rate in rates]
