"""The result of `convert` and `init`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import printable
from scenarios.formats.tables.reading import ColumnUse
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import compose
from shopworn.results.understood import columns_read, first_operations, overview, totals


@dataclass(frozen=True, repr=False)
class Written:
    """Files that were written, and the scenario that they hold or belong to. `columns` says how tables were read."""

    paths: tuple[Path, ...]
    scenario: Scenario
    notes: tuple[str, ...] = ()
    next_step: str = ""
    columns: tuple[ColumnUse, ...] = ()

    @property
    def answer(self) -> list[str]:
        """What was written, and what of it is assumed."""
        shop = self.scenario
        counts = {"machine": len(shop.machines), "job": len(shop.jobs), "operation": shop.operation_count}
        sizes = text.listed([text.counted(count, noun) for noun, count in counts.items()])
        files = text.some([str(path) for path in self.paths])
        return compose(f"Wrote {files}: {shop.name} has {sizes}.", rests_on(self.notes))

    def summary(self) -> dict[str, Any]:
        shop = self.scenario
        sizes = {"machines": len(shop.machines), "jobs": len(shop.jobs), "operations": shop.operation_count}
        found = {
            "answer": self.answer,
            "files": list(map(str, self.paths)),
            "name": shop.name,
            **sizes,
            **totals(shop),
            "notes": list(self.notes),
        }
        return found | ({"columns": [use._asdict() for use in self.columns]} if self.columns else {})

    def __repr__(self) -> str:
        """Whole, and not cut to one table: its use is to check how the files were read."""
        understood = [columns_read(self.columns), first_operations(self.scenario)]
        assumed = text.section("Assumptions", self.notes)
        return text.blocks(
            text.paragraph(*self.answer),
            *(understood if self.columns else ()),
            overview(self.scenario) * (not self.next_step),
            assumed,
            printable(self.next_step),
        )
