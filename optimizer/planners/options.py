"""The options that the planners on the two-layer encoding share."""

from dataclasses import dataclass

from optimizer.planners.run import CHAINS


def require(name: str, value: float, low: float, high: float) -> None:
    """Raise `ValueError` unless the option is in the closed range."""
    if not low <= value <= high:
        raise ValueError(f"{name} is {value}, and must be from {low} to {high}")


@dataclass(frozen=True)
class SearchOptions:
    population: int = 100  # first plans, over all islands
    chains: int = CHAINS  # islands, or VNS chains that run to the end
    dispatched: float = 0.2  # the share of first plans made by the dispatching rule; 0 in the paper

    def __post_init__(self) -> None:
        require("population", self.population, 1, 10_000)
        require("chains", self.chains, 1, 256)
        require("dispatched", self.dispatched, 0, 1)
