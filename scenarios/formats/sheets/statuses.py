"""A column of statuses, by which some rows may not count: finished orders, retired machines, cancelled tasks."""

import re
from collections.abc import Collection, Iterator

from scenarios.errors import Problem
from scenarios.formats.draft import Draft, some
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.reading import left_out, read_as
from scenarios.formats.vocabulary import statuses as words
from scenarios.questions import answer
from scenarios.wording import counted

SKIP = "skip"
_MOST_STATUSES = 12
_LIVE = set(map(folded, (*words.NOT_DONE, *words.UNDER_WAY, *words.IN_USE))) - set(map(folded, words.HELD))
_CANCELLED, _DONE = set(map(folded, (*words.CANCELLED, *words.OUT_OF_USE))), set(map(folded, words.DONE))


def skipped_rows(table: Table, done_counts: bool = False) -> set[int]:
    """Those with a status that the user says to skip. Asks if statuses differ, and one may mean that a row is over."""
    skipped: set[int] = set()
    for title in (title for title in table.others if re.search(words.HEADERS, folded(title))):
        statuses = sorted(table.preview(title))
        if chosen := [status for status in statuses if table.reading.meaning(status, SKIP.__eq__)]:
            rows = {index for index, status in enumerate(table.texts(title, required=False)) if status in chosen}
            table.uses[title] = "which rows count"
            table.note(f"Left out, as the column {title} says {some(chosen)}: {counted(len(rows), 'row')}.")
            skipped |= rows
        elif 1 < len(statuses) <= _MOST_STATUSES:
            _ask(table, title, [s for s in statuses if folded(s) not in (_LIVE | _DONE if done_counts else _LIVE)])
    return skipped


def without_skipped(table: Table, done_counts: bool = False) -> Table:
    skipped = skipped_rows(table, done_counts)
    return table.only([index for index in range(len(table)) if index not in skipped]) if skipped else table


def drop_machines(names: Collection[str], draft: Draft) -> Iterator[Problem]:
    """Take the machines whose rows are skipped out of the shop, and out of the operations that have others."""
    gone = {machine.id for name in names for machine in draft.machines_called(name)}
    draft.machines = [machine for machine in draft.machines if machine.id not in gone]
    for job in draft.jobs if gone else ():
        for number, operation in enumerate(job.operations, 1):
            if operation.times and operation.times.keys() <= gone:
                cause = f"only {some(list(operation.times))} can do it, which is left out"
                yield Problem(f"job {job.id}, operation {number}", cause, "Give it another machine, or keep that one")
            operation.times = {id: time for id, time in operation.times.items() if id not in gone}
    for key in draft.settings.keys() & {"changeovers", "programme"} if gone else ():
        draft.settings[key] = [row for row in draft.settings[key] if row.get("machine") not in gone]


def _ask(table: Table, title: str, doubtful: list[str]) -> None:
    if over := [status for status in doubtful if folded(status) in _CANCELLED | _DONE]:
        skip = answer("to leave those rows out", *(read_as(status, SKIP) for status in over))
        cause = f"rows that are {some(over)} may not count"
        table.ask(None, title, cause, skip, otherwise="If they do, take the column out")
    elif doubtful:
        otherwise = f"To leave the rows with one status out, give --read STATUS={SKIP}"
        cause = f"it is not known whether rows that are {some(doubtful)} count"
        table.ask(None, title, cause, answer("if every row counts", left_out(title)), otherwise=otherwise)
