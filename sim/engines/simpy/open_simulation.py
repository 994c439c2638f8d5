"""The SimPy engine for work that arrives, and for policies that need no plan."""

from scenarios.shop import Scenario
from sim.accounting.accounts import new_accounts, observed
from sim.accounting.metrics import METRICS
from sim.accounting.observed import Observed
from sim.arrays.layout import Layout
from sim.arrays.orders import orders_of
from sim.engines.simpy.agent_shop import AgentShop
from sim.engines.simpy.dispatch_shop import DispatchShop
from sim.engines.simpy.floor import LogEntry
from sim.engines.simpy.open_shop import OpenShop
from sim.engines.simpy.replication import Draws
from sim.engines.simpy.rolling_shop import RollingShop
from sim.engines.simpy.shop import closing_entries
from sim.engines.simpy.supervisor import Supervisor
from sim.jit.records import Array
from sim.protocol.agents import is_agent
from sim.protocol.policy import dispatches, tasks_followed


class OpenSimulation:
    """Runs a policy that dispatches, or one that `Rolls`, while machines behave and orders arrive as `scenario` says.

    The policy is shown `belief`, which has the same machines, jobs and processing times; by default, the truth.
    """

    def __init__(self, scenario: Scenario, policy: object, name: str = "", belief: Scenario | None = None) -> None:
        self.truth = Layout(scenario)
        self.belief = self.truth if belief is None or belief is scenario else Layout(belief)
        self.orders = orders_of(self.truth, self.belief.scenario)
        self.equipment = self.truth.equipment(self.belief, tasks_followed(policy))
        self.policy, self.name = policy, name or type(policy).__name__

    def run(self, key: int, first: int, count: int, reached: Array | None = None) -> Observed:
        """Replications `first` to `first + count - 1` of the stream `key`.

        As orders arrive, `reached` is given how many of those are done, and the time in the next.
        """
        accounts = new_accounts(self.truth.scenario, count)
        for column in range(count):
            self._shop(key, first + column, logged=False).account(accounts, column, reached)
        return observed(self.truth.scenario, accounts)

    def trace(self, key: int, replication: int) -> list[LogEntry]:
        """The event log of one replication. Only the costs that count are in it."""
        shop, accounts = self._shop(key, replication, logged=True), new_accounts(self.truth.scenario, 1)
        shop.account(accounts, 0)
        metrics = observed(self.truth.scenario, accounts).metrics[:, 0].tolist()
        return [*(shop.log or ()), *closing_entries(shop.now, dict(zip(METRICS, metrics, strict=False)))]

    def _shop(self, key: int, replication: int, logged: bool) -> OpenShop:
        dispatching = AgentShop if is_agent(self.policy) else DispatchShop
        kind = dispatching if dispatches(self.policy) else RollingShop
        supervisor = Supervisor(self.name, self.policy, replication)
        return kind(Draws(self.truth, self.equipment, key, replication), self.belief, self.orders, supervisor, logged)
