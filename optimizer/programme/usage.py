"""How hard the shop works each of its machines."""

from typing import NamedTuple

import numpy as np

from optimizer.programme.runs import engine_for
from scenarios.demand import with_parts
from scenarios.shop import Scenario
from sim.accounting import observed as o
from sim.arrays.layout import Layout
from sim.arrays.orders import open_share
from sim.protocol.dispatching import Settings
from sim.wear.ageing import BASELINE, PAUSED
from sim.wear.building import idle_rule
from sim.wear.price import typical_multipliers

PILOT_RUNS = 8


class Usage(NamedTuple):
    """A machine's running time is the time in which it ages."""

    pace: float  # its running time in a unit of the wall clock
    multiplier: float  # of its conditions, on average
    lag: float  # the running time for which a task that falls due waits for an operation's end
    flaw_price: float  # what it would cost to flaw all that it makes in a unit of running time
    ages_when_idle: bool  # so that downtime takes the place of running time


def multipliers_of(scenario: Scenario) -> list[float]:
    arrays = Layout(scenario).arrays
    return typical_multipliers(len(scenario.machines), arrays.operations, arrays.options).tolist()


def usage_of(scenario: Scenario, settings: Settings, key: int) -> list[Usage]:
    """From a few runs under the scenario's programme. They need not keep up, as only shares of time are taken."""
    engine, idle = engine_for(scenario, settings), idle_rule(scenario)
    states = engine.run(key, 0, PILOT_RUNS).machines[: o.MAINTAINING + 1].sum(axis=2)
    shares = states / np.maximum(states.sum(axis=0), np.finfo(float).tiny)
    usages = []
    for k, multiplier in enumerate(multipliers_of(scenario)):
        working = float(shares[o.WORKING, k])
        running = working + (0.0 if idle == PAUSED else float(shares[o.IDLE, k]))
        at_work = working / running if running else 0.0
        lag, flaw_price = _of_operations(scenario, scenario.machines[k].id)
        multiplier = 1 + at_work * (multiplier - 1) if idle == BASELINE else multiplier
        pace = running * open_share(engine.truth.work_hours[k])
        usages.append(Usage(pace, multiplier, at_work * lag, at_work * flaw_price, idle != PAUSED))
    return usages


def _of_operations(scenario: Scenario, machine: str) -> tuple[float, float]:
    """The mean rest of the operation in hand, and the flaw cost of the jobs done in a unit of work."""
    work = squares = flaw_costs = 0.0
    for order in scenario.demand.orders if scenario.demand else ():
        for row in with_parts(scenario, [scenario.job_index[order.job]]):
            job = scenario.jobs[row]
            for times in (operation.times for operation in job.operations if machine in operation.times):
                rate, time = 1 / order.every / len(times), times[machine]
                work, squares = work + rate * time, squares + rate * time**2
                flaw_costs += rate * job.flaw_cost
    return (squares / work / 2, flaw_costs / work) if work else (0.0, 0.0)
