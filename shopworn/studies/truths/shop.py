"""The assumptions about the work, and about the shop as a whole."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scenarios.shop import ANY, Frailty, Scenario, Spread
from shopworn.studies.truths.kind import AS_GIVEN, NONE, Kind, Multiplied
from shopworn.studies.truths.places import Place, machine_places, with_machines
from shopworn.summaries.tuning import Value


def _beta(scenario: Scenario, factor: float, place: Place) -> Scenario:
    if place.machine is None:
        jobs = tuple(replace(job, beta=tuple(factor * b for b in job.beta)) for job in scenario.jobs)
        scenario = replace(scenario, jobs=jobs)
    elif scenario.machine(place.machine).beta is None:
        scenario = _with_machine_betas(scenario)
    return with_machines(scenario, place, lambda m: replace(m, beta=m.beta and tuple(factor * b for b in m.beta)))


def _with_machine_betas(scenario: Scenario) -> Scenario:
    """The same hazards, with all coefficients on the machines: each job's own exponent becomes one more condition."""
    width = max((len(job.conditions_of(op)) for job in scenario.jobs for op in job.operations), default=0)
    width = max(width, *(len(machine.beta or ()) for machine in scenario.machines))
    plain = replace(scenario.machines[0], beta=None)

    def padded(values: tuple[float, ...], last: float) -> tuple[float, ...]:
        return (*values, *[0.0] * (width - len(values)), last)

    jobs = []
    for job in scenario.jobs:
        route = (
            replace(op, conditions=padded(job.conditions_of(op), job.exponent(op, plain))) for op in job.operations
        )
        jobs.append(replace(job, operations=tuple(route), beta=(), conditions=()))
    scenario = replace(scenario, jobs=tuple(jobs))
    return with_machines(scenario, Place(), lambda m: replace(m, beta=padded(m.beta or (), float(m.beta is None))))


def _tardiness(scenario: Scenario, factor: float, _: Place) -> Scenario:
    return replace(
        scenario, jobs=tuple(replace(job, tardiness_cost=factor * job.tardiness_cost) for job in scenario.jobs)
    )


def _demand(scenario: Scenario, factor: float, _: Place) -> Scenario:
    assert scenario.demand
    orders = tuple(replace(order, every=order.every / factor if factor else 0) for order in scenario.demand.orders)
    return replace(scenario, demand=replace(scenario.demand, orders=orders))


def _changeover_times(scenario: Scenario, factor: float, place: Place) -> Scenario:
    """For one machine, longer copies of the rows that apply to it go before the others."""
    only = place.machine
    rows = tuple(
        replace(
            row,
            machine=only or row.machine,
            time=factor * row.time,
            times=tuple(tuple(time and factor * time for time in line) for line in row.times),
        )
        for row in scenario.changeovers
        if only is None or row.machine in (only, ANY)
    )
    return replace(scenario, changeovers=rows + scenario.changeovers if only else rows)


def _lacks_changeovers(scenario: Scenario, place: Place) -> str | None:
    rows = (row for row in scenario.changeovers if place.machine is None or row.machine in (place.machine, ANY))
    takes_time = any(row.time or any(map(any, row.times)) for row in rows)
    return None if takes_time else f"{place.name or 'the shop'} has no changeover that takes time"


def _lacks_wear_left(scenario: Scenario, _: Place) -> str | None:
    return "a long run pays for wear as it comes, and charges none at its end" if scenario.demand else None


def _worn(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, wear=replace(scenario.wear, **changes))


def _wear(key: str, title: str, says: str | Mapping[Value, str]) -> Kind:
    def apply(scenario: Scenario, value: Any, _: Place) -> Scenario:
        return _worn(scenario, **{key: value})

    return Kind(title, says, apply, lambda scenario, _: getattr(scenario.wear, key), continuous=isinstance(says, str))


