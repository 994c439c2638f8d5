"""A shop, or the unstarted rest of one, as the record arrays that kernels take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenarios.shop import Machine, Scenario
from scenarios.timing import Timing
from sim.arrays.plant import MACHINE_FIELDS, Plant, plant_arrays
from sim.jit import by_reference
from sim.jit.records import Array as Array
from sim.jit.records import record as record
from sim.random.spreads import spread_arrays
from sim.wear import price as wear_price
from sim.wear.ageing import level_at
from sim.wear.building import hazard_so_far, idle_rule
from sim.wear.machine import Wearing
from sim.wear.outline import outline, planning_span, timing_law

# A machine as one Weibull component. For a machine that has others, that is only an outline, for planners to search on.
MACHINE = record(
    shape="f8",
    scale="f8",
    pm_time="f8",
    pm_cost="f8",
    repair_time="f8",
    repair_cost="f8",
    pm_restores="f8",
    repair_restores="f8",
    downtime_cost="f8",
    timing_shape="f8",  # of its `outline.timing_law`; 0 if its own law serves
    timing_scale="f8",
    group="i8",  # its row of `roots`, or -1 if its parameters are certain
    # The state from which the machine continues:
    ready="f8",  # when it is free
    age="f8",  # its age then
    pm_anchor="f8",  # its age just after its last PM (Kijima I)
    repair_anchor="f8",  # its age just after its last PM or repair (Kijima I)
    hazard="f8",  # accumulated since its last PM; a given age counts as run under no conditions
    crew_until="f8",  # when the repair or PM that it has under way frees a crew; 0 if it holds none
    held="f8",  # the multiplier of its last operation
    load="f8",  # nominal work already started on it
    on="i8",  # 1 if it idles from `ready`; 0 if it is off until its next activity
    **MACHINE_FIELDS,
    **wear_price.FIELDS,  # all 0 unless the price of wear is derived
    # For a search with more work to come: what a unit of open time costs from its last activity to `idle_until`.
    idle_rate="f8",
    idle_until="f8",
)
# A job owns operations first..stop-1. With none left, `ready` is its completion. No due date is infinity.
JOB = record(ready="f8", due="f8", rate="f8", first="i8", stop="i8", release="f8", holding="f8", flaw_cost="f8")
# An operation owns options first..stop-1. `number` counts from 1 in the job; `key` is its row in the
# whole shop.
OPERATION = record(job="i8", number="i8", key="i8", first="i8", stop="i8")
OPTION = record(machine="i8", time="f8", multiplier="f8")

PROCESSING, REPAIR, PM = range(3)


@by_reference
class Rules(NamedTuple):
    """The scenario's scalar settings, and what the timing rule needs."""

    balance_cost: float
    wear_cost: float  # of a whole life; 0 if each machine has its own derived price
    alpha: float
    idle: int  # HELD, BASELINE or PAUSED
    aft: bool
    kijima: int
    restarts: int  # how often one operation may restart; after that it resumes
    frailty: float  # the variance; 0 for none
    shared_frailty: bool
    crews: int  # 0 if there is one for every machine
    plant: Plant | None
    always_on: bool  # whether machines stay on until the last job has ended
    flaw_multiplier: float


@by_reference
class ShopArrays(NamedTuple):
    """Never mutated once built."""

    machines: Array  # MACHINE
    jobs: Array  # JOB
    operations: Array  # OPERATION, job by job
    options: Array  # OPTION, operation by operation, by machine within each
    rules: Rules
    spreads: Array  # SPREAD at PROCESSING, REPAIR and PM
    samples: Array  # float: the values of empirical spreads
    roots: Array  # float (groups, 2 + F, 2 + F): square roots of the covariances of drawn parameters
    conditions: Array  # float (operation keys, F)


def shop_arrays(scenario: Scenario) -> ShopArrays:
    """The whole shop at time 0."""
    return with_timing_laws(engine_arrays(scenario), scenario)


def with_timing_laws(shop: ShopArrays, scenario: Scenario) -> ShopArrays:
    machines = shop.machines.copy()
    machines[["timing_shape", "timing_scale"]] = [timing_law(scenario, each) or (0, 0) for each in scenario.machines]
    return shop._replace(machines=machines)


def engine_arrays(scenario: Scenario, timing: Timing | None = None) -> ShopArrays:
    """The same without the timing laws, which take a while to find and which only planners need."""
    wear, timing = scenario.wear, timing or Timing(scenario)
    groups = scenario.uncertainty if wear.parameters == "drawn" else ()
    group_of = {id: index for index, group in enumerate(groups) for id in group.machines}
    span = planning_span(scenario) if any(machine.components for machine in scenario.machines) else None
    rows = [_machine(scenario, machine, group_of.get(machine.id, -1), span) for machine in scenario.machines]
    machines = np.array(rows, MACHINE)
    rules = Rules(
        balance_cost=float(scenario.balance_cost),
        wear_cost=0.0 if scenario.wear_cost == "auto" else float(scenario.wear_cost),
        alpha=float(wear.alpha),
        idle=idle_rule(scenario),
        aft=wear.model == "aft",
        kijima=wear.kijima,
        restarts=wear.max_restarts if wear.interrupted == "restart" else 0,
        frailty=float(wear.frailty.variance) if wear.frailty else 0.0,
        shared_frailty=bool(wear.frailty and wear.frailty.shared),
        crews=scenario.crews if scenario.crews and scenario.crews < len(machines) else 0,
        plant=plant_arrays(timing, machines),
        always_on=wear.on == "always",
        flaw_multiplier=float(wear.flaw_multiplier),
    )
    roots = _roots([np.array(group.covariance, dtype=float) for group in groups])
    jobs, operations, options = _work(timing)
    if scenario.wear_cost == "auto":
        multipliers = wear_price.typical_multipliers(len(machines), operations, options)
        wear_price.set_prices(machines, rules.alpha, np.ones(len(machines)) if rules.aft else multipliers)
    return ShopArrays(
        machines,
        jobs,
        operations,
        options,
        rules,
        *spread_arrays(scenario.durations.processing, scenario.durations.repair, scenario.durations.pm),
        roots,
        _conditions(scenario, roots.shape[1] - 2),
    )


