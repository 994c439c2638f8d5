"""One file of a log as rows, whichever layout it has."""

from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats.logs.amounts import differs_from_span, read_costs, read_lengths
from scenarios.formats.logs.columns import find_columns
from scenarios.formats.logs.conditions import read_conditions
from scenarios.formats.logs.doubts import settle
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.orders import undone_rows
from scenarios.formats.logs.remarks import Remarks, some
from scenarios.formats.logs.status import ANY, Meaning, chosen_meanings, key, read_flags, read_meanings
from scenarios.formats.logs.times import DAY, Times
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, words_of
from scenarios.formats.tables.reading import as_field, left_out
from scenarios.formats.tables.search import among
from scenarios.formats.tables.unused import account_for
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import Flag, answer
from scenarios.wording import counted

ONLY_MACHINE = "machine"
WHOLE_MACHINE = "if it renews the whole machine"
# What life data have in place of a bound that is not known.
_NO_BOUND = {"", "-", "*", ".", "na", "nan", "n/a", "null", "inf", "+inf", "-inf", "infinity", "∞"}


class Row(NamedTuple):
    """What a row says of the time from `start` to `stop`, which are one if it has a single time.

    In the rows that a layout yields, the machine was watched for that time under `values`, and then `meaning` happened.
    """

    line: int  # its index among the rows of all the log's files
    start: float
    stop: float
    meaning: Meaning
    values: tuple[float, ...] | None = ()
    part: str = ""
    length: float | None = None  # of the stop, as a column of durations has it
    cost: float | None = None
    reading: float | None = None
    stated: bool = False  # Its `stop` comes from its `length`, in place of the end that the log gives.
    window: float = 0.0  # as in a `Step`


