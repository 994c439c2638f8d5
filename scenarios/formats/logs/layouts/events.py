"""Event rows: each is something that happened at one time, and machines ran in between."""

from itertools import pairwise

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.layouts.watch import add_watched
from scenarios.formats.logs.log import Log, Units
from scenarios.formats.logs.options import LAST
from scenarios.formats.logs.status import RENEWALS
from scenarios.formats.logs.work import KINDS, go_on_with_repair, total, work_of
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary.logs import BETWEEN, LIFETIMES
from scenarios.questions import Flag, answer
from scenarios.wording import percent

# Downtime that is more than this share of the time is worth taking out of the ages.
MUCH_DOWNTIME = 0.02


def add(log: Log, ageing: Ageing) -> None:
    clock, options = log.clock(_clock), log.options
    if clock != "total" and (options.since is not None or options.until not in (None, LAST)):
        cause = "--since and --until need times that count from new"
        raise InputError.one(log.source, cause, "Add start and end rows instead")
    units = {unit: _on_total_clock(log, rows, clock) for unit, rows in log.units.items()}
    log.check()
    add_work(log, ageing, timed=True)
    _explain_lengths(log)
    unended = add_watched(log, ageing, units)
    if _falls(units) and unended and not log.times.dated and options.clock is None and len(log.files) == 1:
        log.remarks.warnings.append(
            "A machine's times do not always rise, so they were sorted. If they are times between "
            "failures, give --clock between."
        )
    file = log.files[0]
    if file.columns.id and len(log.machines) == len(file.table) > 2:
        log.remarks.warnings.append(
            f"No two rows are of one machine. If column {file.table.title(file.columns.id)!r} only numbers the "
            "rows, name the machines' column with --id."
        )


def add_work(log: Log, ageing: Ageing, timed: bool) -> None:
    """Of rows whose event comes at their end. If they are `timed`, a column of durations says how long it took."""
    for unit, rows in log.units.items():
        orders: dict[tuple[str, float], list[Row]] = {}
        for row in sorted((row for row in rows if row.meaning in KINDS), key=lambda row: row.stop):
            # PMs at one time are one PM.
            piece = ("pm", row.stop) if KINDS[row.meaning] == "pm" else (row.meaning, row.line)
            orders.setdefault(piece, []).append(row._replace(start=row.stop))
        works = ageing.works[unit] = []
        for own in orders.values():
            work = work_of(unit, own, (total(row.length for row in own) or None) if timed else None)
            if own[0].meaning == "repair":
                go_on_with_repair(works, work)
            else:
                works.append(work)


def _explain_lengths(log: Log) -> None:
    down = sum(row.length or 0.0 for rows in log.machines.values() for row in rows)
    span = sum(max(row.stop for row in rows) - min(row.stop for row in rows) for rows in log.machines.values())
    if down and span and log.times.dated:
        share = down * log.times.share / span
        (log.remarks.warnings if share > MUCH_DOWNTIME else log.remarks.assumptions).append(
            f"The durations give the repair and PM times. They come to {percent(share)} of the time, which counts "
            "as age. If each row's time is when its stop began, --rows stops takes them out."
        )


def _falls(units: Units) -> list[tuple[Row, Row]]:
    return [(a, b) for rows in units.values() for a, b in pairwise(rows) if b.stop < a.stop]


def _clock(log: Log) -> str:
    """`since-pm` if times fall only after PMs, and either are called ages or make no sense otherwise.

    Without that second sign it could be a log that lists PMs first, so the user is asked.
    """
    file = log.files[0]
    is_gap = among(file.table, [file.columns.time.day], (*BETWEEN, *LIFETIMES))
    if is_gap and any(len(rows) > 1 for rows in log.units.values()):
        file.table.ask(
            None,
            file.columns.time.day,
            "it may count from a machine's row before",
            answer("if it does and a repair leaves the age as it is", Flag("--clock", "between")),
            answer("if what failed was replaced each time", Flag("--rows", "lifetimes")),
            answer("if times count from new", Flag("--clock", "total")),
        )
    falls = _falls(log.units)
    if not falls or len(log.files) > 1 or any(before.meaning not in RENEWALS for before, _ in falls):
        return "total"
    is_age = bool(among(file.table, [file.columns.time.day], ("age",)))
    for rows in log.units.values():
        pms = [row.stop for row in rows if row.meaning == "pm"]
        is_age |= len(set(pms)) < len(pms) or (rows[-1].meaning == "end" and rows[-1].stop < max(pms or [0]))
    if not is_age:
        cause = "the time falls after a PM, so it may count from that PM, or the rows may be out of order"
        answers = (answer("", Flag("--clock", clock)) for clock in ("since-pm", "total"))
        file.table.ask(falls[0][1].line, file.columns.time.day, cause, *answers)
    return "since-pm"


def _on_total_clock(log: Log, rows: list[Row], clock: str) -> list[Row]:
    """One machine's event rows, in the order of the file, with times that count from when it was new."""
    moved, offset, last = [], 0.0, 0.0
    for row in rows:
        time = offset + row.stop
        if time < last and clock == "since-pm":
            cause = "it is before the row above it, and no PM lies between them"
            log.complain(row.line, "time", cause, "List each machine's rows in the order they happened")
        moved.append(row._replace(start=time, stop=time))
        last = time
        if clock == "between" or (clock == "since-pm" and row.meaning in RENEWALS):
            offset = time
    return moved
