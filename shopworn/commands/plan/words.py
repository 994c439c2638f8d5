"""What `plan` says of the plan that it has made or improved."""

from collections import Counter
from collections.abc import Iterator, Sequence

from scenarios.dates import dates_of
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.plan.summary import Change, Improvement, PlanSummary
from shopworn.reports.tables import PARTS

SHOWN_CHANGES = 25
_KINDS = {
    "machine": "other machine",
    "order": "other order",
    "new": "new",
    "new_pm": "added",
    "dropped_pm": "dropped",
    "pm_time": "other time",
}


def verdict(scenario: Scenario, summary: PlanSummary) -> list[str]:
    outcome = _improved(scenario, summary, summary.improvement) if summary.improvement else _found(summary)
    return [*outcome, _under_failures(summary)]


def _found(summary: PlanSummary) -> Iterator[str]:
    search = summary.stage_one
    goal = "makespan" if summary.objective == "makespan" else "stage-I cost"
    yield f"{search.planner} found a {goal} of {search.value:,.6g}."
    if search.bound is not None:
        yield f"No plan is below {search.bound:,.6g}."


def _improved(scenario: Scenario, summary: PlanSummary, improvement: Improvement) -> Iterator[str]:
    if improvement.freeze:
        fixed = text.counted(improvement.frozen, "activity", "activities")
        yield f"The plan is frozen up to {_when(scenario, improvement.freeze)}, which fixes {fixed}."
    if improvement.new_orders:
        yield f"It lacked {text.some(improvement.new_orders)}, and is compared with that work at its end."
    price = f" at {improvement.move_cost:,.6g} for each moved operation" if improvement.move_cost else ""
    if improvement.kept:
        yield f"{summary.maker} found no better plan{price}, so the given one is kept."
        return
    before, after = text.number(improvement.given_value, 4), text.number(improvement.value, 4)
    yield f"{summary.maker} takes {_measure(summary, improvement)} from {before} to {after}{price}."
    if improvement.saving:
        yield f"Under failures the new plan saves {text.interval(improvement.saving)} on average."
    kinds = Counter(change.kind for change in improvement.changes)
    how = f": {kinds['machine']:,} to another machine and {kinds['order']:,} in order" if improvement.moved else ""
    yield f"It moves {improvement.moved or 'none'} of {scenario.operation_count:,} operations{how}."
    if kinds["time"]:
        yield f"For {kinds['time']:,}, only the start changes."


def _measure(summary: PlanSummary, improvement: Improvement) -> str:
    if improvement.judged_by == "stage_one":
        return "the makespan" if summary.objective == "makespan" else "the stage-I cost"
    return f"the mean of the worst {100 * (1 - improvement.cvar):g} % of costs" if improvement.cvar else "the mean cost"


def _under_failures(summary: PlanSummary) -> str:
    if not (simulated := summary.simulated):
        return "That leaves failures out; validate runs the plan under them."
    opening = "With" if summary.improvement else f"As {summary.maker} leaves it, with"
    return (
        f"{opening} sequences kept, the plan costs {text.interval(simulated.metrics['total_cost'])} and is on time in "
        f"{text.interval(simulated.metrics['on_time'], share=True)} of {summary.replications:,} runs that no search "
        f"has seen. The worst 5 % average {text.interval(simulated.tail.cvar95)}."
    )


def warnings(improvement: Improvement) -> Iterator[str]:
    if improvement.dropped_orders:
        yield f"Not in the shop, so taken out of the plan: {text.some(improvement.dropped_orders, 8)}."
    saving = improvement.saving
    if improvement.judged_by == "stage_one" and saving and (saving.high or 0.0) < 0:
        yield (
            "The new plan is better only if nothing fails, and costs more than the given one when machines do. "
            "--planner robust lowers the cost under failures."
        )


def metrics(scenario: Scenario, summary: PlanSummary) -> text.Cells:
    titles = {"total_cost": "Total cost", **PARTS, "makespan": "Makespan", "failures": "Failures", "pms": "PMs"}
    if not scenario.changeovers:
        del titles["changeover_cost"]
    header, rows = ["", "Planned"], [[title, text.number(summary.planned[key])] for key, title in titles.items()]
    if summary.simulated:
        header.append("Simulated")
        for row, key in zip(rows, titles, strict=True):
            row.append(text.interval(summary.simulated.metrics[key]))
    return header, rows


def change_table(scenario: Scenario, changes: Sequence[Change]) -> str:
    """The first changes, but for those of an operation's time alone."""

    def place(machine: str | None, start: float | None) -> str:
        return "" if start is None else f"{machine} at {_when(scenario, start)}"

    rows = [
        [
            f"{change.job}.{change.operation}" if change.job else "PM",
            _KINDS[change.kind],
            place(change.from_machine, change.from_start),
            place(change.machine, change.start),
        ]
        for change in changes
        if change.kind in _KINDS
    ]
    table = text.table(["Changed", "How", "From", "To"], rows[:SHOWN_CHANGES], left=4) if rows else ""
    hidden = len(rows) - SHOWN_CHANGES
    return f"{table}\nand {hidden:,} later changes, which --json lists" if hidden > 0 else table


def _when(scenario: Scenario, time: float) -> str:
    return text.date(dates_of(scenario), time, "%a %d %b %H:%M") or f"{time:,.6g}"
