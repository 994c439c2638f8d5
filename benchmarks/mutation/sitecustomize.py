"""Applies a mutant as its module is imported, or measures coverage, in each process that a test starts.

No source file changes, so Numba keeps its compiled kernels.
"""

import os
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType


def apply_mutant(original: str, mutated: str) -> None:
    get_code = SourceFileLoader.get_code

    def get_mutated_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if loader.path != original:
            return get_code(loader, name)
        return compile(Path(mutated).read_text(encoding="utf-8"), original, "exec", dont_inherit=True)

    SourceFileLoader.get_code = get_mutated_code


if "MUTANT_ORIGINAL" in os.environ:
    apply_mutant(os.environ["MUTANT_ORIGINAL"], os.environ["MUTANT_SOURCE"])
elif "MUTANT_CONTEXT" in os.environ:
    import coverage

    coverage.Coverage(
        os.environ["MUTANT_COVERAGE"],
        data_suffix=True,
        auto_data=True,
        config_file=False,
        include=os.environ["MUTANT_INCLUDE"],
        context=os.environ["MUTANT_CONTEXT"],
    ).start()
