"""Our four inner packages have common names, which a user's own files may have too."""

import importlib
import importlib.util
import sys
from pathlib import Path

PACKAGES = ("scenarios", "sim", "optimizer", "policies")
ROOT = Path(__file__).resolve().parent.parent


def import_our_packages() -> None:
    """Import the four, so that a later change of folder cannot swap them.

    The command prefers ours. A script has asked for its own, so a clash there raises `ImportError`.
    """
    for name in PACKAGES:
        rival = _rival(name)
        if rival and _is_command() and name not in sys.modules:
            sys.path.insert(0, str(ROOT))
        elif rival:
            raise ImportError(
                f"{rival} hides Shopworn's own package {name!r}. Rename it (to my_{name}, say), or move "
                "the script to another folder."
            )
        importlib.import_module(name)


def _rival(name: str) -> str | None:
    """Where `import name` would find something that is not ours."""
    module = sys.modules.get(name)
    spec = getattr(module, "__spec__", None) if module else importlib.util.find_spec(name)
    if spec is None:
        return f"The module {name!r}" if module else None
    if spec.origin and Path(spec.origin).resolve().parent == ROOT / name:
        return None
    return spec.origin or next(iter(spec.submodule_search_locations or ()), name)


def _is_command() -> bool:
    """Whether this process is `shopworn`, `python -m shopworn`, a worker of either, or one of Dask."""
    program = Path(sys.argv[0] if sys.argv else "")
    if program.name == "-m":
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "shopworn"
    name = program.parent.name if program.name == "__main__.py" else program.stem
    return name in ("shopworn", "dask", "dask-worker", "dask_worker")
