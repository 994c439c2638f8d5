"""What `advance` says of the shop as it stands."""

from collections.abc import Iterator

from scenarios.dates import dates_of
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.advance.summary import AdvanceSummary

SHOWN_DEPARTURES = 12


def past(shop: Scenario, summary: AdvanceSummary) -> Iterator[str]:
    late = [id for id, job in summary.finished.items() if job.lateness]
    failures = sum(machine.failures for machine in summary.machines.values())
    pms = sum(machine.pms for machine in summary.machines.values())
    jobs = text.counted(len(summary.finished), "job") + (f" (late: {text.some(late)})" if late else "")
    yield (
        f"From {_when(shop, summary.since)} to {_when(shop, summary.now)}, {shop.name} finished "
        f"{text.counted(summary.operations_done, 'operation')} and {jobs}, with {text.counted(failures, 'failure')} "
        f"and {text.counted(pms, 'PM')}."
    )
    if summary.sunk.total_cost:
        yield f"That cost {text.number(summary.sunk.total_cost)}, which is sunk."


def future(shop: Scenario, summary: AdvanceSummary) -> Iterator[str]:
    late = summary.late_as_planned
    lateness = f"{text.counted(len(late), 'job')} late ({text.some(late)})" if late else "no job late"
    yield f"That leaves {text.counted(shop.operation_count, 'operation')} of {text.counted(len(shop.jobs), 'job')}."
    yield (
        f"If nothing fails, the plan now ends at {_when(shop, summary.planned['makespan'])} with {lateness}; "
        "validate runs it under failures."
    )


def machine_table(shop: Scenario, summary: AdvanceSummary) -> str:
    """Without the columns that would be empty."""
    rows = [
        {
            "Machine": id,
            "Now": machine.status.replace("pm", "PM"),
            "Until": _when(shop, machine.ready) if machine.ready > summary.now else "",
            "In hand": f"{machine.job}.{machine.operation}" if machine.job else "",
            "Family": machine.family if machine.family and shop.changeovers else "",
            "Left": text.number(machine.left) if machine.job else "",
            "Age": text.number(machine.age),
            "Failures": f"{machine.failures:,}",
            "PMs": f"{machine.pms:,}",
        }
        for id, machine in summary.machines.items()
    ]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    left = len({"Machine", "Now", "Until", "In hand", "Family"}.intersection(header))
    return text.table(header, ([row[title] for title in header] for row in rows), left)


def departures(summary: AdvanceSummary) -> Iterator[str]:
    if summary.new_orders:
        yield f"Not in the plan, so put at its end: {text.some(summary.new_orders, 8)}. Plan again to place them."
    if summary.dropped_orders:
        yield f"No longer in the shop, so taken out of the plan: {text.some(summary.dropped_orders, 8)}."
    yield from (departure.text for departure in summary.departures[:SHOWN_DEPARTURES])
    if (hidden := len(summary.departures) - SHOWN_DEPARTURES) > 0:
        yield f"And {hidden:,} more, which --json lists."


def _when(shop: Scenario, time: float) -> str:
    return text.date(dates_of(shop), time, "%a %d %b %H:%M") or f"{time:,.6g}"
