"""What the steps of reading a log share: the user's options, the rows, and what must be told to the user."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from scenarios.errors import InputError, suggest
from shopworn.text import listed

Meaning = Literal["failure", "pm", "new", "start", "running", "end", "ignore"]
Moment = float | str | date

CHOICES = {
    "clock": ("total", "since-pm", "between"),
    "gaps": ("ageing", "stopped"),
    "dates": ("day-first", "month-first"),
}


@dataclass(frozen=True)
class Options:
    """How to read a log; `fit` documents each. None leaves it to what the log shows."""

    id: str | None = None
    time: str | None = None
    start: str | None = None
    status: str | None = None
    conditions: tuple[str, ...] = ()
    group: str | None = None
    events: Mapping[str, str] = field(default_factory=dict)
    clock: str | None = None
    gaps: str | None = None
    dates: str | None = None
    unit: str | None = None
    hours_per_day: float | None = None
    installed: Moment | None = None
    since: Moment | None = None
    until: Moment | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError.one(f"--{name}", f"{value!r} is not a choice", suggest(str(value), choices))
        if self.hours_per_day is not None and not 0.01 <= self.hours_per_day <= 24:
            cause = f"{self.hours_per_day} is not a number of hours in a day"
            raise InputError.one("--hours-per-day", cause, "Give a number from 0.01 to 24")


class Row(NamedTuple):
    """A machine was watched from `start` to `stop` under `values`, and then `meaning` happened.

    An event row has `start == stop` until `events` gives it the time before it.
    """

    line: int  # its index in the table
    start: float
    stop: float
    meaning: Meaning
    values: tuple[float, ...] | None = ()


@dataclass
class Remarks:
    """Assumptions say how the log was read. Warnings are those that may well make the numbers wrong."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def some(names: Collection[str], most: int = 5) -> str:
    """The first few of `names`, and how many more there are."""
    shown = [f"{name:.40}" for name in list(names)[: most + 1]]
    return listed(shown if len(names) <= most + 1 else [*shown[:most], f"{len(names) - most:,} more"])
