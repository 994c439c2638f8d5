"""The tables of a shop and of a plan, and their columns. `vocabulary.shops` has the names that they go by.

Each plain field of `Machine`, `Job` and `Operation` is a column. A new one needs an entry here only if it is a time.
Those of a machine's `state` are written with a dot, as `state.on`.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from scenarios.equipment import Component, ComponentState, Spare, Task
from scenarios.formats.keys import Key, keys_of
from scenarios.formats.tables.header import Column, folded
from scenarios.formats.vocabulary.shops import column_names, table_names
from scenarios.shop import Job, Machine, MachineState, Operation

# In the first column of a list, this says that the list is empty, where a blank would inherit another.
EMPTY_LIST = "empty"
NO_DUE_DATE = "none"
PM = "PM"
# The column of an order's lot size. A header "lot size" with no quantity beside it is the quantity.
LOTS = "in_lots_of"
# Between the names in one cell.
SEPARATORS = (";", "|", ",", "\n", "+", "/")

TIMES = (
    *("scale", "mtbf", "pm_time", "repair_time", "age", "transfer", "period"),
    *("stop_time", "warning", "inspection_time", "step", "lead_time", "time", "since"),
)
# Those of a shop that has been advanced.
STATE_TIMES = (
    *("work_done", "not_before", "state.workload", "state.last_pm", "state.last_repair"),
    *("state.age_after_pm", "state.age_after_repair", "state.age_at_reading"),
    *("state.last_inspection", "state.found_at", "state.spare_due"),
)
# Prices for each unit of time.
RATES = ("tardiness_cost", "holding_cost", "downtime_cost")
MOMENTS = ("due", "release", "ready", "known")
# The settings of the demand, and its columns that say how often orders come.
DEMAND_SETTINGS = ("horizon", "warm_up", "replan_every", "stagger")
FREQUENCIES = ("every", "rate", "piece_rate")
# Fields as only tables have them. Completing the shop turns them into its own.
# Those of a component that a machine's row may hold too, which make it a machine of one component.
COMPONENT_KEYS = ("law", "warning", "detection", "inspection_time", "inspection_cost")
_EXTRA = {
    Component: {"mtbf": keys_of(Machine)["scale"]}
    | {f"state.{name}": key for name, key in keys_of(ComponentState).items()},
    Machine: {"mtbf": keys_of(Machine)["scale"]}
    | {name: keys_of(Component)[name] for name in COMPONENT_KEYS}
    | {f"state.{name}": key for name, key in keys_of(MachineState).items()},
    Job: {"weight": keys_of(Job)["tardiness_cost"], "priority_rank": keys_of(Job)["tardiness_cost"]},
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

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def column_of(name: str) -> str:
    """The column of a field. To most people a "task" is an operation and a "mode" something else."""
    return {"task": "pyjobshop_task", "modes": "pyjobshop_mode", "name": "operation_name"}.get(name, name)


def _columns(table: str, names: str) -> tuple[Column, ...]:
    """A name with a question mark is optional."""
    required = {name.rstrip("?"): not name.endswith("?") for name in names.split()}
    return tuple(Column(name, column_names(name, table), required[name], rate=name in RATES) for name in required)


def _plain(table: str, names: str, *more: Column) -> Sheet:
    return Sheet(table_names(table), (*_columns(table, names), *more))


def _sheet(table: str, kind: type, names: str, apart: Collection[str] = ()) -> Sheet:
    """The fields in `apart` are read in ways of their own."""
    keys = {name: key for name, key in keys_of(kind).items() if name not in ("id", "times", *apart) and not key.nested}
    keys |= _EXTRA.get(kind, {})
    lists = tuple(name for name, key in keys.items() if key.listed and key.kind is float)
    own = " ".join(f"{column_of(name)}?" for name in keys if name not in lists)
    fields = {name: key for name, key in keys.items() if name not in (*lists, "modes", "name", "elsewhere")}
    return replace(_plain(table, f"{names} {own}"), lists=lists, fields=fields)


def _with(sheet: Sheet, *columns: Column) -> Sheet:
    """`columns` replace those of their names, or are added."""
    return replace(sheet, columns=tuple(({c.name: c for c in (*sheet.columns, *columns)}).values()))


def _span(table: str, names: str) -> Sheet:
    ends = (
        Column(name, (other, *column_names(other, table)), False) for name, other in (("from", "start"), ("to", "end"))
    )
    return _plain(table, f"calendar? machine? {names}", *ends)


_WORK = "machines? time? time_per_piece? run_rate? base_quantity? time_unit? setup? setup_cost?"
_OPERATION = Column("operation", column_names("operation"), False, spare=column_names("sequence"))
_HOURS = "shift_start? shift_end? shift_hours? working_days? hours_per_day? shifts_per_day? efficiency?"
_INTERVALS = "pm_interval? inspection_interval?"
_MACHINES = _sheet("machines", Machine, f"machine machine_count? group? {_HOURS} {_INTERVALS}")
# Beside another quantity, a "lot size" is not that of the order.
_JOBS = _with(_sheet("jobs", Job, "job?"), Column(LOTS, required=False, spare=column_names("lot_sizes")))
_ROUTES = _sheet(
    "operations",
    Operation,
    f"job? operation? machine? {_WORK} sequence? product? quantity? route? branch? predecessor? successor?",
)
# Fields of jobs and machines that a table of operations may hold, but for those that are there the operation's own.
_OF_AN_OPERATION = ("family", "product", "quantity", "stop_time", *COMPONENT_KEYS)
FLAT = {
    name: tuple(field for field in (*sheet.fields, *more) if field not in _OF_AN_OPERATION and "." not in field)
    for name, sheet, more in (("jobs", _JOBS, ()), ("machines", _MACHINES, ("machine_count",)))
}
_FLAT_COLUMNS = _columns("operations", " ".join(f"{name}?" for names in FLAT.values() for name in names))

SHEETS = {
    "machines": _with(_MACHINES, replace(_MACHINES.column("machine_count"), spare=("machines", "resources"))),
    "jobs": _JOBS,
    "operations": _with(_ROUTES, _OPERATION, *_FLAT_COLUMNS, Column(LOTS, required=False)),
    "eligibility": _plain(
        "eligibility",
        f"machine? job? product? operation? sequence? operation_name? {_WORK}",
        Column("group", required=False, spare=column_names("machine")),
    ),
    "demand": _plain("demand", "job? product? every? rate? piece_rate? quantity? arrivals? lead_time? first?"),
    "settings": Sheet(table_names("settings"), (Column("setting", ("key", "parameter", "name")), Column("value"))),
    "uncertainty": Sheet(
        ("uncertainty",),
        (Column("group"), *(Column(name, required=False) for name in ("machine", "component"))),
        ("covariance",),
    ),
    "calendars": _plain("calendars", "calendar base? period? time_zone?"),
    "shifts": _span("shifts", "days? hours?"),
    "closed": _span("closed", "date?"),
    "open": _span("open", "date?"),
    "changeovers": _plain("changeovers", "machine? from? to? time? cost? time_unit? time_matrix? cost_matrix?"),
    "components": _sheet("components", Component, f"machine component {_INTERVALS}", apart=("ages", "survival")),
    "lots": _plain("lots", "product", Column(LOTS, column_names("lot_sizes"))),
    "survival": _plain("survival", "machine component age survival"),
    "spares": replace(_sheet("spares", Spare, "spare machine? component?", apart=("on_order",)), lists=("arrival",)),
    "programme": _sheet(
        "programme",
        Task,
        "machine component? task? name? every clock? first? kind? every_unit? last_done?",
        apart=("machine", "component", "task", "name", "every", "clock", "first"),
    ),
}
PLAN = _plain(
    "plan",
    "machine job? start? end? position? exact_start? components?",
    Column(
        "operation",
        (*(n for n in column_names("sequence") if not re.match("seq|séq|reihen", n)), *column_names("operation")),
        False,
        spare=column_names("operation_name"),
    ),
    Column("duration", ("time", "processing time", "process time", "run time", "dauer", "durée", "duración"), False),
)


def list_title(field: str, number: int) -> str:
    return f"{field.removesuffix('s')}_{number}"


def list_number(field: str, title: str) -> int | None:
    """The number of a list's column: 2 for "Beta 2", and 1 for plain "beta"."""
    match = re.fullmatch(rf"{folded(field).removesuffix('s')}s?(\d{{0,4}})", folded(title))
    return int(match[1] or 1) if match else None
