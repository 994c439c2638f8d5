"""The actuals, followed through each job, each machine and the plan."""

from typing import NamedTuple, Self

from scenarios.plan import Plan
from shopworn.commands.advance.history import History
from shopworn.commands.advance.machines import MachineLog
from shopworn.commands.advance.sequences import Sequences
from shopworn.commands.advance.stops import Stop, stops_going_on
from shopworn.commands.advance.work import Work


class Past(NamedTuple):
    history: History
    work: Work
    sequences: Sequences
    stops: dict[str, Stop]  # by machine: the repair or PM that is going on
    logs: dict[str, MachineLog]

    @classmethod
    def of(cls, history: History, plan: Plan, source: str) -> Self:
        work, sequences = Work(history), Sequences(history, plan, source)
        logs = {machine.id: MachineLog(history, sequences, machine) for machine in history.scenario.machines}
        return cls(history, work, sequences, stops_going_on(history), logs)
