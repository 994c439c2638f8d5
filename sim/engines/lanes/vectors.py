"""Numba types for floats that are computed side by side, one for each replication.

There are two: `WIDTH` doubles, for every figure that is reported, and `ROUGH_WIDTH` singles, for a search's estimates.
An operation has the type of its operands, and a table gives that of its items, so one function serves both.

Lanes take `+ - * /` and `< >` with each other and with numbers; a comparison gives a mask. A type maps
straight to an LLVM vector, so a kernel is vectorised whatever its branches, and every lane goes through the
same instructions: a replication's result cannot depend on the lane that it lands in.

The functions here, but for `aligned`, can be called only from kernels.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from sim.jit.records import Array

# Two of the widest vector registers, so that one works while the other waits. 8 lanes are 30 % slower; 32, no faster.
WIDTH = 16
ROUGH_WIDTH = 64
# Singles that should be equal differ by less than this share, after a few dozen sums.
ROUNDING = 1e-6

Lanes = Any  # for annotations


class _VectorType(types.Type):
    def __init__(self, name: str, vector: Any, number: Any = None, mask: Any = None) -> None:
        super().__init__(name)
        self.vector, self.number, self.mask = vector, number, mask


def _lanes_type(name: str, item: Any, number: Any, width: int) -> _VectorType:
    mask = _VectorType(f"{name}Mask", ir.VectorType(ir.IntType(1), width))
    return _VectorType(name, ir.VectorType(item, width), number, mask)


LANES = _lanes_type("Lanes", ir.DoubleType(), types.float64, WIDTH)
ROUGH = _lanes_type("Rough", ir.FloatType(), types.float32, ROUGH_WIDTH)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, kind.vector)


def aligned(*shape: int, dtype: Any = np.float64) -> Array:
    """A table of zeros whose rows do not straddle cache lines."""
    size = math.prod(shape)
    flat = np.zeros(size + 16, dtype)
    skip = -flat.ctypes.data % 64 // flat.itemsize
    return flat[skip : skip + size].reshape(shape)


def _among(*kinds: Any) -> Any:
    """The type of lanes that some operands call for."""
    rough = any(kind in (ROUGH, ROUGH.mask) or getattr(kind, "dtype", None) == types.float32 for kind in kinds)
    return ROUGH if rough else LANES


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any, lanes: _VectorType) -> Any:
    if isinstance(kind, _VectorType):
        return value
    number = context.cast(builder, value, kind, lanes.number)
    first = builder.insert_element(lanes.vector(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes.vector.count)(None))


def _typed(emit: Callable[..., Any], result: str, *kinds: Any) -> Any:
    """The signature and code of `emit(builder, *operands)`, with numbers spread over the lanes.

    `result` is "lanes", "mask", "number" or "flag".
    """
    lanes = _among(*kinds)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_lanes(context, builder, value, kind, lanes) for value, kind in pairs))

    returned = {"lanes": lanes, "mask": lanes.mask, "number": lanes.number, "flag": types.boolean}[result]
    return returned(*kinds), generate


def unary(emit: Callable[..., Any], result: str = "lanes") -> Any:
    return intrinsic(lambda typing, a: _typed(emit, result, a))


def binary(emit: Callable[..., Any], result: str = "lanes") -> Any:
    return intrinsic(lambda typing, a, b: _typed(emit, result, a, b))


def _define(symbols: tuple[Any, ...], emit: Callable[..., Any], result: str = "lanes") -> None:
    def returned(a: Any, b: Any) -> Any:
        if isinstance(a, _VectorType) or isinstance(b, _VectorType):
            return _typed(emit, result, a, b)[0].return_type
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _typed(emit, result, *signature.args)[1](context, builder, signature, values)

    for symbol in symbols:
        type_callable(symbol)(lambda context: returned)
        lower_builtin(symbol, _VectorType, _VectorType)(generate)
        for scalar in (types.Number, types.Boolean):
            lower_builtin(symbol, _VectorType, scalar)(generate)
            lower_builtin(symbol, scalar, _VectorType)(generate)


_define((operator.add, operator.iadd), ir.IRBuilder.fadd)
_define((operator.sub, operator.isub), ir.IRBuilder.fsub)
_define((operator.mul, operator.imul), ir.IRBuilder.fmul)
_define((operator.truediv,), ir.IRBuilder.fdiv)
_define((operator.gt,), lambda builder, a, b: builder.fcmp_ordered(">", a, b), "mask")
_define((operator.and_,), ir.IRBuilder.and_, "mask")
_define((operator.or_,), ir.IRBuilder.or_, "mask")


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _folded(builder: Any, lanes: Any, join: Callable[..., Any]) -> Any:
    size = lanes.type.count
    while size := size // 2:
        halves = (ir.VectorType(ir.IntType(32), size)(list(range(first, first + size))) for first in (0, size))
        lanes = join(builder, *(builder.shuffle_vector(lanes, lanes, half) for half in halves))
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _anywhere(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(mask.type.count)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _past(builder: Any, a: Any, b: Any) -> Any:
    margin = builder.fmul(b, b.type([1 + ROUNDING] * ROUGH_WIDTH)) if b.type == ROUGH.vector else b
    return builder.fcmp_ordered(">", a, margin)


# spread(number) is in doubles; like(lanes, number), of the same type as `lanes`.
spread = unary(lambda builder, a: a)
like = binary(lambda builder, _, b: b)
maximum = binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
minimum = binary(_least)
# past(a, b): a > b, for singles by more than their rounding.
past = binary(_past, "mask")
smallest = unary(lambda builder, a: _folded(builder, a, _least), "number")
summed = unary(lambda builder, a: _folded(builder, a, ir.IRBuilder.fadd), "number")
anywhere = unary(_anywhere, "flag")
where: Any = intrinsic(lambda typing, mask, a, b: _typed(ir.IRBuilder.select, "lanes", mask, a, b))


def _pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, vector = signature.args[0], _among(signature.args[0]).vector
    table = context.make_array(kind)(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    first = builder.mul(row, row.type(vector.count)) if kind.ndim > 1 else row
    return builder.bitcast(cgutils.gep(builder, table.data, first), vector.as_pointer())


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(context, builder, signature, values), align=4, typ=signature.return_type.vector)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = _as_lanes(context, builder, values[2], signature.args[2], _among(signature.args[0]))
    builder.store(value, _pointer(context, builder, signature, values), align=4)
    return context.get_dummy_value()


# `table` is a C-ordered array of shape (rows, WIDTH) with items of 8 bytes, or (rows, ROUGH_WIDTH) of singles. In a
# flat array, `row` is the index of the first lane. Rows are not checked.
load: Any = intrinsic(lambda typing, table, row: (_among(table)(table, row), _load))
store: Any = intrinsic(lambda typing, table, row, value: (types.none(table, row, value), _store))
