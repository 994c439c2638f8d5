"""An output folder: held by one run at a time, written whole, and never at the cost of a user's file."""

import contextlib
import dataclasses
import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from scenarios.errors import InputError, Problem
from scenarios.formats.atomic import TEMPORARY_SUFFIX, replace, unwritable, write_atomically
from scenarios.formats.places import check_writable, is_device_name

# Lists the files that we wrote, with their digests. Any other file, and one edited since, is the user's.
MANIFEST = ".shopworn-files.json"
LOCK = ".shopworn-lock"


class Folder:
    """Use as a context manager. `expected` names files to come, so that a clash is found before the work."""

    def __init__(self, path: str | os.PathLike[str], expected: Iterable[str] = ()) -> None:
        self.path, self._expected = Path(path), tuple(expected)
        self._lock = FileLock(self.path / LOCK, timeout=0)
        self._created = False

    def __enter__(self) -> Self:
        try:
            self._created = not self.path.exists()
            # On Windows, a lock that cannot be created looks like one that is held.
            check_writable(self.path / MANIFEST)
            self.path.mkdir(parents=True, exist_ok=True)
            self._refuse_clashes(self._expected)
            self._lock.acquire()
        except Timeout as error:
            mend = "Wait for it to end, or choose another folder"
            raise InputError.one(str(self.path), "another run is writing to this folder", mend) from error
        except OSError as error:
            raise self._unwritable(error) from error
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()
        with contextlib.suppress(OSError):
            if self._created and {entry.name for entry in self.path.iterdir()} <= {LOCK}:
                (self.path / LOCK).unlink(missing_ok=True)
                self.path.rmdir()

    def publish(self, files: Mapping[str, str | bytes], keep_others: bool = False) -> None:
        """Write `files` by relative name, and remove what an earlier run of ours left beside them.

        All are on disk before the first replaces an older one, so a full disk leaves the old set whole.
        """
        contents = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
        staged = {name: self.path / f".{index}{TEMPORARY_SUFFIX}" for index, name in enumerate(contents)}
        new = {name: [_digest(content)] for name, content in contents.items()}
        try:
            self._refuse_clashes(contents)
            old = self._recorded()
            for name, content in contents.items():
                write_atomically(staged[name], content)
            self._record(old | {name: old.get(name, []) + digests for name, digests in new.items()})
            for name in () if keep_others else old.keys() - new.keys():
                if self._is_ours(name, old):
                    (self.path / name).unlink()
            for name in contents:
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                replace(staged[name], self.path / name)
            self._record(old | new if keep_others else new)
        except InputError as error:
            raise InputError(str(self.path), error.problems) from error
        except OSError as error:
            raise self._unwritable(error) from error
        finally:
            for path in staged.values():
                with contextlib.suppress(OSError):
                    path.unlink()

    def _refuse_clashes(self, names: Iterable[str]) -> None:
        recorded, problems = self._recorded(), []
        for name in names:
            if not os.path.lexists(self.path / name):
                continue
            try:
                check_writable(self.path / name)
            except OSError as error:
                problems += [dataclasses.replace(each, place=name) for each in unwritable(self.path, error).problems]
                continue
            if not self._is_ours(name, recorded):
                cause = "it was changed since Shopworn wrote it" if name in recorded else "it is not Shopworn's output"
                problems.append(Problem(name, cause, "Move it away, or choose another folder"))
        if problems:
            raise InputError(str(self.path), problems)

    def _is_ours(self, name: str, recorded: Mapping[str, list[str]]) -> bool:
        path = self.path / name
        if not (path.resolve().is_relative_to(self.path.resolve()) and path.is_file()):
            return False
        return any(_digest(form) in recorded.get(name, ()) for form in _with_any_line_ends(path.read_bytes()))

    def _recorded(self) -> dict[str, list[str]]:
        try:
            return {name: list(digests) for name, digests in json.loads((self.path / MANIFEST).read_bytes()).items()}
        except (OSError, ValueError, AttributeError, TypeError):
            return {}

    def _record(self, digests: Mapping[str, list[str]]) -> None:
        write_atomically(self.path / MANIFEST, json.dumps(digests, indent=1))

    def _unwritable(self, error: OSError) -> InputError:
        cause = f"it cannot be used as a folder ({error.strerror})"
        return InputError.one(str(self.path), cause, "Free some space, or choose another folder")


def file_names(names: Iterable[str]) -> dict[str, str]:
    """For each name, a file name with no suffix that is valid on every system, and unique in any letter case."""
    chosen: dict[str, str] = {}
    taken: set[str] = set()
    for name in names:
        stem = re.sub(r"[^\w.=+-]+", "_", unicodedata.normalize("NFC", name)).lstrip(".=+-")[:50].rstrip(".")
        stem = f"_{stem}" if not stem or is_device_name(stem) else stem
        candidate, copy = stem, 1
        while candidate.casefold() in taken:
            copy += 1
            candidate = f"{stem}-{copy}"
        taken.add(candidate.casefold())
        chosen[name] = candidate
    return chosen


def _with_any_line_ends(content: bytes) -> Iterator[bytes]:
    """What a file may have held before version control changed its line ends, which is no edit."""
    yield content
    yield (content := content.replace(b"\r\n", b"\n"))
    yield content.replace(b"\n", b"\r\n")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
