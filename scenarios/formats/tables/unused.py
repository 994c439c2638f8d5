"""Columns that no reader took. Every reader ends with `account_for`, so that none is dropped in silence."""

from collections.abc import Mapping

from scenarios.formats.tables.reading import ColumnUse, as_field, left_out
from scenarios.formats.tables.table import Table
from scenarios.questions import answer

UNUSED = "not used"


def ask_about(table: Table, title: str, cause: str, fields: Mapping[str, str], otherwise: str = "") -> None:
    """Ask whether a column is one of `fields`, each with the case in which it is, or may be left out."""
    reads = (answer(when, as_field(field, title)) for field, when in fields.items())
    without = answer("if the result means something without it", left_out(title))
    table.ask(None, title, cause, *reads, without, otherwise=otherwise)


def unused_titles(table: Table) -> list[str]:
    """The headers of the filled columns that have no role."""
    names = {table.title(name): name for name in (*table.others, *table.columns)}
    roles = table.roles()
    return [title for title in table.headers if roles.get(title, UNUSED) == UNUSED and table.preview(names[title])]


def account_for(table: Table, name: str) -> list[str]:
    """Records how each column of the table called `name` was read, and returns a note on those that were not."""
    roles = table.roles()
    table.reading.uses += [ColumnUse(name, title, roles.get(title, UNUSED)) for title in table.headers]
    left = unused_titles(table)
    return [f"These columns of {name} are not used: {', '.join(left):.300}."] if left else []