class LogFile:
    """`table` has the rows that count, and `names` the machine of each. `kind` is "log", "failures" or "pms"."""

    def __init__(self, table: Table, kind: str, options: Options, remarks: Remarks, like: Times | None) -> None:
        if not len(table):
            raise InputError.one(table.source, "it has a header but no rows", "Give a row for each failure")
        self.table, self.kind, self.options, self.remarks = table, kind, options, remarks
        self.columns = columns = find_columns(table, options)
        settle(table, columns, kind, options)
        self._skip_nameless()
        self._read_events()
        self.names = self._names()
        self._open_bounds()
        self.times = Times(self.table, columns.start or columns.time, options, like)
        self.lengths = read_lengths(self.table, columns, self.times, remarks)
        # Whether a row's duration counts for more than its start and end: for its work, and for its machine's ageing.
        self.states_length = self.lengths is not None and differs_from_span(self.table, columns)
        self.states_downtime = self.states_length and not among(self.table, [columns.duration or ""], words.WORK_TIMES)
        self.costs = read_costs(self.table, columns.costs, remarks)
        self.readings = self.table.numbers(columns.reading or "", required=False)
        if columns.reading and self.table.is_blank(columns.reading):
            self.table.complain(None, columns.reading, "it holds no readings", "Name another with --readings")
        self.conditions = read_conditions(self.table, columns.conditions, remarks)
        self._find_components()
        self.causes_tell = False  # whether rows that name no cause of failure were taken not to have failed
        self.open_ends: list[int] = []  # rows that have a start and no end

    def rows(self, first_line: int) -> list[tuple[str, Row]]:
        """Each row with its machine. A failure that is marked as a PM too gives two."""
        table, columns, count = self.table, self.columns, len(self.table)
        values = list(zip(*self.conditions.values(), strict=True)) or [()] * count
        parts = [" ".join(filter(None, t)) for t in zip(*(self._texts(n) for n in columns.components), strict=True)]
        stops = self.times.read(columns.time, required=False) if columns.start else self.times.values
        rows = []
        for line, (start, stop, meaning) in enumerate(zip(self.times.values, stops, self.meanings, strict=True)):
            if start is None:
                continue
            if stop is None:
                self.open_ends.append(line)
                stop = start
            if stop < start and columns.start and columns.start.day == columns.time.day:
                stop += DAY * self.times.second
            if stop < start:
                table.complain(line, columns.time.day, "it is before the row's start", "Check the two times")
            numbers = tuple(value for value in values[line] if value is not None)
            known = numbers if len(numbers) == len(values[line]) else None
            length = self.lengths[line] if self.lengths else None
            part, cost, reading = parts[line] if parts else "", self.costs[line], self.readings[line]
            row = Row(first_line + line, start, stop, meaning, known, part, length, cost, reading)
            if self._pms[line] and meaning == "failure" and columns.status:
                rows += [
                    (self.names[line], row),
                    (self.names[line], row._replace(start=stop, meaning="pm", length=None, cost=None, reading=None)),
                ]
            else:
                rows.append((self.names[line], row._replace(meaning="pm") if self._pms[line] else row))
        return rows

    def explain(self, lengths_used: bool) -> None:
        table, columns, remarks = self.table, self.columns, self.remarks
        table.uses |= columns.roles(table, lengths_used)
        if note := account_for(table, f"the {self.kind}"):
            remarks.assumptions.append(f"{note[0]} --conditions names those to fit.")
        if columns.duration and not columns.start and self.lengths is None and self.times.dated:
            remarks.warnings.append(
                f"Column {table.title(columns.duration)!r} states no unit, so it gives no repair times. "
                "Give --duration-unit."
            )
        priced = [title for title in map(table.title, columns.spare) if words.COST_WORDS & set(words_of(title))]
        if priced and not columns.costs:
            flag = as_field("cost", priced[0])
            remarks.warnings.append(f"No costs are read. If {priced[0]!r} is what the work cost, give {flag}.")
        told = columns.status or columns.reading or columns.start_is or columns.count
        if not (told or self.open_ends or self.causes_tell) and self.kind == "log" and ANY not in self.options.events:
            said = remarks.assumptions if among(table, [columns.time.day], words.LIFETIMES) else remarks.warnings
            said.append("No column says what happened, so every row is taken to be a failure.")

    def _texts(self, name: str | None) -> list[str]:
        return [text or "" for text in self.table.texts(name or "", required=False)]

    def _names(self) -> list[str]:
        names = self._texts(self.columns.id) if self.columns.id else [ONLY_MACHINE] * len(self.table)
        sites = self._texts(self.columns.site)
        return [f"{site} {name}" if site and name else name for site, name in zip(sites, names, strict=True)]

    def _open_bounds(self) -> None:
        """In life data, a lower bound that is not known is an age of 0, and an upper one is a blank."""
        table, columns = self.table, self.columns
        one_row_each = columns.start_is or not columns.id or len(set(self.names)) == len(self.names)
        if columns.start and one_row_each and not table.holds_dates(columns.start.day):
            unknown = {columns.start.day: "0", columns.time.day: ""}
            cells = {
                name: [blank if str(cell).casefold() in _NO_BOUND else cell for cell in table.cells(name)]
                for name, blank in unknown.items()
            }
            self.table = table.only(range(len(table)), cells)

    def _keep(self, lines: list[int]) -> None:
        self.table.check()
        if not lines:
            raise InputError.one(self.table.source, "every row is left out", "Check --events and the machines' column")
        self.table = self.table.only(lines)

    def _skip_nameless(self) -> None:
        names = self._names()
        if not (blank := [line for line, name in enumerate(names) if not name]):
            return
        named = list(filter(None, names))
        if names[0] and len(set(named)) == len(named) and 2 * len(blank) >= len(named):
            cause = "it is blank, and each machine is named only once, as with merged cells"
            self.table.complain(blank[0], self.columns.id or "", cause, "Name the machine in each of its rows")
        places = some([self.table.place(line) for line in blank])
        self.remarks.warnings.append(f"Skipped, as no machine is named: {counted(len(blank), 'row')} ({places}).")
        self._keep([line for line, name in enumerate(names) if name])

    def _read_events(self) -> None:
        table, columns, events = self.table, self.columns, self.options.event_words
        usual: Meaning = "pm" if self.kind == "pms" else "inspection" if columns.reading else "failure"
        meanings = [chosen_meanings(events, {}).get(ANY, usual) if self.kind == "log" else usual] * len(table)
        if columns.status:
            meanings = read_meanings(table, columns.status, events, bool(columns.start), self.kind, self.remarks)
        pms = read_flags(table, columns.pm) if columns.pm else [False] * len(table)
        if columns.pm:
            self.remarks.assumptions.append(f"Column {table.title(columns.pm)!r} marks a PM at the end of a row.")
        state, said_states = columns.order_state, self.options.state_words
        time = (columns.start or columns.time).day
        undone = undone_rows(table, state, time, meanings, said_states, self.remarks) if state else set()
        kept = [n for n, meaning in enumerate(meanings) if (meaning != "ignore" or pms[n]) and n not in undone]
        self.all_names = self._names()
        self.meanings, self._pms = [meanings[n] for n in kept], [pms[n] for n in kept]
        self._keep(kept)
        up = {*map(folded, words.RUNNING), *(key(str(word)) for word in events)}
        said = zip(map(key, self._texts(columns.status)), self.meanings, strict=True)
        # Whether a word names a state of running, and does not only say that nothing happened.
        self.names_running = any(word in up and meaning == "running" for word, meaning in set(said))

    def _find_components(self) -> None:
        """A PM that names a part may renew only that part."""
        table, columns = self.table, self.columns
        if self.options.components or not (names := among(table, columns.spare, words.COMPONENTS)):
            return
        if self.options.by_component:
            columns.components = [columns.take(names[0]) or ""]
            return
        rows = list(zip(map(str.casefold, self._texts(names[0])), self.meanings, strict=True))
        renewed, failed = ({part for part, meaning in rows if meaning == kind} for kind in ("pm", "failure"))
        if len(renewed - {""}) < 2 or self.names_running or (columns.start and not self.times.dated):
            return
        title = table.title(names[0])
        if self.kind == "log" and failed and failed <= renewed - {""}:
            columns.components = [columns.take(names[0]) or ""]
            self.remarks.warnings.append(
                f"A PM is taken to renew only the part named in column {title!r}. If a PM renews the whole machine, "
                f"give {left_out(title)}."
            )
        else:
            part = answer("If a PM renews only that part", Flag("--component", title))
            table.ask(None, names[0], "PMs name a part of the machine", part, answer(WHOLE_MACHINE, left_out(title)))
