"""The intervals that the log shows, as rows of the scenario's programme."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

from scenarios.equipment import Component, Programme, Task
from scenarios.formats.logs.remarks import some
from scenarios.shop import Scenario
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.into.clock import Clock
from shopworn.commands.fit.into.targets import Target
from shopworn.commands.fit.into.upkeep import AMOUNTS, own_amount
from shopworn.commands.fit.routines import LEEWAY, Routine, follows_at_once

# An interval that was seen only once does not replace one that the scenario has.
SURE_TIMES = 3
# As a share of the level at which a component fails.
USUAL_ACT_AT = 0.75
OF_MACHINE = "machine PM"


class ProgrammeFromLog:
    """`fitted` has the new components, and still the programme of `old`."""

    def __init__(self, old: Scenario, fitted: Scenario, clock: Clock, changes: Changes) -> None:
        self._old, self._fitted, self._clock, self._changes = old, fitted, clock, changes
        self._blind: list[str] = []
        self._unseen: list[str] = []

    def rows(self, targets: Sequence[Target], routines: Mapping[str, list[Routine]]) -> Programme:
        rows, changes = list(self._fitted.programme), self._changes
        by_machine: dict[str, list[Target]] = {}
        for target in targets:
            by_machine.setdefault(target.machine, []).append(target)
        for machine, own in by_machine.items():
            old = [row for row in rows if row.machine == machine]
            new = before = list(self._by_component(old))
            for target in own:
                logged = routines.get(target.record.unit.name, []) if target.record else []
                new = self._with_routines(new, target, logged)
            if new != before:
                place = rows.index(old[0]) if old else len(rows)
                rows = [*rows[:place], *self._by_machine(new), *(row for row in rows[place:] if row.machine != machine)]
        if changes.tasks:
            changes.general.append(
                f"The programme has the intervals that the log shows, in {changes.tasks:,} of its tasks."
            )
        if self._unseen:
            changes.general.append(
                f"The log shows no interval for some tasks of {some(self._unseen)}, so they are kept."
            )
        if self._blind:
            changes.warnings.append(
                f"The log has regular inspections of {some(self._blind)}, which the programme lacks, as the "
                "scenario does not say what they can find. Give each a `warning` or its readings, and fit again."
            )
        return tuple(rows)

    def _by_component(self, rows: Sequence[Task]) -> Iterator[Task]:
        """A row that has no time or cost of its own is one for each component that it stands for."""
        for row in rows:
            components = self._fitted.machine(row.machine).components
            if row.component is None and components and row.time is None and row.cost is None:
                # One that has come to degrade has lost the warning for which the row stood for it.
                before = {each.id for each in self._old.components_of(row.machine) if row.applies_to(each)}
                for each in (each for each in components if row.applies_to(each) or each.id in before):
                    yield replace(row, component=each.id, act_at=row.act_at if each.degrades else None)
            else:
                yield row

    def _by_machine(self, rows: Sequence[Task]) -> Iterator[Task]:
        """Like rows for all the components that can take them are one."""
        alike: dict[Task, list[Task]] = {}
        for row in rows:
            alike.setdefault(replace(row, component=None), []).append(row)
        for whole, own in alike.items():
            covered = {each.id for each in self._fitted.components_of(whole.machine) if whole.applies_to(each)}
            is_whole = len(own) > 1 and covered == {row.component for row in own} and not whole.keeps_own_clock
            yield from [whole] if is_whole else own

    def _with_routines(self, rows: list[Task], target: Target, routines: Sequence[Routine]) -> list[Task]:
        (component,) = (each for each in self._fitted.components_of(target.machine) if each.id == target.component)
        rows = list(rows)
        unmatched = [place for place, row in enumerate(rows) if row.applies_to(component) and row.restores != 0]
        unmatched = [place for place in unmatched if not rows[place].is_sensor]
        for routine in routines:
            keys = self._keys(routine, target)
            self._doubt_renewal(routine, keys["every"], [row for row in rows if row.applies_to(component)], target)
            alike = (place for place in unmatched if rows[place].task == routine.task)
            place = min(alike, key=lambda place: abs(math.log(rows[place].every / keys["every"])), default=None)
            if place is None:
                rows += self._new_row(routine, target, component, keys)
                continue
            unmatched.remove(place)
            if not rows[place].locked and routine.times >= SURE_TIMES:
                rows[place] = replace(rows[place], **keys)
                self._changes.tasks += 1
        rows = [self._with_act_at(row, target, component) for row in rows] if component.degrades else rows
        self._unseen += [target.name] * bool(unmatched and target.record)
        return rows

    def _doubt_renewal(self, routine: Routine, every: float, rows: Sequence[Task], target: Target) -> None:
        nearest = min((row for row in rows if row.task == "pm"), key=lambda row: abs(row.every - every), default=None)
        if routine.task == "pm" and nearest and nearest.restores == 0 and abs(nearest.every - every) <= LEEWAY * every:
            self._changes.warnings.append(
                f"The fit takes each PM of {target.name} to renew it, but they come as often as a task of the scenario "
                "that restores nothing. If they are that task, fit again with --events WORD=stopped for its word."
            )

    def _with_act_at(self, row: Task, target: Target, component: Component) -> Task:
        if row.task != "inspect" or row.component not in (component.id, None):
            return row
        act_at = row.act_at if row.locked else _act_at(target) or row.act_at
        if act_at is None:
            act_at = USUAL_ACT_AT * (component.fails_at or 0.0)
            self._changes.warnings.append(
                f"The log does not show at which reading {target.name} gets a PM, so an act_at of {act_at:.3g} is "
                "assumed. Give the plant's own in the programme."
            )
        return replace(row, act_at=act_at)

    def _keys(self, routine: Routine, target: Target) -> dict[str, Any]:
        if routine.clock == "calendar":
            every = round(routine.every * self._clock.factor, 6)
            first = round(-self._clock.since_log_time(routine.last) % every, 6)
            return {"every": every, "clock": "calendar", "first": first, "since": None}
        factor = self._clock.ageing(target.machine)
        since = routine.since * factor if routine.task == "inspect" and routine.since is not None else None
        return {"every": float(f"{routine.every * factor:.3g}"), "clock": "age", "first": None, "since": since}

    def _new_row(self, routine: Routine, target: Target, component: Component, keys: dict[str, Any]) -> list[Task]:
        machine = self._fitted.machine(target.machine)
        if routine.task == "inspect":
            keys["act_at"] = _act_at(target) if component.degrades else None
            if not component.takes_pm or (component.warning is None and keys["act_at"] is None):
                self._blind.append(target.name)
                return []
        elif (
            routine.of_machine
            and target.record
            and any(w.kind == "pm" and not w.of_machine for w in target.record.work)
        ):
            # The component's time and cost are those of its own PM.
            shared = [work for work in target.record.work if work.kind == "pm" and work.of_machine]
            known = {word: [w for w in shared if getattr(w, amount) is not None] for word, amount in AMOUNTS.items()}
            keys |= {word: own_amount(own, word, machine, self._clock.factor) for word, own in known.items() if own}
            keys["name"] = OF_MACHINE
        self._changes.tasks += 1
        return [Task(machine.id, routine.task, component=component.id if machine.components else None, **keys)]


def _act_at(target: Target) -> float | None:
    """The level that best parts the readings after which the plant did a PM at once from the others."""
    paths, steps = target.group.paths, target.record.steps if target.record else []
    if paths is None:
        return None
    readings = sorted(
        (paths.level_of(step.reading), step.renews or (after.renews and follows_at_once(after)))
        for step, after in pairwise([*steps, *steps[-1:]])
        if step.reading is not None and not step.failed
    )
    levels = [(level, [acted for _, acted in same]) for level, same in groupby(readings, key=lambda each: each[0])]
    mistakes = fewest = sum(acted for _, acted in readings)
    limit = None
    for (below, _), (level, acted) in reversed(list(pairwise(levels))):
        mistakes += len(acted) - 2 * sum(acted)
        if mistakes < fewest:
            fewest, limit = mistakes, float(f"{(below + level) / 2:.3g}")
    return limit
