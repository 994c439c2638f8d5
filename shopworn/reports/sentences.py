"""The conclusion of a comparison, in plain words."""

from statistics import median

from shopworn.reports.tables import Data, against_best
from shopworn.text import counted, interval, listed, number, percent


def verdict(data: Data) -> list[str]:
    best = data["policies"][data["best"]]
    sentences = [
        *leader(data),
        f"With {data['best']}, all jobs are on time in {interval(best['metrics']['on_time'], share=True)} of runs, and "
        f"its planned cost is {number(best['planned']['total_cost'])}.",
    ]
    if "selection" in data:
        sentences += _selection(data["selection"])
    sentences += precision(data)
    if gains := [pair["pairing_gain"] for pair in data["comparisons"] if pair["pairing_gain"]]:
        what = "plans" if data["plans"] > 1 else "replications"
        sentences.append(
            f"Without pairing, a typical comparison would need {number(median(gains), 2)} times as many {what}."
            if median(gains) > 1.05
            else "Pairing the runs saved next to nothing here."
        )
    return [*sentences, scope(data)]


def leader(data: Data) -> list[str]:
    """Who is cheapest, and whether that is certain."""
    best, pairs = data["best"], against_best(data)
    cost = interval(data["policies"][best]["metrics"]["total_cost"])
    if not pairs:
        return [f"{best} costs {cost} on average."]
    behind = [pair for pair in pairs.values() if pair["different"]]
    if data["tied"]:
        sentences = [f"{best} has the lowest mean cost, {cost}, but cannot be told apart from {listed(data['tied'])}."]
    else:
        sentences = [f"{best} is the cheapest policy, at {cost} on average."]
    if same := [name for name, pair in pairs.items() if pair["low"] == pair["high"] == 0]:
        sentences.append(f"{listed([best, *same])} cost the same in every replication.")
    if behind:
        rival, dearer = behind[0], data["policies"][behind[0]["second"]]["metrics"]["total_cost"]["mean"]
        rest = f", and more against the other {len(behind) - 1}" if len(behind) > 2 else ""
        saving = f"{interval(rival)} ({percent(rival['mean'] / dearer, 0)})"
        sentences.append(f"It saves {saving} against {rival['second']}{rest}.")
    return sentences


def scope(data: Data) -> str:
    runs = counted(data["replications"], "replication")
    if data["plans"] > 1:
        share = percent(data["policies"][data["best"]]["variance"]["planner_share"], 0)
        return (
            f"The 95 % intervals rest on {data['plans']} planner seeds, with {runs} of each; the planner causes "
            f"{share} of the variance between single runs of {data['best']}."
        )
    if not data["stage_one"]:
        return f"This holds for the plan that was given, with 95 % intervals from {runs}."
    return (
        f"This holds for this one stage-I plan, with 95 % intervals from {runs}. Another plan may rank the policies "
        "differently; compare --plans K tests that."
    )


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


def precision(data: Data) -> list[str]:
    if "precision" not in data:
        return []
    asked, reached = (f"{100 * data['precision'][key]:.3g} %" for key in ("asked", "reached"))
    if data["precision"]["reached"] > data["precision"]["asked"]:
        return [f"The precision of {asked} was not reached: --max-replications ended the run at {reached}."]
    each = " on each plan (only more plans narrow the intervals shown)" if data["plans"] > 1 else ""
    return [f"Every total cost is known to within {reached}{each}; {asked} was asked for."]
