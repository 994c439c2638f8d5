"""Setup times beside the operations, as changeovers to their families."""

from scenarios.formats.draft import Draft, Fields
from scenarios.formats.tables import Table
from scenarios.formats.tables.reading import ignore_flag


def setup_rows(table: Table, draft: Draft) -> list[Fields]:
    """Takes `setups`, the time and cost by machine, out of each operation's fields."""
    families: dict[str, dict[str, tuple[float, float]]] = {}
    shared = False
    for job in draft.jobs:
        for number, operation in enumerate(job.operations, 1):
            family = operation.fields.get("family") or job.fields.get("family")
            for machine, setup in operation.fields.pop("setups", {}).items():
                shared = shared or bool(family and any(setup))
                if families.setdefault(family or f"{job.id}.{number}", {}).setdefault(machine, setup) != setup:
                    own = ignore_flag(table.title("family") if "family" in table.columns else "family")
                    mend = f"Give {own} for a setup before every operation, or {ignore_flag(table.title('setup'))}"
                    table.complain(None, "setup", "operations of one family have different setups on one machine", mend)
    rows: list[Fields] = []
    for family, setups in families.items():
        alike = len(set(setups.values())) == 1
        for machine, (time, cost) in list(setups.items())[: 1 if alike else None]:
            rows += [{"machine": "*" if alike else machine, "to": family, "time": time, "cost": cost}] * bool(
                time or cost
            )
    if rows:
        when = "when a machine changes to the operation's family" if shared else "before its operation"
        draft.notes.append(f"Each setup is a changeover {when}. It may be done before the job arrives.")
    return rows
