"""Building a shop in Python, a machine and a job at a time."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from scenarios.formats.completion.complete import complete
from scenarios.formats.completion.defaults import checked_defaults
from scenarios.formats.schema import SCENARIO_FORMAT, native_draft, to_plain
from scenarios.shop import Operation, Scenario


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
        """Add a job, with `due`, `tardiness_cost` and so on. Each operation is its time by machine."""
        route = [step if isinstance(step, Operation) else {"times": step} for step in operations]
        self._data["jobs"].append(to_plain({"id": id, **fields, "operations": route}))
        return self

    def build(self, defaults: Mapping[str, Any] | None = None) -> Scenario:
        """The checked scenario. Maintenance data and due dates that nothing gives are derived and noted."""
        values = checked_defaults(defaults)
        return complete(replace(native_draft(copy.deepcopy(self._data), "the shop"), native=False), values)
