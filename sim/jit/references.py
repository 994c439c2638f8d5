"""Named tuples that kernels hand on as one pointer.

Numba spreads a tuple over the arguments of a call, seven or more for each array. With the dozens of arrays of a shop,
most of a kernel's code would only pack and unpack them, and compiling would take twice as long.
"""

import hashlib
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

_WORD, _WORD_BYTES = ir.IntType(64), 8
_SIZES: dict[Any, int] = {}  # in words, by type


def pass_by_reference(cls: type) -> None:
    typeof_impl.register(cls)(lambda value, context: _Reference(cls, [typeof_impl(item, context) for item in value]))


class _Reference(types.Type):
    def __init__(self, cls: Any, members: list[Any]) -> None:
        self.instance_class, self.fields, self.types = cls, cls._fields, tuple(members)
        super().__init__(f"{cls.__name__}({', '.join(map(str, members))})")

    @property
    def key(self) -> Any:
        return self.instance_class, self.types

    @property
    def mangling_args(self) -> Any:
        return self.instance_class.__name__, (hashlib.sha256(self.name.encode()).hexdigest()[:16],)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.types[kind.fields.index(name)] if name in kind.fields else None


def _words(context: Any, members: Any) -> int:
    for member in members:
        if member not in _SIZES:
            _SIZES[member] = -(-context.get_abi_sizeof(context.get_value_type(member)) // _WORD_BYTES)
    return sum(_SIZES[member] for member in members)


def _place(context: Any, builder: Any, kind: _Reference, pointer: Any, index: int) -> Any:
    word = cgutils.gep_inbounds(builder, pointer, _words(context, kind.types[:index]))
    return builder.bitcast(word, context.get_value_type(kind.types[index]).as_pointer())


@lower_getattr_generic(_Reference)
def _read(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    index = kind.fields.index(name)
    value = builder.load(_place(context, builder, kind, pointer, index))
    # No kernel writes to the tuple itself, so a loop need not read it again.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@unbox(_Reference)
def _unbox(kind: _Reference, value: Any, call: Any) -> NativeValue:
    """The fields lie on the stack of the call from Python."""
    context, builder = call.context, call.builder
    members = call.unbox(types.Tuple(kind.types), value)
    pointer = cgutils.alloca_once(builder, _WORD, size=_words(context, kind.types))
    for index in range(len(kind.types)):
        builder.store(builder.extract_value(members.value, index), _place(context, builder, kind, pointer, index))
    return NativeValue(pointer, is_error=members.is_error, cleanup=members.cleanup)
