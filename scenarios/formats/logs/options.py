"""The user's choices of how to read a log."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from scenarios.errors import InputError, suggest
from scenarios.questions import Flag
from scenarios.units import KNOWN, unit_named

Moment = float | str | date

CHOICES = {
    "clock": ("total", "since-pm", "between"),
    "gaps": ("ageing", "stopped"),
    "dates": ("day-first", "month-first"),
    "rows": ("events", "running", "stops", "states", "lifetimes"),
    "ageing": ("open", "working"),
}
# What a word of --events can mean that is the state of a work order, and no event.
ORDER_STATES = ("done", "open", "cancelled")
# As `until`: each machine is watched up to its own last row.
LAST = "last"


@dataclass(frozen=True)
class Options:
    """How to read a log; `fit` documents each. None leaves it to what the log shows."""

    columns: Mapping[str, list[str]] = field(default_factory=dict)  # headers by field
    ignore_columns: str | Sequence[str] | None = None
    encoding: str | None = None
    read_as: Mapping[str, str] | None = None
    rows: str | None = None
    components: tuple[str, ...] = ()
    by_component: bool = False
    conditions: tuple[str, ...] = ()
    group: str | None = None
    events: Mapping[str, str] = field(default_factory=dict)
    clock: str | None = None
    gaps: str | None = None
    dates: str | None = None
    unit: str | None = None
    duration_unit: str | None = None
    hours_per_day: float | None = None
    installed: Moment | None = None
    since: Moment | None = None
    until: Moment | None = None
    ageing: str | None = None
    readings: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError.one(f"--{name}", f"{value!r} is not a choice", suggest(str(value), choices))
        if self.duration_unit is not None and not unit_named(self.duration_unit):
            raise InputError.one("--duration-unit", f"{self.duration_unit!r} is no unit of time", f"Use one of {KNOWN}")
        if self.hours_per_day is not None and not 0.01 <= self.hours_per_day <= 24:
            cause = f"{self.hours_per_day} is not a number of hours in a day"
            raise InputError.one("--hours-per-day", cause, "Give a number from 0.01 to 24")

    @property
    def event_words(self) -> dict[str, str]:
        return {word: meaning for word, meaning in self.events.items() if word not in self.state_words}

    @property
    def state_words(self) -> dict[str, str]:
        meanings = {word: str(meaning).strip().casefold() for word, meaning in self.events.items()}
        return {word: meaning for word, meaning in meanings.items() if meaning in ORDER_STATES}

    def answered(self, flags: Sequence[Flag]) -> "Options":
        """These options and `flags`, which are being tried as the answers to questions."""
        options = self
        for flag in flags:
            meanings = dict(entry.rpartition("=")[::2] for entry in event_entries([flag.value]))
            changes: dict[str, Any] = {
                "--events": {"events": {**options.events, **meanings}},
                "--component": {"components": (*options.components, flag.value)},
            }
            options = replace(options, **changes.get(flag.name, {flag.name[2:].replace("-", "_"): flag.value}))
        return options


def event_entries(texts: Iterable[str]) -> list[str]:
    """Each WORD=MEANING of the values of --events. A word may hold a comma, so only one after a meaning parts two."""
    return [entry for text in texts for entry in re.findall(r"([^=]*=[^,]*|.+),?", text)]
