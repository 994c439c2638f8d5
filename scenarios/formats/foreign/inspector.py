"""Checking the form of another tool's data while walking through it."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from scenarios.errors import InputError, Problem


def is_from(value: object, package: str, *classes: str) -> bool:
    """Whether `value` is an instance of one of a package's classes. Does not import the package."""
    kinds = type(value).__mro__
    return any(kind.__module__.partition(".")[0] == package and kind.__name__ in classes for kind in kinds)


class Inspector:
    """A wrong form raises at once. Features that are not modelled are gathered, and `check` raises them."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._unmodelled: dict[str, list[str]] = {}

    def fault(self, place: str, cause: str) -> InputError:
        return InputError.one(self.source, cause, "Export it again from the tool that made it", place)

    def mapping(self, value: Any, place: str, known: Collection[str] | None = None) -> Mapping[str, Any]:
        """Any key outside `known` that is set to something counts as a feature that is not modelled."""
        if not isinstance(value, Mapping):
            raise self.fault(place, f"{value!r:.60} is not a set of keys and values")
        for key, item in value.items():
            if known is not None and key not in known and item:
                self.unmodelled(f"`{key}`", place)
        return value

    def listed(self, value: Any, place: str, length: int | None = None) -> Sequence[Any]:
        if not isinstance(value, list | tuple):
            raise self.fault(place, f"{value!r:.60} is not a list")
        if length not in (None, len(value)):
            raise self.fault(place, f"it has {len(value)} entries where {length} are needed")
        return value

    def number(self, value: Any, place: str) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e300:
            raise self.fault(place, f"{value!r:.60} is not a number from 0 on")
        return float(value)

    def index(self, value: Any, place: str, count: float = math.inf) -> int:
        if not ((number := self.number(value, place)).is_integer() and number < count):
            raise self.fault(place, f"{value!r:.60} is not a whole number below {count}")
        return int(number)

    def unmodelled(self, feature: str, place: str) -> None:
        self._unmodelled.setdefault(feature, []).append(place)

    def check(self) -> None:
        problems = [
            Problem(
                places[0] + (f" and {len(places) - 1} more" if len(places) > 1 else ""),
                f"Shopworn does not model {feature}",
                "Take that out of the instance, if the result means something without it",
            )
            for feature, places in self._unmodelled.items()
        ]
        if problems:
            raise InputError(self.source, problems)
