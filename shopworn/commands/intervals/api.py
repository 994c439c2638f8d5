"""The public function `intervals`, and its result."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optimizer.maintenance.intervals import baseline_intervals, cycle_intervals
from optimizer.maintenance.tracks import start_tracks
from scenarios.formats.json_toml import to_json
from scenarios.formats.ownership import write_own
from scenarios.formats.read import read_plan, read_scenario
from shopworn import text
from shopworn.results.frames import DataFrame, Figure, frame
from sim.arrays import shop_arrays
from sim.steps import to_steps

TITLES = {"baseline": "Baseline", "conditions": "Under the plan's conditions"}


@dataclass(frozen=True, eq=False, repr=False)
class Intervals:
    """Optimal PM intervals by machine. `conditions` is there with a plan. None means that no PM is useful."""

    machines: dict[str, dict[str, float | None]]
    time_unit: str
    notes: tuple[str, ...]

    @property
    def table(self) -> DataFrame:
        return frame([{"machine": id, **row} for id, row in self.machines.items()], index=["machine"]).astype(float)

    def summary(self) -> dict[str, Any]:
        return {"machines": self.machines, "time_unit": self.time_unit, "notes": list(self.notes)}

    def plot(self) -> Figure:
        from shopworn.commands.intervals.figures import pm_intervals

        return pm_intervals(self.machines, TITLES, self.time_unit)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the summary as JSON."""
        write_own(Path(path), to_json(self.summary()), "table of intervals")

    def __repr__(self) -> str:
        keys = list(next(iter(self.machines.values())))
        rows = [
            [id, *("no useful PM" if found[key] is None else text.number(found[key], 4) for key in keys)]
            for id, found in self.machines.items()
        ]
        header = ["Machine", *(f"{TITLES[key]} ({self.time_unit})" for key in keys)]
        return text.blocks(text.table(header, rows), text.section("Assumptions", self.notes))


def intervals(scenario: Any, plan: Any = None, *, out: str | os.PathLike[str] | None = None) -> Intervals:
    """Each machine's optimal PM interval (Eqs. 16 to 18): from new under no conditions and, with a `plan`, for
    its present cycle under the conditions of that plan's operations.
    """
    shop = read_scenario(scenario)
    arrays, notes = shop_arrays(shop), shop.notes
    columns = {"baseline": baseline_intervals(arrays)}
    if plan is not None:
        given = read_plan(plan, shop)
        steps, notes = to_steps(shop, arrays, given.without_pms()), (*notes, *given.notes)
        columns["conditions"] = cycle_intervals(arrays, start_tracks(arrays.machines, arrays.rules), steps)
    machines = {
        machine.id: {key: float(found[k]) if math.isfinite(found[k]) else None for key, found in columns.items()}
        for k, machine in enumerate(shop.machines)
    }
    result = Intervals(machines, shop.time_unit, notes)
    if out is not None:
        result.save(out)
    return result
