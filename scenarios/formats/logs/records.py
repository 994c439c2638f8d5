"""What a log says once it is put in terms of age: when machines could fail, and when they did."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Unit(NamedTuple):
    """What has a history of its own: a machine, or one of its parts."""

    machine: str
    part: str = ""

    @property
    def name(self) -> str:
        return f"{self.machine}: {self.part}" if self.part else self.machine


@dataclass
class Record:
    """One machine's spells, in each of which it was watched under fixed conditions, and its failures.

    Every spell has `0 <= start < stop`, and every failure lies in a spell, after its start. Ages count from
    the last PM.
    """

    unit: Unit
    cut_short: bool  # whether a failure ends its observation
    pms: int = 0
    spells: list[tuple[float, ...]] = field(default_factory=list)  # start, stop and the conditions
    failures: dict[int, tuple[float, ...]] = field(default_factory=dict)  # age and conditions, by row of the log
    lengths: dict[str, list[float]] = field(default_factory=dict)  # of each "repair" and each "pm"
    age: float | None = None  # where its observation ends, if the log shows downtime
