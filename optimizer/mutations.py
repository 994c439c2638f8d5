"""The two moves of the paper's VNS (section 4.3). Each changes its array in place."""

from optimizer.rng import below
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inner_kernel


@inner_kernel
def change_machine(shop: ShopArrays, choice: Array, operation: int, rng: Array) -> bool:
    """S_ma: give `operation` another of its machines. False if it has no other."""
    first, count = shop.operations[operation].first, shop.operations[operation].stop
    count -= first
    if count == 1:
        return False
    choice[operation] = first + (choice[operation] - first + 1 + below(rng, count - 1)) % count
    return True


@inner_kernel
def shift(sequence: Array, source: int, target: int) -> None:
    """V_op: move the entry at `source` to `target`. `shift(sequence, target, source)` undoes it."""
    moved = sequence[source]
    direction = 1 if target > source else -1
    for position in range(source, target, direction):
        sequence[position] = sequence[position + direction]
    sequence[target] = moved
