"""What has happened in a shop up to now."""

from typing import Literal, NamedTuple

Kind = Literal["work", "pm", "repair", "changeover", "inspection", "order"]
# The kinds for which a machine makes a stop. Only a trace has an `order`, which is of a spare.
STOPS = ("pm", "inspection")

# Times that differ by less are one time, which was rounded when it was saved.
ROUNDING = 2e-6


class Done(NamedTuple):
    """The PM or the inspection of one component. `name` is that of its row in the programme."""

    is_pm: bool
    component: str
    start: float
    name: str | None = None
    reading: float | None = None
    found: bool | None = None  # whether an inspection called for a PM, if the table says


class Actual(NamedTuple):
    """A stretch of work, a stop, a changeover, or the time from a failure to the end of its repair."""

    kind: Kind
    machine: str
    start: float
    end: float | None  # None while it goes on
    job: str | None = None
    operation: int | None = None  # counted in the scenario; None for work that the scenario no longer holds
    left: float | None = None  # as the table states it
    family: str | None = None  # to which a changeover sets its machine up, if the table says
    expected_end: float | None = None  # an end that the table puts after now
    place: str = ""  # in the table
    component: str | None = None  # of a repair or an order, if it is known
    tasks: tuple[Done, ...] = ()  # of a stop


class Actuals(NamedTuple):
    """`rows` have begun by `now`, and are in the order of time. `labels` are the table's own for jobs' operations."""

    source: str
    now: float
    rows: list[Actual]
    labels: dict[str, list[str]]
    notes: list[str]
    warnings: list[str]

    def until(self, row: Actual) -> float:
        return self.now if row.end is None else row.end
