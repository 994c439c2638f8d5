"""The inputs that nobody gave. A scenario's notes are the only record of them, so they go when their note goes."""

import re
from collections.abc import Iterable

from shopworn.text import listed

# How the note of each input that we fill in begins, and what an answer calls that input.
FILLED_IN = {
    "Maintenance data are assumed": "maintenance data",
    "No due dates were given": "due dates",
    "No price of lateness was given": "prices of lateness",
}
_ASSUMES = re.compile(r"\bassum(e|es|ed)\b", re.IGNORECASE)


def assumptions(notes: Iterable[str]) -> list[str]:
    """The notes that say that something is assumed. The terminal and the report show them with the answer."""
    return [note for note in notes if _ASSUMES.search(note)]


def rests_on(notes: Iterable[str]) -> str | None:
    """A sentence for an answer that names the inputs which were filled in. None if there are none."""
    notes = list(notes)
    names = [name for opening, name in FILLED_IN.items() if any(note.startswith(opening) for note in notes)]
    return f"This rests on assumed {listed(names)}." if names else None
