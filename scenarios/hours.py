"""A calendar's open hours, as arithmetic on the shop's time."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate

# A time this close to a closing time is that time, so that rounding cannot push work into the next shift.
TOLERANCE = 1e-6
# What needs more open time than this does not end.
NEVER = 1e100

Span = tuple[float, float]


class Hours:
    """Windows that are sorted and apart. The last `cycle` of them repeat every `period`, or the last never closes.

    The window before those must be of the same pattern.
    """

    def __init__(self, windows: Sequence[Span], cycle: int = 1, period: float = math.inf) -> None:
        self.openings, self.closings = [opens for opens, _ in windows], [closes for _, closes in windows]
        lengths = [closes - opens for opens, closes in windows]
        self.totals = [0.0, *accumulate(lengths)]  # the open time before each window, and after the last
        self.period, self.open_per_period = period, sum(lengths[-cycle:])
        self._rows = list(zip(self.openings, self.closings, self.totals, strict=False))
        self.longest = max(lengths[-cycle:])  # of the windows that recur

    def next_open(self, time: float, length: float = 0.0) -> float:
        """The first moment from `time` on that is open, and stays open for `length`, which is at most `longest`."""
        opens, closes, _ = self._at(time)
        for _ in self._rows if length else ():
            if max(time, opens) + length <= closes + TOLERANCE:
                break
            opens, closes, _ = self._at(closes)
        return time if time > opens else opens

    def next_opening(self, time: float) -> float:
        """When the first window opens that is not open at `time`. Infinite if there is none."""
        opens, closes, _ = self._at(time)
        if opens > time + TOLERANCE:
            return opens
        return self._at(closes)[0] if closes < math.inf else closes

    def is_open(self, time: float) -> bool:
        return self.next_open(time) <= time + TOLERANCE

    def open_time(self, since: float, until: float) -> float:
        (opens, _, before), (reopens, _, after) = self._at(since), self._at(until)
        return (
            after + (until - reopens if until > reopens else 0.0) - before - (since - opens if since > opens else 0.0)
        )

    def end(self, start: float, length: float) -> float:
        """When something that needs `length` of open time from `start` is done."""
        opens, closes, before = self._at(start)
        start = start if start > opens else opens
        if (end := start + length) <= closes + TOLERANCE:
            return end if end < closes else closes
        if length > NEVER:
            return math.inf
        total = before + (start - opens) + length
        opens, closes, before = self._reaching(total - TOLERANCE)
        return min(opens + (total - before), closes)

    def latest_start(self, end: float, length: float) -> float:
        """The last start of something that needs `length` of open time by `end`. Below 0 if there is none."""
        opens, _, before = self._at(end)
        if end - length >= opens:
            return end - length
        total = before + max(0.0, end - opens) - max(length, 2 * TOLERANCE)
        if total < -TOLERANCE:
            return total
        opens, _, before = self._reaching(total + TOLERANCE)
        return opens + max(0.0, total - before)

    def windows(self, since: float, until: float) -> Iterator[Span]:
        """The open parts of a span."""
        while (window := self._at(since))[0] < until and since < until:
            yield max(since, window[0]), min(until, window[1])
            since = window[1]

    def _at(self, time: float) -> tuple[float, float, float]:
        """The window that `time` is in or before: its opening, its closing, and the open time before it."""
        time += TOLERANCE
        if time <= self.closings[-1]:
            return self._rows[bisect_left(self.closings, time)]
        laps = math.ceil((time - self.closings[-1]) / self.period)
        return self._window(bisect_left(self.closings, time - laps * self.period), laps)

    def _reaching(self, total: float) -> tuple[float, float, float]:
        """The same for the window in which the open time since 0 reaches `total`."""
        laps = math.ceil((total - self.totals[-1]) / self.open_per_period) if total > self.totals[-1] else 0
        total -= laps * self.open_per_period if laps else 0.0
        return self._window(bisect_left(self.totals, total, 1) - 1, laps)

    def _window(self, row: int, laps: int) -> tuple[float, float, float]:
        opens, closes, before = self._rows[min(row, len(self._rows) - 1)]
        shift, gained = (laps * self.period, laps * self.open_per_period) if laps else (0.0, 0.0)
        return opens + shift, closes + shift, before + gained


class _Always(Hours):
    """The same results, sooner."""

    def next_open(self, time: float, length: float = 0.0) -> float:
        return time

    def open_time(self, since: float, until: float) -> float:
        return until - since

    def end(self, start: float, length: float) -> float:
        return start + length


ALWAYS = _Always([(0.0, math.inf)])
