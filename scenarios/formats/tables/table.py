"""A table whose columns are known, read a column at a time."""

import copy
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any, TypeVar

from scenarios.errors import InputError, Problem, suggester
from scenarios.formats.tables.cells import Evidence, is_blank, number_reader, text_of
from scenarios.formats.tables.dates import as_time_of_day, date_orders, is_date, moment_of
from scenarios.formats.tables.durations import clock_stated, seconds_of
from scenarios.formats.tables.grid import Broken, Grid, as_text, is_filled
from scenarios.formats.tables.header import IGNORED, Column, find_header, folded, is_called, split_remark
from scenarios.formats.tables.messages import condensed, missing_column
from scenarios.formats.tables.names import Names, by_number, without_point_zero
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import Reading
from scenarios.formats.tables.safe import plain_cell
from scenarios.formats.tables.totals import ends_in_totals
from scenarios.questions import Answer, question
from scenarios.units import KNOWN, seconds_in, unit_named

T = TypeVar("T")

LEFT_OUT = "left out, as asked"


class Table:
    """The rows under a header; see the package's docstring. An `index` counts those rows from 0.

    Raises `InputError` if a required column is missing, or a wanted one is there twice. `kind` is what the
    table lists, for the choices in `reading`. In `uses`, a reader says what it made of a header.
    """

    def __init__(
        self, grid: Grid, columns: Sequence[Column], source: str, reading: Reading | None = None, kind: str = ""
    ) -> None:
        self.source, self._notes, self._grid, self.reading = source, list(grid.notes), grid, reading or Reading()
        self.problems: list[Problem] = []
        self.uses: dict[str, str] = {}
        self._given: dict[str, list[Any]] = {}
        columns = self.reading.applied(columns, kind)
        if not grid.rows:
            raise InputError.one(source, "it is empty", "Give a header row and data", grid.place())
        header = find_header(grid, columns)
        self._header_row, titles = grid.rows[header.index]
        self._titles = [plain_cell(as_text(title)) for title in titles]
        body = [row for row in grid.rows[header.index + 1 :] if row[1] != titles]
        if ends_in_totals([cells for _, cells in body]):
            self._notes.append(f"A row of totals is left out: {grid.place(body.pop()[0])}.")
        self._numbers, self._rows = [number for number, _ in body], [cells for _, cells in body]
        self.reading.saw(columns, kind, self._titles)
        ignored = header.found.pop(IGNORED, [])
        self.uses |= {self._titles[position]: LEFT_OUT for position in ignored}
        self._evidence = Evidence(self._rows)
        self._wanted = {name: positions[0] for name, positions in header.found.items()}
        self._chosen = {c.name for c in columns if any(is_called(self.title(c.name), name) for name in c.chosen)}
        self._others: dict[str, list[int]] = {}
        for position, title in enumerate(self._titles):
            if title and position not in self._wanted.values() and position not in ignored:
                self._others.setdefault(title, []).append(position)
        self.reading.opened(len(self) * len(titles), self._roles_by_place)
        for column in header.missing:
            self.complain_of_missing(column)
        for name, positions in header.found.items():
            if any(self._column(position) != self._column(positions[0]) for position in positions[1:]):
                self.complain(None, name, "two columns have this name", "Keep one, or rename the other")
        self.check()
        if not grid.typed:
            self._check_widths()

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading it, so far."""
        return tuple(dict.fromkeys(self._notes))

    def note(self, sentence: str) -> None:
        self._notes.append(sentence)

    def share_remarks(self, other: "Table") -> None:
        """From now on, problems and notes are those of `other`, which is the same cells under other columns."""
        self.problems, self._notes = other.problems, other._notes

    @property
    def columns(self) -> tuple[str, ...]:
        """The wanted columns that are there, by their own names."""
        return tuple(self._wanted)

    @property
    def others(self) -> tuple[str, ...]:
        """The remaining headers, as written."""
        return tuple(self._others)

    @property
    def headers(self) -> tuple[str, ...]:
        """All of them, as written."""
        return tuple(filter(None, self._titles))

    def has(self, name: str) -> bool:
        return name in self._wanted or name in self._others or name in self._given

    def is_chosen(self, name: str) -> bool:
        """Whether the user has said which header this column has."""
        return name in self._chosen and name in self._wanted

    def find(self, name: str) -> str | None:
        """The entry of `columns` or `others` that is `name` in some spelling."""
        spellings = {folded(split_remark(title)[0]): title for title in self._others}
        spellings |= {folded(title): title for title in (*self._others, *self._wanted)}
        return name if self.has(name) else spellings.get(folded(name))

    def title(self, name: str) -> str:
        """A column's header, as written."""
        return self._titles[self._wanted[name]] if name in self._wanted else name

    def unit(self, name: str) -> str | None:
        """The unit of time that a column's header states: "h" for "Time (hours)"."""
        return unit_named(split_remark(self.title(name))[1])

    def place(self, index: int | None, name: str = "") -> str:
        """A cell, a row or (with no index) a header, in the words of a message."""
        return self._grid.place(self._header_row if index is None else self._numbers[index], self.title(name))

    def complain(self, index: int | None, name: str, cause: str, mend: str = "") -> None:
        self.problems.append(Problem(self.place(index, name), cause, mend))

    def ask(self, index: int | None, name: str, cause: str, *answers: Answer, otherwise: str = "") -> None:
        """Complain of something that flags settle. The likeliest answer comes first."""
        self.problems.append(question(self.place(index, name), cause, *answers, otherwise=otherwise))

    def complain_of_missing(self, column: Column) -> None:
        self.problems.append(missing_column(self.place(None), column, self.headers, self.others))

    def roles(self) -> dict[str, str]:
        """What each header has been read as, so far."""
        return {self.title(name): name for name in self._wanted} | self.uses

    def _roles_by_place(self) -> dict[str, str]:
        return {f"{self.source}, {self.place(None, t)}": role for t, role in self.roles().items() if role != LEFT_OUT}

    def check(self) -> None:
        """Raise `InputError` with every problem so far, if there is any."""
        if self.problems:
            raise InputError(self.source, condensed(self.problems))

    def only(self, indices: Sequence[int], given: Mapping[str, list[Any]] | None = None) -> "Table":
        """Some of the rows, as a table whose problems are this table's. A row may come several times.

        `given` holds columns to add or replace, with a cell for each of `indices`.
        """
        part = copy.copy(self)
        if indices == range(len(self)):
            part._given = self._given | dict(given or {})
            return part
        part._numbers, part._rows = [self._numbers[i] for i in indices], [self._rows[i] for i in indices]
        part._given = {name: [cells[i] for i in indices] for name, cells in self._given.items()} | dict(given or {})
        return part

    def cells(self, name: str) -> list[Any]:
        """A column's cells as they came, "" where blank. An absent column is all blank."""
        if name in self._given:
            return self._given[name]
        if name in self._wanted:
            return self._column(self._wanted[name])
        if len(self._others.get(name, ())) > 1:
            self.complain(None, name, "two columns have this name", "Keep one, or rename the other")
        return self._column(self._others[name][0]) if name in self._others else [""] * len(self)

    def texts(self, name: str, *, required: bool = True) -> list[str | None]:
        """Ids or words. A whole number is its digits, also when it was saved as 1.0."""
        texts = self._read(name, text_of, required, words=True)
        whole = {} if self._grid.kind == "sheet" else without_point_zero(filter(None, texts))
        return [text and whole.get(text, text) for text in texts]

    def ids(
        self, name: str, known: Collection[str], kind: str, *, required: bool = True, first: int | None = None
    ) -> list[str | None]:
        """Ids that must be among `known`, in the spelling of `known`. `kind` is "machine", "job"...

        Bare numbers stand for M1, M2 and the like, counted from `first`.
        """
        names, nearest, numbered = Names(known), suggester(known), by_number(self.preview(name), known, first)
        for number, id in sorted(numbered.items())[:1]:
            self._notes.append(f"In the column {self.title(name)}, {number} is read as {id}, and so on.")

        def resolve(cell: Any) -> str:
            if (found := names.find(text := text_of(cell)) or numbered.get(text.removesuffix(".0"))) is None:
                raise Unreadable(f"there is no {kind} {text!r:.60}", nearest(text))
            return found

        return self._read(name, resolve, required, words=True)

    def numbers(self, name: str, *, required: bool = True) -> list[float | None]:
        """Finite numbers, with a decimal point or comma as the column or else the table proves."""
        return self._read(name, self._number_reader(name), required)

    def durations(
        self, name: str, unit: str, *, required: bool = True, remark: str | None = None
    ) -> list[float | None]:
        """Lengths of time in `unit`: numbers (in the header's unit, if it states one), "90 min" or h:mm:ss.

        `remark` replaces what the header says of the unit.
        """
        remark = split_remark(self.title(name))[1] if remark is None else remark
        number, stated, size = self._number_reader(name), seconds_in(remark), seconds_in(unit)
        clock = clock_stated(remark)
        if stated is None and not clock and folded(remark) not in ("", folded(unit), "optional", "required"):
            self.complain(None, name, f"{remark!r} is not a known unit of time", f"State one of {KNOWN}, or none")

        def duration(cell: Any) -> float:
            seconds = seconds_of(cell, clock or self.reading.clock, number)
            if seconds is None and stated in (None, size):
                return number(cell)
            if size is None:
                cause = f"it cannot be converted to the shop's time unit, {unit!r}"
                raise Unreadable(cause, f"Give a plain number, or a time_unit among {KNOWN}")
            return (number(cell) * (stated or size) if seconds is None else seconds) / size

        return self._read(name, duration, required)

    def moments(self, name: str, *, required: bool = True, anchor: date | None = None) -> list[datetime | None]:
        """Dates and times, all with a time zone or all without.

        Day and month are told apart by the column, else the table, else by which reading gives `anchor`.
        """
        orders = date_orders(self.cells(name)) or self._evidence.orders
        if anchor and not orders:
            orders = date_orders(self.cells(name), anchor)
        moments = self._read(name, lambda cell: moment_of(cell, orders), required)
        if len({moment.tzinfo is None for moment in moments if moment}) > 1:
            index = next(i for i, moment in enumerate(moments) if moment and moment.tzinfo is None)
            self.complain(index, name, "it has no time zone, but other rows do", "Give all or none a zone")
        return moments

    def parsed(self, name: str, parse: Callable[[Any], T], *, required: bool = True) -> list[T | None]:
        """What `parse` makes of each cell. It raises `Unreadable` for one that gives no value."""
        return self._read(name, parse, required)

    def holds_dates(self, name: str) -> bool:
        """Whether the first cell that holds anything is a date."""
        return is_date(next((cell for cell in self.cells(name) if not is_blank(cell)), None))

    def holds_times_of_day(self, name: str) -> bool:
        """Whether the first cell that is filled is a time of day with no date."""
        return as_time_of_day(next((cell for cell in self.cells(name) if cell != ""), None)) is not None

    def preview(self, name: str) -> set[str]:
        """The distinct values under a header, as text, with no complaint about any."""
        columns = (
            map(self._column, self._others[name])
            if name in self._others and name not in (*self._wanted, *self._given)
            else [self.cells(name)]
        )
        distinct = {cell if isinstance(cell, str) else as_text(cell) for cells in columns for cell in cells}
        texts = {text for text in distinct if not is_blank(text)}
        whole = without_point_zero(texts)
        return {whole.get(text, text) for text in texts}

    def is_blank(self, name: str) -> bool:
        """Whether a column is absent or holds no value."""
        return not self.has(name) or all(map(is_blank, self.cells(name)))

    def _column(self, position: int) -> list[Any]:
        return [cells[position] if position < len(cells) else "" for cells in self._rows]

    def _check_widths(self) -> None:
        width = len(self._titles)
        for index, cells in enumerate(self._rows):
            if len(cells) > width and is_filled(cells[width:]):
                cause = f"it has {len(cells)} cells, but the header has {width}"
                self.complain(index, "", cause, f"Put quotes around a cell that holds {self._grid.kind!r}")

    def _number_reader(self, name: str) -> Callable[[Any], float]:
        return number_reader(self.cells(name), self._evidence, self._grid.kind)

    def _read(self, name: str, read: Callable[[Any], T], required: bool, words: bool = False) -> list[T | None]:
        if not required and not self.has(name):
            return [None] * len(self)
        values: list[T | None] = []
        known: dict[str, T] = {}
        for index, cell in enumerate(self.cells(name)):
            value, is_text = None, type(cell) is str
            if is_text and cell in known:
                value = known[cell]
            elif isinstance(cell, Broken):
                self.complain(index, name, cell.cause, cell.mend)
            elif cell == "" if words else is_blank(cell):
                if required:
                    self.complain(index, name, "it has no value", "Fill it in")
            else:
                try:
                    value = read(cell)
                except Unreadable as error:
                    self.complain(index, name, *error.args)
                else:
                    if is_text:
                        known[cell] = value
            values.append(value)
        return values
