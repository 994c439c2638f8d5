"""What a policy is given, and what it may answer. docs/policies.md is the guide."""

import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from scenarios.equipment import TASKS
from scenarios.plan import Plan
from scenarios.shop import Scenario

EventKind = Literal["failure", "operation_end", "pm_end", "arrival", "inspection_end"]
EVENT_KINDS: tuple[EventKind, ...] = ("failure", "operation_end", "pm_end", "arrival", "inspection_end")
# A policy that names no `events` is told of these.
DEFAULT_EVENTS = EVENT_KINDS[:3]


@dataclass(frozen=True)
class Context:
    """What `prepare` may use. `seed` is not the seed of the failures, and the result must not depend on
    `workers`. A search should scale its default length by `effort`, or keep to `time_limit` if there is one.

    `until` is None for a batch. With more work to come, it is the time by which the shop will be planned again at the
    latest. Machines stay on, so a PM may follow a machine's last operation.
    """

    seed: int = 0
    workers: int = 1
    effort: float = 1.0
    time_limit: float | None = None
    until: float | None = None


@dataclass(frozen=True, slots=True)
class Event:
    """Something that has just happened. `job` and `operation` name the operation ended or interrupted.

    An arrival has only a `job`, and its `machine` is empty. The failure of a machine that lists components names one.
    """

    kind: EventKind
    time: float
    machine: str
    job: str | None = None
    operation: int | None = None
    component: str | None = None


@dataclass(frozen=True)
class AddPM:
    """Make a PM the machine's next activity, as soon as it is free and not before `start`.

    It covers the `components` named, or else each that can have one.
    """

    machine: str
    start: float = 0.0
    components: Sequence[str] = ()


@dataclass(frozen=True)
class AddInspection:
    """Have the `components` named, or each that shows its wear, inspected in a stop that falls due at `start`.

    A finding, or a reading of `act_at` or more, adds that component's PM to the stop.
    """

    machine: str
    start: float = 0.0
    components: Sequence[str] = ()
    act_at: float | None = None


@dataclass(frozen=True)
class DropPM:
    """Drop the machine's next unstarted PM."""

    machine: str


@dataclass(frozen=True)
class Replan:
    """Replace all unstarted activities. `plan` holds every unstarted operation, and starts nothing in the past."""

    plan: Plan


class Waiting(NamedTuple):
    """An operation that is ready, as it would run on `machine`. All times are nominal."""

    job: str
    operation: int
    machine: str
    product: str  # the scenario's job that `job` is, or is a copy of
    family: str
    time: float
    changeover: float
    changeover_cost: float
    multiplier: float  # of the hazard, by its conditions
    since: float  # when it came to the machine
    end: float  # if it were next; while it is being routed, if it came after all that waits there
    release: float
    due: float  # infinite if there is none. A part that has none has its assembly's, with that one's cost.
    tardiness_cost: float
    work_after: float  # the mean times and the transfers between its end and that of the job that is due
    joins_family: bool = False  # while it is being routed: whether the machine is set up, or has work, for its family


Action = AddPM | AddInspection | DropPM | Replan
Answer = Action | Sequence[Action] | None


class Prepares(Protocol):
    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        """The plan to run, made from the stage-I schedule. Called once, or at each planning if work arrives."""


class PolicyError(RuntimeError):
    """A policy raised an exception or gave an answer that the shop cannot follow."""


def events_of(policy: object) -> frozenset[str]:
    """The kinds of event that `policy` is told of. With none, its sequences are kept."""
    if not hasattr(policy, "on_event"):
        return frozenset()
    events = getattr(policy, "events", DEFAULT_EVENTS)
    return frozenset([events] if isinstance(events, str) else events)


def follows_programme(policy: object) -> bool:
    """Whether the shop does the tasks of the scenario's programme under `policy`."""
    return bool(getattr(policy, "follows_programme", False))


def tasks_followed(policy: object) -> tuple[str, ...]:
    """The kinds of the programme's tasks that the shop does under `policy`."""
    if follows_programme(policy):
        return TASKS
    return ("inspect",) if getattr(policy, "follows_inspections", False) else ()


def dispatches(policy: object) -> bool:
    """Whether `policy` needs no plan."""
    return hasattr(policy, "choose_operation") and not hasattr(policy, "prepare")


def describe(error: BaseException) -> str:
    """An exception from a policy's code, with the line of the user's file that it came through."""
    frames = traceback.extract_tb(error.__traceback__)
    # The first frame is the caller's; the second is in the policy's own file.
    own = [frame for frame in frames[1:] if frame.filename == frames[1].filename]
    where = f" (line {own[-1].lineno}, in {own[-1].name})" if own else ""
    return f"{type(error).__name__}: {error}{where}"
