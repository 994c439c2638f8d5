"""SimPy's environment, with timers that are set for a time instead of a delay."""

from heapq import heappush
from math import inf

import simpy
from simpy.events import NORMAL


class Environment(simpy.Environment):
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
