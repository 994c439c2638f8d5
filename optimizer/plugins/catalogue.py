"""From a name, a file or an entry point to a class, and from a class and its options to an object."""

import contextlib
import hashlib
import inspect
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from optimizer.plugins.files import load_class
from scenarios.errors import InputError, suggest
from scenarios.formats.specs import configured
from sim.protocol.policy import describe


@dataclass(frozen=True)
class Catalogue:
    """Where the classes of one kind are found."""

    kind: str  # "policy" or "planner"
    entry_point: str
    bundled: Iterable[str]  # names to suggest

    def class_named(self, name: str) -> tuple[Any, str]:
        """The class that `file.py:Class` or an installed package's name stands for, and a digest of its code."""
        if match := re.fullmatch(r"(.*\.py)(?::(\w*))?", name, re.IGNORECASE):
            return load_class(Path(match[1]), match[2] or "", self.kind)
        installed = entry_points(group=self.entry_point)
        if name not in installed.names:
            nearest = suggest(name, [*self.bundled, *sorted(installed.names)])
            raise InputError.one(name, f"there is no such {self.kind}", nearest)
        try:
            found = installed[name].load()
        except Exception as error:
            raise InputError.one(name, f"its package raised {describe(error)}", "Mend or reinstall it") from error
        return found, digest_of(found)


def made(kind: Any, options: Mapping[str, str], source: str, ready: Mapping[str, Any] | None = None) -> Any:
    """An object of the class `kind`. Whatever goes wrong is an `InputError` about `source`."""
    try:
        return configured(kind, options, source, ready)
    except InputError:
        raise
    except Exception as error:
        raise InputError.one(source, f"making it raised {type(error).__name__}: {error}", "Mend the class") from error


def name_of(instance: Any) -> str:
    """Its attribute `name`, or else that of its class."""
    return name if isinstance(name := getattr(instance, "name", None), str) else type(instance).__name__


def digest_of(plugin: Any) -> str:
    """Of a class's code, or of an object's code and attributes. It tells whether a run can be resumed."""

    def plain(value: Any) -> Any:
        if isinstance(value, set | frozenset):
            return sorted(map(repr, value))
        return value.tolist() if hasattr(value, "tolist") else re.sub(r" at 0x\w+", "", repr(value))

    kind = plugin if isinstance(plugin, type) else type(plugin)
    parts = [kind.__qualname__]
    with contextlib.suppress(OSError, TypeError):
        parts.append(inspect.getsource(kind))
    with contextlib.suppress(TypeError, ValueError):
        parts.append("" if plugin is kind else json.dumps(vars(plugin), default=plain, skipkeys=True))
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()
