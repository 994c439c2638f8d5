"""The columns of actuals, and those of the simulator's event log."""

import re

from scenarios.formats.sheets.layout import PLAN
from scenarios.formats.tables import Column
from scenarios.formats.vocabulary.actuals import ACTUAL, FINDING, LEFT, READING
from scenarios.formats.vocabulary.shops import column_names


def _moment(name: str) -> Column:
    others = (other for other in column_names(name) if not re.match("planned|scheduled", other))
    return Column(name, (*ACTUAL[name], *others))


COLUMNS = (
    Column("machine", ("actual machine", *column_names("machine"))),
    Column("job", column_names("job")),
    PLAN.column("operation"),
    _moment("start"),
    _moment("end"),
    Column("left", LEFT, required=False),
    Column("component", ("components", *column_names("components")), required=False),
    Column("reading", READING, required=False),
    Column("finding", FINDING, required=False),
)
TRACE_COLUMNS = (
    *map(Column, ("time", "machine", "event", "job", "operation")),
    *(Column(name, required=False) for name in ("component", "task", "reading")),
)
