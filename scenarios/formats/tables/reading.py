"""What a user says about their tables, beyond what the headers say."""

import codecs
import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, TypedDict

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.tables.header import IGNORED, Column, folded, is_called
from scenarios.questions import Flag
from scenarios.quoting import command_line

CLOCKS, WIDE = ("h:mm", "m:ss"), ("alternatives", "route")

IGNORE_COLUMN, READ = "--ignore-column", "--read"

OneOrMore = str | Sequence[str]
# What each column is read as, by the place of its header.
Roles = dict[str, str]


class ReadingKeywords(TypedDict, total=False):
    """The arguments of `Reading`, which public functions take."""

    columns: Mapping[str, OneOrMore] | None
    ignore_columns: OneOrMore | None
    tables: Mapping[str, OneOrMore] | None
    ignore_tables: OneOrMore | None
    encoding: str | None
    clock: str | None
    wide: str | None
    read_as: Mapping[str, str] | None


class ColumnUse(NamedTuple):
    """How a column was read."""

    table: str
    header: str
    meaning: str


class Reading:
    """The user's choices for all the tables of one command, and a record of how those were read.

    `columns` holds headers by field, where "jobs.job" is the field `job` of the table `jobs` alone. `tables` holds
    the titles of sheets or files by what they list. `clock` says what a time such as 1:30 means, and
    `wide` what a column for each machine does. `read_as` answers the other questions: it says what a column or a
    value means, as {"due": "dates"} does. A choice applies wherever it fits; call `check` after the last table,
    so that one that fitted nowhere is not lost.
    """

    def __init__(
        self,
        columns: Mapping[str, OneOrMore] | None = None,
        ignore_columns: OneOrMore | None = None,
        tables: Mapping[str, OneOrMore] | None = None,
        ignore_tables: OneOrMore | None = None,
        encoding: str | None = None,
        clock: str | None = None,
        wide: str | None = None,
        read_as: Mapping[str, str] | None = None,
    ) -> None:
        self.columns = _pairs("--column", columns) + [(IGNORED, h) for h in _texts("--ignore-column", ignore_columns)]
        self.tables = _pairs("--table", tables) + [(IGNORED, t) for t in _texts("--ignore-table", ignore_tables)]
        self.encoding, self.clock, self.wide = encoding, clock, wide
        self.read_as = _pairs(READ, read_as)
        self.start: date | None = None  # of the shop, once it is known
        self.is_own = False  # the shop's tables are as Shopworn writes them, so their values mean what they say
        self.other_flags: tuple[Flag, ...] = ()
        self._start_record()
        for flag, value, choices in (("--clock", clock, CLOCKS), ("--wide", wide, WIDE)):
            if value not in (None, *choices):
                raise InputError.one(flag, f"it is {value!r:.60}", "Give " + " or ".join(choices))
        try:
            if encoding is not None:
                b"a".decode(codecs.lookup(encoding).name, "ignore")
        except (LookupError, TypeError, ValueError):
            mend = "Give one such as utf-8, cp1252, gbk, big5, shift_jis or cp949"
            raise InputError.one("--encoding", f"there is no encoding {encoding!r:.60}", mend) from None

    def _start_record(self) -> None:
        self.uses: list[ColumnUse] = []
        self.cells_read = 0
        self._met: set[tuple[str, str]] = set()
        self._fields: dict[str, None] = {}
        self._headers: dict[str, None] = {}
        self._titles: dict[str, None] = {}
        self._roles: list[Callable[[], Roles]] = []

    def answered(self, flags: Sequence[Flag]) -> "Reading":
        """These choices and `flags`, with nothing read yet."""
        new = copy.copy(self)
        new.columns, new.tables, new.read_as = list(self.columns), list(self.tables), list(self.read_as)
        new._start_record()
        for flag in flags:
            field, _, name = flag.value.partition("=")
            if flag.name in ("--column", IGNORE_COLUMN):
                new.columns.append((field, name) if flag.name == "--column" else (IGNORED, flag.value))
            elif flag.name in ("--table", "--ignore-table"):
                new.tables.append((field, name) if flag.name == "--table" else (IGNORED, flag.value))
            elif flag.name == READ:
                new.read_as.append((field, name))
            elif flag.name in ("--wide", "--encoding") or (flag.name == "--clock" and flag.value in CLOCKS):
                setattr(new, flag.name.lstrip("-"), flag.value)
            else:
                new.other_flags += (flag,)
        return new

    def opened(self, cells: int, roles: Callable[[], Roles]) -> None:
        """Record a table of so many cells. `roles` tells at any time what its columns are read as."""
        self.cells_read += cells
        self._roles.append(roles)

    def roles(self) -> Roles:
        return {place: role for roles in self._roles for place, role in roles().items()}

    def add(self, other: "Reading") -> None:
        """Take on the choices that a shop's own files make. Those need not fit, as they may be for a plan."""
        self.columns += other.columns
        self.tables += other.tables
        self.clock, self.wide = self.clock or other.clock, self.wide or other.wide
        self.read_as += other.read_as
        self._met.update(other.columns, other.tables, other.read_as)

    def meaning(self, what: str, fits: Callable[[str], object] = bool) -> str | None:
        """What the user says that a header or a value means, if that `fits`."""
        for pair in self.read_as:
            if is_called(what, pair[0]) and fits(pair[1]):
                self._met.add(pair)
                return pair[1]
        return None

    def applied(self, columns: Sequence[Column], kind: str = "") -> tuple[Column, ...]:
        """`columns` with the headers that the user chose for a table of this kind, and with those to leave out."""
        if not self.columns:
            return tuple(columns)
        wanted = (*(column for column in columns if column.name != IGNORED), Column(IGNORED, required=False))
        return tuple(
            replace(column, chosen=tuple(h for field, h in self.columns if _means(field, column.name, kind)))
            for column in wanted
        )

    def saw(self, columns: Sequence[Column], kind: str, headers: Sequence[str]) -> None:
        """Record that a table with these headers was searched for `columns`."""
        self._fields |= dict.fromkeys(column.name for column in columns if column.name != IGNORED)
        self._headers |= dict.fromkeys(filter(None, headers))
        for field, name in self.columns:
            if any(_means(field, c.name, kind) for c in columns) and any(is_called(h, name) for h in headers):
                self._met.add((field, name))

    def kind_of(self, *titles: str) -> str | None:
        """What the user says that the table with one of these titles lists, or `IGNORED`."""
        self._titles[titles[0]] = None
        for kind, name in self.tables:
            if folded(name) in map(folded, titles):
                self._met.add((kind, name))
                return kind
        return None

    def check(self) -> None:
        """Raise `InputError` if a choice has fitted no table."""
        problems = []
        for noun, pairs, seen in (("column", self.columns, self._headers), ("table", self.tables, self._titles)):
            for field, name in (pair for pair in pairs if pair not in self._met):
                flag = (f"--ignore-{noun}", name) if field == IGNORED else (f"--{noun}", f"{field}={name}")
                bare = field.rpartition(".")[2]
                if not seen:
                    fault = f"no {noun} is read here", "Leave the flag out"
                elif noun == "column" and field != IGNORED and folded(bare) not in map(folded, self._fields):
                    fault = f"there is no field {field!r}", suggest(bare, self._fields)
                elif any(is_called(header, name) for header in seen):
                    fault = f"the table that has {name!r} takes no {field}", "Leave the flag out"
                else:
                    fault = f"there is no {noun} {name!r}", suggest(name, seen)
                problems.append(Problem(command_line(*flag), *fault))
        for what, meaning in (pair for pair in self.read_as if pair not in self._met):
            cause = f"no column or value {what!r} can be read as {meaning!r}"
            problems.append(Problem(str(read_as(what, meaning)), cause, "Give it as a question proposes it"))
        if problems:
            raise InputError("the flags", problems)


