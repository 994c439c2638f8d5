"""Changeovers in the CP-SAT model: a circuit through the operations of each machine that has any."""

from typing import Any, NamedTuple

import numpy as np

from optimizer.planners.cp_sat.grid import Grid
from sim.arrays.plant import SETUP, Plant
from sim.arrays.shop import Array, ShopArrays
from sim.jit import kernel
from sim.timing.rule import CLOCK, change_over, reset, setup


class Visit(NamedTuple):
    """An operation that a machine may do. Its variables are in that machine's open time."""

    operation: int
    job: int
    used: Any
    called: Any  # from when its changeover may run; None if that need not wait for the job
    start: Any
    end: Any


@kernel
def _look_up(plant: Plant, machines: Array, machine: int, operations: Array, clocks: Array, table: Array) -> None:
    for old in range(len(operations) + 1):
        reset(plant, clocks[0], machines[machine])
        if old:
            change_over(plant, clocks[0], operations[old - 1])
        for new in range(len(operations)):
            table[old, new + 1].time, table[old, new + 1].cost = setup(plant, clocks[0], operations[new])


def changeover_table(shop: ShopArrays, machine: int, operations: list[int]) -> Array | None:
    """The SETUP from each of `operations` to each, after an index 0 for the machine as it is. None if all are 0."""
    plant = shop.rules.plant
    if not plant or not _takes_anything(plant.setups[shop.machines["table"][machine]]):
        return None
    table = np.zeros((len(operations) + 1,) * 2, SETUP)
    _look_up(plant, shop.machines, machine, np.array(operations, np.int64), np.zeros(1, CLOCK), table)
    return table if _takes_anything(table) else None


def _takes_anything(setups: Array) -> bool:
    return bool(setups["time"].any() or setups["cost"].any())


class Circuit:
    """The order on one machine, which is free from the open time `ready`. Node 0 is its start and its end."""

    def __init__(self, model: Any, grid: Grid, visits: list[Visit], table: Array, ready: int) -> None:
        self._model, self._operations = model, [visit.operation for visit in visits]
        self._arcs = {(node, 0): model.new_bool_var("") for node in range(len(visits) + 1)}
        self.costs: list[tuple[float, Any]] = []
        setups = table.tolist()
        for new, visit in enumerate(visits, 1):
            model.add_implication(visit.used, ~self._arcs[0, 0])
            needed = []
            for old, other in enumerate([None, *visits]):
                if other and other.job == visit.job and other.operation >= visit.operation:
                    continue
                arc = self._arcs[old, new] = model.new_bool_var("")
                time, cost = setups[old][new]
                model.add(visit.start >= (other.end if other else ready) + grid.length(time)).only_enforce_if(arc)
                needed.append((grid.length(time), arc))
                if cost:
                    self.costs.append((cost, arc))
            if visit.called is not None:
                model.add(visit.start >= visit.called + sum(steps * arc for steps, arc in needed))
        skipped = [(node, node, ~visit.used) for node, visit in enumerate(visits, 1)]
        model.add_circuit([*((*pair, arc) for pair, arc in self._arcs.items()), *skipped])

    def order(self, solver: Any) -> list[int]:
        """The machine's operations in a solution."""
        following = dict(pair for pair, arc in self._arcs.items() if solver.value(arc))
        nodes = [following[0]]
        while nodes[-1]:
            nodes.append(following[nodes[-1]])
        return [self._operations[node - 1] for node in nodes[:-1]]

    def hint(self, operations: list[int]) -> None:
        nodes = [self._operations.index(operation) + 1 for operation in operations]
        taken = set(zip([0, *nodes], [*nodes, 0], strict=True))
        for pair, arc in self._arcs.items():
            self._model.add_hint(arc, pair in taken)
