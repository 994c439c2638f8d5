"""Finding a shop's tables in a workbook, a folder, a single file or DataFrames."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from scenarios.errors import InputError, Problem
from scenarios.formats.decoding import Text, decode_together, read_bytes
from scenarios.formats.sheets import layout
from scenarios.formats.tables.delimited import delimited_grid
from scenarios.formats.tables.frames import frame_grid, is_frame
from scenarios.formats.tables.grid import Grid
from scenarios.formats.tables.header import Column, find_header, folded
from scenarios.formats.tables.xlsx_reader import workbook_grids
from scenarios.shop import Scenario

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
_NO_DATA = re.compile(r"help|readme|notes?|about|instructions|licen[cs]e|.*(plan|schedule).*")

# The cells of a table, given the columns that are sought in it.
Loader = Callable[[Sequence[Column]], Grid]


@dataclass
class ShopTables:
    """`loaders` holds "operations", and any other keys of `layout.SHEETS`. `problems` are already found."""

    loaders: Mapping[str, Loader]
    source: str
    name: str
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def workbook_tables(content: bytes, path: Path) -> ShopTables:
    loaders = {name: _fixed(grid) for name, grid in workbook_grids(content, str(path)).items()}
    return _sorted(loaders, str(path), path.stem, "sheet")


def folder_tables(folder: Path) -> ShopTables:
    files = _table_files(folder)
    read = {p.name: read_bytes(p) for p in files if p.stat().st_size and _section(p.stem)}
    texts = decode_together(read, str(folder))

    def load(path: Path, columns: Sequence[Column]) -> Grid:
        if not path.stat().st_size:
            raise InputError.one(str(folder), "it is empty", "Check that it was saved", path.name)
        text = texts.get(path.name) or decode_together({path.name: read_bytes(path)}, str(folder))[path.name]
        return delimited_grid(text, str(folder), columns, path.name)

    return _sorted({p.name: partial(load, p) for p in files}, str(folder), folder.resolve().name, "file")


def file_tables(text: Text, path: Path) -> ShopTables:
    """A single table of operations."""
    if (own := _section(path.stem)) and path.stem.casefold() in layout.SHEETS:
        beside = [p.name for p in _table_files(path.parent) if p.stem.casefold() in set(layout.SHEETS) - {own}]
        if beside:
            cause = f"it is one table of a shop, beside {', '.join(beside)}"
            raise InputError.one(str(path), cause, f"Give the folder, {path.parent}")
    return ShopTables({"operations": partial(delimited_grid, text, str(path))}, str(path), path.stem)


def frame_tables(frames: Mapping[str, Any]) -> ShopTables:
    """`frames` holds a DataFrame for each key of `layout.SHEETS` that is given."""
    for section, frame in frames.items():
        if not is_frame(frame):
            raise InputError.one(section, f"a {type(frame).__name__} is not a table", "Give a DataFrame")
    loaders = {section: _fixed(frame_grid(frame, section)) for section, frame in frames.items()}
    return ShopTables(loaders, "the tables", Scenario.name)


def _fixed(grid: Grid) -> Loader:
    return lambda columns: grid


def _table_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError.one(str(folder), f"it cannot be read ({error.strerror})", "Check the path") from error
    return [p for p in paths if p.suffix.lower() in TEXT_SUFFIXES and p.name[0] not in ".~" and p.is_file()]


def _section(title: str) -> str | None:
    """The table that a title names. An export may put more before it, as in "Shop - Jobs"."""
    for text in (title, re.split(r"[\W_]+", title.strip())[-1]):
        for section, sheet in layout.SHEETS.items():
            if folded(text) in sheet.names:
                return section
    return None


def _sorted(candidates: Mapping[str, Loader], source: str, name: str, noun: str) -> ShopTables:
    loaders: dict[str, Loader] = {}
    stems = {title: Path(title).stem if noun == "file" else title for title in candidates}
    problems, unused = [], []
    for section, sheet in layout.SHEETS.items():
        titles = [title for title in candidates if _section(stems[title]) == section]
        exact = [title for title in titles if folded(stems[title]) == section]
        if not titles and section in ("machines", "jobs", "operations"):
            unnamed = (t for t in candidates if not _section(stems[t]) and not _NO_DATA.fullmatch(folded(stems[t])))
            titles = [title for title in unnamed if _kind_by_header(candidates[title]) == section]
        if len(titles := exact or titles) > 1:
            cause = f"the {section} could be in {noun} {' or '.join(titles)}"
            problems.append(Problem("", cause, f"Name the right one {sheet.names[0]}, and no other"))
        if titles:
            loaders[section] = candidates[titles[0]]
    for title in (title for title in candidates if candidates[title] not in loaders.values()):
        if feature := layout.unmodelled(stems[title]):
            mend = f"Remove the {noun}, if the result means something without it"
            problems.append(Problem(f"{noun} {title}", f"Shopworn does not model {feature}", mend))
        elif not _NO_DATA.fullmatch(folded(stems[title])):
            unused.append(title)
    if "operations" not in loaders:
        mend = f"Add a {noun} named operations, with the columns job, operation, machine and time"
        problems.append(Problem("", "it has no table of operations", f"{mend}; `shopworn init` writes an example"))
    notes = [f"These {noun}s are not used: {', '.join(unused):.300}."] if unused else []
    return ShopTables(loaders, source, name, notes, problems)


def _kind_by_header(loader: Loader) -> str | None:
    for section in ("operations", "machines", "jobs"):
        columns = layout.SHEETS[section].columns
        try:
            header = find_header(loader(columns), columns)
        except InputError:
            return None
        if not header.missing and len(header.found) > 1:
            return section
    return None
