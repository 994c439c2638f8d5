"""Powers and failure thresholds for lanes. The C library has no vector forms, and these are most of a replay.

Both are within about 1e-14, relative, of the C library's values. They can be called only from kernels.
"""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from sim.engines.lanes.vectors import LANES, WIDTH, binary
from sim.random.streams import GOLDEN, MIX_1, MIX_2

FLOATS, INTEGERS = LANES.vector, ir.VectorType(ir.IntType(64), WIDTH)
# Adding 2^52 leaves a whole number in the low bits of a float: a conversion that AVX2 can do on vectors.
_SHIFT, _SHIFT_BITS = 2.0**52, 0x4330000000000000
_ONE_BITS, _ROOT_HALF_BITS = 0x3FF0000000000000, 0x3FE6A09E667F3BCD

# log2(m) = s * P(s^2) with s = (m - 1) / (m + 1), from the series of atanh; |s| < 0.172.
_LOG_SERIES = [2 / math.log(2) / (2 * n + 1) for n in range(9)]
# 2^r from the series of exp; |r| <= 0.5.
_EXP_SERIES = [math.log(2) ** n / math.factorial(n) for n in range(12)]


def _floats(value: float) -> Any:
    return ir.Constant(FLOATS, [value] * WIDTH)


def _integers(value: int) -> Any:
    return ir.Constant(INTEGERS, [value] * WIDTH)


def _multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(FLOATS, [FLOATS] * 3)
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f64")
    return builder.call(function, [a, b, c])


def _polynomial(builder: Any, coefficients: Sequence[float], x: Any) -> Any:
    """Estrin's scheme, whose chain of dependent instructions is shorter than Horner's."""
    terms = [_floats(c) for c in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [_multiply_add(builder, high, x, low) for low, high in pairs] + terms[len(terms) // 2 * 2 :]
        x = builder.fmul(x, x)
    return terms[0]


def _to_float(builder: Any, small: Any) -> Any:
    return builder.fsub(builder.bitcast(builder.or_(small, _integers(_SHIFT_BITS)), FLOATS), _floats(_SHIFT))


def _log2(builder: Any, x: Any) -> Any:
    """For positive, normal x. The mantissa is taken between sqrt(1/2) and sqrt(2)."""
    bits = builder.add(builder.bitcast(x, INTEGERS), _integers(_ONE_BITS - _ROOT_HALF_BITS))
    exponent = builder.fsub(_to_float(builder, builder.lshr(bits, _integers(52))), _floats(1023.0))
    fraction = builder.and_(bits, _integers(2**52 - 1))
    mantissa = builder.bitcast(builder.add(fraction, _integers(_ROOT_HALF_BITS)), FLOATS)
    s = builder.fdiv(builder.fsub(mantissa, _floats(1.0)), builder.fadd(mantissa, _floats(1.0)))
    return _multiply_add(builder, s, _polynomial(builder, _LOG_SERIES, builder.fmul(s, s)), exponent)


def _exp2(builder: Any, x: Any) -> Any:
    """Saturates at 2^-1000 and 2^1000."""
    for relation, limit in (("<", _floats(1000.0)), (">", _floats(-1000.0))):
        x = builder.select(builder.fcmp_ordered(relation, x, limit), x, limit)
    shifted = builder.fadd(x, _floats(_SHIFT + 1023))
    rest = builder.fsub(x, builder.fsub(shifted, _floats(_SHIFT + 1023)))
    whole_power = builder.bitcast(builder.shl(builder.bitcast(shifted, INTEGERS), _integers(52)), FLOATS)
    return builder.fmul(whole_power, _polynomial(builder, _EXP_SERIES, rest))


def _power(builder: Any, base: Any, exponent: Any) -> Any:
    result = _exp2(builder, builder.fmul(exponent, _log2(builder, base)))
    return builder.select(builder.fcmp_ordered(">", base, _floats(0.0)), result, _floats(0.0))


def _threshold(builder: Any, key: Any, index: Any) -> Any:
    count = builder.bitcast(builder.fadd(index, _floats(_SHIFT + 1)), INTEGERS)
    step = builder.mul(builder.and_(count, _integers(2**32 - 1)), _integers(GOLDEN))
    z = builder.add(builder.bitcast(key, INTEGERS), step)
    for shift, factor in ((30, MIX_1), (27, MIX_2)):
        z = builder.mul(builder.xor(z, builder.lshr(z, _integers(shift))), _integers(factor))
    z = builder.lshr(builder.xor(z, builder.lshr(z, _integers(31))), _integers(12))
    uniform = builder.fmul(builder.fadd(_to_float(builder, z), _floats(0.5)), _floats(2.0**-52))
    return builder.fmul(_log2(builder, uniform), _floats(-math.log(2)))


# power(base, exponent), for a base of 0 or more and a positive exponent.
power = binary(_power)
# thresholds(keys, indices): `sim.random.streams.threshold` in each lane. `keys` is loaded from a uint64 table.
thresholds = binary(_threshold)
