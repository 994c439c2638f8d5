"""The search as a whole: each machine on its bench, and then the shop with its orders, crews and shelves."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.programme.bench import Bench
from optimizer.programme.intervals import DAY, LEVELS, Intervals
from optimizer.programme.machine import MachineSearch
from optimizer.programme.prices import Price
from optimizer.programme.race import Trials
from optimizer.programme.rounding import notches
from optimizer.programme.rows import Choice, locked_rows, open_rows, rows_from_data, timed
from optimizer.programme.runs import Workers, engine_for, unless_given_up
from optimizer.programme.usage import Usage
from scenarios.equipment import Programme, Task
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from sim.accounting import observed as o
from sim.jit.records import Array
from sim.protocol.dispatching import Settings
from sim.random.streams import stream

# The failures and tasks that one programme may take on a bench. A shop of few machines shares out those of so many.
BENCH_EVENTS, FEW_MACHINES = 40_000, 12
# A race in the shop may give each candidate this share of all the runs, and begins with a part of that.
RACE_SHARE, FIRST_PART, FEWEST_RUNS, MOST_RUNS = 1 / 10, 1 / 4, 8, 4000
# Runs are handed out so many at a time at least, and in at most so many pieces for a candidate.
PIECE, MOST_PIECES = 4, 4
MOST_PASSES = MOST_STOCK_STEPS = 5
# Downtime is made dearer for at most so many rounds, each time by this factor, to reach an availability.
MOST_RAISES, RAISE, FIRST_RAISE = 12, 2.0, 0.25
WORKING_DAYS = 5


class Found(NamedTuple):
    """Of one machine: the search, and its rows as it found them, rounded them and gave them."""

    search: MachineSearch
    exact: Programme
    rounded: Programme
    rows: Programme


@dataclass(frozen=True)
class Wishes:
    """What the user asks of a programme. `rounding` is the share of the cost that round intervals may give up."""

    intervals: Intervals
    rounding: float
    least_availability: float | None = None
    keeps_stocks: bool = False
    effort: float = 1.0


@dataclass
class ShopSearch:
    """`scenario` is measured over a steady window, and has today's programme. `runs` of it can be afforded."""

    scenario: Scenario
    settings: Settings
    usages: Sequence[Usage]
    prices: Sequence[Price]
    wishes: Wishes
    key: int
    runs: int
    workers: Workers
    maintenance_share: float = 1.0  # of the shop's cost

    def __post_init__(self) -> None:
        most = min(MOST_RUNS, max(2 * FEWEST_RUNS, int(RACE_SHARE * self.runs)))
        self.trials = Trials(self._costs, max(FEWEST_RUNS, int(FIRST_PART * most)), most, sure=2.0)
        self.machines: list[Found] = []
        self._known: dict[MachineSearch, Found] = {}
        self._downtimes: dict[Choice, list[Array]] = {}

    def best(self, incumbent: Choice, rivals: Sequence[Choice] = ()) -> Choice:
        """`incumbent` stays unless something beats it. One of the `rivals` is taken only if it is clearly cheaper."""
        stocks = incumbent.stocks if self.wishes.keeps_stocks else tuple(max(1, each) for each in incumbent.stocks)
        choice = self._available_enough(stocks)
        choice = self._unless_beaten(choice, rivals)
        if not self.wishes.keeps_stocks and (stocked := self._stocked(choice)) != choice:
            has_emptied = any(not stock for stock in stocked.stocks)
            choice = self._race(stocked, [self._from_benches(stocked.stocks)]) if has_emptied else stocked
        choice = self._polished(choice)
        if self._serves(incumbent):
            return self.trials.race(incumbent, [choice], sure=1.0)
        return choice

    def adapted(self, ids: Collection[str]) -> Choice:
        """The scenario's programme was found for a like shop. The tasks of these machines are sought anew."""
        carried = Choice.of(self.scenario)
        found = self._searched(self.scenario, [self.scenario.machine_index[id] for id in ids])
        kept = (row for row in carried.programme if row.locked or row.machine not in ids)
        choice = carried._replace(programme=(*kept, *(row for each in found for row in each.rows)))
        is_same = set(choice.programme) == set(carried.programme)
        return carried if is_same else self._race(choice, [carried] * self._affords(2))

    def _unless_beaten(self, choice: Choice, rivals: Sequence[Choice]) -> Choice:
        """By more than rounding may give up. A rival's intervals are then rounded too, if only to two digits."""
        intervals = replace(self.wishes.intervals, allowed=())

        def rounded(row: Task) -> Task:
            return row if row.locked or row.is_sensor else intervals.at(row, intervals.around(row, LEVELS[-1])[0])

        best = self._race(choice, (each._replace(programme=tuple(map(rounded, each.programme))) for each in rivals))
        if best == choice:
            return choice
        gain = self.trials.gain(best, choice, self.trials.least).mean
        return best if gain > self.wishes.rounding * self.trials.cost(best) else choice

    def _from_benches(self, stocks: tuple[int, ...]) -> Choice:
        shop = Choice(self.scenario.programme, stocks).applied_to(self.scenario)
        self.machines = self._searched(shop, range(len(shop.machines)))
        rows = (row for found in self.machines for row in found.rows)
        return Choice((*locked_rows(shop.programme), *rows), stocks)

    def _searched(self, shop: Scenario, places: Iterable[int]) -> list[Found]:
        searches = [self._machine_search(shop, place) for place in places]
        new = [each for each in searches if each not in self._known]
        found = self.workers([partial(each, self.settings) for each in new], "Searching each machine's tasks")
        for search, rows in zip(new, found, strict=True):
            self._known[search] = Found(search, *(rows_from_data(rows[stage]) for stage in Found._fields[1:]))
        return [self._known[each] for each in searches]

    def _machine_search(self, shop: Scenario, place: int) -> MachineSearch:
        machine, today = shop.machines[place], open_rows(shop, shop.programme, shop.machines[place].id)
        events = self.wishes.effort * BENCH_EVENTS * max(1.0, FEW_MACHINES // len(shop.machines))
        return MachineSearch(
            Bench.of(shop, machine.id, self.usages[place], self.prices[place]),
            today,
            replace(self.wishes.intervals, anchor=self._anchor(place), now=shop.now),
            bool(machine.components),
            stream(self.key, "machine", place),
            events,
            self.wishes.rounding / self.maintenance_share,
        )

    def _anchor(self, place: int) -> float:
        """A date of the machine's present tasks by the calendar. Failing those, the machines take turns by days."""
        shop = self.scenario
        dated = [row for row in timed(shop.programme) if row.machine == shop.machines[place].id]
        if dated := [row for row in dated if row.clock == "calendar"]:
            row = min(dated, key=lambda row: (not row.locked, row.every))
            return row.every if row.first is None else row.first
        weeks, days = divmod(place, WORKING_DAYS)
        return (7 * weeks + days) * DAY / seconds if (seconds := seconds_in(shop.time_unit)) else 0.0

    def _available_enough(self, stocks: tuple[int, ...]) -> Choice:
        """A machine that is down for too long has its downtime made dearer, which is a Lagrange multiplier."""
        choice = self._from_benches(stocks)
        for _ in range(MOST_RAISES):
            if not (short := self._too_often_down(choice)):
                break
            cost, down = self.trials.cost(choice), self._downtime(choice)
            share = cost / len(self.prices) if 0 < cost < np.inf else 1.0
            self.prices = [
                Price(*(max(RAISE * each, FIRST_RAISE * share / down[k]) for each in price)) if k in short else price
                for k, price in enumerate(self.prices)
            ]
            choice = self._from_benches(stocks)
        return choice

    def _stocked(self, choice: Choice) -> Choice:
        def other_stocks(now: Choice, place: int) -> Iterator[Choice]:
            stock = now.stocks[place]
            for other in dict.fromkeys([stock // 2, max(0, stock - 1), stock + 1, 2 * stock]):
                yield now._replace(stocks=(*now.stocks[:place], other, *now.stocks[place + 1 :]))

        for place in self._dearest_shelves():
            for _ in range(MOST_STOCK_STEPS):
                if not self._affords(2) or (better := self._race(choice, other_stocks(choice, place))) == choice:
                    break
                choice = better
        return choice

    def _dearest_shelves(self) -> list[int]:
        """The places of the spares, by what an empty shelf could cost."""
        at_stake = dict.fromkeys(self.scenario.spares, 0.0)
        for machine, price in zip(self.scenario.machines, self.prices, strict=True):
            for spare in filter(None, (each.spare for each in machine.components)):
                at_stake[spare] += price.repair * self.scenario.spares[spare].lead_time
        return sorted(range(len(at_stake)), key=list(at_stake.values()).__getitem__, reverse=True)

    def _polished(self, choice: Choice) -> Choice:
        """As long as runs can be afforded, the shop itself judges each machine's tasks, the dearest machine first."""
        by_price = sorted(self.machines, key=lambda found: found.search.bench.price.repair, reverse=True)
        for _ in range(MOST_PASSES):
            before = choice
            for found in by_price:
                if self._affords(len(moves := list(self._moves(choice, found.search)))):
                    choice = self._race(choice, moves)
            if choice == before:
                break
        return choice

    def _moves(self, choice: Choice, search: MachineSearch) -> Iterator[Choice]:
        id, bench = search.bench.machine.id, search.bench
        rows = open_rows(self.scenario, choice.programme, id)
        others = tuple(row for row in choice.programme if row.locked or row.machine != id)
        moved = [each for own in bench.components for each in notches(bench, search.intervals, rows, own.id)]
        return (choice._replace(programme=others + each) for each in [*moved, *[search.today] * bool(search.today)])

    def _affords(self, candidates: int) -> bool:
        return self.trials.runs + candidates * 2 * self.trials.least <= self.runs

    def _race(self, incumbent: Choice, challengers: Iterable[Choice]) -> Choice:
        return self.trials.race(incumbent, [each for each in challengers if self._serves(each)])

    def _serves(self, choice: Choice) -> bool:
        return all(map(self.wishes.intervals.allows, choice.programme)) and not self._too_often_down(choice)

    def _too_often_down(self, choice: Choice) -> list[int]:
        if (least := self.wishes.least_availability) is None:
            return []
        return np.flatnonzero(self._downtime(choice) > 1 - least).tolist()

    def _downtime(self, choice: Choice) -> Array:
        """By machine, as a share of its open time."""
        self.trials.cost(choice)
        return np.vstack(self._downtimes[choice]).mean(axis=0)

    def _costs(self, wanted: Sequence[tuple[Choice, int, int]]) -> list[Array]:
        calls: list[Callable[[], list[list[float]]]] = []
        for choice, first, count in wanted:
            shop, size = choice.applied_to(self.scenario), max(PIECE, -(-count // max(1, MOST_PIECES // len(wanted))))
            pieces = ((at, min(size, first + count - at)) for at in range(first, first + count, size))
            calls += [partial(_run, shop, self.settings, stream(self.key, "shop"), *piece) for piece in pieces]
        runs = np.vstack(self.workers(calls, "Trying programmes in the whole shop"))
        parts = np.split(runs, np.cumsum([count for *_, count in wanted])[:-1])
        for (choice, *_), part in zip(wanted, parts, strict=True):
            self._downtimes.setdefault(choice, []).append(part[:, 1:])
        return [part[:, 0] for part in parts]


def _run(scenario: Scenario, settings: Settings, key: int, first: int, count: int) -> list[list[float]]:
    """For each run, its cost rate and then each machine's share of downtime."""
    observed = engine_for(scenario, settings).run(key, first, count)
    states = observed.machines[: o.MAINTAINING + 1]
    down = states[o.REPAIRING :].sum(axis=0) / np.maximum(states.sum(axis=0), np.finfo(float).tiny)
    return np.vstack([unless_given_up(observed.metrics[o.COST_RATE], observed), down]).T.tolist()
