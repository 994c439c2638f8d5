"""What `plan --plan` says of the plan that it has improved."""

from collections import Counter
from typing import Any

from scenarios.dates import dates_of
from scenarios.shop import Scenario
from shopworn import text

SHOWN_CHANGES = 25
_KINDS = {
    "machine": "other machine",
    "order": "other order",
    "new": "new",
    "new_pm": "added",
    "dropped_pm": "dropped",
    "pm_time": "other time",
}


def outcome(scenario: Scenario, data: dict[str, Any]) -> list[str]:
    found, sentences = data["improvement"], []
    if found["freeze"]:
        fixed = text.counted(found["frozen"], "activity", "activities")
        sentences.append(f"The plan is frozen up to {_when(scenario, found['freeze'])}, which fixes {fixed}.")
    if found["new_orders"]:
        sentences.append(f"It lacked {text.some(found['new_orders'])}, and is compared with that work at its end.")
    price = f" at {found['move_cost']:,.6g} for each moved operation" * bool(found["move_cost"])
    if found["kept"]:
        return [
            *sentences,
            f"{data['policy'] or data['planner']} found no better plan{price}, so the given one is kept.",
        ]
    if found["judged_by"] == "simulation":
        measure = (
            f"the mean of the worst {100 * (1 - found['cvar']):g} % of costs" if found["cvar"] else "the mean cost"
        )
    else:
        measure = "the makespan" if data["objective"] == "makespan" else "the stage-I cost"
    before, after = (text.number(found[key], 4) for key in ("given_value", "value"))
    sentences.append(f"{data['policy'] or data['planner']} takes {measure} from {before} to {after}{price}.")
    if saving := found["saving"]:
        sentences.append(f"Under failures the new plan saves {text.interval(saving)} on average.")
    kinds = Counter(row["kind"] for row in found["changes"])
    how = f": {kinds['machine']:,} to another machine and {kinds['order']:,} in order" * bool(found["moved"])
    sentences.append(f"It moves {found['moved'] or 'none'} of {scenario.operation_count:,} operations{how}.")
    if kinds["time"]:
        sentences.append(f"For {kinds['time']:,}, only the start changes.")
    return sentences


def warnings(found: dict[str, Any]) -> list[str]:
    told = []
    if found["dropped_orders"]:
        told.append(f"Not in the shop, so taken out of the plan: {text.some(found['dropped_orders'], 8)}.")
    if found["judged_by"] == "stage_one" and (saving := found["saving"]) and (saving["high"] or 0.0) < 0:
        told.append(
            "The new plan is better only if nothing fails, and costs more than the given one when machines do. "
            "--planner robust lowers the cost under failures."
        )
    return told


def change_table(scenario: Scenario, changes: list[dict[str, Any]]) -> str:
    """The first changes, but for those of an operation's time alone."""

    def place(machine: str | None, start: float) -> str:
        return f"{machine} at {_when(scenario, start)}" if machine else ""

    rows = [
        [
            f"{row['job']}.{row['operation']}" if row["job"] else "PM",
            _KINDS[row["kind"]],
            place(row["from_machine"], row["from_start"]),
            place(row["machine"], row["start"]),
        ]
        for row in changes
        if row["kind"] in _KINDS
    ]
    table = text.table(["Changed", "How", "From", "To"], rows[:SHOWN_CHANGES], left=4) if rows else ""
    return table + f"\nand {len(rows) - SHOWN_CHANGES:,} later changes, which --json lists" * (
        len(rows) > SHOWN_CHANGES
    )


def _when(scenario: Scenario, time: float) -> str:
    return text.date(dates_of(scenario), time, "%a %d %b %H:%M") or f"{time:,.6g}"
