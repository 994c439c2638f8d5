"""A shop from its tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.draft import Draft, Entry, Fields, JobDraft, OperationDraft
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.demand import read_demand
from scenarios.formats.sheets.discovery import ShopTables
from scenarios.formats.sheets.entries import names_in, own_ids, read_entries
from scenarios.formats.sheets.equipment.read import read_equipment
from scenarios.formats.sheets.fields import read_list
from scenarios.formats.sheets.kinds import kind_by_title
from scenarios.formats.sheets.lookalikes import unused_columns
from scenarios.formats.sheets.opening import OpenTables
from scenarios.formats.sheets.plant.calendars_in import read_calendars
from scenarios.formats.sheets.plant.changeovers_in import admit_families, read_changeovers
from scenarios.formats.sheets.plant.machine_hours import apply_efficiencies, read_machine_hours
from scenarios.formats.sheets.routings import centres, products, times
from scenarios.formats.sheets.routings.links import apply_links
from scenarios.formats.sheets.routings.lots import in_lots, lots_of, share_among_lots
from scenarios.formats.sheets.routings.operations import read_routes
from scenarios.formats.sheets.routings.setups import setup_rows
from scenarios.formats.sheets.routings.tidy import tidy_table
from scenarios.formats.sheets.settings import read_settings
from scenarios.formats.sheets.shop_out import is_as_written
from scenarios.formats.sheets.statuses import drop_machines
from scenarios.formats.tables import Table
from scenarios.formats.tables.dates import start_day
from scenarios.formats.tables.messages import condensed
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.unused import UNUSED
from scenarios.shop import Scenario


def tables_draft(shop: ShopTables, defaults: Mapping[str, Any], settings: Fields | None = None) -> Draft:
    """Raises `InputError` with the problems of all the tables at once. `settings` replace those of the tables.

    With no table of machines or of jobs, their ids and fields are taken from the table of operations.
    """
    tables, draft = OpenTables(shop), Draft(shop.source, {"name": shop.name})
    demand: dict[str, Table] = {}
    for candidate in [c for c in shop.candidates if kind_by_title(c.stem) == "settings"][:1]:
        if table := tables.add("settings", candidate):
            own, demand = read_settings(table)
            draft.settings |= own
            titles = [each.title for each in shop.candidates]
            shop.reading.is_own = shop.noun == "sheet" and is_as_written(titles, table.texts("setting"))
    draft.settings |= settings or {}
    shop.reading.start = start_day(draft.settings, defaults)
    draft.notes += tables.open_all(has_horizon="horizon" in demand or "demand" in draft.settings)
    try:
        if tables.all("operations", "machines", "components") and not tables.unopened:
            unit = _read_shop(tables, draft, defaults)
            as_jobs = tables.demand_as_jobs if tables.demand_as_jobs is tables.first("jobs") else None
            missing = read_demand(tables.first("demand"), as_jobs, demand, draft, unit)
            tables.problems = tables.problems or missing
            for kind, title, table in tables.named:
                draft.notes += unused_columns(table, layout.SHEETS[kind], title)
    except InputError as error:
        tables.problems += error.problems
    shop.reading.is_own = False
    draft.notes[:0] = [note for _, _, table in tables.named for note in table.notes]
    if problems := [*tables.problems, *(problem for _, _, table in tables.named for problem in table.problems)]:
        raise InputError(shop.source, condensed(problems))
    return draft


def _read_shop(tables: OpenTables, draft: Draft, defaults: Mapping[str, Any]) -> str:
    """Returns the unit of time."""
    if (stated := _stated_unit(tables)) and "time_unit" not in defaults:
        draft.settings.setdefault("time_unit", stated)
    unit = str(draft.settings.get("time_unit", defaults.get("time_unit", Scenario.time_unit)))
    if operations := tables.first("operations"):
        _read_work(tables, operations, draft, defaults, unit)
    else:
        _read_machines_alone(tables, draft, unit)
    listed = tables.all("machines")
    apply_efficiencies(listed, draft)
    read_machine_hours(listed, draft, unit, dated=tables.shop.reading.start is not None)
    tables.problems += read_calendars(tables.by_kind, draft, unit, defaults)
    read_equipment(tables.by_kind, draft, unit)
    if covariances := tables.first("uncertainty"):
        draft.settings["uncertainty"] = _uncertainty(covariances, [machine.id for machine in draft.machines])
    tables.problems += drop_machines(tables.skipped_machines, draft)
    return unit


def _stated_unit(tables: OpenTables) -> str | None:
    """That of the operations' times, or with no operations, that of the machines' lives."""
    units = [times.stated_unit(table) for table in tables.all("operations", "eligibility")]
    lives = (table.unit(name) for table in tables.all("machines", "components") for name in ("scale", "mtbf"))
    return next(filter(None, units if tables.first("operations") else lives), None)


def _read_machines_alone(tables: OpenTables, draft: Draft, unit: str) -> None:
    table = tables.all("machines", "components")[0]
    machines, _ = _entries(
        tables.all("machines"), "machines", table.only([]) if tables.first("machines") else table, unit, {}, flat=False
    )
    centres.add_machines(draft, machines.values(), {})
    draft.notes.append("There is no table of operations, so the shop has no jobs.")
    if changeovers := read_changeovers(tables.changeovers, draft, unit):
        draft.settings["changeovers"] = changeovers


def _read_work(tables: OpenTables, operations: Table, draft: Draft, defaults: Mapping[str, Any], unit: str) -> None:
    orders, listed, options = (tables.first(kind) for kind in ("jobs", "machines", "eligibility"))
    groups: centres.Centres = {}
    if options and options.has("group") and options.is_blank("operation") and options.is_blank("sequence"):
        groups, options = centres.listed_centres(options, "group"), None
    known = {*filter(None, listed.texts("machine")), *groups} if listed else ()
    lots, of_jobs = lots_of(orders, operations, tables.first("lots")), tables.all("jobs")
    table = tidy_table(operations, orders, options, known, unit, defaults.get("quantity"), lots)
    if lots and (demand := tables.first("demand")):
        demand.complain(None, "", "orders that keep arriving cannot be split into lots", "Give a lot as the order")
    if lots and orders:
        further = (in_lots(each, each.texts("job" if each.has("job") else "product"), lots) for each in of_jobs[1:])
        of_jobs = [orders := in_lots(orders, products.order_ids(orders), lots), *further]
    if listed:
        naming = (table, *tables.all("changeovers", "shifts", "closed", "open"))
        groups |= centres.centres_among(listed, {id for each in naming for id in each.preview("machine")} - set(groups))
    machines, machine_ids = _entries(tables.all("machines"), "machines", table, unit, groups)
    jobs, job_ids = _entries(of_jobs, "jobs", table, unit, {})
    centres.add_machines(draft, machines.values(), groups)
    _add_jobs(draft, jobs, read_routes(table, job_ids, machine_ids, unit, draft), None if None in job_ids else orders)
    share_among_lots(draft, lots)
    products.label_jobs(draft, table, job_ids)
    changeovers = read_changeovers(tables.changeovers, draft, unit)
    admit_families(changeovers, draft, products.by_job(table, job_ids, orders))
    apply_links(table, job_ids, draft)
    if changeovers := [*draft.settings.get("changeovers", ()), *changeovers, *setup_rows(table, draft)]:
        draft.settings["changeovers"] = changeovers


def _add_jobs(
    draft: Draft, jobs: Mapping[str, Entry], routes: Mapping[str, list[OperationDraft]], orders: Table | None
) -> None:
    draft.jobs = [JobDraft(id, job.fields, job.places, operations=routes.get(id, [])) for id, job in jobs.items()]
    names = Names(jobs)
    for job in (job for job in draft.jobs if "after" in job.fields):
        job.fields["after"] = names_in(job.fields["after"], names)
    if orders and not orders.problems:
        for index, id in enumerate(products.order_ids(orders)):
            if id is not None and id not in routes:
                orders.complain(index, "job", f"{id} has no operations", "Add them, or remove the row")


def _entries(
    own: Sequence[Table], kind: str, operations: Table, unit: str, groups: centres.Centres, flat: bool = True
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
    from_rows = [name for name in layout.FLAT[kind] if flat and all(table.is_blank(name) for table in own)]
    operations.uses |= {
        operations.title(n): UNUSED
        for n in layout.FLAT[kind]
        if flat and n not in from_rows and n in operations.columns
    }
    keyed = ((table, table.ids(key if table.has(key) else "product", entries, key)) for table in own[1:])
    further = [(table, read_entries(table, sheet, named, unit)) for table, named in keyed]
    for table, found in (*further, (operations, read_entries(operations, sheet, ids, unit, from_rows))):
        for entry in found.values():
            for id in (id for id in ([entry.id] if entry.id in entries else groups[entry.id]) if id in entries):
                for name, value in entry.fields.items():
                    if entries[id].fields.setdefault(name, value) != value:
                        mend = "Make them agree, or leave one table out with --ignore-table TITLE"
                        table.complain(None, name, "another table gives other values for it", mend)
                entries[id].places = entry.places | entries[id].places
    return entries, ids


def _uncertainty(table: Table, machines: list[str]) -> list[dict[str, Any]]:
    groups: dict[str | None, dict[str, Any]] = {}
    ids = table.ids("machine", machines, "machine", required=False)
    columns = table.texts("group"), ids, table.texts("component", required=False), read_list(table, "covariance")
    for name, id, component, row in zip(*columns, strict=True):
        group = groups.setdefault(name, {"machines": [], "covariance": []})
        group |= {"component": component} if component else {}
        group["machines"] += [id] * (id is not None)
        group["covariance"] += [row] * (row is not None)
    return list(groups.values())
