"""The paper's VNS (Algorithm 3): S_ma and V_op in turn, each kept if it improves the plan."""

from optimizer.dice import below
from optimizer.mutations import change_machine, shift
from optimizer.planners.objective import evaluate
from sim.arrays import Array, ShopArrays
from sim.jit import lean_kernel


@lean_kernel
def descend(
    shop: ShopArrays, makespan: bool, sequence: Array, choice: Array, pairs: int, clocks: Array, dice: Array
) -> float:
    """Try `pairs` moves of each kind on `sequence` and `choice`, in place. Returns their objective."""
    value, count = evaluate(shop, makespan, sequence, choice, clocks), len(sequence)
    for _ in range(pairs):
        operation = below(dice, count)
        option = choice[operation]
        if change_machine(shop, choice, operation, dice):
            trial = evaluate(shop, makespan, sequence, choice, clocks)
            if trial < value:
                value = trial
            else:
                choice[operation] = option
        source, target = below(dice, count), below(dice, count)
        shift(sequence, source, target)
        trial = evaluate(shop, makespan, sequence, choice, clocks)
        if trial < value:
            value = trial
        else:
            shift(sequence, target, source)
    return value
