"""The order of each job's operations, and what they are called."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any

from scenarios.formats.draft import some
from scenarios.formats.sheets.fields import read_times
from scenarios.formats.sheets.routings.branches import branch_names
from scenarios.formats.sheets.steps import FROM_ZERO_NOTE
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded, split_remark
from scenarios.formats.tables.numerals import readings
from scenarios.formats.tables.reading import as_field, ignore_flag, left_out
from scenarios.formats.vocabulary.shops import column_names
from scenarios.questions import answer

Texts = list[str | None]
# The rows of each job.
Routes = dict[str, list[int]]
_EXPONENT = re.compile(r"\d[.,]\d+[eE][+-]?\d+|\d[eE][+-]\d+")
_NUMBER = re.compile(r"\d{1,30}")


def with_steps(table: Table, jobs: Texts, unit: str) -> Table:
    """Adds `step` and `label`, and `stage`, which parallel steps share.

    The order is that of `sequence`, else of the numbers in the ids, else of the rows.
    """
    routes: Routes = {}
    for index, job in enumerate(jobs):
        routes.setdefault(job or "", []).append(index)
    ids, sequence = (None if table.is_blank(name) else _ids(table, name) for name in ("operation", "sequence"))
    names = None if table.is_blank("operation_name") else table.texts("operation_name", required=not (ids or sequence))
    if ids and sequence and not _orders(table, routes, ids, sequence):
        sequence = None
    column = "sequence" if sequence else "operation" if ids else "operation_name"
    texts = sequence or ids or names
    branches, stages = None, None
    if texts is None:
        steps = _ranked(routes, _by_rows(table, unit))
    elif _are_numbered(routes, texts):
        stages = _ranked(routes, list(map(_natural, texts)))
        if column != "operation_name" and len(set(zip(jobs, stages, strict=True))) < len(table):
            branches = branch_names(table, jobs, stages, ids if sequence else None, names)
        tied = branches or [""] * len(table)
        steps = _ranked(
            routes, [(_natural(text), _natural(id), id or "") for text, id in zip(texts, tied, strict=True)]
        )
        _check_numbers(table, column, routes, texts, stages)
    else:
        steps = _by_runs(routes, texts)
        table.note(f"The column {table.title(column)} has no numbers, so operations are done in the order of the rows.")
    # Of the id, the name and the sequence, the first that says more than the step does.
    labels = next(
        (each for each in (ids, names, sequence) if each and (each is names or not _count(each, steps))), None
    )
    if branches and (labels is None or labels is texts):
        labels = branches
    return table.with_cells({"step": steps, "stage": stages or steps, "label": _distinct(routes, labels, steps)})


def _ids(table: Table, column: str) -> Texts:
    """A whole number is its plain digits, however it was saved. Among numbers, a word is a slip."""
    texts = table.texts(column)
    plain: dict[str | None, str] = {}
    for text in (text for text in set(texts) if text and (not text.isascii() or _EXPONENT.fullmatch(text))):
        if len(values := set(readings(text).values())) == 1 and min(values).is_integer():
            plain[text] = str(int(min(values)))
    texts = [plain.get(text, text) for text in texts]
    ordering = column == "sequence" or table.is_blank("sequence")
    if ordering and any(text and text.isdecimal() for text in texts):
        for index in (i for i, text in enumerate(texts) if text and not text.lstrip("-")[:1].isdecimal()):
            mend = f"Number it, or give {ignore_flag(table.title(column))} for the order of the rows"
            table.complain(index, column, f"{texts[index]!r:.60} is not a number, though others are", mend)
    return texts


@lru_cache(maxsize=2**12)
def _natural(text: str | None) -> tuple[int, ...]:
    if text is not None and len(text) < 30 and text.isdecimal():
        return (int(text),)
    return tuple(map(int, _NUMBER.findall(text or "")))


def _are_numbered(routes: Routes, texts: Texts) -> bool:
    """Whether each job's ids differ only in their numbers, or all begin with one."""
    forms = {text: _NUMBER.sub("0", text.casefold()) for text in set(texts) if text}
    if all(form.lstrip("-").startswith("0") for form in forms.values()):
        return True
    own = ({forms[text] for i in rows if (text := texts[i])} for rows in routes.values())
    return all("0" in form for form in forms.values()) and all(len(each) <= 1 for each in own)


def _ranked(routes: Routes, keys: Sequence[Any]) -> list[int]:
    steps = [0] * len(keys)
    for rows in routes.values():
        ranks = {key: rank for rank, key in enumerate(sorted({keys[index] for index in rows}), 1)}
        for index in rows:
            steps[index] = ranks[keys[index]]
    return steps


def _by_runs(routes: Routes, texts: Texts) -> list[int]:
    """Rows of one name that follow each other are one operation."""
    steps = [0] * len(texts)
    for rows in routes.values():
        for step, (_, run) in enumerate(groupby(rows, key=texts.__getitem__), 1):
            for index in run:
                steps[index] = step
    return steps


