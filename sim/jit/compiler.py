"""Numba's compiler, without the work that kernels do not need.

Numba optimises each function twice and makes machine code of it, and then does so again within each of its callers.
Here an inner kernel is only translated. The kernel that Python calls gathers all it reaches, and is optimised once.
"""

from collections.abc import Iterator
from types import BuiltinFunctionType, SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core import codegen, compiler, types

# They serve closures, `with`, unrolling, array expressions, annotated listings and the freeing of variables. A kernel
# has none of those.
_UNUSED_PASSES = frozenset({
    "with_lifting", "inline_closure_likes", "find_literally", "literal_unroll", "LiteralPropagation",
    "nopython_rewrites", "annotate_types", "ir_legalization",
})  # fmt: skip


class _Library(codegen.JITCodeLibrary):
    _linking_libraries: list[Any]

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _with_callees(self, module: Any) -> Any:
        """`module`, with one private copy of each function that it can reach."""
        own = {function.name for function in module.functions if not function.is_declaration}
        reached = dict.fromkeys(self._reached(set()))
        for library in reached:
            if isinstance(library, _InnerLibrary):
                module.link_in(library._final_module, preserve=True)
        # Of these, only what is called by now is copied.
        for library in reached:
            if not isinstance(library, _InnerLibrary):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = Linkage.internal
        return module

    def _reached(self, seen: set[Any]) -> Iterator[Any]:
        for library in self._linking_libraries:
            if library not in seen:
                seen.add(library)
                yield library
                if isinstance(library, _InnerLibrary):
                    yield from library._reached(seen)


class _OuterLibrary(_Library):
    def finalize(self) -> None:
        self._with_callees(self._final_module)
        self._linking_libraries = []
        super().finalize()

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _InnerLibrary(_Library):
    """It has no machine code, and so no address."""

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _get_module_for_linking(self) -> Any:
        """For a caller that Numba compiles in its own way, such as an overload."""
        module = self._with_callees(self._final_module.clone())
        for function in module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = Linkage.linkonce_odr
        return module


class _RememberedTyping:
    """A typing context that finds the signature of an operator or a built-in function once for each set of types."""

    def __init__(self, context: Any, signatures: dict[Any, Any]) -> None:
        self._context, self._signatures = context, signatures

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not (type(function) is types.Function or isinstance(function, BuiltinFunctionType)):
            return self._context.resolve_function_type(function, arguments, keywords)
        key = function, *arguments
        if self._signatures.get(key) is None:
            self._signatures[key] = self._context.resolve_function_type(function, arguments, keywords)
        return self._signatures[key]


_SIGNATURES: dict[Any, Any] = {}


class OuterCompiler(compiler.Compiler):
    library: type[_Library] = _OuterLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.typingctx = _RememberedTyping(state.typingctx, _SIGNATURES)
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _UNUSED_PASSES]
            pipeline.finalize()
        return pipelines


class InnerCompiler(OuterCompiler):
    library = _InnerLibrary
