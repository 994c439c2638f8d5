"""Random shops of any size, in the ranges of the paper's case."""

import math
from collections.abc import Sequence

import numpy as np

from scenarios.errors import InputError
from scenarios.shop import Job, Machine, Operation, Scenario

CONDITIONS = (0.16,) * 4
# A machine's scale as a share of the horizon. Optimal intervals are about half a scale under these
# conditions, so a machine that works throughout needs three to five PMs.
SCALE_SHARE = (0.4, 0.7)
SHORTEST_SCALE = 120.0


def generate(
    jobs: int = 10, machines: int = 15, operations: int | Sequence[int] = 10, seed: int = 0, name: str = ""
) -> Scenario:
    """A shop fixed by `seed`. `operations` is the length of every job, or of each.

    Times, costs and shapes are drawn from the ranges of Tables A1 and A2. Due dates and machine lives
    follow the amount of work, so that at any size some jobs are tight and machines need several PMs.
    """
    lengths = [operations] * jobs if isinstance(operations, int) else list(operations)
    if min(jobs, machines, *lengths) < 1 or len(lengths) != jobs or seed < 0:
        mend = "Give at least one job, machine and operation, one length for each job, and a seed from 0"
        raise InputError.one("generate", "the sizes make no shop", mend)
    rng = np.random.default_rng(seed)
    ids = [f"M{number}" for number in range(1, machines + 1)]
    routes = [tuple(_operation(rng, ids) for _ in range(length)) for length in lengths]
    work = [sum(float(np.mean(list(op.times.values()))) for op in route) for route in routes]
    load = sum(work) / machines
    horizon = 1.25 * max(load, *work) + 0.25 * min(load, max(work))
    return Scenario(
        name=name or f"generated-{sum(lengths)}x{machines}-seed-{seed}",
        machines=tuple(_machine(rng, id, horizon) for id in ids),
        jobs=tuple(
            _job(rng, f"P{number}", route, own, horizon)
            for number, (route, own) in enumerate(zip(routes, work, strict=True), 1)
        ),
        balance_cost=500.0,
        notes=(f"This shop is generated (seed {seed}); its data are not from a real plant.",),
    )


def _operation(rng: np.random.Generator, ids: list[str]) -> Operation:
    eligible = sorted(rng.choice(len(ids), min(len(ids), int(rng.integers(2, 5))), replace=False))
    typical = rng.uniform(8, 24)
    return Operation({ids[k]: float(round(typical * rng.uniform(0.85, 1.2))) for k in eligible})


def _machine(rng: np.random.Generator, id: str, horizon: float) -> Machine:
    return Machine(
        id,
        shape=round(rng.uniform(2.2, 3.3), 1),
        scale=float(round(max(horizon, SHORTEST_SCALE / SCALE_SHARE[0]) * rng.uniform(*SCALE_SHARE))),
        pm_time=float(rng.integers(5, 19)),
        pm_cost=float(10 * rng.integers(45, 58)),
        repair_time=float(rng.integers(16, 31)),
        repair_cost=float(10 * rng.integers(101, 133)),
    )


def _job(rng: np.random.Generator, id: str, route: tuple[Operation, ...], work: float, horizon: float) -> Job:
    earliest = min(horizon, max(1.25 * work, 0.5 * horizon))
    return Job(
        id,
        route,
        due=float(math.ceil(rng.uniform(earliest, horizon))),
        tardiness_cost=float(10 * rng.integers(42, 51)),
        beta=tuple(round(rng.uniform(0.1, 1.4), 3) for _ in CONDITIONS),
        conditions=CONDITIONS,
    )