def _by_rows(table: Table, unit: str) -> list[Any]:
    starts = {folded(name) for name in ("start", *column_names("start"))}
    for title in (t for t in table.others if folded(split_remark(t)[0]) in starts and not table.is_blank(t)):
        table.uses[title] = "the order of a job's operations"
        table.note(f"No column names operations, so each row is one, in the order of the column {title}.")
        times = read_times(table, title, unit, required=True)
        return [
            (t.isoformat() if hasattr(t, "isoformat") else t, i) if None not in times else i
            for i, t in enumerate(times)
        ]
    for title in (title for title in table.others if re.search("seq|step|^op|order|rank|position", folded(title))):
        if table.preview(title) and all(text.isdecimal() for text in table.preview(title)):
            _ask_if_it_orders(table, title, "it may give the order of a job's operations")
    table.note("No column names operations, so each row is one, and they are done in the order of the rows.")
    return list(range(len(table)))


def _count(texts: Texts, steps: list[int]) -> bool:
    """Whether the texts only count the steps, from 1 or from 0."""
    pairs = set(zip(texts, steps, strict=True))
    return any(
        all(text is None or (text.isdecimal() and _natural(text) == (step - first,)) for text, step in pairs)
        for first in (0, 1)
    )


def _orders(table: Table, routes: Routes, ids: Texts, sequence: Texts) -> bool:
    """Whether the column `sequence` is what orders the operations. Complains if that cannot be told."""
    by_id, by_sequence = (_ranked(routes, list(map(_natural, texts))) for texts in (ids, sequence))
    numeric, title, other = (
        all((id or "0").isdecimal() for id in ids),
        table.title("sequence"),
        table.title("operation"),
    )
    if by_id == by_sequence or None in ids or None in sequence or not _are_numbered(routes, sequence):
        return by_id == by_sequence or not numeric
    if numeric and max(by_sequence) == 1:
        table.uses[title] = "not used"
        return False
    regular = _count(sequence, by_sequence) or all(_natural(text)[-1] % 5 == 0 for text in sequence)
    for rows in routes.values():
        pairs = sorted({(by_sequence[index], ids[index] or "") for index in rows})
        if any(first == second for (first, _), (second, _) in pairwise(pairs)):
            return True
        regular = regular and not (numeric and any(one == another for (_, one), (_, another) in pairwise(pairs)))
    if not regular and _count(ids, by_id) and not table.is_chosen("sequence"):
        answers = answer("if it is a job's order", as_field("sequence", title)), answer("if it is not", left_out(title))
        table.ask(None, "sequence", f"it orders operations otherwise than {other} does", *answers)
    elif numeric:
        table.note(f"Operations are done in the order of the column {title}, not of {other}.")
    return True


def _check_numbers(table: Table, column: str, routes: Routes, texts: Texts, steps: list[int]) -> None:
    for index, text in enumerate(texts):
        if text and re.fullmatch(r"-[\d.,]+", text):
            table.complain(index, column, f"{text} is not a whole number from 0 on", "Count from 1")
    if _count(texts, steps):
        if any(text and not text.strip("0") for text in texts):
            table.note(FROM_ZERO_NOTE)
        return
    numbers = [(_natural(text) or (0,))[-1] for text in texts]
    if all(number % 5 == 0 for number in numbers):
        table.note("Operations numbered in steps (10, 20, 30) are done in that order.")
        return
    uneven = [job for job, rows in routes.items() if len({numbers[i] - steps[i] for i in rows}) > 1]
    if not uneven:
        return
    table.note(
        f"Operations are ranked by their numbers, which have gaps in {some(uneven)}. Check that none is missing."
    )
    together = all(rows[-1] - rows[0] < len(rows) for rows in routes.values())
    listed = [[steps[index] for index in routes[job]] for job in uneven]
    if column != "sequence" and together and any(own not in (sorted(own), sorted(own)[::-1]) for own in listed):
        _ask_if_it_orders(table, column, "its numbers may be codes that do not give the order of a job's operations")


def _ask_if_it_orders(table: Table, column: str, cause: str) -> None:
    title = table.title(column)
    orders = answer("if it gives their order", as_field("sequence", title))
    table.ask(None, column, cause, orders, answer("for the order of the rows", left_out(title)))


def _distinct(routes: Routes, labels: Texts | None, steps: list[int]) -> list[Any]:
    """A name that a job has for several operations gets the step added."""
    found = [""] * len(steps)
    for rows in routes.values() if labels else ():
        own = {steps[index]: label for index in reversed(rows) if labels and (label := labels[index])}
        counts = Counter(own.values())
        for index in rows:
            label = own.get(steps[index], "")
            found[index] = f"{label} ({steps[index]})" if counts[label] > 1 else label
    return found
