"""The tables that `plan` prints."""

from collections.abc import Sequence

from scenarios.dates import dates_of
from scenarios.formats.written_dates import written_date
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.answered import Table
from shopworn.answers.wording import Wording
from shopworn.commands.plan.summary import Change, PlanSummary
from shopworn.reports.metrics import PARTS

_KINDS = {
    "machine": "other machine",
    "order": "other order",
    "new": "new",
    "new_pm": "added",
    "dropped_pm": "dropped",
    "pm_time": "other time",
}


def metrics(scenario: Scenario, summary: PlanSummary) -> Table:
    """Without the costs that do not arise."""
    simulated = summary.simulated.metrics if summary.simulated else {}
    arising = {key for key in PARTS if summary.planned.get(key) or (key in simulated and simulated[key].mean)}
    titles = {
        "total_cost": Wording.of(scenario).money_heading("Total cost"),
        **{key: title for key, title in PARTS.items() if key in arising},
        "makespan": f"Makespan ({scenario.time_unit})",
        "failures": "Failures",
        "pms": "PMs",
    }
    header, rows = ["", "Planned"], [[title, text.number(summary.planned[key])] for key, title in titles.items()]
    if simulated:
        header.append("With breakdowns")
        for row, key in zip(rows, titles, strict=True):
            row.append(text.interval(simulated[key]))
    return Table(header, rows)


def changes(scenario: Scenario, changed: Sequence[Change]) -> Table:
    """Without those of an operation's time alone."""
    rows = [
        [_what(change), _KINDS[change.kind], *_places(scenario, change)] for change in changed if change.kind in _KINDS
    ]
    return Table(["Changed", "How", "From", "To"], rows, left=4)


def _what(change: Change) -> str:
    if change.job:
        return f"{change.job}.{change.operation}"
    return f"PM of {', '.join(change.components)}" if change.components else "PM"


def _places(scenario: Scenario, change: Change) -> list[str]:
    """From and To, with the digits that it takes to tell them apart."""
    ends = (change.from_machine, change.from_start), (change.machine, change.start)
    rough = [_place(scenario, *end, finely=False) for end in ends]
    return rough if rough[0] != rough[1] else [_place(scenario, *end, finely=True) for end in ends]


def _place(scenario: Scenario, machine: str | None, start: float | None, finely: bool) -> str:
    if start is None:
        return ""
    dates = dates_of(scenario)
    if not finely:
        when = text.date(dates, start, "%a %d %b %H:%M") or f"{start:,.6g}"
    elif moment := written_date(dates, start):
        when = f"{moment:%a %d %b %Y %H:%M:%S%z}"
    else:
        when = f"{start:,.15g}"
    return f"{machine} at {when}"
