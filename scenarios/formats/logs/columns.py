"""Which column of a log's file is which."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from scenarios.errors import InputError, suggest
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.times import When
from scenarios.formats.sheets.fields import DATES, with_saved_dates
from scenarios.formats.tables import Column, Reading, Table, TableSource, read_table
from scenarios.formats.tables.header import folded, is_called
from scenarios.formats.tables.messages import which_column
from scenarios.formats.tables.reading import as_field
from scenarios.formats.tables.search import among, likeliest
from scenarios.formats.tables.unused import UNUSED
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import answer

TIMES = (*words.PLAIN_TIMES, *words.OTHER_TIMES, *words.LIFETIMES, *words.BETWEEN, *words.ALL_ENDS)
# The fields of --column.
FIELDS = {
    "machine": words.MACHINES,
    "site": (),
    "time": (*TIMES, *words.STARTS, *words.SPARE_TIMES),
    "start": (),
    "end": (),
    "status": words.STATUSES,
    "duration": (),
    "installed": words.INSTALLED,
    "pm": words.PM_FLAGS,
    "cost": (),
    "count": (),
    "survivors": (),
    "tested": (),
    "lower": words.LOWERS,
    "upper": words.UPPERS,
    "entry": (),
}
SYNONYMS = {"id": "machine", "asset": "machine", "date": "time", "stop": "end", "event": "status"}


@dataclass
class Columns:
    """Each role's name in the table; None for a role that no column has. `spare` are the filled columns left over."""

    time: When = field(default_factory=lambda: When(""))
    start: When | None = None
    id: str | None = None
    site: str | None = None
    status: str | None = None
    duration: str | None = None
    pm: str | None = None
    installed: str | None = None
    count: str | None = None
    survivors: str | None = None
    tested: str | None = None
    reading: str | None = None
    group: str | None = None
    order_state: str | None = None
    costs: list[str] = field(default_factory=list)  # which add up
    components: list[str] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)  # by the name that the user gave
    spare: list[str] = field(default_factory=list)
    # In life data, `start` is a bound on the failure, the last inspection before it, or where watching began.
    start_is: Literal["lower", "inspected", "entry"] | None = None

    def take(self, name: str | None) -> str | None:
        self.spare = [other for other in self.spare if other != name]
        return name

    def roles(self, table: Table, lengths_used: bool = True) -> dict[str, str]:
        """What each header is read as, for `Table.uses`."""
        whens = {"time": self.time, "start": self.start}
        named = [(name, role) for role, name in vars(self).items() if isinstance(name, str) and role != "start_is"]
        named += [(name, "cost") for name in self.costs]
        named += [(name, role) for role, when in whens.items() for name in when or () if name]
        named += [(name, "component") for name in self.components]
        named += [(name, "condition") for name in self.conditions.values()]
        named += [(name, UNUSED) for name in self.spare if name != self.duration or not lengths_used]
        taken = {table.title(name): role for name, role in named}
        return {
            table.title(name): UNUSED if table.is_blank(name) else "row numbers"
            for name in (*table.columns, *table.others)
        } | taken


def reading_of(options: Options) -> Reading:
    """Raises `InputError` for an unknown field, or a column with two roles."""
    chosen: dict[str, list[str]] = {}
    for given, headers in options.columns.items():
        file, dot, name = given.rpartition(".")
        if (name := SYNONYMS.get(folded(name), folded(name))) not in FIELDS:
            raise InputError.one("--column", f"a log has no field {given!r}", suggest(given, FIELDS))
        chosen.setdefault(file + dot + name, []).extend(headers)
    named = [h for name, headers in chosen.items() if "." not in name for h in dict.fromkeys(headers)]
    named += [*options.conditions, *filter(None, [options.readings])]
    if not all(map(folded, named)):
        raise InputError.one("the options", "a column's name has no letter or digit", "Give its header")
    if twice := [name for index, name in enumerate(named) if folded(name) in map(folded, named[:index])]:
        raise InputError.one("the options", f"column {twice[0]!r} is named twice", "Give it one role")
    return Reading(chosen, options.ignore_columns, encoding=options.encoding, clock="h:mm", read_as=options.read_as)