def as_field(field: str, header: str) -> Flag:
    return Flag("--column", f"{field}={header}")


def left_out(header: str) -> Flag:
    return Flag(IGNORE_COLUMN, header)


def read_as(what: str, meaning: str) -> Flag:
    return Flag(READ, f"{what}={meaning}")


def column_flag(field: str, header: str) -> str:
    return str(as_field(field, header))


def ignore_flag(header: str) -> str:
    return str(left_out(header))


def _means(field: str, name: str, kind: str) -> bool:
    table, _, bare = field.rpartition(".")
    return (field == name if IGNORED in (field, name) else folded(bare) == folded(name)) and table in ("", kind)


def _texts(flag: str, given: Any) -> list[str]:
    items = [] if given is None else list(given) if isinstance(given, list | tuple | set) else [given]
    if not all(isinstance(item, str | int) and str(item).strip() for item in items):
        raise InputError.one(flag, f"{given!r:.60} is not a name or a list of names", "Give each as text")
    return [str(item).strip() for item in items]


def _pairs(flag: str, given: Mapping[str, Iterable[str]] | None) -> list[tuple[str, str]]:
    if not isinstance(given, Mapping | None):
        raise InputError.one(flag, f"{given!r:.60} is not a mapping", 'Give one like {"job": "Order"}')
    return [(str(field), name) for field, names in (given or {}).items() for name in _texts(flag, names)]
