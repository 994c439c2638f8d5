"""The tables in a workbook, a folder, a single file or DataFrames."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.formats.decoding import Text, decode_together, read_bytes
from scenarios.formats.sheets import layout
from scenarios.formats.tables.delimited import delimited_grid
from scenarios.formats.tables.frames import frame_grid, is_frame
from scenarios.formats.tables.grid import Grid
from scenarios.formats.tables.header import IGNORED, Column, find_header, folded, foreign_names
from scenarios.formats.tables.reading import Reading
from scenarios.formats.tables.xlsx_reader import workbook_grids
from scenarios.shop import Scenario

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
FOREIGN_NAMES = foreign_names(layout.SHEETS["operations"].columns)


@dataclass(frozen=True)
class Candidate:
    """A sheet, file or DataFrame. `load` gives its cells, for the columns that are sought in it."""

    title: str
    stem: str
    load: Callable[[Sequence[Column]], Grid]


@dataclass(frozen=True)
class ShopTables:
    """`noun` is what messages call a candidate."""

    candidates: list[Candidate]
    source: str
    name: str
    noun: str
    reading: Reading
    unread: tuple[str, ...] = ()  # the workbooks in a folder


def workbook_tables(content: bytes, path: Path, reading: Reading) -> ShopTables:
    found = [_fixed(name, grid) for name, grid in workbook_grids(content, str(path)).items()]
    return ShopTables(found, str(path), path.stem, "sheet", reading)


def folder_tables(folder: Path, reading: Reading) -> ShopTables:
    files, source = _table_files(folder), str(folder)
    known = {folded(name) for sheet in layout.SHEETS.values() for name in sheet.names}
    read = {p.name: read_bytes(p) for p in files if p.stat().st_size and folded(p.stem).endswith(tuple(known))}
    texts = decode_together(read, source, FOREIGN_NAMES, reading.encoding)

    def load(path: Path, columns: Sequence[Column]) -> Grid:
        if not path.stat().st_size:
            raise InputError.one(source, "it is empty", "Check that it was saved", path.name)
        if path.name not in texts:
            others = {name: content for name, content in read.items() if not content.isascii()}
            together = decode_together(others | {path.name: read_bytes(path)}, source, FOREIGN_NAMES, reading.encoding)
            texts[path.name] = together[path.name]
        return delimited_grid(texts[path.name], source, columns, path.name)

    found = [Candidate(path.name, path.stem, _once(partial(load, path))) for path in files]
    books = tuple(path.name for path in _table_files(folder, (".xlsx", ".xlsm", ".xls", ".ods")))
    return ShopTables(found, source, folder.resolve().name, "file", reading, books)


def file_tables(text: Text, path: Path, reading: Reading) -> ShopTables:
    """A single table: of operations, or else of machines or their components."""
    if (own := path.stem.casefold()) in layout.SHEETS:
        beside = [p.name for p in _table_files(path.parent) if p.stem.casefold() in set(layout.SHEETS) - {own}]
        if beside:
            cause = f"it is one table of a shop, beside {', '.join(beside)}"
            raise InputError.one(str(path), cause, f"Give the folder, {path.parent}")
    found = Candidate(path.name, "operations", _once(partial(delimited_grid, text, str(path))))
    if kind := _kind_without_jobs(found, path, reading):
        found = replace(found, stem=kind)
    return ShopTables([found], str(path), path.stem, "file", reading)


def fields_in(candidate: Candidate, kind: str, reading: Reading) -> set[str]:
    """The columns of a table of this kind that its header has."""
    columns = reading.applied(layout.SHEETS[kind].columns, kind)
    try:
        return set(find_header(candidate.load(columns), columns).found) - {IGNORED}
    except InputError:
        return set()


def _kind_without_jobs(candidate: Candidate, path: Path, reading: Reading) -> str | None:
    """A list of machines has nothing of jobs, and shows what it is by its name or by a life."""
    if fields_in(candidate, "operations", reading) & {"job", "time", "time_per_piece", "operation", "sequence"}:
        return None
    own = fields_in(candidate, "machines", reading)
    named = folded(path.stem).endswith(tuple(map(folded, layout.SHEETS["machines"].names)))
    if "machine" not in own or not (named or own & {"shape", "scale", "mtbf"}):
        return None
    return "components" if has_components(candidate, reading) else "machines"


def has_components(candidate: Candidate, reading: Reading) -> bool:
    """Whether a header names both a machine and a component, in so many words."""
    return {"machine", "component"} <= fields_in(candidate, "survival", reading)


def frame_tables(frames: Mapping[str, Any], reading: Reading) -> ShopTables:
    """`frames` holds a DataFrame for each key of `layout.SHEETS` that is given."""
    for section, frame in frames.items():
        if not is_frame(frame):
            raise InputError.one(section, f"a {type(frame).__name__} is not a table", "Give a DataFrame")
    found = [_fixed(section, frame_grid(frame, section)) for section, frame in frames.items()]
    return ShopTables(found, "the tables", Scenario.name, "table", reading)


def _once(load: Callable[[Sequence[Column]], Grid]) -> Callable[[Sequence[Column]], Grid]:
    """A text is split once for each kind of table that it is tried as."""
    cached = cache(load)
    return lambda columns: cached(tuple(columns))


def _fixed(title: str, grid: Grid) -> Candidate:
    return Candidate(title, title, lambda columns: grid)


def _table_files(folder: Path, suffixes: Sequence[str] = TEXT_SUFFIXES) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError.one(str(folder), f"it cannot be read ({error.strerror})", "Check the path") from error
    return [p for p in paths if p.suffix.lower() in suffixes and p.name[0] not in ".~" and p.is_file()]
