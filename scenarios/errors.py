"""The one error that bad input raises."""

import difflib
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

SHOWN_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: where it is, why it is wrong and how to mend it."""

    place: str
    cause: str
    mend: str = ""

    def __str__(self) -> str:
        text = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{text}. {self.mend}." if self.mend else f"{text}."


class InputError(ValueError):
    """Bad input. `source` names the file or argument; `problems` holds all that is wrong with it."""

    def __init__(self, source: str, problems: Iterable[Problem]) -> None:
        self.source = source
        self.problems = tuple(problems)
        super().__init__(source, self.problems)

    @classmethod
    def one(cls, source: str, cause: str, mend: str = "", place: str = "") -> "InputError":
        return cls(source, [Problem(place, cause, mend)])

    def __str__(self) -> str:
        source = printable(self.source)
        lines = [printable(str(problem)) for problem in self.problems[:SHOWN_PROBLEMS]]
        if len(self.problems) == 1:
            return f"{source}: {lines[0]}"
        if len(self.problems) > SHOWN_PROBLEMS:
            lines.append(f"and {len(self.problems) - SHOWN_PROBLEMS} more.")
        return f"{source}: {len(self.problems)} problems" + "".join(f"\n  - {line}" for line in lines)


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def suggest(word: str, known: Iterable[str]) -> str:
    """A mend for an unknown name: the nearest known one, else the choices."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    if nearest:
        return f"The nearest known one is {folded[nearest[0]]!r}"
    if not names:
        return "None is known"
    return "Use one of " + ", ".join(names[:20]) + (" and so on" if len(names) > 20 else "")


def suggester(known: Iterable[str]) -> Callable[[str], str]:
    """`suggest` for any number of unknown names. It searches for no more of them than a message shows."""
    mends: dict[str, str] = {}

    def nearest(word: str) -> str:
        if word not in mends and len(mends) < SHOWN_PROBLEMS:
            mends[word] = suggest(word, known)
        return mends.get(word, "")

    return nearest
