"""The result of `convert` and `init`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import printable
from scenarios.formats.tables.reading import ColumnUse
from scenarios.shop import Scenario
from shopworn import text
from shopworn.results.understood import columns_read, first_operations, overview, totals


@dataclass(frozen=True, repr=False)
class Written:
    """Files that were written, and the scenario that they hold or belong to. `columns` says how tables were read."""

    paths: tuple[Path, ...]
    scenario: Scenario
    notes: tuple[str, ...] = ()
    next_step: str = ""
    columns: tuple[ColumnUse, ...] = ()

    def summary(self) -> dict[str, Any]:
        shop = self.scenario
        sizes = {"machines": len(shop.machines), "jobs": len(shop.jobs), "operations": shop.operation_count}
        found = {
            "files": list(map(str, self.paths)),
            "name": shop.name,
            **sizes,
            **totals(shop),
            "notes": list(self.notes),
        }
        return found | ({"columns": [use._asdict() for use in self.columns]} if self.columns else {})

    def __repr__(self) -> str:
        found = self.summary()
        sizes = text.listed([text.counted(found[f"{noun}s"], noun) for noun in ("machine", "job", "operation")])
        wrote = text.paragraph(f"Wrote {text.listed(found['files'])}: {found['name']} has {sizes}.")
        understood = [columns_read(self.columns), first_operations(self.scenario)]
        assumed = text.section("Assumptions", self.notes)
        return text.blocks(
            wrote,
            *(understood if self.columns else ()),
            overview(self.scenario) * (not self.next_step),
            assumed,
            printable(self.next_step),
        )
