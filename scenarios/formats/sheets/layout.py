"""The tables of a shop and of a plan, and the names that their columns go by."""

import re
from dataclasses import dataclass

from scenarios.formats.tables import Column
from scenarios.formats.tables.header import folded

# In the first column of a list, this says that the list is empty, where a blank would inherit another.
EMPTY_LIST = "empty"
NO_DUE_DATE = "none"
PM = "PM"


@dataclass(frozen=True)
class Sheet:
    """`names` are what the sheet or file may be called. `lists` are the fields given as numbered columns."""

    names: tuple[str, ...]
    columns: tuple[Column, ...]
    lists: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return self.columns[0].name


def _optional(name: str, *aliases: str) -> Column:
    return Column(name, aliases, required=False)


def _named(*nouns: str) -> tuple[str, ...]:
    return tuple(f"{noun} {tail}".strip() for noun in nouns for tail in ("", "id", "no", "nr", "number", "name"))


_MACHINE = _named("machine", "resource", "work center", "work centre", "workstation")
_JOB = _named("job", "order", "work order")
_OPERATION = (*_named("operation", "op", "step"), "operation index", "task")

MACHINE_FIELDS = (
    _optional("shape", "weibull shape"),
    _optional("scale", "weibull scale", "characteristic life", "eta"),
    _optional("pm_time", "pm duration", "maintenance time"),
    _optional("pm_cost", "maintenance cost"),
    _optional("repair_time", "repair duration", "mttr"),
    _optional("repair_cost", "failure cost"),
    _optional("age", "initial age", "current age"),
    _optional("pm_restores"),
    _optional("repair_restores"),
)
JOB_FIELDS = (
    _optional("due", "due date", "due time", "due at", "due by", "deadline", "delivery date"),
    _optional("tardiness_cost", "tardiness cost per", "lateness cost", "late cost", "tardiness rate", "penalty"),
    _optional("release", "release date", "release time", "released", "earliest start", "arrival"),
)

SHEETS = {
    "machines": Sheet(
        ("machines", "machine", "resources"), (Column("machine", (*_MACHINE, "id", "name")), *MACHINE_FIELDS), ("beta",)
    ),
    "jobs": Sheet(
        ("jobs", "job", "orders"), (Column("job", (*_JOB, "id", "name")), *JOB_FIELDS), ("beta", "conditions")
    ),
    "operations": Sheet(
        ("operations", "operation", "ops", "routings", "routing", "routes", "tasks"),
        (
            Column("job", _JOB),
            Column("operation", (*_OPERATION, "sequence", "seq")),
            Column("machine", _MACHINE),
            Column("time", ("processing time", "duration", "process time", "run time", "minutes", "hours")),
            _optional("pyjobshop_task"),
            _optional("pyjobshop_mode"),
        ),
        ("conditions",),
    ),
    "settings": Sheet(("settings", "setting"), (Column("setting", ("key", "parameter", "name")), Column("value"))),
    "uncertainty": Sheet(("uncertainty",), (Column("group"), _optional("machine")), ("covariance",)),
}
PLAN = Sheet(
    ("plan", "schedule"),
    (
        Column("machine", _MACHINE),
        Column("job", _JOB),
        Column("operation", _OPERATION),
        _optional("start", "start time", "planned start", "start date", "starts", "start at", "begin", "from"),
        _optional("end", "end time", "planned end", "end date", "ends", "finish", "finish time", "to"),
        _optional("position", "sequence", "seq", "rank"),
    ),
)

_UNMODELLED = {
    r"(sequencedependent)?(setup|changeover)s?(time|duration|cost|matrix|family)?s?": "setup times",
    r"breaks?(start|end|time)?s?|calendars?|shifts|holidays|(un)?available(from|until)": "breaks or shifts",
    r"(transport|travel|transfer)(time)?s?|(min|max|time)?lags?": "delays between operations",
    r"predecessors?|successors?|precedences?|dependson": "precedence other than a job's own order",
    r"(second|other|extra|additional)(machine|resource)s?|(machine|resource)2": "several resources for a task",
    r"(hard)?deadlines?": "hard deadlines beside due dates",
    r"capacity": "machines that do several operations at once",
}


def unmodelled(title: str) -> str | None:
    """The feature that a column or a sheet with this title describes, if it is one that is not modelled."""
    return next((feature for form, feature in _UNMODELLED.items() if re.fullmatch(form, folded(title))), None)


def list_title(field: str, number: int) -> str:
    return f"{field.removesuffix('s')}_{number}"


def list_number(field: str, title: str) -> int | None:
    """The number of a list's column: 2 for "Beta 2", and 1 for plain "beta"."""
    match = re.fullmatch(rf"{field.removesuffix('s')}s?(\d{{0,4}})", folded(title))
    return int(match[1] or 1) if match else None
