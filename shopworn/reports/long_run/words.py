"""The sentences of a long run's verdict."""

from collections.abc import Iterator

from shopworn.reports.long_run.units import cost, for_a_period, keeping_up, label, per, time_unit
from shopworn.reports.tables import Data, against_best
from shopworn.text import interval, listed, number, some

# The verdict gives each machine's PM interval if there are at most this many. A table follows it.
MOST_MACHINES = 4
# Where a saving can come from. Repairs and PMs are traded against each other, so they count as one.
SOURCES = {
    "tardiness": ("tardiness_cost",),
    "repairs and PMs": ("repair_cost", "pm_cost"),
    "changeovers": ("changeover_cost",),
}


def findings(data: Data) -> list[str]:
    """The cost of the best policy, what it saves, its PM intervals, and who cannot keep up."""
    if data["best"] is None:
        return list(_none_keeps_up(data))
    return [
        *leader(data),
        *_against_run_to_failure(data),
        pm_intervals(data, data["best"]),
        *_against_rivals(data),
        _service(data),
        *cautions(data),
    ]


def leader(data: Data) -> Iterator[str]:
    """Who is cheapest, and whether that is certain. At least one policy keeps up."""
    best = data["policies"][data["best"]]
    name, amount = best["label"], cost(data, best["metrics"]["cost_rate"])
    when = "Over this horizon" if best["rising"] else "In the long run"
    if len(keeping_up(data)) == 1:
        only = " It is the only policy that keeps up." * (len(data["policies"]) > 1)
        yield f"{when}, {name} costs {amount}.{only}"
    elif data["tied"]:
        tied = some([label(data, other) for other in data["tied"]])
        yield f"{when}, {name} has the lowest mean cost, {amount}, but cannot be told apart from {tied}."
    else:
        yield f"{when}, {name} is the cheapest policy, at {amount}."


def pm_intervals(data: Data, name: str) -> str:
    machines = data["policies"][name]["machines"]
    ages = {id: own["pm_interval"] for id, own in machines.items() if own["pm_interval"]}
    if not ages:
        return f"Under {label(data, name)}, no machine gets a PM."
    unit = time_unit(data, max(age["mean"] for age in ages.values()), ageing=True)
    least, most = (pick(ages, key=lambda id: ages[id]["mean"]) for pick in (min, max))
    each = {id: f"{unit.figure(age)} {unit.name} on {id}" for id, age in ages.items()}
    found = listed(list(each.values())) if len(ages) <= MOST_MACHINES else f"from {each[least]} to {each[most]}"
    others = [id for id in machines if id not in ages]
    never = f" {some(others)} get{'s' * (len(others) == 1)} none." if others else ""
    return f"Under {label(data, name)}, the mean PM interval, in the time in which a machine ages, is {found}.{never}"


def cautions(data: Data, every: bool = False) -> Iterator[str]:
    """Of the policies that cannot keep up or whose cost goes on rising: `every` one, or those that no saving names."""
    told = None if every else (data["long_run"]["savings"]["run_to_failure"] or {}).get("against")
    others = {name: data["policies"][name] for name in data["ranking"] if name != told}
    yield from _overloads({own["label"]: own["overloaded"] for own in others.values() if own["overloaded"]})
    for own in (own for own in others.values() if own["rising"]):
        yield (
            f"The cost of {own['label']} holds for this horizon only: {_rise(data, own['rising'])}. A longer run would "
            "show it dearer."
        )


def scope(data: Data) -> str:
    run = data["long_run"]
    unit = time_unit(data, run["horizon"])
    chosen = "" if run["warm_up_by"] == "given" else ", chosen on pilot runs (MSER-5)"
    warm_up = f"after a warm-up of {unit.of(run['warm_up'])}" if run["warm_up"] else "with no warm-up"
    if not (runs := data["replications"]):
        return "No run was needed to show that."
    measured = f"A run measures {unit.of(run['span'])} and about {number(run['orders'], 1)} orders, {warm_up}{chosen}."
    basis = f"The 95 % intervals rest on {runs:,} replications." if runs > 1 else "One replication gives no intervals."
    return measured if data["best"] is None else f"{basis} {measured}"


def bottleneck(overload: Data) -> str:
    return overload["machine"] or "the crews"


