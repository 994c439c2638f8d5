"""The SimPy engine: any plan, with or without a reacting policy."""

import numpy as np

from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.accounts import by_component
from sim.accounting.metrics import METRICS, NO_COMPONENTS, Outcomes
from sim.arrays.layout import Layout
from sim.engines.simpy.floor import LogEntry
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.shop import Shop
from sim.engines.simpy.supervisor import Supervisor
from sim.protocol.policy import events_of, tasks_followed
from sim.wear.records import TALLY, as_array


class Simulation:
    """Runs a feasible plan while machines behave as `scenario` says.

    The policy is shown `belief`, which has the same machines, jobs and processing times; by default, the truth.
    """

    def __init__(
        self, scenario: Scenario, plan: Plan, policy: object = None, name: str = "", belief: Scenario | None = None
    ) -> None:
        self.truth = Layout(scenario)
        self.belief = self.truth if belief is None or belief is scenario else Layout(belief)
        self.tasks = self.belief.tasks(plan)
        self.equipment = self.truth.equipment(self.belief, tasks_followed(policy))
        self.policy = policy if events_of(policy) else None
        self.name = name or type(policy).__name__

    def run(self, key: int, first: int, count: int, detail: bool = False) -> Outcomes:
        """Replications `first` to `first + count - 1` of the stream `key`."""
        rows = (len(self.truth.releases), len(self.tasks), len(self.tasks)) if detail else (0, 0, 0)
        out = Outcomes._make([*(np.empty((size, count)) for size in (len(METRICS), *rows)), NO_COMPONENTS])
        tallies = np.zeros((count, len(self.equipment.tallies)), TALLY)
        lists_components = any(machine.components for machine in self.truth.scenario.machines)
        for column in range(count):
            shop = self._shop(key, first + column, logged=False)
            out.metrics[:, column] = list(shop.run().values())
            if detail:
                out.completions[:, column] = shop.progress.ends
                out.starts[:, column], out.ends[:, column] = shop.starts, shop.ends
            if lists_components:
                tallies[column] = as_array(shop.equipment.tallies, TALLY)
        return out._replace(components=by_component(self.truth.scenario, tallies))

    def trace(self, key: int, replication: int) -> list[LogEntry]:
        """The event log of one replication."""
        shop = self._shop(key, replication, logged=True)
        shop.run()
        return shop.log or []

    def _shop(self, key: int, replication: int, logged: bool) -> Shop:
        supervisor = None if self.policy is None else Supervisor(self.name, self.policy, replication)
        return Shop(Draws(self.truth, self.equipment, key, replication), self.belief, self.tasks, supervisor, logged)
