"""Which column of a log is which."""

from dataclasses import dataclass

from scenarios.errors import InputError, Problem
from scenarios.formats.tables import Column, Table, TableSource, read_table
from scenarios.formats.tables.header import folded, split_remark
from shopworn.commands.fit.reading.options import Options
from shopworn.commands.fit.reading.status import holds_events
from shopworn.commands.fit.reading.times import is_time_of_day
from shopworn.commands.fit.remarks import Remarks, some

SHEETS = ("log", "failure log", "failures", "events")


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


STOPS = _names("stop, tstop, stop time, stop date, stop age, end, end time, end date, end age, to, finish")
DATES = _names("date, datetime, timestamp, event date, failure date, when")
AGES = _names(
    "time, age, event time, failure time, operating time, running time, runtime, operating hours, "
    "running hours, run hours, hours, minutes, days, weeks, months, years, cycles, t"
)
# In each, a better name comes earlier: beside `machine`, `id` is likely to number the rows.
HEADERS = {
    "id": _names(
        "machine, machine id, machine name, machine no, machine number, asset, asset id, equipment, "
        "equipment id, system, system id, engine, serial, serial number, unit id, id, unit, item"
    ),
    "time": (*AGES, *DATES, *STOPS),
    "start": _names("start, tstart, start time, start date, start age, begin, from"),
    "status": _names("status, event, event type, failure, failed, censored, censor, censoring, cens"),
    "pm": _names("pm, preventive maintenance, renewal"),
    "installed": _names("installed, install date, installation date, commissioned, in service since"),
}
# Headers of a column that only numbers the rows, as pandas, R and people write them.
ROW_NUMBERS = {"", "rownames", "row", "index", "no", "nr", "unnamed0"}


@dataclass(frozen=True)
class Columns:
    """Each role's name in the table; None for a role that no column has."""

    time: str
    id: str | None
    start: str | None
    status: str | None
    pm: str | None
    installed: str | None
    time_of_day: str | None
    group: str | None


def open_log(source: TableSource, options: Options) -> Table:
    given = [name for name in (options.id, options.time, options.start, options.status) if name is not None]
    given += options.conditions
    if options.group is not None and folded(options.group) != folded(options.id or ""):
        given.append(options.group)
    if not all(map(folded, given)):
        raise InputError.one("the options", "a column's name has no letter or digit", "Give its header")
    if twice := [name for index, name in enumerate(given) if folded(name) in map(folded, given[:index])]:
        raise InputError.one("the options", f"column {twice[0]!r} is named twice", "Give it one role")
    wanted = [Column(name) for name in given]
    for role in HEADERS:
        if getattr(options, role, None) is None or role == "installed":
            names = _free_headers(role, options)
            wanted.append(Column(names[0], names[1:], required=role == "time"))
    try:
        return read_table(source, wanted, sheets=SHEETS, label="the log")
    except InputError as error:
        raise InputError(error.source, [_with_flag(problem, options) for problem in error.problems]) from None


def find_columns(table: Table, options: Options, remarks: Remarks) -> Columns:
    def automatic(role: str) -> str | None:
        return name if (name := _free_headers(role, options)[0]) in table.columns else None

    id, start = options.id or automatic("id"), options.start or automatic("start")
    group = options.group and table.find(options.group)
    if not id and group and is_among(table, group, HEADERS["id"]):
        id = group
    time, time_of_day = (options.time, None) if options.time else _time(table, automatic("time") or "", start)
    if options.time and (clock := table.find("time")) and clock != time and is_time_of_day(table, clock):
        time_of_day = clock
    spare = [
        name
        for name in (*table.others, *filter(None, [automatic("time")]))
        if name not in (time, time_of_day) and folded(name) not in ROW_NUMBERS and not table.is_blank(name)
    ]
    status = options.status or automatic("status")
    # Beside a column of events, `status` tends to hold the state of a work order.
    if not options.status and not (status and holds_events(table, status)):
        candidates = [name for name in spare if holds_events(table, name, in_words=True)]
        if len(candidates) == 1:
            spare, status = ([name for name in (*spare, status) if name and name != candidates[0]], candidates[0])
    titles = [repr(table.title(name)) for name in spare]
    for flag, found, what in (("id", id, "the machine"), ("status", status, "what happened")):
        if spare and not found:
            mend = f"Name it with --{flag} (the columns left are {some(titles)}), or add one"
            table.complain(None, "", f"no column is known to name {what}", mend)
    table.check()
    if spare:
        remarks.assumptions.append(f"Columns not used: {some(titles, 12)}. --conditions names those to fit.")
    if not id:
        remarks.warnings.append("No column names the machine, so all rows are taken to be of one machine.")
    if not status:
        remarks.warnings.append("No column says what happened, so every row is taken to be a failure.")
    pm, installed = automatic("pm"), automatic("installed")
    return Columns(time, id, start, status, pm, installed, time_of_day, group)


def is_among(table: Table, name: str, headers: tuple[str, ...]) -> bool:
    title = table.title(name)
    return not {folded(title), folded(split_remark(title)[0])}.isdisjoint(map(folded, headers))


def _free_headers(role: str, options: Options) -> tuple[str, ...]:
    given = (options.id, options.time, options.start, options.status, options.group, *options.conditions)
    taken = {folded(name) for name in given if name}
    return tuple(name for name in HEADERS[role] if folded(name) not in taken) or (f"{role} column",)


def _time(table: Table, first: str, start: str | None) -> tuple[str, str | None]:
    """The column of times and, beside one of dates, that of the time of day."""
    rivals = [first, *(name for name in table.others if is_among(table, name, HEADERS["time"]))]
    rivals = [name for name in rivals if not table.is_blank(name)] or [first]
    if start:
        rivals = [name for name in rivals if is_among(table, name, STOPS)] or rivals
    clocks = [name for name in rivals if is_time_of_day(table, name)]
    if len(rivals) == 2 and len(clocks) == 1 and table.holds_dates(day := rivals[rivals[0] == clocks[0]]):
        return day, clocks[0]
    if len(rivals) > 1:
        names = " or ".join(repr(table.title(name)) for name in rivals)
        mend = "Name one with --time; running time is better than the calendar"
        table.complain(None, "", f"the time of an event could be in column {names}", mend)
    return rivals[0], None


def _with_flag(problem: Problem, options: Options) -> Problem:
    if options.time is None and problem.cause == "there is no column 'time'":
        return Problem(problem.place, problem.cause, f"{problem.mend}, or name it with --time")
    return problem
