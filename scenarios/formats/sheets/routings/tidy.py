"""From the table of operations, in any layout, to the tidy one."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from scenarios.formats.sheets import layout
from scenarios.formats.sheets.lookalikes import lookalike
from scenarios.formats.sheets.routings import cells, eligible, lists, order, pairs, products, times, wide
from scenarios.formats.sheets.routings.lots import Lots, in_lots
from scenarios.formats.tables import Table
from scenarios.formats.tables.messages import missing_column, which_column
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import as_field, left_out
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary.shops import column_names
from scenarios.questions import Question, answer, answers_to

_SHEET = layout.SHEETS["operations"]


def tidy_table(
    table: Table,
    orders: Table | None,
    options: Table | None,
    known: Collection[str],
    unit: str,
    quantity: float | None,
    lots: Lots,
) -> Table:
    """Raises `InputError` if a column is missing.

    `options` lists eligible machines, `known` are the machines of other tables, and `quantity` is a default.
    """
    if routed := cells.route_column(table):
        table = cells.long_table(table, routed)
    paired = pairs.numbered_pairs(table)
    spread = {} if paired or options or routed else wide.machine_columns(table, known)
    _check_columns(table, orders, options, laid_out=bool(paired or spread))
    by_product = products.routing_column(table, orders)
    if not by_product and (not table.is_blank("product") or not table.has("job")):
        table = products.with_jobs(table)
    key = by_product or "job"
    table = products.spelled_as_ordered(table, key, orders, "product" if by_product else "job") if orders else table
    if paired:
        table = pairs.long_table(table, paired, unit)
    elif spread:
        table = wide.long_table(table, spread, table.texts(key), unit)
    table = order.with_steps(table, table.texts(key), unit)
    if by_product and orders:
        table = products.by_order(table, by_product, orders)
    if orders and not orders.is_blank("quantity"):
        table = _with_quantities(table, orders)
    if quantity is not None:
        sizes = [quantity if own is None else own for own in table.numbers("quantity", required=False)]
        table = table.only(range(len(table)), {"quantity": sizes})
    if lots:
        table = in_lots(table, table.texts("job", required=False), lots)
    timed_apart = bool(options) and any(options.has(name) for name in times.TIME_COLUMNS if options)
    table = times.with_work(lists.one_machine_a_row(table, known), unit, required=not timed_apart)
    return eligible.with_eligible(table, lists.one_machine_a_row(options, known), unit) if options else table


def _check_columns(table: Table, orders: Table | None, options: Table | None, laid_out: bool) -> None:
    def has(*names: str) -> bool:
        return laid_out or any(each.has(name) for each in (table, options) if each for name in names)

    listed = any(set(":=(") & set(text) for name in ("machine", "machines") for text in table.preview(name))
    present = {
        "job": table.has("job") or table.has("product"),
        "machine": has("machine", "machines"),
        "time": has(*times.TIME_COLUMNS) or listed,
    }
    for name in (name for name, there in present.items() if not there):
        column = table.reading.applied([_SHEET.column(name)], "operations")[0]
        free = [title for title in table.others if name != "time" or any(t[:1].isdigit() for t in table.preview(title))]
        free = [title for title in free if "" not in table.cells(title)] or free
        problem = missing_column(table.place(None), replace(column, required=True), table.headers, free)
        if not (column.chosen or answers_to(problem)) and len(fitting := _by_cells(table, name, present)) == 1:
            problem = which_column(problem.place, problem.cause, name, fitting[0], table.headers)
        answers, otherwise = answers_to(problem), problem.otherwise if isinstance(problem, Question) else problem.mend
        if name == "job" and (shared := [title for title in table.others if orders and orders.find(title) == title]):
            routed = answer(f"If orders name their routing in {shared[0]!r}", as_field("product", shared[0]))
            answers = (routed, *answers)
        if name == "machine" and not present["time"] and not (answers or wide.name_columns(table)):
            otherwise += ". If each machine has a column of times, give --wide alternatives or --wide route"
        table.ask(None, "", problem.cause, *answers, otherwise=otherwise)
    table.check()


def _by_cells(table: Table, name: str, present: Mapping[str, bool]) -> list[str]:
    """The columns left over whose cells could be those of the missing column `name`."""
    if name == "time":
        full = (title for title in table.others if "" not in table.cells(title) and not lookalike(title)[0])
        return [title for title in full if all(map(readings, table.preview(title)))]
    return wide.name_columns(table) if present["job" if name == "machine" else "machine"] else []


def _with_quantities(table: Table, orders: Table) -> Table:
    ids = products.order_ids(orders)
    names, ordered = Names(filter(None, ids)), dict(zip(ids, orders.numbers("quantity", required=False), strict=True))
    lots = [ordered.get(names.find(job or "")) for job in table.texts("job", required=False)]
    own = table.numbers("quantity", required=False)
    if any(None not in pair and pair[0] != pair[1] for pair in zip(lots, own, strict=True)):
        title = table.title("quantity")
        in_lots_of = answer("if an order is made in lots of that size", as_field(f"operations.{layout.LOTS}", title))
        base = answer("if the time is for that many", as_field("operations.base_quantity", title))
        likely = in_lots_of if among(table, ["quantity"], column_names("lot_sizes")) else base
        without = answer("if it is neither", left_out(title))
        table.ask(
            None, "quantity", "it differs from the quantity of the orders", *dict.fromkeys((likely, base, without))
        )
    cells = [next((each for each in pair if each is not None), "") for pair in zip(own, lots, strict=True)]
    return table.only(range(len(table)), {"quantity": cells})
