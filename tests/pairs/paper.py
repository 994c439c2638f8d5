"""Tiny shops whose failures come at chosen ages, and a run of one, read as a timetable.

Unless a test says otherwise, a PM takes 5 and costs 100, a repair takes 10 and costs 1,000, and idle machines age.
"""

from functools import cache

import pandas as pd
import pytest

import shopworn
from shopworn import Activity, Calendar, Changeover, Demand, Durations, Job, Operation, Order, Plan, Spread

# In replication 0 of this seed, the first two machines each wait over 150 times as long for their second failure as
# for their first. So a machine can be made to fail once, at any age that a test chooses.
SEED = 60017
NEVER = 1e12
CALENDARS = {
    "days": Calendar(period=100, windows=((0, 40),)),
    "evenings": Calendar(period=100, windows=((45, 58),)),
    "nights": Calendar(period=100, windows=((60, 90),)),
}
# Every change of family takes 10 and costs 7.
SWITCH = (Changeover(time=10, cost=7),)


def meets(*features):
    """Says that the right answer depends on how each two of `features` meet."""

    def marked(test):
        test.features = [*getattr(test, "features", []), features]
        return test

    return marked


def machine(id="M", fails_after=None, **keys):
    """`M` and `N` can fail, once, when they have aged for `fails_after`. They are a shop's first two machines."""
    scale = NEVER if fails_after is None else fails_after / _first_thresholds()[id]
    usual = {"shape": 1, "scale": scale, "pm_time": 5, "pm_cost": 100, "repair_time": 10, "repair_cost": 1000}
    return shopworn.Machine(id, **usual | keys)


@cache
def _first_thresholds():
    """With shape 1 and scale 1, a machine's first failure comes at its first threshold."""
    probe = shop([machine("M", scale=1), machine("N", scale=1)], [job("A", op("M", 1)), job("B", op("N", 1))])
    events = shopworn.simulate(probe, plan(("M", "A.1", 0), ("N", "B.1", 0)), seed=SEED).events
    return events[events.event == "failure"].groupby("machine").time.min().to_dict()


def op(machine, time, **keys):
    return Operation({machine: time}, **keys)


def job(id, *operations, **keys):
    return Job(id, operations, **keys)


def shop(machines, jobs, wear=None, **keys):
    named = {keys.get("calendar"), keys.get("maintenance_calendar")}
    named |= {name for each in machines for name in (each.calendar, each.maintenance_calendar)}
    calendars = {name: calendar for name, calendar in CALENDARS.items() if name in named}
    return shopworn.Scenario(
        tuple(machines), tuple(jobs), wear=shopworn.Wear(**wear or {}), calendars=calendars, **keys
    )


def plan(*rows):
    """Rows such as ("M", "A.1", 0) and ("M", "PM", 20)."""
    activities = []
    for on, what, start in rows:
        id, _, number = what.partition(".")
        activities.append(Activity(on, start) if what == "PM" else Activity(on, start, id, int(number)))
    return Plan(activities)


def times(**multiples):
    """Random durations that always come out at the given multiples of the nominal ones."""
    return Durations(**{kind: Spread("empirical", values=(multiple,)) for kind, multiple in multiples.items()})


def regular(horizon, warm_up=0, replan_every=None, lead_time=None, **gaps):
    """Orders for each named product, from time 0 and with the given gap."""
    orders = tuple(Order(product, every, "regular", lead_time) for product, every in gaps.items())
    return Demand(horizon, orders, warm_up, replan_every)


def actuals(*rows):
    """Rows such as ("M", "A.1", 0, 20), with None as the end of what is still going on."""
    cells = [(on, *[*what.split("."), None][:2], start, end) for on, what, start, end in rows]
    return pd.DataFrame(cells, columns=["machine", "job", "operation", "start", "end"])


def rounded(value):
    return round(float(value), 6)


class Timetable:
    """A run's events, with times and ages rounded to a millionth. `metrics` are those of the fastest engine."""

    def __init__(self, run, metrics=None):
        self.cost, self.metrics = rounded(run.cost), metrics
        self._events = list(run.events.itertuples())

    def __getitem__(self, operation):
        """The start and the end of an operation such as "A.1", or "A#2.1" of the second order."""
        own = [each for each in self._events if f"{each.job}.{each.operation}" == operation]
        return tuple(rounded(each.time) for each in own if each.event in ("start", "end"))

    def _times(self, event, on, column="time"):
        return [rounded(getattr(each, column)) for each in self._events if (each.event, each.machine) == (event, on)]

    def _spans(self, kind, on):
        return list(zip(self._times(f"{kind}_start", on), self._times(f"{kind}_end", on), strict=False))

    def failures(self, on="M"):
        return self._times("failure", on)

    def repairs(self, on="M"):
        return self._spans("repair", on)

    def pms(self, on="M"):
        return self._spans("pm", on)

    def changeovers(self, on="M"):
        return self._spans("changeover", on)

    def ages(self, event, on="M"):
        return self._times(event, on, "age")

    @property
    def makespan(self):
        return max(each.time for each in self._events if each.event == "end")


def traced(scenario, given=None, policy="plan"):
    """The run in the SimPy shop."""
    return Timetable(shopworn.simulate(scenario, given, policy, seed=SEED))


def run(scenario, given=None, policy="plan"):
    """A batch in the SimPy shop. The fastest engine must give the same cost, end and wear."""
    trace = shopworn.simulate(scenario, given, policy, seed=SEED)
    study = shopworn.compare(scenario, [policy], given, seed=SEED, replications=2, workers=1)
    metrics = study.replications.iloc[0]
    timetable = Timetable(trace, metrics)
    assert (metrics.total_cost, metrics.makespan) == pytest.approx((trace.cost, timetable.makespan))
    assert metrics.failures == sum(len(timetable.failures(each.id)) for each in scenario.machines)
    return timetable
