"""The frozen instances, and the best that is known for each. Only this command reads them.

An instance's file, seed and replications never change. `benchmarks/suite` searches for better solutions.
"""

import fnmatch
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from policies.lookup import AS_GIVEN, resolve
from policies.preparing import Prepared
from scenarios.errors import InputError, suggest
from scenarios.formats.read import read_plan, read_scenario
from scenarios.shop import Scenario
from shopworn.records import from_data
from shopworn.stats.estimates import Estimate
from shopworn.studies.experiment import System
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options

FOLDER = Path(__file__).parent / "frozen"
INDEX = "index.json"
# The seconds that each search has on an instance of each tier.
TIME_LIMITS = {"small": 1.0, "medium": 5.0, "large": 20.0}
ALL = "all"
BEST_KNOWN = "best known"


@dataclass(frozen=True, kw_only=True)
class Solution:
    """`policy` is `plan` for the plan in `file`; or a dispatching rule, with the programme in `file` if it has one."""

    policy: str
    file: str | None
    cost: Estimate  # on the evaluation draws, which no search has seen
    search_seconds: float  # of processor time, over all the searches so far


@dataclass(frozen=True, kw_only=True)
class Instance:
    """The cost of a batch is its `total_cost`, and that of a long run its `cost_rate`."""

    name: str
    tier: str
    long_run: bool
    operations: int  # of a long run, as many as arrive on average
    machines: int
    seed: int  # of the evaluation draws
    replications: int
    bound: float | None  # No policy has a lower expected cost.
    best: Solution

    @property
    def file(self) -> str:
        return f"instances/{self.name}.json"

    def scenario(self) -> Scenario:
        return read_scenario(FOLDER / self.file)

    def best_system(self, scenario: Scenario) -> System:
        best = self.best
        if best.policy == AS_GIVEN:
            return System.of(Prepared(BEST_KNOWN, read_plan(FOLDER / str(best.file), scenario)), scenario, "auto")
        if best.file:
            scenario = replace(scenario, programme=read_scenario(scenario, programme=FOLDER / best.file).programme)
        return OpenSystem.named(resolve(best.policy)._replace(name=BEST_KNOWN), scenario, Options())


@dataclass(frozen=True)
class Suite:
    name: str
    instances: list[Instance]

    @classmethod
    def read(cls) -> "Suite":
        return from_data(cls, json.loads((FOLDER / INDEX).read_bytes()))

    def of_tier(self, tier: str) -> list[Instance]:
        if tier not in (tiers := (*TIME_LIMITS, ALL)):
            raise InputError.one("--tier", f"there is no tier {tier!r:.60}", suggest(str(tier), tiers))
        return [instance for instance in self.instances if tier in (instance.tier, ALL)]

    def named(self, patterns: str | Iterable[str]) -> list[Instance]:
        """`patterns` are names, in which `*` stands for anything."""
        names, wanted = [instance.name for instance in self.instances], set[str]()
        for pattern in patterns.split(",") if isinstance(patterns, str) else patterns:
            if not (found := fnmatch.filter(names, str(pattern).strip())):
                raise InputError.one(
                    "--instances", f"there is no instance {pattern!r:.60}", suggest(str(pattern), names)
                )
            wanted.update(found)
        if not wanted:
            raise InputError.one("--instances", "none is named", suggest("", names))
        return [instance for instance in self.instances if instance.name in wanted]
