"""JSON and TOML, read so that nothing in them is silently lost."""

import itertools
import json
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, Problem
from scenarios.formats import limits

_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_TOML_KEY = re.compile(r"^[ \t]*format[ \t]*=", re.MULTILINE)
_LONG_KEY = re.compile(rf"""^[ \t\[]*+(?:[\w "'-]++\.){{{limits.NESTING}}}""", re.MULTILINE)
_SYNTAX_MEND = "Mend the syntax there"


def is_document(text: str, path: Path) -> bool:
    return path.suffix.lower() in (".json", ".toml") or text.lstrip().startswith("{") or bool(_TOML_KEY.search(text))


def parse_document(text: str, path: Path) -> Any:
    is_toml = not text.lstrip().startswith("{") and (path.suffix.lower() == ".toml" or _TOML_KEY.search(text))
    return (parse_toml if is_toml else parse_json)(text, str(path))


def parse_json(text: str, source: str) -> Any:
    """Refuses a key given twice, which JSON readers usually settle by dropping one value."""
    brackets = re.findall(r"[][{}]", _JSON_STRING.sub("", text))
    if any(depth > limits.NESTING for depth in itertools.accumulate(1 if b in "[{" else -1 for b in brackets)):
        raise _too_deep(source)
    problems = []

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            for key in (key for key, count in Counter(key for key, _ in pairs).items() if count > 1):
                values = " and ".join(f"{value!r:.30}" for name, value in pairs if name == key)
                place = f"the entry with id {found['id']!r:.60}" if "id" in found else ""
                problems.append(Problem(place, f"the key {key!r} is given twice ({values:.100})", "Keep one"))
        return found

    try:
        data = json.loads(text, object_pairs_hook=mapping)
    except json.JSONDecodeError as error:
        place, mend = f"line {error.lineno}, column {error.colno}", _json_mend(text, error.pos)
        raise InputError.one(source, f"it is not valid JSON ({error.msg})", mend, place) from error
    except ValueError as error:
        raise InputError.one(source, "a number in it has thousands of digits", "Shorten it") from error
    if problems:
        raise InputError(source, problems)
    return data


def parse_toml(text: str, source: str) -> Any:
    try:
        if _LONG_KEY.search(text):
            raise RecursionError
        return plain_data(tomllib.loads(text), source)
    except RecursionError:
        raise _too_deep(source) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError.one(source, f"it is not valid TOML: {error!s:.200}", _SYNTAX_MEND) from error


def plain_data(value: Any, source: str, depth: int = 0) -> Any:
    """A copy of a user's nested data, made of dicts, lists and Python's own scalars."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, Mapping | list | tuple):
        return value
    if depth >= limits.NESTING:
        raise _too_deep(source)
    if isinstance(value, Mapping):
        return {key: plain_data(item, source, depth + 1) for key, item in value.items()}
    return [plain_data(item, source, depth + 1) for item in value]


def to_json(data: Any) -> str:
    return json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _json_mend(text: str, position: int) -> str:
    rest = text[position:].lstrip()
    if not rest:
        return "The file ends too soon; check that it was saved whole"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments; remove it, or use TOML"
    if rest.startswith(("'", "“", "”")):
        return 'Use straight double quotes (")'
    if rest.lstrip(", \t\n").startswith(("]", "}")) and text[: position + 1].rstrip("]} \t\n").endswith(","):
        return "Remove the comma before the closing bracket"
    return _SYNTAX_MEND


def _too_deep(source: str) -> InputError:
    cause = f"it is nested deeper than the limit of {limits.NESTING} levels"
    return InputError.one(source, cause, "Check that it is the right file")
