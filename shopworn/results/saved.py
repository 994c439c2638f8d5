"""What the results of all studies have in common: a summary, a report, and a folder that holds them."""

import copy
import json
import os
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from scenarios.errors import InputError
from scenarios.formats.json_toml import to_json
from shopworn.answers.answered import Answered
from shopworn.folder import Folder
from shopworn.records import to_data
from shopworn.results.frames import Figure
from shopworn.summaries.head import SUMMARY_FORMAT, Head


@dataclass(frozen=True, eq=False, repr=False)
class Saved(Answered):
    """A result that prints as text, and can be saved as a folder and loaded again."""

    data: dict[str, Any]  # the summary as it is saved; a subclass gives it typed, as `record`
    command: ClassVar[str]
    fixed_files: ClassVar[tuple[str, ...]]  # those whose names do not depend on the inputs

    @classmethod
    def load(cls, folder: Path, data: dict[str, Any]) -> Self:
        """The result that was saved in `folder` with this summary. Call it within `reading`."""
        result = cls(data, *cls._read(folder, data))
        result.details()  # Damage to the summary shows here, and not at some later use.
        return result

    @property
    def answer(self) -> list[str]:
        """As it was saved. A study of an earlier release has none, and gets one from its figures."""
        return list(self.record.answer or super().answer)

    @property
    def verdict(self) -> list[str]:
        """The conclusions, in sentences."""
        return list(self.record.verdict)

    @property
    def caveats(self) -> list[str]:
        """Doubts about single figures, which cannot change the decision."""
        return list(self.data.get("caveats", ()))

    def amended(self, **fields: Any) -> Self:
        """A copy whose summary has these fields, each a record or a plain value."""
        return replace(self, data=self.data | to_data(fields))

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return copy.deepcopy(self.data) | {"answer": self.answer}

    def html(self) -> str:
        """The report, as one page that opens offline."""
        from shopworn.reports import assumptions
        from shopworn.reports.page import render

        return render(self.template, result=self, assumptions=assumptions, **self._page())

    def files(self) -> dict[str, str | bytes]:
        """All that `save` writes, by relative name. The summary comes last, so it marks a whole folder."""
        return {**self._files(), "report.html": self.html(), "summary.json": to_json(self.summary())}

    def save(self, folder: str | os.PathLike[str]) -> None:
        with Folder(folder) as out:
            out.publish(self.files())

    def _findings(self) -> Sequence[str]:
        return [*self.verdict, *self.caveats]

    def _warnings(self) -> Sequence[str]:
        return self.record.warnings

    def _notes(self) -> Sequence[str]:
        return self.record.notes

    @property
    @abstractmethod
    def record(self) -> Head:
        """The summary, typed."""

    @property
    @abstractmethod
    def template(self) -> str:
        """The file name of the report's template."""

    @abstractmethod
    def plot(self) -> Figure:
        """The report's main figure."""

    @abstractmethod
    def _files(self) -> dict[str, str | bytes]: ...

    @staticmethod
    @abstractmethod
    def _read(folder: Path, data: dict[str, Any]) -> tuple[Any, ...]:
        """The fields after `data`, from the files that `_files` gave."""

    @abstractmethod
    def _page(self) -> dict[str, Any]:
        """What the template needs beside the result."""


def read_summary(folder: Path) -> dict[str, Any]:
    """Call it within `reading`."""
    data = json.loads((folder / "summary.json").read_bytes())
    if data.get("format") != SUMMARY_FORMAT:
        cause = f"its format is {data.get('format')!r:.60}, not {SUMMARY_FORMAT}"
        raise InputError.one(str(folder / "summary.json"), cause, "Give a study's folder, or upgrade Shopworn")
    return data


def inside(folder: Path, name: str) -> Path:
    """The file that a summary names."""
    if Path(name).is_absolute() or ".." in Path(name).parts:
        raise ValueError(f"{name} is outside the folder")
    return folder / name


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Turns whatever a damaged study raises into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"a file of the study is missing or has been changed ({type(error).__name__}: {error!s:.200})"
        raise InputError.one(str(folder), cause, "Restore the folder, or run the study again") from error
