"""What can be varied, and what each value does to a scenario."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from scenarios.shop import ANY, Frailty, Machine, Scenario, Spread
from shopworn.studies.options import Value

NONE = "none"
# The base of a factor whose setting in the scenario no single value states.
AS_GIVEN = "as-given"


class Kind(NamedTuple):
    """`machine` is an id, or None for the whole shop."""

    base: Callable[[Scenario, str | None], Value]
    apply: Callable[[Scenario, Any, str | None], Scenario]
    subject: str  # of a sentence, with its verb
    words: tuple[str, str] | None = None  # for less and for more; only a multiplier has them
    by_machine: bool = False
    continuous: bool = True


def _machines(scenario: Scenario, only: str | None, change: Callable[[Machine], Machine]) -> Scenario:
    return replace(scenario, machines=tuple(change(m) if only in (None, m.id) else m for m in scenario.machines))


def _multiplier(field: str, subject: str, *words: str) -> Kind:
    def apply(scenario: Scenario, factor: float, only: str | None) -> Scenario:
        return _machines(scenario, only, lambda m: replace(m, **{field: getattr(m, field) * factor}))

    return Kind(lambda *_: 1, apply, subject, (words[0], words[1]), by_machine=True)


def _beta(scenario: Scenario, factor: float, only: str | None) -> Scenario:
    if only is None:
        jobs = tuple(replace(job, beta=tuple(factor * b for b in job.beta)) for job in scenario.jobs)
        scenario = replace(scenario, jobs=jobs)
    elif scenario.machine(only).beta is None:
        scenario = _with_machine_betas(scenario)
    return _machines(scenario, only, lambda m: replace(m, beta=m.beta and tuple(factor * b for b in m.beta)))


def _with_machine_betas(scenario: Scenario) -> Scenario:
    """The same hazards, with all coefficients on the machines: each job's own exponent becomes one more condition."""
    width = max(len(job.conditions_of(op)) for job in scenario.jobs for op in job.operations)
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
    return _machines(scenario, None, lambda m: replace(m, beta=padded(m.beta or (), float(m.beta is None))))


def _tardiness(scenario: Scenario, factor: float, _: str | None) -> Scenario:
    return replace(
        scenario, jobs=tuple(replace(job, tardiness_cost=factor * job.tardiness_cost) for job in scenario.jobs)
    )


def _demand(scenario: Scenario, factor: float, _: str | None) -> Scenario:
    assert scenario.demand
    orders = tuple(replace(order, every=order.every / factor if factor else 0) for order in scenario.demand.orders)
    return replace(scenario, demand=replace(scenario.demand, orders=orders))


def _changeover_times(scenario: Scenario, factor: float, only: str | None) -> Scenario:
    """For one machine, longer copies of the rows that apply to it go before the others."""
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


def _worn(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, wear=replace(scenario.wear, **changes))


def _wear(field: str, subject: str, continuous: bool = False) -> Kind:
    return Kind(
        lambda s, _: getattr(s.wear, field),
        lambda s, value, _: _worn(s, **{field: value}),
        subject,
        continuous=continuous,
    )


def _restores(field: str, subject: str) -> Kind:
    def base(scenario: Scenario, only: str | None) -> Value:
        own = (getattr(m, field) for m in scenario.machines if only in (None, m.id))
        shares = {getattr(scenario.wear, field) if share is None else share for share in own}
        return shares.pop() if len(shares) == 1 else AS_GIVEN

    return Kind(
        base,
        lambda s, value, only: _machines(s, only, lambda m: replace(m, **{field: value})),
        subject,
        by_machine=True,
    )


def _frailty(shared: bool, subject: str) -> Kind:
    def base(scenario: Scenario, _: str | None) -> Value:
        frailty = scenario.wear.frailty
        return 0 if not frailty else frailty.variance if frailty.shared == shared else AS_GIVEN

    return Kind(base, lambda s, variance, _: _worn(s, frailty=Frailty(variance, shared) if variance else None), subject)


def _spread(field: str, subject: str) -> Kind:
    def base(scenario: Scenario, _: str | None) -> Value:
        spread = getattr(scenario.durations, field)
        return 0 if spread is None else AS_GIVEN if spread.cv is None else spread.cv

    def apply(scenario: Scenario, cv: float, _: str | None) -> Scenario:
        old = getattr(scenario.durations, field)
        spread = Spread("gamma" if old and old.distribution == "gamma" else "lognormal", cv) if cv else None
        return replace(scenario, durations=replace(scenario.durations, **{field: spread}))

    return Kind(base, apply, subject)


KINDS = {
    "scale": _multiplier("scale", "machine life is", "shorter", "longer"),
    "shape": _multiplier("shape", "the Weibull shape is", "lower", "higher"),
    "beta": Kind(lambda *_: 1, _beta, "the effect of conditions is", ("weaker", "stronger"), by_machine=True),
    "repair_time": _multiplier("repair_time", "repairs are", "shorter", "longer"),
    "repair_cost": _multiplier("repair_cost", "repairs are", "cheaper", "dearer"),
    "pm_time": _multiplier("pm_time", "PMs are", "shorter", "longer"),
    "pm_cost": _multiplier("pm_cost", "PMs are", "cheaper", "dearer"),
    "changeover_time": Kind(lambda *_: 1, _changeover_times, "changeovers are", ("shorter", "longer"), by_machine=True),
    "tardiness_cost": Kind(lambda *_: 1, _tardiness, "lateness is", ("cheaper", "dearer")),
    "demand": Kind(lambda *_: 1, _demand, "demand is", ("lower", "higher")),
    "idle": _wear("idle", "the idle rule is"),
    "model": _wear("model", "the hazard model is"),
    "kijima": _wear("kijima", "the Kijima type is"),
    "interrupted": _wear("interrupted", "the rule for interrupted work is"),
    "parameters": _wear("parameters", "fitted parameters are"),
    "alpha": _wear("alpha", "alpha is", continuous=True),
    "pm_restores": _restores("pm_restores", "the share of age that a PM removes is"),
    "repair_restores": _restores("repair_restores", "the share of age that a repair removes is"),
    "frailty": _frailty(False, "the variance of each machine's frailty is"),
    "shared_frailty": _frailty(True, "the variance of the shop's frailty is"),
    "processing_cv": _spread("processing", "the coefficient of variation of processing times is"),
    "repair_cv": _spread("repair", "the coefficient of variation of repair times is"),
    "pm_cv": _spread("pm", "the coefficient of variation of PM times is"),
    "wear_cost": Kind(
        lambda s, _: s.wear_cost, lambda s, value, _: replace(s, wear_cost=value), "the price of wear is"
    ),
    "crews": Kind(
        lambda s, _: s.crews or NONE,
        lambda s, value, _: replace(s, crews=None if value == NONE else value),
        "the number of crews is",
        continuous=False,
    ),
}
