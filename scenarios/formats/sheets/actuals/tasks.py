"""What a row of maintenance was about: its components, its task in the programme, and what an inspection found."""

from typing import Any

from scenarios.actuals import STOPS, Actual, Done
from scenarios.equipment import Task
from scenarios.formats.sheets.named_components import named_components
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import Unreadable
from scenarios.formats.vocabulary.actuals import FINDINGS
from scenarios.shop import Scenario

_FINDINGS = {folded(word): found for found, words in FINDINGS.items() for word in words}


def named_rows(scenario: Scenario, machine: str, name: str | None) -> list[Task]:
    """The rows of a machine's programme that go by a name."""
    own = [row for row in scenario.programme if row.machine == machine and row.name]
    spelled = Names(row.name or "" for row in own).find(name) if own and name else None
    return [row for row in own if row.name == spelled]


def with_tasks(table: Table, scenario: Scenario, rows: dict[int, Actual], is_trace: bool) -> dict[int, Actual]:
    """Each repair gets its component, and each PM and inspection its tasks."""
    upkeep = {index: row for index, row in rows.items() if row.kind not in ("work", "changeover")}
    names = [table.texts(column, required=False) for column in (("task",) if is_trace else ("operation", "job"))]
    programmed = {
        index: next(filter(None, (named_rows(scenario, row.machine, own[index]) for own in names)), [])
        for index, row in upkeep.items()
    }
    labels = ["" if is_trace or programmed.get(index) else cell for index, cell in enumerate(table.cells("operation"))]
    machines = [upkeep[index].machine if index in upkeep else None for index in range(len(table))]
    components = named_components(table.only(range(len(table)), {"operation": labels}), "component", scenario, machines)
    inspections = [index for index, row in upkeep.items() if row.kind == "inspection"]
    results = dict(zip(inspections, _results(table.only(inspections)), strict=True))
    if not table.only([index for index in rows if index not in results]).is_blank("reading"):
        table.note("A reading counts only on the row of an inspection.")
    done = {}
    for index, row in upkeep.items():
        if row.kind not in STOPS:
            done[index] = row._replace(component=_the_one(table, index, scenario, row, components[index]))
        elif not (is_trace and table.cells("itemised")[index]):
            tasks = _tasks(scenario, row, components[index], programmed[index])
            done[index] = _with_result(
                table, index, scenario, row._replace(tasks=tasks), *results.get(index, (None, None))
            )
    return rows | done


def _results(table: Table) -> list[tuple[float | None, bool | None]]:
    return list(
        zip(table.numbers("reading", required=False), table.parsed("finding", _found, required=False), strict=True)
    )


def _found(cell: Any) -> bool:
    word = folded(str(int(cell) if cell in (0, 1) and not isinstance(cell, str) else cell))
    if word not in _FINDINGS:
        raise Unreadable(f"{cell!r:.60} does not say whether a PM is called for", "Write yes or no")
    return _FINDINGS[word]


def _the_one(table: Table, index: int, scenario: Scenario, row: Actual, named: tuple[str, ...]) -> str | None:
    if len(named) > 1:
        mend = "Name the one that failed, and give each other one a PM after the repair"
        table.complain(index, "component", "a repair is of one component", mend)
    own = scenario.components_of(row.machine)
    return named[0] if named else own[0].id if len(own) == 1 else None


def _tasks(scenario: Scenario, row: Actual, named: tuple[str, ...], programmed: list[Task]) -> tuple[Done, ...]:
    """A row that names no component is for each that can take its task."""
    own, is_pm = scenario.components_of(row.machine), row.kind == "pm"
    if programmed:
        possible = [each.id for each in own if any(task.applies_to(each) for task in programmed)]
    else:
        possible = [each.id for each in own if (each.takes_pm if is_pm else each.shows_wear)]
    name = programmed[0].name if programmed else None
    return tuple(Done(is_pm, id, row.start, name) for id in named or possible)


def _with_result(
    table: Table, index: int, scenario: Scenario, row: Actual, reading: float | None, found: bool | None
) -> Actual:
    """An inspection that has a result is over, whether or not it has an end."""
    if reading is None and found is None:
        return row
    degrading = {each.id for each in scenario.components_of(row.machine) if each.degrades}
    if reading is not None and sum(task.component in degrading for task in row.tasks) != 1:
        mend = f"Name one of {', '.join(sorted(degrading))}" if degrading else "Leave the reading out"
        table.complain(index, "reading", f"a reading is of one component of {row.machine} that degrades", mend)
    elif found and len(row.tasks) != 1:
        table.complain(index, "finding", "a finding is of one component", "Give each its own row, and name it")
    tasks = (task._replace(reading=reading if task.component in degrading else None, found=found) for task in row.tasks)
    is_open = row.end is None and row.left is None and not table.has("itemised")
    return row._replace(tasks=tuple(tasks), end=row.start if is_open else row.end)
