"""The decorators for compiled kernels."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
import numpy as np

from sim.jit.hooks import has_hooks
from sim.jit.interrupts import interrupted_between_passes

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T", bound=type)

_OUTER: dict[str, Any] = {"error_model": "numpy"}
_INNER = dict(_OUTER)
if has_hooks():
    from sim.jit.cache import KernelCache
    from sim.jit.compiler import InnerCompiler, OuterCompiler
    from sim.jit.references import pass_by_reference

    _OUTER |= {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": OuterCompiler}
    _INNER = _OUTER | {"no_cpython_wrapper": True, "pipeline_class": InnerCompiler}

# Numba compiles a kernel once more for each constant that it is called with. `plain(1)` is no constant to it.
plain: Callable[[int], int] = np.int64  # type: ignore[assignment]


def kernel(function: F) -> F:
    """Compile `function` at its first call, and keep the code on disk. It runs without the GIL.

    It creates no array and returns none, and so skips reference counting, whose atomic updates would otherwise
    dominate a short call that is handed a tuple of arrays.
    """
    compiled: Any = numba.njit(nogil=True, **_OUTER)(function)
    if has_hooks() and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        cache = compiled._cache = KernelCache(function, compiled.targetoptions)
        compiled.compile = _compiling(cache)(compiled.compile)
    return compiled


def inner_kernel(function: F, inline: bool = False) -> F:
    """A kernel that only kernels call. It is optimised and cached with its caller."""
    return numba.njit(forceinline=inline, **_INNER)(function)


def inlined_kernel(function: F) -> F:
    """An inner kernel that becomes part of its caller."""
    return inner_kernel(function, inline=True)


def by_reference(cls: T) -> T:
    """For a `NamedTuple` of arrays, which kernels then hand on as one pointer, and compile much faster with.

    A kernel may read its fields by name, but not unpack, index, build or return it.
    """
    if has_hooks():
        pass_by_reference(cls)
    return cls


@contextlib.contextmanager
def _compiling(cache: "KernelCache") -> Iterator[None]:
    """The garbage collector rests, since it would go through the compiler's millions of objects again and again."""
    collects = gc.isenabled()
    gc.disable()
    try:
        with interrupted_between_passes(), cache.claims():
            yield
    finally:
        if collects:
            gc.enable()
