"""What the course of some runs says of whether work piles up.

Chance alone, at a load of just 100 %, makes a queue of about the square root of the orders so far. That is the
yardstick of a growth here, and is called a chance queue.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shopworn.stats.warm_up import differ
from shopworn.studies.long_run.course import NO_TIME_TO_SPARE, WORK, Course, span_of
from sim.accounting.observed import BACKLOG, IDLE, PERIODS, THROUGHPUT
from sim.arrays.shop import Array

# The busiest machine's share of its open time.
BUSY, VERY_BUSY, CROWDED, SATURATED, NEVER_IDLE = 0.85, 0.95, 0.975, 0.995, 0.999
# Fewer runs than this can hide a growth at a machine that is only busy.
ENOUGH_RUNS = 8
# A growth is suspicious from so many open orders, and this share of those at first.
SUSPICIOUS_GAIN, SUSPICIOUS_SHARE = 0.5, 0.1
# So many orders in a run, and in all runs, show that a shop has room. With the last, a run is very long.
ORDERS_IN_A_RUN, ORDERS_IN_ALL, VERY_MANY_ORDERS = 2_000, 6_000, 20_000
# In chance queues.
SMALL_QUEUE, LARGE_QUEUE = 0.25, 0.5
# What a few runs add to a large one, over the square root of their number.
QUEUE_NOISE = 1.5
# The periods that show a very long run's start, and the open orders that a machine which is never idle may keep.
START, FEW_OPEN_ORDERS = slice(PERIODS // 100, PERIODS // 25), 3
# A backlog counts from this share of the open time on, and a load from this one.
LEAST_BACKLOG, LEAST_OVERLOAD = 0.015, 1.02
# The chances at which a load above 1, and a growth at a full machine, are believed.
LOAD_CHANCE, GROWTH_CHANCE = 0.02, 0.01
# A steady growth keeps this share of its pace, and ends with this multiple of the work at first and so much more.
KEPT_PACE, STEADY_MULTIPLE, STEADY_GAIN = 0.75, 1.5, 2


@dataclass(frozen=True)
class Backlog:
    course: Course

    @property
    def may_pile_up(self) -> bool:
        """Whether longer runs should be looked at."""
        course = self.course
        crowded = self._busiest > (BUSY if course.count < ENOUGH_RUNS else SATURATED)
        return crowded or course.growth > SUSPICIOUS_GAIN + SUSPICIOUS_SHARE * course.early_work

    @property
    def has_room(self) -> bool:
        """Whether these runs are long enough to leave no doubt that the shop keeps up, and do so."""
        course = self.course
        long_enough = course.orders >= ORDERS_IN_A_RUN and course.orders * course.count >= ORDERS_IN_ALL
        return long_enough and self._busiest < CROWDED and course.growth < SMALL_QUEUE * self._chance_queue

    @property
    def piles_up(self) -> bool:
        """Whether work grows as it cannot in a shop that keeps up."""
        if self._stays_saturated() or self._needs_more_than_its_time():
            return True
        return self.course.work_grows and (self._grows_at_a_full_machine() or self._grows_steadily())

    def _stays_saturated(self) -> bool:
        """Through a very long run, with far more work than at its start."""
        course = self.course
        if self._busiest < SATURATED or course.orders < VERY_MANY_ORDERS:
            return False
        allowed = FEW_OPEN_ORDERS if self._busiest >= NEVER_IDLE else SMALL_QUEUE * self._chance_queue
        return bool(course.thirds(WORK).mean() > max(2 * course.observed.series[WORK, START].mean(), allowed))

    def _needs_more_than_its_time(self) -> bool:
        course, machine = self.course, self.course.busy.argmax()
        work_waits = course.observed.machines[BACKLOG, machine].sum() >= LEAST_BACKLOG * course.open_time[machine].sum()
        too_much = self._load.mean() >= LEAST_OVERLOAD and differ(np.ones(course.count), self._load, LOAD_CHANCE)
        return bool(self._busiest >= VERY_BUSY and work_waits and too_much)

    def _grows_at_a_full_machine(self) -> bool:
        early, _, late = self.course.thirds(WORK)
        is_full = self._busiest >= NO_TIME_TO_SPARE and self._load.mean() >= SATURATED
        return is_full and (self.course.growth > LARGE_QUEUE * self._chance_queue or differ(early, late, GROWTH_CHANCE))

    def _grows_steadily(self) -> bool:
        """As where machines wait for a crew or a plan. A shop that is only filling up grows ever more slowly."""
        course = self.course
        early, middle, late = course.thirds(WORK)
        keeps_pace = (late - middle).mean() >= KEPT_PACE * (middle - early).mean()
        ends_high = late.mean() > STEADY_GAIN + STEADY_MULTIPLE * early.mean()
        by_chance = self._chance_queue * (LARGE_QUEUE + QUEUE_NOISE / math.sqrt(course.count))
        beyond_chance = course.growth > by_chance and (late > early).all()
        return bool(keeps_pace and ends_high and (beyond_chance or (differ(early, middle) and differ(middle, late))))

    @property
    def _busiest(self) -> float:
        return float(self.course.busy.max())

    @property
    def _chance_queue(self) -> float:
        return math.sqrt(self.course.orders)

    @cached_property
    def _load(self) -> Array:
        """By run: the busiest machine's share of time that the expected orders would take, however many came."""
        course = self.course
        delivered = np.maximum(1.0, course.metrics[THROUGHPUT] * span_of(course.demand))
        return (1 - course.share(IDLE)[course.busy.argmax()]) * course.orders / delivered
