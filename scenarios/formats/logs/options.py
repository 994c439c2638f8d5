"""The user's choices of how to read a log."""

from collections.abc import Mapping, Sequence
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
}
# As `until`: each machine is watched up to its own last row.
LAST = "last"


@dataclass(frozen=True)
class Options:
    """How to read a log; `fit` documents each. None leaves it to what the log shows."""

    columns: Mapping[str, list[str]] = field(default_factory=dict)  # headers by field
    ignore_columns: str | Sequence[str] | None = None
    encoding: str | None = None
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

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError.one(f"--{name}", f"{value!r} is not a choice", suggest(str(value), choices))
        if self.duration_unit is not None and not unit_named(self.duration_unit):
            raise InputError.one("--duration-unit", f"{self.duration_unit!r} is no unit of time", f"Use one of {KNOWN}")
        if self.hours_per_day is not None and not 0.01 <= self.hours_per_day <= 24:
            cause = f"{self.hours_per_day} is not a number of hours in a day"
            raise InputError.one("--hours-per-day", cause, "Give a number from 0.01 to 24")

    def answered(self, flags: Sequence[Flag]) -> "Options":
        """These options and `flags`, which are being tried as the answers to questions."""
        options = self
        for flag in flags:
            word, _, meaning = flag.value.rpartition("=")
            changes: dict[str, Any] = {
                "--events": {"events": {**options.events, word: meaning}},
                "--component": {"components": (*options.components, flag.value)},
            }
            options = replace(options, **changes.get(flag.name, {flag.name[2:].replace("-", "_"): flag.value}))
        return options
