"""What each policy does, in plain words.

A user's policy may have a `title` and a `description`. Without them, its name and its docstring stand in.
"""

import contextlib
import inspect
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from policies.as_given import AsGiven
from policies.condition_based import ConditionBased
from policies.dispatch import Dispatch
from policies.feedback import Feedback
from policies.left_shift import LeftShift
from policies.lookup import BUNDLED, resolve
from policies.partial_reschedule import PartialReschedule
from policies.periodic import Periodic
from policies.programme import FollowProgramme
from policies.right_shift import RightShift
from policies.robust import Robust
from policies.run_to_failure import RunToFailure
from scenarios.errors import InputError


class Description(NamedTuple):
    """`title` can follow "with". `sentence` is empty if nothing is known; that of a bundled policy is an order."""

    title: str
    sentence: str = ""


def describe(policy: Any) -> Description:
    """Of an instance."""
    if type(policy) in _BUNDLED:
        return _BUNDLED[type(policy)](policy)
    title = _text(policy, "title") or _text(policy, "name") or _spaced(type(policy).__name__)
    return Description(title, _first_sentence(_text(policy, "description") or _docstring(type(policy))))


def describe_spec(spec: str) -> Description:
    """Of a bundled policy as a user writes it. Any other name is its own title, and no file or package is loaded."""
    if spec.partition(":")[0] in BUNDLED:
        with contextlib.suppress(InputError):
            return describe(resolve(spec).policy)
    return Description(spec)


def _text(policy: Any, attribute: str) -> str:
    return " ".join(value.split()) if isinstance(value := getattr(policy, attribute, None), str) else ""


def _spaced(class_name: str) -> str:
    """`hazard limit` for HazardLimit, and `early PM` for EarlyPM."""
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_", " ", class_name).split()
    return " ".join(word.lower() if word.istitle() else word for word in words)


def _docstring(kind: type) -> str:
    """A dataclass with none is given its signature for one."""
    written = inspect.cleandoc(kind.__doc__ or "")
    return "" if written.startswith(f"{kind.__name__}(") else written


def _first_sentence(words: str) -> str:
    paragraph = " ".join(words.split("\n\n")[0].split())
    sentence = re.split(r"(?<=[.!?]) (?=[A-Z])", paragraph)[0]
    return sentence + "." * (sentence != "" and sentence[-1] not in ".!?")


def _replanning(title: str, order: str) -> Callable[[Any], Description]:
    def described(policy: Any) -> Description:
        if policy.react:
            return Description(f"{title}, re-planned", f"{order}, and re-plan after each breakdown.")
        return Description(title, f"{order}.")

    return described


def _robust(policy: Robust) -> Description:
    title, order = "room for breakdowns", "Schedule with room for breakdowns"
    if policy.react:
        return Description(f"{title}, re-planned", f"{order}, and re-plan after each one.")
    return Description(title, f"{order}, and plan only the PMs that pay.")


def _periodic(policy: Periodic) -> Description:
    if policy.slip:
        return Description("fixed PMs between jobs", "Do PMs at one fixed interval, in the nearest break between jobs.")
    return Description("fixed PMs on the dot", "Do PMs at one fixed interval, even if work must wait for them.")


# Each option of `dispatch`, in a title and in a sentence.
_RULES = {
    "fifo": ("first in, first out", "Run jobs as they come"),
    "spt": ("shortest job first", "Run the shortest job first"),
    "edd": ("earliest due first", "Run the job that is due first"),
    "atc": ("most urgent first", "Run the most urgent job first"),
}
_ROUTES = {
    "earliest-end": ("", ""),
    "least-work": ("by workload", " on the least busy machine"),
    "least-hazard": ("by risk", " on the machine least likely to fail"),
    "family": ("by family", ", keep families on one machine"),
}
_PM_RULES = {
    "none": ("no PMs", "do no PMs"),
    "age": ("PMs by running time", "do PMs by running time"),
    "calendar": ("PMs by the calendar", "do PMs by the calendar"),
    "optimal": ("PMs by wear", "do PMs sooner after hard work"),
    "hazard": ("PMs by risk", "do a PM when a machine's risk of failure has built up"),
    "opportunistic": ("PMs in idle time", "do PMs early when a machine stands idle"),
    "programme": ("PMs by the programme", "follow the maintenance programme"),
}


def _dispatch(policy: Dispatch) -> Description:
    rule, route, pms = _RULES[policy.rule], _ROUTES[policy.route], _PM_RULES[policy.pm]
    return Description(", ".join(filter(None, (rule[0], route[0], pms[0]))), f"{rule[1]}{route[1]}, and {pms[1]}.")


_BUNDLED: dict[type, Callable[[Any], Description]] = {
    AsGiven: lambda _: Description("your plan", "Keep your plan as it is."),
    RunToFailure: lambda _: Description("no PMs", "Do no PMs, and repair machines when they fail."),
    FollowProgramme: lambda _: Description("PMs by the programme", "Follow the maintenance programme."),
    Periodic: _periodic,
    RightShift: lambda _: Description(
        "PMs after the job", "Do PMs at each machine's best interval, after any job that is in the way."
    ),
    LeftShift: lambda _: Description(
        "PMs before the job", "Do PMs at each machine's best interval, before any job that is in the way."
    ),
    PartialReschedule: _replanning("work moved for PMs", "Move the work that PMs would delay"),
    Feedback: _replanning("PMs fitted to jobs", "Fit PMs and jobs around each other"),
    ConditionBased: lambda _: Description(
        "PMs by actual wear", "After each operation, decide on a PM by the machine's actual wear."
    ),
    Robust: _robust,
    Dispatch: _dispatch,
}
