"""A shop as a reader found it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from scenarios.formats.schema import SCENARIO_FORMAT

MAINTENANCE = ("shape", "scale", "pm_time", "pm_cost", "repair_time", "repair_cost")


@dataclass
class Draft:
    """The data of a scenario file, in which maintenance data and due dates may be missing or be dates.

    A `native` draft is in our own format, where a job with no due date has none on purpose. `weights` scale
    the jobs' default price of lateness. `places` says where the field of a machine or job, keyed by
    (section, id, field), was read.
    """

    data: Any
    source: str
    native: bool = False
    notes: list[str] = field(default_factory=list)
    weights: dict[str, float] = field(default_factory=dict)
    places: dict[tuple[str, str, str], str] = field(default_factory=dict)

    def place(self, section: str, entry: Mapping[str, Any], name: str) -> str:
        id = str(entry.get("id"))
        return self.places.get((section, id, name), f"{section[:-1]} {id}, {name}")


def numbered_shop(name: str, machines: int, routes: Iterable[Sequence[Mapping[int, float]]]) -> dict[str, Any]:
    """Data for machines M1, M2... and jobs J1, J2... An operation is its time by machine index from 0."""
    return {
        "format": SCENARIO_FORMAT,
        "name": name,
        "machines": [{"id": f"M{index + 1}"} for index in range(machines)],
        "jobs": [
            {
                "id": f"J{number}",
                "operations": [{"times": {f"M{k + 1}": time for k, time in times.items()}} for times in route],
            }
            for number, route in enumerate(routes, 1)
        ],
    }
