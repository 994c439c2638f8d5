"""A kind of assumption, such as how long machines last."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from scenarios.shop import Scenario
from shopworn.studies.truths.places import Place
from shopworn.summaries.tuning import Value

NONE = "none"
# The base of a factor whose setting in the scenario no single value states.
AS_GIVEN = "as-given"


class Multiplied(NamedTuple):
    """How a sentence says that something is less or more than assumed, by `{change}`."""

    less: str
    more: str


class Kind(NamedTuple):
    """`title` heads an axis. `says` is a clause with `{value}` or `{share}`, or a multiplier's two, or one for each
    value, where that of "" serves any other.

    A clause may name its place: as a subject by `{who}`, with `{s}` to end the verb, or after a noun by `{of}`.
    """

    title: str
    says: str | Mapping[Value, str] | Multiplied
    apply: Callable[[Scenario, Any, Place], Scenario]
    base: Callable[[Scenario, Place], Value] = lambda *_: 1
    continuous: bool = True
    places: Callable[[Scenario], dict[str, Place]] | None = None  # None if it holds for the whole shop
    lacks: Callable[[Scenario, Place], str | None] = lambda *_: None  # why there is nothing to vary, if so
    by_key: bool = False  # it is a key of the scenario, whose values may also be text such as `6 weeks`

    @property
    def multiplies(self) -> bool:
        return isinstance(self.says, Multiplied)

    def clause(self, value: Value, place: Place) -> str:
        """As in "machines last 30 % longer"."""
        number = 0.0 if isinstance(value, str) else value
        if isinstance(self.says, Multiplied):
            words = self.says.more if number > 1 else self.says.less
        else:
            words = self.says if isinstance(self.says, str) else self.says.get(value, self.says.get("", ""))
        change = abs(100 * (number - 1))
        return words.format(
            who=place.name or "machines",
            s="s" * bool(place.name),
            of=f" of {place.name}" * bool(place.name),
            change=f"{change:,.{int(change < 1)}f} %",
            value=value if isinstance(value, str) else f"{value:,.3g}" if abs(value) < 1000 else f"{value:,.0f}",
            share=f"{100 * number:.3g} %",
        )


def common(values: Iterable[Value]) -> Value:
    """The base of a setting that several things have."""
    different = set(values)
    return different.pop() if len(different) == 1 else AS_GIVEN
