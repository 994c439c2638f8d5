"""What a table lists, as far as its own title and header show."""

import re
from contextlib import suppress
from functools import partial

from scenarios.errors import InputError
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.discovery import Candidate, ShopTables, fields_in, has_components
from scenarios.formats.sheets.lookalikes import lookalike
from scenarios.formats.sheets.routings.matrices import corner_of, holds_routes, matrix_shape
from scenarios.formats.tables.header import folded, words_of

_BY_NAME = {folded(name): kind for kind, sheet in reversed(layout.SHEETS.items()) for name in sheet.names}
_WEAR = {"shape", "scale", "mtbf", "law"}
# A table with such a title is ours only if it has one of these columns: "components" may be a bill of materials.
EQUIPMENT = {
    "components": _WEAR | {"repair_time"},
    "survival": {"survival"},
    "spares": {"lead_time"},
    "programme": {"every"},
}
_TIME_WORDS = re.compile("time|duration|minutes|hours|zeit|dauer|temps|durée|tiempo|时间")
_ROUTE_WORDS = re.compile("machine|route|routing|resource|maschine|máquina|机器")


def kind_by_title(stem: str) -> str | None:
    """An export may put more before the name, as in "Shop - Jobs". Changeovers may name their machine."""
    words = words_of(stem)
    kinds = [_BY_NAME.get("".join(words[start:])) for start in range(len(words))]
    if "changeovers" in (_BY_NAME.get(word) for word in words[:1]):
        return kinds[0] or "changeovers"
    return next(
        (kind for start, kind in enumerate(kinds) if kind and (not start or kind not in ("open", "closed"))), None
    )


def equipment_kind(shop: ShopTables, candidate: Candidate) -> str | None:
    """The key of `EQUIPMENT` that a table is: by its title and a telling column, or else by its header."""
    titled, fields = kind_by_title(candidate.stem), partial(fields_in, candidate, reading=shop.reading)
    if titled in EQUIPMENT and titled is not None:
        own = fields(titled)
        if titled == "spares" and any(kind_by_title(other.stem) == "components" for other in shop.candidates):
            return titled if own & {"stock", "lead_time"} else None
        if own & EQUIPMENT[titled] or {"machine", "component"} <= own or {"machine", "task"} <= own:
            return titled
    if titled not in (None, "machines", *EQUIPMENT) or "job" in fields("operations"):
        return None
    if has_components(candidate, shop.reading) and _WEAR & fields("components"):
        return "components"
    tasks = fields("programme") if titled != "machines" else set()
    is_upkeep = tasks & {"task", "kind", "first", "last_done"} or (
        "pm_interval" not in fields("machines") and lookalike(candidate.stem)[0] == "maintenance"
    )
    return "programme" if {"machine", "every"} <= tasks and is_upkeep else None


def matrices_by_shape(left: list[Candidate]) -> list[list[Candidate]]:
    """Of two tables of one shape whose headers count steps, that of times and that of machines."""
    grids = {}
    for candidate in (c for c in left if kind_by_title(c.stem) != "changeovers"):
        with suppress(InputError):
            grids[candidate] = candidate.load(())
    shapes = {candidate: shape for candidate, grid in grids.items() if (shape := matrix_shape(grid))}
    if len(shapes) != 2 or len(set(shapes.values())) != 1:
        return []

    def routing(candidate: Candidate) -> tuple[int, bool]:
        words = folded(candidate.stem + corner_of(grids[candidate]))
        return -1 if _TIME_WORDS.search(words) else bool(_ROUTE_WORDS.search(words)), holds_routes(grids[candidate])

    times, machines = sorted(shapes, key=routing)
    return [[times], [machines]] if routing(times) < routing(machines) else []