def _frailty(shared: bool, title: str, says: str) -> Kind:
    def apply(scenario: Scenario, variance: float, _: Place) -> Scenario:
        return _worn(scenario, frailty=Frailty(variance, shared) if variance else None)

    def base(scenario: Scenario, _: Place) -> Value:
        frailty = scenario.wear.frailty
        return 0 if not frailty else frailty.variance if frailty.shared == shared else AS_GIVEN

    return Kind(title, {0: "failure rates are known exactly", "": says}, apply, base)


def _spread(key: str, noun: str) -> Kind:
    def apply(scenario: Scenario, cv: float, _: Place) -> Scenario:
        old = getattr(scenario.durations, key)
        spread = Spread("gamma" if old and old.distribution == "gamma" else "lognormal", cv) if cv else None
        return replace(scenario, durations=replace(scenario.durations, **{key: spread}))

    def base(scenario: Scenario, _: Place) -> Value:
        spread = getattr(scenario.durations, key)
        return 0 if spread is None else AS_GIVEN if spread.cv is None else spread.cv

    return Kind(f"Spread of {noun}", {0: f"{noun} are exact", "": f"{noun} vary by {{share}}"}, apply, base)


OF_SHOP = {
    "beta": Kind(
        "Strain of work",
        Multiplied("work strains {who} {change} less", "work strains {who} {change} more"),
        _beta,
        places=machine_places,
    ),
    "changeover_time": Kind(
        "Time of changeovers",
        Multiplied("changeovers{of} take {change} less time", "changeovers{of} take {change} longer"),
        _changeover_times,
        places=machine_places,
        lacks=_lacks_changeovers,
    ),
    "tardiness_cost": Kind(
        "Price of lateness", Multiplied("lateness costs {change} less", "lateness costs {change} more"), _tardiness
    ),
    "demand": Kind(
        "Demand",
        Multiplied("demand is {change} lower", "demand is {change} higher"),
        _demand,
        lacks=lambda scenario, _: None if scenario.demand else "the scenario has no `demand`",
    ),
    "idle": _wear(
        "idle",
        "Idle machines",
        {
            "held": "idle machines age as in their last job",
            "baseline": "idle machines age without strain",
            "paused": "idle machines do not age",
        },
    ),
    "model": _wear(
        "model", "Effect of strain", {"phm": "strain raises the failure rate", "aft": "strain speeds up ageing"}
    ),
    "kijima": _wear(
        "kijima", "Kijima type", {1: "maintenance undoes only recent wear", 2: "maintenance undoes a share of all wear"}
    ),
    "interrupted": _wear(
        "interrupted",
        "Interrupted work",
        {"resume": "interrupted work resumes", "restart": "interrupted work starts again"},
    ),
    "parameters": _wear(
        "parameters",
        "Fitted laws",
        {"fixed": "the fitted laws are exact", "drawn": "the laws are as uncertain as their fit"},
    ),
    "alpha": _wear("alpha", "Factor on failure rates", "failure rates are multiplied by {value}"),
    "frailty": _frailty(False, "Frailty of each machine", "machines differ unseen (frailty {value})"),
    "shared_frailty": _frailty(True, "Frailty of the shop", "all failure rates are off together (frailty {value})"),
    "processing_cv": _spread("processing", "processing times"),
    "repair_cv": _spread("repair", "repair times"),
    "pm_cv": _spread("pm", "PM times"),
    "wear_cost": Kind(
        "Price of wear",
        {
            0: "wear left is free",
            "auto": "wear left is charged what it will cost",
            "": "wear left costs {value} a life",
        },
        lambda scenario, value, _: replace(scenario, wear_cost=value),
        lambda scenario, _: scenario.wear_cost,
        lacks=_lacks_wear_left,
    ),
    "crews": Kind(
        "Crews",
        {NONE: "a crew is always free", 1: "there is one crew", "": "there are {value} crews"},
        lambda scenario, value, _: replace(scenario, crews=None if value == NONE else value),
        lambda scenario, _: scenario.crews or NONE,
        continuous=False,
    ),
}
