"""Functions that are written once, for plain Python and for kernels."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

from sim.jit import inner_kernel

F = TypeVar("F", bound=Callable[..., Any])


def shared(function: F, inline: bool = False) -> F:
    """`function` itself. Where a kernel calls it, it is an inner kernel."""
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        compiled = inner_kernel(function, inline)
        # The type refers to the kernel only weakly.
        vars(function).update(compiled=compiled, _numba_type_=numba.typeof(compiled))
    return function


def shared_inline(function: F) -> F:
    """The same, as an inlined kernel."""
    return shared(function, inline=True)
