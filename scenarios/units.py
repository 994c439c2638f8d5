"""Units of time, as people write them."""

_SPELLINGS = {
    "s": (1.0, "sec", "secs", "second", "seconds"),
    "min": (60.0, "mins", "minute", "minutes"),
    "h": (3600.0, "hr", "hrs", "hour", "hours"),
    "d": (86400.0, "day", "days"),
    "week": (604800.0, "wk", "weeks"),
}
_UNITS = {word: unit for unit, (_, *words) in _SPELLINGS.items() for word in (unit, *words)}

KNOWN = ", ".join(_SPELLINGS)


def unit_named(word: str) -> str | None:
    """The short name of a unit of time: "h" for "Hours". None for any other word."""
    return _UNITS.get(word.strip(" .").casefold())


def seconds_in(word: str) -> float | None:
    """The length of a unit of time. None for a unit that no clock measures, such as "shift"."""
    unit = unit_named(word)
    return None if unit is None else _SPELLINGS[unit][0]
