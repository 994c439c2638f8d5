"""Sentences that the verdicts of several commands share."""

from shopworn.reports.tables import Data, against_best
from shopworn.text import counted, interval, listed, percent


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


def precision(data: Data) -> list[str]:
    if "precision" not in data:
        return []
    asked, reached = (f"{100 * data['precision'][key]:.3g} %" for key in ("asked", "reached"))
    if data["precision"]["reached"] > data["precision"]["asked"]:
        return [f"The precision of {asked} was not reached: --max-replications ended the run at {reached}."]
    each = " on each plan (only more plans narrow the intervals shown)" if data["plans"] > 1 else ""
    return [f"Every total cost is known to within {reached}{each}; {asked} was asked for."]
