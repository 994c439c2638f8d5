"""Random changes to a plan's genes. `built` is the timeline of the genes as they were before the change."""

from optimizer.mutations import change_machine, shift
from optimizer.rng import below, uniform
from optimizer.robust.genes import NONE, Built, Genes
from sim.arrays import PAUSED, Array, ShopArrays
from sim.jit import inner_kernel
from sim.plant import Plant

# An operation looks past at most this many others on its machine for one of its family.
BATCH_REACH = 8


@inner_kernel
def mutate(shop: ShopArrays, genes: Genes, built: Built, rng: Array) -> None:
    operation, draw = below(rng, len(genes.choice)), uniform(rng)
    if draw < 0.45:
        _reassign(shop, genes, built, operation, rng)
        if draw < 0.2:
            _displace(shop, genes, built, operation, rng)
    elif draw < 0.62:
        forward = uniform(rng) < 0.5
        _pass(shop, genes, operation, built.after[operation] if forward else built.before[operation], forward, rng)
    elif draw < 0.8:
        _change_pm(genes, built, operation, rng)
    elif draw < 0.95:
        if not _plant_move(shop.rules.plant, shop, genes, built, operation, rng):
            _change_wait(shop, genes, built, operation, rng)
    else:
        _move_job(shop, genes, operation, rng)


@inner_kernel
def _reassign(shop: ShopArrays, genes: Genes, built: Built, operation: int, rng: Array) -> None:
    """Another machine. A PM before the operation mostly stays with the old one."""
    if not change_machine(shop, genes.choice, operation, rng):
        return
    if genes.pm[operation] != NONE and built.after[operation] >= 0 and uniform(rng) < 0.7:
        genes.pm[built.after[operation]] = genes.pm[operation]
    genes.pm[operation] = uniform(rng) if uniform(rng) < 0.15 else NONE
    genes.floor[operation] = 0.0


@inner_kernel
def _displace(shop: ShopArrays, genes: Genes, built: Built, operation: int, rng: Array) -> None:
    """Make room on the machine that `operation` has moved to: the nearer of two of its operations leaves."""
    chosen = -1
    for _ in range(2):
        other, seen = built.last[shop.options[genes.choice[operation]].machine], 0
        picked = -1
        while other >= 0:
            if other != operation:
                seen += 1
                if below(rng, seen) == 0:
                    picked = other
            other = built.before[other]
        now = built.start[operation]
        if chosen < 0 or abs(built.start[picked] - now) < abs(built.start[chosen] - now):
            chosen = picked
    if chosen >= 0:
        _reassign(shop, genes, built, chosen, rng)


@inner_kernel
def _plant_move(plant: Plant | None, shop: ShopArrays, genes: Genes, built: Built, operation: int, rng: Array) -> bool:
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
        other = built.after[other] if forward else built.before[other]
        if other < 0:
            break
        if plant.details[other].family != plant.details[operation].family:
            apart = True
        elif apart:
            _pass(shop, genes, operation, other, forward, rng)
            return True
    return False


@inner_kernel
def _pass(shop: ShopArrays, genes: Genes, operation: int, other: int, forward: bool, rng: Array) -> None:
    """Pass another operation of the machine. The job's other operations that lie between come along."""
    if other < 0 or shop.operations[other].job == shop.operations[operation].job:
        return
    job = shop.operations[operation].job
    source, target = _position(shop, genes, operation), _position(shop, genes, other)
    step = 1 if forward else -1
    for position in range(target - step, source - step, -step):
        if genes.sequence[position] == job:
            shift(genes.sequence, position, target)
            target -= step
    genes.floor[operation] = genes.floor[other] = 0.0
    if uniform(rng) < 0.7:
        genes.pm[operation], genes.pm[other] = genes.pm[other], genes.pm[operation]


@inner_kernel
def _move_job(shop: ShopArrays, genes: Genes, operation: int, rng: Array) -> None:
    """Move all of a job from `operation` on later in the sequence, or all of it up to there earlier."""
    job, count = shop.operations[operation].job, len(genes.sequence)
    distance = 1 + int(uniform(rng) ** 2 * min(count // 2, 4 * len(shop.jobs)))
    origin = _position(shop, genes, operation)
    if uniform(rng) < 0.5:
        for position in range(count - 1, origin - 1, -1):
            if genes.sequence[position] == job:
                shift(genes.sequence, position, min(count - 1, position + distance))
    else:
        for position in range(origin + 1):
            if genes.sequence[position] == job:
                shift(genes.sequence, position, max(0, position - distance))
        for earlier in range(shop.jobs[job].first, operation + 1):
            genes.floor[earlier] = 0.0


@inner_kernel
def _position(shop: ShopArrays, genes: Genes, operation: int) -> int:
    job = shop.operations[operation].job
    left, position = operation - shop.jobs[job].first, -1
    while left >= 0:
        position += 1
        left -= genes.sequence[position] == job
    return position


@inner_kernel
def _change_pm(genes: Genes, built: Built, operation: int, rng: Array) -> None:
    """Add a PM; or drop it, move it within its gap, or move it past an operation."""
    draw = uniform(rng)
    if genes.pm[operation] == NONE:
        genes.pm[operation] = uniform(rng)
        neighbour = built.before[operation] if draw < 0.35 else built.after[operation] if draw < 0.7 else -1
        if neighbour >= 0:
            genes.pm[neighbour] = NONE
    elif draw < 0.4:
        genes.pm[operation] = NONE
    else:
        genes.pm[operation] = min(1.0, max(0.0, genes.pm[operation] + uniform(rng) - 0.5))


@inner_kernel
def _change_wait(shop: ShopArrays, genes: Genes, built: Built, operation: int, rng: Array) -> None:
    """Waiting pays most before a machine's first operation, since the machine is off until then."""
    if uniform(rng) < 0.7:
        while built.before[operation] >= 0:
            operation = built.before[operation]
    reach = 3 * shop.options[genes.choice[operation]].time * uniform(rng) ** 2
    if genes.floor[operation] < built.start[operation]:
        genes.floor[operation] = built.start[operation] + reach
    elif uniform(rng) < 0.2:
        genes.floor[operation] = 0.0
    else:
        genes.floor[operation] = max(0.0, built.start[operation] + (reach if uniform(rng) < 0.5 else -reach))


@inner_kernel
def sort_by_start(shop: ShopArrays, genes: Genes, built: Built, count: int, starts: Array) -> None:
    """Reorder the sequence by start, which keeps the timeline and makes its neighbours neighbours in time."""
    filled = 0
    for index in range(count):
        step = built.steps[index]
        if step.operation >= 0:
            position = filled
            while position > 0 and starts[position - 1] > step.start:
                starts[position], genes.sequence[position] = (starts[position - 1], genes.sequence[position - 1])
                position -= 1
            starts[position], genes.sequence[position] = step.start, shop.operations[step.operation].job
            filled += 1
