"""The result of `intervals`."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.formats.json_toml import to_json
from scenarios.formats.ownership import write_own
from shopworn.answers.answered import Answered, Table
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.intervals.summary import Costs, Due, Rhythm
from shopworn.commands.intervals.words import Words
from shopworn.records import from_data, to_data
from shopworn.results.frames import DataFrame, Figure, frame

TITLES = {"baseline": "Baseline", "conditions": "Under the plan's conditions"}
_NEVER = Due(None, None, False)


@dataclass(frozen=True, eq=False, repr=False)
class Intervals(Answered):
    """Optimal PM intervals by machine, in ageing time. `conditions` is there with a plan. None means no PM is useful.

    `due` has, by machine, the `time` and `date` at which its next PM falls due, and whether it is `overdue`.
    `rhythms` has all that as records, for the components too.
    """

    machines: dict[str, dict[str, float | None]]
    time_unit: str
    notes: tuple[str, ...]
    due: dict[str, dict[str, Any]] = field(default_factory=dict)
    rhythms: tuple[Rhythm, ...] = ()
    costs: Costs | None = None
    wording: Wording | None = None

    @property
    def table(self) -> DataFrame:
        return frame([{"machine": id, **row} for id, row in self.machines.items()], index=["machine"]).astype(float)

    @property
    def due_table(self) -> DataFrame:
        return frame([{"machine": id, **row} for id, row in self.due.items()], index=["machine"])

    @property
    def components(self) -> DataFrame:
        """Each component's intervals for a stop of its own, when it is due, and whether that beats one stop for all."""
        rows = [
            (each.machine, each.component, *self._lengths(each).values(), *each.due, each.advised)
            for each in self.rhythms
            if each.component
        ]
        table = frame(rows, ["machine", "component", *self._kinds, *Due._fields, "advised"])
        return table.set_index(["machine", "component"]).astype(dict.fromkeys(self._kinds, float))

    def summary(self) -> dict[str, Any]:
        machines: dict[str, dict[str, Any]] = {id: dict(own) for id, own in self.machines.items()}
        for each in (each for each in self.rhythms if each.component):
            own = self._lengths(each) | {"due": to_data(each.due), "advised": each.advised}
            machines[each.machine].setdefault("components", {})[each.component] = own
        return {
            "machines": machines,
            "time_unit": self.time_unit,
            "notes": list(self.notes),
            "due": self.due,
            "costs": to_data(self.costs),
            "answer": self.answer,
        }

    def plot(self) -> Figure:
        from shopworn.commands.intervals.figures import pm_intervals

        names = {
            each: f"{each.machine}: {each.component}" if each.component else each.machine for each in self._rhythms
        }
        return pm_intervals({name: self._lengths(each) for each, name in names.items()}, TITLES, self.time_unit)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the summary as JSON."""
        write_own(Path(path), to_json(self.summary()), "table of intervals")

    @property
    def _kinds(self) -> list[str]:
        """Of intervals, as in `TITLES`."""
        return list(next(iter(self.machines.values())))

    def _lengths(self, rhythm: Rhythm) -> dict[str, Any]:
        return {kind: getattr(rhythm, kind) for kind in self._kinds}

    @property
    def _rhythms(self) -> tuple[Rhythm, ...]:
        """A program may have built the result from its tables alone."""
        return self.rhythms or tuple(
            Rhythm(
                machine=id,
                component=None,
                baseline=own.get("baseline"),
                conditions=own.get("conditions"),
                by_the_clock=None,
                due=from_data(Due, self.due[id]) if id in self.due else _NEVER,
                advised=True,
            )
            for id, own in self.machines.items()
        )

    @property
    def _words(self) -> Words:
        return Words(self._rhythms, self.costs, self.wording or Wording(self.time_unit), "conditions" in self._kinds)

    def _answer(self) -> list[Said]:
        return self._words.answer(self.notes)

    def _findings(self) -> list[str]:
        return list(self._words.findings())

    def _table(self) -> Table:
        return self._words.table(advised_only=True)

    def _blocks(self) -> list[str]:
        return [str(self._words.table(advised_only=False))]

    def _notes(self) -> tuple[str, ...]:
        return self.notes
