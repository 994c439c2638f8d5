"""Planners and policies in users' own files."""

import ast
import contextlib
import hashlib
import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from scenarios.errors import InputError, suggest
from sim.protocol.policy import describe

OURS = {"shopworn", "scenarios", "sim", "optimizer", "policies"}


def load_class(path: Path, name: str, kind: str = "policy") -> tuple[Any, str]:
    """The class `name` of a Python file, and a digest of the code that came with it.

    The file and what it imports from its own folder travel to workers by value, so workers need not have them.
    """
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError.one(str(path), f"it cannot be read ({error.strerror})", "Check the path") from error
    _refuse_hidden_imports(path)
    module, digest = _run(path.resolve(), source)
    classes = [
        key for key, value in vars(module).items() if isinstance(value, type) and value.__module__ == module.__name__
    ]
    if not name or not callable(getattr(module, name, None)):
        cause = f"it has no class {name!r}" if name else "no class is named"
        mend = suggest(name, [f"{path}:{key}" for key in classes]) if classes else f"Define a {kind} class in it"
        raise InputError.one(str(path), cause, mend)
    return getattr(module, name), digest


def _refuse_hidden_imports(path: Path) -> None:
    """A module of the user's with the name of one of our inner packages cannot be imported: ours would come."""
    folder = path.resolve().parent
    hidden = {name for name in OURS - {"shopworn"} if _files_of(name, folder)}
    if not hidden or folder == Path(__file__).resolve().parents[2]:
        return
    files = [path.resolve()]
    for file in files:
        with contextlib.suppress(OSError, SyntaxError, UnicodeError):
            for name in sorted(_imported(file.read_bytes())):
                own = _files_of(name, folder)
                if name in hidden and own != [file]:
                    shown = f"{name}.py" if own[0].parent == folder else f"the folder {name}"
                    cause = f"{file.name} imports {name}, and Shopworn's own package of that name hides {shown}"
                    raise InputError.one(str(path), cause, f"Rename yours (to my_{name}, say), and mend the import")
                files += [other for other in own if other not in files]


def _files_of(name: str, folder: Path) -> list[Path]:
    file = folder / f"{name}.py"
    return [file] if file.is_file() else sorted((folder / name).rglob("*.py"))


def _imported(source: bytes) -> set[str]:
    """The top-level names of the modules that `source` imports, other than from its own package."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    return {name.partition(".")[0] for name in names}


def _run(path: Path, source: bytes) -> tuple[ModuleType, str]:
    # The name is its own, so that a file called policies.py replaces nothing.
    name = "shopworn_user_" + hashlib.sha256(bytes(path) + source).hexdigest()[:12]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    folder = str(path.parent)
    sys.path.append(folder)
    importlib.invalidate_caches()
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError.one(str(path), f"it raised {describe(error)}", "Mend the file") from error
    finally:
        del sys.path[len(sys.path) - 1 - sys.path[::-1].index(folder)]
    sources = [source]
    cloudpickle.register_pickle_by_value(module)
    for _, sibling in sorted(_siblings(source, path.parent, {}).items()):
        cloudpickle.register_pickle_by_value(sibling)
        sources.append(Path(sibling.__file__ or "").read_bytes())
    return module, hashlib.sha256(b"".join(sources).replace(b"\r\n", b"\n")).hexdigest()


def _siblings(source: bytes, folder: Path, found: dict[str, ModuleType]) -> dict[str, ModuleType]:
    """Add to `found` the loaded modules from `folder` that `source` imports, directly or through each other."""
    tops = _imported(source)
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        if top in tops - OURS and name not in found:
            file = Path(getattr(module, "__file__", None) or "")
            if file.suffix == ".py" and (file == folder / f"{name}.py" or file.is_relative_to(folder / top)):
                found[name] = module
                _siblings(file.read_bytes(), folder, found)
    return found
