"""The simulator's event log, as a table of actuals."""

from typing import Any

from scenarios.formats.tables import Table

# By the event that begins something: what it is, and the event that ends it.
_SPANS = {
    "start": ("work", "end"),
    "failure": ("repair", "repair_end"),
    "pm_start": ("pm", "pm_end"),
    "inspection_start": ("inspection", "inspection_end"),
    "changeover_start": ("changeover", "changeover_end"),
}
# Events that take no time of their own, and what they are. Tasks follow the start of their stop, if they have one.
_TASKS = {"pm": "pm", "inspection": "inspection", "finding": "inspection"}
_INSTANTS = _TASKS | {"spare_order": "order"}


def spans(table: Table, now: float) -> Table:
    """A row for each event that begins something by `now`, with the columns `kind`, `start`, `end` and `finding` added.

    A stop is `itemised` if each of its tasks has a row.
    """
    times, events = table.numbers("time"), table.texts("event")
    machines = table.texts("machine", required=False)
    rows: dict[int, dict[str, Any]] = {}
    awaited: dict[tuple[str | None, str | None], int] = {}
    for index, (time, machine, event) in enumerate(zip(times, machines, events, strict=True)):
        if time is None or time > now:
            continue
        if event in _SPANS:
            kind, ending = _SPANS[event]
            awaited[machine, ending] = index
            has_tasks = any(following in _TASKS for following in events[index + 1 : index + 2])
            rows[index] = {
                "kind": kind,
                "start": time,
                "itemised": kind == "inspection" or (kind == "pm" and has_tasks),
            }
        elif event in _INSTANTS:
            finding = {"inspection": "no", "finding": "yes"}.get(event, "")
            rows[index] = {"kind": _INSTANTS[event], "start": time, "end": time, "finding": finding}
        elif (machine, event) in awaited:
            rows[awaited.pop((machine, event))]["end"] = time
    added = ("kind", "start", "end", "finding", "itemised")
    return table.only(list(rows), {name: [row.get(name, "") for row in rows.values()] for name in added})
