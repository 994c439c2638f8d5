"""Building a shop in Python, a machine and a job at a time."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Self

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
        """Add a machine, with `shape`, `scale`, `pm_time` and so on."""
        self._data["machines"].append(to_plain({"id": id, **fields}))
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


def _as_span(span: Any) -> Any:
    with suppress(Unreadable, OverflowError):
        if is_whole_day(span) and (day := as_moment(span)):
            return day, day + timedelta(days=1)
    return span
