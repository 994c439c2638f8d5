"""The rows of a programme, as a search handles them: one for each component, and a machine at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import Any, NamedTuple, Self

from scenarios.equipment import Component, Programme, Task
from scenarios.shop import Scenario
from sim.wear.failures import has_constant_hazard, wears_without_end


class Choice(NamedTuple):
    """What a plant decides: its programme, and the stock of each of the scenario's spares."""

    programme: Programme
    stocks: tuple[int, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(scenario.programme, tuple(spare.stock for spare in scenario.spares.values()))

    def applied_to(self, scenario: Scenario) -> Scenario:
        spares = {
            name: replace(spare, stock=stock, on_order=spare.on_order[:stock])
            for (name, spare), stock in zip(scenario.spares.items(), self.stocks, strict=True)
        }
        return replace(scenario, programme=self.programme, spares=spares)


def owner(task: Task) -> str:
    """The id of the component of a row that stands for just one. A machine that lists none is its own."""
    return task.component or task.machine


def name_in_rows(scenario: Scenario, machine: str, component: Component) -> str | None:
    return component.id if scenario.machine(machine).components else None


def by_component(scenario: Scenario, rows: Iterable[Task]) -> Iterator[Task]:
    """A row for each component that a row stands for. They are followed just as `rows` are."""
    for row in rows:
        for component in filter(row.applies_to, scenario.components_of(row.machine)):
            yield replace(row, component=name_in_rows(scenario, row.machine, component))


def locked_rows(programme: Programme) -> Programme:
    return tuple(row for row in programme if row.locked)


def open_rows(scenario: Scenario, programme: Programme, machine: str) -> Programme:
    """Those of a machine that a search may change."""
    return ordered(by_component(scenario, (row for row in programme if row.machine == machine and not row.locked)))


def ordered(rows: Iterable[Task]) -> Programme:
    """So that equal programmes of a machine compare equal."""
    return tuple(sorted(rows, key=lambda row: (owner(row), row.task)))


def rows_of(rows: Iterable[Task], component: str) -> Programme:
    return tuple(row for row in rows if owner(row) == component)


def with_rows(rows: Programme, component: str, own: Iterable[Task]) -> Programme:
    """With `own` in place of the component's."""
    return ordered([*(row for row in rows if owner(row) != component), *own])


def with_row(rows: Programme, old: Task, *new: Task) -> Programme:
    """With `new`, which may be none, in place of `old`."""
    place = rows.index(old)
    return (*rows[:place], *new, *rows[place + 1 :])


def timed(rows: Iterable[Task]) -> list[Task]:
    """All but the sensors, which have no interval."""
    return [row for row in rows if row.every]


def gains_by_pm(component: Component) -> bool:
    return component.takes_pm and bool(component.pm_restores) and not has_constant_hazard(component)


def holds_age_down(scenario: Scenario, restores: float | None) -> bool:
    return restores == 1 if scenario.wear.kijima == 1 else bool(restores)


def needs_pm(scenario: Scenario, component: Component) -> bool:
    """Whether its failures come ever faster if it is only repaired."""
    is_ageing = scenario.wear.alpha > 0 and wears_without_end(component)
    return is_ageing and not holds_age_down(scenario, component.repair_restores)


def never_settles(scenario: Scenario, component: Component) -> bool:
    """Whether they do so under any programme."""
    return needs_pm(scenario, component) and not (
        component.takes_pm and holds_age_down(scenario, component.pm_restores)
    )


def rows_to_data(rows: Programme) -> list[dict[str, Any]]:
    return [asdict(row) for row in rows]


def rows_from_data(data: Iterable[dict[str, Any]]) -> Programme:
    return tuple(Task(**row) for row in data)
