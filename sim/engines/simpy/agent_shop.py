"""The shop under an agent, which is asked just as the Gymnasium environment asks on the compiled engine."""

from functools import cached_property

from sim.engines.simpy.dispatch_shop import DispatchShop
from sim.engines.simpy.dispatched_machine import DispatchedMachine, Queued
from sim.protocol import agents
from sim.protocol.agents import Sight, new_sight
from sim.protocol.policy import Waiting
from sim.wear.records import NONE


class _StopCalled(Exception):
    """The agent has answered with a PM or an inspection, and not with an operation."""


class AgentShop(DispatchShop):
    @cached_property
    def _sight(self) -> Sight:
        orders = self.orders
        most_jobs = orders.singles + (orders.most_open + 1) * int(
            (orders.sources["stop"] - orders.sources["first"]).max(initial=0)
        )
        return new_sight(self.whole_belief, self.supervisor.policy.places, most_jobs)

    def _ask(self, machine: DispatchedMachine) -> None:
        try:
            super()._ask(machine)
        except _StopCalled:
            machine.stirred = True
            self._ask(machine)

    def _chosen(self, machine: DispatchedMachine, among: list[tuple[Queued, Waiting]]) -> Queued | None:
        if not among and machine.status == "off":
            return None
        sight = self._sight
        has_choice = self._show(machine, [shown for _, shown in among])
        action = self.supervisor.action(self, sight) if has_choice else agents.first_allowed(sight)
        if agents.calls_for_stop(sight, action):
            agents.call_for_stop(sight, self.equipment, machine.index, action, self.now)
            raise _StopCalled
        candidate = agents.candidate_of(sight, action)
        return None if candidate == NONE else among[candidate][0]

    def _show(self, machine: DispatchedMachine, waiting: list[Waiting]) -> bool:
        """Fill the sight. Returns whether the agent has a choice."""
        sight, now = self._sight, self.now
        machine.idle_until(now)
        for candidate, each in enumerate(waiting):
            times = each.time, each.changeover, each.due - now, each.work_after, now - each.since
            agents.describe_operation(sight, candidate, *times, each.tardiness_cost, each.multiplier)
        all_queued, until_fitters = sum(other.queued for other in self.machines), machine.fitters.next_open(now) - now
        agents.describe_shop(
            sight, now, len(waiting), machine.queued, all_queued, self.desk.free_crews > 0, until_fitters
        )
        return agents.observe(sight, self.equipment, machine.index, len(waiting))
