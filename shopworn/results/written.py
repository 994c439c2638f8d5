"""The result of `convert` and `init`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import printable
from scenarios.shop import Scenario
from shopworn import text


@dataclass(frozen=True, repr=False)
class Written:
    """Files that were written, and the scenario that they hold or belong to."""

    paths: tuple[Path, ...]
    scenario: Scenario
    notes: tuple[str, ...] = ()
    next_step: str = ""

    def summary(self) -> dict[str, Any]:
        shop = self.scenario
        sizes = {"machines": len(shop.machines), "jobs": len(shop.jobs), "operations": shop.operation_count}
        return {"files": list(map(str, self.paths)), "name": shop.name, **sizes, "notes": list(self.notes)}

    def __repr__(self) -> str:
        found = self.summary()
        sizes = text.listed([text.counted(found[f"{noun}s"], noun) for noun in ("machine", "job", "operation")])
        wrote = text.paragraph(f"Wrote {text.listed(found['files'])}: {found['name']} has {sizes}.")
        return text.blocks(wrote, text.section("Assumptions", self.notes), printable(self.next_step))
