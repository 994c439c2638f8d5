"""From what a user calls a policy to the policy."""

import inspect
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from optimizer.plugins.catalogue import Catalogue, digest_of, made, name_of
from policies.as_given import AsGiven
from policies.condition_based import ConditionBased
from policies.dispatch import Dispatch
from policies.feedback import Feedback
from policies.left_shift import LeftShift
from policies.options import read_options
from policies.partial_reschedule import PartialReschedule
from policies.periodic import Periodic
from policies.programme import FollowProgramme
from policies.right_shift import RightShift
from policies.robust import Robust
from policies.run_to_failure import RunToFailure
from scenarios.errors import InputError, suggest
from scenarios.formats.specs import parse_spec
from scenarios.shop import Scenario
from sim.protocol.policy import EVENT_KINDS, dispatches, events_of

AS_GIVEN, DISPATCH = "plan", "dispatch"
# An option of every policy that runs on a rolling horizon.
REPLAN_EVERY = "replan_every"
# The options of the bundled policies that are times.
TIMES = ("interval", REPLAN_EVERY)
PROGRAMME = "programme"
BUNDLED: dict[str, type] = {
    "run-to-failure": RunToFailure,
    "periodic": Periodic,
    "right-shift": RightShift,
    "left-shift": LeftShift,
    "partial-reschedule": PartialReschedule,
    "feedback": Feedback,
    "condition-based": ConditionBased,
    "robust": Robust,
    PROGRAMME: FollowProgramme,
    DISPATCH: Dispatch,
    AS_GIVEN: AsGiven,
}
CATALOGUE = Catalogue("policy", "shopworn.policies", BUNDLED)
DEFAULT = tuple(name for name in BUNDLED if name not in (AS_GIVEN, DISPATCH, PROGRAMME))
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
    written: "_Written | None" = None  # if its options name units or machines, until it is `fitted_to` a shop

    def fitted_to(self, scenario: Scenario) -> "Named":
        """With its times in the shop's unit, and a value for each of its machines. Whatever runs a policy asks this."""
        if self.written is None:
            return self
        fitted = _from_options(self.written, scenario)
        return self._replace(policy=fitted.policy, replan_every=fitted.replan_every, written=None)


class _Written(NamedTuple):
    kind: Any
    options: Mapping[str, str]
    source: str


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
        kind, digest = (BUNDLED[name], "") if name in BUNDLED else CATALOGUE.class_named(name)
        entry = _from_options(_Written(kind, options, spec), None)
        return entry._replace(digest=f"{spec} {digest}{entry.digest}")
    if isinstance(policy, type):
        entry = _from_options(_Written(policy, more, policy.__name__ + suffix), None)
    elif _without_rhythm(more):
        raise InputError.one(type(policy).__name__, "an instance takes no options", "Give its class")
    else:
        entry = _from_options(_Written(_Existing(policy), more, name_of(policy) + suffix), None)
    return entry._replace(name=name_of(entry.policy) + suffix, digest=digest_of(entry.policy) + entry.digest)


class _Existing(NamedTuple):
    """An instance, in the place of a class."""

    policy: Any

    def __call__(self) -> Any:
        return self.policy


def _from_options(written: _Written, scenario: Scenario | None) -> Named:
    """Its digest is only that of its `replan_every`."""
    kind, source = written.kind, written.source
    is_bundled = any(kind is each for each in BUNDLED.values())
    options = read_options(kind, written.options, source, scenario, TIMES if is_bundled else None)
    own = options.plain if _takes_rhythm(kind) else _without_rhythm(options.plain)
    policy = made(kind, own, source, options.by_machine)
    return _checked(Named(source, policy, "", written=written if options.need_a_shop else None), options.plain)


def _takes_rhythm(kind: Any) -> bool:
    try:
        return REPLAN_EVERY in inspect.signature(kind).parameters
    except (TypeError, ValueError):
        return False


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
