"""What each key of a file takes, as the annotations of the shop's classes say. A new field needs no entry."""

import dataclasses
import operator
from collections.abc import Mapping
from functools import cache
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from annotated_types import Ge, Gt, Le

_BOUNDS = {"gt": ("small", "more than {:g}"), "ge": ("small", "{:g} or more"), "le": ("large", "{:g} or less")}


@dataclasses.dataclass(frozen=True)
class Key:
    """`kind` is the type of one value, even where the key is `listed`. `bounds` are by "gt", "ge" and "le"."""

    kind: type
    listed: bool
    is_choice: bool
    bounds: Mapping[str, float]

    @property
    def nested(self) -> bool:
        return dataclasses.is_dataclass(self.kind)

    def out_of_range(self, value: float) -> tuple[str, str] | None:
        """The cause and the mend, if `value` is past a bound."""
        for name, bound in self.bounds.items():
            if not getattr(operator, name)(value, bound):
                return past_bound(f"{value:g}", name, bound)
        return None


def past_bound(shown: str, name: str, bound: float) -> tuple[str, str]:
    side, mend = _BOUNDS[name]
    return f"{shown} is too {side}", f"Give {mend.format(bound)}"


def file_key(field: str) -> str:
    """A field's key in a file: `from` for `from_`."""
    return field.removesuffix("_")


@cache
def keys_of(kind: type) -> dict[str, Key]:
    return {file_key(name): _key(hint) for name, hint in get_type_hints(kind, include_extras=True).items()}


def sections_of(kind: type) -> list[tuple[str, type]]:
    """Each key under `kind`, at any depth, that holds keys of its own, with its class."""
    sections: list[tuple[str, type]] = []
    for name, key in keys_of(kind).items():
        if key.nested:
            sections += [(name, key.kind), *sections_of(key.kind)]
    return sections


def _key(hint: Any) -> Key:
    parts = [get_args(hint)[1] if get_origin(hint) is Mapping else hint]
    for part in parts:
        parts += get_args(part)
    origins = set(map(get_origin, parts))
    first = next(part for part in parts if isinstance(part, type | str | int) and part is not NoneType)
    limits = (dataclasses.asdict(part) for part in parts if isinstance(part, Ge | Gt | Le))
    bounds = {name: bound for limit in limits for name, bound in limit.items()}
    return Key(first if isinstance(first, type) else type(first), tuple in origins, Literal in origins, bounds)
