"""Finished work, appended to one file as it comes, so that a broken run can go on.

A record is a head, a name and an .npz archive. One that a kill or a full disk cut short fails its checksum,
and is dropped with all after it.
"""

import contextlib
import io
import json
import struct
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import InputError
from shopworn.running.work import Chunk

JOURNAL = ".shopworn-journal"
_HEAD = struct.Struct("<IQI")  # the lengths of the name and the archive, and their checksum


class Journal:
    """`inputs` holds a value for each thing on which results depend. Without `resume`, old work is discarded."""

    def __init__(self, folder: Path, inputs: Mapping[str, Any], resume: bool) -> None:
        self.path = folder / JOURNAL
        self._places: dict[str, tuple[int, int]] = {}
        try:
            self._file = self.path.open("a+b", buffering=0)
            self._file.truncate(self._index() if resume else 0)
        except OSError as error:
            raise self._unwritable(error) from error
        self.holds_work = len(self._places) > 1
        try:
            if (before := self.recall("inputs")) is None:
                self.remember("inputs", inputs)
                self.holds_work = False
            else:
                check_same(folder, before, inputs)
        except InputError:
            self.close(finished=False)
            raise

    def read(self, name: str) -> Chunk | None:
        """What an earlier run saved under `name`."""
        if name not in self._places:
            return None
        offset, size = self._places[name]
        self._file.seek(offset)
        with np.load(io.BytesIO(self._file.read(size)), allow_pickle=False) as archive:
            return dict(archive)

    def write(self, name: str, chunk: Chunk) -> None:
        buffer, label = io.BytesIO(), name.encode(errors="replace")
        np.savez(buffer, **chunk)  # type: ignore[arg-type]
        body = label + buffer.getvalue()
        record = memoryview(_HEAD.pack(len(label), len(body) - len(label), zlib.crc32(body)) + body)
        try:
            while record:
                record = record[self._file.write(record) :]
        except OSError as error:
            raise self._unwritable(error) from error
        self.holds_work = True

    def recall(self, name: str) -> Any:
        chunk = self.read(name)
        return None if chunk is None else json.loads(chunk["json"].tobytes())

    def remember(self, name: str, data: Any) -> None:
        self.write(name, {"json": np.frombuffer(json.dumps(data).encode(), np.uint8)})

    def close(self, finished: bool) -> None:
        self._file.close()
        if finished or not self.holds_work:
            with contextlib.suppress(OSError):
                self.path.unlink()

    def _index(self) -> int:
        """Find the sound records, and return where they end."""
        end, size = 0, self._file.seek(0, io.SEEK_END)
        self._file.seek(0)
        while len(head := self._file.read(_HEAD.size)) == _HEAD.size:
            name_size, archive_size, checksum = _HEAD.unpack(head)
            stop = end + _HEAD.size + name_size + archive_size
            if (
                not name_size
                or stop > size
                or zlib.crc32(body := self._file.read(name_size + archive_size)) != checksum
            ):
                break
            self._places[body[:name_size].decode()] = stop - archive_size, archive_size
            end = stop
        return end

    def _unwritable(self, error: OSError) -> InputError:
        cause = f"finished work cannot be saved ({error.strerror})"
        return InputError.one(str(self.path.parent), cause, "Free some space, then run again with --resume")


def check_same(folder: Path, before: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    """Raise `InputError` unless the run in `folder` had the inputs of this one."""
    now = json.loads(json.dumps(now))
    if changed := [name for name in {**before, **now} if before.get(name) != now.get(name)]:
        cause = f"the run in it cannot be resumed, because the inputs have changed ({', '.join(changed)})"
        raise InputError.one(str(folder), cause, "Restore them, or leave out --resume to start afresh")
