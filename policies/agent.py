"""A policy that dispatches by a function from an observation to an action, such as a trained agent."""

from collections.abc import Callable
from dataclasses import dataclass

from policies.dispatch import Dispatch
from sim.protocol.agents import DEFAULT_PLACES, Observation

MOST_PLACES = 10_000


@dataclass(kw_only=True)
class Agent(Dispatch):
    """An agent picks each machine's next operation, and calls for PMs and inspections.

    `route` sends operations to machines, and `pm` calls for PMs beside the agent's. `rule` is not used.
    """

    act: Callable[[Observation], int]
    places: int = DEFAULT_PLACES
    name: str = "agent"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.places, int) and 1 <= self.places <= MOST_PLACES):
            raise ValueError(f"places is {self.places!r:.60}, and must be a whole number from 1 to {MOST_PLACES:,}")
