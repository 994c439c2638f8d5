"""Numbers as they are written in different countries."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_CURRENCY = r"(?:[$€£¥₹]|EUR|USD|GBP|CHF)"
_DECORATED = re.compile(rf"([+-]?)(?:{_CURRENCY} ?)?([+-]?[\d.,][\d.,' ]*?)([eE][+-]?\d+)? ?(%|{_CURRENCY})?")
# Thousands come in threes, or in India in twos before the last three.
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+"
        rf"|[1-9]\d?(?:,\d\d)+,\d{{3}}(?=\.|$))(?:[{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_LONGEST = 100


class Unreadable(ValueError):
    """A cell that gives no value. Its arguments are the cause and the mend."""


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    plain = unicodedata.normalize("NFKC", text[: _LONGEST + 1]).replace("−", "-").replace("’", "'")
    match = _DECORATED.fullmatch(plain.removeprefix("'")) if len(text) <= _LONGEST else None
    if not match or not any(c.isdigit() for c in match[2]):
        return {}
    digits, exponent, divisor = match[1] + match[2], match[3] or "", 100 if match[4] == "%" else 1
    found = {}
    for mark, form in _FORMS.items():
        grouping = "' " + ".,".replace(mark, "")
        if form.fullmatch(digits) and not (exponent and any(c in grouping for c in digits)):
            bare = "".join(c for c in digits if c not in grouping)
            found[mark] = float(bare.replace(",", ".") + exponent) / divisor
    return found


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that `cells` prove: "2,5" proves the comma, and "1,500" nothing."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {mark for found in map(readings, texts) if len(found) == 1 for mark in found}


def number_of(text: str, marks: set[str], usual: str) -> float:
    """The number in `text`, among cells that prove `marks`, in a kind of file whose mark is `usual`."""
    if text.isascii() and text.isdigit() and len(text) < 16:
        return float(text)
    found = readings(text)
    if not found:
        raise Unreadable(f"{text!r:.60} is not a number", "Give a number alone, with no unit or remark")
    if len(set(found.values())) == 1:
        return finite(next(iter(found.values())))
    if len(marks) == 1:
        return found[next(iter(marks))]
    if not marks and usual and usual in text:
        return found[usual]
    small, large = sorted(found.values(), key=abs)
    mend = f"Write it as {large:.15g}, or with one more decimal as {small:.4f}"
    raise Unreadable(f"{text!r} could be {small:.15g} or {large:.15g}", mend)


def finite(value: Any) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (OverflowError, ValueError):
        pass
    raise Unreadable("it is not a finite number", "Give a finite number")
