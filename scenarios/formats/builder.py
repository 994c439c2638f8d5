"""Building a shop in Python, a machine and a job at a time."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Self

from scenarios.equipment import as_table, is_distribution
from scenarios.formats.completion.complete import complete
from scenarios.formats.completion.defaults import checked_defaults
from scenarios.formats.schema import SCENARIO_FORMAT, native_draft, to_plain
from scenarios.formats.tables.dates import as_moment, is_whole_day
from scenarios.formats.tables.numerals import Unreadable
from scenarios.shop import ANY, Operation, Scenario, Shift


class ShopBuilder:
    """Keyword arguments are the keys of a scenario file. Nothing is checked until `build`."""

    def __init__(self, name: str = "shop", *, time_unit: str = "min", **settings: Any) -> None:
        head = {"format": SCENARIO_FORMAT, "name": name, "time_unit": time_unit}
        self._data: dict[str, Any] = head | to_plain(settings) | {"machines": [], "jobs": []}

    def machine(self, id: str | int, **fields: Any) -> Self:
        """Add a machine, with `shape`, `scale`, `pm_time` and so on, or with `components`."""
        if isinstance(components := fields.get("components"), list | tuple):
            fields["components"] = [_component(each) for each in components]
        self._data["machines"].append(to_plain({"id": id, **fields}))
        return self

    def component(self, machine: str | int, id: str | int, **fields: Any) -> Self:
        """Add a component to a machine, which is added too if it is new. `law` may be a frozen SciPy distribution."""
        if not any(str(each["id"]) == str(machine) for each in self._data["machines"]):
            self.machine(machine)
        owner = next(each for each in self._data["machines"] if str(each["id"]) == str(machine))
        owner["components"] = [*owner.get("components", ()), _component({"id": id, **fields})]
        return self

    def spare(self, name: str, stock: int, lead_time: float | str, **fields: Any) -> Self:
        """Add a kind of spare, with `holding_cost`. A component takes it if it has `spare=name`."""
        self._data.setdefault("spares", {})[name] = to_plain({"stock": stock, "lead_time": lead_time, **fields})
        return self

    def task(self, machine: str | int, task: str, every: float | str, **fields: Any) -> Self:
        """Add a row of the programme: a "pm" or an "inspect", `every` time or so long as "6 weeks"."""
        row = {"machine": machine, "task": task, "every": every, **fields}
        self._data.setdefault("programme", []).append(to_plain(row))
        return self

    def job(self, id: str | int, *operations: Mapping[Any, float] | Operation, **fields: Any) -> Self:
        """Add a job, with `due`, `tardiness_cost` and so on. Each operation is its time by machine, or an
        `Operation`, which also takes `name`, `family`, `transfer` and `unbroken`.
        """
        route = [step if isinstance(step, Operation) else {"times": step} for step in operations]
        self._data["jobs"].append(to_plain({"id": id, **fields, "operations": route}))
        return self

    def calendar(self, name: str, *shifts: Shift | tuple[str, str, str], **fields: Any) -> Self:
        """Add a calendar, with shifts such as `("Mon-Fri", "06:00", "22:00")`, and `base`, `closed` and so on.

        Among `closed` and `open`, a date alone is that whole day.
        """
        if shifts:
            fields["weekly"] = [
                Shift(*shift) if isinstance(shift, tuple) and len(shift) == 3 else shift for shift in shifts
            ]
        for kind in fields.keys() & {"closed", "open"}:
            fields[kind] = [_as_span(span) for span in fields[kind]]
        self._data.setdefault("calendars", {})[name] = to_plain(fields)
        return self

    def changeover(self, from_: str = ANY, to: str = ANY, time: float = 0.0, **fields: Any) -> Self:
        """Add a changeover, with `cost` and `machine`, or with `families` and `times`. The first that fits counts."""
        self._data.setdefault("changeovers", []).append(to_plain({"from": from_, "to": to, "time": time, **fields}))
        return self

    def demand(self, horizon: float | date | str, **fields: Any) -> Self:
        """Make it a long run to `horizon`, a time or a date, with `warm_up` and `replan_every`."""
        self._data.setdefault("demand", {}).update(to_plain({"horizon": horizon, **fields}))
        return self

    def order(self, job: str | int, every: float, **fields: Any) -> Self:
        """Let copies of a job keep arriving, with `arrivals`, `lead_time` and `first`. It needs `demand`."""
        orders = self._data.setdefault("demand", {}).setdefault("orders", [])
        orders.append(to_plain({"job": job, "every": every, **fields}))
        return self

    def build(self, defaults: Mapping[str, Any] | None = None) -> Scenario:
        """The checked scenario. Maintenance data and due dates that nothing gives are derived and noted."""
        values = checked_defaults(defaults)
        return complete(replace(native_draft(copy.deepcopy(self._data), "the shop"), native=False), values)


def _component(given: Any) -> Any:
    if isinstance(given, Mapping) and is_distribution(given.get("law")):
        given = {**given, **as_table(given["law"])}
    return to_plain(given)


def _as_span(span: Any) -> Any:
    with suppress(Unreadable, OverflowError):
        if is_whole_day(span) and (day := as_moment(span)):
            return day, day + timedelta(days=1)
    return span
