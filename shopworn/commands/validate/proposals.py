"""Changes to a plan whose machines have components, which the search on each machine's outline cannot see."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimizer.suggestions.changes import Change, Neighbourhood
from optimizer.suggestions.racing import Advice
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from shopworn.commands.validate.changes import SAME_TIME, Edit, pms_by_machine
from shopworn.commands.validate.summary import ComponentBlame
from shopworn.studies.experiment import System
from sim.arrays.shop import Array, ShopArrays
from sim.arrays.steps import is_pm, to_plan
from sim.wear.records import COMPONENT_FIGURES

# A PM of a component is tried before the operations this far through its machine's work, and at the stop nearest each.
SHARES_OF_WORK, PLACES_AT_EACH = (0.0, 1 / 3, 2 / 3), 2
# The repairs of each component are told from so many runs.
COUNTING_RUNS = 256


class Proposal(NamedTuple):
    """Proposals with one `subject` are alternatives."""

    edit: Edit
    advice: Advice
    subject: Hashable


class Suspect(NamedTuple):
    machine: str
    component: str


def suspects(system: System, blamed: Sequence[ComponentBlame], key: int) -> list[Suspect]:
    """The components whose failures cost more than their PM, in repairs and in lateness. The dearest come first."""
    scenario = system.truth
    repairs = system.new_engine().run(key, 0, COUNTING_RUNS).components[COMPONENT_FIGURES.index("repair_cost")]
    lateness = {Suspect(each.machine, each.component): each.saving.mean for each in blamed}
    every = ((machine, own) for machine in scenario.machines for own in scenario.components_of(machine.id))
    at_stake = dict[Suspect, float]()
    for (machine, component), cost in zip(every, repairs.mean(axis=1).tolist(), strict=True):
        if machine.components and component.takes_pm:
            suspect = Suspect(machine.id, component.id)
            at_stake[suspect] = cost + lateness.get(suspect, 0.0) - scenario.pm_cost(machine.id, [component.id])
    return sorted((suspect for suspect in at_stake if at_stake[suspect] > 0), key=lambda suspect: -at_stake[suspect])


class Proposing:
    """For `plan`, whose `steps` do not say which components a PM covers."""

    def __init__(self, scenario: Scenario, shop: ShopArrays, plan: Plan, steps: Array) -> None:
        self._scenario, self._shop, self._steps, self._pms = scenario, shop, steps, pms_by_machine(plan)

    def of_advice(self, advice: Advice, covers: tuple[str, ...] = ()) -> Proposal:
        """A PM that the advice puts in `covers` these components, or else the whole machine."""
        old, new, plan = self._activity(advice.old), self._activity(advice.new), self._plan(advice.steps)
        covered = {machine: [pm.components for pm in pms] for machine, pms in self._pms.items()}
        if old and old.pm:
            old = self._pms[old.machine][turn := self._turn(old)]
            del covered[old.machine][turn]
        if new and new.pm:
            covered.setdefault(new.machine, []).insert(pms_by_machine(plan)[new.machine].index(new), covers)
            new = replace(new, components=covers)
        if any(map(any, covered.values())):
            plan = Plan(replace(each, components=covered[each.machine].pop(0)) if each.pm else each for each in plan)
        return Proposal(Edit(old, new, plan), advice, old or (new and new.machine, covers))

    def is_of_named_pm(self, advice: Advice) -> bool:
        """Whether it is about a PM of some components, which the outline takes for one of the whole machine."""
        old = self._activity(advice.old)
        return bool(old and old.pm and self._pms[old.machine][self._turn(old)].components)

    def of_components(self, suspected: Sequence[Suspect]) -> Iterator[Proposal]:
        """A new PM of each that is `suspected`; then each PM of some components that the plan has, dropped or moved."""
        near, steps = Neighbourhood(self._shop, self._steps), self._steps
        for machine, component in suspected:
            work = np.flatnonzero((steps["machine"] == self._scenario.machine_index[machine]) & ~is_pm(steps))
            anchors = {int(work[int(share * len(work))]) for share in SHARES_OF_WORK if len(work)}
            places = [change for anchor in sorted(anchors) for change in islice(_new_pms(near, anchor), PLACES_AT_EACH)]
            yield from (self._of_change(near, change, machine, (component,)) for change in _one_for_a_place(places))
        for index in np.flatnonzero(is_pm(steps)).tolist():
            pm = self._plan(steps[[index]]).activities[0]
            if covers := self._pms[pm.machine][self._turn(pm)].components:
                changes = _one_for_a_place(list(near.around(index)))
                yield from (self._of_change(near, change, pm.machine, covers) for change in changes)

    def _of_change(self, near: Neighbourhood, change: Change, machine: str, covers: tuple[str, ...]) -> Proposal:
        k, operation, start, _, multiplier = change.step
        step = k, operation, start, self._scenario.pm_time(machine, covers), multiplier
        steps, new = near.applied(change._replace(step=step))
        return self.of_advice(Advice(None if change.source is None else self._steps[change.source], new, steps), covers)

    def _turn(self, pm: Activity) -> int:
        """Among its machine's PMs in the plan."""
        return next(turn for turn, own in enumerate(self._pms[pm.machine]) if abs(own.start - pm.start) <= SAME_TIME)

    def _activity(self, step: Array | None) -> Activity | None:
        return None if step is None else self._plan(np.array([step])).activities[0]

    def _plan(self, steps: Array) -> Plan:
        return to_plan(self._scenario, self._shop, steps)


def _new_pms(near: Neighbourhood, operation: int) -> Iterator[Change]:
    """Just before an operation, and then at the stops before that, the nearest first."""
    found = _one_for_a_place([change for change in near.around(operation) if change.source is None])
    return iter(sorted(found, key=lambda change: -(change.target or 0)))


def _one_for_a_place(changes: Sequence[Change]) -> list[Change]:
    """The first for each place in the order of the plan."""
    return list({change.target: change for change in reversed(changes)}.values())[::-1]
