"""The unstarted rest of a running shop, as an ordinary scenario."""

from dataclasses import dataclass, replace

from scenarios.plan import Plan
from scenarios.shop import Scenario


@dataclass(frozen=True)
class Standing:
    """`scenario` has each machine as it will be when it is free, and of each job only what has not started.

    Its operations count from 1 again, and `started` says for each job how many came before.
    """

    scenario: Scenario
    started: dict[str, int]

    def restored(self, plan: Plan) -> Plan:
        """A plan for `scenario`, with the operations' own numbers."""
        return Plan(
            replace(a, operation=a.operation + self.started[a.job]) if a.operation and a.job in self.started else a
            for a in plan
        )
