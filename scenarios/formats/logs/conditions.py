"""A log's condition columns as numbers. A column of words becomes one 0-or-1 column for each word but one."""

from collections import Counter
from collections.abc import Mapping

from scenarios.formats.logs.remarks import Remarks
from scenarios.formats.logs.status import key
from scenarios.formats.tables import Table
from scenarios.formats.vocabulary.logs import NO, YES
from scenarios.values import LARGEST

MOST_CONDITIONS = 50
_NO_VALUE = {"", "-", "–", "—", "na", "nan", "null"}

Values = list[float | None]


def read_conditions(table: Table, columns: Mapping[str, str], remarks: Remarks) -> dict[str, Values]:
    """By the name that each coefficient gets. `columns` are by the user's name for each. A blank is None."""
    found: dict[str, Values] = {}
    for name, column in columns.items():
        if _holds_words(table, column):
            found |= _indicators(table, column, name, remarks)
            continue
        found[name] = table.numbers(column, required=False)
        for index, value in enumerate(found[name]):
            if value is not None and abs(value) > LARGEST:
                table.complain(index, column, f"{value:g} is too large", f"Keep it within {LARGEST:g} of 0")
    if len(found) > MOST_CONDITIONS:
        cause = f"the conditions need {len(found):,} coefficients, and the limit is {MOST_CONDITIONS}"
        table.complain(None, "", cause, "Name fewer in --conditions, or merge rare words")
    return found


def _holds_words(table: Table, name: str) -> bool:
    """Whether every value starts with a letter. One stray word among numbers is an error, not a category."""
    texts = [text for text in set(map(str, table.cells(name))) if key(text) not in _NO_VALUE]
    return bool(texts) and all(text[0].isalpha() for text in texts)


def _indicators(table: Table, column: str, name: str, remarks: Remarks) -> dict[str, Values]:
    texts = [text or "" for text in table.texts(column, required=False)]
    words = [None if key(text) in _NO_VALUE else text.casefold() for text in texts]
    spelling = dict(zip(reversed(words), reversed(texts), strict=True))
    counts = Counter(word for word in words if word)
    if counts.keys() <= {*YES, *NO}:
        return {name: [None if word is None else float(word in YES) for word in words]}
    if len(counts) > MOST_CONDITIONS:
        cause = f"it has {len(counts):,} different words, and the limit is {MOST_CONDITIONS}"
        table.complain(None, column, cause, "Merge rare words, or give numbers")
        return {}
    base, *others = sorted(counts, key=lambda word: (-counts[word], word))
    if not others:
        return {name: [None if word is None else 0.0 for word in words]}
    remarks.assumptions.append(
        f"Column {name!r} holds words. The scale is for {spelling[base]!r}, the commonest, and each "
        "other word has a beta."
    )
    return {
        f"{name}={spelling[other]}": [None if word is None else float(word == other) for word in words]
        for other in sorted(others)
    }
