"""A Numba type for `WIDTH` floats that are computed side by side, one for each replication.

Lanes take `+ - * /` and `< >` with each other and with numbers; a comparison gives a mask. The type maps
straight to an LLVM vector, so a kernel is vectorised whatever its branches, and every lane goes through the
same instructions: a replication's result cannot depend on the lane that it lands in.

The functions here can be called only from kernels.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

# Two of the widest vector registers, so that one works while the other waits. 8 lanes are 30 % slower; 32, no faster.
WIDTH = 16

Lanes = Any  # for annotations

FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class _VectorType(types.Type):
    pass


LANES, MASK = _VectorType("Lanes"), _VectorType("Mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, FLOATS if kind == LANES else _FLAGS)


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind in (LANES, MASK):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(FLOATS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def emitter(emit: Callable[..., Any]) -> Callable[..., Any]:
    """The code generator that calls `emit(builder, *operands)` with numbers spread over the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_lanes(context, builder, value, kind) for value, kind in pairs))

    return generate


def unary(emit: Callable[..., Any], result: Any = LANES) -> Any:
    return intrinsic(lambda typing, a: (result(a), emitter(emit)))


def binary(emit: Callable[..., Any], result: Any = LANES) -> Any:
    return intrinsic(lambda typing, a, b: (result(a, b), emitter(emit)))


def _define(symbols: tuple[Any, ...], emit: Callable[..., Any], result: Any = LANES) -> None:
    function = binary(emit, result)

    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba compares this signature with the lambda's.
        return (lambda a, b: function(a, b)) if {a, b} & {LANES, MASK} else None

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(choose)


_define((operator.add, operator.iadd), ir.IRBuilder.fadd)
_define((operator.sub, operator.isub), ir.IRBuilder.fsub)
_define((operator.mul, operator.imul), ir.IRBuilder.fmul)
_define((operator.truediv,), ir.IRBuilder.fdiv)
_define((operator.gt,), lambda builder, a, b: builder.fcmp_ordered(">", a, b), MASK)
_define((operator.and_,), ir.IRBuilder.and_, MASK)
_define((operator.or_,), ir.IRBuilder.or_, MASK)


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _smallest(builder: Any, lanes: Any) -> Any:
    size = WIDTH
    while size := size // 2:
        halves = (ir.VectorType(ir.IntType(32), size)(list(range(first, first + size))) for first in (0, size))
        lanes = _least(builder, *(builder.shuffle_vector(lanes, lanes, half) for half in halves))
    return builder.extract_element(lanes, ir.IntType(32)(0))


spread = unary(lambda builder, a: a)
maximum = binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
minimum = binary(_least)
smallest = unary(_smallest, types.float64)
anywhere = unary(
    lambda builder, mask: builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)),
    types.boolean,
)
where: Any = intrinsic(lambda typing, mask, a, b: (LANES(mask, a, b), emitter(ir.IRBuilder.select)))


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(cgutils.gep(builder, table.data, builder.mul(row, row.type(WIDTH))), FLOATS.as_pointer())


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_row_pointer(context, builder, signature, values), align=8, typ=FLOATS)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = _as_lanes(context, builder, values[2], signature.args[2])
    builder.store(value, _row_pointer(context, builder, signature, values), align=8)
    return context.get_dummy_value()


# `table` is a C-ordered array of shape (rows, WIDTH) with items of 8 bytes. Rows are not checked.
load: Any = intrinsic(lambda typing, table, row: (LANES(table, row), _load))
store: Any = intrinsic(lambda typing, table, row, value: (types.none(table, row, value), _store))
