"""Days of the week, as people write them. The language is chosen for a whole column, since "Di" and "Do" have two."""

import re
import unicodedata
from collections.abc import Collection

from scenarios.calendars import DAYS, CalendarError, weekdays
from scenarios.formats.tables import Table
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.tables.reading import read_as
from scenarios.formats.vocabulary.times import AND, DAY_RANGES, UP_TO, WEEKDAYS
from scenarios.questions import answer

_WORD = re.compile(r"[^\W\d_]+\.?")
_UP_TO = re.compile(rf"\s+(?:{'|'.join(UP_TO)})\s+|[至到~]", re.IGNORECASE)
_AND = re.compile(rf"\s+(?:{'|'.join(AND)})\s+|、", re.IGNORECASE)
_USUAL_WEEKS = {f"{first}{n}": f"Mon-{DAYS[n - 1][:3].title()}" for n in range(2, 8) for first in ("", "1-")}


def read_days(table: Table, column: str, required: bool = True) -> list[list[str] | None]:
    """The `days` of each row's shift, in English."""
    texts = {text: table.reading.meaning(text, _is_english) or text for text in table.preview(column)}
    if counted := sorted(text for text in texts.values() if text in _USUAL_WEEKS):
        weeks = answer(
            "if they count the days worked from Monday on", *(read_as(text, _USUAL_WEEKS[text]) for text in counted)
        )
        table.ask(None, column, "it has numbers in place of days", weeks, otherwise="Otherwise write days like Sun-Thu")
        return [None] * len(table)
    languages = _languages(table, column, texts.values())

    def days(cell: object) -> list[str]:
        text = texts.get(as_text(cell), as_text(cell))
        found = {tuple(weekdays([english])): english for each in languages if (english := _in_english(text, each))}
        if len(found) > 1:
            raise Unreadable(f"{text!r:.60} names other days in another language", "Write the column in one language")
        try:
            weekdays([english := next(iter(found.values()), text)])
        except CalendarError as error:
            raise Unreadable(*error.args) from None
        return [part.strip() for part in english.split(";") if part.strip()]

    return table.parsed(column, days, required=required)


def _languages(table: Table, column: str, texts: Collection[str]) -> list[str]:
    """The one language of the column, or all of them if it has several. Asks if two fit and differ."""
    title = table.title(column)
    if chosen := table.reading.meaning(title, lambda word: word.casefold() in WEEKDAYS):
        return [chosen.casefold()]
    meanings: dict[tuple[tuple[int, ...], ...], str] = {}
    for language in WEEKDAYS:
        if all(found := [_in_english(text, language) for text in sorted(texts)]):
            meanings.setdefault(tuple(tuple(weekdays([english])) for english in found), language)
    if len(meanings) > 1:
        # Of two readings of a range, the shorter is the likelier.
        languages = [meanings[days] for days in sorted(meanings, key=lambda days: sum(map(len, days)))]
        text = next(t for t in sorted(texts) if len({_in_english(t, language) for language in languages}) > 1)
        answers = (answer(f"if it is {_in_english(text, each)}", read_as(title, each)) for each in languages)
        table.ask(None, column, f"{text!r} names other days in another language", *answers)
    return list(meanings.values())[:1] or list(WEEKDAYS)


def _is_english(text: str) -> bool:
    return bool(_in_english(text, "english"))


def _in_english(text: str, language: str) -> str:
    """ "" unless `text` is days in that language."""
    if text.casefold() in DAY_RANGES:
        return DAY_RANGES[text.casefold()]
    names = WEEKDAYS[language].split()

    def day(word: re.Match[str]) -> str:
        letters = unicodedata.normalize("NFD", word[0].rstrip(".").casefold().replace("星期", "周"))
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
        fitting = [number for number, name in enumerate(names) if name.startswith(plain)]
        if len(fitting) != 1:
            return "?"
        return word[0] if language == "english" and len(plain) > 1 else DAYS[fitting[0]][:3].title()

    english = text if language == "english" and " to " in text else _UP_TO.sub("-", text)
    english = _WORD.sub(lambda word: word[0] if word[0] == "to" else day(word), _AND.sub(", ", english))
    try:
        return english if weekdays([english]) else ""
    except CalendarError:
        return ""
