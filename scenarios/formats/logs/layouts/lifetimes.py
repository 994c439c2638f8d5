"""Life data: each row is a unit of its own, or a count of like ones, which failed or was last seen working.

A failure may be known only to lie between two ages. Where rows name ways of failing, each way is a part of every unit.
"""

from collections.abc import Iterator
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import LogFile, Row
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.numbers import ask_about_counts
from scenarios.formats.logs.records import Unit
from scenarios.formats.logs.remarks import loose, some
from scenarios.formats.logs.status import KNOWN, key
from scenarios.formats.tables.reading import as_field, left_out
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import Flag, answer
from scenarios.wording import counted

MOST_UNITS = 200_000
FAILED = ("failure", "left", "interval")


class Life(NamedTuple):
    """`row` spans the time in which the units are known to have worked. `label` is their group or part."""

    machine: str
    row: Row
    units: int
    label: str


def add(log: Log, ageing: Ageing) -> None:
    _refuse_flags(log)
    file = log.files[0]
    ask_about_counts(file.table, file.columns)
    _ask_what_starts_are(log)
    lives = [life for life in _lives(log) if life.units]
    log.check()
    if sum(life.units for life in lives) > MOST_UNITS:
        raise InputError.one(log.source, f"it counts over {MOST_UNITS:,} units", "Use a sample of them")
    log.remarks.assumptions.append("Each row is a unit of its own, watched from new up to that time.")
    if between := sum(life.units for life in lives if life.row.window):
        log.remarks.assumptions.append(f"For {counted(between, 'failure')}, only two ages about it are known.")
    if file.causes_tell:
        log.remarks.assumptions.append("No column says what happened, so a unit failed if its row names a cause.")
    modes = _modes(log, lives)
    lives = lives if modes else _with_groups(log, lives)
    named = dict.fromkeys((life.row.line for life in lives), 0)
    for machine, row, units, label in lives:
        for _ in range(units):
            named[row.line] += 1
            name = log.place(row.line) + f" ({named[row.line]})" * (units > 1 or named[row.line] > 1)
            for part in modes or [row.part if log.options.by_component else ""]:
                own = row if not modes or loose(label) == loose(part) else row._replace(meaning="end", window=0.0)
                ageing.add(Unit(name, part), [own._replace(part=part)], log.installed[machine], opened=True)
                record = ageing.records[-1]
                record.group, record.of_lives, record.ends_now = part if modes else label, True, False
                record.machine = machine if file.columns.id else name


def _refuse_flags(log: Log) -> None:
    for flag in ("since", "until", "clock", "gaps", "readings"):
        if getattr(log.options, flag) is not None:
            raise InputError.one(f"--{flag}", "each row is one unit's whole life", "Leave it out")
    if len(log.files) > 1 or (log.times.dated and len(log.installed) < len(log.machines)):
        cause = "lifetimes need one file, with ages or with the date on which each unit was new"
        raise InputError.one(log.source, cause, "Give ages, or --installed DATE if all were new together")


def _ask_what_starts_are(log: Log) -> None:
    """Beside a column of events, a plain start may be the last sight of a unit at work, or the first."""
    file, columns = log.files[0], log.files[0].columns
    rows = [row for rows in log.machines.values() for row in rows]
    if not columns.start or columns.start_is or not columns.status or file.open_ends:
        return
    survivors = [row for row in rows if row.meaning not in FAILED]
    if any(row.meaning in ("left", "interval") for row in rows) or {row.start == row.stop for row in survivors} == {
        True
    }:
        return
    start, stop = (file.table.title(when.day) for when in (columns.start, columns.time))
    bounds = answer("if a unit failed at some time between the two", as_field("lower", start), as_field("upper", stop))
    entry = answer("if it was watched from the one, and failed just at the other", as_field("entry", start))
    answers = (entry, bounds) if survivors else (bounds, entry)
    file.table.ask(None, columns.start.day, "a unit's row has two times, which can mean two things", *answers)
    log.check()


def _lives(log: Log) -> Iterator[Life]:
    file, columns = log.files[0], log.files[0].columns
    counts, survivors, tested = (_counts(log, name) for name in (columns.count, columns.survivors, columns.tested))
    groups = [text or "" for text in file.table.texts(columns.group or "", required=False)]
    open_ends = set(file.open_ends)
    has_causes = (
        among(file.table, [*filter(None, [columns.group]), *columns.components], words.MODES) or columns.components
    )
    for machine, rows in log.machines.items():
        new = log.installed[machine]
        for row in rows:
            label, count = groups[row.line] or row.part, counts[row.line] if counts else 1
            if not columns.status and (row.line in open_ends or (has_causes and _is_no_cause(label))):
                row = row._replace(meaning="end", stop=row.start if row.line in open_ends else row.stop)
                file.causes_tell |= row.line not in open_ends
            if tested and tested[row.line] < count:
                file.table.complain(row.line, columns.tested or "", "fewer were tested than failed", "Check the two")
            row = row._replace(meaning="left") if tested else row
            yield Life(machine, _known_to_work(log, row, new, row.line in open_ends), count, label)
            if survivors or tested:
                spared = survivors[row.line] if survivors else tested[row.line] - count
                yield Life(machine, row._replace(start=min(new, row.stop), meaning="end"), spared, label)


