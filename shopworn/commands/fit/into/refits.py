"""Each component that a fit goes to, before and after."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from scenarios.equipment import Component
from scenarios.shop import Machine, Scenario
from shopworn.commands.fit.estimation.laws import WEIBULL
from shopworn.commands.fit.into import laws, upkeep
from shopworn.commands.fit.into.clock import Clock
from shopworn.commands.fit.into.targets import Target

LAW, PM = frozenset(("shape", "scale")), frozenset(("pm_time", "pm_cost"))
# What a machine that lists no components has of its one.
_OWN_KEYS = (*LAW, *PM, "age", "repair_time", "repair_cost", "pm_restores", "repair_restores")
_OWN_STATE = ("hazard", "age_after_pm", "age_after_repair", "last_pm", "last_repair")


class Refit(NamedTuple):
    """`old` is None if the scenario lacked the component. `keys` are those of `new` that the log has settled."""

    target: Target
    old: Component | None
    new: Component
    keys: frozenset[str]

    @property
    def name(self) -> str:
        return self.target.name

    @property
    def has_new_law(self) -> bool:
        return self.keys >= LAW


class RefittedMachine(NamedTuple):
    """`untouched` are the components that the log does not name."""

    old: Machine
    refits: list[Refit]
    untouched: list[Component]

    @property
    def settled_keys(self) -> frozenset[str]:
        """Those that the log has settled for all its components."""
        return frozenset() if self.untouched else frozenset.intersection(*(refit.keys for refit in self.refits))

    def machine(self) -> Machine:
        """One that listed no components still lists none, if its own keys can say all."""
        old = self.old
        by_id = {each.id: each for each in (*old.components, *(refit.new for refit in self.refits))}
        if not old.components and list(by_id) == [old.id] and (own := by_id[old.id]).law == WEIBULL.name:
            state = replace(old.state, **{key: getattr(own.state, key) for key in _OWN_STATE})
            return replace(old, **{key: getattr(own, key) for key in _OWN_KEYS}, state=state)
        bare = Machine(old.id)
        state = replace(old.state, **{key: getattr(bare.state, key) for key in _OWN_STATE})
        keys = {key: getattr(bare, key) for key in _OWN_KEYS}
        return replace(old, **keys, state=state, components=tuple(by_id.values()))


def refitted_machines(scenario: Scenario, targets: Sequence[Target], clock: Clock) -> list[RefittedMachine]:
    by_machine: dict[str, list[Target]] = {}
    for target in targets:
        by_machine.setdefault(target.machine, []).append(target)
    return [_refitted(scenario, scenario.machine(id), own, clock) for id, own in by_machine.items()]


def _refitted(scenario: Scenario, machine: Machine, targets: Sequence[Target], clock: Clock) -> RefittedMachine:
    """The parts that a log names take the place of a machine that listed none."""
    listed = machine.components or (() if targets[0].group.history.of_parts else (machine.as_component(),))
    left = {each.id: each for each in listed}
    refits = [_refit(scenario, target, left.pop(target.component, None), clock) for target in targets]
    # A new component can have a PM if the log shows any of it or of its likes, or if nothing else can.
    added = [refit for refit in refits if refit.old is None]
    served = [refit.name for refit in added if _has_pms(refit)]
    if not served and not any(each.takes_pm for each in listed):
        served = [refit.name for refit in added]

    def completed(refit: Refit) -> Refit:
        if refit.name in served:
            return refit._replace(new=upkeep.with_share_of_pm(refit.new, scenario, machine.id, len(served)))
        return refit if refit.old else refit._replace(keys=refit.keys | PM)

    return RefittedMachine(machine, list(map(completed, refits)), list(left.values()))


def _refit(scenario: Scenario, target: Target, old: Component | None, clock: Clock) -> Refit:
    group, factor = target.group, clock.ageing(target.machine)
    logged = upkeep.logged_upkeep(group, scenario.machine(target.machine), clock.factor)
    new = replace(old or upkeep.blank_component(scenario, target.machine, target.component), **logged)
    keys = frozenset(logged)
    if old is None or not laws.keeps_its_law(old, group, scenario.wear, factor):
        new, keys = laws.with_law(new, group, scenario.wear, factor), keys | LAW
        new = replace(new, **laws.restoring_keys(new, group, scenario.wear, is_new=old is None))
    aged = laws.with_age(new, target, factor, is_new=old is None)
    return Refit(target, old, aged, keys if aged is new else keys | {"age"})


def _has_pms(refit: Refit) -> bool:
    group = refit.target.group
    return any(history.work("pm") for history in (group.history, group.basis.kind) if history)
