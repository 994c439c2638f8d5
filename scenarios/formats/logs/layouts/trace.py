"""The simulator's own event log, which gives ages."""

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.records import Record, Unit
from scenarios.formats.logs.status import Meaning
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.values import LARGEST

_MEANINGS: dict[str | None, Meaning] = {"failure": "failure", "pm_start": "pm"}


def is_trace(table: Table) -> bool:
    """Whether the table is an event log as the simulator writes it."""
    if not all(_column(table, title) for title in ("machine", "event", "age", "job")):
        return False
    return {"on", "off"} <= set(map(str, table.cells(_column(table, "event"))))


def read_trace(table: Table) -> list[Record]:
    """Logs of several replications may follow one another."""
    if (named := _column(table, "component")) and not table.is_blank(named):
        cause = "it is the simulator's event log of machines with components, which does not follow the age of each"
        raise InputError.one(table.source, cause, "Fit a list of failures and PMs with their times and components")
    names, events = (table.texts(_column(table, "machine"), required=False), table.texts(_column(table, "event")))
    ages = table.numbers(_column(table, "age"), required=False)
    machines: dict[str, list[Row]] = {}
    last: dict[str, float] = {}
    for line, (name, event, age) in enumerate(zip(names, events, ages, strict=True)):
        if name and (age is None or not 0 <= age <= LARGEST):
            table.complain(line, _column(table, "age"), "it is not an age", "Give the log as it was written")
        elif name and age is not None:
            start = age if event == "on" else min(age, last.get(name, age))
            machines.setdefault(name, []).append(Row(line, start, age, _MEANINGS.get(event, "running")))
            last[name] = age
    ageing = Ageing(table, "")
    for name, rows in machines.items():
        ageing.add_ages(Unit(name), rows, cut_short=False)
    table.check()
    return ageing.records


def _column(table: Table, title: str) -> str:
    return next((name for name in (*table.columns, *table.others) if folded(table.title(name)) == title), "")
