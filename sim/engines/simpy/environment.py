"""SimPy's environment, with timers that are set for a time instead of a delay."""

from collections.abc import Callable
from heapq import heapify, heappush
from math import inf

import simpy
from simpy.events import NORMAL


class Environment(simpy.Environment):
    _tidy_at = 0  # the length of the queue at which it is next cleared of dead timers

    def advance(self) -> bool:
        """Process one event, if there is one. Timers that nobody waits for any more do not pile up."""
        queue = self._queue
        if len(queue) > self._tidy_at:
            queue[:] = [entry for entry in queue if entry[3].callbacks or entry[0] <= self._now]
            heapify(queue)
            self._tidy_at = 2 * len(queue) + 64
        if not queue:
            return False
        self.step()
        return True

    def call(self, time: float, action: Callable[[], None]) -> simpy.Event:
        """Call `action` at `time`, unless the event's callbacks are cleared first."""
        event = self.until(time)
        event.callbacks.append(lambda _: action())
        return event

    def until(self, time: float) -> simpy.Event:
        """An event at exactly `time`, or now if that has passed.

        A timeout would ring at `now + (time - now)`, which rounds, so that events of one instant could swap.
        """
        if time == inf:
            return simpy.Event(self)
        # Set up as a timeout does, without the call of `Event.__init__`.
        event = simpy.Event.__new__(simpy.Event)
        event.env, event.callbacks, event._ok, event._value = self, [], True, None
        heappush(self._queue, (time if time > self._now else self._now, NORMAL, next(self._eid), event))
        return event

    def after_all_until(self, time: float) -> simpy.Event:
        """An event behind all those that are set for up to `time`."""
        return self.until(max([entry[0] for entry in self._queue if entry[0] <= time], default=self._now))
