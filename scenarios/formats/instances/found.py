"""What every layout of an instance file yields."""

from dataclasses import dataclass, field

from scenarios.formats.instances.words import Route


@dataclass
class Instance:
    """`first` is the number of the first machine, if the routes do not show it.

    `after` holds by job the indexes of the jobs that it follows. `setups` holds for each machine a matrix from
    operation to operation, in the order of the routes.
    """

    kind: str
    machines: int
    routes: list[Route]
    first: int
    after: list[list[int]] = field(default_factory=list)
    setups: list[list[list[float]]] = field(default_factory=list)
    note: str = ""
