"""What must be known of a workbook before calamine reads it.

Calamine allocates the whole rectangle around a sheet's cells, and gives an error value or a formula with no
saved result as an empty cell. So the size is checked here first, and those cells are found. It also
drops number formats, so the units that they show are found here too.
"""

import io
import posixpath
import re
import zipfile
import zlib
from typing import NamedTuple
from xml.etree import ElementTree

from scenarios.errors import InputError
from scenarios.formats import limits
from scenarios.formats.tables.grid import Broken
from scenarios.formats.tables.number_formats import units_by_style

_TAG = rb"<(?:\w+:)?"
_FILLED_CELL = re.compile(_TAG + rb"c\s(?:[^<>]*?\s)?r\s*=\s*[\"']([A-Za-z]+)(\d+)[\"'][^<>]*(?<!/)>")
_CELL = re.compile(rb"(" + _FILLED_CELL.pattern + rb")((?:[^<]++|<(?!/?(?:\w+:)?c[\s>]))*+)")
_ROW = re.compile(_TAG + rb"row\s(?:[^<>]*?\s)?r\s*=\s*[\"'](\d+)[\"'][^<>]*(?<!/)>")
_FORMULA = re.compile(_TAG + rb"f[\s>/]")
_VALUE = re.compile(_TAG + rb"v(?:\s[^<>]*)?>([^<]+)")
_ERROR = re.compile(rb"\st=[\"']e[\"']")
_TEXT = re.compile(rb"\st=[\"'](?:str|inlineStr)[\"']")
_STYLE = re.compile(rb"\ss\s*=\s*[\"'](\d+)")
_RECALCULATES = re.compile(rb"fullCalcOnLoad\s*=\s*[\"'](?:1|true)")
_NO_RESULT = Broken("its formula has no saved result", "Open the workbook in a spreadsheet and save it")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError, EOFError)

# By row and column, which count from 0.
BrokenCells = dict[tuple[int, int], Broken]


class Survey(NamedTuple):
    broken: BrokenCells
    units: dict[tuple[int, int], str]


def survey(content: bytes, source: str) -> dict[str, Survey]:
    """That of each worksheet, by name. Raises `InputError` for a workbook that is damaged or too large."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_archive(archive, source)
            surveys, cells, units = {}, 0, units_by_style(archive)
            recalculates = bool(_RECALCULATES.search(archive.read("xl/workbook.xml")))
            for name, part in _worksheets(archive).items():
                xml = archive.read(part)
                rows, columns = _extent(xml)
                if (cells := cells + rows * columns) > limits.SHEET_CELLS:
                    cause = (
                        f"its cells span {rows:,} rows and {columns:,} columns, "
                        f"past the workbook's limit of {limits.SHEET_CELLS:,} cells"
                    )
                    raise InputError.one(source, cause, "Delete stray cells far from the table", f"sheet {name}")
                surveys[name] = Survey(_broken_cells(xml, recalculates), _shown_units(xml, units))
            return surveys
    except InputError:
        raise
    except (*_UNREADABLE, RuntimeError, OSError) as error:
        cause = f"it is not a sound .xlsx workbook ({error!s:.100})"
        raise InputError.one(source, cause, "Open it in a spreadsheet and save it as .xlsx") from error


def _check_archive(archive: zipfile.ZipFile, source: str) -> None:
    size = sum(entry.file_size for entry in archive.infolist())
    if size > limits.UNPACKED_BYTES:
        limit = limits.megabytes(limits.UNPACKED_BYTES)
        cause = f"it unpacks to {limits.megabytes(size)}, and the limit is {limit}"
        raise InputError.one(source, cause, "Copy the sheets that are needed to a new workbook")
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError.one(source, "it is an archive, but not an .xlsx workbook", "Save it as .xlsx or CSV")
    # An entry that understates its size fails its checksum here.
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} is damaged")


def _worksheets(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/")
        for link in links
        if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: parts[value]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id") and value in parts
    }


def _extent(xml: bytes) -> tuple[int, int]:
    cells = _FILLED_CELL.findall(xml)
    rows = max(map(int, {row for _, row in cells} if cells else _ROW.findall(xml)), default=0)
    return rows, 1 + max(map(_column, {letters for letters, _ in cells}), default=0)


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _shown_units(xml: bytes, units: dict[bytes, str]) -> dict[tuple[int, int], str]:
    styled = ((cell, _STYLE.search(cell[0])) for cell in (_FILLED_CELL.finditer(xml) if units else ()))
    return {(int(c[2]) - 1, _column(c[1])): units[style[1]] for c, style in styled if style and style[1] in units}


def _broken_cells(xml: bytes, recalculates: bool) -> BrokenCells:
    """A program that cannot calculate saves 0 for every formula, and asks that the workbook `recalculates`."""
    found: BrokenCells = {}
    results: dict[tuple[int, int], bytes] = {}
    if not (_FORMULA.search(xml) or _ERROR.search(xml)):
        return found
    for tag, letters, row, body in _CELL.findall(xml):
        value, place = _VALUE.search(body), (max(int(row) - 1, 0), _column(letters))
        if _ERROR.search(tag):
            shown = value[1].decode(errors="replace") if value else "an error"
            found[place] = Broken(f"the cell shows {shown:.20}", "Mend its formula, or type the value")
        elif value and _FORMULA.search(body):
            results[place] = value[1]
        elif _FORMULA.search(body) and not _TEXT.search(tag):
            found[place] = _NO_RESULT
    if recalculates and set(results.values()) <= {b"0", b"0.0"}:
        found |= dict.fromkeys(results, _NO_RESULT)
    return found
