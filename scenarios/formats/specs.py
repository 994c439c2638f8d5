"""The `name:key=value:key=value` form in which policies and planners are written."""

import contextlib
import inspect
import math
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from scenarios.errors import InputError, suggest

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def parse_spec(text: str) -> tuple[str, dict[str, str]]:
    """The name and the options. The name may hold colons itself, as `file.py:Class` does."""
    parts = text.strip().split(":")
    first = next((index for index, part in enumerate(parts) if index and "=" in part), len(parts))
    options: dict[str, str] = {}
    for part in parts[first:]:
        key, equals, value = (piece.strip() for piece in part.partition("="))
        if not (key and equals and value):
            raise InputError.one(text, f"{part!r} is not an option", "Write each option as key=value")
        if key in options:
            raise InputError.one(text, f"the option {key} is given twice", "Keep one")
        options[key] = value
    return ":".join(parts[:first]).strip(), options


def configured(
    cls: Callable[..., T], options: Mapping[str, str], source: str, ready: Mapping[str, Any] | None = None
) -> T:
    """`cls(**options, **ready)`, each text converted as its parameter's annotation or default suggests.

    A `ValueError` from `cls` is its way to refuse a value, and becomes an `InputError` about `source`.
    """
    parameters = inspect.signature(cls).parameters
    named = {name: p for name, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    values = dict(ready or {})
    for key, text in options.items():
        name = key.replace("-", "_")
        if name not in named and not takes_any:
            mend = suggest(key, named) if named else "It takes none"
            raise InputError.one(source, f"there is no option {key!r}", mend)
        values[name] = converted(text, kinds_of(named.get(name)), key, source)
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in values:
            raise InputError.one(source, f"the option {name} has no default", f"Add :{name}=VALUE")
    try:
        return cls(**values)
    except InputError:
        raise
    except ValueError as error:
        raise InputError.one(source, str(error).rstrip("."), "Give another value") from error


def kinds_of(parameter: inspect.Parameter | None) -> set[str]:
    """The plain types that a parameter takes. Annotations are read as text, since they may be strings."""
    annotation = "" if parameter is None else str(parameter.annotation)
    # The keys of a mapping are machines, and no kind of value.
    words = set(re.findall(r"\w+", re.sub(r"(Mapping|[dD]ict)\[str\b", r"\1[", annotation).replace("Literal", "str")))
    if words & {"bool", "int", "float", "str"}:
        return words
    if parameter is not None and isinstance(parameter.default, bool | str):
        return {type(parameter.default).__name__}
    if parameter is not None and isinstance(parameter.default, int | float):
        return {"int", "float"}
    return {"int", "float", "bool", "None", "str"}


def converted(text: str, kinds: set[str], key: str, source: str) -> Any:
    with contextlib.suppress(ValueError):
        if "int" in kinds:
            return int(text)
    with contextlib.suppress(ValueError):
        if "float" in kinds and math.isfinite(float(text)):
            return float(text)
    if "bool" in kinds and text.lower() in _TRUTH:
        return _TRUTH[text.lower()]
    if "None" in kinds and text.lower() == "none":
        return None
    if "str" in kinds:
        return text
    wanted = "true or false" if "bool" in kinds else "a number" if "float" in kinds else "a whole number"
    raise InputError.one(source, f"{key} is {text!r}", f"Give {wanted}")
