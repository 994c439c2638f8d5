"""The actuals, followed through each job, each machine and the plan."""

from dataclasses import replace
from typing import NamedTuple, Self

from scenarios.equipment import TASKS
from scenarios.plan import Plan
from scenarios.remainder import remainder
from scenarios.shop import Scenario
from shopworn.commands.advance.history import History
from shopworn.commands.advance.machines import MachineLog
from shopworn.commands.advance.sequences import Sequences
from shopworn.commands.advance.spares import Shelves
from shopworn.commands.advance.stops import Stop, stops_going_on
from shopworn.commands.advance.work import Work


class Past(NamedTuple):
    history: History
    work: Work
    sequences: Sequences
    stops: dict[str, Stop]  # by machine: the repair or stop that is going on
    logs: dict[str, MachineLog]
    shelves: Shelves

    @classmethod
    def of(cls, history: History, plan: Plan, source: str) -> Self:
        shop, layout = history.scenario, history.layout
        work, sequences = Work(history), Sequences(history, plan, source)
        equipment = layout.equipment(layout, TASKS)
        logs = {machine.id: MachineLog(history, sequences, machine, equipment) for machine in shop.machines}
        upkeep = {id: log.upkeep for id, log in logs.items()}
        shelves = Shelves(shop, {id: own.needs() for id, own in upkeep.items()}, history.now)
        return cls(history, work, sequences, stops_going_on(history, upkeep, shelves), logs, shelves)

    def shop_now(self) -> Scenario:
        """Unchecked, and maybe with no job left."""
        work, logs = self.work, self.logs
        busy = {each.begun.machine for each in work.standings.values() if each.begun and each.begun.in_hand}
        machines = [log.now(self.stops.get(id), work.workloads[id], id in busy) for id, log in logs.items()]
        rest = remainder(work.as_it_went(), list(map(self.shelves.applied_to, machines)), work.standings)
        rows = (logs[row.machine].upkeep.rows_for(number) for number, row in enumerate(rest.programme))
        programme = tuple(row for own in rows for row in own)
        return replace(rest, now=self.history.now, programme=programme, spares=self.shelves.spares)
