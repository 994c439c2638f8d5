"""Which activity each row of a plan's table is."""

from typing import Any

from scenarios.formats.precedence import PART_MARK
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.named_components import named_components
from scenarios.formats.sheets.steps import read_steps
from scenarios.formats.tables import Table
from scenarios.formats.tables.grid import as_text
from scenarios.formats.tables.names import Names
from scenarios.plan import Activity
from scenarios.shop import Scenario

# A job and the number of its operation. Either is None after a complaint.
_Key = tuple[str | None, int | None]


def read_activities(table: Table, scenario: Scenario, order: list[Any], notes: list[str]) -> list[Activity | None]:
    """For each row its activity, with a start of 0. `order` ranks the rows in time."""
    table = _with_jobs(table, scenario)
    machines = table.ids("machine", scenario.machine_index, "machine")
    # A job may itself be called PM. Then only a row with no operation is maintenance.
    taken = any(id.upper() == layout.PM for id in scenario.job_index)
    pms = [
        str(job).upper() == layout.PM and (not taken or table.only([index]).is_blank("operation"))
        for index, job in enumerate(table.cells("job"))
    ]
    maintained = [machine if pm else None for machine, pm in zip(machines, pms, strict=True)]
    covered = zip(maintained, named_components(table, "components", scenario, maintained), strict=True)
    activities = [Activity(machine, 0.0, components=names) if machine else None for machine, names in covered]
    rows = [index for index, pm in enumerate(pms) if not pm]
    work = table.only(rows)
    jobs = work.ids("job", scenario.job_index, "job")
    if work.is_blank("operation"):
        keys = _inferred(work, scenario, jobs, [machines[i] for i in rows], [order[i] for i in rows])
        notes.append("The plan does not name operations, so they are told from the machines and each job's order.")
    else:
        keys = _named(work, scenario, jobs, notes)
    seen = set()
    for index, (job, step) in zip(rows, keys, strict=True):
        if job is None or step is None or (machine := machines[index]) is None:
            continue
        route, activity = scenario.job(job).operations, Activity(machine, 0.0, job, step)
        if not 1 <= step <= len(route):
            table.complain(index, "operation", f"{job} has operations 1 to {len(route)}", "Count them from 1")
        elif machine not in route[step - 1].times:
            mend = "Move it to " + " or ".join(route[step - 1].times)
            table.complain(index, "machine", f"{machine} cannot do {activity.described(scenario)}", mend)
        elif (job, step) in seen:
            table.complain(index, "operation", f"{activity.described(scenario)} has an earlier row", "Keep one")
        else:
            activities[index] = activity
        seen.add((job, step))
    return activities


def _with_jobs(table: Table, scenario: Scenario) -> Table:
    """A Gantt chart's only label, its "task", is a job, or the name of one operation in the whole shop."""
    if "job" in table.columns:
        return table
    labels, rows = [as_text(cell) for cell in table.cells("operation")], range(len(table))
    owners: dict[str, list[str]] = {}
    for job in scenario.jobs:
        for name in (operation.name for operation in job.operations if operation.name):
            owners.setdefault(name, []).append(job.id)
    work, jobs = [label for label in labels if label.upper() != layout.PM], Names(scenario.job_index)
    if all(len(owners.get(label, ())) == 1 for label in work):
        return table.only(rows, {"job": [owners.get(label, [label])[0] for label in labels]})
    if not any(map(jobs.find, work)):
        column = next(column for column in layout.PLAN.columns if column.name == "job")
        table.complain_of_missing(column)
        table.check()
    return table.only(rows, {"job": labels, "operation": [""] * len(table)})


def _named(table: Table, scenario: Scenario, jobs: list[str | None], notes: list[str]) -> list[_Key]:
    """By the operations' names if every row has one, else by their numbers."""
    routes: dict[str | None, dict[str, _Key]] = {}
    if any(operation.name for job in scenario.jobs for operation in job.operations):
        for job in scenario.jobs:
            own = {scenario.operation_label(job.id, n + 1): (job.id, n + 1) for n in range(len(job.operations))}
            routes[job.id] = routes.get(job.id, {}) | own
            whole = job.id.rpartition(PART_MARK)[0]
            routes[whole] = own | routes.get(whole, {})
        names = {id: Names(route) for id, route in routes.items()}
        texts = table.texts("operation")
        found = [job and text and names[job].find(text) for job, text in zip(jobs, texts, strict=True)]
        unknown = [i for i, name in enumerate(found) if jobs[i] and texts[i] and not name]
        if not unknown or not all(text is None or text.isdecimal() for text in texts):
            for index in unknown:
                mend = f"Use one of {', '.join(routes[jobs[index]]):.200}"
                table.complain(index, "operation", f"{jobs[index]} has no operation {texts[index]!r:.60}", mend)
            return [routes[job][name] if name else (job, None) for job, name in zip(jobs, found, strict=True)]
        notes.append("The plan does not use the shop's names for operations, so its numbers count through each job.")
    steps, step_notes = read_steps(table, jobs)
    notes += step_notes
    return list(zip(jobs, steps, strict=True))


def _inferred(
    table: Table, scenario: Scenario, jobs: list[str | None], machines: list[str | None], order: list[Any]
) -> list[_Key]:
    """Each operation takes its job's earliest row that is left on a machine that can do it."""
    steps: list[int | None] = [None] * len(table)
    rows: dict[str, list[int]] = {}
    for index in sorted(range(len(table)), key=lambda index: order[index] or 0):
        if (job := jobs[index]) and machines[index]:
            rows.setdefault(job, []).append(index)
    for job, left in rows.items():
        for number, operation in enumerate(scenario.job(job).operations, 1):
            if (fitting := next((i for i in left if machines[i] in operation.times), None)) is not None:
                steps[fitting] = number
                left.remove(fitting)
        for index in left:
            cause = f"{job} has no further operation that {machines[index]} can do"
            table.complain(index, "machine", cause, "Check the row, or add a column operation")
    return list(zip(jobs, steps, strict=True))
