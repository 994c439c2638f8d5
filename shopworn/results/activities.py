"""A plan as a table, for the results that hold one."""

from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import planned_ends
from shopworn.results.frames import DataFrame, frame


def activity_table(scenario: Scenario, plan: Plan) -> DataFrame:
    """Where operations have names, the column `operation` holds those, as a plan's CSV file does."""
    ends, named = planned_ends(scenario, plan), any(each.name for job in scenario.jobs for each in job.operations)
    labels = [
        scenario.operation_label(a.job, a.operation) if named and a.job and a.operation else a.operation for a in plan
    ]
    rows = [(a.machine, a.job, label, a.start, ends[a]) for a, label in zip(plan, labels, strict=True)]
    table = frame(rows, ["machine", "job", "operation", "start", "end"])
    return table if named else table.astype({"operation": "Int64"})
