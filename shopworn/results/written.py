"""The result of `convert` and `init`."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from scenarios.changeovers import Changeovers
from scenarios.errors import printable
from scenarios.formats.tables.reading import ColumnUse
from scenarios.shop import Scenario
from shopworn import text

SHOWN_ROWS = 6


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
        found = {"files": list(map(str, self.paths)), "name": shop.name, **sizes, "notes": list(self.notes)}
        return found | ({"columns": [use._asdict() for use in self.columns]} if self.columns else {})

    def __repr__(self) -> str:
        found = self.summary()
        sizes = text.listed([text.counted(found[f"{noun}s"], noun) for noun in ("machine", "job", "operation")])
        wrote = text.paragraph(f"Wrote {text.listed(found['files'])}: {found['name']} has {sizes}.")
        understood = [text.table(("Table", "Column", "Read as"), self.columns, left=3), _first_rows(self.scenario)]
        assumed = text.section("Assumptions", self.notes)
        return text.blocks(wrote, *(understood if self.columns else ()), assumed, printable(self.next_step))


def _first_rows(shop: Scenario) -> str:
    """The first operations, as they were understood."""
    changeovers, rows = Changeovers(shop), list[dict[str, str]]()
    steps = ((job, number, operation) for job in shop.jobs for number, operation in enumerate(job.operations, 1))
    for job, number, operation in islice(steps, SHOWN_ROWS):
        setup = changeovers.between(next(iter(operation.times)), None, job.family_of(number))
        rows.append(
            {
                "Job": job.id,
                "Operation": shop.operation_label(job.id, number),
                f"Machines and times ({shop.time_unit})": text.some(
                    [f"{m}: {t:g}" for m, t in operation.times.items()]
                ),
                "Family": operation.family or job.family or "",
                "After": text.some(job.after) * (number == 1),
                "First changeover": f"{setup.time:g}" if setup else "",
                "Transfer": f"{operation.transfer:g}" * bool(operation.transfer),
                "Due": f"{job.due:g}" if job.due is not None and number == len(job.operations) else "",
            }
        )
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    return text.table(header, ([row[title] for title in header] for row in rows), left=len(header))