def _is_no_cause(label: str) -> bool:
    """Whether a cause of failure is a blank, or a word such as "none" or "censored"."""
    return not label or KNOWN.get(key(label)) in ("end", "running")


def _known_to_work(log: Log, row: Row, new: float, is_open: bool) -> Row:
    """The row as a span in which the unit worked, which ends in nothing, in a failure, or in the window of one."""
    file, columns = log.files[0], log.files[0].columns
    if columns.start_is == "entry":
        return row._replace(meaning="failure" if row.meaning in FAILED else "end")
    if row.meaning not in FAILED:
        if new < row.start < row.stop and columns.start_is == "lower":
            _ask_about_contradiction(file, row)
        return row._replace(start=min(new, row.stop), meaning="end")
    if row.meaning == "interval" and (is_open or not columns.start):
        mend = "Give both, in the columns that --column lower=HEADER and --column upper=HEADER name"
        log.complain(row.line, "time", "a failure between two ages has only one", mend)
    low = new if row.meaning == "left" else row.start
    return row._replace(start=min(new, low), stop=low, window=row.stop - low, meaning="failure")


def _ask_about_contradiction(file: LogFile, row: Row) -> None:
    cause, status = "it says that a unit did not fail, though its life has an upper bound", file.columns.status or ""
    if not any(problem.cause == cause for problem in file.table.problems):
        bounds = answer("If the bounds say it all", left_out(file.table.title(status)))
        file.table.ask(row.line, status, cause, bounds, otherwise="If not, leave that upper bound blank")


def _counts(log: Log, column: str | None) -> list[int]:
    if not column:
        return []
    table, columns = log.files[0].table, log.files[0].columns
    # Where failures and survivors have a column each, a row often has only one of them.
    counts = [count or 0.0 for count in table.numbers(column, required=not columns.survivors)]
    for line, count in enumerate(counts):
        if count < 0 or not count.is_integer():
            table.complain(line, column, f"{count:g} is not a number of units", "Give a whole number")
    table.check()
    what = {
        columns.survivors: "counts the units that were last seen working then",
        columns.tested: "counts the units that were looked at just once, then",
    }
    log.remarks.assumptions.append(f"Column {table.title(column)!r} {what.get(column, 'counts the units of a row')}.")
    return list(map(int, counts))


def _modes(log: Log, lives: list[Life]) -> list[str]:
    """The ways of failing that compete in each unit, if the labels are such and a fit of each is wanted."""
    table, columns = log.files[0].table, log.files[0].columns
    column = columns.group or (columns.components[0] if columns.components and log.options.by_component else None)
    failed = {loose(life.label): life.label for life in lives if life.row.meaning == "failure"}
    spared = {loose(life.label) for life in lives if life.row.meaning != "failure"}
    if not column or not failed:
        return []
    named_so = among(table, [column], words.MODES) or (not columns.group and log.options.components)
    unlabelled = spared and all(map(_is_no_cause, spared))
    if not (unlabelled or (named_so and spared.isdisjoint(failed))):
        if not spared and len(failed) > 1 and among(table, [column], words.COMPONENTS):
            log.remarks.warnings.append(
                f"Units are taken to be of different kinds. If column {table.title(column)!r} says which part of a "
                f"unit failed first, give {Flag('--component', table.title(column))} --by component."
            )
        return []
    for life in (life for life in lives if life.row.meaning == "failure" and not life.label):
        table.complain(life.row.line, column, "the failure names no way of failing", "Name one, such as 'other'")
    log.remarks.assumptions.append(
        f"Each unit can fail in each way ({some(list(failed.values()))}). For one way, a unit that failed in another "
        "counts as not having failed up to then."
    )
    return list(failed.values())


def _with_groups(log: Log, lives: list[Life]) -> list[Life]:
    """With one spelling of each label. A unit with none cannot be fitted apart."""
    columns, spelling = log.files[0].columns, dict[str, str]()
    column = columns.group or (columns.components[0] if columns.components and log.options.by_component else None)
    for life in (life for life in lives if column and not life.label):
        log.files[0].table.complain(life.row.line, column or "", "it has no value", "Fill it in")
    spelled = (life._replace(label=spelling.setdefault(loose(life.label), life.label)) for life in lives)
    return [life._replace(row=life.row._replace(part=life.row.part and life.label)) for life in spelled]
