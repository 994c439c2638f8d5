"""The time to read a table of 50,000 operations, in each layout that takes its own path.

python -m benchmarks.reading
"""

import random
import tempfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import shopworn
from benchmarks.measuring import fastest, show
from scenarios.formats.tables import csv_file
from scenarios.formats.tables.xlsx_writer import workbook_bytes

JOBS, STEPS, MACHINES = 2500, 20, 100


def main() -> None:
    rng = random.Random(0)
    rows = [
        (f"J{job}", step, rng.randrange(MACHINES), rng.randint(1, 99))
        for job in range(JOBS)
        for step in range(1, STEPS + 1)
    ]
    plain = [["job", "operation", "machine", "time"], *([j, n, f"M{m}", t] for j, n, m, t in rows)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def table(file: str, header: str, lines: Iterable[Iterable[object]]) -> Path:
            (path := folder / file).parent.mkdir(exist_ok=True)
            path.write_bytes(csv_file([header.split(","), *lines]))
            return path

        (book := folder / "plain.xlsx").write_bytes(workbook_bytes({"operations": plain}))
        erp = ((j, f"{j}-{n}", 10 * n, f"M{m}", t / 10, 50, t % 30) for j, n, m, t in rows)
        lists = ((j, n, f"M{m}|M{m + 1}", t) for j, n, m, t in rows)
        wide = ((j, n, *(t if k in (m % 10, t % 10) else "" for k in range(10))) for j, n, m, t in rows)
        table("by-product/orders.csv", "order,part,quantity", ((f"O{n}", f"J{n % 100}", 5) for n in range(JOBS)))
        sources = {
            "A CSV file": table("plain.csv", "job,operation,machine,time", plain[1:]),
            "A workbook": book,
            "With ids, quantities and setups": table("erp.csv", "order,op id,seq,resource,unit time,qty,setup", erp),
            "With lists of machines": table("lists.csv", "job,operation,machine,time", lists),
            "With a column for each of 10 machines": table(
                "wide.csv", "job,op," + ",".join(f"M{k}" for k in range(10)), wide
            ),
            "By product": table(
                "by-product/routings.csv", "part,op,machine,unit time", plain[1 : 100 * STEPS + 1]
            ).parent,
        }
        for what, source in sources.items():
            show(what, fastest(partial(shopworn.read_scenario, source), repeats=1), "s")


if __name__ == "__main__":
    main()
