"""What is said about a programme once it is chosen: its rows, its curves, and what it rests on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from optimizer.programme import appraisal
from optimizer.programme.rows import Choice, by_component, open_rows, rows_of, timed
from optimizer.programme.search import Found, ShopSearch
from scenarios.shop import Scenario
from shopworn.answers.wording import Wording
from shopworn.commands.programme import tasks
from shopworn.commands.programme.searching import Searching, saving_of
from shopworn.commands.programme.summary import RECOMMENDED, Curve, Doubt, Point, Row, Truth
from shopworn.stats.estimates import Estimate, Z
from shopworn.studies.experiment import Sample
from sim.wear.laws import with_longer_life

CURVES = 6
# Within the flat range, a machine costs no more than this share above its cost at the recommended interval.
FLAT = 0.02
# Other truths get this share of the replications, and at least so many.
TRUTHS_SHARE, FEWEST_FOR_A_TRUTH = 0.2, 10


class Appraising:
    def __init__(self, searching: Searching, search: ShopSearch, choice: Choice) -> None:
        self._searching, self._shop, self._choice = searching, searching.shop, choice
        self._found = {found.search.bench.machine.id: found for found in search.machines}
        self._rows = {id: open_rows(self._shop, choice.programme, id) for id in self._found}
        self._settings, self._workers = searching.settings, searching.workers
        calls = [self._savings_call(found, id) for id, found in self._found.items()]
        self._savings = dict(zip(self._found, self._workers(calls, "Measuring what each row saves"), strict=True))

    def _savings_call(self, found: Found, id: str) -> partial[dict[str, Any]]:
        return partial(appraisal.savings, found.search, self._settings, self._rows[id], found.exact, found.rounded)

    def rows(self) -> Iterator[Row]:
        shop, words = self._shop, Wording.of(self._shop)
        both = [list(by_component(shop, programme)) for programme in (shop.programme, self._choice.programme)]
        for id in shop.machine_index:
            own = [[row for row in rows if row.machine == id] for rows in both]
            for component in shop.components_of(id):
                today, advised = (rows_of(rows, component.id) for rows in own)
                saved = self._savings[id]["components"].get(component.id)
                was, will_be = (tasks.described(rows, words) for rows in (today, advised))
                changes = set(today) != set(advised)
                yield Row(id, component.id, tasks.kinds(advised), was, will_be, changes, saved and _estimate(*saved))

    def rounding(self, cost_rate: float) -> Estimate:
        means, errors = zip(*(each["rounding"] for each in self._savings.values()), strict=True)
        return _estimate(sum(means), math.hypot(*errors)).scaled(1 / cost_rate if cost_rate > 0 else 0.0)

    def curves(self, rows: Sequence[Row]) -> Iterator[Curve]:
        """Of the tasks that save the most."""
        by_saving = sorted(rows, key=lambda row: -row.saving.mean if row.saving else 0.0)
        chosen = [(row, task) for row in by_saving for task in timed(rows_of(self._rows[row.machine], row.component))]
        chosen = [(row, task) for row, task in chosen if self._found[row.machine].search.bench.usage.pace][:CURVES]
        calls = [
            partial(appraisal.curve, self._found[row.machine].search, self._settings, self._rows[row.machine], task)
            for row, task in chosen
        ]
        for (row, task), found in zip(chosen, self._workers(calls, "Drawing cost against interval"), strict=True):
            points = [Point(every, _estimate(mean, error)) for every, mean, error in found["points"]]
            shorter = [each for each in reversed(points) if each.every <= task.every]
            longer = [each for each in points if each.every >= task.every]
            flat = (_flat_until(side, FLAT * found["cost"]) for side in (shorter, longer))
            yield Curve(row.machine, row.component, task.task, task.clock, task.every, points, *flat)

    def doubt(self) -> Doubt | None:
        calls = [
            partial(appraisal.doubts, own.search, self._settings, self._rows[id]) for id, own in self._found.items()
        ]
        found = zip(self._found, self._workers(calls, "Finding the input that matters most"), strict=True)
        doubts = [Doubt(id, *what, _estimate(mean, error)) for id, own in found for *what, mean, error in own]  # type: ignore[call-arg]
        clear = [doubt for doubt in doubts if (doubt.regret.low or 0.0) > 0]
        return max(clear, key=lambda doubt: doubt.regret.low or 0.0, default=None)

    def truths(self, sample: Sample, baseline: str) -> Iterator[Truth]:
        shops = {name: sample.experiment.systems[sample.names.index(name)].truth for name in (RECOMMENDED, baseline)}
        count = max(FEWEST_FOR_A_TRUTH, int(TRUTHS_SHARE * sample.tally.count))
        has_fit = self._shop.uncertainty and self._shop.wear.parameters == "fixed"
        for factor in (*appraisal.DOUBTS, *[None] * bool(has_fit)):
            stage = f"Trying lives {factor:g} times as long" if factor else "Trying the uncertainty of the fit"
            runs = self._searching.fresh_runs({name: _under(own, factor) for name, own in shops.items()}, count, stage)
            yield Truth(factor, saving_of(runs, RECOMMENDED, baseline), keeps_up=0 not in runs.overloads)


def _estimate(mean: float, error: float) -> Estimate:
    return Estimate(mean, mean - Z * error, mean + Z * error)


def _flat_until(outwards: Sequence[Point], extra: float) -> float:
    for inner, outer in pairwise(outwards):
        if outer.extra.mean > extra:
            share = (extra - inner.extra.mean) / (outer.extra.mean - inner.extra.mean)
            return inner.every + share * (outer.every - inner.every)
    return outwards[-1].every


def _under(shop: Scenario, factor: float | None) -> Scenario:
    if factor is None:
        return replace(shop, wear=replace(shop.wear, parameters="drawn"))
    machines = (
        replace(
            machine,
            scale=machine.scale and factor * machine.scale,
            components=tuple(with_longer_life(each, factor) for each in machine.components),
        )
        for machine in shop.machines
    )
    return replace(shop, machines=tuple(machines))
