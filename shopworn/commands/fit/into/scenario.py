"""Writing fits into a scenario, so that its machines have the fitted hazard and no more."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from scenarios.equipment import Component
from scenarios.errors import InputError
from scenarios.formats.logs.read import Findings
from scenarios.formats.logs.remarks import some
from scenarios.formats.schema import checked
from scenarios.shop import Machine, Scenario, Uncertainty
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.estimation.laws import WEIBULL
from shopworn.commands.fit.into import FLAG, laws, upkeep
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.into.clock import Clock
from shopworn.commands.fit.into.conditions import set_beta
from shopworn.commands.fit.into.notes import notes_that_hold
from shopworn.commands.fit.into.programme import ProgrammeFromLog
from shopworn.commands.fit.into.targets import Target
from shopworn.commands.fit.routines import Routine
from shopworn.text import counted, listed, number

# What a machine that lists no components has of its one.
_OWN_KEYS = (
    "shape",
    "scale",
    "age",
    "pm_time",
    "pm_cost",
    "repair_time",
    "repair_cost",
    "pm_restores",
    "repair_restores",
)
_OWN_STATE = ("hazard", "age_after_pm", "age_after_repair", "last_pm", "last_repair")


class Refitting:
    """Changes the components that are `targets`, and tells `changes` of it. `name` is the log's."""

    def __init__(
        self, scenario: Scenario, log: Findings, name: str, targets: Sequence[Target], changes: Changes
    ) -> None:
        if scenario.wear.alpha == 0:
            raise InputError.one(FLAG, "the scenario's wear.alpha is 0, so nothing in it fails", "Set alpha to 1")
        self._old, self._log, self._name, self._targets, self._changes = scenario, log, name, targets, changes
        self._clock = Clock(scenario, log, targets, changes)
        self._components: dict[str, dict[str, Component]] = {}
        self._from_log: dict[tuple[str, str], set[str]] = {}  # the keys of each machine and component
        self._groups: dict[Group, list[Target]] = {}
        for target in targets:
            machine = scenario.machine(target.machine)
            listed = machine.components or (() if target.group.history.of_parts else (machine.as_component(),))
            self._components.setdefault(machine.id, {each.id: each for each in listed})
            self._groups.setdefault(target.group, []).append(target)
        self._new = [target for target in targets if target.component not in self._components[target.machine]]

    def scenario(self, routines: Mapping[str, list[Routine]], warnings: Sequence[str]) -> Scenario:
        """`warnings` are the fit's, which its notes repeat."""
        old, changes = self._old, self._changes
        for group, own in self._groups.items():
            self._change_components(group, own)
        self._complete_new_components()
        machines = self._with_betas({id: self._machine(id) for id in self._components})
        self._explain()
        fitted = replace(
            old,
            machines=tuple(machines.get(machine.id, machine) for machine in old.machines),
            wear=self._clock.matching_wear(),
            wear_cost=self._wear_cost(),
            currency=self._currency(),
            uncertainty=self._uncertainty(machines),
            durations=upkeep.with_spreads(old.durations, list(self._groups), changes),
            programme=tuple(
                # Such a row named a machine's one component by the machine's id.
                replace(row, component=None) if row.component == row.machine and row.machine in machines else row
                for row in old.programme
            ),
        )
        fitted = replace(
            fitted, programme=ProgrammeFromLog(old, fitted, self._clock, changes).rows(self._targets, routines)
        )
        failures = counted(sum(group.failures for group in self._groups), "failure")
        summary = (
            f"The laws of {len(self._targets):,} machines or components were fitted to {failures} in {self._name}."
        )
        doubts = (f"Of the fit to {self._name}: {warning}" for warning in warnings)
        notes = (*notes_that_hold(old, self._replaced()), *changes.notes(summary), *doubts)
        return checked(replace(fitted, notes=tuple(dict.fromkeys(notes))), "the fitted scenario")

    def _change_components(self, group: Group, targets: list[Target]) -> None:
        old, changes, names = self._old, self._changes, [target.name for target in targets]
        before = {target.name: self._components[target.machine].get(target.component) for target in targets}
        after = {target.name: self._changed(target, before[target.name]) for target in targets}
        if unread := [name for name, each in before.items() if each and laws.keeps_its_law(each, group)]:
            changes.general.append(f"With no readings to fit, the degradation law of {some(unread)} is kept.")
        if fitted := [name for name in names if name not in unread]:
            oldest = number(group.history.oldest * self._clock.ageing(targets[0].machine))
            borrowed = f", with those of {some(group.basis.likes)}" * bool(group.basis.likes)
            changes.details.append(
                f"The hazard of {some(fitted, 20)} was fitted to {group.extent} in {self._name}, at ages up to "
                f"{oldest} {old.time_unit}{borrowed}."
            )
            pairs = [(each, after[name]) for name, each in before.items() if each]
            changes.warnings += laws.doubts(old, group, pairs, some(fitted))
            drawn = changes.warnings if old.wear.parameters == "drawn" else changes.details
            drawn += laws.doubt_of_draws(group, old.wear, fitted)
        for key in ("repair_restores", "pm_restores"):
            if moved := [
                n
                for n, each in before.items()
                if each and getattr(each, key) != getattr(after[n], key) and not after[n].degrades
            ]:
                share = getattr(after[moved[0]], key)
                changes.warnings.append(
                    f"On {some(moved)}, {key} is now {share:g}, as the fit assumes. --repairs sets that."
                )
        for key, amount in upkeep.logged_upkeep(group, old.machine(targets[0].machine), self._clock.factor).items():
            kind, _, word = key.partition("_")
            works = counted(len(group.work(kind, upkeep.AMOUNTS[word])), upkeep.NOUNS[kind])  # type: ignore[arg-type, index]
            unit = f" {old.time_unit}" * (word == "time")
            changes.details.append(f"On {some(names)}, {key} is {number(amount)}{unit}, the mean of {works}.")

    def _changed(self, target: Target, old: Component | None) -> Component:
        scenario, group, factor = self._old, target.group, self._clock.ageing(target.machine)
        logged = upkeep.logged_upkeep(group, scenario.machine(target.machine), self._clock.factor)
        new = replace(old or upkeep.blank_component(scenario, target.machine, target.component), **logged)
        keys = self._from_log[target.machine, target.component] = set(logged)
        if not laws.keeps_its_law(new, group):
            new = laws.with_law(new, group, scenario.wear, factor)
            new = replace(new, **laws.restoring_keys(new, group, scenario.wear, old is None))
            keys |= {"shape", "scale"}
        aged = laws.with_age(new, target, factor, old is None)
        keys |= {"age"} if aged is not new else set()
        self._components[target.machine][target.component] = aged
        return aged

    def _complete_new_components(self) -> None:
        """One can have a PM if the log shows any of it, or shows none on its machine at all."""
        for machine, components in self._components.items():
            new = [target for target in self._new if target.machine == machine]
            served = [target for target in new if components[target.component].takes_pm or _has_pms(target.group)]
            if not served and not any(each.takes_pm for each in components.values()):
                served = new
            for target in served:
                components[target.component] = upkeep.with_share_of_pm(
                    components[target.component], self._old, machine, len(served)
                )
            for target in (target for target in new if target not in served):
                self._from_log[machine, target.component] |= {"pm_time", "pm_cost"}

    def _machine(self, id: str) -> Machine:
        """A machine that listed no components still lists none, if its own keys can say all."""
        old, components = self._old.machine(id), tuple(self._components[id].values())
        if not old.components and components[0].id == id and components[0].law == WEIBULL.name and len(components) == 1:
            own, components = components[0], ()
        else:
            own = Machine(id).as_component()
        keys = {key: getattr(own if not components else Machine, key) for key in _OWN_KEYS}
        state = replace(old.state, **{key: getattr(own.state, key) for key in _OWN_STATE})
        return replace(old, **keys, state=state, components=components)

    def _with_betas(self, machines: dict[str, Machine]) -> dict[str, Machine]:
        """Without a multiplier that was left by the old beta."""
        plain = [group for group in self._groups if not group.beta]
        shares = [[group] for group in self._groups if group.beta] + [plain] * bool(plain)
        for groups in shares:
            own = {target.machine: machines[target.machine] for group in groups for target in self._groups[group]}
            set_beta(self._old, groups[0], own, self._changes)
            for id, new in own.items():
                machines[id] = (
                    new if new.beta == machines[id].beta else replace(new, state=replace(new.state, multiplier=1.0))
                )
        return machines

    def _explain(self) -> None:
        old, changes = self._old, self._changes

        def having(key: str, wanted: bool = True) -> list[Target]:
            return [t for t in self._targets if (key in self._from_log[t.machine, t.component]) == wanted]

        def component(target: Target) -> Component:
            return self._components[target.machine][target.component]

        if ages := [f"{t.name} {number(component(t).age)} {old.time_unit}" for t in having("age")]:
            changes.details.append(
                f"Ages are those at the end of the log: {some(ages, 20)}. Add any running since then."
            )
            if unaged := [target.name for target in having("age", False)]:
                changes.details.append(f"The log gives no age for {some(unaged)}, so the scenario's is kept.")
        if (timed := having("repair_time")) and self._log.times_hold_waits:
            changes.details.append("Any wait for a fitter or a part that the log counts is in the repair times.")
            if spared := [target.name for target in timed if component(target).spare]:
                changes.warnings.append(
                    f"The repair times of {some(spared)} hold any wait for a spare, which the scenario adds again. "
                    "If the log has a column of the time that the work took, give --column duration=HEADER."
                )
        if any(old.machine(id).stop_time or old.machine(id).stop_cost for id in self._components) and having(
            "pm_time"
        ) + having("pm_cost"):
            changes.general.append(
                "The log's tasks are taken to hold their machine's stop_time and stop_cost, which are taken off."
            )
        self._explain_components([t for t in self._new if not component(t).takes_pm and t.group.course == "rises"])
        if old.wear.alpha != 1:
            changes.general.append(f"Fitted scales are times {old.wear.alpha:g}^(1/shape), to cancel wear.alpha.")
        kept = [machine.id for machine in old.machines if machine.id not in self._components]
        kept += [
            f"{id}: {part}" for id, own in self._components.items() for part in own if (id, part) not in self._from_log
        ]
        if kept:
            changes.general.append(f"Not fitted, and left as they were: {some(kept, 20)}.")

    def _explain_components(self, without_pm: list[Target]) -> None:
        changes = self._changes
        lacking = {
            key: [target.name for target in self._new if key not in self._from_log[target.machine, target.component]]
            for key in ("repair_time", "repair_cost", "pm_time", "pm_cost")
        }
        if keys := [key for key, names in lacking.items() if names]:
            names = dict.fromkeys(name for key in keys for name in lacking[key])
            changes.general.append(
                f"The log gives no {listed(keys)} for {some(names)}, so they are assumed from the machine's."
            )
        if without_pm:
            changes.warnings.append(
                f"The log shows wear but no PM on {some([target.name for target in without_pm])}. To have PMs weighed "
                "there, give each a pm_time and a pm_cost."
            )
        unmatched = {
            id for id, own in self._components.items() if any((id, part) not in self._from_log for part in own)
        }
        if added := [target.name for target in self._new if target.machine in unmatched]:
            changes.warnings.append(
                f"{some(added)} is added to components that the log does not name. If it is one of those under "
                "another name, use one name for both, or its failures count twice."
            )

    def _wear_cost(self) -> float | Literal["auto"]:
        if self._old.wear_cost == 0:
            self._changes.general.append("wear_cost is 'auto', so that a plan pays for the wear that it leaves behind.")
        return self._old.wear_cost or "auto"

    def _currency(self) -> str | None:
        own, logged = self._old.currency, self._log.currency
        if own and logged and own != logged:
            self._changes.warnings.append(f"The log's costs are in {logged} and the scenario's in {own}. Convert one.")
        return own or logged

    def _uncertainty(self, machines: Mapping[str, Machine]) -> tuple[Uncertainty, ...]:
        def is_refitted(id: str, component: str | None) -> bool:
            whole = id in machines and (component is None or not self._old.machine(id).components)
            return whole or "scale" in self._from_log.get((id, component or ""), ())

        entries = [
            replace(entry, machines=rest)
            for entry in self._old.uncertainty
            if (rest := tuple(id for id in entry.machines if not is_refitted(id, entry.component)))
        ]
        for group, targets in self._groups.items():
            if fitted := [target for target in targets if "scale" in self._from_log[target.machine, target.component]]:
                entries += laws.uncertainty_of(group, fitted, self._old.wear, named=group.history.of_parts)
        return tuple(entries)

    def _replaced(self) -> dict[str, set[str]]:
        return {
            id: set.intersection(*(self._from_log.get((id, part), set()) for part in own))
            for id, own in self._components.items()
        }


def _has_pms(group: Group) -> bool:
    return any(history.work("pm") for history in (group.history, group.basis.kind) if history)
