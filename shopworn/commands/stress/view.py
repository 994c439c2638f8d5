"""A stress test as its reader sees it: truths in words, and policies with the very same plan as one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from shopworn.commands.stress.cells import AS_ASSUMED
from shopworn.commands.stress.summary import Cell, Leaders, StressFindings, StressSummary, Turn, UnderTruth
from shopworn.reports.comparison.overview import Overview
from shopworn.stats.estimates import VOID, Estimate
from shopworn.stats.paired import greatest
from shopworn.studies.factors import Factor, described
from shopworn.text import interval, raised

# With more factors than this, a truth that changes them all takes too long to say.
FEW_FACTORS = 2


@dataclass(frozen=True)
class StressView:
    summary: StressSummary
    overview: Overview

    @property
    def found(self) -> StressFindings:
        return self.summary.stress

    @cached_property
    def factors(self) -> dict[str, Factor]:
        facts, scenario = self.found.factors, self.overview.scenario
        return {name: Factor.named(scenario, name, own.values) for name, own in facts.items()}

    @cached_property
    def policies(self) -> list[str]:
        """The cheapest as assumed first, without those that have an earlier one's plan."""
        hidden = {name for others in self.found.same_plans.values() for name in others}
        return [name for name in self.summary.ranking if name not in hidden]

    @property
    def has_rivals(self) -> bool:
        return len(self.policies) > 1

    @property
    def advised(self) -> str:
        """The best as assumed or, if none keeps up then, the safest."""
        return self.summary.best or next(iter(self.found.regret))

    @cached_property
    def telling_cells(self) -> list[Cell]:
        """The truths that an answer speaks of: the whole grid if it is small, else each factor alone."""
        alone = (cell for sweep in self.found.sweeps.values() for cell in sweep)
        cells = self.found.cells if len(self.factors) <= FEW_FACTORS else alone
        return [cell for cell in cells if self.truth(cell) != AS_ASSUMED]

    def truth(self, cell: Cell) -> str:
        """As in "machines last 30 % longer and repairs take 50 % longer"."""
        return described(self.factors.values(), cell.values.values()) or AS_ASSUMED

    def label(self, cell: Cell) -> str:
        """For a row. A truth of several factors is said briefly."""
        changed = [
            (own, value)
            for own, value in zip(self.factors.values(), cell.values.values(), strict=True)
            if value != own.base
        ]
        return raised(", ".join(own.brief(value) for own, value in changed) if len(changed) > 1 else self.truth(cell))

    def spelling(self, cell: Cell) -> str:
        """As `--vary` writes it."""
        changed = (f"{name}={value}" for name, value in cell.values.items() if value != self.found.factors[name].base)
        return ", ".join(changed) or AS_ASSUMED

    def condition(self, cell: Cell) -> str:
        """`if machines last 30 % longer`, or `as assumed`."""
        return truth if (truth := self.truth(cell)) == AS_ASSUMED else f"if {truth}"

    def reached(self, turn: Turn) -> str:
        return self.factors[turn.factor].phrase(turn.value)

    def title(self, name: str) -> str:
        """With the count of those that have the same plan."""
        others = self.found.same_plans.get(name)
        return self.overview.title(name) + (f" (+{len(others)})" if others else "")

    def short_title(self, name: str) -> str:
        """What the plant would do without the study goes by its role."""
        baseline = self.overview.baseline
        if baseline is None or baseline.name != name or name not in self.summary.tuned_rivals:
            return self.overview.title(name)
        return "today's programme" if self.overview.baseline_is_todays else "the best simple rule"

    def tied(self, leaders: Leaders) -> list[str]:
        return [name for name in leaders.tied if name in self.policies]

    def own(self, cell: Cell) -> UnderTruth:
        """The figures of the policy that is advised."""
        return cell.policies[self.advised]

    def cost(self, cell: Cell, name: str) -> float:
        """As it is quoted. Infinite if the policy cannot keep up."""
        own = cell.policies[name]
        return math.inf if own.overloaded else self.overview.amount(own.total_cost).mean

    def change(self, cell: Cell) -> Estimate:
        """Of the advised policy's total cost. A release saved no interval of it, and an overload leaves no figure."""
        own, assumed = self.own(cell), self.summary.policies[self.advised].cost
        return own.change or Estimate(own.total_cost.mean - assumed.mean, None, None)

    def by_effect(self, cells: Iterable[Cell]) -> list[Cell]:
        """Those that move the advised policy's cost most come first, after those that overload it."""
        return sorted(
            cells, key=lambda cell: -abs(mean) if math.isfinite(mean := self.change(cell).mean) else -math.inf
        )

    @cached_property
    def by_swing(self) -> list[str]:
        """The factors by how far apart the advised policy's costs lie over their values, where it keeps up."""

        def swing(name: str) -> float:
            costs = [cost for cell in self.found.sweeps[name] if (cost := self.cost(cell, self.advised)) < math.inf]
            return max(costs, default=0.0) - min(costs, default=0.0)

        return sorted(self.factors, key=swing, reverse=True)

    def worst_cell(self, name: str) -> Cell:
        """That of a policy's greatest regret."""
        return next(cell for cell in self.found.cells if self.spelling(cell) == self.found.regret[name].where)

    def amount(self, total: Estimate | None, signed: bool = False) -> str:
        """A total cost or a difference of two, as it is quoted."""
        if total is None or math.isnan(total.mean):
            return "-"
        return "+" * (signed and total.mean > 0) + interval(self.overview.amount(total))

    def highest_price(self, name: str) -> tuple[Cell, Estimate]:
        """The cell in which the wrong belief costs a policy most, and that most, of those where it keeps up."""
        prices = [(cell, cell.policies[name].price_of_belief or VOID) for cell in self.found.cells]
        if not (known := [(cell, price) for cell, price in prices if not math.isnan(price.mean)]):
            return prices[0]
        worst = max(known, key=lambda entry: entry[1].mean)[0]
        return worst, greatest([price for _, price in known], self.summary.replications, len(known))
