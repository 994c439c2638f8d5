"""Doubts about a study's figures. Those that could change the decision are warnings, and the others caveats."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from shopworn.summaries.summary import Findings


class Doubt(NamedTuple):
    """`worded` makes a sentence of any of the `policies` that it concerns.

    One `of_the_cost` could change a ranking. Any other matters only where a single policy is looked at.
    """

    policies: Sequence[str]
    worded: Callable[[Sequence[str]], str]
    of_the_cost: bool = True


def deciding(found: Findings) -> set[str]:
    """The policies on whose figures the advice rests: the best, those tied with it, and the best simple rule."""
    rules = [name for name, own in found.ranked.items() if own.kind == "dispatch"]
    return {*found.ranking[:1], *found.tied, *rules[:1]}


def with_doubts(found: Findings, doubts: Iterable[Doubt]) -> Findings:
    warnings, caveats, leaders = list(found.warnings), list(found.caveats), deciding(found)
    for doubt in doubts:
        matters = doubt.of_the_cost or len(found.policies) == 1
        due = [name for name in doubt.policies if matters and name in leaders]
        if due:
            warnings.append(doubt.worded(due))
        if others := [name for name in doubt.policies if name not in due]:
            caveats.append(doubt.worded(others))
    return replace(found, warnings=warnings, caveats=caveats)
