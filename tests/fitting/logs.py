"""Small failure logs, and what was made of them."""

import math

import pandas
import pytest

import shopworn

AGES = [31.0, 55.0, 72.0, 80.0, 80.0, 95.0]


def events(*rows, columns=("id", "time", "status")):
    return pandas.DataFrame(rows, columns=list(columns))


def watched(ages=AGES, end=100, id="A"):
    """The rows of a machine that was watched from new."""
    return [*((id, age, 1) for age in ages), (id, end, 0)]


def table(text):
    """A log from CSV text, in which a semicolon ends a row."""
    header, *rows = (row.strip().split(",") for row in text.split(";"))
    return pandas.DataFrame(rows, columns=header)


def fit(text, **options):
    return shopworn.fit(table(text), **options)


def pooled(log, **options):
    return shopworn.fit(log, **options).groups["all"]


def crow(ages, end, cycles=1):
    """Crow's closed form for like cycles that are each watched up to `end`."""
    shape = len(ages) / sum(math.log(end / age) for age in ages)
    return pytest.approx((shape, end / (len(ages) / cycles) ** (1 / shape)))


def ages(found):
    """Each machine's spells of age and then its ages of failure, as `A 0-10 10-25 ! 10`."""
    history, machines = found.groups["all"].history, []
    for index, name in enumerate(history.machines):
        own = history.machine == index
        spells = [f"{start:g}-{stop:g}" for start, stop in zip(history.start[own], history.stop[own], strict=True)]
        machines.append(
            " ".join([name, *spells, "!", *(f"{a:g}" for a in history.failure_age[history.failed == index])])
        )
    return "; ".join(machines)


def says(lines, part):
    return any(part in line for line in lines)


def refusal(log, **options):
    with pytest.raises(shopworn.InputError) as caught:
        shopworn.fit(table(log) if isinstance(log, str) else log, **options)
    return " ".join(str(caught.value).split())
