"""The paper's VNS (Algorithm 3): S_ma and V_op in turn, each kept if it improves the plan."""

from optimizer.mutations import change_machine, shift
from optimizer.planners.objective import Clocks, evaluate, new_clocks
from optimizer.planners.run import Candidate, Run
from optimizer.rng import below
from sim.arrays.shop import Array, ShopArrays
from sim.jit import kernel


@kernel
def descend(
    shop: ShopArrays, makespan: bool, sequence: Array, choice: Array, pairs: int, clocks: Clocks, rng: Array
) -> float:
    """Try `pairs` moves of each kind on `sequence` and `choice`, in place. Returns their objective."""
    value, count = evaluate(shop, makespan, sequence, choice, clocks), len(sequence)
    for _ in range(pairs):
        operation = below(rng, count)
        option = choice[operation]
        if change_machine(shop, choice, operation, rng):
            trial = evaluate(shop, makespan, sequence, choice, clocks)
            if trial < value:
                value = trial
            else:
                choice[operation] = option
        source, target = below(rng, count), below(rng, count)
        shift(sequence, source, target)
        trial = evaluate(shop, makespan, sequence, choice, clocks)
        if trial < value:
            value = trial
        else:
            shift(sequence, target, source)
    return value


class Descent:
    def __init__(self, run: Run, start: Candidate) -> None:
        self._run, self._clocks, self._rng = run, new_clocks(run.shop), run.new_rng()
        self.value, self._sequence, self._choice = start.value, start.sequence.copy(), start.choice.copy()

    def best(self) -> Candidate:
        return Candidate(self.value, self._sequence.copy(), self._choice.copy())

    def advance(self, work: int, progress: float) -> int:
        run = self._run
        pairs = max(1, work // (2 * run.evaluation_work))
        self.value = descend(run.shop, run.makespan, self._sequence, self._choice, pairs, self._clocks, self._rng)
        return (2 * pairs + 1) * run.evaluation_work
