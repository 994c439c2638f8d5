"""Small shops whose best programmes are known. Their times are in hours."""

from scenarios.equipment import Component
from scenarios.shop import Demand, Job, Machine, Operation, Order, Scenario, Wear

QUICK = {"effort": 0.05, "workers": 1, "replications": 30}


def part(id="part", repair_cost=500, pm_cost=100, **keys):
    """It is replaced when it fails, and nothing takes time."""
    keys = {"shape": 2.5, "scale": 1000, "repair_time": 0, "repair_restores": 1} | keys
    return Component(id, repair_cost=repair_cost, pm_cost=pm_cost, **keys)


def bare(*components, programme=(), spares=None, **keys):
    machine = Machine("M", components=components, **keys)
    return Scenario((machine,), name="bare", time_unit="h", programme=programme, spares=spares or {})


def minimal(id, shape, scale, pm_cost, repair_cost):
    return part(id, repair_cost, pm_cost, shape=shape, scale=scale, repair_restores=0)


WARNED = part("part", 3000, 200, shape=1.5, warning=120, detection=0.8, inspection_cost=15)
DEGRADING = part("part", 500, 50, law="degradation", shape=0.07, scale=0.2, step=5, fails_at=8, inspection_cost=5)
THREE = minimal("a", 2.5, 300, 60, 600), minimal("b", 3, 900, 200, 1500), minimal("c", 2, 1500, 400, 900)
# Each with the least cost rate that is published for it.
KNOWN = {
    "weibull": (bare(part()), 0.34620),
    "lognormal": (bare(part(repair_cost=800, law="lognormal", shape=0.5, scale=400)), 0.8025),
    "warning": (bare(WARNED), 0.6849),
    "degradation": (bare(DEGRADING), 0.1947),
    "shared stops": (bare(*THREE, stop_cost=150), 3.7147),
}


def line(programme=()):
    """Two machines that wear alike and share one fitter. The press is busy 80 % of the time, and the saw 30 %."""
    wearing = part(repair_cost=300, pm_cost=150, scale=300, repair_time=16, pm_time=2)
    machines = tuple(Machine(id, components=(wearing,)) for id in ("saw", "press"))
    job = Job("order", (Operation({"press": 8}), Operation({"saw": 3})), tardiness_cost=10)
    demand = Demand(5000, (Order("order", 10, "regular", lead_time=14),))
    return Scenario(
        machines, (job,), "line", "h", wear=Wear(idle="paused"), crews=1, demand=demand, programme=programme
    )
