"""What a page needs beside a figure's text."""

from typing import NamedTuple, Self


class Keyed(str):
    """A table's cell that sorts by `key`, such as a date by its time."""

    key: float | None

    def __new__(cls, text: str, key: float | None) -> Self:
        cell = super().__new__(cls, text)
        cell.key = key
        return cell


class JobRisk(NamedTuple):
    status: str
    figures: dict[str, str]  # by title
