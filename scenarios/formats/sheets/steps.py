"""How a plan's table numbers the operations of a job."""

from collections.abc import Sequence

from scenarios.formats.tables import Table

FROM_ZERO_NOTE = "Operations numbered from 0 are counted from 1 here."


def read_steps(table: Table, jobs: Sequence[str | None]) -> tuple[list[int | None], list[str]]:
    """The column `operation` counted from 1, and a note if the table counts otherwise.

    A table counts from 0 if every job does, and in steps such as 10, 20, 30 if every number is such a step.
    """
    numbers: list[int | None] = []
    for index, number in enumerate(table.numbers("operation")):
        whole = number is not None and number.is_integer() and number >= 0
        if number is not None and not whole:
            table.complain(index, "operation", f"{number:g} is not a whole number from 0 on", "Count from 1")
        numbers.append(int(number) if number is not None and whole else None)
    used: dict[str | None, set[int]] = {}
    for job, step in zip(jobs, numbers, strict=True):
        if job is not None and step is not None:
            used.setdefault(job, set()).add(step)
    if used and all(step > 0 and step % 5 == 0 for steps in used.values() for step in steps):
        ranks = {job: {step: rank for rank, step in enumerate(sorted(steps), 1)} for job, steps in used.items()}
        ranked = [ranks.get(job, {}).get(step or 0) for job, step in zip(jobs, numbers, strict=True)]
        return ranked, ["Operations numbered in steps (10, 20, 30) are counted 1, 2, 3 here."]
    if used and all(0 in steps for steps in used.values()):
        return [None if step is None else step + 1 for step in numbers], [FROM_ZERO_NOTE]
    return numbers, []
