"""Columns that no reader took. One that may change the answer is asked about, and the others are listed."""

import difflib
import re
from collections.abc import Collection

from scenarios.formats.sheets import layout
from scenarios.formats.sheets.contents import MIXED_TIMES, SHIFTS, by_contents
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import as_field
from scenarios.formats.tables.unused import account_for, ask_about
from scenarios.formats.vocabulary.shops import LOOKALIKES, MASSES, NOTHING
from scenarios.questions import answer

# The fields for whose names a near miss is taken as a slip.
_CHECKED = (
    *("scale", "mtbf", "shape", "age", "pm_time", "pm_cost", "repair_time", "repair_cost", "tardiness_cost"),
    *("transfer", "period", "due", "release", "start", "end", "holding_cost", "downtime_cost", "efficiency"),
    *("warning", "detection", "inspection_time", "inspection_cost", "restores", "component", "clock"),
)
_ANY_CELLS = ("several resources for a task", "precedence", "priorities", "a law of chance", MIXED_TIMES)
_NEUTRAL = {"capacity": {1.0}, "speeds or losses": {0.0, 1.0, 100.0}, "quantities": {1.0}, "lots": {1.0}}
_BY_CELLS_FIRST = (SHIFTS, "a law of chance")
# No flag reads these.
_MENDS = {
    MIXED_TIMES: "Put the times for a piece into a column time_per_piece, and take this column out",
    "parameters of a law": "Give shape and scale in its place: of a lognormal law, they are sigma and exp(mu)",
}
_REMARKS = re.compile(r"note|comment|remark|description|reason")
_CHOICES = {
    "tardiness_cost": "if it is charged for each unit of time past due",
    "downtime_cost": "if it is charged for each unit of time that the machine is down",
    "efficiency": "if the times of operations are to be divided by it",
    "holding_cost": "if it is charged from a job's release to its end",
    "pm_time": "if it is the time that a PM takes",
    "pm_interval": "if it is the time between PMs",
    layout.LOTS: "if the quantity is made in lots of that size",
    "setup": "if it is a time",
    "family": "if it is a kind of product",
    "setup_cost": "if it is a cost",
    "mtbf": "if it is the mean time between failures",
    "repair_time": "if it is the time of a repair",
    "weight": "if a larger value makes lateness cost more",
    "priority_rank": "if 1 is the most urgent",
    "machine_count": "if it counts like machines",
    "run_rate": "if it is pieces in a unit of time",
}


def unused_columns(table: Table, sheet: layout.Sheet, name: str, only: Collection[str] | None = None) -> list[str]:
    """Complains of columns that must not be passed over, records how each was read, and returns a note on the rest.

    `only` limits the complaints to some of the features in `vocabulary.LOOKALIKES`.
    """
    absent = {
        folded(a): c.name
        for c in sheet.columns
        if c.name in _CHECKED and not table.has(c.name)
        for a in (c.name, *c.aliases[:6])
    }
    open_fields = {column.name for column in sheet.columns if table.is_blank(column.name)}
    for title in table.others:
        for field in (field for field in sheet.lists if layout.list_number(field, title) is not None):
            table.uses[title] = field
        if title in table.uses or not (cells := table.preview(title)):
            continue
        shown, named = by_contents(table, title, sheet), lookalike(title)
        feature, fields = shown if shown[0] in _BY_CELLS_FIRST or not named[0] else named
        if near := difflib.get_close_matches(folded(split_remark(title)[0]), absent, n=1, cutoff=0.85):
            ask(table, title, f"it looks like {absent[near[0]]} misspelt", [absent[near[0]]])
        elif feature and (only is None or feature in only) and matters(feature, cells):
            free = [name for name in fields if name in open_fields]
            open_fields -= set(free[:1])
            _ask_about_feature(table, title, feature, free)
    return account_for(table, name)


def _ask_about_feature(table: Table, title: str, feature: str, fields: list[str]) -> None:
    """Leaving a column out is not offered where the columns beside it would then mean something else."""
    cause = f"it looks like {feature}, which would change the result"
    if feature in _MENDS and (feature == MIXED_TIMES or table.has("law")):
        table.complain(None, title, cause, _MENDS[feature])
    elif "law" in fields and table.has("shape"):
        table.ask(None, title, cause, answer("if it is the law of failures", as_field("law", title)))
    else:
        ask(table, title, cause, fields)


def ask(table: Table, title: str, cause: str, fields: Collection[str] = ()) -> None:
    """Complain of a header, with the flags that read it as one of `fields` or leave it out."""
    ask_about(table, title, cause, {field: _CHOICES.get(field, "to read it") for field in fields})


def lookalike(title: str) -> tuple[str, tuple[str, ...]]:
    """What a column or table with this title may describe, or "", and the fields that could take it."""
    bare, remark = split_remark(title)
    if folded(remark) in MASSES or _REMARKS.search(folded(bare)):
        return "", ()
    return next((found for form, found in LOOKALIKES.items() if re.search(form, folded(bare))), ("", ()))


def matters(feature: str, cells: set[str]) -> bool:
    """Whether a column with these distinct cells says anything of the feature."""
    if feature == "priorities":
        return len(cells) > 1
    neutral = _NEUTRAL.get(feature, {0.0})
    telling = [c for c in cells if c.casefold() not in NOTHING and not neutral & set(readings(c).values())]
    return any(feature in (*_ANY_CELLS, "setups", "breaks or shifts") or re.match(r"\W*\d", cell) for cell in telling)
