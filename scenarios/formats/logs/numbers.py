"""Columns of numbers that no header gave a role. They may count units, or be readings of wear."""

from itertools import pairwise

from scenarios.formats.logs.columns import TIMES, Columns
from scenarios.formats.logs.options import Options
from scenarios.formats.logs.status import ANY
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import words_of
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import as_field, left_out
from scenarios.formats.tables.search import among
from scenarios.formats.vocabulary import logs as words
from scenarios.questions import Flag, answer

# Codes for events go no higher than this. Larger numbers count something.
GREATEST_CODE = 3
# A column that moves one way in this share of the steps from a unit's row to its next is a measurement.
STEADY = 0.8


def find_counts(table: Table, found: Columns, options: Options) -> None:
    """A row may stand for several units or failures."""
    singles = not found.id or options.rows == "lifetimes" or len(table.preview(found.id)) == len(table)
    of_lives = singles and not table.holds_dates(found.time.day)
    if of_lives and not found.status and not found.survivors:
        spared = [name for name in among(table, found.spare, words.SURVIVORS) if _whole_numbers(table, name)]
        failed = [name for name in among(table, found.spare, words.FAILED) if _whole_numbers(table, name)]
        if spared and (found.count or failed):
            found.survivors, found.count = found.take(spared[0]), found.count or found.take(failed[0])
    for name in among(table, found.spare, (*words.COUNTS, *words.QUANTITIES) if of_lives else words.COUNTS):
        if found.count or table.preview(name) <= {"0", "1"} or not all(map(readings, table.preview(name))):
            continue
        if singles and among(table, [name], words.COUNTS):
            found.count = found.take(name)
        else:
            title = table.title(name)
            if singles:
                counted = answer("If it counts units with one lifetime", as_field("count", title))
                table.ask(None, name, "a row may stand for several", counted, answer("if not", left_out(title)))
            else:
                apart, mend = (
                    answer("If it counts no failures", left_out(title)),
                    "If it does, give each a row of its own",
                )
                table.ask(None, name, "a row may stand for several", apart, otherwise=mend)


def ask_about_counts(table: Table, found: Columns) -> None:
    """In life data whose rows all differ, any column of whole numbers may count the units of a row."""
    known = [name for when in (found.start, found.time) for name in when or () if name]
    known += [*filter(None, (found.status, found.group)), *found.components, *found.conditions.values()]
    if found.id or len(set(zip(*(map(str, table.cells(name)) for name in known), strict=True))) < len(table):
        return
    free = [name for name in found.spare if name != found.duration and not is_aside(table, name)]
    counts = [name for name in free if set(_whole_numbers(table, name)) - {0, 1} and not _numbers_rows(table, name)]
    for name in sorted(counts, key=lambda name: not among(table, [name], words.FAILED)):
        title = table.title(name)
        if found.count and not (found.status or found.survivors or found.tested):
            spared = answer("If it counts those that did not fail", as_field("survivors", title))
            tested = answer("if it counts all that were looked at, once, at that age", as_field("tested", title))
            answers = [spared, tested]
            if among(table, [name], words.TESTED):
                answers = [tested._replace(when=tested.when.capitalize())]
            else:
                answers.append(answer("if it counts no units", left_out(title)))
            table.ask(None, name, "it may count further units", *answers)
        elif not found.count:
            answers = [answer("If it counts units with one lifetime", as_field("count", title))]
            answers += [answer("if not", left_out(title))] * (not among(table, [name], words.FAILED))
            table.ask(None, name, "a row may stand for several", *answers)
            return


def ask_about_readings(table: Table, found: Columns, kind: str, options: Options) -> None:
    """Where nothing says what happened, rows with a measurement are readings rather than failures."""
    if found.status or options.readings or found.start or kind != "log" or ANY in options.event_words:
        return
    others = (found.duration, *among(table, found.spare, (*TIMES, *words.COUNTS)))
    free = [name for name in found.spare if name not in others and not is_aside(table, name)]
    measured = [name for name in free if _is_measurement(table, found.id, name)]
    failures = answer("if every row is a failure", Flag("--events", f"{ANY}=failure"))
    if len(measured) > 1 and not found.id:
        mend = "If they are, give each reading a row with its unit, its age and its value, and use --readings"
        table.ask(None, measured[0], "several columns may be the readings of one unit each", otherwise=mend)
    elif measured:
        answers = (answer("If it is", Flag("--readings", table.title(measured[0]))), failures)
        mend = "With --readings, give --fails-at the reading at which a unit has failed"
        table.ask(None, measured[0], "it may be a reading of wear", *answers, otherwise=mend)


def _is_measurement(table: Table, id: str | None, name: str) -> bool:
    if not all(map(readings, table.preview(name))) or _numbers_rows(table, name):
        return False
    is_named_so = not set(words_of(table.title(name))).isdisjoint(words.MEASUREMENTS)
    # With no column of units, whole numbers that rise are likelier to be counts.
    return is_named_so or (bool(id or not _whole_numbers(table, name)) and _moves_steadily(table, id or "", name))


def counts_failures(table: Table, found: Columns, name: str) -> bool:
    """Whether a column such as `failed` holds counts, beside ages that name no machine."""
    is_named_so = among(table, [name], words.FAILED) and not found.id and not table.holds_dates(found.time.day)
    return bool(is_named_so) and max(_whole_numbers(table, name), default=0) > GREATEST_CODE


def is_aside(table: Table, name: str) -> bool:
    return not set(words_of(table.title(name))).isdisjoint(words.ASIDES) or table.holds_dates(name)


def _whole_numbers(table: Table, name: str) -> list[int]:
    """The distinct ones, if the column holds nothing else."""
    texts = table.preview(name)
    return [int(text) for text in texts] if all(text.isascii() and text.isdigit() for text in texts) else []


def _numbers_rows(table: Table, name: str) -> bool:
    own = _whole_numbers(table, name)
    is_named_so = not set(words_of(table.title(name))).isdisjoint(words.NUMBERINGS)
    in_a_row = sorted(own) == list(range(min(own, default=0), max(own, default=0) + 1))
    return len(own) == len(table) and (is_named_so or (in_a_row and not among(table, [name], words.FAILED)))


def _moves_steadily(table: Table, id: str, name: str) -> bool:
    by_unit: dict[str, list[float]] = {}
    for unit, cell in zip(table.cells(id), table.cells(name), strict=True):
        by_unit.setdefault(str(unit), []).extend(list(readings(str(cell)).values())[:1])
    rises = [after > before for own in by_unit.values() for before, after in pairwise(own) if after != before]
    return len(rises) >= 3 and max(sum(rises), len(rises) - sum(rises)) >= STEADY * len(rises)
