"""Rows in which a machine was down. Those with no running between them are one stop."""

from collections.abc import Iterator
from typing import get_args

from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.amounts import SAME_LENGTH
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.meter import merged
from scenarios.formats.logs.records import Unit, WorkKind
from scenarios.formats.logs.remarks import some
from scenarios.formats.logs.work import KINDS, go_on_with_repair, total, work_of
from scenarios.wording import counted


def lasting(log: Log, row: Row) -> Row:
    """A row with one time and a duration, as a span."""
    return row._replace(stop=row.start + row.length * log.times.share) if row.length and row.start == row.stop else row


def while_down(log: Log, row: Row) -> Row:
    """A row as the span in which its machine was down. A stated downtime counts for more than a work order's end."""
    if row.length is not None and log.file_of(row.line).states_downtime and not _repeats_span(log, row):
        return row._replace(stop=row.start + row.length * log.times.share, stated=True)
    return lasting(log, row)


def _repeats_span(log: Log, row: Row) -> bool:
    span = (row.stop - row.start) / log.times.share
    return row.length is not None and abs(row.length - span) <= SAME_LENGTH * span


class Downtime:
    def __init__(self, log: Log, ageing: Ageing) -> None:
        self.log, self.ageing = log, ageing
        self.joined: list[int] = []
        self.untimed: set[int] = set()

    def events(self, unit: Unit, down: list[Row]) -> Iterator[Row]:
        """Each stop as a failure at its start, if it has one, and then a span that ends in a PM or in nothing.

        An inspection comes first if the stop began with it, and else last.
        """
        for rows in self._stops(down):
            start, stop = rows[0].start, max(row.stop for row in rows)
            failures, inspections = ([row for row in rows if row.meaning == kind] for kind in ("failure", "inspection"))
            pms = [row for kind in ("finding", "pm") for row in rows if row.meaning == kind]
            self.joined += [row.line for row in failures[1:]]
            self._add_work(unit, rows)
            for row in inspections:
                time = start if row.start == start else stop
                yield row._replace(start=time, stop=time)
            if failures:
                yield failures[0]._replace(start=start, stop=start)
            if pms:
                yield pms[0]._replace(start=start, stop=stop)
            elif stop > start or not (failures or inspections):
                yield rows[0]._replace(start=start, stop=stop, meaning="running", reading=None)

    def explain(self) -> None:
        said = self.log.remarks.assumptions
        if self.joined:
            places = some([self.log.place(line) for line in sorted(self.joined)])
            said.append(f"A failure of a machine that was down with one already is the same failure ({places}).")
        if self.untimed:
            self.log.remarks.warnings.append(
                f"The repair and PM times leave out {counted(len(self.untimed), 'stop')} with no end, no time of "
                "day, or no length within the hours of the scenario's fitters."
            )

    def _stops(self, down: list[Row]) -> list[list[Row]]:
        stops: list[list[Row]] = []
        end = 0.0
        for row in sorted(down, key=lambda row: (row.start, -row.stop)):
            # With whole days, a stop that ends on the day when the next begins may be long over.
            touches = stops and row.start == end > stops[-1][0].start and not self.log.times.whole_days
            if stops and (row.start < end or touches) and not (row.length and self.log.times.whole_days):
                stops[-1].append(row)
                end = max(end, row.stop)
            else:
                stops.append([row])
                end = row.stop
        return stops

    def _add_work(self, unit: Unit, stop: list[Row]) -> None:
        works = self.ageing.works.setdefault(unit, [])
        for kind in get_args(WorkKind):
            if not (rows := [row for row in stop if KINDS.get(row.meaning) == kind]):
                continue
            work = work_of(unit, rows, *self._length(unit, rows))
            if all(row.meaning == "repair" for row in rows):
                go_on_with_repair(works, work)
                continue
            works.append(work)
            if work.length is None and kind != "inspection":
                self.untimed.add(work.line)

    def _length(self, unit: Unit, rows: list[Row]) -> tuple[float | None, bool]:
        """How long the work of `rows` took, and whether that is the time that they span."""
        log = self.log
        if log.times.whole_days:
            return total(row.length for row in rows) or None, False
        if not log.file_of(rows[0].line).states_length or all(_repeats_span(log, r) and not r.stated for r in rows):
            meter = self.ageing.fitters(unit)
            return sum(meter(stop) - meter(start) for start, stop in merged(row[1:3] for row in rows)) or None, True
        stated = [(row.start, row.start + row.length) for row in rows if row.length is not None]
        return sum(stop - start for start, stop in merged(stated)) if stated else None, False
