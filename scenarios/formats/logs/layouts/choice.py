"""Which layout a log has. Where its rows could have two, the user is asked."""

from collections import Counter
from itertools import pairwise
from statistics import fmean
from typing import NoReturn

from scenarios.errors import InputError
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.status import RENEWALS
from scenarios.formats.tables.rows import LEFT_OUT
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import Answer, Flag, answer, question

MEANS = {
    "events": "if a row is only something that happened at that time",
    "running": "if a machine ran from a row's start to its end, where the event came",
    "stops": "if it was down from start to end, and ran in between",
    "states": "if a row says in what state it was, running or down",
    "lifetimes": "if each row is a unit of its own",
}
UP = ("running", "idle")

Pairs = list[tuple[Row, Row]]


def layout_of(log: Log) -> str:
    file, chosen = log.files[0], log.options.rows
    spans = any(file.columns.start for file in log.files)
    pairs = [pair for rows in log.machines.values() for pair in pairwise(sorted(rows, key=lambda row: row[1:3]))]
    if chosen == "events" and spans:
        mend = "Leave it out, or name the one time of a row with --time and leave out the other with --ignore-column"
        raise InputError.one("--rows", "the log's rows have a start and an end", mend)
    if chosen == "running" and not spans:
        raise InputError.one(
            "--rows", "the log's rows have one time each", "Name their start and end with --start and --stop"
        )
    bracketed = any(row.meaning in ("left", "interval") for rows in log.machines.values() for row in rows)
    of_lives = bracketed or file.columns.count or file.columns.start_is
    if of_lives and chosen not in (None, "lifetimes"):
        cause = "only lifetimes can have a column of counts, or bounds on a life"
        raise InputError.one("--rows", cause, "Leave out one of the two")
    if chosen or of_lives:
        return chosen or "lifetimes"
    return _of_spans(log, pairs) if spans else _of_times(log, pairs)


def _ask(log: Log, cause: str, *choices: str | Answer) -> NoReturn:
    """A choice is a layout, or another answer."""
    answers = (answer(MEANS[each], Flag("--rows", each)) if isinstance(each, str) else each for each in choices)
    raise InputError(log.source, [question(log.files[0].table.place(None), cause, *answers)])


def _of_times(log: Log, pairs: Pairs) -> str:
    file = log.files[0]
    if log.times.dated and file.names_running and _alternate(pairs):
        return "states"
    if log.times.dated and file.names_running and not log.times.whole_days and _fenced(pairs) >= 0.8:
        _ask(log, "a failure may last until the row after it", "states", "events")
    if file.lengths and among(file.table, [file.columns.time.day], (*words.STARTS,)):
        return "states" if file.names_running else "stops"
    if _has_ways_of_failing(log) and not pairs:
        return "lifetimes"
    if file.columns.id or log.times.dated or len(log.files) > 1 or log.options.clock or log.options.readings:
        return "events"
    (rows,) = log.machines.values()
    if not {row.meaning for row in rows} <= {"failure", "end"}:
        return "events"
    ends = [row.stop for row in rows if row.meaning == "end"]
    if len(ends) > 1 or (ends and ends[0] < max(row.stop for row in rows)):
        return "lifetimes"
    if among(file.table, [file.columns.time.day], words.LIFETIMES):
        return "lifetimes"
    # To leave out what might have named the machines is to say that all rows are of one.
    said_so = log.options.until is not None or LEFT_OUT in file.table.uses.values()
    of_one = ends or (said_so and not file.columns.spare)
    if file.columns.group or any(b.stop < a.stop for a, b in pairwise(rows)) or not of_one:
        _ask(
            log,
            "no column names a machine, and the times could be of one machine or of many",
            "lifetimes",
            answer("if they are the ages of one machine", Flag("--clock", "total")),
            answer("if they are the times between its failures", Flag("--clock", "between")),
        )
    return "events"


def _of_spans(log: Log, pairs: Pairs) -> str:
    file, rows = log.files[0], [row for rows in log.machines.values() for row in rows]
    up = [row.stop - row.start for row in rows if row.meaning in UP]
    down = [row.stop - row.start for row in rows if row.meaning == "failure"]
    if _may_be_bounds(log, pairs):
        _ask(log, "a row's two times could be the ages between which a unit failed", "lifetimes", "running")
    if file.states_downtime and log.times.dated and not file.names_running:
        return "stops"
    # Ages that restart at each PM overlap, and say nothing by their order.
    if not log.times.dated and 4 * sum(b.start < a.stop and b.start == 0 for a, b in pairs) > len(log.machines):
        return "running"
    if up and down and _fenced(pairs) >= 0.5:
        brief, alternate = 4 * fmean(down) < fmean(up), _alternate(pairs)
        if file.names_running and (brief or (alternate and log.times.dated)):
            return "states"
        if (log.times.dated and (brief or alternate)) or (file.names_running and alternate):
            _ask(log, "a failure's row could be the time up to it, or the time that it lasted", "states", "running")
    headers = [name for when in (file.columns.start, file.columns.time) if when for name in filter(None, when)]
    if file.kind != "log" or among(file.table, headers, (*words.DOWN_STARTS, *words.DOWN_ENDS)):
        return "stops"
    if log.options.gaps or log.options.clock == "since-pm":
        return "running"
    missing, covered = sum(max(0.0, b.start - a.stop) for a, b in pairs), sum(b.stop - b.start for _, b in pairs)
    apart = [a for a, b in pairs if b.start > a.stop]
    if log.times.dated and not up and 2 * len(apart) > len(pairs) and missing > 3 * covered:
        return "stops"
    after_events = sum(row.meaning not in (*UP, "end") for row in apart)
    span = max(row.stop for row in rows) - min(row.start for row in rows)
    fleeting = log.times.dated and 20 * fmean(row.stop - row.start for row in rows) < span
    if (2 * after_events > len(pairs) and missing > covered) or (fleeting and missing >= 9 * covered):
        _ask(log, "the rows cover less than half of the time, so they seem to be stoppages", "stops", "running")
    return "running"


def _has_ways_of_failing(log: Log) -> bool:
    """Whether a fit is wanted of each of the causes for which units failed, at ages that one file gives."""
    file, options = log.files[0], log.options
    by_cause = options.by_component or among(file.table, filter(None, [file.columns.group]), words.MODES)
    return bool(by_cause) and not log.times.dated and len(log.files) == 1 and set(file.meanings) <= {"failure", "end"}


def _may_be_bounds(log: Log, pairs: Pairs) -> bool:
    """Whether rows of ages, none with a PM, may each be of a unit of its own."""
    file = log.files[0]
    if log.times.dated or any(meaning in RENEWALS for meaning in file.meanings):
        return False
    if file.columns.id:
        return not pairs and (not file.columns.status or bool(file.open_ends))
    return bool(file.open_ends) or any(b.start < a.stop for a, b in pairs)


def _fenced(pairs: Pairs) -> float:
    """The share of failures that follow a row of another kind."""
    before = [a.meaning != "failure" for a, b in pairs if b.meaning == "failure"]
    return fmean(before) if len(before) >= 2 else 0.0


def _alternate(pairs: Pairs) -> bool:
    """Whether rows of running and other rows take turns."""
    after = Counter(b.meaning == "running" for a, b in pairs if a.meaning == "running")
    return _fenced(pairs) >= 0.8 and after[False] >= 3 and 4 * after[True] <= after[False]
