"""programme.xlsx: the programme as Shopworn reads it, and as a plant keys it into its maintenance system."""

import math
from collections.abc import Iterator
from typing import Any

from optimizer.programme.intervals import DAY, WEEK
from optimizer.programme.rows import by_component, owner
from scenarios.dates import dates_of
from scenarios.formats.sheets.shop_out import shop_rows
from scenarios.formats.tables.xlsx_writer import workbook_bytes
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn.answers.wording import Wording
from shopworn.commands.programme import tasks
from shopworn.commands.programme.calendar import Stop, hours_by_week, time_and_cost, wall_clock
from shopworn.commands.programme.summary import Advice

Rows = list[list[Any]]


def workbook(shop: Scenario, advice: Advice, stops: list[Stop]) -> bytes:
    own = shop_rows(shop)
    sheets = {
        "calendar": calendar_rows(shop, stops),
        "to key in": [task_header(shop), *task_rows(shop, advice, stops)],
        "changes": _changes(shop, advice),
        "fitter hours": _weeks(shop, stops),
        "programme": own.get("programme") or [["machine", "component", "task", "every"]],
        "spares": own.get("spares") if shop.spares else None,
    }
    return workbook_bytes({name: rows for name, rows in sheets.items() if rows})


def moment(shop: Scenario, time: float) -> Any:
    """A date, or the time itself if the shop has no start."""
    if dates := dates_of(shop):
        return dates.date(time).replace(tzinfo=None, second=0, microsecond=0)
    return round(float(time), 3)


def _when(shop: Scenario, title: str) -> str:
    return title if shop.start else f"{title} ({shop.time_unit})"


def calendar_rows(shop: Scenario, stops: list[Stop]) -> Rows:
    def work(stop: Stop) -> str:
        return "; ".join(f"{tasks.kind(row)} {row.component or ''}".strip() for row in stop.tasks)

    header = [_when(shop, "date"), "machine", "work", f"duration ({shop.time_unit})", "cost"]
    return [header, *([moment(shop, stop.start), stop.machine, work(stop), stop.time, stop.cost] for stop in stops)]


def task_header(shop: Scenario) -> list[str]:
    header = ["machine", "component", "task", "every", "about every (days)", "act at", "also in any stop from"]
    return [*header, _when(shop, "next due"), f"duration ({shop.time_unit})", "cost", "spare", "locked"]


def task_rows(shop: Scenario, advice: Advice, stops: list[Stop]) -> Iterator[list[Any]]:
    words, seconds = Wording.of(shop), seconds_in(shop.time_unit)
    first = {row: stop.start for stop in reversed(stops) for row in stop.tasks}
    for row in by_component(shop, shop.programme):
        component = next(each for each in shop.components_of(row.machine) if each.id == owner(row))
        gap = wall_clock(shop, row, component, advice.machines[row.machine])
        yield [
            row.machine,
            row.component,
            tasks.kind(row),
            "after each operation" if row.is_sensor else tasks.interval(row, words),
            round(gap * seconds / DAY, 1) if seconds and 0 < gap < math.inf else None,
            row.act_at,
            None if row.join is None else f"{row.join:.0%} of the interval",
            moment(shop, first[row]) if row in first else None,
            *time_and_cost(row, component),
            component.spare,
            "yes" if row.locked else None,
        ]


def _changes(shop: Scenario, advice: Advice) -> Rows:
    words = Wording.of(shop)
    rows: Rows = [["machine", "component", "today", "recommended", words.money_heading(f"saving {words.a_year}")]]
    for row in advice.changed:
        saving = float(f"{row.saving.mean * words.year:.2g}") if row.saving else None
        rows.append([row.machine, row.component, row.today, row.recommended, saving])
    return rows + [["stores", each.spare, each.today, each.recommended, None] for each in advice.restocked]


def _weeks(shop: Scenario, stops: list[Stop]) -> Rows:
    if not (seconds := seconds_in(shop.time_unit)):
        return []
    weeks = enumerate(hours_by_week(shop, stops))
    rows = [[week + 1, moment(shop, shop.now + week * WEEK / seconds), round(hours, 2)] for week, hours in weeks]
    return [["week", _when(shop, "from"), "planned hours"], *rows]
