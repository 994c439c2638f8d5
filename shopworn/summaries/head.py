"""What the summary of every command that simulates begins with."""

from dataclasses import dataclass, field

from shopworn.records import Omittable

SUMMARY_FORMAT = "shopworn-summary/1"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options on which a result depends, but for those that its scenario shows. A command adds its own."""

    seed: int
    replications: int
    engine: str
    planner: str
    effort: float
    time_limit: float | None


@dataclass(frozen=True, kw_only=True)
class Head:
    """It holds nothing of the computer, so equal inputs give equal summaries."""

    format: str
    command: str
    version: str
    seed: int
    settings: Settings
    inputs: dict[str, str]  # a digest of each
    inputs_hash: str
    answer: Omittable[list[str]] = field(default_factory=list)  # what to do, in a few sentences
    verdict: list[str]
    warnings: list[str]
    notes: list[str]  # what was assumed in reading the inputs
    replications: int  # the most that any policy had
    plans: int  # planner seeds
