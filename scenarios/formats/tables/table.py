"""A table whose columns are known, read a column at a time."""

from collections.abc import Callable, Collection
from datetime import date, datetime
from typing import Any, TypeVar

from scenarios.errors import suggester
from scenarios.formats.tables.cells import is_blank, number_reader, text_of
from scenarios.formats.tables.dates import as_time_of_day, date_orders, is_date, moment_of
from scenarios.formats.tables.durations import HoursOrMinutes, clock_stated, period_named, seconds_of, unit_in
from scenarios.formats.tables.grid import Broken, Measured
from scenarios.formats.tables.header import folded, split_remark
from scenarios.formats.tables.names import Names, by_number, without_point_zero
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import CLOCKS
from scenarios.formats.tables.rows import HeadedRows
from scenarios.questions import Flag, answer
from scenarios.units import KNOWN, seconds_in, unit_named

T = TypeVar("T")

# The kind of a long column is told from about this many cells, spread evenly over it.
_SAMPLE = 200


class Table(HeadedRows):
    """Gives the values of a column; see the package's docstring."""

    def unit(self, name: str) -> str | None:
        """The unit of time that a column's header states: "h" for "Time (hours)"."""
        return unit_named(self.remark(name))

    def remark(self, name: str) -> str:
        """What is said of a column's unit: by the user, else by its header, else by the format of all its cells."""
        title = self.title(name)
        shown = self._shown_units(name)
        return (
            self.reading.meaning(title, period_named)
            or split_remark(title)[1]
            or (min(shown) if len(shown) == 1 else "")
        )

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
        if len({period_named(unit) or unit for unit in self._shown_units(name)}) > 1:
            self.complain(None, name, "its cells are formatted with different units", "Give them all in one")
        return self._read(name, self._number_reader(name), required)

    def durations(
        self, name: str, unit: str, *, required: bool = True, remark: str | None = None
    ) -> list[float | None]:
        """Lengths of time in `unit`: numbers (in the header's unit, if it states one), "90 min" or h:mm:ss.

        `remark` replaces what the header says of the unit.
        """
        remark = self.remark(name) if remark is None else remark
        number, stated, size = self._number_reader(name), period_named(remark), seconds_in(unit)
        clock = clock_stated(remark)
        if stated is None and not clock and folded(remark) not in ("", folded(unit), "optional", "required"):
            self.complain(None, name, f"{remark!r} is not a known unit of time", f"State one of {KNOWN}, or none")

        def duration(cell: Any) -> float:
            if isinstance(cell, Measured) and stated not in (None, period_named(unit_in(cell))):
                raise Unreadable(f"it is formatted in {cell.unit}, but its column is in {remark}", "Make them agree")
            seconds = seconds_of(cell, clock or self.reading.clock, number)
            if seconds is None and stated in (None, size):
                return number(cell)
            if size is None:
                cause = f"it cannot be converted to the shop's time unit, {unit!r}"
                raise Unreadable(cause, f"Give a plain number, or a time_unit among {KNOWN}")
            return (number(cell) * (stated or size) if seconds is None else seconds) / size

        return self._read(name, duration, required)

    def moments(
        self, name: str, *, required: bool = True, anchor: date | None = None, local: bool = False
    ) -> list[datetime | None]:
        """Dates and times, all with a time zone or all without, unless those without are known to be `local`.

        Day and month are told apart by the column, else the table, else by which reading gives `anchor`.
        """
        orders = date_orders(self.cells(name)) or self._evidence.orders
        if anchor and not orders:
            orders = date_orders(self.cells(name), anchor)
        moments = self._read(name, lambda cell: moment_of(cell, orders), required)
        if not local and len({moment.tzinfo is None for moment in moments if moment}) > 1:
            index = next(i for i, moment in enumerate(moments) if moment and moment.tzinfo is None)
            self.complain(index, name, "it has no time zone, but other rows do", "Give all or none a zone")
        return moments

    def parsed(self, name: str, parse: Callable[[Any], T], *, required: bool = True) -> list[T | None]:
        """What `parse` makes of each cell. It raises `Unreadable` for one that gives no value."""
        return self._read(name, parse, required)

    def holds_dates(self, name: str) -> bool:
        """Whether most of a column's values are dates."""
        return self._mostly(name, is_date)

    def holds_times_of_day(self, name: str) -> bool:
        """Whether most of a column's values are times of day with no date."""
        return self._mostly(name, lambda cell: as_time_of_day(cell) is not None)

    def _mostly(self, name: str, is_so: Callable[[Any], bool]) -> bool:
        filled = [cell for cell in self.cells(name) if not is_blank(cell)]
        spread = filled[:: len(filled) // _SAMPLE + 1]
        return 2 * sum(map(is_so, spread)) >= len(spread) > 0

    def _shown_units(self, name: str) -> set[str]:
        cells = self.cells(name) if self._grid.kind == "sheet" else ()
        return {cell.unit for cell in cells if isinstance(cell, Measured)}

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
                except HoursOrMinutes as error:
                    clocks = (answer("", Flag("--clock", clock)) for clock in CLOCKS)
                    self.ask(index, name, error.args[0], *clocks)
                except Unreadable as error:
                    self.complain(index, name, *error.args)
                else:
                    if is_text:
                        known[cell] = value
            values.append(value)
        return values
