"""The draws of failures, durations, frailty, uncertain parameters and a component's condition, for all engines.

`key` is a stream's key. Each function is pure; `sim.random.streams` explains the addresses.
"""

import math

import numpy as np

from sim.jit import inner_kernel, kernel, plain
from sim.jit.records import Array
from sim.random.spreads import EMPIRICAL, GAMMA, LOGNORMAL, TRIANGULAR
from sim.random.streams import (
    CONDITION,
    FRAILTIES,
    GOLDEN,
    MIX_1,
    MIX_2,
    PARAMETERS,
    PROCESSING_TIMES,
    PURPOSES,
    THRESHOLDS,
)

# The draws of a component's condition.
GAINS, READINGS, FINDINGS, FLAWS = range(4)


@inner_kernel
def child(key: np.uint64, index: int) -> np.uint64:
    """`sim.random.streams.child` for kernels."""
    z = key + np.uint64(GOLDEN) * np.uint64(index + 1)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(MIX_1)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(MIX_2)
    return z ^ (z >> np.uint64(31))


@inner_kernel
def address(key: int, replication: int, purpose: int, subject: int) -> np.uint64:
    return child(child(np.uint64(key), replication), subject * PURPOSES + purpose)


@inner_kernel
def _uniform(key: np.uint64, index: int) -> float:
    return (np.int64(child(key, index) >> np.uint64(12)) + 0.5) * 2.0**-52


@inner_kernel
def threshold(key: np.uint64, index: int) -> float:
    """`sim.random.streams.threshold` for kernels."""
    return -math.log(_uniform(key, index))


@inner_kernel
def _normal(key: np.uint64) -> float:
    return math.sqrt(-2 * math.log(_uniform(key, 0))) * math.cos(2 * math.pi * _uniform(key, 1))


@inner_kernel
def _unit_gamma(key: np.uint64, variance: float) -> float:
    """A gamma draw with mean 1, by Marsaglia and Tsang (2000)."""
    shape = 1 / variance
    boost = _uniform(key, 0) ** variance if shape < 1 else 1.0
    d = shape + (2 / 3 if shape < 1 else -1 / 3)
    attempt = 0
    while True:
        attempt += 1
        trial = child(key, attempt)
        x = _normal(trial)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(_uniform(trial, 2)) < x * x / 2 + d * (1 - v + math.log(v)):
            return d * v * boost * variance


@kernel
def failure_threshold(key: int, replication: int, subject: int, life: int) -> float:
    return threshold(address(key, replication, plain(THRESHOLDS), subject), life)


@inner_kernel
def _condition(key: int, replication: int, subject: int, what: int, index: int) -> np.uint64:
    return child(child(address(key, replication, plain(CONDITION), subject), what), index)


@inner_kernel
def gain(key: int, replication: int, subject: int, life: int, step: int, shape: float) -> float:
    """A gamma draw of scale 1: what a degrading component gains in one step of one of its lives."""
    return shape * _unit_gamma(child(_condition(key, replication, subject, plain(GAINS), life), step), 1 / shape)


@kernel
def reading_error(key: int, replication: int, subject: int, inspection: int) -> float:
    """A standard normal draw."""
    return _normal(_condition(key, replication, subject, plain(READINGS), inspection))


@kernel
def chance(key: int, replication: int, subject: int, what: int, index: int, copy: int) -> float:
    """A uniform draw. `what` is FINDINGS or FLAWS."""
    return _uniform(_condition(key, replication, subject, what, index), copy)


@kernel
def duration_factor(
    spreads: Array, samples: Array, which: int, key: int, replication: int, subject: int, index: int
) -> float:
    """The multiple of its nominal time that a duration takes. `which` is PROCESSING, REPAIR or PM."""
    spread = spreads[which]
    draw = child(address(key, replication, PROCESSING_TIMES + which, subject), index)
    if spread.kind == LOGNORMAL:
        variance = math.log1p(spread.a**2)
        return math.exp(math.sqrt(variance) * _normal(draw) - variance / 2)
    if spread.kind == GAMMA and spread.a > 1e-100:
        return _unit_gamma(draw, spread.a**2)
    u = _uniform(draw, 0)
    if spread.kind == TRIANGULAR:
        low, mode, high = spread.a, spread.b, spread.c
        if u * (high - low) < mode - low:
            return low + math.sqrt(u * (high - low) * (mode - low))
        return high - math.sqrt((1 - u) * (high - low) * (high - mode))
    if spread.kind == EMPIRICAL:
        return samples[spread.first + int(u * (spread.stop - spread.first))]
    return 1.0


@kernel
def frailty(variance: float, shared: bool, key: int, replication: int, machine: int) -> float:
    if variance < 1e-200:
        return 1.0
    return _unit_gamma(address(key, replication, plain(FRAILTIES), 0 if shared else machine), variance)


@kernel
def parameter_shift(roots: Array, group: int, row: int, key: int, replication: int) -> float:
    """This replication's error in a group's log shape (row 0), log scale (row 1) or a beta (from row 2)."""
    draws = address(key, replication, plain(PARAMETERS), group)
    shift = 0.0
    for column in range(roots.shape[2]):
        shift += roots[group, row, column] * _normal(child(draws, column))
    return shift


@kernel
def multiplier_factor(
    roots: Array, conditions: Array, group: int, operation_key: int, key: int, replication: int
) -> float:
    """What this replication's error in beta does to an operation's multiplier."""
    exponent = 0.0
    for column in range(conditions.shape[1]):
        exponent += conditions[operation_key, column] * parameter_shift(roots, group, 2 + column, key, replication)
    return math.exp(exponent)
