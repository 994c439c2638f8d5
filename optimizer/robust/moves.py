"""Random changes to a plan's genes. `places` are those of the genes as they were before the change."""

from optimizer.mutations import shift
from optimizer.rng import uniform
from optimizer.robust.genes import NONE, Genes
from optimizer.robust.places import Places
from optimizer.robust.reassigning import exchange
from sim.arrays.plant import Plant
from sim.arrays.shop import Array, ShopArrays
from sim.jit import inlined_kernel, inner_kernel
from sim.wear.ageing import PAUSED

# The shares of the moves; the rest move a whole job. Most reassignments end before a plan is laid out.
REASSIGN, PASS, PM, WAIT = 0.69, 0.14, 0.07, 0.07
# An operation looks past at most this many others on its machine for one of its family.
BATCH_REACH = 8


@inner_kernel
def mutate(
    shop: ShopArrays, genes: Genes, places: Places, operation: int, room: float, loads: Array, rng: Array
) -> bool:
    """Change something about `operation`. False if the cost of balance would rise by more than `room`."""
    draw = uniform(rng)
    if draw < REASSIGN:
        return exchange(shop, genes, places, operation, room, loads, rng)
    if draw < REASSIGN + PASS:
        forward = uniform(rng) < 0.5
        _pass(shop.operations, genes, places, operation, _along(places, operation, forward, 0.2, rng), forward, rng)
    elif draw < REASSIGN + PASS + PM:
        _change_pm(genes, places, operation, rng)
    elif draw < REASSIGN + PASS + PM + WAIT:
        if not _plant_move(shop.rules.plant, shop, genes, places, operation, rng):
            _change_wait(shop, genes, places, operation, rng)
    else:
        _move_job(shop, genes, places, operation, rng)
    return True


@inner_kernel
def _along(places: Places, operation: int, forward: bool, further: float, rng: Array) -> int:
    """The next operation of the machine, or with the chance `further` one beyond it, and so on; -1 past its ends."""
    while True:
        operation = places.of[operation].after if forward else places.of[operation].before
        if operation < 0 or uniform(rng) >= further:
            return operation


@inlined_kernel
def _plant_move(
    plant: Plant | None, shop: ShopArrays, genes: Genes, places: Places, operation: int, rng: Array
) -> bool:
    """Drop a wait, which may end in closed time and so not show; or join the next batch of the operation's family.

    False if it leaves the move to `_change_wait`, which gains little where an idle machine does not age.
    """
    if plant is None:
        return False
    if genes.floor[operation] > 0 and uniform(rng) < 0.5:
        genes.floor[operation] = 0.0
        return True
    if uniform(rng) < (0.2 if shop.rules.idle == PAUSED else 0.6):
        return False
    forward, other, apart = uniform(rng) < 0.5, operation, False
    for _ in range(BATCH_REACH):
        other = places.of[other].after if forward else places.of[other].before
        if other < 0:
            break
        if plant.details[other].family != plant.details[operation].family:
            apart = True
        elif apart:
            _pass(shop.operations, genes, places, operation, other, forward, rng)
            return True
    return False


@inner_kernel
def _pass(
    operations: Array, genes: Genes, places: Places, operation: int, other: int, forward: bool, rng: Array
) -> None:
    """Pass another operation of the machine. The job's other operations that lie between come along."""
    job = operations[operation].job
    if other < 0 or operations[other].job == job:
        return
    source, target, step = places.entry[operation], places.entry[other], 1 if forward else -1
    for position in range(target - step, source - step, -step):
        if genes.sequence[position] == job:
            shift(genes.sequence, position, target)
            target -= step
    genes.floor[operation] = genes.floor[other] = 0.0
    if uniform(rng) < 0.7:
        # The PMs keep their places in the machine's order.
        first = places.of[operation].after if forward else other
        genes.pm[operation], genes.pm[first] = genes.pm[first], genes.pm[operation]


@inlined_kernel
def _move_job(shop: ShopArrays, genes: Genes, places: Places, operation: int, rng: Array) -> None:
    """Move all of a job from `operation` on later in the sequence, or all of it up to there earlier."""
    job, count = shop.jobs[shop.operations[operation].job], len(genes.sequence)
    distance = 1 + int(uniform(rng) ** 2 * min(count // 2, 4 * len(shop.jobs)))
    if uniform(rng) < 0.5:
        for later in range(job.stop - 1, operation - 1, -1):
            shift(genes.sequence, places.entry[later], min(count - 1, places.entry[later] + distance))
    else:
        for earlier in range(job.first, operation + 1):
            shift(genes.sequence, places.entry[earlier], max(0, places.entry[earlier] - distance))
            genes.floor[earlier] = 0.0


@inlined_kernel
def _change_pm(genes: Genes, places: Places, operation: int, rng: Array) -> None:
    """Add a PM; or drop the machine's next, or move it within its gap or past operations."""
    draw, holder = uniform(rng), operation
    while holder >= 0 and genes.pm[holder] == NONE:
        holder = places.of[holder].after
    if draw < 0.2:
        genes.pm[operation] = uniform(rng)
    elif holder < 0:
        return
    elif draw < 0.35:
        genes.pm[holder] = NONE
    elif draw < 0.5:
        genes.pm[holder] = min(1.0, max(0.0, genes.pm[holder] + uniform(rng) - 0.5))
    else:
        other = _along(places, holder, uniform(rng) < 0.5, 0.5, rng)
        genes.pm[holder] = NONE
        if other >= 0:
            genes.pm[other] = uniform(rng)


@inlined_kernel
def _change_wait(shop: ShopArrays, genes: Genes, places: Places, operation: int, rng: Array) -> None:
    """Waiting pays most before a machine's first operation, since the machine is off until then."""
    if uniform(rng) < 0.7:
        for _ in range(3):
            operation = operation if places.of[operation].before < 0 else places.of[operation].before
    start, reach = places.of[operation].start, 3 * shop.options[genes.choice[operation]].time * uniform(rng) ** 2
    if genes.floor[operation] < start:
        if places.of[operation].before < 0 or uniform(rng) < 0.2:
            genes.floor[operation] = start + reach
        else:
            genes.floor[operation] = 0.0
    elif uniform(rng) < 0.2:
        genes.floor[operation] = 0.0
    else:
        genes.floor[operation] = max(0.0, start + (reach if uniform(rng) < 0.5 else -reach))
