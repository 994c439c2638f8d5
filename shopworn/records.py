"""Typed records, to and from the plain data of a JSON file.

A record is a dataclass or a named tuple. Each field is a key, in the fields' order, and its annotation says how it is
read. A key that is missing takes the field's default, which is how the files of an earlier release open. A number that
is not finite is written as null, and a `float` reads null as NaN.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

T = TypeVar("T")


class Key(NamedTuple):
    """How a field is written, where that is not as usual: `start: Annotated[float, Key(name="from")]`."""

    name: str = ""
    inline: bool = False
    omittable: bool = False
    group: str = ""  # The fields of a group are all left out while all have their defaults.


# A record whose keys stand among those of the record that holds it. `Inline[X | None]` is None without them.
Inline = Annotated[T, Key(inline=True)]
# A field that is left out while it has its default.
Omittable = Annotated[T, Key(omittable=True)]

_REQUIRED = dataclasses.MISSING


class _Field(NamedTuple):
    name: str
    kind: Any
    default: Any
    key: str
    inline: bool
    group: str  # empty if it is always written


def to_data(value: Any) -> Any:
    """A record, or anything that a record may hold, as dicts, lists, text and numbers."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if _is_record(type(value)):
        return _record_to_data(value)
    if isinstance(value, Mapping):
        return {key: to_data(part) for key, part in value.items()}
    if isinstance(value, Sequence):
        return [to_data(part) for part in value]
    return to_data(value.item())  # a NumPy scalar


def from_data(kind: type[T], data: Any) -> T:
    """The record that `to_data` gave `data` for. Raises `ValueError`, which names the place, if it does not fit.

    Keys that the record lacks are passed over.
    """
    return _read(kind, data, kind.__name__)


def _record_to_data(record: Any) -> dict[str, Any]:
    kind: type = type(record)
    fields = _fields(kind)
    used = {field.group for field in fields if field.group and getattr(record, field.name) != field.default}
    data: dict[str, Any] = {}
    for field in fields:
        if field.inline:
            data |= to_data(getattr(record, field.name)) or {}
        elif not field.group or field.group in used:
            data[field.key] = to_data(getattr(record, field.name))
    return data


def _read(kind: Any, data: Any, place: str) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any or (origin is Literal and data in parts):
        return data
    if kind is float and data is None:
        return math.nan
    if kind in (str, int, bool, float) and isinstance(data, (int, float) if kind is float else kind):
        return data
    if origin in (Union, UnionType):
        return _read_one_of(parts, data, place)
    if _is_record(kind) and isinstance(data, dict):
        return _read_record(kind, data, place)
    if origin in (dict, Mapping) and isinstance(data, dict):
        return {key: _read(parts[1], part, f"{place}.{key}") for key, part in data.items()}
    if origin in (list, Sequence) and isinstance(data, list):
        return [_read(parts[0], part, place) for part in data]
    if origin is tuple and isinstance(data, list):
        kinds = parts[:1] * len(data) if parts[-1] is Ellipsis else parts
        return tuple(_read(own, part, place) for own, part in zip(kinds, data, strict=True))
    raise ValueError(f"{place} cannot be {data!r:.60}")


def _read_one_of(kinds: Sequence[Any], data: Any, place: str) -> Any:
    """As the first of `kinds` that fits."""
    if data is None and NoneType in kinds:
        return None
    *others, last = (kind for kind in kinds if kind is not NoneType)
    for kind in others:
        try:
            return _read(kind, data, place)
        except ValueError:
            continue
    return _read(last, data, place)


def _read_record(kind: Any, data: dict[str, Any], place: str) -> Any:
    values = {}
    for field in _fields(kind):
        if field.inline:
            values[field.name] = _read(field.kind, data if _has_keys(field.kind, data) else None, place)
        elif field.key in data:
            values[field.name] = _read(field.kind, data[field.key], f"{place}.{field.key}")
        elif field.default is _REQUIRED:
            raise ValueError(f"{place} has no {field.key}")
    return kind(**values)


def _has_keys(kind: Any, data: dict[str, Any]) -> bool:
    """Whether `data` has any key of an inline record, which may be one of a union."""
    return any(field.key in data for own in get_args(kind) or [kind] if _is_record(own) for field in _fields(own))


def _is_record(kind: Any) -> bool:
    return isinstance(kind, type) and (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"))


@cache
def _fields(record: Any) -> list[_Field]:
    hints, found = get_type_hints(record, include_extras=True), []
    for name, default in _defaults(record).items():
        kind, key = get_args(hints[name]) if get_origin(hints[name]) is Annotated else (hints[name], Key())
        group = key.group or (name if key.omittable else "")
        found.append(_Field(name, kind, default, key.name or name, key.inline, group))
    return found


def _defaults(record: Any) -> dict[str, Any]:
    if not dataclasses.is_dataclass(record):
        return {name: record._field_defaults.get(name, _REQUIRED) for name in record._fields}
    return {
        field.name: field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        for field in dataclasses.fields(record)
    }
