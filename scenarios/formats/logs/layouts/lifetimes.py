"""Lifetimes: each row is a unit of its own, which was watched from new until it failed or was last seen."""

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.records import Unit

MOST_UNITS = 200_000


def add(log: Log, ageing: Ageing) -> None:
    for flag in ("since", "until", "clock", "gaps"):
        if getattr(log.options, flag) is not None:
            raise InputError.one(f"--{flag}", "each row is one unit's whole life", "Leave it out")
    if len(log.files) > 1 or (log.times.dated and len(log.installed) < len(log.machines)):
        cause = "lifetimes need one file, with ages or with the date on which each unit was new"
        raise InputError.one(log.source, cause, "Give ages, or --installed DATE if all were new together")
    counts = _counts(log)
    log.remarks.assumptions.append(
        "Each row is a unit of its own, watched from new up to that time. A unit counts as a machine below."
    )
    for (machine, part), rows in log.units.items():
        for row in rows:
            for copy in range(counts[row.line]):
                name = log.place(row.line) + f" ({copy + 1})" * (counts[row.line] > 1)
                if machine in log.groups:
                    log.groups[name] = log.groups[machine]
                zero = log.installed[machine]
                ageing.add(Unit(name, part), [row._replace(start=min(zero, row.stop))], zero, opened=True)


def _counts(log: Log) -> list[int]:
    table, column = log.files[0].table, log.files[0].columns.count
    if not column:
        return [1] * len(table)
    counts = [count or 0.0 for count in table.numbers(column)]
    for line, count in enumerate(counts):
        if count < 0 or not count.is_integer():
            table.complain(line, column, f"{count:g} is not a number of units", "Give a whole number")
    if sum(counts) > MOST_UNITS:
        table.complain(None, column, f"it counts over {MOST_UNITS:,} units", "Use a sample of them")
    table.check()
    log.remarks.assumptions.append(f"A row stands for as many units as column {table.title(column)!r} says.")
    return list(map(int, counts))
