"""Which column of a log's file is which."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from scenarios.errors import InputError, suggest
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.times import When
from scenarios.formats.tables import Column, Reading, Table, TableSource, read_table
from scenarios.formats.tables.header import folded, is_called
from scenarios.formats.tables.messages import which_column
from scenarios.formats.tables.search import among, likeliest
from scenarios.formats.tables.unused import UNUSED
from scenarios.formats.vocabulary import logs as words

TIMES = (*words.PLAIN_TIMES, *words.OTHER_TIMES, *words.LIFETIMES, *words.BETWEEN, *words.ALL_ENDS)
# The fields of --column.
FIELDS = {
    "machine": words.MACHINES,
    "site": (),
    "time": (*TIMES, *words.STARTS),
    "start": (),
    "end": (),
    "status": words.STATUSES,
    "duration": (),
    "installed": words.INSTALLED,
    "pm": words.PM_FLAGS,
    "count": (),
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
    group: str | None = None
    order_state: str | None = None
    components: list[str] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)  # by the name that the user gave
    spare: list[str] = field(default_factory=list)

    def take(self, name: str | None) -> str | None:
        self.spare = [other for other in self.spare if other != name]
        return name

    def roles(self, table: Table, lengths_used: bool = True) -> dict[str, str]:
        """What each header is read as, for `Table.uses`."""
        whens = {"time": self.time, "start": self.start}
        named = [(name, role) for role, name in vars(self).items() if isinstance(name, str)]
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
    named += options.conditions
    if not all(map(folded, named)):
        raise InputError.one("the options", "a column's name has no letter or digit", "Give its header")
    if twice := [name for index, name in enumerate(named) if folded(name) in map(folded, named[:index])]:
        raise InputError.one("the options", f"column {twice[0]!r} is named twice", "Give it one role")
    return Reading(chosen, options.ignore_columns, encoding=options.encoding, clock="h:mm")


def open_file(source: TableSource, kind: str, options: Options, reading: Reading) -> Table:
    """`kind` is "log", "failures" or "pms". The header row is found by its names; `find_columns` gives the roles."""

    def opened(timed: bool) -> Table:
        wanted = [Column(_handle(name), names, timed and name == "time") for name, names in FIELDS.items()]
        wanted += [Column(_handle(_handle(name)), required=False) for name in options.conditions]
        return read_table(source, wanted, sheets=words.SHEETS[kind], label=f"the {kind}", reading=reading, kind=kind)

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
    found.group = options.group and named(options.group, required=False)
    found.id, found.status = role("machine", words.MACHINES), role("status", words.STATUSES)
    if not found.id and found.group and among(table, [found.group], words.MACHINES):
        found.id = found.group
    found.pm, found.installed = role("pm", words.PM_FLAGS), role("installed", words.INSTALLED)
    found.spare = [n for n in found.spare if folded(table.title(n)) not in words.ROW_NUMBERS and not table.is_blank(n)]
    _find_times(table, found, chosen)
    lengths = [name for name in among(table, found.spare, words.DURATIONS) if _holds_lengths(table, name)]
    found.duration = chosen.get("duration") or next(iter(lengths), None)
    found.count, found.site = chosen.get("count"), chosen.get("site")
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


def _find_times(table: Table, found: Columns, chosen: dict[str, str]) -> None:
    def pick(name: str | None, headers: tuple[str, ...]) -> list[str]:
        return [name] if name else among(table, found.spare, headers)

    own_time = chosen.get("end") or chosen.get("time")
    if "end" in chosen and "time" in chosen and "start" not in chosen and not table.holds_times_of_day(chosen["end"]):
        chosen["start"] = chosen.pop("time")
    starts, ends = pick(chosen.get("start"), words.STARTS), pick(own_time, words.ALL_ENDS)
    times = pick(chosen.get("time"), words.PLAIN_TIMES) or pick(None, TIMES)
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
        names = " or ".join(repr(table.title(name)) for name in rivals)
        mend = "Name one with --time; running time is better than the calendar"
        if all(map(table.holds_dates, rivals)):
            mend = "Name with --time the one at which it happened; if a machine was down between two, give --start too"
        table.complain(None, "", f"the time of an event could be in column {names}", mend)
    return When(found.take(rivals[0]) or "")
