"""How long a component's repairs, PMs and inspections take, and what they cost, as the log has it."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any, Literal

from scenarios.equipment import Component
from scenarios.formats.logs.records import Work, WorkKind
from scenarios.shop import Durations, Machine, Scenario, Spread
from shopworn.commands.fit.estimation.durations import LEAST_FOR_SPREAD, pooled_cv
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.into.changes import Changes
from shopworn.text import number

GREATEST_CV = 5.0  # that a scenario allows
# Degrees of freedom. With fewer, a spread that the scenario has is the better guess.
ENOUGH_TO_REPLACE_SPREAD = 20
NOUNS: dict[WorkKind, str] = {"repair": "repair", "pm": "PM", "inspection": "inspection"}

Amount = Literal["length", "cost"]
AMOUNTS: dict[str, Amount] = {"time": "length", "cost": "cost"}


def logged_upkeep(group: Group, machine: Machine, factor: float) -> dict[str, Any]:
    """By key of a component, each that the log gives. `factor` turns the log's time into the scenario's."""
    works = {(kind, word): group.work(kind, amount) for kind in NOUNS for word, amount in AMOUNTS.items()}
    return {f"{kind}_{word}": own_amount(own, word, machine, factor) for (kind, word), own in works.items() if own}


def own_amount(works: Sequence[Work], word: str, machine: Machine, factor: float) -> float:
    """The mean time or cost, less the share of the machine's `stop_time` or `stop_cost` that the log must hold."""
    logged = fmean(getattr(work, AMOUNTS[word]) for work in works) * (factor if word == "time" else 1.0)
    for_stop = getattr(machine, f"stop_{word}") * fmean(work.share_of_stop for work in works)
    return float(f"{logged - for_stop if logged > for_stop else logged:.9g}")


def blank_component(scenario: Scenario, machine: str, id: str) -> Component:
    """One that the scenario lacks. Until the log says otherwise, its repair is like its machine's others."""
    others = scenario.components_of(machine)
    return Component(id, fmean(each.repair_time for each in others), fmean(each.repair_cost for each in others))


def with_share_of_pm(component: Component, scenario: Scenario, machine: str, among: int) -> Component:
    """A new component that has PMs, with its share of its machine's PM wherever the log gives no time or cost."""
    others = scenario.covered_by_pm(machine)
    among = len(others) if scenario.machine(machine).components else among
    shares: dict[str, Any] = {
        key: sum(getattr(each, key) or 0.0 for each in others) / max(among, 1)
        for key in ("pm_time", "pm_cost")
        if getattr(component, key) is None
    }
    return replace(component, **shares)


def with_spreads(durations: Durations, groups: Sequence[Group], changes: Changes) -> Durations:
    """A scenario has one spread of each kind for all its machines."""
    for kind in ("repair", "pm"):
        cv, freedom = pooled_cv([group.history.lengths[kind] for group in groups])
        if freedom < (ENOUGH_TO_REPLACE_SPREAD if getattr(durations, kind) else LEAST_FOR_SPREAD - 1):
            continue
        cv = min(round(cv, 6), GREATEST_CV)
        durations = replace(durations, **{kind: Spread("lognormal", cv) if cv else None})
        spread = f"lognormal with a cv of {number(cv)}" if cv else "fixed"
        changes.general.append(f"On every machine, {NOUNS[kind]} times are {spread}, as in the log.")
    return durations
