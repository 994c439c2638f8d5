"""The options of the policy `dispatch` as both engines take them, and what their ways of dispatching share."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from scenarios.errors import InputError
from scenarios.hours import Hours
from scenarios.shop import Scenario
from scenarios.timing import Timing
from sim.jit.records import Array, record

T = TypeVar("T")

RULES = ("fifo", "spt", "edd", "atc")
FIFO, SPT, EDD, ATC = range(len(RULES))
ROUTES = ("earliest-end", "least-work", "least-hazard", "family")
EARLIEST_END, LEAST_WORK, LEAST_HAZARD, FAMILY = range(len(ROUTES))
PM_RULES = ("none", "age", "calendar", "optimal", "hazard", "opportunistic", "programme")
NO_PM, AGE, CALENDAR, OPTIMAL, HAZARD, OPPORTUNISTIC, PROGRAMME = range(len(PM_RULES))
# In place of a rule, for the compiled engine: it pauses whenever a machine is free, and its caller chooses.
ASK = len(RULES)
# Who has the first call on a crew. A PM is urgent once `MOST_OVERTAKES` repairs have gone before it.
URGENT_PRIORITY, REPAIR_PRIORITY, PM_PRIORITY = range(3)

# Values that differ by less than this amount, plus this share of themselves, are tied.
TIED_BY, TIED_SHARE = 1e-9, 1e-12
# Under ATC, what is added for a job whose lateness costs nothing, so that it comes after all others.
UNHURRIED = 1e6
# The optimal interval is tabulated at multipliers whose logarithms are this far apart, this many on each side of 0.
LOG_STEP, LOG_STEPS = 0.25, 16
# `longest` is the machine's `longest_stop`, and `length` the time of a whole PM that is no longer, or else 0. The
# others are from the machine's `state`.
MAINTENANCE = record(longest="f8", length="f8", last_pm="f8", holds_crew="i8")


class Settings(NamedTuple):
    rule: int
    route: int
    pm: int
    limits: Array  # float, by machine: the age, time or hazard from one PM to the next; infinite for none
    shifts: Array  # float (machines, 2 * LOG_STEPS + 1): the logarithm of what each multiplier does to that limit
    share: float  # of the limit, from which a machine with nothing to do has its PM
    force: float  # the same for one with work
    lookahead: float
    setup_lookahead: float
    weight: float  # of a changeover's time, in routing by family


def first_least(items: Sequence[T], *keys: Callable[[T], float]) -> T:
    """The item with the least first key; among ties, with the least second key; and then the first."""
    best, least = items[0], [key(items[0]) for key in keys]
    for item in items[1:]:
        values = [key(item) for key in keys]
        for value, rival in zip(values, least, strict=True):
            if below(value, rival):
                best, least = item, values
            if below(rival, value) or best is item:
                break
    return best


def below(value: float, rival: float) -> bool:
    """Whether `value` is less by more than a tie."""
    return value + TIED_BY + TIED_SHARE * abs(value) < rival


def longest_stop(own: Hours, fitters: Hours) -> float:
    """A stop up to this long starts only if the fitters stay to finish it.

    One that they left half done would hold up a machine that keeps other hours until they are back.
    """
    return 0.0 if fitters is own else fitters.longest


def maintenance_facts(timing: Timing) -> Array:
    """MAINTENANCE, by machine."""
    rows, holders = [], crew_holders(timing.scenario)
    for machine, own, fitters in zip(
        timing.scenario.machines, timing.work_hours, timing.maintenance_hours, strict=True
    ):
        time, longest = timing.scenario.pm_time(machine.id), longest_stop(own, fitters)
        last_pm = -np.inf if machine.state.last_pm is None else machine.state.last_pm
        rows.append((longest, time if time <= longest else 0.0, last_pm, machine.id in holders))
    return np.array(rows, MAINTENANCE)


def crew_holders(scenario: Scenario) -> list[str]:
    """The machines that have a crew from the start until they are ready."""
    return [machine.id for machine in scenario.machines if machine.state.holds_crew][: scenario.crews or 0]


def too_many_pms(scenario: Scenario, machine: int, count: int) -> InputError:
    cause = f"it had {count:,} PMs with no operation between them"
    mend = "Check that the PM interval is in the unit of the times"
    return InputError.one(scenario.name, cause, mend, f"machine {scenario.machines[machine].id}")
