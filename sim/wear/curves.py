"""Any law but Weibull's, as the engines take it: a curve of cumulative hazard that is straight between its points."""

import math

from sim.jit import kernel
from sim.jit.records import Array


@kernel
def along_curve(curves: Array, given: int, first: int, stop: int, value: float) -> float:
    """The other row's value where the row `given` first has `value`, among the points first..stop-1.

    The last stretch goes on without end.
    """
    low, high, wanted = first, stop - 1, 1 - given
    while high - low > 1:
        middle = (low + high) // 2
        if curves[given, middle] < value:
            low = middle
        else:
            high = middle
    rise = curves[given, high] - curves[given, low]
    if rise <= 0:
        return math.inf if value > curves[given, high] else curves[wanted, low]
    return curves[wanted, low] + (value - curves[given, low]) / rise * (curves[wanted, high] - curves[wanted, low])
