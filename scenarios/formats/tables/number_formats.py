"""Units that a workbook shows through a cell's number format, such as `0.0 "h"`, and that its value lacks."""

import re
import zipfile
from xml.etree import ElementTree

from scenarios.formats.tables.durations import period_named

_STYLES = "xl/styles.xml"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def units_by_style(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """By the number of a cell style, the unit of time that it shows, or a price for one, such as "€/h"."""
    if _STYLES not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read(_STYLES))
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    units = {each.get("numFmtId"): _unit_shown(each.get("formatCode", "")) for each in formats}
    shown = enumerate(units.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number).encode(): unit for number, unit in shown if unit}


def _unit_shown(code: str) -> str:
    text = "".join(map("".join, _LITERAL.findall(code.partition(";")[0]))).strip()
    return text if any(map(period_named, re.split(r"/|\s", text))) else ""
