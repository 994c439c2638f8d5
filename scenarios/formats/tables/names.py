"""Ids, and what spreadsheets do to them."""

import re
import unicodedata
from collections.abc import Collection, Iterable

_WHOLE = re.compile(r"(\d+)[.,]00?")
_FRACTION = re.compile(r"\d+[.,]\d*[1-9]\d*")


def without_point_zero(texts: Iterable[str]) -> dict[str, str]:
    """Maps "1.0" to "1", unless the ids beside it, such as "1.1", show that the point is part of a name."""
    distinct = {text for text in texts if len(text) < 40}
    if any(map(_FRACTION.fullmatch, distinct)):
        return {}
    return {text: match[1] for text in distinct if (match := _WHOLE.fullmatch(text))}


class Names:
    """Known ids. One is also found in another letter case, or as "7" for "007", if no other fits as well."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = set(known)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            key = _loose(name)
            self._loose[key] = None if key in self._loose else name

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._loose.get(_loose(text))


def by_number(texts: Collection[str], known: Collection[str], first: int | None) -> dict[str, str]:
    """Maps bare numbers to ids such as M1, M2..., which an instance file has only as numbers.

    `first` is the number of the first. If it is None, the numbers must show whether they count from 0 or from 1.
    """
    ids = list(known)
    prefix = ids[0].removesuffix("1") if ids else ""
    if not prefix.isalpha() or not all(text.isdecimal() and len(text) < 9 for text in texts):
        return {}
    numbers = {int(text) for text in texts}
    first = first if first is not None else 0 if 0 in numbers else 1 if len(ids) in numbers else None
    if first is None or ids != [f"{prefix}{n + 1}" for n in range(len(ids))]:
        return {}
    return {text: ids[int(text) - first] for text in texts if 0 <= int(text) - first < len(ids)}


def _loose(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")
    if match := _WHOLE.fullmatch(text):
        text = match[1]
    return text.lstrip("0") or "0" if text.isdigit() else text
