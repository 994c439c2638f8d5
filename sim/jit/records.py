"""Record arrays, the form in which kernels take their data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)