def _overloads(overloads: dict[str, Data]) -> Iterator[str]:
    groups: dict[str, list[str]] = {}
    for name, overload in overloads.items():
        groups.setdefault(bottleneck(overload), []).append(name)
    for place, names in groups.items():
        has = "has" if len(names) == 1 else "have"
        yield f"{listed(names)} cannot keep up, and so {has} no long-run cost; the bottleneck is {place}."


def _none_keeps_up(data: Data) -> Iterator[str]:
    overloads = {own["label"]: own["overloaded"] for own in data["policies"].values()}
    first = next(iter(overloads.values()))
    if first["cause"] == "load":
        yield "The shop cannot keep up under any policy, so it is overloaded and has no long-run cost."
        yield f"The bottleneck is {bottleneck(first)}: {first['reason']}."
        yield "Lower the demand or add capacity, and check that all times are in one unit."
    else:
        yield "The shop is overloaded under every policy tried, so it has no long-run cost."
        yield from _overloads(overloads)
        yield "Try other policies, lower the demand, or add capacity at the bottleneck."


def _against_run_to_failure(data: Data) -> Iterator[str]:
    if not (saving := data["long_run"]["savings"]["run_to_failure"]):
        return
    rival = data["policies"][saving["against"]]
    name = rival["label"] + " (running to failure)" * (not rival["label"].startswith("run-to-failure"))
    if overload := rival["overloaded"]:
        place = bottleneck(overload)
        yield f"{name} cannot keep up, so it has no long-run cost to set against that; the bottleneck is {place}."
    elif rival["rising"]:
        rise = _rise(data, rival["rising"], f"the cost of {rival['label']}")
        yield f"{_saving(data, saving, name)} That holds for this horizon only: {rise}."
    else:
        yield _saving(data, saving, name)


def _against_rivals(data: Data) -> Iterator[str]:
    savings, tuned = data["long_run"]["savings"], data["long_run"]["tuned"]
    told = {saving["against"] for saving in savings.values() if saving}
    if (saving := savings["dispatch"]) and saving["against"] != (savings["run_to_failure"] or {}).get("against"):
        kind = "best tuned" if saving["against"] in tuned else "cheapest"
        yield _saving(data, saving, f"the {kind} dispatching rule, {label(data, saving['against'])}")
    behind = [pair for pair in against_best(for_a_period(data)).values() if pair["different"]]
    if behind and behind[0]["second"] not in {label(data, name) for name in told}:
        more = f"{interval(behind[0])} more for {per(data).name}"
        yield f"The next that can be told apart, {behind[0]['second']}, costs {more}."
    if data["best"] in tuned:
        yield f"As tuned, it is {data['best']}."


def _saving(data: Data, saving: Data, rival: str) -> str:
    best, amount = label(data, data["best"]), cost(data, saving["rate"])
    if not saving["different"]:
        return f"Against {rival}, no saving is shown: the difference is {amount}."
    share = f", or {interval(saving['share'], share=True)}" if saving["share"] else ""
    return f"Against {rival}, {best} saves {amount}{share}.{_main_part(data, saving['against'])}"


def _main_part(data: Data, rival: str) -> str:
    """Policies differ in their sequences as well as their PMs, so a saving may not be one of maintenance."""
    ours, theirs = (data["policies"][name]["metrics"] for name in (data["best"], rival))
    saved = {name: sum(theirs[part]["mean"] - ours[part]["mean"] for part in own) for name, own in SOURCES.items()}
    name = max(saved, key=saved.__getitem__)
    return f" Most of that is in {name}." if saved[name] > sum(saved.values()) / 2 else ""


def _rise(data: Data, rising: Data, what: str = "its cost") -> str:
    return (
        f"{rising['reason']}, {what} rises from {cost(data, rising['early'])} in the first "
        f"third of the run to {cost(data, rising['late']).partition(' for ')[0]} in the last"
    )


def _service(data: Data) -> str:
    best = data["policies"][data["best"]]
    metrics = best["metrics"]
    unit = time_unit(data, metrics["flow_time"]["mean"])
    return (
        f"With {best['label']}, a job spends {unit.figure(metrics['flow_time'])} {unit.name} in the shop, and "
        f"{interval(metrics['jobs_on_time'], share=True)} of jobs are on time."
    )
