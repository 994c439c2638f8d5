"""The verdict of `compare`."""

from collections.abc import Iterator, Sequence
from statistics import median

from shopworn.reports import sentences
from shopworn.reports.crossed import SOURCES, cell, on
from shopworn.reports.long_run import words as long_run
from shopworn.reports.tables import Data
from shopworn.text import interval, listed, number, percent


def verdict(data: Data) -> list[str]:
    if "long_run" in data:
        found = [*long_run.findings(data), *_selections(data)]
        found += ["The selection goes by the total cost of a whole run."] * ("selection" in data)
        return [*found, *sentences.precision(data), long_run.scope(data)]
    if "split" in data:
        found = [*_crossed(data), *sentences.rescheduled(data), *_rescheduled_again(data)]
        ranking = data["split"]["ranking"]
        leaders = ranking[: 1 + max(1, *(place for place, entry in enumerate(ranking) if not entry["different"]))]
        found += sentences.free_wear({_named(entry): cell(data, entry)["metrics"] for entry in leaders})
    else:
        found = [*sentences.leader(data), _on_time(data["best"], data["policies"][data["best"]])]
        found += sentences.cautions(data)
    found += _selections(data)
    found += sentences.precision(data)
    if gains := [pair["pairing_gain"] for pair in data["comparisons"] if pair["pairing_gain"]]:
        what = "plans" if data["plans"] > 1 else "replications"
        found.append(
            f"Without pairing, a typical comparison would need {number(median(gains), 2)} times as many {what}."
            if median(gains) > 1.05
            else "Pairing the runs saved next to nothing here."
        )
    return [*found, sentences.ONE_BATCH, sentences.scope(data)]


def savings(split: Data) -> list[str]:
    """What the schedule, the PMs and reacting each save, with the cheapest policy of each kind."""
    shown = [saving for saving in split["savings"] if saving["cheapest"]]
    sources = [source for source in SOURCES if source != "schedule" or len(split["columns"]) > 1]
    helping = {s["source"] for s in shown if s["different"] and s["mean"] > 0}
    yes, no = ([SOURCES[source] for source in sources if (source in helping) == wanted] for wanted in (True, False))
    found = [
        f"A saving is shown for {listed(yes)}{f', and none for {_either(no)}' * bool(no)}."
        if yes
        else f"No saving is shown for {_either(no)}."
    ]
    for saving in shown:
        if saving["source"] == "schedule":
            first = next(iter(split["columns"]))
            found.append(f"With no PMs and no reacting, the robust schedule {_effect(saving)} against the {first} one.")
    for schedule in split["columns"]:
        own = {saving["source"]: saving for saving in shown if saving["schedule"] == schedule}
        pms = "PMs go untested, as no policy adds any without rescheduling"
        if "pms" in own:
            pms = f"adding the best PMs (those of {own['pms']['policy']}) {_effect(own['pms'])}"
        reacting = f"reacting {_effect(own['reacting'])} for {own['reacting']['policy']}"
        found.append(f"On the {schedule} schedule, {pms}, and {reacting}.")
    return found + ["These savings overlap, so they do not add up."] * (len(helping) > 1)


def _crossed(data: Data) -> list[str]:
    best, *others = data["split"]["ranking"]
    cost = interval(cell(data, best)["metrics"]["total_cost"])
    if tied := [entry for entry in others if not entry["different"]]:
        first = f"{_named(best)} has the lowest mean cost, {cost}, but cannot be told apart from {_grouped(tied)}."
    else:
        first = f"{_named(best)} is the cheapest, at {cost} on average."
    return [first, _on_time("it", cell(data, best)), *savings(data["split"])]


def _on_time(name: str, policy: Data) -> str:
    jobs, runs = (interval(policy["metrics"][metric], share=True) for metric in ("jobs_on_time", "on_time"))
    planned = (
        "" if sentences.is_unplanned(policy) else f" Its planned cost is {number(policy['planned']['total_cost'])}."
    )
    return f"With {name}, {jobs} of jobs are on time, and all of them in {runs} of runs.{planned}"


def _effect(saving: Data) -> str:
    if saving["low"] == saving["high"] == 0:
        return "changes nothing"
    if not saving["different"]:
        return f"makes no clear difference (a saving of {interval(saving)})"
    if saving["mean"] > 0:
        return f"saves {interval(saving)}"
    return f"loses {interval({'mean': -saving['mean'], 'low': -saving['high'], 'high': -saving['low']})}"


def _either(words: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]])) if words else ""


def _named(entry: Data) -> str:
    return entry["policy"] + on(entry["schedule"])


def _grouped(entries: Sequence[Data]) -> str:
    groups: dict[str, list[str]] = {}
    for entry in entries:
        groups.setdefault(entry["schedule"], []).append(entry["policy"])
    return ", nor from ".join(listed(names) + on(schedule) for schedule, names in groups.items())


def _rescheduled_again(data: Data) -> Iterator[str]:
    for schedule, part in data.get("schedules", {}).items():
        if names := list(sentences.moved(part["policies"])):
            yield f"The {schedule} schedule is changed in turn by {listed(names)}."


def _selections(data: Data) -> list[str]:
    if "selection" not in data:
        return []
    found = _selection(data["selection"])
    for schedule, part in data.get("schedules", {}).items():
        found = [
            f"Selection was first among the policies as prepared from the {next(iter(data['split']['columns']))} "
            "schedule.",
            *found,
            f"It was then repeated{on(schedule)}.",
            *_selection(part["selection"]),
        ]
    return found


def _selection(selection: Data) -> list[str]:
    spent, delta = selection["replications"], number(selection["delta"])
    if not selection["complete"]:
        return [
            f"Selection stopped at the limit of {max(spent.values()):,} replications with {selection['best']} ahead, "
            "so it gives no guarantee. Raise --max-replications or the difference that matters."
        ]
    return [
        f"Kim and Nelson's procedure selects {selection['best']}: if any policy is at least {delta} cheaper than all "
        f"others, it is the one selected with probability {percent(selection['probability'], 0)} or more.",
        f"That took {sum(spent.values()):,} runs, against {max(spent.values()) * len(spent):,} with no policy dropped "
        "early. All other figures come from fresh draws.",
    ]
