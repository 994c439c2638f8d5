"""A shop's tables, opened with the columns of their kinds."""

from dataclasses import replace

from scenarios.errors import InputError, Problem
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import Candidate, ShopTables
from scenarios.formats.sheets.plant.changeovers_in import Opened, open_changeovers
from scenarios.formats.sheets.sorting import ignore_table, sort_tables
from scenarios.formats.tables import Table

# Of each of these lists, a table needs one column.
_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "jobs": [("job", "product")],
    "demand": [("product", "job"), layout.FREQUENCIES],
    "eligibility": [("machine", "machines")],
    "shifts": [("from", "hours"), ("to", "hours")],
    "closed": [("from", "date")],
    "open": [("from", "date")],
}


class OpenTables:
    """The tables that have a sound header and some rows. `unopened` says that one which is needed has not."""

    def __init__(self, shop: ShopTables) -> None:
        self.shop, self.problems, self.unopened = shop, list[Problem](), False
        self.by_kind: dict[str, list[Table]] = {}
        self.named: list[tuple[str, str, Table]] = []
        self.changeovers: list[Opened] = []
        self.demand_as_jobs: Table | None = None  # if that table lists jobs too

    def first(self, kind: str) -> Table | None:
        return next(iter(self.by_kind.get(kind, ())), None)

    def all(self, *kinds: str) -> list[Table]:
        return [table for kind in kinds for table in self.by_kind.get(kind, ())]

    def open_all(self, has_horizon: bool) -> list[str]:
        """All but the settings, which may say how. Returns notes."""
        found = sort_tables(self.shop, has_horizon)
        self.problems += found.problems
        for kind, candidates in found.tables.items():
            for candidate in candidates if kind != "settings" else ():
                table = self.add(kind, candidate)
                if kind == "jobs" and candidate in found.tables.get("demand", ()):
                    self.demand_as_jobs = table
        if (jobs := self.demand_as_jobs) and (demand := self.first("demand")):
            jobs.uses |= {demand.title(name): name for name in demand.columns}
            self.named = [entry for entry in self.named if entry[2] is not demand]
            demand.share_remarks(jobs)
        return found.notes

    def add(self, kind: str, candidate: Candidate) -> Table | None:
        shop, further = self.shop, kind in self.by_kind
        core = kind in ("machines", "jobs", "operations") and not further
        try:
            if kind == "changeovers":
                opened = open_changeovers(shop, candidate)
                table = opened.table
                self.changeovers.append(opened)
            else:
                columns = shop.reading.applied(layout.SHEETS[kind].columns, kind)
                table = Table(candidate.load(columns), columns, shop.source, shop.reading, kind)
                for names in (names for names in _NEEDED.get(kind, ()) if not any(map(table.has, names))):
                    column = next(column for column in columns if column.name == names[0])
                    table.complain_of_missing(column)
                table.check()
        except InputError as error:
            first = error.problems[0]
            self.problems += (
                error.problems if core else [replace(first, mend=f"{first.mend}. Or give {ignore_table(candidate)}")]
            )
            self.unopened |= core
            return None
        if not len(table):
            if core:
                self.problems.append(
                    Problem(table.place(None), "there are no rows under the header", f"List the {kind}")
                )
                self.unopened = True
            return None
        self.by_kind.setdefault(kind, []).append(table)
        self.named.append((kind, candidate.title if further else kind, table))
        return table
