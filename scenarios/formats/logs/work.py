"""The repairs, PMs and inspections of a log, each with its length and its cost."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from scenarios.formats.logs.file import Row
from scenarios.formats.logs.records import Unit, Work, WorkKind
from scenarios.formats.logs.status import Meaning

KINDS: dict[Meaning, WorkKind] = {
    "failure": "repair",
    "repair": "repair",
    "pm": "pm",
    "finding": "pm",
    "inspection": "inspection",
}

Works = dict[Unit, list[Work]]


def work_of(unit: Unit, rows: Sequence[Row], length: float | None, spanned: bool = False) -> Work:
    """The one piece of work that `rows` are the orders for."""
    first, of_machine = rows[0], bool(unit.part) and not any(row.part for row in rows)
    cost, stop = total(row.cost for row in rows), max(row.stop for row in rows)
    return Work(KINDS[first.meaning], first.line, first.start, stop, length, cost, of_machine, spanned)


def total(amounts: Iterable[float | None]) -> float | None:
    """None if none is known."""
    known = [amount for amount in amounts if amount is not None]
    return sum(known) if known else None


def go_on_with_repair(works: list[Work], more: Work) -> None:
    """Add `more`, which is the rest of a repair, to the last repair among `works`."""
    for index in reversed(range(len(works))):
        if (last := works[index]).kind == "repair":
            works[index] = last._replace(length=total([last.length, more.length]), cost=total([last.cost, more.cost]))
            return
    works.append(more)


def shared_out(works: Mapping[Unit, list[Work]], resolution: float) -> Works:
    """With what several parts have in common divided among them: a row, the hours of a stop, or the stop itself."""
    by_machine: dict[str, list[tuple[Unit, Work]]] = {}
    for unit, own in works.items():
        by_machine.setdefault(unit.machine, []).extend((unit, work) for work in own)
    shared: Works = {unit: [] for unit in works}
    for stop in (stop for pieces in by_machine.values() for stop in _stops(pieces, resolution)):
        tasks = [work for _, work in stop if work.kind != "repair"]
        rows = Counter(work.line for work in tasks)
        spans = Counter((work.start, work.stop) for work in tasks if work.spanned)
        for unit, work in stop:
            if work.kind != "repair":
                on_row = rows[work.line]
                work = work._replace(
                    length=work.length and work.length / (spans[work.start, work.stop] if work.spanned else on_row),
                    cost=work.cost and work.cost / on_row,
                    share_of_stop=1 / len(tasks) if len(tasks) == len(stop) else 0.0,
                )
            shared[unit].append(work)
    return shared


def _stops(pieces: list[tuple[Unit, Work]], resolution: float) -> Iterator[list[tuple[Unit, Work]]]:
    """One machine's work, in runs that follow one another as closely as the log's times can tell."""
    stop: list[tuple[Unit, Work]] = []
    end = 0.0
    for unit, work in sorted(pieces, key=lambda piece: piece[1].start):
        if stop and work.start > end + resolution / 2:
            yield stop
            stop = []
        end = max(end, work.stop) if stop else work.stop
        stop.append((unit, work))
    if stop:
        yield stop
