"""The public function `intervals`, and its result."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from optimizer.maintenance.intervals import baseline_intervals, cycle_intervals
from optimizer.maintenance.tracks import start_tracks
from scenarios.formats.json_toml import to_json
from scenarios.formats.ownership import write_own
from scenarios.formats.read import Inputs, ShopKeywords
from shopworn import text
from shopworn.commands.intervals.due import Due, next_pms
from shopworn.records import from_data, to_data
from shopworn.results.frames import DataFrame, Figure, frame
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps

TITLES = {"baseline": "Baseline", "conditions": "Under the plan's conditions"}


@dataclass(frozen=True, eq=False, repr=False)
class Intervals:
    """Optimal PM intervals by machine, in ageing time. `conditions` is there with a plan. None means no PM is useful.

    `due` has, by machine, the `time` and `date` at which its next PM falls due, and whether it is `overdue`.
    """

    machines: dict[str, dict[str, float | None]]
    time_unit: str
    notes: tuple[str, ...]
    due: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def table(self) -> DataFrame:
        return frame([{"machine": id, **row} for id, row in self.machines.items()], index=["machine"]).astype(float)

    @property
    def due_table(self) -> DataFrame:
        return frame([{"machine": id, **row} for id, row in self.due.items()], index=["machine"])

    def summary(self) -> dict[str, Any]:
        return {"machines": self.machines, "time_unit": self.time_unit, "notes": list(self.notes), "due": self.due}

    def plot(self) -> Figure:
        from shopworn.commands.intervals.figures import pm_intervals

        return pm_intervals(self.machines, TITLES, self.time_unit)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the summary as JSON."""
        write_own(Path(path), to_json(self.summary()), "table of intervals")

    def __repr__(self) -> str:
        columns = self._columns()
        table = text.table(list(columns), zip(*columns.values(), strict=True))
        return text.blocks(table, self._how_due() if self.due else "", text.section("Assumptions", self.notes))

    @property
    def _kinds(self) -> list[str]:
        """Of intervals, as in `TITLES`."""
        return list(next(iter(self.machines.values())))

    def _columns(self) -> dict[str, list[str]]:
        columns = {"Machine": list(self.machines)}
        for kind in self._kinds:
            columns[f"{TITLES[kind]} ({self.time_unit})"] = [_interval(own[kind]) for own in self.machines.values()]
        dues = [from_data(Due, due) for due in self.due.values()]
        if dues:
            columns[f"Next PM due ({self.time_unit})"] = list(map(_due_time, dues))
        if any(due.date for due in dues):
            columns["Date"] = [(due.date or "").replace("T", " ") for due in dues]
        return columns

    def _how_due(self) -> str:
        pace = "along the plan without its PMs, and after that" if "conditions" in self._kinds else "as if it worked"
        return text.paragraph(
            "Intervals are in the time in which a machine ages.",
            f"For the next PM it ages from its present age, {pace} whenever it is open.",
        )


def _interval(length: float | None) -> str:
    return "no useful PM" if length is None else text.number(length, 4)


def _due_time(due: Due) -> str:
    if due.overdue:
        return "overdue"
    return "" if due.time is None else text.number(due.time, 4)


def intervals(
    scenario: Any,
    plan: Any = None,
    *,
    out: str | os.PathLike[str] | None = None,
    retime: bool = False,
    **reading: Unpack[ShopKeywords],
) -> Intervals:
    """Each machine's optimal PM interval (Eqs. 16 to 18): from new under no conditions and, with a `plan`, for
    its present cycle under the conditions of that plan's operations. Also when its next PM falls due.
    """
    shop, given = Inputs(**reading).optional_pair(scenario, plan, retime)
    arrays, notes = shop_arrays(shop), shop.notes
    columns = {"baseline": baseline_intervals(arrays)}
    work = None
    if given is not None:
        steps, notes = to_steps(shop, arrays, work := given.without_pms()), (*notes, *given.notes)
        columns["conditions"] = cycle_intervals(arrays, start_tracks(arrays.machines, arrays.rules), steps)
    machines = {
        machine.id: {key: float(found[k]) if math.isfinite(found[k]) else None for key, found in columns.items()}
        for k, machine in enumerate(shop.machines)
    }
    due = next_pms(shop, columns.get("conditions", columns["baseline"]), work)
    result = Intervals(machines, shop.time_unit, notes, to_data(due))
    if out is not None:
        result.save(out)
    return result
