"""A shop's tables, opened with the columns of their kinds."""

from dataclasses import replace

from scenarios.errors import InputError, Problem
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import Candidate, ShopTables
from scenarios.formats.sheets.plant.changeovers_in import Opened, open_changeovers
from scenarios.formats.sheets.sorting import ignore_table, sort_tables
from scenarios.formats.sheets.statuses import skipped_rows, without_skipped
from scenarios.formats.tables import Table
from scenarios.formats.tables.names import Names
from scenarios.questions import Question

# Of each of these lists, a table needs one column.
_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "jobs": [("job", "product")],
    "demand": [("product", "job"), layout.FREQUENCIES],
    "eligibility": [("machine", "machines")],
    "shifts": [("from", "hours"), ("to", "hours")],
    "closed": [("from", "date")],
    "open": [("from", "date")],
    "spares": [("stock",), ("lead_time",)],
}


class OpenTables:
    """The tables that have a sound header and some rows. `unopened` says that one which is needed has not."""

    def __init__(self, shop: ShopTables) -> None:
        self.shop, self.problems, self.unopened = shop, list[Problem](), False
        self.by_kind: dict[str, list[Table]] = {}
        self.named: list[tuple[str, str, Table]] = []
        self.changeovers: list[Opened] = []
        self.demand_as_jobs: Table | None = None  # if that table lists jobs too
        self.skipped_machines: list[str] = []

    def first(self, kind: str) -> Table | None:
        return next(iter(self.by_kind.get(kind, ())), None)

    def all(self, *kinds: str) -> list[Table]:
        return [table for kind in kinds for table in self.by_kind.get(kind, ())]

    def open_all(self, has_horizon: bool) -> list[str]:
        """All but the settings, which may say how. Returns notes."""
        found = sort_tables(self.shop, has_horizon)
        self.problems += found.problems
        self.unopened |= found.lacks_operations
        for kind, candidates in found.tables.items():
            for candidate in candidates if kind != "settings" else ():
                table = self.add(kind, candidate)
                if kind == "jobs" and candidate in found.tables.get("demand", ()):
                    self.demand_as_jobs = table
        if (jobs := self.demand_as_jobs) and (demand := self.first("demand")):
            jobs.uses |= {demand.title(name): name for name in demand.columns}
            self.named = [entry for entry in self.named if entry[2] is not demand]
            demand.share_remarks(jobs)
        self._skip_by_status()
        return found.notes

    def _skip_by_status(self) -> None:
        """An order that is left out takes its operations with it. Machines are needed until the shop is read."""
        for table in self.all("machines"):
            names = table.texts("machine", required=False)
            self.skipped_machines += filter(None, (names[index] for index in skipped_rows(table)))
        before = {id for table in self.all("jobs")[:1] for id in table.preview("job")}
        for kind in self.by_kind.keys() & {"jobs", "operations", "components", "programme", "shifts"}:
            self.by_kind[kind] = [t if t is self.demand_as_jobs else without_skipped(t) for t in self.by_kind[kind]]
        if gone := before - {id for table in self.all("jobs")[:1] for id in table.preview("job")}:
            for kind in self.by_kind.keys() & {"jobs", "operations", "eligibility"}:
                self.by_kind[kind] = [_without_jobs(table, Names(gone)) for table in self.by_kind[kind]]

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
            self.problems += error.problems if core else [_or_left_out(error.problems[0], candidate)]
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


def _or_left_out(problem: Problem, candidate: Candidate) -> Problem:
    """A table that the shop can do without may be left out, but mending it is likelier to be right."""
    without = ignore_table(candidate)
    sentence = f"Or give {without.typed} {without.when}"
    if isinstance(problem, Question):
        return replace(problem, otherwise=". ".join(filter(None, (problem.otherwise, sentence))))
    return replace(problem, mend=f"{problem.mend}. {sentence}")


def _without_jobs(table: Table, gone: Names) -> Table:
    return table.only(
        [index for index, job in enumerate(table.texts("job", required=False)) if not gone.find(job or "")]
    )
