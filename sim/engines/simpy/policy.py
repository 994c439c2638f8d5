"""The methods that a policy may have. docs/policies.md is the guide."""

from collections.abc import Sequence
from typing import Protocol

from scenarios.plan import Plan
from sim.engines.simpy.view import ShopView
from sim.protocol.policy import Answer, Event, Prepares, Waiting


class Reacts(Protocol):
    def on_event(self, event: Event, shop: ShopView) -> Answer:
        """Answer an event. Each replication calls a fresh copy of the policy, as `prepare` left it.

        An attribute `events` limits the kinds of event that the policy is told of.
        """


class Dispatches(Protocol):
    def choose_operation(self, waiting: Sequence[Waiting], shop: ShopView) -> Waiting:
        """What a free machine does next. `waiting` is in the order in which ties are broken.

        Two more methods are optional. `choose_machine(options, shop)` picks among an operation's machines, by default
        that with the earliest `end`. `choose_pm(machine, waiting, shop)` is asked first whenever a machine is free,
        and answers from when it should have a PM; or `AddPM` or `AddInspection`, to name components; or None.
        """


class Rolls(Protocol):
    """How the shop sees a policy that plans while work arrives. `policies.rolling` makes one of any other."""

    replan_every: float | None

    def replan(self, shop: ShopView) -> Plan:
        """All unstarted activities of `shop.scenario`."""


# A policy prepares a plan or dispatches, or does neither; and it may react. With `follows_programme = True`, the
# shop also does the tasks of the scenario's programme. With `follows_inspections = True`, one that reacts or
# dispatches has only its inspections done.
Policy = Prepares | Reacts | Dispatches
