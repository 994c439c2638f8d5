"""Rows in which a machine was down. Those with no running between them are one stop."""

from collections.abc import Iterator

from scenarios.formats.logs.ages import Ageing
from scenarios.formats.logs.file import Row
from scenarios.formats.logs.log import Log
from scenarios.formats.logs.meter import merged
from scenarios.formats.logs.records import Unit
from scenarios.formats.logs.remarks import some
from scenarios.wording import counted


def lasting(log: Log, row: Row) -> Row:
    """A row with one time and a duration, as a span."""
    return row._replace(stop=row.start + row.length * log.times.share) if row.length and row.start == row.stop else row


class Downtime:
    def __init__(self, log: Log, ageing: Ageing) -> None:
        self.log, self.ageing = log, ageing
        self.joined: list[int] = []
        self.untimed = 0

    def events(self, unit: Unit, down: list[Row]) -> Iterator[Row]:
        """Each stop as a failure at its start, if it has one, and then a span that ends in a PM or in nothing."""
        for rows in self._stops(down):
            start, stop = rows[0].start, max(row.stop for row in rows)
            failures, pms = ([row for row in rows if row.meaning == meaning] for meaning in ("failure", "pm"))
            self.joined += [row.line for row in failures[1:]]
            if failures:
                self._time(unit, "repair", [row for row in rows if row.meaning in ("failure", "repair")])
                yield failures[0]._replace(start=start, stop=start)
            elif repairs := [row for row in rows if row.meaning == "repair"]:
                self._time(unit, "repair", repairs, more=True)
            if pms:
                self._time(unit, "pm", pms)
            if pms or stop > start or not failures:
                yield (pms or rows)[0]._replace(start=start, stop=stop, meaning="pm" if pms else "running")

    def explain(self) -> None:
        said = self.log.remarks.assumptions
        if self.joined:
            places = some([self.log.place(line) for line in sorted(self.joined)])
            said.append(f"A failure of a machine that was down with one already is the same failure ({places}).")
        if self.untimed:
            self.log.remarks.warnings.append(
                f"The repair and PM times leave out {counted(self.untimed, 'stop')} with no end, no time of day, or no "
                "length within the hours of the scenario's fitters."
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

    def _time(self, unit: Unit, kind: str, rows: list[Row], more: bool = False) -> None:
        """Record how long the work of `rows` took. With `more`, they go on with the last repair."""
        if self.log.times.whole_days:
            length = sum(row.length or 0.0 for row in rows)
        else:
            meter = self.ageing.fitters(unit)
            length = sum(meter(stop) - meter(start) for start, stop in merged(row[1:3] for row in rows))
        lengths = self.ageing.lengths.setdefault(unit, {}).setdefault(kind, [])
        if more and lengths:
            lengths[-1] += length
        elif length > 0:
            lengths.append(length)
        else:
            self.untimed += 1
