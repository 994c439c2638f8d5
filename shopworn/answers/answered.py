"""What every command's result has: an answer, a short form for the terminal, and the details."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.errors import printable
from shopworn import text
from shopworn.answers.assumed import assumptions
from shopworn.answers.composing import Said, compose

MOST_LINES = 30
# The command line ends with a blank line and up to this many more, which say where the files are.
CLOSING_LINES = 2
# A table keeps these, for its head and first rows, however much else there is to say.
FEWEST_TABLE_LINES = 6
MOST_ASSUMED_LINES = 6


class Table(NamedTuple):
    """The first `left` columns are aligned to the left. Put the rows that matter most first: the last may be cut."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1
    note: str = ""
    left_out: int = 0  # rows that only the details have

    def __str__(self) -> str:
        """Nothing if it has no rows."""
        lines = [text.table(self.header, self.rows, self.left), text.paragraph(self.note)]
        return "\n".join(filter(None, lines)) if self.rows else ""


class Answered(ABC):
    """A subclass that is a dataclass needs `repr=False`. Its `summary()` holds `answer`."""

    @property
    def answer(self) -> list[str]:
        """What to do, what that saves against what, and how sure it is, in at most four sentences and 80 words."""
        return compose(*self._answer())

    def details(self) -> str:
        """All that `--details` prints."""
        return text.blocks(
            text.paragraph(*self.answer),
            text.paragraph(*self._findings()),
            *self._blocks(),
            text.section("Warnings", self._warnings()),
            text.section("Assumptions", self._notes()),
        )

    def __repr__(self) -> str:
        """The answer, warnings, what is assumed and one table, which leave room for the closing lines."""
        answer, next_step = text.paragraph(*self.answer), printable(self._next_step())
        table, notes = self._table(), assumptions(self._notes())
        # Each block takes its lines and the blank one after it.
        room = MOST_LINES - CLOSING_LINES - _height(answer) - _height(next_step)
        for_table, for_notes = FEWEST_TABLE_LINES + 1 if table and table.rows else 0, 2 if notes else 0
        warnings = _list_within("Warnings", self._warnings(), room - for_table - for_notes - 1)
        room -= _height(warnings)
        assumed = _list_within("Assumed", notes, min(MOST_ASSUMED_LINES, room - for_table - 1))
        room -= _height(assumed)
        return text.blocks(answer, warnings, assumed, _table_within(table, room - 1), next_step)

    @abstractmethod
    def _answer(self) -> Sequence[Said]:
        """The candidates for `compose`, the most important first."""

    @abstractmethod
    def _table(self) -> Table | None:
        """The one table that the terminal shows."""

    @abstractmethod
    def _blocks(self) -> list[str]:
        """The paragraphs and tables of `details`."""

    def _findings(self) -> Sequence[str]:
        """Sentences for `details` that say what the answer leaves out."""
        return ()

    def _warnings(self) -> Sequence[str]:
        """What could change the decision. Each says what to do."""
        return ()

    def _notes(self) -> Sequence[str]:
        """Those of the scenario and the other inputs."""
        return ()

    def _next_step(self) -> str:
        """One line, such as a command to run."""
        return ""


def _height(block: str) -> int:
    """With the blank line that parts it from the next."""
    return len(block.splitlines()) + 1 if block else 0


def _list_within(title: str, items: Sequence[str], lines: int) -> str:
    for shown in range(min(len(items), lines), 0, -1):
        more = [f"{len(items) - shown} more: see --details."] * (shown < len(items))
        if len((block := text.section(title, [*items[:shown], *more])).splitlines()) <= lines:
            return block
    return f"{title} ({len(items)}): see --details." if items else ""


def _table_within(table: Table | None, lines: int) -> str:
    if table is None or not table.rows:
        return ""
    note = text.paragraph(table.note).splitlines()
    rows, room = table.rows, lines - len(note) - len(text.table(table.header, []).splitlines())
    if len(rows) > room or table.left_out:
        rows = rows[: max(1, room - 1)]
        note.insert(0, f"{text.counted(len(table.rows) + table.left_out - len(rows), 'more row')}: see --details.")
    return "\n".join([text.table(table.header, rows, table.left), *note])
