"""A summary's figures as cells of text, for the terminal and the report alike."""

from collections.abc import Iterator, Mapping
from typing import Any

from shopworn.text import Cells, interval, number, percent

Data = Mapping[str, Any]

PARTS = {
    "tardiness_cost": "Tardiness",
    "balance_cost": "Balance",
    "repair_cost": "Repairs",
    "pm_cost": "PMs",
    "wear_cost": "Wear left",
    "changeover_cost": "Changeovers",
}
OPTIONAL_PARTS = {"wear_cost", "changeover_cost"}
SHARES = {"on_time", "jobs_on_time", "availability", "utilisation"}


def ranked(data: Data) -> Iterator[tuple[str, Data]]:
    return ((name, data["policies"][name]) for name in data["ranking"])


def used(data: Data, titles: Mapping[str, str], optional: set[str]) -> dict[str, str]:
    """`titles` without the `optional` metrics that are 0, or were not saved, for every policy."""
    found = {
        name for policy in data["policies"].values() for name, metric in policy["metrics"].items() if metric["mean"]
    }
    return {metric: title for metric, title in titles.items() if metric not in optional or metric in found}


def against_best(data: Data) -> dict[str, Data]:
    return {pair["second"]: pair for pair in data["comparisons"] if pair["first"] == data["best"]}


def gap(data: Data, name: str) -> str:
    """What a policy costs above the best."""
    if name not in (pairs := against_best(data)):
        return "best" if pairs else ""
    return f"+{interval(pairs[name])}" if pairs[name]["different"] else "not told apart"


def _service(data: Data) -> dict[str, str]:
    """The titles of the metrics of how jobs fare. An earlier release saved only whether all were on time."""
    if "flow_time" not in data["policies"][data["best"]]["metrics"]:
        return {"on_time": "All on time"}
    return {"jobs_on_time": "Jobs on time", "flow_time": f"Flow time ({data['scenario']['time_unit']})"}


def ranking(data: Data) -> Cells:
    titles = _service(data) | {"failures": "Failures"}
    rows = [
        [
            name,
            number(policy["planned"]["total_cost"]),
            interval(policy["metrics"]["total_cost"]),
            gap(data, name),
            *(interval(policy["metrics"][metric], share=metric in SHARES) for metric in titles),
        ]
        for name, policy in ranked(data)
    ]
    return ["Policy", "Planned", "Simulated cost", "Against the best", *titles.values()], rows


def parts(data: Data) -> Cells:
    titles = {"total_cost": "Total"} | used(data, PARTS, OPTIONAL_PARTS)
    rows = []
    for name, policy in ranked(data):
        rows.append([name, "planned", *(number(policy["planned"][metric]) for metric in titles)])
        rows.append(["", "simulated", *(interval(policy["metrics"][metric]) for metric in titles)])
    return ["Policy", "", *titles.values()], rows


def behaviour(data: Data) -> Cells:
    unit = data["scenario"]["time_unit"]
    titles = {"makespan": f"Makespan ({unit})", "failures": "Failures", "pms": "PMs", "availability": "Availability"}
    titles |= {"wear_left": "Wear left (lives)", "crew_wait": f"Wait for a crew ({unit})", "on_time": "All on time"}
    return _metrics(data, used(data, titles, {"crew_wait"}))


def changes(data: Data) -> Cells:
    late = f"Start deviation ({data['scenario']['time_unit']})"
    return _metrics(data, {"replans": "Replans", "operations_moved": "Operations moved", "start_deviation": late})


def tails(data: Data) -> Cells:
    rows = [[name, *(interval(policy["tail"][key]) for key in ("p95", "cvar95"))] for name, policy in ranked(data)]
    return ["Policy", "P95", "Mean of the worst 5 % (CVaR)"], rows


def told_apart(pair: Data) -> str:
    return "different" if pair["different"] else "cannot be told apart"


def pairs(data: Data) -> Cells:
    rows = [
        [
            pair["first"],
            pair["second"],
            interval(pair),
            told_apart(pair),
            f"{number(pair['pairing_gain'], 2)} ×" if pair["pairing_gain"] else "-",
        ]
        for pair in data["comparisons"]
    ]
    return ["Cheaper", "Dearer", "Difference", "Verdict", "Saved by pairing"], rows


def selection(data: Data) -> Cells:
    chosen = data["selection"]
    rows = [
        [name, "selected" if name == chosen["best"] else "not selected", f"{count:,}"]
        for name, count in sorted(
            chosen["replications"].items(), key=lambda entry: (entry[0] != chosen["best"], -entry[1])
        )
    ]
    return ["Policy", "Outcome", "Replications before that was known"], rows


def variance(data: Data) -> Cells:
    rows = [
        [
            name,
            f"{number(min(policy['plan_means']))} to {number(max(policy['plan_means']))}",
            *(number(policy["variance"][source] ** 0.5) for source in ("planner", "failures")),
            percent(policy["variance"]["planner_share"]),
        ]
        for name, policy in ranked(data)
    ]
    return ["Policy", "Mean cost by plan", "SD from planner", "SD from failures", "Planner's share"], rows


def _metrics(data: Data, titles: Mapping[str, str]) -> Cells:
    rows = [
        [name, *(interval(policy["metrics"][metric], share=metric in SHARES) for metric in titles)]
        for name, policy in ranked(data)
    ]
    return ["Policy", *titles.values()], rows
