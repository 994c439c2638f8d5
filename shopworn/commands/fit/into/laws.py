"""A fitted law as the keys of a component, with its age and the kind of repair that the fit holds for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from scenarios.equipment import LAW_KEYS, Component, ComponentState
from scenarios.errors import InputError
from scenarios.shop import Scenario, Uncertainty, Wear
from shopworn.commands.fit.estimation.group import ENOUGH_FOR_EACH_PARAMETER, Group
from shopworn.commands.fit.estimation.laws import DEGRADATION, WEIBULL, title_of
from shopworn.commands.fit.history import Array
from shopworn.commands.fit.into import FLAG
from shopworn.commands.fit.into.targets import Target
from shopworn.text import counted, number

# A scale that changes by more than this factor suggests that the units differ.
SUSPICIOUS_CHANGE = 20.0
# A scale is far from an age if the log of the failures expected by that age is beyond this.
FAR = 3.0
# The chance of a count of failures, on one side, below which it tells against a law.
UNLIKELY = 0.025
_NO_LAW = {key: getattr(Component, key) for keys in LAW_KEYS.values() for key in (*keys.needed, *keys.optional)}


def keeps_its_law(component: Component, group: Group, wear: Wear, factor: float) -> bool:
    """Whether the log has too little to improve on the scenario's law.

    Lives alone would put a poorer law in the place of one that has readings. A failure or two of a whole kind only
    tell against a law that expects far more, or far fewer.
    """
    if component.degrades or group.basis.source != "assumed":
        return component.degrades and group.law != DEGRADATION
    from sim.wear.laws import law_of

    hazard, history = law_of(component).cumulative_hazard, group.history
    expected = wear.alpha * float(np.sum(hazard(history.stop * factor) - hazard(history.start * factor)))
    as_many = special.gammainc(history.failures, expected) if history.failures else 1.0
    return min(as_many, special.pdtr(history.failures, expected)) > UNLIKELY


def with_law(component: Component, group: Group, wear: Wear, factor: float) -> Component:
    """`factor` turns the log's ages into the scenario's."""
    keys: dict[str, Any] = {"law": group.law, "shape": group.shape}
    if group.law == DEGRADATION:
        keys |= {"shape": group.shape / factor, "scale": group.scale, "fails_at": group.estimate.fails_at}
        keys |= {"noise": group.estimate.noise, "step": component.step, "warning": None}
        keys |= {"pm_restores": None, "repair_restores": None}
    else:
        # alpha * (age / scale)^shape must equal the fit's (age / its scale)^shape.
        keys["scale"] = math.exp(min(math.log(group.scale * factor) + _log_alpha(group, wear), 700))
    if group.law != WEIBULL.name and wear.alpha != 1:
        cause = f"the scenario's wear.alpha is {wear.alpha:g}, which no {title_of(group.law)} law can cancel"
        raise InputError.one(FLAG, cause, "Set alpha to 1, or fit with --law weibull")
    return replace(component, **_NO_LAW | keys, state=replace(component.state, hazard=None))


def restoring_keys(component: Component, group: Group, wear: Wear, is_new: bool) -> dict[str, Any]:
    """Those that must change, as a fit holds only with the maintenance that it assumed.

    A log with no PM assumes nothing of PMs. Life data assume nothing of repairs, but are of parts that get replaced.
    """
    assumed = {"repair_restores": float(group.history.renews)} | ({"pm_restores": 1.0} if group.pms else {})
    if group.noun == "unit":
        assumed = {"repair_restores": 1.0} if is_new else {}
    settled = wear.settled(component)
    return {key: share for key, share in assumed.items() if getattr(settled, key) != share and not component.degrades}


def with_age(component: Component, target: Target, factor: float, is_new: bool) -> Component:
    """At the log's end. A new component whose age is not known is at least as old as it was seen to get."""
    record, group = target.record, target.group
    if record is None or not record.ends_now or not record.steps:
        return component
    if (age := group.ages.get(record.unit.name, record.steps[-1].stop if is_new else None)) is None:
        return component
    state = ComponentState(last_pm=component.state.last_pm, last_repair=component.state.last_repair)
    last = (
        next((path for path in reversed(group.paths.paths) if path.unit == record.unit.name), None)
        if group.paths
        else None
    )
    if last and last.is_present and len(last.ages) > last.from_new:
        state = replace(state, reading=float(last.levels[-1]), age_at_reading=min(float(last.ages[-1]), age) * factor)
    return replace(component, age=age * factor, level=None, state=state)


def uncertainty_of(group: Group, targets: Sequence[Target], wear: Wear) -> Iterator[Uncertainty]:
    """Only a Weibull law's parameters can be drawn."""
    if group.law != WEIBULL.name and wear.parameters == "drawn":
        return
    rows = tuple(map(tuple, _covariance(group, wear).tolist()))
    for component in dict.fromkeys(target.component if group.history.of_parts else None for target in targets):
        machines = tuple(target.machine for target in targets if component in (None, target.component))
        yield Uncertainty(machines, rows, component)


def doubt_of_units(
    scenario: Scenario, group: Group, pairs: Sequence[tuple[Component, Component]], names: str
) -> Iterator[str]:
    """`pairs` are each component that the scenario had, and what it has become."""
    scales = [(old.scale, new.scale) for old, new in pairs if old.law == new.law and old.scale and new.scale]
    if scales and group.basis.source == "own":
        before, after = np.exp(np.log(scales).mean(axis=0))
        if not 1 / SUSPICIOUS_CHANGE < after / before < SUSPICIOUS_CHANGE:
            yield (
                f"The scale of {names} goes from about {number(before)} to {number(after)} {scenario.time_unit}. "
                "Check the units of time."
            )


def doubt_of_draws(group: Group, wear: Wear, names: str) -> Iterator[str]:
    """Draws are normal in log shape and log scale, but the log hazard is their product.

    Its second-order term, at a typical age of failure, is set against the hazard's true error of 1 / sqrt(failures).
    """
    history, covariance = group.history, _covariance(group, wear)
    if group.law != WEIBULL.name or not len(history.failure_age):
        return
    distance = np.log(history.failure_age).mean() - math.log(group.scale) - _log_alpha(group, wear)
    bend = group.shape * np.array([[distance, -1.0], [-1.0, 0.0]]) @ covariance[:2, :2]
    if np.trace(bend) ** 2 / 4 + np.trace(bend @ bend) / 2 > 1 / history.failures:
        cause = f"rests on only {counted(history.failures, 'failure')}"
        if group.shape * abs(distance) > FAR or history.failures >= ENOUGH_FOR_EACH_PARAMETER * len(covariance):
            cause = "lies far from the ages or conditions in the log"
        yield f"The scale of {names} {cause}, so drawn parameters will overstate the uncertainty of the hazard."


def _log_alpha(group: Group, wear: Wear) -> float:
    return math.log(wear.alpha) / group.shape


def _covariance(group: Group, wear: Wear) -> Array:
    jacobian = np.eye(len(group.covariance))
    jacobian[1, 0] = -_log_alpha(group, wear)
    return jacobian @ group.covariance @ jacobian.T
