"""Two powers at once in single precision, within about 1e-3.

A call to the C library would cost a replay all of its registers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_SINGLES, _WORDS = ir.VectorType(ir.FloatType(), 4), ir.VectorType(ir.IntType(32), 4)
_PLACES = ir.IntType(32)(0), ir.IntType(32)(1)
_SIGNATURE = types.UniTuple(types.float64, 2)(types.float32, types.float32, types.float32)


def _all(kind: Any, value: float) -> Any:
    return ir.Constant(kind, [value] * kind.count)


def _fitted(builder: Any, function: Callable[[Any], Any], low: float, degree: int, x: Any) -> Any:
    """The polynomial through Chebyshev's points from `low` to `low + 1`. They include both ends, so its pieces join."""
    points = low + (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2
    terms = [_all(_SINGLES, term) for term in np.linalg.solve(np.vander(points), function(points)).tolist()]
    kind = ir.FunctionType(_SINGLES, [_SINGLES] * 3)
    multiply_add, total = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.v4f32"), terms[0]
    for term in terms[1:]:
        total = builder.call(multiply_add, [total, x, term])
    return total


def _log2(builder: Any, x: Any) -> Any:
    """For x of 0 or more; 0 gives -127."""
    bits = builder.bitcast(x, _WORDS)
    exponent = builder.sitofp(builder.sub(builder.ashr(bits, _all(_WORDS, 23)), _all(_WORDS, 127)), _SINGLES)
    mantissa = builder.or_(builder.and_(bits, _all(_WORDS, 2**23 - 1)), _all(_WORDS, 127 << 23))
    return builder.fadd(exponent, _fitted(builder, np.log2, 1.0, 4, builder.bitcast(mantissa, _SINGLES)))


def _exp2(builder: Any, x: Any) -> Any:
    """Saturates at 2^-60 and 2^60, which leaves room for a product."""
    for relation, limit in (("<", _all(_SINGLES, 60.0)), (">", _all(_SINGLES, -60.0))):
        x = builder.select(builder.fcmp_ordered(relation, x, limit), x, limit)
    # Adding 2^23 leaves a whole number in the low bits.
    shift = _all(_SINGLES, 2.0**23 + 127)
    shifted = builder.fadd(x, shift)
    whole_power = builder.bitcast(builder.shl(builder.bitcast(shifted, _WORDS), _all(_WORDS, 23)), _SINGLES)
    return builder.fmul(whole_power, _fitted(builder, np.exp2, -0.5, 3, builder.fsub(x, builder.fsub(shifted, shift))))


def _powers(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    bases = exponents = _SINGLES(None)
    for place, base in zip(_PLACES, values, strict=False):
        bases = builder.insert_element(bases, base, place)
        exponents = builder.insert_element(exponents, values[2], place)
    powers = _exp2(builder, builder.fmul(exponents, _log2(builder, bases)))
    doubles = [builder.fpext(builder.extract_element(powers, place), ir.DoubleType()) for place in _PLACES]
    return context.make_tuple(builder, signature.return_type, doubles)


# rough_powers(base, other_base, exponent), for bases of 0 or more and a positive exponent. Only kernels can call it.
rough_powers: Any = intrinsic(lambda typing, base, other_base, exponent: (_SIGNATURE, _powers))
