"""A long run's figures as cells of text, for the terminal and the report alike."""

from shopworn.reports.long_run.units import Unit, for_a_period, label, per, scaled, time_unit
from shopworn.reports.long_run.words import bottleneck
from shopworn.reports.tables import OPTIONAL_PARTS, PARTS, SHARES, Data, gap, ranked, used
from shopworn.text import Cells, interval, number

RISING = "† The cost goes on rising, so these figures hold for this horizon only."
# A long run charges neither.
UNCHARGED = {"balance_cost", "wear_cost"}


def is_any_rising(data: Data) -> bool:
    return any(policy["rising"] for policy in data["policies"].values())


def ranking(data: Data) -> Cells:
    shown, flow = for_a_period(data), _flow_unit(data)
    rows = [
        [
            _marked(policy),
            interval(policy["metrics"]["total_cost"]),
            gap(shown, name),
            flow.figure(policy["metrics"]["flow_time"]),
            interval(policy["metrics"]["jobs_on_time"], share=True),
        ]
        for name, policy in ranked(shown)
    ]
    rows += [[policy["label"], "overloaded", "-", "-", "-"] for _, policy in ranked(data) if policy["overloaded"]]
    return ["Policy", f"Cost for {per(data).name}", "Against the best", f"Flow time ({flow.name})", "On time"], rows


def machines(data: Data, name: str) -> Cells:
    """Under one policy that keeps up."""
    figures = data["policies"][name]["machines"]

    def longest(key: str) -> float:
        return max((own[key]["mean"] for own in figures.values() if own[key]), default=0.0)

    age, wall = time_unit(data, longest("pm_interval"), ageing=True), time_unit(data, longest("pm_every"))
    rows = [
        [
            id,
            age.figure(own["pm_interval"]) if own["pm_interval"] else "no PM",
            wall.figure(own["pm_every"]),
            interval(own["failures"]),
            *(interval(own[key], share=True) for key in ("availability", "utilisation")),
        ]
        for id, own in figures.items()
    ]
    times = [f"PM interval ({age.name})", f"A PM every ({wall.name})"]
    return ["Machine", *times, "Failures in a run", "Availability", "Utilisation"], rows


def parts(data: Data) -> Cells:
    shown = for_a_period(data)
    return _metrics(shown, {"total_cost": "Total"} | used(shown, PARTS, OPTIONAL_PARTS | UNCHARGED))


def behaviour(data: Data) -> Cells:
    """Throughput, failures and PMs are for one cost period."""
    shown = for_a_period(data)
    for policy in shown["policies"].values():
        policy["metrics"]["throughput"] = scaled(policy["metrics"]["throughput"], per(data).length)
    titles = {"work_in_progress": "Work in progress", "throughput": "Throughput", "failures": "Failures", "pms": "PMs"}
    titles |= {"availability": "Availability", "utilisation": "Utilisation"}
    titles |= {"crew_wait": f"Wait for a crew ({data['scenario']['time_unit']})"}
    return _metrics(shown, used(shown, titles, {"crew_wait"}))


def overloads(data: Data) -> Cells:
    found = [(policy["label"], policy["overloaded"]) for _, policy in ranked(data) if policy["overloaded"]]
    rows = [[name, bottleneck(own), own["reason"]] for name, own in found]
    return ["Overloaded", "Bottleneck", "Why"], rows


def tuned(data: Data) -> Cells:
    rivals = data["long_run"]["tuned"]
    rows = [[label(data, name), name] for name in data["ranking"] if name in rivals]
    return ["Tuned rival", "As it was run"], rows


def curve(data: Data, points: list[Data], parameter: str) -> Cells:
    """Cost rates on tuning draws."""
    rows = [
        [
            point["value"] if isinstance(point["value"], str) else number(point["value"]),
            "overloaded" if point["overloaded"] else interval(scaled(point, per(data).length)),
        ]
        for point in points
    ]
    return [parameter, f"Cost for {per(data).name}"], rows


def best_intervals(data: Data) -> Cells:
    """Each machine's interval at the cheapest point of the curve of cost against PM interval."""
    found = data["long_run"]["interval_curve"]
    own = found["intervals"]
    unit = time_unit(data, max(filter(None, own.values()), default=0.0), ageing=True)
    rows = [
        [id, *(number(age * factor / unit.length) if age else "no PM pays" for factor in (1, found["best"]))]
        for id, age in own.items()
    ]
    return ["Machine", f"Its own optimum ({unit.name})", f"Times {number(found['best'])} ({unit.name})"], rows


def _flow_unit(data: Data) -> Unit:
    return time_unit(data, data["policies"][data["best"]]["metrics"]["flow_time"]["mean"] if data["best"] else 0.0)


def _marked(policy: Data) -> str:
    return policy["label"] + " †" * bool(policy["rising"])


def _metrics(shown: Data, titles: dict[str, str]) -> Cells:
    rows = [
        [_marked(policy), *(interval(policy["metrics"][m], m in SHARES) for m in titles)] for _, policy in ranked(shown)
    ]
    return ["Policy", *titles.values()], rows
