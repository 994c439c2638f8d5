"""From what a user calls a policy to the policy."""

import contextlib
import hashlib
import inspect
import json
import math
import re
from collections.abc import Iterable, Mapping
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, NamedTuple

from policies.as_given import AsGiven
from policies.condition_based import ConditionBased
from policies.dispatch import Dispatch
from policies.feedback import Feedback
from policies.files import load_class
from policies.left_shift import LeftShift
from policies.partial_reschedule import PartialReschedule
from policies.periodic import Periodic
from policies.right_shift import RightShift
from policies.robust import Robust
from policies.run_to_failure import RunToFailure
from scenarios.errors import InputError, suggest
from scenarios.formats.specs import configured, parse_spec
from sim.protocol.policy import EVENT_KINDS, describe, dispatches, events_of

ENTRY_POINT = "shopworn.policies"
AS_GIVEN, DISPATCH = "plan", "dispatch"
# An option of every policy that runs on a rolling horizon.
REPLAN_EVERY = "replan_every"
BUNDLED: dict[str, type] = {
    "run-to-failure": RunToFailure,
    "periodic": Periodic,
    "right-shift": RightShift,
    "left-shift": LeftShift,
    "partial-reschedule": PartialReschedule,
    "feedback": Feedback,
    "condition-based": ConditionBased,
    "robust": Robust,
    DISPATCH: Dispatch,
    AS_GIVEN: AsGiven,
}
DEFAULT = tuple(name for name in BUNDLED if name not in (AS_GIVEN, DISPATCH))
SLIPPING = "periodic:slip=true"
# What `compare` runs unless policies are named.
COMPARED = (*DEFAULT[:2], SLIPPING, *DEFAULT[2:], "robust:react=true")
# Those that do not react, and so run on the compiled engine.
FIXED = (*DEFAULT[:2], SLIPPING, *DEFAULT[2:4], "partial-reschedule:react=false", "feedback:react=false", "robust")

# Specs apart by commas; or specs, classes and instances in a list; or those by the names to show.
Policies = str | Iterable[Any] | Mapping[str, Any]


class Named(NamedTuple):
    name: str
    policy: Any  # not yet prepared, and never mutated
    digest: str  # of its code and options, to tell whether a run can be resumed
    replan_every: float | None = None  # on a rolling horizon; None for the scenario's own


def resolve_all(policies: Policies) -> list[Named]:
    if isinstance(policies, Mapping):
        found = [resolve(policy)._replace(name=str(name)) for name, policy in policies.items()]
    elif isinstance(policies, str):
        found = [resolve(spec) for spec in policies.split(",") if spec.strip()]
    else:
        found = [resolve(policy) for policy in (policies if isinstance(policies, Iterable) else [policies])]
    names = [entry.name for entry in found]
    if not names:
        raise InputError.one("--policies", "no policy is named", suggest("", BUNDLED))
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError.one("--policies", f"{twice[0]} is named twice", "Name each once, or give a dict by name")
    return found


def resolve(policy: Any, more: Mapping[str, str] | None = None) -> Named:
    """`policy` is a spec, a class or an instance. `more` are further options for a spec or a class."""
    more = more or {}
    suffix = "".join(f":{key}={value}" for key, value in more.items())
    if isinstance(policy, str):
        spec = policy.strip() + suffix
        name, options = parse_spec(spec)
        kind, digest = _class_named(name)
        return _checked(Named(spec, _made(kind, options, spec), f"{spec} {digest}"), options)
    if not isinstance(policy, type) and _without_rhythm(more):
        raise InputError.one(type(policy).__name__, "an instance takes no options", "Give its class")
    instance = _made(policy, more, policy.__name__ + suffix) if isinstance(policy, type) else policy
    name = given if isinstance(given := getattr(instance, "name", None), str) else type(instance).__name__
    return _checked(Named(name + suffix, instance, _digest(instance)), more)


def _class_named(name: str) -> tuple[Any, str]:
    if name in BUNDLED:
        return BUNDLED[name], ""
    if match := re.fullmatch(r"(.*\.py)(?::(\w*))?", name, re.IGNORECASE):
        return load_class(Path(match[1]), match[2] or "")
    installed = entry_points(group=ENTRY_POINT)
    if name not in installed.names:
        raise InputError.one(name, "there is no such policy", suggest(name, [*BUNDLED, *sorted(installed.names)]))
    try:
        kind = installed[name].load()
    except Exception as error:
        raise InputError.one(name, f"its package raised {describe(error)}", "Mend or reinstall it") from error
    return kind, _digest(kind)


def _made(kind: Any, options: Mapping[str, str], source: str) -> Any:
    try:
        takes_rhythm = REPLAN_EVERY in inspect.signature(kind).parameters
        return configured(kind, options if takes_rhythm else _without_rhythm(options), source)
    except InputError:
        raise
    except Exception as error:
        raise InputError.one(source, f"making it raised {type(error).__name__}: {error}", "Mend the class") from error


def _without_rhythm(options: Mapping[str, str]) -> dict[str, str]:
    return {key: value for key, value in options.items() if key.replace("-", "_") != REPLAN_EVERY}


def _checked(entry: Named, options: Mapping[str, str]) -> Named:
    """`entry`, with the `replan_every` of `options` or else of the policy itself."""
    if not any(callable(getattr(entry.policy, half, None)) for half in ("prepare", "on_event", "choose_operation")):
        raise InputError.one(entry.name, "it is not a policy", "Give it a method prepare, on_event or choose_operation")
    for kind in events_of(entry.policy) - set(EVENT_KINDS):
        raise InputError.one(entry.name, f"there is no event {kind!r}", suggest(str(kind), EVENT_KINDS))
    given = [value for key, value in options.items() if key not in _without_rhythm(options)]
    if not given and getattr(entry.policy, REPLAN_EVERY, None) is None:
        return entry
    if dispatches(entry.policy):
        raise InputError.one(entry.name, "it dispatches, and so never plans", "Leave out replan_every")
    text = given[0] if given else entry.policy.replan_every
    try:
        every = float(text)
    except (TypeError, ValueError):
        every = math.nan
    if not 0 < every < math.inf:
        raise InputError.one(entry.name, f"replan_every is {text!r:.60}", "Give a time above 0")
    return entry._replace(digest=f"{entry.digest} {every}", replan_every=every)


def _digest(policy: Any) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        return value.tolist() if hasattr(value, "tolist") else re.sub(r" at 0x\w+", "", repr(value))

    kind = policy if isinstance(policy, type) else type(policy)
    parts = [kind.__qualname__]
    with contextlib.suppress(OSError, TypeError):
        parts.append(inspect.getsource(kind))
    with contextlib.suppress(TypeError, ValueError):
        parts.append("" if policy is kind else json.dumps(vars(policy), default=plain, skipkeys=True))
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()
