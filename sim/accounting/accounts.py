"""What the engines for arriving work add up, and the metrics that follow from it."""

from typing import NamedTuple

import numpy as np

from scenarios.shop import Scenario
from sim.accounting import observed as o
from sim.accounting.costs import stock_cost_rate
from sim.accounting.metrics import NO_COMPONENTS
from sim.jit import by_reference
from sim.jit.records import Array, record
from sim.wear.records import COMPONENT_FIGURES, TALLY

# Of one replication. Orders count if they arrive in the measured span, and all else if it happens there.
SUMS = record(
    orders="f8",
    late_orders="f8",
    late_jobs="f8",  # parts too
    flow="f8",
    last_end="f8",
    tardiness_cost="f8",
    changeover_cost="f8",
    crew_wait="f8",
    delivered="f8",  # the orders that ended in the span
    open_orders="f8",  # integrated over the span
    replans="f8",
    started="f8",  # operations
    moved="f8",
    deviation="f8",
    wear_left="f8",
    wear_cost="f8",
    holding_cost="f8",
    quality_cost="f8",
    flawed_jobs="f8",
    spare_wait="f8",
)
COSTS, OPEN_ORDERS = range(len(o.SERIES))
_TOTALLED = "repair_cost", "pm_cost", "inspection_cost", "inspections"


@by_reference
class Accounts(NamedTuple):
    """Replications, along the first axis."""

    sums: Array  # SUMS
    machines: Array  # (replications, MACHINE_FIGURES, machines)
    workloads: Array  # (replications, machines)
    series: Array  # (replications, SERIES, PERIODS), with the open orders integrated over each period
    endings: Array  # (replications, ENDING)
    components: Array  # TALLY (replications, components)


def new_accounts(scenario: Scenario, count: int, with_series: bool = True) -> Accounts:
    machines, components = len(scenario.machines), sum(len(each.components) or 1 for each in scenario.machines)
    series = len(o.SERIES), o.PERIODS if with_series else 0
    shapes = (len(o.MACHINE_FIGURES), machines), (machines,), series, (len(o.ENDING),)
    tables = (np.zeros((count, *shape)) for shape in shapes)
    return Accounts._make([np.zeros(count, SUMS), *tables, np.zeros((count, components), TALLY)])


def by_component(scenario: Scenario, tallies: Array) -> Array:
    """TALLY (replications, components), as results give it."""
    if not any(machine.components for machine in scenario.machines):
        return NO_COMPONENTS
    return tallies.view(float).reshape(*tallies.shape, len(COMPONENT_FIGURES)).T


def observed(scenario: Scenario, accounts: Accounts) -> o.Observed:
    """Uses up `accounts`."""
    sums, machines, demand = accounts.sums, accounts.machines, scenario.demand
    totals, loads, nothing = machines.sum(axis=2).T, accounts.workloads, np.zeros(len(sums))
    on = totals[: o.MAINTAINING + 1].sum(axis=0)
    spread = loads.std(axis=1, ddof=1) if loads.shape[1] > 1 and not demand else nothing
    span = demand.horizon - (demand.warm_up or 0.0) if demand else np.maximum(sums["last_end"] - scenario.now, 0.0)
    tallied = {name: accounts.components[name].sum(axis=1) for name in _TOTALLED}
    down = machines[:, o.REPAIRING] + machines[:, o.MAINTAINING]
    costs = {
        "tardiness_cost": sums["tardiness_cost"],
        "balance_cost": scenario.balance_cost * spread,
        "repair_cost": tallied["repair_cost"],
        "pm_cost": tallied["pm_cost"] + _priced(machines[:, o.STOPS], [each.stop_cost for each in scenario.machines]),
        "wear_cost": nothing if demand else sums["wear_cost"],
        "changeover_cost": sums["changeover_cost"],
        "holding_cost": sums["holding_cost"],
        "downtime_cost": _priced(down, [machine.downtime_cost for machine in scenario.machines]),
        "inspection_cost": tallied["inspection_cost"],
        "spares_cost": nothing + stock_cost_rate(scenario) * span,
        "quality_cost": sums["quality_cost"],
    }
    metrics = costs | {
        "total_cost": sum(costs.values(), nothing),
        "failures": totals[o.FAILED],
        "pms": totals[o.MAINTAINED],
        "makespan": sums["last_end"],
        "on_time": sums["late_jobs"] == 0,
        "wear_left": sums["wear_left"],
        "availability": 1 - _share(totals[o.REPAIRING] + totals[o.MAINTAINING], on),
        "crew_wait": sums["crew_wait"],
        "replans": sums["replans"],
        "operations_moved": sums["moved"],
        "start_deviation": _share(sums["deviation"], sums["started"]),
        "flow_time": _share(sums["flow"], sums["orders"]),
        "jobs_on_time": 1 - _share(sums["late_orders"], sums["orders"]),
        "inspections": tallied["inspections"],
        "spare_wait": sums["spare_wait"],
        "flawed_jobs": sums["flawed_jobs"],
    }
    if demand:
        metrics["cost_rate"], metrics["utilisation"] = metrics["total_cost"] / span, _share(totals[o.WORKING], on)
        metrics["work_in_progress"], metrics["throughput"] = sums["open_orders"] / span, sums["delivered"] / span
        accounts.series[:, OPEN_ORDERS] /= demand.horizon / o.PERIODS
    tables = (np.moveaxis(table, 0, -1) for table in (machines, accounts.series, accounts.endings))
    values = np.array([metrics[name] for name in o.metrics_of(scenario)], float)
    return o.Observed._make([values, *tables, by_component(scenario, accounts.components)])


def _priced(amounts: Array, prices: list[float]) -> Array:
    """The sum over the machines, for each replication."""
    return (amounts * prices).sum(axis=1) if any(prices) else np.zeros(len(amounts))


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros(len(part)), where=whole > 0)
