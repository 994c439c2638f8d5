"""The kinds of value that a scenario holds. Their bounds are part of the schema of the scenario file."""

from datetime import datetime
from typing import Annotated, Any, NoReturn, Self, TypeVar

from annotated_types import Ge, Gt, Le, MinLen

# Sums and squares of values up to this size stay far from overflow.
LARGEST = 1e15

Name = Annotated[str, MinLen(1)]
Real = Annotated[float, Ge(-LARGEST), Le(LARGEST)]
Amount = Annotated[float, Ge(0), Le(LARGEST)]
Positive = Annotated[float, Gt(0), Le(LARGEST)]
Share = Annotated[float, Ge(0), Le(1)]
Index = Annotated[int, Ge(0), Le(2**31)]
Shape = Annotated[float, Ge(0.05), Le(50)]
Moment = Real | datetime
V = TypeVar("V")


class Frozen(dict[str, V]):
    """A mapping by name that is read-only and hashable."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("a scenario is immutable; build a changed one with dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, V]]]:
        return type(self), (dict(self),)
