"""Days of the week, as people write them."""

import re

from scenarios.calendars import CalendarError, weekdays
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.vocabulary.shops import DAY_RANGES, WEEKDAYS

_WORD = re.compile(r"[^\W\d_]+")


def day_words(text: str) -> list[str]:
    """The `days` of a shift, in English."""
    text = DAY_RANGES.get(text.casefold(), text)
    words = [word for word in _WORD.findall(text) if word.casefold() != "to"]
    for language in (names.split() for names in WEEKDAYS):
        days = {
            w: [n for n, name in enumerate(language) if len(w) > 1 and name.startswith(w.casefold())] for w in words
        }
        if all(len(found) == 1 for found in days.values()):
            if language != (english := WEEKDAYS[0].split()):
                for word in sorted(days, key=len, reverse=True):
                    text = re.sub(rf"\b{word}\b", english[days[word][0]][:3].title(), text)
            break
    try:
        weekdays([text])
    except CalendarError as error:
        raise Unreadable(*error.args) from None
    return [part.strip() for part in text.split(";") if part.strip()]
