"""Which of a scenario's machines and components each fitted group goes to."""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.logs.records import Record
from scenarios.formats.logs.remarks import some
from scenarios.shop import Machine, Scenario
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.into import FLAG
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.stated import Stated, component_called


class Target(NamedTuple):
    """A component, and its own `record` if the log has one. A machine that lists none is one, under its own id."""

    group: Group
    machine: str
    component: str
    record: Record | None

    @property
    def name(self) -> str:
        return f"{self.machine}: {self.component}" if self.group.history.of_parts else self.machine


def targets_of(
    stated: Stated,
    scenario: Scenario,
    groups: Sequence[Group],
    pooled: bool,
    chosen: Sequence[str] | None,
    changes: Changes,
) -> list[Target]:
    parts = {group.name: _part_of(group) for group in groups}
    # Such a group is of a kind of machine or component, which any machine may be or have.
    of_kinds = pooled or all(name == part for name, part in parts.items())
    if chosen is not None:
        ids = _chosen(stated, scenario, chosen, of_kinds)
        machines = [(group, ids) for group in groups]
    else:
        machines = _named_in_log(stated, scenario, groups, of_kinds, changes)
    targets = []
    for group, ids in machines:
        records = {own.id: record for record in group.history.records if (own := stated.machine(record.machine))}
        for id in ids:
            record = None if id not in records or records[id].of_lives else records[id]
            targets.append(Target(group, id, _component_id(scenario.machine(id), parts[group.name]), record))
    names = [target.name for target in targets]
    if twice := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        raise InputError.one(FLAG, f"two groups stand for {some(twice)}", "Rename one of them in the log")
    return targets


def _part_of(group: Group) -> str:
    part, *others = dict.fromkeys(record.unit.part for record in group.history.records)
    if others:
        cause = (
            f"the fit of {group.name} is of several parts together ({some([part, *others])}), and each needs its own"
        )
        raise InputError.one(FLAG, cause, "Give --by machine,component")
    return part


def _component_id(machine: Machine, part: str) -> str:
    if component := component_called(machine, part):
        return component.id
    if not part:
        cause = f"{machine.id} has {len(machine.components)} components, but the fit is of whole machines"
        raise InputError.one(FLAG, cause, "Give --by machine,component, and name their column with --component HEADER")
    return part


def _chosen(stated: Stated, scenario: Scenario, chosen: Sequence[str], of_kinds: bool) -> list[str]:
    ids = list(scenario.machine_index)
    if list(chosen) == ["all"] and not stated.machine("all"):
        chosen = ids
    if not of_kinds or not chosen:
        mend = "Leave it out, or name at least one machine and leave out --by"
        raise InputError.one("--machines", "it says which machines get one pooled fit", mend)
    if missing := [name for name in chosen if not stated.machine(name)]:
        problems = [Problem("", f"there is no machine {name!r}", suggest(name, ids)) for name in missing]
        raise InputError("--machines", problems)
    return _in_order(stated, scenario, chosen)


def _named_in_log(
    stated: Stated, scenario: Scenario, groups: Sequence[Group], of_kinds: bool, changes: Changes
) -> list[tuple[Group, list[str]]]:
    machines, strangers = [], dict[str, None]()
    for group in groups:
        names = dict.fromkeys(record.machine for record in group.history.records)
        # A group named after a machine of the scenario stands for it, whatever the log calls its members.
        own = [] if of_kinds else _in_order(stated, scenario, [group.name])
        found = _in_order(stated, scenario, list(names))
        strangers |= dict.fromkeys(name for name in names if not stated.machine(name) and (found or not own))
        if found or own:
            machines.append((group, found or own))
    if machines:
        if strangers:
            changes.warnings.append(f"The scenario has no machine {some(strangers)}, which the log names.")
        return machines
    ids = list(scenario.machine_index)
    cause = f"the log's machines ({some(strangers)}) are none of the scenario's ({some(ids)})"
    if not of_kinds:
        raise InputError.one(FLAG, cause, "Use the same names in both, or leave out --by")
    changes.warnings.append(f"As {cause}, all of the scenario's get the fit. --machines chooses among them.")
    return [(group, ids) for group in groups]


def _in_order(stated: Stated, scenario: Scenario, names: Sequence[str]) -> list[str]:
    found = {machine.id for name in names if (machine := stated.machine(name))}
    return [id for id in scenario.machine_index if id in found]
