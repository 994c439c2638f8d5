"""The public function `intervals`."""

import math
import os
from collections.abc import Iterator
from typing import Any, Unpack

from optimizer.maintenance.intervals import baseline_intervals, cycle_intervals
from optimizer.maintenance.tracks import start_tracks
from scenarios.formats.read import Inputs, ShopKeywords
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.answers.wording import Wording
from shopworn.commands.intervals.costs import Cadence, Pricing, cost_rate, with_outages
from shopworn.commands.intervals.due import Ageing
from shopworn.commands.intervals.result import Intervals
from shopworn.commands.intervals.summary import Costs, Rhythm
from shopworn.records import to_data
from sim.arrays.orders import open_share
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from sim.wear.cycles import Cycles


def intervals(
    scenario: Any,
    plan: Any = None,
    *,
    out: str | os.PathLike[str] | None = None,
    retime: bool = False,
    **reading: Unpack[ShopKeywords],
) -> Intervals:
    """The optimal PM interval (Eqs. 16 to 18) of each machine and each component, and when its next PM falls due.

    It is given from new under no conditions and, with a `plan`, under the conditions of that plan's operations.
    """
    shop, given = Inputs(**reading).optional_pair(scenario, plan, retime)
    search = _Search(shop, None if given is None else given.without_pms())
    rhythms = tuple(rhythm for id in shop.machine_index for rhythm in search.rhythms(id))
    kinds, whole = ["baseline", *(["conditions"] if given else [])], [each for each in rhythms if not each.component]
    result = Intervals(
        {each.machine: {kind: getattr(each, kind) for kind in kinds} for each in whole},
        shop.time_unit,
        (*shop.notes, *(given.notes if given else ())),
        {each.machine: to_data(each.due) for each in whole},
        rhythms,
        search.costs(),
        Wording.of(shop),
    )
    if out is not None:
        result.save(out)
    return result


class _Search:
    """`work` is a plan with no PM."""

    def __init__(self, shop: Scenario, work: Plan | None) -> None:
        arrays = shop_arrays(shop)
        self._shop, self._ageing, self._priced = shop, Ageing(shop, work), with_outages(shop, arrays)
        self._shares = {id: open_share(hours) for id, hours in self._ageing.hours.items()}
        self._pricing = Pricing(self._priced, self._shares)
        baselines = zip(self._pricing.whole.items(), baseline_intervals(arrays).tolist(), strict=True)
        self._together = {id: Cadence(cycles, interval) for (id, cycles), interval in baselines}
        self._apart = {
            machine.id: [self._alone(machine.id, component.id) for component in machine.components]
            for machine in shop.machines
        }
        self._conditions: dict[str, float] = {}
        if work is not None:
            found = cycle_intervals(arrays, start_tracks(arrays.machines, arrays.rules), to_steps(shop, arrays, work))
            self._conditions = dict(zip(shop.machine_index, found.tolist(), strict=True))

    def rhythms(self, id: str) -> Iterator[Rhythm]:
        """That of the whole machine, and then each component's."""
        apart = self._is_cheaper_apart(id)
        yield self._rhythm(id, None, self._together[id].interval, self._conditions.get(id), not apart)
        for component, own in zip(self._shop.machine(id).components, self._apart[id], strict=True):
            strained = self._alone(id, component.id, self._ageing.mean_multiplier(id)) if self._conditions else None
            yield self._rhythm(id, component.id, own.interval, strained.interval if strained else None, apart)

    def costs(self) -> Costs:
        advised = {id: self._apart[id] if self._is_cheaper_apart(id) else [self._together[id]] for id in self._apart}
        return self._pricing.costs(advised)

    def _alone(self, machine: str, id: str, multiplier: float = 1.0) -> Cadence:
        cycles = Cycles.of_component(self._priced, machine, id, multiplier)
        return Cadence(cycles, cycles.balanced_interval if cycles.covered[0].takes_pm else math.inf)

    def _is_cheaper_apart(self, id: str) -> bool:
        return len(self._apart[id]) > 1 and cost_rate(self._apart[id]) < cost_rate([self._together[id]])

    def _rhythm(
        self, id: str, component: str | None, baseline: float, conditions: float | None, advised: bool
    ) -> Rhythm:
        covered = self._shop.covered_by_pm(id, [component] if component else ())
        return Rhythm(
            machine=id,
            component=component,
            baseline=_finite(baseline),
            conditions=_finite(conditions),
            by_the_clock=_finite(baseline / self._shares[id]) if self._shares[id] else None,
            due=self._ageing.next_pm(id, covered, baseline if conditions is None else conditions),
            advised=advised,
        )


def _finite(interval: float | None) -> float | None:
    return None if interval == math.inf else interval
