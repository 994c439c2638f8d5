"""Profile-likelihood intervals: the values that a likelihood-ratio test at 5 % would not reject.

They keep close to 95 % with ten failures, where the estimate plus or minus 1.96 standard errors does not.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from shopworn.commands.fit.history import Array
from shopworn.commands.fit.likelihood import Likelihood, Point, climb

Z = 1.959963984540054  # the normal quantile of a two-sided 95 % interval
# A limit further than this from the estimate, in log shape, log scale or scaled beta, is no limit.
FARTHEST = 400.0


def limits(likelihood: Likelihood, best: Point, log_scale: float, errors: Array) -> Array:
    """Low and high of the shape, the scale and each beta. `errors` are of log shape, log scale and beta.

    A limit that the history does not set is 0 or infinite.
    """
    enough = 1e-8 / likelihood.count

    def holding(index: int, start: Point, shift: float) -> Point | None:
        theta = start.theta.copy()
        theta[index] = best.theta[index] + shift if index else best.theta[0] * math.exp(max(shift, -30))
        point = likelihood.at(theta)
        return point and climb(likelihood.at, point, index, enough)

    def holding_scale(start: Point, shift: float) -> Point | None:
        surface = partial(likelihood.at_scale, log_scale=log_scale + shift)
        # Smaller shapes and betas tame a start at which the hazard overflows.
        points = (surface(start.theta / 2**halvings) for halvings in range(60))
        point = next(filter(None, points), None)
        return point and climb(surface, point, None, enough)

    def both(profile: Callable[[Point, float], Point | None], error: float) -> Array:
        return np.array([_shift(profile, best, likelihood.count, side * error) for side in (-1, 1)])

    rows = [best.theta[0] * np.exp(both(partial(holding, 0), errors[0]))]
    rows.append(np.exp(log_scale + both(holding_scale, errors[1])))
    for index, width in enumerate(likelihood.width, 1):
        rows.append((best.theta[index] + both(partial(holding, index), errors[index + 1] * width)) / width)
    return np.array(rows)


def _shift(profile: Callable[[Point, float], Point | None], best: Point, count: int, error: float) -> float:
    """How far, towards the sign of `error`, the root of the deviance reaches Z. It is nearly linear."""
    side, inside, outside, start = math.copysign(1, error), 0.0, math.inf, best
    last, distance = (0.0, 0.0), min(Z * abs(error), 3.0)
    for _ in range(100):
        point = profile(start, side * distance)
        root = math.sqrt(max(0.0, 2 * count * (best.value - point.value))) if point else math.inf
        if abs(root - Z) < 1e-5:
            break
        if point and root < Z:
            inside, start = distance, point
        else:
            outside = distance
        if inside > FARTHEST:
            return side * math.inf
        slope, last = (root - last[1]) / (distance - last[0]), (distance, root)
        distance += (Z - root) / slope if 0 < slope < math.inf else math.inf
        if not inside < distance < min(outside, 3 * last[0]):
            distance = (inside + outside) / 2 if outside < math.inf else 3 * inside
        if outside - inside < 1e-12 * inside:
            break
    return side * distance
