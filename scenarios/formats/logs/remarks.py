"""What the user is told beside the numbers, and how names are listed and matched."""

import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field

from scenarios.wording import listed


@dataclass
class Remarks:
    """Assumptions say how the log was read. Warnings are those that may well make the numbers wrong."""

    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def some(names: Collection[str], most: int = 5) -> str:
    """The first few of `names`, and how many more there are."""
    shown = [f"{name:.40}" for name in list(names)[: most + 1]]
    return listed(shown if len(names) <= most + 1 else [*shown[:most], f"{len(names) - most:,} more"])


def loose(name: str) -> str:
    """A machine's name without letter case, spaces, wide forms and a full stop at its end."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
