"""The search for one machine's tasks, on its bench."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from optimizer.programme.bench import Bench
from optimizer.programme.intervals import Clock, Intervals
from optimizer.programme.race import Trials
from optimizer.programme.rounding import Rounding
from optimizer.programme.rows import needs_pm, ordered, owner, rows_of, rows_to_data, timed, with_row, with_rows
from optimizer.programme.textbook import best_interval, nested
from scenarios.equipment import Component, Programme, Task
from sim.protocol.dispatching import Settings
from sim.random.streams import stream
from sim.wear.laws import law_of

# An interval is multiplied and divided by each of these in turn, for at most so many steps.
STRIDES, MOST_STEPS = (1.4, 1.15), 6
# A first look has so many inspections in a warning, or in the mean life of a degrading component.
IN_A_WARNING, IN_A_LIFE = (0.5, 1.02, 2.04, 3.06, 5.1), (3, 6, 12, 24)
# It acts at these shares of the level of failure, which then move by the stride's excess times this.
LIMITS, LIMIT_STEP = (0.5, 0.65, 0.8, 0.9), 0.2
JOINS, USUAL_JOIN = (None, 0.9, 0.75, 0.6, 0.4), 0.75
# Where inspections miss some failures, a PM at these multiples of its own best interval may catch those.
BACKSTOPS = (1.5, 2.5)
# A component by itself gets this share of the events of its machine, which has more to tell apart.
ALONE_SHARE = 0.5


@dataclass(frozen=True)
class MachineSearch:
    """A pure function of its fields. `today` has the open rows that are kept unless a change gains."""

    bench: Bench
    today: Programme
    intervals: Intervals
    lists_components: bool
    key: int
    events: float  # that one programme may take on the bench
    leeway: float  # the share of the bench's cost that rounding may give up

    def __call__(self, settings: Settings) -> dict[str, Any]:
        """The rows as they were found, as they were rounded, and with today's in place of what gains nothing."""
        if not self.bench.usage.pace:
            return {"exact": [], "rounded": [], "rows": []}
        cares = {each.id: self._cares(each, settings) for each in self.bench.components}
        starts = list(dict.fromkeys(self._starts(cares)))
        trials = self.bench.trials(settings, stream(self.key, "search"), self.events, starts)
        exact = self._improved(trials, trials.cheapest(starts), cares)
        fresh = self.bench.trials(settings, stream(self.key, "rounding"), self.events, [exact, self.today])
        rounding = Rounding(self.bench, self.intervals, fresh, self.leeway)
        rounded = rounding.rounded(exact)
        found = {"exact": exact, "rounded": rounded, "rows": rounding.with_todays(rounded, self.today)}
        return {name: rows_to_data(rows) for name, rows in found.items()}

    @cached_property
    def _clock(self) -> Clock:
        return self.intervals.clocks[0]

    def _row(self, component: str, task: Any, running: float, act_at: float | None = None) -> Task:
        name = component if self.lists_components else None
        return self._at(Task(self.bench.machine.id, task, 0.0, name, self._clock, act_at=act_at), running)

    def _at(self, row: Task, running: float) -> Task:
        return self.intervals.at(row, self.bench.every(row, running))

    def _pm(self, component: str, pays_stop: bool, factor: float = 1.0) -> Programme:
        """By renewal theory. There is no row if none pays."""
        if not self.bench.component(component).takes_pm:
            return ()
        interval = best_interval(self.bench.cycles(component, pays_stop))
        return (self._row(component, "pm", factor * interval),) if math.isfinite(interval) else ()

    def _cares(self, component: Component, settings: Settings) -> list[Programme]:
        """The ways to look after a component, each at its best with the component alone; the cheapest first."""
        by_age = self._pm(component.id, pays_stop=True)
        sharing = self._pm(component.id, pays_stop=False) if len(self.bench.components) > 1 else by_age
        if not (component.shows_wear and component.takes_pm):
            return [by_age, sharing]
        looks = list(self._inspections(component))
        sensors: list[Programme] = [(row,) for row in rows_of(self.today, component.id) if row.is_sensor]
        alone, key = self.bench.with_components([component]), stream(self.key, "alone")
        trials = alone.trials(settings, key, ALONE_SHARE * self.events, [by_age, looks[len(looks) // 2]])
        watched = []
        for first_looks in filter(None, [looks, sensors]):
            rows = trials.cheapest(first_looks)
            for stride in STRIDES:
                rows = trials.descend(rows, partial(self._tuned, component=component.id, stride=stride), MOST_STEPS)
            watched.append(trials.race(rows, (rows + self._pm(component.id, True, each) for each in BACKSTOPS)))
        return list(dict.fromkeys([trials.cheapest([by_age, *watched]), by_age, sharing, *watched]))

    def _inspections(self, component: Component) -> Iterator[Programme]:
        life = law_of(component).mean / self.bench.speed(component.id)
        if component.fails_at is not None:
            for count in IN_A_LIFE:
                limits = (_three_digits(share * component.fails_at) for share in LIMITS)
                yield from ((self._row(component.id, "inspect", life / count, limit),) for limit in limits)
        elif component.warning is not None:
            for looks in IN_A_WARNING:
                gap = min(component.warning, life) / looks
                yield (self._row(component.id, "inspect", max(gap - self.bench.usage.lag, gap / 2)),)

    def _starts(self, cares: dict[str, list[Programme]]) -> Iterator[Programme]:
        alone = ordered(row for own in cares.values() for row in own[0])
        yield alone
        if all(row.clock in self.intervals.clocks for row in timed(self.today)):
            yield self.today
        if len(self.bench.components) == 1 and not self.bench.shop.programme:
            return
        yield _joined(alone, USUAL_JOIN)
        watching = [row for row in alone if any(own.task == "inspect" for own in rows_of(alone, owner(row)))]
        others = [each for each in self.bench.components if each.takes_pm and not rows_of(watching, each.id)]
        free = {each.id: self.bench.cycles(each.id, pays_stop=False) for each in others}
        rhythm = min(map(self.bench.running, timed(watching)), default=None)
        intervals = nested(free, self.bench.stop_price, rhythm)
        together = ordered([*watching, *(self._row(id, "pm", interval) for id, interval in intervals.items())])
        yield from (_joined(together, join) for join in (None, USUAL_JOIN))
        yield from self._on_other_clocks(together)

    def _improved(self, trials: Trials[Programme], rows: Programme, cares: dict[str, list[Programme]]) -> Programme:
        if len(self.bench.components) > 1 or len(rows) > 1 or self.bench.shop.programme:
            rows = trials.race(rows, (_joined(rows, join) for join in JOINS))
        for component, own in cares.items():
            rows = trials.race(rows, self._other_cares(rows, component, own))
        for stride in STRIDES:
            if len(timed(rows)) > 1:
                rows = trials.descend(rows, partial(self._stretched, stride=stride), MOST_STEPS)
            for component in cares:
                rows = trials.descend(rows, partial(self._tuned, component=component, stride=stride), MOST_STEPS)
        return trials.race(rows, self._on_other_clocks(rows))

    def _other_cares(self, rows: Programme, component: str, cares: list[Programme]) -> Iterator[Programme]:
        join = next((row.join for row in timed(rows)), None)
        yield from (with_rows(rows, component, _joined(care, join)) for care in cares if care)
        locked = rows_of(self.bench.shop.programme, component)
        if locked or not needs_pm(self.bench.shop, self.bench.component(component)):
            yield with_rows(rows, component, ())
        if len(own := rows_of(rows, component)) > 1:
            yield from (with_row(rows, row) for row in own)

    def _tuned(self, rows: Programme, component: str, stride: float) -> Iterator[Programme]:
        """With one interval or limit of the component moved. An interval may also move onto the machine's rhythm."""
        for row in rows_of(rows, component):
            if row.every:
                running = self.bench.running(row)
                rhythm = min(self.bench.running(other) for other in timed([*rows, *self.bench.shop.programme]))
                moved = [running / stride, running * stride]
                if len(rows) > 1 and running > stride * rhythm:
                    moved = [rhythm * max(1, round(each / rhythm)) for each in moved]
                yield from (with_row(rows, row, self._at(row, each)) for each in moved)
            if row.act_at is not None and (fails_at := self.bench.component(component).fails_at):
                step = LIMIT_STEP * (stride - 1) * fails_at
                for sign in (-1, 1):
                    other = replace(row, act_at=_three_digits(row.act_at + sign * step))
                    yield with_row(rows, row, other)
                    if row.every:  # A higher limit needs more inspections.
                        yield with_row(rows, row, self._at(other, self.bench.running(row) / stride**sign))

    def _stretched(self, rows: Programme, stride: float) -> Iterator[Programme]:
        for factor in (1 / stride, stride):
            yield tuple(self.intervals.at(row, factor * row.every) if row.every else row for row in rows)

    def _on_other_clocks(self, rows: Programme) -> Iterator[Programme]:
        def moved(row: Task, clock: Clock) -> Task:
            if row.is_sensor or row.clock == clock:
                return row
            return self._at(replace(row, every=0.0, clock=clock, first=None, since=None), self.bench.running(row))

        return (tuple(moved(row, clock) for row in rows) for clock in self.intervals.clocks)


def _joined(rows: Programme, join: float | None) -> Programme:
    return tuple(row if row.is_sensor else replace(row, join=join) for row in rows)


def _three_digits(limit: float) -> float:
    return float(f"{limit:.3g}")
