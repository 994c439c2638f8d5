"""What a scenario says of the machines and components that a log names."""

from collections.abc import Sequence
from functools import cached_property

from scenarios.equipment import Component
from scenarios.formats.logs.read import Findings
from scenarios.formats.logs.records import Record
from scenarios.formats.logs.remarks import loose
from scenarios.shop import Machine, Scenario
from scenarios.units import seconds_in
from shopworn.commands.fit.workload import working_shares

# On a machine that works for less of its time than this, a log says nothing of how work wears it.
LEAST_WORK = 0.01


class Stated:
    """With no scenario, nothing is stated."""

    def __init__(self, shop: Scenario | None, log: Findings) -> None:
        self.shop, self._log = shop, log

    @cached_property
    def working_shares(self) -> dict[str, float]:
        """By machine, the age that it gains in the scenario for each unit of the log's. Empty unless that is known.

        It is where the log counts all open time, and the scenario counts work alone and says how much there is.
        """
        shop = self.shop
        if not (shop and shop.demand and shop.demand.orders and shop.wear.idle == "paused"):
            return {}
        shares = working_shares(shop) if self._log.clock.counts == "open" else {}
        named = {machine.id for record in self._log.records if (machine := self.machine(record.machine))}
        return shares if all(shares.get(id, 0.0) > LEAST_WORK for id in named or shop.machine_index) else {}

    @cached_property
    def _spelled(self) -> dict[str, Machine]:
        return {loose(machine.id): machine for machine in self.shop.machines} if self.shop else {}

    def machine(self, name: str) -> Machine | None:
        if self.shop and name in self.shop.machine_index:
            return self.shop.machine(name)
        return self._spelled.get(loose(name))

    def component(self, record: Record) -> Component | None:
        """As the scenario has it. A machine that has no more than one is that one, if the log names no part."""
        if self.shop is None or (machine := self.machine(record.machine)) is None:
            return None
        return component_called(machine, record.unit.part)

    def components(self, records: Sequence[Record]) -> list[Component]:
        return [component for record in records if (component := self.component(record))] if self.shop else []

    def law(self, records: Sequence[Record]) -> str | None:
        laws = {component.law for component in self.components(records)}
        return laws.pop() if len(laws) == 1 else None

    def renews(self, records: Sequence[Record]) -> bool | None:
        """Whether a repair renews them. None if they differ, or it is left to the default, or a repair does a part."""
        default = (self.shop.wear.repair_restores or None) if self.shop else None
        shares = {1.0 if each.degrades else each.repair_restores for each in self.components(records)} or {None}
        share = shares.pop() if len(shares) == 1 else None
        return {0.0: False, 1.0: True, None: None}.get(default if share is None else share)

    def warning(self, record: Record) -> float:
        """In the log's unit. 0 if there is none."""
        machine, component = self.machine(record.machine), self.component(record)
        if not (self.shop and machine and component and component.warning):
            return 0.0
        own, other = seconds_in(self._log.unit or ""), seconds_in(self.shop.time_unit)
        return component.warning * (other / own if own and other else 1.0) / self.working_shares.get(machine.id, 1.0)


def component_called(machine: Machine, part: str) -> Component | None:
    if not part:
        own = machine.components or (machine.as_component(),)
        return own[0] if len(own) == 1 else None
    return next((each for each in machine.components if loose(each.id) == loose(part)), None)
