"""The event log of a simulated run, as the rows of a table of actuals."""

from typing import Any

from scenarios.formats.tables import Table

# By the event that begins something: what it is, and the event that ends it.
_SPANS = {
    "start": ("work", "end"),
    "failure": ("repair", "repair_end"),
    "pm_start": ("pm", "pm_end"),
    "changeover_start": ("changeover", "changeover_end"),
}


def spans(table: Table, now: float) -> Table:
    """A row for each event that begins something by `now`, with the columns `kind`, `start` and `end` added."""
    times, events = table.numbers("time"), table.texts("event")
    machines = table.texts("machine", required=False)
    rows: list[int] = []
    given: dict[str, list[Any]] = {"kind": [], "start": [], "end": []}
    awaited: dict[tuple[str | None, str | None], int] = {}
    for index, (time, machine, event) in enumerate(zip(times, machines, events, strict=True)):
        if time is None or time > now:
            continue
        if event in _SPANS:
            kind, ending = _SPANS[event]
            awaited[machine, ending] = len(rows)
            rows.append(index)
            for name, cell in (("kind", kind), ("start", time), ("end", "")):
                given[name].append(cell)
        elif (machine, event) in awaited:
            given["end"][awaited.pop((machine, event))] = time
    return table.only(rows, given)
