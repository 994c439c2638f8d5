"""A shop's calendars, changeovers and links between operations, as the arrays that the timing rule takes."""

import math
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from scenarios.hours import ALWAYS, Hours
from scenarios.shop import ANY
from scenarios.timing import Timing
from sim.jit import by_reference
from sim.jit.records import Array, record

# A calendar is searched along one of two axes: by the shop's time, or by its own open time since 0.
WALL, OPEN = range(2)
# `before` and `after` are the open time when it opens and closes.
WINDOW = record(opens="f8", closes="f8", before="f8", after="f8")
# A calendar along one axis. Its windows end with the row `last`, which closes at `edge`; beyond, they repeat every
# `period`. It owns `count` buckets from `first`, `density` to a unit, each with the first window that reaches it.
AXIS = record(last="i8", edge="f8", period="f8", first="i8", count="i8", density="f8", always="i8")
# Lanes read this many windows at a time, so each calendar has rows to spare after its last.
BLOCK = 3
SETUP = record(time="f8", cost="f8")
# `lag` is the transfer before the operation in its job. It also waits for the links first..stop-1.
# `old` and `new` are its family's row and column in a table of changeovers.
DETAIL = record(lag="f8", family="i4", old="i4", new="i4", unbroken="i4", first="i4", stop="i4")
LINK = record(job="i8", lag="f8")
# What the timing rule must know of a machine. `fresh` is 1 from a changeover to the operation after it.
MACHINE_FIELDS = dict.fromkeys(("calendar", "maintenance", "table", "family", "old", "fresh"), "i4")


@by_reference
class Plant(NamedTuple):
    """A shop that is always open and has no changeover or link has None in its place, and compiles none of it."""

    calendars: Array  # AXIS (calendars, 2)
    windows: Array  # WINDOW
    buckets: Array  # int32
    setups: Array  # SETUP (tables, rows, columns). Index 0 is for any other family; the last row, for the same.
    details: Array  # DETAIL, by operation
    links: Array  # LINK
    needs_job: bool


class Families:
    """Numbers the families, and the rows and columns that changeovers tell apart."""

    def __init__(self, timing: Timing) -> None:
        keys = timing.changeovers.rows
        self.tables, self.olds, self.news = (_numbered([ANY, *(key[part] for key in keys)]) for part in range(3))
        self.numbers = _numbered([None, *timing.families, *(machine.family for machine in timing.scenario.machines)])

    def state(self, family: str | None) -> tuple[int, int]:
        """The fields `family` and `old` of a machine that is set up for `family`."""
        return self.numbers[family], self.olds.get(family, 0)


def plant_arrays(timing: Timing, machines: Array) -> Plant | None:
    """Also fills the `MACHINE_FIELDS` of `machines`."""
    if timing.ideal:
        return None
    families, hours = Families(timing), _numbered([*timing.work_hours, *timing.maintenance_hours])
    machines["calendar"] = [hours[each] for each in timing.work_hours]
    machines["maintenance"] = [hours[each] for each in timing.maintenance_hours]
    machines["table"] = [families.tables.get(machine.id, 0) for machine in timing.scenario.machines]
    machines[["family", "old"]] = [families.state(machine.family) for machine in timing.scenario.machines]
    machines["fresh"] = [machine.state.changed_over for machine in timing.scenario.machines]
    details, links = [], list[tuple[int, float]]()
    for row, (operation, family) in enumerate(zip(timing.operations, timing.families, strict=True)):
        first, new = len(links), families.news.get(family, 0)
        links += timing.links.get(row, ())
        details.append((timing.lags[row], *families.state(family), new, operation.unbroken, first, len(links)))
    return Plant(
        *_calendars(tuple(hours)),
        _setups(timing, families),
        np.array(details, DETAIL),
        np.array(links, LINK),
        timing.scenario.changeover_needs_job,
    )


def _numbered(items: list[Any]) -> dict[Any, int]:
    return {item: number for number, item in enumerate(dict.fromkeys(items))}


def _setups(timing: Timing, families: Families) -> Array:
    setups = np.zeros((len(families.tables), len(families.olds) + 1, len(families.news)), SETUP)
    for (machine, old, new), (_, setup) in reversed(timing.changeovers.rows.items()):
        table = slice(None) if machine == ANY else families.tables[machine]
        row = slice(-1) if old == ANY else -1 if old == new else families.olds[old]
        setups[table, row, slice(None) if new == ANY else families.news[new]] = setup
    return setups


@lru_cache(maxsize=16)
def _calendars(all_hours: tuple[Hours, ...]) -> tuple[Array, Array, Array]:
    axes, windows, buckets = [], list[Array](), list[Array]()
    for hours in all_hours:
        own, first = np.zeros(len(hours.openings), WINDOW), sum(map(len, windows))
        own["opens"], own["closes"] = hours.openings, hours.closings
        own["before"], own["after"] = hours.totals[:-1], hours.totals[1:]
        spare = np.full(BLOCK - 1, own[-1])
        if hours.period < math.inf:
            following = islice(hours.windows(hours.closings[-1], math.inf), BLOCK - 1)
            spare[:] = [(*span, *(hours.open_time(0.0, time) for time in span)) for span in following]
        windows += [own, spare]
        for starts, edges, period in (("opens", "closes", hours.period), ("before", "after", hours.open_per_period)):
            count, reach = 4 * len(own), own[edges][-1] if period < math.inf else own[starts][-1] + 1
            last = first + len(own) - 1, own[edges][-1], period
            axes.append((*last, sum(map(len, buckets)), count, count / reach, hours is ALWAYS))
            # Half a bucket early, so that rounding cannot skip a window.
            buckets.append(first + np.searchsorted(own[edges], (np.arange(count) - 0.5) * reach / count))
    tables = np.concatenate(windows, dtype=WINDOW), np.concatenate(buckets).astype(np.int32)
    return np.array(axes, AXIS).reshape(-1, 2), *tables
