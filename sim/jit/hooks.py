"""The private parts of Numba that this package uses. Where one is gone, kernels compile in Numba's own, slower way."""

from functools import cache, reduce
from importlib import import_module

_HOOKS = {
    "numba.core.base": ("BaseContext.refresh", "BaseContext.get_abi_sizeof"),
    "numba.core.caching": ("NullCache.load_overload", "NullCache.save_overload"),
    "numba.core.codegen": (
        "CPUCodegen._module_pass_manager",
        "CPUCodegen._pass_builder",
        "CPUCodegen.magic_tuple",
        "JITCodeLibrary._ensure_finalized",
        "JITCodeLibrary._get_module_for_linking",
        "JITCodeLibrary._optimize_final_module",
        "JITCodeLibrary._optimize_functions",
    ),
    "numba.core.compiler": ("CompileResult._rebuild", "CompileResult._reduce", "Compiler.define_pipelines"),
    "numba.core.cpu": (
        "CPUTargetOptions._nrt",
        "CPUTargetOptions.no_cfunc_wrapper",
        "CPUTargetOptions.no_cpython_wrapper",
    ),
    "numba.core.serialize": ("dumps",),
    "numba.core.sigutils": ("normalize_signature",),
    "numba.core.typing.templates": ("AttributeTemplate",),
}


@cache
def has_hooks() -> bool:
    try:
        for module, names in _HOOKS.items():
            for name in names:
                reduce(getattr, name.split("."), import_module(module))
    except (ImportError, AttributeError):
        return False
    return True
