"""Two matrices with a row for each job and a column for each step: one of times, and one of machines."""

import re
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.tables.grid import Grid, as_text
from scenarios.formats.tables.header import split_remark, words_of
from scenarios.formats.tables.names import Names, by_number
from scenarios.formats.tables.numerals import readings
from scenarios.units import unit_named

_BLANK = ("", "-")


def matrices_grid(times: Grid, machines: Grid, source: str) -> Grid:
    """The long table. Either matrix may have a header and a first column of jobs, if the other has too."""
    rows, routes = _without_titles(times), _without_titles(machines)
    if len(rows) != len(routes) or not rows:
        cause = f"it has {len(rows)} rows, but {machines.sheet} has {len(routes)}"
        raise InputError.one(source, cause, "Give both a row for each job", times.sheet)
    first, other = rows[0][1], routes[0][1]
    headed = first == other or first[0] == "" or not all(_is_number(cell) or cell in _BLANK for cell in first[1:])
    header, rows, routes = (first if headed else []), rows[headed:], routes[headed:]
    labels, others = ([as_text(cells[0]) for _, cells in each] for each in (rows, routes))
    labelled = not all(map(_is_number, labels)) or (
        sorted(labels) == sorted(others) and len(set(labels)) == len(labels)
    )
    jobs = labels if labelled else [f"J{number + 1}" for number in range(len(rows))]
    route_of = dict(zip(others if labelled else jobs, (cells[labelled:] for _, cells in routes), strict=True))
    if len(route_of) < len(jobs) or set(route_of) != set(jobs):
        cause = f"its first column does not list the jobs of {machines.sheet}, each once"
        raise InputError.one(source, cause, "Give both a row for each job", times.sheet)
    columns = _machine_columns(header[labelled:], route_of)
    if columns and first == other:
        cause = "its columns are named after machines, so its times may be by machine or by step"
        raise InputError.one(
            source, cause, f"Head the columns that are steps O1, O2 and so on, in {machines.sheet} too", times.sheet
        )
    units = {split_remark(as_text(title))[1] for title in header[labelled:]}
    if not any(units):
        named = (*words_of(as_text(header[0]) if header and labelled else ""), *words_of(times.sheet))
        units = {word for word in named if len(word) > 1 and unit_named(word)}
    long: list[tuple[Any, list[Any]]] = [
        (1, ["job", "operation", "machine", f"time ({min(units)})" if len(units) == 1 and any(units) else "time"])
    ]
    for job, (number, cells) in zip(jobs, rows, strict=True):
        own, route = cells[labelled:], route_of[job]
        for step in range(len(route) if columns else max(len(own), len(route))):
            machine = _cell(route, step)
            time = _cell(own, columns.get(as_text(machine), len(own)) if columns else step)
            if machine not in _BLANK or time not in (*_BLANK, 0, "0"):
                long.append((number, [job, step + 1, machine, time]))
    return Grid(long, times.kind, times.sheet, (*times.notes, *machines.notes))


def matrix_shape(grid: Grid) -> tuple[int, int] | None:
    """The rows and columns under a header that counts steps, as O1, O2, O3 does. None if it has no such header."""
    rows = _without_titles(grid)
    titles = [split_remark(as_text(title))[0] for title in rows[0][1][1:] if title != ""] if rows else []
    numbers = [int(found[0]) for title in titles if len(found := re.findall(r"\d{1,6}", title)) == 1]
    counts = numbers[:1] in ([0], [1]) and numbers == list(range(numbers[0], numbers[0] + len(titles)))
    return (
        (len(rows) - 1, len(titles)) if counts and len({re.sub(r"\d+", "", title) for title in titles}) == 1 else None
    )


def corner_of(grid: Grid) -> str:
    return as_text(_without_titles(grid)[0][1][0])


def holds_routes(grid: Grid) -> bool:
    """Whether a matrix with a header has names, or in each row some of the few numbers that all rows draw from."""
    rows = [[as_text(cell) for cell in cells[1:] if cell not in _BLANK] for _, cells in _without_titles(grid)[1:]]
    distinct = {cell for row in rows for cell in row}
    return not any(map(_is_number, distinct)) or all(len(set(row)) == len(row) == len(distinct) for row in rows)


def _without_titles(grid: Grid) -> list[tuple[Any, list[Any]]]:
    """A title has one cell, above rows that have more."""
    widths = [len(cells) - cells.count("") for _, cells in grid.rows]
    return grid.rows[next((index for index, width in enumerate(widths) if width > 1), 0) :]


def _machine_columns(header: list[Any], routes: dict[str, list[Any]]) -> dict[str, int]:
    """The column of each machine, if the header names machines and not steps."""
    titles = [as_text(title) for title in header if title != ""]
    used = {as_text(cell) for route in routes.values() for cell in route if cell not in _BLANK}
    if not titles or all(map(_is_number, titles)):
        return {}
    names = Names(titles)
    numbered = by_number(used, [f"M{n + 1}" for n in range(len(titles))], None)
    if all(re.fullmatch(r"m(achine)?[ _]?\d+", title.casefold()) for title in titles) and numbered:
        return {machine: int(id[1:]) - 1 for machine, id in numbered.items()}
    return {m: titles.index(names.find(m) or "") for m in used} if all(map(names.find, used)) else {}


def _cell(cells: list[Any], position: int) -> Any:
    return cells[position] if position < len(cells) else ""


def _is_number(cell: Any) -> bool:
    return bool(readings(as_text(cell)))
