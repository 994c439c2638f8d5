"""Tasks in a plant's words."""

import math
from collections.abc import Sequence

from optimizer.programme.intervals import DAY, WEEK
from scenarios.equipment import Task
from scenarios.units import seconds_in
from shopworn import text
from shopworn.answers.wording import Wording


def interval(row: Task, words: Wording) -> str:
    """`13 weeks` or `1,500 running hours`."""
    if row.clock == "age":
        return words.running(row.every)
    seconds = row.every * (seconds_in(words.time_unit) or 0.0)
    for unit, length in (("week", WEEK), ("day", DAY)):
        if seconds and math.isclose(count := seconds / length, round(count)):
            return text.counted(round(count), unit)
    return words.duration(row.every)


def kind(row: Task) -> str:
    return row.name or ("PM" if row.task == "pm" else "sensor" if row.is_sensor else "inspect")


def kinds(rows: Sequence[Task]) -> str:
    return " and ".join(dict.fromkeys(map(kind, rows))) or "none"


def described(rows: Sequence[Task], words: Wording) -> str:
    """`inspect every 4 weeks, act at 6; PM every 3,000 running hours`."""

    def one(row: Task) -> str:
        when = "" if row.is_sensor else f" every {interval(row, words)}"
        limit = "" if row.act_at is None else f", act at {row.act_at:g}"
        return f"{kind(row)}{when}{limit}{' (locked)' * row.locked}"

    return "; ".join(map(one, rows)) or "run to failure"


def shortened(description: str) -> str:
    """For a narrow table."""
    for long, short in ((" every", ""), ("running hours", "run. h"), ("running minutes", "run. min"), (" act", "")):
        description = description.replace(long, short)
    return description


def subject(machine: str, component: str) -> str:
    """A machine that lists no components is its own."""
    return machine if component == machine else f"{machine} {component}"
