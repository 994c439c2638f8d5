"""The rows under a header, with the columns that were found in it and the problems that were found in them."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from scenarios.errors import InputError, Problem
from scenarios.formats.tables.cells import Evidence, is_blank
from scenarios.formats.tables.grid import Grid, as_text, is_filled
from scenarios.formats.tables.header import IGNORED, Column, find_header, folded, is_called, split_remark
from scenarios.formats.tables.messages import condensed, missing_column
from scenarios.formats.tables.names import without_point_zero
from scenarios.formats.tables.reading import Reading, as_field, left_out
from scenarios.formats.tables.safe import plain_cell
from scenarios.formats.tables.titles import with_titles, with_units
from scenarios.formats.tables.totals import ends_in_totals
from scenarios.questions import Answer, answer, question
from scenarios.quoting import command_line

LEFT_OUT = "left out, as asked"


class HeadedRows:
    """An `index` counts those rows from 0.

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
        self._wanted: dict[str, int] = {}
        columns = self.reading.applied(columns, kind)
        if not grid.rows:
            raise InputError.one(source, "it is empty", "Give a header row and data", grid.place())
        header = find_header(grid, columns)
        self._header_row, titles = grid.rows[header.index]
        body = [row for row in grid.rows[header.index + 1 :] if row[1] != titles]
        if len(body) > 1 and (stated := with_units(titles, [cells for _, cells in body])):
            self._notes.append(f"A row of units is read as a part of the header: {grid.place(body.pop(0)[0])}.")
            titles = stated
        if ends_in_totals([cells for _, cells in body]):
            self._notes.append(f"A row of totals is left out: {grid.place(body.pop()[0])}.")
        self._numbers, self._rows = [number for number, _ in body], [cells for _, cells in body]
        titled = with_titles(titles, self._rows)
        if titled.titles != titles:
            header = find_header(replace(grid, rows=[(self._header_row, titled.titles)]), columns)
        if titled.realigned:
            self.note(f"The header has a delimiter too many, so its names are taken in order: {self.place(None)}.")
        self._titles = [plain_cell(as_text(title)) for title in titled.titles]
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
        for title in (self._titles[position] for position in titled.figures):
            if title in self._others:
                self._ask_what_it_holds(title, columns)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading it, so far."""
        return tuple(dict.fromkeys(self._notes))

    def note(self, sentence: str) -> None:
        self._notes.append(sentence)

    def share_remarks(self, other: "HeadedRows") -> None:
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

    def only(self, indices: Sequence[int], given: Mapping[str, list[Any]] | None = None) -> Self:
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

    def renamed(self, names: Mapping[str, str]) -> Self:
        """The same rows, in which each key of `names` also stands for the wanted column that is its value."""
        part = copy.copy(self)
        part._wanted = self._wanted | {new: self._wanted[old] for new, old in names.items() if old in self._wanted}
        return part

    def with_cells(self, given: Mapping[str, list[Any]]) -> Self:
        """The same rows, with columns added or replaced."""
        return self.only(range(len(self)), given)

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

    def _ask_what_it_holds(self, title: str, columns: Sequence[Column]) -> None:
        """Its header may have slipped to a column beside it, which is then empty."""
        position, names = self._titles.index(title), {column.name for column in columns}
        beside = [n for n, p in self._wanted.items() if abs(p - position) == 1 and n in names and self.is_blank(n)]
        slipped = [answer(f"if it is {self.title(name)}", as_field(name.strip("[]"), title)) for name in beside]
        without = answer("if the result means something without it", left_out(title))
        otherwise = f"To read it, give it a header, or name it with --column FIELD={command_line(title)}"
        self.ask(None, title, "it holds figures, but has no header", *(slipped or [without]), otherwise=otherwise)

    def _check_widths(self) -> None:
        width = len(self._titles)
        for index, cells in enumerate(self._rows):
            if len(cells) > width and is_filled(cells[width:]):
                cause = f"it has {len(cells)} cells, but the header has {width}"
                self.complain(index, "", cause, f"Put quotes around a cell that holds {self._grid.kind!r}")
