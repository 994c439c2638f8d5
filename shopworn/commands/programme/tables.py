"""The tables of `programme`, for the terminal and the report."""

from optimizer.programme.intervals import HOUR
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.wording import Wording
from shopworn.commands.programme import tasks
from shopworn.commands.programme.summary import TITLES, Advice, ProgrammeSummary, Row
from shopworn.reports.metrics import PARTS
from shopworn.stats.estimates import Estimate

WIDEST_CELL = 27
ROWS_NOTE = "Each saving is that of one change alone, on a model of its machine, so they need not add up to the whole."


def yearly(rate: Estimate | None, words: Wording) -> str:
    return text.interval(rate.scaled(words.year)) if rate else ""


def _heading(title: str, words: Wording) -> str:
    return words.money_heading(f"{title} {words.a_year}")


def _cut(cell: str) -> str:
    return cell if len(cell) <= WIDEST_CELL else f"{cell[: WIDEST_CELL - 1]}…"


def changes(advice: Advice, words: Wording) -> Table:
    """Narrow enough for a terminal."""

    def cells(row: Row) -> list[str]:
        plans = (_cut(tasks.shortened(each)) for each in (row.today, row.recommended))
        return [_cut(tasks.subject(row.machine, row.component)), *plans, yearly(row.saving, words)]

    stocks = [[_cut(f"spare {each.spare}"), str(each.today), str(each.recommended), ""] for each in advice.restocked]
    rows = [*stocks, *map(cells, advice.changed)]
    return Table(["Component", "Today", "Recommended", f"Saving {words.a_year}"], rows, 3)


def rows(advice: Advice, words: Wording) -> Table:
    every = [*advice.changed, *(row for row in advice.rows if not row.changes)]
    cells = [
        [*row[:4], row.recommended if row.changes else "as today", yearly(row.saving, words) if row.changes else ""]
        for row in every
    ]
    header = ["Machine", "Component", "Task", "Today", "Recommended", _heading("Saving", words)]
    return Table(header, cells, 5, ROWS_NOTE)


def stocks(advice: Advice) -> Table:
    cells = [[each.spare, str(each.today), str(each.recommended)] for each in advice.stocks]
    return Table(["Spare", "Stock today", "Recommended"], cells)


def costs(record: ProgrammeSummary, words: Wording) -> Table:
    cells = []
    for name, own in record.policies.items():
        figures = ["cannot keep up", "", "", ""]
        if not own.overloaded:
            saving = record.advice.savings.get(name)
            failures = own.metrics["failures"].scaled(1 / record.run.span)
            figures = [
                yearly(own.cost_rate, words) + ", rising" * bool(own.rising),
                yearly(saving.rate if saving else None, words),
                yearly(failures, words),
                text.interval(own.metrics["availability"], share=True),
            ]
        cells.append([text.raised(TITLES[name]), *figures])
    header = ["Programme", _heading("Cost", words), "Above the recommended", f"Failures {words.a_year}", "Availability"]
    return Table(header, cells, note="Each ± is a 95 % interval. All met the same orders and the same luck.")


def parts_of(record: ProgrammeSummary, name: str, words: Wording) -> dict[str, float]:
    """A year's cost by part."""
    metrics = record.policies[name].metrics
    return {title: metrics[part].mean * words.year / record.run.span for part, title in PARTS.items()}


def prices(advice: Advice, shop: Scenario) -> Table:
    words, seconds = Wording.of(shop), seconds_in(shop.time_unit)
    unit, length = ("An hour", HOUR / seconds) if seconds else (f"One {shop.time_unit}", 1.0)
    cells = [
        [id, text.roughly(use.stop_price * length), text.roughly(use.repair_price * length)]
        for id, use in advice.machines.items()
    ]
    header = ["Machine", *(words.money_heading(f"{unit} of {kind}") for kind in ("a planned stop", "a repair"))]
    note = "What the search took downtime to cost in late orders, waiting work and its stated price. These are rough."
    return Table(header, cells, note=note)