def open_file(source: TableSource, kind: str, options: Options, reading: Reading) -> Table:
    """`kind` is "log", "failures" or "pms". The header row is found by its names; `find_columns` gives the roles."""

    def opened(timed: bool) -> Table:
        wanted = [Column(_handle(name), names, timed and name == "time") for name, names in FIELDS.items()]
        wanted += [Column(_handle(_handle(name)), required=False) for name in options.conditions]
        table = read_table(source, wanted, sheets=words.SHEETS[kind], label=f"the {kind}", reading=reading, kind=kind)
        said = [name for name in (*table.columns, *table.others) if reading.meaning(table.title(name), DATES.__eq__)]
        return with_saved_dates(table, *said, ask=False)

    try:
        return opened(timed=True)
    except InputError as error:
        if any(problem.cause.startswith("there is no column") for problem in error.problems):
            return opened(timed=False)
        raise InputError(error.source, error.problems) from None


def find_columns(table: Table, options: Options) -> Columns:
    """The roles that the user or a header gives. Those that only the cells can give are left to `unused`."""
    everything = sorted((*table.columns, *table.others), key=lambda name: table.headers.index(table.title(name)))
    chosen = {name: _handle(name) for name in FIELDS if table.is_chosen(_handle(name))}
    found = Columns(spare=[name for name in everything if name not in chosen.values()])

    def named(header: str, required: bool = True) -> str | None:
        matches = sorted((n for n in everything if is_called(table.title(n), header)), key=lambda n: n != header)
        if required and not matches:
            table.complain(None, "", f"there is no column {header!r}", suggest(header, table.headers))
        return found.take(next(iter(matches), None))

    def role(name: str, headers: tuple[str, ...]) -> str | None:
        return chosen.get(name) or found.take(next(iter(among(table, found.spare, headers)), None))

    found.conditions = {name: named(name) or "" for name in options.conditions}
    found.components = list(filter(None, (named(name, required=False) for name in options.components)))
    found.reading = options.readings and named(options.readings, required=False)
    found.group = options.group and named(options.group, required=False)
    found.id, found.status = role("machine", words.MACHINES), role("status", words.STATUSES)
    if not found.id and found.group and among(table, [found.group], words.MACHINES):
        found.id = found.group
    found.pm, found.installed = role("pm", words.PM_FLAGS), role("installed", words.INSTALLED)
    found.spare = [n for n in found.spare if folded(table.title(n)) not in words.ROW_NUMBERS and not table.is_blank(n)]
    _find_times(table, found, _with_bounds(table, found, chosen))
    lengths = [name for name in among(table, found.spare, words.DURATIONS) if _holds_lengths(table, name)]
    found.duration = chosen.get("duration") or next(iter(lengths), None)
    found.count, found.site = chosen.get("count"), chosen.get("site")
    found.survivors, found.tested = chosen.get("survivors"), chosen.get("tested")
    found.costs = [found.take(name) or "" for name in _costs(table, found, chosen)]
    table.check()
    return found


def likeliest_title(table: Table, name: str, candidates: Sequence[str], headers: tuple[str, ...]) -> str | None:
    """The header to propose for the missing field `name`, among the columns `candidates`."""
    titles = [table.title(candidate) for candidate in candidates]
    return likeliest(Column(name, headers), titles) or next(iter(titles), None)


def _handle(name: str) -> str:
    """A field's name in a table, where it must not hide a header such as "time" that has another role."""
    return f"[{name}]"


def _holds_lengths(table: Table, name: str) -> bool:
    return not table.holds_dates(name) and any(text[:1].isdigit() for text in table.preview(name))


def _costs(table: Table, found: Columns, chosen: dict[str, str]) -> list[str]:
    """The column of the whole cost, or else those of its shares."""
    if "cost" in chosen:
        return [chosen["cost"]]
    filled = [name for name in found.spare if any(c.isdigit() for text in table.preview(name) for c in text)]
    return among(table, filled, words.COSTS)[:1] or among(table, filled, words.COST_SHARES)


