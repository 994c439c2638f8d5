"""Writing fits into a scenario, so that its machines have the fitted hazard and no more."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from scenarios.equipment import Programme
from scenarios.errors import InputError
from scenarios.formats.schema import checked
from scenarios.shop import Machine, Scenario, Uncertainty
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.fitting import Fitting
from shopworn.commands.fit.into import FLAG, laws, upkeep
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.into.clock import Clock
from shopworn.commands.fit.into.conditions import set_beta
from shopworn.commands.fit.into.explaining import Explaining
from shopworn.commands.fit.into.notes import notes_that_hold
from shopworn.commands.fit.into.programme import ProgrammeFromLog
from shopworn.commands.fit.into.refits import Refit, refitted_machines
from shopworn.commands.fit.into.targets import targets_of
from shopworn.text import counted

Groups = Mapping[Group, list[Refit]]


def fitted_scenario(
    old: Scenario, fitting: Fitting, name: str, chosen: Sequence[str] | None
) -> tuple[Scenario, Changes]:
    """`old` with the fits of the log called `name` in it, and what was done. `chosen` machines get a pooled fit."""
    if old.wear.alpha == 0:
        raise InputError.one(FLAG, "the scenario's wear.alpha is 0, so nothing in it fails", "Set alpha to 1")
    changes = Changes()
    targets = targets_of(fitting.stated, old, list(fitting.groups.values()), fitting.by is None, chosen, changes)
    clock = Clock(old, fitting, targets, changes)
    refitted = refitted_machines(old, targets, clock)
    groups: dict[Group, list[Refit]] = {target.group: [] for target in targets}
    for refit in (refit for machine in refitted for refit in machine.refits):
        groups[refit.target.group].append(refit)
    machines = _with_betas(old, {each.old.id: each.machine() for each in refitted}, groups, changes)
    Explaining(old, fitting.log, name, clock, changes).explain(refitted, groups)
    if old.wear.alpha != 1:
        changes.general.append(f"Fitted scales are times {old.wear.alpha:g}^(1/shape), to cancel wear.alpha.")
    new = replace(
        old,
        machines=tuple(machines.get(machine.id, machine) for machine in old.machines),
        wear=clock.matching_wear(),
        wear_cost=_wear_cost(old, changes),
        currency=_currency(old.currency, fitting.log.currency, changes),
        uncertainty=_uncertainty(old, groups),
        durations=upkeep.with_spreads(old.durations, list(groups), changes),
        programme=_for_new_components(old, machines),
    )
    programme = ProgrammeFromLog(old, new, clock, changes).rows(targets, fitting.routines)
    failures = counted(sum(group.failures for group in groups), "failure")
    notes = (
        *notes_that_hold(old, {each.old.id: each.settled_keys for each in refitted}),
        *changes.notes(f"The laws of {changes.laws:,} machines or components were fitted to {failures} in {name}."),
        *(f"Of the fit to {name}: {warning}" for warning in fitting.warnings),
    )
    return checked(replace(new, programme=programme, notes=tuple(dict.fromkeys(notes))), "the fitted scenario"), changes


def _with_betas(old: Scenario, machines: dict[str, Machine], groups: Groups, changes: Changes) -> dict[str, Machine]:
    """A machine whose beta changes loses the multiplier that the old one left."""
    plain = [group for group in groups if not group.beta]
    changed: dict[str, Machine] = {}
    for alike in filter(None, [*([group] for group in groups if group.beta), plain]):
        own = {refit.target.machine: machines[refit.target.machine] for group in alike for refit in groups[group]}
        set_beta(old, alike[0], own, changes)
        changed |= own
    return {
        id: new if new.beta == machines[id].beta else replace(new, state=replace(new.state, multiplier=1.0))
        for id, new in changed.items()
    }


def _wear_cost(old: Scenario, changes: Changes) -> float | Literal["auto"]:
    if old.wear_cost == 0:
        changes.general.append("wear_cost is 'auto', so that a plan pays for the wear that it leaves behind.")
    return old.wear_cost or "auto"


def _currency(own: str | None, logged: str | None, changes: Changes) -> str | None:
    if own and logged and own != logged:
        changes.warnings.append(f"The log's costs are in {logged} and the scenario's in {own}. Convert one.")
    return own or logged


def _uncertainty(old: Scenario, groups: Groups) -> tuple[Uncertainty, ...]:
    """An earlier entry goes where its law has been replaced, or its machine has been split into components."""
    fitted = {group: [refit.target for refit in refits if refit.has_new_law] for group, refits in groups.items()}
    laws_of = {(target.machine, target.component) for targets in fitted.values() for target in targets}
    refitted = {machine for machine, _ in laws_of}

    def is_replaced(machine: str, component: str | None) -> bool:
        is_of_whole = component is None or not old.machine(machine).components
        return machine in refitted if is_of_whole else (machine, component) in laws_of

    kept = (
        replace(each, machines=tuple(id for id in each.machines if not is_replaced(id, each.component)))
        for each in old.uncertainty
    )
    new = (entry for group, targets in fitted.items() for entry in laws.uncertainty_of(group, targets, old.wear))
    return tuple(entry for entry in (*kept, *new) if entry.machines)


def _for_new_components(old: Scenario, machines: Mapping[str, Machine]) -> Programme:
    """A row that named a machine's one component by the machine's id stands for all that it has now."""
    split = {id for id in machines if not old.machine(id).components}
    return tuple(replace(row, component=None) if row.machine in split else row for row in old.programme)
