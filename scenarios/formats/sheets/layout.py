"""The tables of a shop and of a plan, and the names that their columns go by.

Each plain field of `Machine`, `Job` and `Operation` is a column. A new one needs an entry here only for other names, or
if it is a time.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from scenarios.formats.keys import Key, keys_of
from scenarios.formats.tables.header import Column, folded
from scenarios.shop import Job, Machine, Operation

# In the first column of a list, this says that the list is empty, where a blank would inherit another.
EMPTY_LIST = "empty"
NO_DUE_DATE = "none"
PM = "PM"

TIMES = ("scale", "pm_time", "repair_time", "age", "due", "release")
_ALIASES = {
    "shape": ("weibull shape",),
    "scale": ("weibull scale", "characteristic life", "eta"),
    "pm_time": ("pm duration", "maintenance time"),
    "pm_cost": ("maintenance cost",),
    "repair_time": ("repair duration", "mttr"),
    "repair_cost": ("failure cost",),
    "age": ("initial age", "current age"),
    "due": ("due date", "due time", "due at", "due by", "deadline", "delivery date"),
    "tardiness_cost": ("tardiness cost per", "lateness cost", "late cost", "tardiness rate", "penalty"),
    "release": ("release date", "release time", "released", "earliest start", "arrival"),
}


@dataclass(frozen=True)
class Sheet:
    """`names` are what the sheet or file may be called. `fields` have a column each, `lists` numbered ones."""

    names: tuple[str, ...]
    columns: tuple[Column, ...]
    lists: tuple[str, ...] = ()
    fields: Mapping[str, Key] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.columns[0].name


def column_of(name: str) -> str:
    """The column of a field. To most people a "task" is an operation and a "mode" something else."""
    return {"task": "pyjobshop_task", "modes": "pyjobshop_mode"}.get(name, name)


def _sheet(kind: type, names: tuple[str, ...], *leading: Column) -> Sheet:
    keys = {name: key for name, key in keys_of(kind).items() if name not in ("id", "times", "name") and not key.nested}
    lists = tuple(name for name, key in keys.items() if key.listed and key.kind is float)
    columns = (_optional(column_of(name), *_ALIASES.get(name, ())) for name in keys if name not in lists)
    return Sheet(names, (*leading, *columns), lists, {name: key for name, key in keys.items() if not key.listed})


def _optional(name: str, *aliases: str) -> Column:
    return Column(name, aliases, required=False)


def _named(*nouns: str) -> tuple[str, ...]:
    return tuple(f"{noun} {tail}".strip() for noun in nouns for tail in ("", "id", "no", "nr", "number", "name"))


_MACHINE = _named("machine", "resource", "work center", "work centre", "workstation")
_JOB = _named("job", "order", "work order")
_OPERATION = (*_named("operation", "op", "step"), "operation index", "task")

SHEETS = {
    "machines": _sheet(Machine, ("machines", "machine", "resources"), Column("machine", (*_MACHINE, "id", "name"))),
    "jobs": _sheet(Job, ("jobs", "job", "orders"), Column("job", (*_JOB, "id", "name"))),
    "operations": _sheet(
        Operation,
        ("operations", "operation", "ops", "routings", "routing", "routes", "tasks"),
        Column("job", _JOB),
        Column("operation", (*_OPERATION, "sequence", "seq")),
        Column("machine", _MACHINE),
        Column("time", ("processing time", "duration", "process time", "run time", "minutes", "hours")),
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
