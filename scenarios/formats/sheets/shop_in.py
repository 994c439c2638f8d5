"""A shop from its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from scenarios.errors import InputError, Problem
from scenarios.formats.draft import Draft, Entry, Fields, JobDraft
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import Candidate, ShopTables
from scenarios.formats.sheets.entries import names_in, own_ids, read_entries
from scenarios.formats.sheets.fields import read_list
from scenarios.formats.sheets.plant.calendars_in import read_calendars
from scenarios.formats.sheets.plant.changeovers_in import Opened, admit_families, open_changeovers, read_changeovers
from scenarios.formats.sheets.routings import centres, products, times
from scenarios.formats.sheets.routings.links import apply_links
from scenarios.formats.sheets.routings.operations import read_routes
from scenarios.formats.sheets.routings.setups import setup_rows
from scenarios.formats.sheets.routings.tidy import tidy_table
from scenarios.formats.sheets.settings import read_settings
from scenarios.formats.sheets.sorting import ignore_table, kind_by_title, sort_tables
from scenarios.formats.sheets.unused import UNUSED, unused_columns
from scenarios.formats.tables import Table
from scenarios.formats.tables.messages import condensed, missing_column
from scenarios.formats.tables.names import Names
from scenarios.shop import Scenario

# Of each of these lists, a table needs one column.
_NEEDED = {
    "jobs": [("job", "product")],
    "eligibility": [("machine", "machines")],
    "shifts": [("from", "hours"), ("to", "hours")],
    "closed": [("from", "date")],
    "open": [("from", "date")],
}


def tables_draft(shop: ShopTables, defaults: Mapping[str, Any], settings: Fields | None = None) -> Draft:
    """Raises `InputError` with the problems of all the tables at once. `settings` replace those of the tables.

    With no table of machines or of jobs, their ids and fields are taken from the table of operations.
    """
    tables, draft = _Tables(shop), Draft(shop.source, {"name": shop.name})
    for candidate in [c for c in shop.candidates if kind_by_title(c.stem) == "settings"][:1]:
        if table := tables.add("settings", candidate):
            draft.settings |= read_settings(table)
    draft.settings |= settings or {}
    draft.notes += tables.open_all()
    try:
        if (operations := tables.first("operations")) and not tables.unopened:
            _read_shop(tables, operations, draft, defaults)
            for kind, title, table in tables.named:
                draft.notes += unused_columns(table, layout.SHEETS[kind], title)
    except InputError as error:
        tables.problems += error.problems
    draft.notes[:0] = [note for _, _, table in tables.named for note in table.notes]
    if problems := [*tables.problems, *(problem for _, _, table in tables.named for problem in table.problems)]:
        raise InputError(shop.source, condensed(problems))
    return draft


class _Tables:
    """The tables that have a sound header and some rows."""

    def __init__(self, shop: ShopTables) -> None:
        self.shop, self.problems, self.unopened = shop, list[Problem](), False
        self.by_kind: dict[str, list[Table]] = {}
        self.named: list[tuple[str, str, Table]] = []
        self.changeovers: list[Opened] = []

    def first(self, kind: str) -> Table | None:
        return next(iter(self.by_kind.get(kind, ())), None)

    def open_all(self) -> list[str]:
        found = sort_tables(self.shop)
        self.problems += found.problems
        for kind, candidates in found.tables.items():
            for candidate in candidates if kind != "settings" else ():
                self.add(kind, candidate)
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
                    table.complain(None, "", *missing_column(column, table.headers, table.others))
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


def _read_shop(tables: _Tables, operations: Table, draft: Draft, defaults: Mapping[str, Any]) -> None:
    orders, listed, options = (tables.first(kind) for kind in ("jobs", "machines", "eligibility"))
    stated = times.stated_unit(operations) or (options and times.stated_unit(options))
    if stated and "time_unit" not in defaults:
        draft.settings.setdefault("time_unit", stated)
    unit = str(draft.settings.get("time_unit", defaults.get("time_unit", Scenario.time_unit)))
    groups: centres.Centres = {}
    if options and options.has("group") and options.is_blank("operation") and options.is_blank("sequence"):
        groups, options = centres.listed_centres(options, "group"), None
    table = tidy_table(
        operations, orders, options, {*filter(None, listed.texts("machine")), *groups} if listed else (), unit
    )
    groups |= centres.centres_among(listed, table.preview("machine") - set(groups)) if listed else {}
    machines, machine_ids = _entries(tables.by_kind.get("machines", []), "machines", table, unit, groups)
    jobs, job_ids = _entries(tables.by_kind.get("jobs", []), "jobs", table, unit, {})
    centres.add_machines(draft, machines.values(), groups)
    routes = read_routes(table, job_ids, machine_ids, unit, draft)
    draft.jobs = [JobDraft(id, job.fields, job.places, operations=routes.get(id, [])) for id, job in jobs.items()]
    names = Names(jobs)
    for job in (job for job in draft.jobs if "after" in job.fields):
        job.fields["after"] = names_in(job.fields["after"], names)
    if orders and None not in job_ids and not orders.problems:
        for index, id in enumerate(products.order_ids(orders)):
            if id is not None and id not in routes:
                orders.complain(index, "job", f"{id} has no operations", "Add them, or remove the row")
    changeovers = read_changeovers(tables.changeovers, draft, unit)
    product_of = (
        zip(products.order_ids(orders), orders.texts("product", required=False), strict=True)
        if orders and orders.has("product")
        else zip(job_ids, table.texts("product", required=False), strict=True)
    )
    admit_families(changeovers, draft, {job: product for job, product in product_of if job and product})
    apply_links(table, job_ids, draft)
    if changeovers := [*draft.settings.get("changeovers", ()), *changeovers, *setup_rows(table, draft)]:
        draft.settings["changeovers"] = changeovers
    if any(kind in tables.by_kind for kind in ("shifts", "closed", "open")):
        draft.settings |= {
            k: defaults[k] for k in ("calendar", "maintenance_calendar") if k in defaults and k not in draft.settings
        }
    tables.problems += read_calendars(tables.by_kind, draft, unit)
    if covariances := tables.first("uncertainty"):
        draft.settings["uncertainty"] = _uncertainty(covariances, [machine.id for machine in draft.machines])


def _entries(
    own: Sequence[Table], kind: str, operations: Table, unit: str, groups: centres.Centres
) -> tuple[dict[str, Entry], list[str | None]]:
    """The machines or the jobs by id, and the id on each row of the operations."""
    sheet, key = layout.SHEETS[kind], layout.SHEETS[kind].key
    if own:
        entries = read_entries(own[0], sheet, products.order_ids(own[0]) if key == "job" else own[0].texts(key), unit)
        ids = operations.ids(key, [*entries, *groups], key)
    else:
        ids = own_ids(operations, key)
        members = (member for id in filter(None, ids) for member in groups.get(id, [id]))
        entries = {id: Entry(id) for id in dict.fromkeys(members)}
    # The operations give what the other tables leave out altogether.
    flat = [name for name in layout.FLAT[kind] if all(table.is_blank(name) for table in own)]
    operations.uses |= {
        operations.title(n): UNUSED for n in layout.FLAT[kind] if n not in flat and n in operations.columns
    }
    further = [(table, read_entries(table, sheet, table.ids(key, entries, key), unit)) for table in own[1:]]
    for table, found in (*further, (operations, read_entries(operations, sheet, ids, unit, flat))):
        for entry in found.values():
            for id in (id for id in ([entry.id] if entry.id in entries else groups[entry.id]) if id in entries):
                for name, value in entry.fields.items():
                    if entries[id].fields.setdefault(name, value) != value:
                        mend = "Make them agree, or leave one table out with --ignore-table TITLE"
                        table.complain(None, name, "another table gives other values for it", mend)
                entries[id].places = entry.places | entries[id].places
    return entries, ids


def _uncertainty(table: Table, machines: list[str]) -> list[dict[str, Any]]:
    groups: dict[str | None, dict[str, list[Any]]] = {}
    ids = table.ids("machine", machines, "machine", required=False)
    for name, id, row in zip(table.texts("group"), ids, read_list(table, "covariance"), strict=True):
        group = groups.setdefault(name, {"machines": [], "covariance": []})
        group["machines"] += [id] * (id is not None)
        group["covariance"] += [row] * (row is not None)
    return list(groups.values())