def _with_bounds(table: Table, found: Columns, chosen: dict[str, str]) -> dict[str, str]:
    """`chosen`, with a start and an end if the columns are those of life data with two ages."""
    ages = [name for name in found.spare if not table.holds_dates(name)]
    timed = bool(among(table, found.spare, TIMES) or chosen.keys() & {"time", "end"})
    lower, upper, inspected, entry = (
        next(iter(among(table, ages, headers)), None)
        for headers in (words.LOWERS, () if timed else words.UPPERS, words.LAST_INSPECTED, words.ENTRIES)
    )
    upper, one_row_each = chosen.get("upper", upper), not found.id or len(table.preview(found.id)) == len(table)
    if "start" in chosen:
        return chosen
    if "entry" in chosen or (entry and timed and one_row_each and not found.id):
        found.start_is, start = "entry", chosen.get("entry", entry)
    elif "lower" in chosen or (lower and upper):
        found.start_is, start = "lower", chosen.get("lower", lower)
    elif inspected and timed and one_row_each:
        found.start_is, start = "inspected", inspected
    else:
        return chosen
    ends = [name for name in among(table, found.spare, TIMES) if name != start]
    end = upper or chosen.get("end") or chosen.get("time") or next(iter(ends), None)
    others = {field: name for field, name in chosen.items() if field != "time"}
    return others | {"start": start, "end": end} if start and end else chosen


def _find_times(table: Table, found: Columns, chosen: dict[str, str]) -> None:
    def pick(name: str | None, headers: tuple[str, ...]) -> list[str]:
        return [name] if name else among(table, found.spare, headers)

    own_time = chosen.get("end") or chosen.get("time")
    if "end" in chosen and "time" in chosen and "start" not in chosen and not table.holds_times_of_day(chosen["end"]):
        chosen["start"] = chosen.pop("time")
    starts, ends = pick(chosen.get("start"), words.STARTS), pick(own_time, words.ALL_ENDS)
    times = pick(chosen.get("time"), words.PLAIN_TIMES) or pick(None, TIMES) or pick(None, words.SPARE_TIMES)
    if "start" not in chosen and "end" not in chosen and not among(table, ends, words.ALL_ENDS):
        # A start with no end is the time of an event, unless it is a plain one beside another time.
        times = times or starts
        beside = [name for name in among(table, starts, words.PLAIN_STARTS) if name not in times]
        starts = [name for name in beside if table.holds_dates(name) == table.holds_dates(times[0])]
        times += [name for name in beside if table.holds_times_of_day(name) and table.holds_dates(times[0])][:1]
        starts = [name for name in starts if not table.holds_times_of_day(name)]
    if ends and not starts and not own_time and table.holds_times_of_day(ends[0]):
        starts = [name for name in times if name not in ends and table.holds_times_of_day(name)]
    if starts and not ends:
        ends = [name for name in times if table.holds_dates(name) == table.holds_dates(starts[0])]
    if starts and ends:
        found.start = _when(table, found, starts, chosen.get("time"))
        found.time = _when(table, found, ends, found.start.day)
    elif rivals := starts or times:
        found.time = _when(table, found, rivals, None)
    else:
        dated = [name for name in found.spare if table.holds_dates(name)]
        down = set(among(table, found.spare, words.DURATIONS)) - set(among(table, found.spare, ("duration",)))
        candidates = dated or [name for name in found.spare if _holds_lengths(table, name) and name not in down]
        likely = likeliest_title(table, "time", candidates, TIMES)
        cause = "no column is known to hold the time"
        table.problems.append(which_column(table.place(None), cause, "time", likely, table.headers))


def _when(table: Table, found: Columns, rivals: list[str], day: str | None) -> When:
    """One time, from a column or from one of dates and one of times of day. `day` is the date for the latter alone."""
    clocks = [name for name in rivals if table.holds_times_of_day(name)]
    days = [name for name in rivals if name not in clocks]
    general = [name for name in among(table, found.spare, TIMES) if not among(table, [name], words.ALL_ENDS)]
    if not days:
        days = [day] if day else [name for name in general if table.holds_dates(name)]
    elif not clocks and table.holds_dates(days[0]):
        clocks = [name for name in general if table.holds_times_of_day(name)][:1]
    if len(days) == len(clocks) == 1 and table.holds_dates(days[0]):
        return When(found.take(days[0]) or "", found.take(clocks[0]))
    if len(rivals) > 1 and not among(table, rivals, words.STARTS):
        titles = [table.title(name) for name in rivals]
        advice = "Running time is better than the calendar"
        if all(map(table.holds_dates, rivals)):
            advice = "Name the one at which it happened; if a machine was down between two, give --start too"
        cause = f"the time of an event could be in column {' or '.join(map(repr, titles))}"
        table.ask(None, "", cause, *(answer("", as_field("time", title)) for title in titles), otherwise=advice)
    return When(found.take(rivals[0]) or "")
