"""The two forms of log: interval rows, which give their own running time, and event rows, which imply it."""

from dataclasses import dataclass
from itertools import pairwise

from scenarios.errors import InputError
from scenarios.formats.tables import Table
from shopworn.commands.fit import clock as clocks
from shopworn.commands.fit.ageing import Ageing
from shopworn.commands.fit.columns import Columns, is_among
from shopworn.commands.fit.events import ORDER, Watch
from shopworn.commands.fit.reading import Options, Remarks, Row, some
from shopworn.commands.fit.times import Times
from shopworn.text import counted

Machines = dict[str, list[Row]]


@dataclass(frozen=True)
class Forms:
    """Each method adds rows to `ageing`, and returns the machines whose observation ends with a failure."""

    table: Table
    columns: Columns
    options: Options
    times: Times
    installed: dict[str, float]
    ageing: Ageing
    remarks: Remarks

    def add_intervals(self, machines: Machines) -> frozenset[str]:
        options = self.options
        for flag in ("since", "until", "clock"):
            if getattr(options, flag) is not None and (flag != "clock" or options.clock == "between"):
                raise InputError.one(f"--{flag}", "the log's rows have their own start and stop", "Leave it out")
        start, stop = self.table.title(self.columns.start or ""), self.table.title(self.columns.time)
        self.remarks.assumptions.append(f"A row is running time from {start!r} to {stop!r}; its event comes last.")
        clock = self._chosen_clock() or clocks.clock_of_spans(machines.values())
        self._explain_clock(clock, machines)
        for rows in machines.values():
            rows.sort(key=lambda row: (row.start, row.stop, ORDER.index(row.meaning)))
        if clock == "since-pm":
            for name, rows in machines.items():
                self.ageing.add_ages(name, rows)
            return frozenset(name for name, rows in machines.items() if _is_cut_short(rows))
        if options.gaps is None:
            self._refuse_stoppages(machines)
        return self._add(machines, opened=set(machines))

    def add_events(self, machines: Machines) -> frozenset[str]:
        table, column, options, times = self.table, self.columns.time, self.options, self.times
        is_age = is_among(table, column, ("age",))
        clock = self._chosen_clock() or clocks.clock_of_events(table, column, machines, is_age)
        self._explain_clock(clock, machines)
        if clock != "total":
            if options.since is not None or options.until is not None:
                cause = "--since and --until need times that count from new"
                raise InputError.one(table.source, cause, "Add start and end rows instead")
            machines = {name: clocks.on_total_clock(table, column, rows, clock) for name, rows in machines.items()}
        table.check()
        since, until = times.given("--since", options.since), times.given("--until", options.until)
        latest = max((row.stop for rows in machines.values() for row in rows), default=0.0)
        watch = Watch(table, column, times, since, until, latest)
        spans = {name: watch.spans(name, rows, self.installed.get(name)) for name, rows in machines.items()}
        table.check()
        watch.explain(self.remarks)
        falling = any(b.stop < a.stop for rows in machines.values() for a, b in pairwise(rows))
        if falling and watch.unended and not times.dated and options.clock is None:
            self.remarks.warnings.append(
                "A machine's times do not always rise, so they were sorted. If they are times between "
                "failures, give --clock between."
            )
        return self._add(spans, opened={name for name, rows in spans.items() if rows[0].meaning == "start"})

    def _add(self, machines: Machines, opened: set[str]) -> frozenset[str]:
        """A machine in `opened` has a first row that starts its observation, and is new then by default."""
        presumed = []
        for name, rows in machines.items():
            first, new_at = rows[0], self.installed.get(name)
            if first.meaning == "new" and first.start == first.stop:
                new_at = first.stop
            elif new_at is None and name in opened:
                new_at = first.start
                presumed.append(name)
            self.ageing.add(name, rows, new_at)
        if presumed:
            self.remarks.warnings.append(
                f"The age of {counted(len(presumed), 'machine')} ({some(presumed)}) is taken to be 0 where "
                "observation starts. If it was not, add rows with the event 'installed', or give --installed."
            )
        return frozenset(name for name, rows in machines.items() if rows[-1].meaning == "failure")

    def _chosen_clock(self) -> str | None:
        if self.times.dated and self.options.clock not in (None, "total"):
            raise InputError.one("--clock", "the log's times are dates, which never restart", "Leave it out")
        return "total" if self.times.dated else self.options.clock

    def _explain_clock(self, clock: str, machines: Machines) -> None:
        if self.times.dated:
            return
        meanings = {row.meaning for rows in machines.values() for row in rows}
        if clock == "total" and ("new" in meanings or any(self.installed.values())):
            said = "Times are on one running clock, and ages count from when a machine was new or had a PM."
        elif clock == "total" and "pm" not in meanings:
            said = "Times count from when a machine was new. The log has no PM."
        else:
            said = clocks.SPOKEN[clock]
        self.remarks.assumptions.append(said)

    def _refuse_stoppages(self, machines: Machines) -> None:
        """A list of stoppages also has a start and a stop. Its rows are events, with long gaps between."""
        pairs = [pair for rows in machines.values() for pair in pairwise(rows)]
        apart = sum(a.meaning in ("failure", "pm") and b.start > a.stop for a, b in pairs)
        missing, covered = sum(b.start - a.stop for a, b in pairs), sum(b.stop - b.start for _, b in pairs)
        if 2 * apart > len(pairs) and missing > covered:
            cause = "the rows cover less than half of the time, so they seem to be stoppages, not running time"
            mend = (
                f'To take each as an event, give --time "{self.table.title(self.columns.start or "")}"; '
                "if they are running time, give --gaps ageing or --gaps stopped"
            )
            self.table.complain(None, "", cause, mend)
            self.table.check()


def _is_cut_short(rows: list[Row]) -> bool:
    """Whether, among rows in ages, some failure has no row that goes on from it."""
    return not {row.stop for row in rows if row.meaning == "failure"} <= {row.start for row in rows}
