"""An instance file as lines of numbers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_COMMENT = re.compile(r"#|%|//")
NUMBER = re.compile(r"[+-]?(?:\d{1,20}(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2})?")

# A job's operations, each as its time by the file's number for a machine.
Route = list[dict[int, float]]


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def place(self) -> str:
        return f"line {self.number}"

    @property
    def is_numeric(self) -> bool:
        return all(NUMBER.fullmatch(word.replace(",", ".")) for word in self.words)


class Fault(ValueError):
    """What is wrong with the numbers of one line."""


def lines_of(text: str) -> list[Line]:
    lines = (Line(n, _COMMENT.split(line, 1)[0].split()) for n, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.words]


def options(words: Iterator[str], machines: int, what: str) -> dict[int, float]:
    """A count of eligible machines, then each one's number and time."""
    count = whole(next(words, None), "a number of eligible machines", 1, machines)
    times = dict(pair(next(words, None), words, machines) for _ in range(count))
    if len(times) < count:
        raise Fault(f"{what} lists a machine twice")
    return times


def pair(word: str | None, words: Iterator[str], machines: int) -> tuple[int, float]:
    return whole(word, "a machine", 0, machines), duration(next(words, None))


def duration(word: str | None) -> float:
    if (time := number(word, "a time")) < 0:
        raise Fault(f"the time {time:g} is negative")
    return time


def number(word: str | None, what: str) -> float:
    if word is None:
        raise Fault(f"the line ends where {what} should come")
    if not NUMBER.fullmatch(word):
        raise Fault(f"{word!r:.30} is not {what}")
    return float(word)


def whole(word: str | None, what: str, low: int, high: int) -> int:
    if not ((value := number(word, what)).is_integer() and low <= value <= high):
        raise Fault(f"{word} is not {what} from {low} to {high}")
    return int(value)
