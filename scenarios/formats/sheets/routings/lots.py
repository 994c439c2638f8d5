"""An order with a quantity and a smaller lot size is a job for each lot."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from scenarios.formats import limits
from scenarios.formats.draft import Draft, some
from scenarios.formats.sheets.layout import LOTS
from scenarios.formats.sheets.routings.products import order_ids
from scenarios.formats.tables import Table
from scenarios.formats.tables.names import Names

# An order's prices, of which each lot bears its share.
SHARED_PRICES = ("tardiness_cost", "holding_cost", "flaw_cost")


class Lot(NamedTuple):
    id: str
    quantity: float
    share: float  # of its order


Lots = dict[str, list[Lot]]


def lots_of(orders: Table | None, operations: Table, products: Table | None) -> Lots:
    """By order, the lots of those that have several. The sizes are beside the orders, their products or routings."""
    table = orders if orders and not orders.is_blank("quantity") else operations
    key = "job" if table.has("job") else "product"
    ids = order_ids(table) if table is orders else table.texts(key, required=False)
    sizes = table.numbers(LOTS, required=False)
    if table is not operations and table.is_blank(LOTS):
        sizes = _sizes_elsewhere(table, products or operations)
    lots: Lots = {}
    seen: dict[str | None, float | None] = {}
    for index, (id, quantity, size) in enumerate(
        zip(ids, table.numbers("quantity", required=False), sizes, strict=True)
    ):
        if seen.setdefault(id, size) != size:
            table.complain(None, LOTS, _DIFFER, _same_size(table))
        elif size is not None and size <= 0:
            table.complain(index, LOTS, "it is not above 0", "Give the pieces in a lot, or leave it blank")
        elif id and id not in lots and size and quantity and quantity > size:
            count = math.ceil(min(quantity / size, 1e15) - 1e-9)
            limits.check_size(table.source, operations=count + sum(map(len, lots.values())))
            amounts = [*[size] * (count - 1), quantity - size * (count - 1)]
            lots[id] = [Lot(f"{id} lot {n}", amount, amount / quantity) for n, amount in enumerate(amounts, 1)]
    if lots:
        split = some([f"{id} ({len(own)})" for id, own in lots.items()])
        table.note(f"An order is a job for each lot, with its own setups and its share of the order's prices: {split}.")
    return lots


_DIFFER = "it differs between the operations of one job, and Shopworn keeps a lot whole"


def _same_size(table: Table) -> str:
    return f"Give a job one lot size, or take the column {table.title(LOTS)} out"


def _sizes_elsewhere(orders: Table, table: Table) -> list[float | None]:
    """For each order, the lot size that another table gives its job or its product."""
    key = next((name for name in ("job", "product") if table.has(name) and orders.has(name)), None)
    if key is None or not table.has(LOTS):
        return [None] * len(orders)
    sizes: dict[str | None, float] = {}
    for id, size in zip(table.texts(key, required=False), table.numbers(LOTS, required=False), strict=True):
        if size is not None and sizes.setdefault(id, size) != size:
            table.complain(None, LOTS, _DIFFER, _same_size(table))
    names = Names(filter(None, sizes))
    return [sizes.get(names.find(id or "")) for id in orders.texts(key, required=False)]


def in_lots(table: Table, ids: Sequence[str | None], lots: Lots) -> Table:
    """With a copy of each row for each lot of its job, which is in `ids`."""
    names, rows = Names(lots), list[tuple[int, Any, Any]]()
    for index, (id, quantity) in enumerate(zip(ids, table.cells("quantity"), strict=True)):
        own = lots.get(names.find(id or "") or "")
        rows += [(index, lot.id, lot.quantity) for lot in own] if own else [(index, id or "", quantity)]
    given = {"job": [id for _, id, _ in rows]}
    given |= {} if table.is_blank("quantity") else {"quantity": [quantity for *_, quantity in rows]}
    return table.only([index for index, *_ in rows], given)


def share_among_lots(draft: Draft, lots: Lots) -> None:
    """What follows an order follows all its lots."""
    shares, names = {lot.id: lot.share for own in lots.values() for lot in own}, Names(lots)
    draft.lots = {id: {lot.id: lot.share for lot in own} for id, own in lots.items()}
    for job in draft.jobs if lots else ():
        job.fields |= {name: job.fields[name] * shares.get(job.id, 1.0) for name in SHARED_PRICES if name in job.fields}
        if "after" in job.fields:
            job.fields["after"] = [
                id for name in job.fields["after"] for id in draft.lots.get(names.find(name) or "", [name])
            ]
