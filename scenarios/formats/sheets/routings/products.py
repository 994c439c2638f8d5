"""Orders that name a product, with one routing for each product."""

from collections import Counter
from typing import Any

from scenarios.formats import limits
from scenarios.formats.draft import Draft, some
from scenarios.formats.tables import Table
from scenarios.formats.tables.names import Names

Texts = list[str | None]


def order_ids(orders: Table) -> Texts:
    """With no column of jobs, an order is named after its product."""
    if orders.has("job"):
        return orders.texts("job")
    products, seen = orders.texts("product"), Counter[str | None]()
    counts, ids = Counter(products), []
    for product in products:
        seen[product] += 1
        ids.append(product and (f"{product} #{seen[product]}" if counts[product] > 1 else product))
    return ids


def by_job(table: Table, jobs: Texts, orders: Table | None) -> dict[str, str]:
    """The product of each job that has one. `jobs` holds the job of each row of `table`."""
    if orders and orders.has("product"):
        table, jobs = orders, order_ids(orders)
    pairs = zip(jobs, table.texts("product", required=False), strict=True)
    return {job: product for job, product in pairs if job and product}


def label_jobs(draft: Draft, table: Table, jobs: Texts) -> None:
    """Give each job the product and the quantity on which its operations agree, unless its order has them."""
    columns: dict[str, list[Any]] = {
        "product": table.texts("product", required=False),
        "quantity": table.numbers("quantity", required=False),
    }
    for name, cells in columns.items():
        found: dict[str | None, set[object]] = {}
        for id, cell in zip(jobs, cells, strict=True):
            if cell is not None and cell != id:
                found.setdefault(id, set()).add(cell)
        for job in draft.jobs:
            if len(found.get(job.id, ())) == 1:
                job.fields.setdefault(name, *found[job.id])


def routing_column(table: Table, orders: Table | None) -> str | None:
    """The column of the operations that the orders' products refer to, if they are by product."""
    if orders is None or orders.is_blank("product"):
        return None
    if not table.has("job"):
        return "product"
    keys = Names(table.preview("job"))
    by_product = all(map(keys.find, orders.preview("product"))) and not any(map(keys.find, orders.preview("job")))
    return "job" if by_product else None


def spelled_as_ordered(table: Table, column: str, orders: Table, their_column: str) -> Table:
    """With one spelling for each job or product, so that its rows stay together."""
    names, texts = Names(orders.preview(their_column)), table.texts(column, required=False)
    spellings = {text: found for text in set(texts) if text and (found := names.find(text)) and found != text}
    if not spellings:
        return table
    return table.only(range(len(table)), {column: [spellings.get(text or "", text or "") for text in texts]})


def by_order(table: Table, column: str, orders: Table) -> Table:
    """Each order gets a copy of its product's rows."""
    routings: dict[str | None, list[int]] = {}
    for index, product in enumerate(table.texts(column)):
        routings.setdefault(product, []).append(index)
    # Orders may name both their product and its routing.
    same = table.title(column) in orders.others and not orders.is_chosen("product")
    if same:
        orders.uses[table.title(column)] = "the routing"
    products = orders.ids(
        table.title(column) if same else "product", list(filter(None, routings)), "routing for the product"
    )
    pairs = [(job, product) for job, product in zip(order_ids(orders), products, strict=True) if job and product]
    steps = table.cells("step")
    lengths = {product: max(steps[index] for index in rows) for product, rows in routings.items()}
    limits.check_size(table.source, operations=sum(lengths[product] for _, product in pairs))
    if spare := [product for product in routings if product and product not in set(products)]:
        table.note(f"No order is for {some(spare)}.")
    rows = [(index, job) for job, product in pairs for index in routings[product]]
    return table.only([index for index, _ in rows], {"job": [job for _, job in rows]})


def with_jobs(table: Table) -> Table:
    """With no orders, each product is a job. So is each product of an order that has routings for several."""
    rows, products = range(len(table)), table.texts("product", required=not table.has("job"))
    if not table.has("job"):
        table.note(f"No column names jobs, so each value of {table.title('product')} is one job.")
        return table.only(rows, {"job": [product or "" for product in products]})
    column = next((name for name in ("sequence", "operation") if not table.is_blank(name)), None)
    jobs = table.texts("job", required=False)
    lines = {line for line in zip(jobs, table.texts(column or "", required=False), products, strict=True) if line[2]}
    mixed = {job for (job, _), count in Counter(line[:2] for line in lines).items() if count > 1 and job}
    if not mixed or column is None:
        return table
    table.note(f"An order for several products is a job for each: {some(sorted(mixed))}.")
    return table.only(
        rows, {"job": [f"{j} {p}" if j in mixed else j or "" for j, p in zip(jobs, products, strict=True)]}
    )
