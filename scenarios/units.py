"""Units of time, as people write them."""

_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0, "week": 604800.0}
_SPELLINGS = {
    "s": ("sec", "secs", "second", "seconds", "sek", "sekunden", "secondes", "seg", "segundos", "秒"),
    "min": ("mins", "minute", "minutes", "minuten", "mn", "minuto", "minutos", "分钟", "分鐘", "分"),
    "h": ("hr", "hrs", "hour", "hours", "stunde", "stunden", "heure", "heures", "hora", "horas", "小时", "小時"),
    "d": ("day", "days", "tage", "jour", "jours", "día", "días", "dias", "天"),
    "week": ("wk", "weeks", "wochen", "semaines", "semanas", "周"),
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words)}

KNOWN = ", ".join(_SPELLINGS)


def unit_named(word: str) -> str | None:
    """The short name of a unit of time: "h" for "Hours". None for any other word."""
    return _UNITS.get(word.strip(" .").casefold())


def seconds_in(word: str) -> float | None:
    """The length of a unit of time. None for a unit that no clock measures, such as "shift"."""
    unit = unit_named(word)
    return None if unit is None else _SECONDS[unit]
