"""The tables of policies on two schedules, and of what the schedule, the PMs and reacting each save."""

from shopworn.reports.tables import Data, told_apart
from shopworn.text import Cells, interval

SOURCES = {"schedule": "the schedule", "pms": "PMs", "reacting": "reacting"}


def on(schedule: str) -> str:
    return f" on the {schedule} schedule"


def cell(data: Data, entry: Data) -> Data:
    """The figures of `entry`'s policy on its schedule."""
    return data.get("schedules", {}).get(entry["schedule"], data)["policies"][entry["policy"]]


def costs(data: Data) -> dict[str, dict[str, Data]]:
    """Total costs by policy and schedule. The policies are in the order of their cheapest."""
    found: dict[str, dict[str, Data]] = {}
    for entry in data["split"]["ranking"]:
        found.setdefault(entry["policy"], {})[entry["schedule"]] = cell(data, entry)["metrics"]["total_cost"]
    return found


def two_way(data: Data) -> Cells:
    """A star marks the cheapest, and those not told apart from it."""
    schedules = data["split"]["columns"]
    leading = {(entry["policy"], entry["schedule"]) for entry in data["split"]["ranking"] if not entry["different"]}
    rows = [
        [name, *("* " * ((name, s) in leading) + interval(own[s]) if s in own else "-" for s in schedules)]
        for name, own in costs(data).items()
    ]
    return ["Policy", *(f"On the {schedule} schedule" for schedule in schedules)], rows


def savings(data: Data) -> Cells:
    titles = {"schedule": "Schedule", "pms": "PMs", "reacting": "Reacting"}
    rows = [
        [titles[saving["source"]], saving["schedule"], saving["policy"], interval(saving), told_apart(saving)]
        for saving in data["split"]["savings"]
    ]
    return ["Source", "Schedule", "Policy", "Saving", "With and without it"], rows