def rest_of(shop: ShopArrays, machines: Array, job_ready: Array, started: Array) -> ShopArrays:
    """What is left of `shop` once the first `started[j]` operations of each job are under way or done.

    `machines` holds the state from which each machine continues. Operations are renumbered; options are not.
    """
    jobs = shop.jobs.copy()
    unstarted = np.arange(len(shop.operations)) >= (jobs["first"] + started)[shop.operations["job"]]
    left = jobs["stop"] - jobs["first"] - started
    jobs["stop"] = np.cumsum(left)
    jobs["first"] = jobs["stop"] - left
    jobs["ready"] = job_ready
    plant = shop.rules.plant
    rules = shop.rules._replace(plant=plant and plant._replace(details=plant.details[unstarted]))
    return shop._replace(machines=machines, jobs=jobs, operations=shop.operations[unstarted], rules=rules)


def set_wear(rows: Array, scenario: Scenario, machines: Sequence[Machine], wears: Sequence[Wearing]) -> None:
    """Bring the MACHINE `rows` of `machines` to the wear that they have later on."""
    for field in ("age", "hazard", "held", "pm_anchor", "repair_anchor"):
        rows[field] = [getattr(wear, field) for wear in wears]
    span = planning_span(scenario) if any(machine.components for machine in machines) else None
    for row, machine, wear in zip(rows, machines, wears, strict=True):
        if machine.components:
            whole = outline(scenario, wear.applied_to(machine), span)
            # The price of an age stays as it was.
            row["wear_weight"] *= level_at(whole.scale or 0.0, row["shape"], row["scale"])
            row["scale"], row["age"], row["hazard"] = whole.scale, whole.age, hazard_so_far(whole, scenario.wear.alpha)
            row["pm_anchor"], row["repair_anchor"] = whole.state.age_after_pm, whole.state.age_after_repair


def _machine(scenario: Scenario, machine: Machine, group: int, span: float | None) -> tuple[float, ...]:
    whole, state = outline(scenario, machine, span), machine.state
    values = vars(whole) | {
        "group": group,
        "ready": machine.ready,
        "crew_until": machine.ready if state.holds_crew else 0.0,
        "held": state.multiplier,
        "hazard": hazard_so_far(whole, scenario.wear.alpha),
        "pm_anchor": whole.state.age_after_pm,
        "repair_anchor": whole.state.age_after_repair,
        "load": state.workload,
        "on": state.on or scenario.wear.on == "always",
        "downtime_cost": machine.downtime_cost,
    }
    return tuple(values.get(name) or 0 for name in MACHINE.names or ())


def _work(timing: Timing) -> tuple[Array, Array, Array]:
    """A machine on which an unbroken operation fits no window is no option."""
    scenario, index = timing.scenario, timing.scenario.machine_index
    jobs: list[tuple[float, ...]] = []
    operations: list[tuple[int, ...]] = []
    options: list[tuple[float, ...]] = []
    for job in scenario.jobs:
        due, first = math.inf if job.due is None else job.due, len(operations)
        for number, operation in enumerate(job.operations, 1):
            row, first_option = len(operations), len(options)
            # Most machines share their coefficients, and so the multiplier.
            alike = {machine.beta: machine for machine in map(scenario.machine, operation.times)}
            multipliers = {beta: math.exp(job.exponent(operation, machine)) for beta, machine in alike.items()}
            options += sorted(
                (index[id], time, multipliers[scenario.machines[index[id]].beta])
                for id, time in operation.times.items()
                if not operation.unbroken or timing.fits(row, index[id])
            )
            operations.append((len(jobs), number, row, first_option, len(options)))
        prices = job.holding_cost, job.flaw_cost
        jobs.append((job.available, due, job.tardiness_cost, first, len(operations), job.release, *prices))
    return np.array(jobs, JOB), np.array(operations, OPERATION), np.array(options, OPTION)


def _roots(covariances: list[Array]) -> Array:
    size = max((len(matrix) for matrix in covariances), default=2)
    roots = np.zeros((len(covariances), size, size))
    for root, matrix in zip(roots, covariances, strict=True):
        # The symmetric root exists for a singular matrix too, and is unique, unlike the eigenvectors.
        values, vectors = np.linalg.eigh(matrix)
        root[: len(matrix), : len(matrix)] = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return roots


def _conditions(scenario: Scenario, width: int) -> Array:
    table = np.zeros((scenario.operation_count, width))
    if width:
        given = (job.conditions_of(operation) for job in scenario.jobs for operation in job.operations)
        for row, conditions in zip(table, given, strict=True):
            row[: len(conditions)] = conditions[:width]
    return table
