"""Reading actuals. Whether they can have happened together is not checked."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from scenarios.actuals import ROUNDING, Actual, Actuals, Kind
from scenarios.errors import InputError, suggester
from scenarios.formats.sheets.actuals import numbering
from scenarios.formats.sheets.actuals.columns import COLUMNS, TRACE_COLUMNS
from scenarios.formats.sheets.actuals.tasks import named_rows, with_tasks
from scenarios.formats.sheets.actuals.times import read_spans, with_dates
from scenarios.formats.sheets.actuals.trace import spans
from scenarios.formats.sheets.fields import in_range
from scenarios.formats.sheets.layout import Sheet
from scenarios.formats.sheets.lookalikes import ask, unused_columns
from scenarios.formats.sheets.statuses import without_skipped
from scenarios.formats.tables import Reading, Table, TableSource, read_table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.trials import asking_once
from scenarios.formats.vocabulary import actuals as words
from scenarios.shop import Scenario

NAME = "the actuals"
_KINDS = {folded(word): kind for kind, names in words.KINDS.items() for word in names}


def read_actuals(
    source: TableSource, scenario: Scenario, now: float, gone: Collection[str], reading: Reading
) -> Actuals:
    """What a table or a trace tells up to `now`. `gone` are jobs that have been taken out of the scenario."""
    return asking_once(reading, partial(_read_actuals, source, scenario, now, gone))


def _read_actuals(
    source: TableSource, scenario: Scenario, now: float, gone: Collection[str], reading: Reading
) -> Actuals:
    table, is_trace = _table(source, scenario, now, reading)
    table = table if is_trace else with_dates(without_skipped(table, done_counts=True), scenario, now)
    notes = [] if is_trace else _unused(table)
    rows = with_tasks(table, scenario, _rows(table, scenario, now, is_trace), is_trace)
    begun = [index for index, row in rows.items() if row.start <= now + ROUNDING]
    if rows and not begun and not table.problems:
        first = min(row.start for row in rows.values())
        cause = f"its first row starts at {first:.10g} {scenario.time_unit}, which is after now, {now:.10g}"
        raise InputError.one(table.source, cause, "Check --now, and the unit of the starts")
    for index in () if is_trace else sorted(rows.keys() - set(begun)):
        cause = f"it starts at {rows[index].start:.10g} {scenario.time_unit}, which is after now, {now:.10g}"
        table.complain(index, "start", cause, "Check it and --now, or take out what has not happened yet")
    later = [table.place(index) for index in begun if (rows[index].end or 0) > now + ROUNDING]
    rows = {index: _up_to(rows[index], now) for index in sorted(begun, key=lambda index: _order(rows[index]))}
    _find_jobs(table, scenario, rows, gone)
    chosen = _find_operations(table, scenario, rows, _numberings(table, scenario, rows.values(), is_trace))
    table.check()
    notes += [] if is_trace else dict.fromkeys(each.note for each in chosen.values() if each.note)
    labels = {
        id: each.labels(scenario.job(id))
        for id, each in chosen.items()
        if each in (numbering.FROM_ZERO, numbering.IN_TENS)
    }
    warning = f"{len(later):,} of the actuals end after now, first in {''.join(later[:1])}. They are taken as going on."
    return Actuals(
        table.source,
        now,
        _without_repeats(list(rows.values())),
        labels,
        [*table.notes, *notes],
        [warning] * bool(later),
    )


def _table(source: TableSource, scenario: Scenario, now: float, reading: Reading) -> tuple[Table, bool]:
    names = [*scenario.machine_index, *scenario.job_index]
    read = partial(read_table, source, sheets=words.SHEETS, names=names, label=NAME, reading=reading, kind="actuals")
    try:
        return read(COLUMNS), False
    except InputError:
        with suppress(InputError):
            if (log := read(TRACE_COLUMNS)).preview("event") & {"on", "start", "pm_start"}:
                return spans(log, now), True
        raise


def _unused(table: Table) -> list[str]:
    for name, titles in words.ACTUAL.items():
        actual = set(map(folded, titles))
        for title in () if table.is_chosen(name) or folded(table.title(name)) in actual else table.others:
            if folded(split_remark(title)[0]) in actual:
                ask(table, title, f"it may hold the actual {name}s, and so may {table.title(name)}", [name])
    return unused_columns(table, Sheet(words.SHEETS, COLUMNS), NAME, only=())


def _rows(table: Table, scenario: Scenario, now: float, is_trace: bool) -> dict[int, Actual]:
    """By index, those that can be read. Their jobs are as written, and their operations not yet known."""
    machines, jobs = table.ids("machine", scenario.machine_index, "machine"), table.texts("job", required=not is_trace)
    labels, known = table.texts("operation", required=False), Names(scenario.job_index)
    starts, ends = read_spans(table, scenario, now, machines, jobs)
    lefts = in_range(table, "left", table.durations("left", scenario.time_unit, required=False))
    rows = {}
    for index, (machine, job, label, start, end) in enumerate(zip(machines, jobs, labels, starts, ends, strict=True)):
        if machine is None or start is None or not (job or is_trace):
            continue
        if end is not None and end < start - ROUNDING:
            cause = f"it ends at {end:.10g}, before it starts at {start:.10g}"
            table.complain(index, "end", cause, "Mend one of them, or leave the end blank if it is going on")
        # A job may itself be called PM. Then only a row with no operation is maintenance.
        kind: Kind = "work" if label and known.find(job or "") else _KINDS.get(folded(job or ""), "work")
        if kind == "work" and not known.find(job or "") and (programmed := named_rows(scenario, machine, job)):
            kind = "pm" if programmed[0].task == "pm" else "inspection"
        kind = table.cells("kind")[index] if is_trace else kind
        named = job if kind == "work" or (is_trace and kind == "changeover") else None
        family = label if kind == "changeover" and not is_trace else None
        end = None if end is None else max(start, end)
        rows[index] = Actual(kind, machine, start, end, named, None, lefts[index], family, None, table.place(index))
    return rows


def _order(row: Actual) -> tuple[float, float]:
    return row.start, float("inf") if row.end is None else row.end


def _up_to(row: Actual, now: float) -> Actual:
    if row.end is not None and row.end > now + ROUNDING:
        return row._replace(start=min(row.start, now), end=None, expected_end=row.end)
    return row._replace(start=min(row.start, now), end=row.end and min(row.end, now))


def _is_past(row: Actual, scenario: Scenario) -> bool:
    """Whether it had ended when the scenario was last advanced."""
    return bool(scenario.now) and row.end is not None and row.end <= scenario.now + ROUNDING


def _find_jobs(table: Table, scenario: Scenario, rows: dict[int, Actual], gone: Collection[str]) -> None:
    names, nearest = Names([*scenario.job_index, *gone]), suggester([*scenario.job_index, "PM", "repair", "inspection"])
    for index, row in rows.items():
        if row.job is not None and (id := names.find(row.job)):
            rows[index] = row._replace(job=id)
        elif row.job is not None and not _is_past(row, scenario):
            mend = f"{nearest(row.job)}; a new order must first be added to the shop".removeprefix("; ")
            table.complain(index, "job", f"there is no job {row.job!r:.60}", mend)


def _numberings(table: Table, scenario: Scenario, rows: Iterable[Actual], is_trace: bool) -> list[numbering.Numbering]:
    """Those to try. Only a log that begins where the scenario stands can count as its plan does."""
    earlier = [row for row in rows if row.start < scenario.now - ROUNDING]
    if is_trace:
        return [numbering.FROM_ONE if earlier else numbering.PLACES]
    in_hand = {job.id for job in scenario.jobs if job.operations[0].in_hand}
    afresh = not any(row.job and (row.job not in in_hand or _is_past(row, scenario)) for row in earlier)
    counted = numbering.FROM_ZERO if "0" in table.preview("operation") else numbering.FROM_ONE
    return [numbering.OWN, counted, *[numbering.PLACES] * afresh, numbering.IN_TENS]


def _find_operations(
    table: Table, scenario: Scenario, rows: dict[int, Actual], tried: list[numbering.Numbering]
) -> dict[str, numbering.Numbering]:
    """Fill in the operations, and return how each job's are numbered."""
    texts = table.texts("operation", required=False)
    own = {index: row for index, row in rows.items() if row.job in scenario.job_index}
    used: dict[str, set[str]] = {}
    for index, row in own.items():
        if (text := texts[index]) and row.job and not _is_past(row, scenario):
            used.setdefault(row.job, set()).add(text)
    chosen = numbering.numberings(scenario, used, tried)
    labels = {id: chosen[id].labels(scenario.job(id)) for id in {row.job or "" for row in own.values()}}
    names, reached = {id: Names(each) for id, each in labels.items()}, dict[str, int]()
    if not any(texts) and any(not _is_past(row, scenario) for row in own.values()):
        table.note("The actuals do not name operations, so each row is taken as its job's next.")
    for index, row in own.items():
        id, text = row.job or "", texts[index]
        route, past = scenario.job(id).operations, _is_past(row, scenario)
        if text:
            place = labels[id].index(label) + 1 if (label := names[id].find(text)) else 0
        else:
            place = 0 if past else reached.get(id, 0) + 1
        if not 1 <= place <= len(route):
            if not past:
                what = f"no operation {text!r:.60}" if text else "no further operation"
                what += " left to do" * bool(scenario.job(id).operations_done)
                table.complain(index, "operation", f"{id} has {what}", f"Use one of {', '.join(labels[id]):.200}")
        elif row.kind == "changeover":
            rows[index] = row._replace(job=None, family=scenario.job(id).family_of(place))
        elif row.machine in (eligible := route[place - 1].times):
            rows[index], reached[id] = row._replace(operation=place), place - bool(row.left)
        elif not (past and route[place - 1].work_done):
            cause = f"{row.machine} cannot do operation {labels[id][place - 1]} of {id}"
            mend = f"Name {' or '.join(eligible):.200}, or add {row.machine} to the operation's times in the shop"
            table.complain(index, "machine", cause, mend)
    return chosen


def _without_repeats(rows: list[Actual]) -> list[Actual]:
    """A log that each morning's export is added to has some rows twice, at first with no end."""
    kept: dict[tuple[Any, ...], Actual] = {}
    others = []
    for row in rows:
        what = row.job, row.operation, row.component, *((task.component, task.name) for task in row.tasks)
        first = kept.setdefault(key := (row.kind, row.machine, row.start, *what), row)
        if first.end is None:
            kept[key] = row
        elif row.end is not None and (
            row.end != first.end or (row.end == row.start and row is not first and row.kind != "work")
        ):
            others.append(row)
    return sorted([*kept.values(), *others], key=_order)
