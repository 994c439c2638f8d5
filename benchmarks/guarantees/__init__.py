"""Whether intervals cover, equal policies are left alone, and selection selects, over repeated experiments."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import shopworn
from benchmarks.measuring import DATA
from shopworn import Activity, Context, Job, Machine, Operation, Plan, Scenario
from shopworn.stats.estimates import Estimate

# The seed of the long run that stands for the truth. Experiments take the seeds from 0.
TRUTH_SEED = 2**40
DELTA = 6.0


@dataclass(frozen=True)
class OneOf:
    """A policy that runs one of these plans, by the planner's seed."""

    plans: tuple[Plan, ...]

    def prepare(self, scenario: Scenario, plan: Plan, context: Context) -> Plan:
        return self.plans[context.seed % len(self.plans)]


def twins(count: int) -> tuple[Scenario, list[Plan]]:
    """Like machines, and for each a plan that does the one job there: equal in mean, with failures of their own."""
    machines = tuple(Machine(f"M{k}", 2, 100, 0, DELTA, 10, 100) for k in range(count))
    job = Job("J", (Operation(dict.fromkeys((m.id for m in machines), 60.0)),), due=65, tardiness_cost=10)
    return Scenario(machines, (job,)), [Plan([Activity(m.id, 0, "J", 1)]) for m in machines]


def powertrain() -> tuple[Scenario, dict[str, Plan]]:
    scenario = shopworn.read_scenario("powertrain")
    return scenario, {n: shopworn.read_plan(DATA / f"plan-{n}.json", scenario) for n in ("with-pm", "balanced")}


class Coverage:
    """For each kind of interval, and each interval of that kind, whether it held the truth and was warned of."""

    def __init__(self) -> None:
        self._found: dict[str, dict[object, list[tuple[bool, bool]]]] = defaultdict(lambda: defaultdict(list))

    def add(
        self, kind: str, which: object, estimate: Estimate | Mapping[str, Any], truth: float, warned: object = False
    ) -> None:
        """A limit of None is open."""
        low, high = estimate[1:] if isinstance(estimate, Estimate) else (estimate["low"], estimate["high"])
        noise = 1e-9 * abs(truth) + 1e-12
        held = (low is None or low <= truth + noise) and (high is None or truth - noise <= high)
        self.count(kind, which, held, warned)

    def count(self, kind: str, which: object, held: bool, warned: object = False) -> None:
        self._found[kind][which].append((held, bool(warned)))

    def shares(self, kind: str, or_warned: bool = False) -> list[float]:
        return [fmean(held or (or_warned and warned) for held, warned in each) for each in self._found[kind].values()]

    def rows(self) -> list[str]:
        """Of a Markdown table: kind, intervals, the fewest experiments, held, warned, held or warned."""

        def span(shares: list[float]) -> str:
            return " to ".join(dict.fromkeys(f"{100 * pick(shares):.1f}" for pick in (min, max))) + " %"

        return [
            f"| {kind} | {len(found)} | {min(map(len, found.values())):,} | {span(self.shares(kind))} "
            f"| {span([fmean(warned for _, warned in each) for each in found.values()])} "
            f"| {span([min(self.shares(kind, or_warned=True))])} |"
            for kind, found in self._found.items()
        ]
