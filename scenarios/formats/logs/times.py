"""A log's times as numbers in one unit, whether it holds numbers or dates."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats.logs.options import CHOICES, Moment, Options
from scenarios.formats.logs.remarks import Remarks
from scenarios.formats.sheets.fields import DATES
from scenarios.formats.tables import Table, dates
from scenarios.formats.tables.header import folded, split_remark, words_of
from scenarios.formats.tables.numerals import Unreadable, readings
from scenarios.formats.tables.reading import read_as
from scenarios.formats.tables.saved_dates import look_like_dates, saved_date
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary.logs import ALL_ENDS, INSTALLED, STARTS
from scenarios.questions import Flag, answer, question
from scenarios.units import KNOWN, seconds_in, unit_named
from scenarios.values import LARGEST

DAY = 86400.0
SMALLEST = 1e-15
# Under a header that speaks of dates, larger numbers than these are no ages.
LEAST_SERIAL_DATE, LEAST_TIMESTAMP = 10_000, 1e8
# Units that a header may state, and that no clock converts.
OTHER_UNITS = ("months", "years", "cycles", "shifts", "km", "miles")


class When(NamedTuple):
    """The column of a time and, if that holds only its date, the column of its time of day."""

    day: str
    clock: str | None = None


class Times:
    """Reads every time of a file as `when` holds its own. Dates count from the first there, or as in `like`."""

    def __init__(self, table: Table, when: When, options: Options, like: "Times | None" = None) -> None:
        column = when.day
        self._table, self._options, self.dated = table, options, table.holds_dates(column)
        self._order = (options.dates or "").partition("-")[0]  # "day" or "month", if the user said which is first
        self.unit: str | None = self._dated_unit() if self.dated else self._stated_unit(column)
        self.resolution = 0.0  # of dates: a day, a minute or a second, in `unit`
        self.share = (options.hours_per_day or 24) / 24  # of real time, by which the log's time runs
        self.second = self.share / (seconds_in(self.unit or "") or DAY)
        if like and (like.dated != self.dated or (like.unit and self.unit and like.unit != self.unit)):
            table.complain(None, column, "its times are not counted as the other file's are", "Use dates, or one unit")
            table.check()
        if not self.dated:
            self.values = self.read(when)
            self._refuse_dates_as_numbers(column)
            return
        moments = self._moments(when, required=True)
        table.check()
        known = [moment for moment in moments if moment]
        self._zero: datetime = like._zero if like else min(known)
        self.values = self._numbers(moments, column)
        step = 1.0 if any(m.second for m in known) else 60.0 if any(m.time() != time() for m in known) else DAY
        self.resolution = step * self.second

    @property
    def whole_days(self) -> bool:
        return self.resolution == DAY * self.second

    def lengths(self, column: str) -> list[float | None] | None:
        """A column of durations, in the log's unit of real time. None if it does not say its own unit."""
        table = self._table
        stated = table.unit(column) or next(filter(None, map(unit_named, words_of(table.title(column)))), None)
        stated = stated or self._options.duration_unit
        in_cells = not any(map(readings, table.preview(column)))
        if (self.dated and not (stated or in_cells)) or ((stated or in_cells) and not seconds_in(self.unit or "")):
            return None
        found = table.durations(column, self.unit or "", required=False, remark=stated or "")
        for index, value in enumerate(found):
            if value and not 0 <= value <= LARGEST:
                table.complain(index, column, f"{value:g} cannot be a duration", "Check it")
                found[index] = None
        return found

    def read(self, when: When, required: bool = True) -> list[float | None]:
        """Another column of times."""
        table, column = self._table, when.day
        if self.dated:
            return self._numbers(self._moments(when, required), column)
        if (own := table.unit(column)) and self.unit not in (None, own):
            table.complain(None, column, f"it is in {own}, and the log in {self.unit}", "Use one unit")
        numbers = table.numbers(column, required=required)
        for index, value in enumerate(numbers):
            if value and not SMALLEST <= value <= LARGEST:
                mend = f"Give the time since the machine was new: 0, or {SMALLEST:g} to {LARGEST:g}"
                table.complain(index, column, f"{value:g} cannot be an age", mend)
        return numbers

    def given(self, flag: str, value: Moment | None) -> float | None:
        """The value of an option, on the log's clock."""
        if value is None:
            return None
        try:
            if not self.dated:
                if isinstance(value, date) or not 0 <= float(value) <= LARGEST:
                    raise ValueError
                return float(value)
            moment = value if isinstance(value, datetime) else dates.moment_of(str(value), {self._order} - {""})
        except Unreadable as error:
            raise InputError.one(flag, *error.args) from None
        except ValueError:
            cause = f"{value!s:.60} is not a time like the log's"
            raise InputError.one(flag, cause, "Give a number, 0 or more") from None
        zone = moment.tzinfo or self._zero.tzinfo if self._zero.tzinfo else None
        return self._number(moment.replace(tzinfo=zone))

    def spoken(self, value: float) -> str:
        if not self.dated:
            return f"{value:.10g}"
        return f"{self.moment(value):%Y-%m-%d %H:%M}".removesuffix(" 00:00")

    def moment(self, value: float) -> datetime:
        zone = self._zero.tzinfo
        moment = (self._zero.astimezone(UTC) if zone else self._zero) + timedelta(seconds=round(value / self.second))
        return moment.astimezone(zone) if zone else moment

    def explain(self, remarks: Remarks) -> None:
        if self.dated and self._options.hours_per_day:
            hours = self._options.hours_per_day
            remarks.assumptions.append(f"Each calendar day ages a machine by {hours:g} h, spread evenly.")
        elif self.dated:
            remarks.warnings.append(
                "The times are dates, so machines are taken to age round the clock. "
                "If they run less than the log shows, give --hours-per-day, or --into a scenario with a calendar."
            )

    def _number(self, moment: datetime) -> float:
        # Within one time zone, Python subtracts wall-clock times.
        zero = self._zero.astimezone(UTC) if self._zero.tzinfo else self._zero
        return (moment - zero).total_seconds() * self.second

    def _numbers(self, moments: list[datetime | None], column: str) -> list[float | None]:
        if any(moment and (moment.tzinfo is None) != (self._zero.tzinfo is None) for moment in moments):
            self._table.complain(None, column, "only some columns have a time zone", "Give all or none a zone")
            self._table.check()
        return [self._number(moment) if moment else None for moment in moments]

    def _moments(self, when: When, required: bool) -> list[datetime | None]:
        order, column = self._order, when.day
        # The table settles day and month by an anchor: a date that only the wanted order gives.
        possible = [dates.readings(cell) for cell in set(map(str, self._table.cells(column)))] if order else []
        others = {moment.date() for found in possible for o, moment in found.items() if o != order}
        anchor = min({found[order].date() for found in possible if order in found} - others, default=None)
        before = len(self._table.problems)
        moments = self._table.moments(column, required=required, anchor=anchor)
        if unclear := [p for p in self._table.problems[before:] if " could be " in p.cause]:
            orders = (answer("", Flag("--dates", order)) for order in CHOICES["dates"])
            asked = question(unclear[0].place, unclear[0].cause, *orders, otherwise="Or write dates like 2026-03-31")
            raise InputError(self._table.source, [asked])
        return self._with_time_of_day(moments, when.clock, required) if when.clock else moments

    def _with_time_of_day(self, days: list[datetime | None], column: str, required: bool) -> list[datetime | None]:
        moments = []
        for index, (day, cell) in enumerate(zip(days, self._table.cells(column), strict=True)):
            if (clock := dates.as_time_of_day(cell)) is None and (required or cell != ""):
                self._table.complain(index, column, "it is not a time of day", "Write it like 14:30")
            moments.append(datetime.combine(day, time(), day.tzinfo) + clock if day and clock is not None else None)
        return moments

    def _dated_unit(self) -> str:
        unit = unit_named(self._options.unit or ("h" if self._options.hours_per_day else "d"))
        if unit is None:
            cause = f"dates cannot be counted in {self._options.unit!r}"
            raise InputError.one("--unit", cause, f"Use one of {KNOWN}")
        return unit

    def _stated_unit(self, column: str) -> str | None:
        if self._options.hours_per_day:
            raise InputError.one("--hours-per-day", "the log's times are not dates", "Leave it out")
        title, given = self._table.title(column), self._options.unit
        last_word = re.findall(r"[a-z]+|$", title.casefold())[-2:][0]
        stated = self._table.unit(column) or unit_named(title) or (last_word in OTHER_UNITS and last_word)
        given = given and (unit_named(given) or given.strip())
        if given and stated and folded(given).rstrip("s") != folded(stated).rstrip("s"):
            cause = f"it is {given}, but column {title!r} is in {stated}"
            raise InputError.one("--unit", cause, "Leave it out, or mend the header")
        return given or stated or None

    def _refuse_dates_as_numbers(self, column: str) -> None:
        table, cause = self._table, "it seems to hold dates saved as numbers"
        header = folded(split_remark(table.title(column))[0])
        least = min((value for value in self.values if value is not None), default=0.0)
        called_dates = ("date" in header and least > LEAST_SERIAL_DATE) or (
            header == "timestamp" and least > LEAST_TIMESTAMP
        )
        if not called_dates and (self.unit or header == "age"):
            return
        alike = [
            name for name in (*table.columns, *table.others) if look_like_dates(table.preview(name), None, called_dates)
        ]
        if column in alike or (called_dates and saved_date(least)):
            beside = (name for name in alike if among(table, [name], (*STARTS, *ALL_ENDS, *INSTALLED)))
            flags = (read_as(table.title(name), DATES) for name in dict.fromkeys([column, *beside]))
            ages = "If they are ages, " + ("name the column 'age'" if called_dates else "give their unit with --unit")
            table.ask(None, column, cause, answer("If it does", *flags), otherwise=ages)
            table.check()
        elif called_dates:
            table.complain(None, column, cause, "Format them as dates; if they are ages, name the column 'age'")
