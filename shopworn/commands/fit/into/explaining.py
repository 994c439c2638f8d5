"""What the user is told of the components that a fit has changed."""

from collections.abc import Sequence

from scenarios.formats.logs.read import Findings
from scenarios.formats.logs.remarks import some
from scenarios.shop import Scenario
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.into import laws, upkeep
from shopworn.commands.fit.into.changes import Changes
from shopworn.commands.fit.into.clock import Clock
from shopworn.commands.fit.into.refits import PM, Refit, RefittedMachine
from shopworn.text import counted, listed, number


class Explaining:
    """`scenario` is the one before the fit, and `name` is the log's."""

    def __init__(self, scenario: Scenario, log: Findings, name: str, clock: Clock, changes: Changes) -> None:
        self._scenario, self._log, self._name, self._clock, self._changes = scenario, log, name, clock, changes

    def explain(self, machines: Sequence[RefittedMachine], groups: dict[Group, list[Refit]]) -> None:
        refits = [refit for own in groups.values() for refit in own]
        for group, own in groups.items():
            self._law(group, [refit for refit in own if refit.has_new_law])
            self._upkeep(group, own)
        self._restoring([refit for refit in refits if not refit.new.degrades])
        self._ages(refits)
        self._waits_and_stops(machines, [refit for refit in refits if "repair_time" in refit.keys])
        self._added([refit for refit in refits if refit.old is None])
        self._kept(machines, refits)

    def _law(self, group: Group, refits: list[Refit]) -> None:
        if not refits:
            return
        scenario, changes = self._scenario, self._changes
        oldest = number(group.history.oldest * self._clock.ageing(refits[0].target.machine))
        borrowed = f", with those of {some(group.basis.likes)}" * bool(group.basis.likes)
        changes.details.append(
            f"The hazard of {_names(refits, 20)} was fitted to {group.extent} in {self._name}, at ages up to "
            f"{oldest} {scenario.time_unit}{borrowed}."
        )
        if group.basis.source == "assumed" and (stated := [refit for refit in refits if refit.old]):
            changes.warnings.append(
                f"The log has {counted(group.history.failures, 'failure')} of {_names(stated)}, which the scenario's "
                "law makes unlikely. Its scale is fitted, but its shape is mostly assumed: check both."
            )
        pairs = [(refit.old, refit.new) for refit in refits if refit.old]
        changes.warnings += laws.doubt_of_units(scenario, group, pairs, _names(refits))
        said = changes.warnings if scenario.wear.parameters == "drawn" else changes.details
        said += laws.doubt_of_draws(group, scenario.wear, _names(refits))

    def _upkeep(self, group: Group, refits: list[Refit]) -> None:
        for kind, noun in upkeep.NOUNS.items():
            for word, amount in upkeep.AMOUNTS.items():
                if works := group.work(kind, amount):
                    key, unit = f"{kind}_{word}", f" {self._scenario.time_unit}" * (word == "time")
                    value, count = number(getattr(refits[0].new, key)), counted(len(works), noun)
                    self._changes.details.append(f"On {_names(refits)}, {key} is {value}{unit}, the mean of {count}.")

    def _restoring(self, refits: list[Refit]) -> None:
        for key, share in ((key, share) for key in ("repair_restores", "pm_restores") for share in (0, 1)):
            if moved := [r for r in refits if r.old and getattr(r.old, key) != getattr(r.new, key) == share]:
                mend = " --repairs sets that." * (key == "repair_restores")
                self._changes.warnings.append(f"On {_names(moved)}, {key} is now {share}, as the fit assumes.{mend}")

    def _ages(self, refits: list[Refit]) -> None:
        details, unit = self._changes.details, self._scenario.time_unit
        if ages := [f"{refit.name} {number(refit.new.age)} {unit}" for refit in refits if "age" in refit.keys]:
            details.append(f"Ages are those at the end of the log: {some(ages, 20)}. Add any running since then.")
            if unaged := [refit for refit in refits if "age" not in refit.keys]:
                details.append(f"The log gives no age for {_names(unaged)}, so the scenario's is kept.")

    def _waits_and_stops(self, machines: Sequence[RefittedMachine], timed: list[Refit]) -> None:
        changes = self._changes
        if timed and self._log.times_hold_waits:
            changes.details.append("Any wait for a fitter or a part that the log counts is in the repair times.")
            if spared := [refit for refit in timed if refit.new.spare]:
                changes.warnings.append(
                    f"The repair times of {_names(spared)} hold any wait for a spare, which the scenario adds again. "
                    "If the log has a column of the time that the work took, give --column duration=HEADER."
                )
        with_stops = (machine for machine in machines if machine.old.stop_time or machine.old.stop_cost)
        if any(refit.keys & PM for machine in with_stops for refit in machine.refits):
            changes.general.append(
                "The log's tasks are taken to hold their machine's stop_time and stop_cost, which are taken off."
            )

    def _added(self, added: list[Refit]) -> None:
        keys = ("repair_time", "repair_cost", "pm_time", "pm_cost")
        if lacking := [refit for refit in added if not refit.keys.issuperset(keys)]:
            missing = listed([key for key in keys if any(key not in refit.keys for refit in lacking)])
            self._changes.general.append(
                f"The log gives no {missing} for {_names(lacking)}, so they are assumed from the machine's."
            )
        if worn := [refit for refit in added if not refit.new.takes_pm and refit.target.group.course == "rises"]:
            self._changes.warnings.append(
                f"The log shows wear but no PM on {_names(worn)}. To have PMs weighed there, give each a pm_time and "
                "a pm_cost."
            )

    def _kept(self, machines: Sequence[RefittedMachine], refits: list[Refit]) -> None:
        changes, refitted = self._changes, {machine.old.id for machine in machines}
        unfitted = [refit for refit in refits if not refit.has_new_law]
        changes.laws = len(refits) - len(unfitted)
        if few := [refit for refit in unfitted if not refit.new.degrades]:
            changes.general.append(
                f"The log has too few failures to fit {_names(few)}, and agrees with the scenario's laws, so they "
                "are kept."
            )
        if unread := [refit for refit in unfitted if refit.new.degrades]:
            changes.general.append(f"With no readings to fit, the degradation law of {_names(unread)} is kept.")
        kept = [id for id in self._scenario.machine_index if id not in refitted]
        kept += [f"{machine.old.id}: {each.id}" for machine in machines for each in machine.untouched]
        if kept:
            changes.general.append(f"Not fitted, and left as they were: {some(kept, 20)}.")
        if added := [r for machine in machines if machine.untouched for r in machine.refits if r.old is None]:
            changes.warnings.append(
                f"{_names(added)} is added to components that the log does not name. If it is one of those under "
                "another name, use one name for both, or its failures count twice."
            )


def _names(refits: Sequence[Refit], most: int = 5) -> str:
    return some([refit.name for refit in refits], most)
