"""Building a dataclass from plain data with pydantic, and telling its faults in the file's own words."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter, ValidationError

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.keys import file_key, keys_of, past_bound, sections_of
from scenarios.shop import Scenario

T = TypeVar("T")
Location = tuple[str | int, ...]

_SINGULAR = {"machines": "machine", "jobs": "job", "operations": "operation", "activities": "activity"}
_SINGULAR |= {"changeovers": "changeover", "weekly": "shift", "windows": "window", "orders": "order"}
_SINGULAR |= {"components": "component", "programme": "programme row"}
_FORMS = ("constrained-", "datetime", "tuple[", "literal[", "bool")
_FORMS = ("constrained-", "datetime", "tuple[", "literal[", "bool")
_CONTAINERS = (dict, list)
_WANTED = {
    "finite": "a finite number",
    "float": "a number",
    "int": "a whole number",
    "string": "a name",
    "bool": "true or false",
    "tuple": "a list",
    "datetime": "a date and time",
}
# The keys that take true or false: a plan's, and those of any class of the shop.
_SECTIONS = Scenario, *(kind for _, kind in sections_of(Scenario))
_SWITCHES = {"pm"} | {name for kind in _SECTIONS for name, key in keys_of(kind).items() if key.kind is bool}


def validated(kind: type[T], data: dict[str, Any], source: str) -> T:
    """Raises `InputError` with each value that does not fit the annotations of `kind`."""
    problems = [
        Problem(_place(data, location), "true or false makes no sense here", "Give a number or a name")
        for location in _stray_booleans(data, ())
    ]
    try:
        (value,) = _adapter(kind).validate_python((data,))  # type: ignore[arg-type]
    except ValidationError as error:
        details = error.errors(include_url=False)
        # A list whose only entries are bad is also reported as too short, which would mislead.
        details = [d for d in details if d["type"] != "too_short" or not d["input"]]
        # A value that fits none of the forms that its key takes is told once, by the last of them.
        details = list(map(_without_forms, details))
        words = {d["loc"]: d["ctx"]["expected"] for d in details if d["type"] == "literal_error"}
        problems += [_explain(kind, data, d, words.get(at)) for at, d in {d["loc"]: d for d in details}.items()]
    if problems:
        raise InputError(source, problems)
    return value


def _without_forms(detail: Any) -> Any:
    """Pydantic adds the name of the form that it tried to the location."""
    forms = _FORMS if detail["type"] != "unexpected_keyword_argument" else ()
    return detail | {"loc": tuple(step for step in detail["loc"] if not str(step).startswith(forms))}


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    # A stdlib dataclass inherits its configuration only from an enclosing type, hence the tuple.
    config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, alias_generator=file_key)
    return TypeAdapter(tuple[kind], config=config)  # type: ignore[valid-type]


def _stray_booleans(value: dict[str, Any] | list[Any], location: Location) -> Iterator[Location]:
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, _CONTAINERS):
            yield from _stray_booleans(item, (*location, key))
        elif isinstance(item, bool) and (key not in _SWITCHES or location[-1:] == ("times",)):
            yield (*location, key)


def _explain(root: type, data: dict[str, Any], detail: Any, words: str | None) -> Problem:
    """`words` are those that the key takes."""
    location, kind, context = detail["loc"][1:], detail["type"], detail.get("ctx", {})
    if kind == "unexpected_keyword_argument":
        return Problem(_place(data, location[:-1]), f"unknown key {str(location[-1])!r}", _key_mend(root, location))
    if kind == "missing":
        return Problem(_place(data, location[:-1]), f"{location[-1]} is missing", "Add it")
    place, value = _place(data, location), f"{detail['input']!r:.60}"
    if kind in ("too_short", "string_too_short"):
        return Problem(place, "it is empty", "Fill it in")
    if kind == "literal_error":
        return Problem(place, f"{value} is not a choice", f"Use {context['expected']}")
    if isinstance(detail["input"], float) and math.isnan(detail["input"]):
        return Problem(place, "NaN is not a number", "Give a finite number")
    for name in context.keys() & {"gt", "ge", "le"}:
        return Problem(place, *past_bound(value, name, context[name]))
    wanted = _WANTED.get(kind.partition("_")[0], "a set of keys and values") + (f" or {words}" if words else "")
    return Problem(place, f"{value} is not {wanted}", f"Give {wanted}")


def _key_mend(root: type, location: Location) -> str:
    key = str(location[-1])
    homes = list(dict.fromkeys(f"under {name}" for name, kind in sections_of(root) if key in keys_of(kind)))
    homes += ["at the top level"] * (key in keys_of(root))
    if homes and root is Scenario:
        return "It belongs " + " or ".join(homes)
    parent = root
    for step in location[:-1]:
        if (inner := keys_of(parent).get(str(step))) and inner.nested:
            parent = inner.kind
    return suggest(key, keys_of(parent))


def _place(data: Any, location: Location) -> str:
    """A location such as ("jobs", 0, "operations", 2) in the file's words: "job P1, operation 3"."""
    words: list[str] = []
    for step in location:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int) and words:
            id = data.get("id") if isinstance(data, dict) else None
            words[-1] = f"{_SINGULAR.get(words[-1], words[-1])} {id or step + 1!s:.60}"
        else:
            words.append(str(step))
    return ", ".join(words)
