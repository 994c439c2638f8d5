"""The components that a row of a plan or of actuals is about."""

from collections.abc import Sequence

from scenarios.errors import suggest
from scenarios.formats.sheets.entries import names_in
from scenarios.formats.tables import Table
from scenarios.formats.tables.names import Names
from scenarios.shop import Scenario


def named_components(
    table: Table, column: str, scenario: Scenario, machines: Sequence[str | None]
) -> list[tuple[str, ...]]:
    """For each row that has a machine, those in `column`, or else in place of an operation.

    A machine that lists no components is one, whatever the row calls it.
    """
    columns = {name: table.texts(name, required=False) for name in (column, "operation")}
    found: list[tuple[str, ...]] = [()] * len(table)
    for index, machine in enumerate(machines):
        ids = [each.id for each in scenario.machine(machine).components] if machine else []
        name = column if columns[column][index] else "operation"
        if not (ids and (cell := columns[name][index])):
            continue
        named = tuple(dict.fromkeys(names_in(cell, Names(ids))))
        unknown = [each for each in named if each not in ids]
        if not unknown:
            found[index] = named
        elif name == column or not cell.isdecimal():
            table.complain(index, name, f"{machine} has no component {unknown[0]!r:.60}", suggest(unknown[0], ids))
    return found
