"""What a log says in terms of age: when machines could fail, when they did, and what was done to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from scenarios.formats.logs.status import RENEWALS, Meaning

WorkKind = Literal["repair", "pm", "inspection"]


class Unit(NamedTuple):
    """What has a history of its own: a machine, or one of its parts."""

    machine: str
    part: str = ""

    @property
    def name(self) -> str:
        return f"{self.machine}: {self.part}" if self.part else self.machine


class Step(NamedTuple):
    """A unit was watched from the age `start` to `stop` under the conditions `values`, and then `meaning` happened.

    Ages count from the last PM, whatever a repair does. Before a unit's age is known, a step is not `aged`, and its
    ages count from where watching began.
    """

    start: float
    stop: float
    meaning: Meaning
    values: tuple[float, ...] = ()
    aged: bool = True
    window: float = 0.0  # If above 0, the failure came at some age within this much after `stop`.
    reading: float | None = None
    time: float = 0.0  # of its end, on the log's own clock
    of_machine: bool = False  # A part has it from a row that names no part.

    @property
    def failed(self) -> bool:
        return self.meaning == "failure"

    @property
    def renews(self) -> bool:
        return self.meaning in RENEWALS


class Work(NamedTuple):
    """One repair, PM or inspection, from `start` to `stop` on the log's clock. `line` is its first row."""

    kind: WorkKind
    line: int
    start: float
    stop: float
    length: float | None
    cost: float | None
    of_machine: bool = False
    spanned: bool = False  # Its length is the time from start to stop, and was not stated.
    share_of_stop: float = 0.0  # It is one of so many tasks for which its machine was stopped.


@dataclass
class Record:
    """One unit's steps. Each failure lies in a step that has a length, or at the end of one."""

    unit: Unit
    cut_short: bool  # whether a failure ends its observation
    steps: list[Step] = field(default_factory=list)
    work: list[Work] = field(default_factory=list)
    machine: str = ""  # that it is on. In life data this is not in the unit's name.
    group: str = ""  # its entry in the column of --by
    in_order: bool = True  # whether the steps are in the order in which they happened
    of_lives: bool = False  # whether it is one life, from life data
    ends_now: bool = False  # whether its last age is its present one

    def __post_init__(self) -> None:
        self.machine = self.machine or self.unit.machine

    @property
    def has_readings(self) -> bool:
        return any(step.reading is not None for step in self.steps)


class LogClock(NamedTuple):
    """What the ages of a log count: all the time for which a machine is `open`, or only its `working` time."""

    counts: Literal["open", "working"] | None = None  # None if the log does not show it
    hours_per_day: float | None = None
    on_shares: Mapping[str, float] = {}  # by machine, the share of its open time in which it was not switched off
    date_of: Callable[[float], datetime] | None = None  # a time on the log's own clock
    end: float = 0.0
