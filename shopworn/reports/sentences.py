"""Sentences that the verdicts of several commands share."""

from collections.abc import Mapping

from shopworn.reports.tables import Data, against_best
from shopworn.text import counted, interval, listed, percent

# Wear left that differs by less than this share is not worth a sentence.
LEAST_WEAR_GAP = 0.02
ONE_BATCH = (
    "This is one batch of work; to choose a strategy for the long run, where wear carries over, give the scenario a "
    "demand, as powertrain-repeat has."
)


def is_unplanned(policy: Data) -> bool:
    """Whether a policy decides as work comes, and so has no plan of the whole run."""
    return policy.get("kind") in ("dispatch", "dispatching", "rolling")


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


def count_moved(changes: Data) -> int:
    """The operations that a policy's `schedule_changes` count."""
    return changes["reassigned"] + changes["resequenced"]


def moved(policies: Mapping[str, Data]) -> dict[str, Data]:
    """The `schedule_changes` of those policies whose `prepare` changed assignments or sequences."""
    changes = {name: policy["schedule_changes"] for name, policy in policies.items()}
    return {name: own for name, own in changes.items() if count_moved(own)}


def rescheduled(data: Data) -> list[str]:
    """Which policies do not run the schedule that they were given."""
    groups: dict[str, list[str]] = {}
    for name, own in moved(data["policies"]).items():
        most = "up to " * (data["plans"] > 1)
        groups.setdefault(f"{most}{count_moved(own):,} of {own['operations']:,}", []).append(name)
    if not groups:
        return []
    schedule = "the stage-I schedule" if data["stage_one"] else "the plan that was given"
    each = "; ".join(f"{listed(names)} move{'s' * (len(names) == 1)} {count}" for count, names in groups.items())
    return [
        f"Before the run, {schedule} is changed, by operations put on other machines or in another order: {each}. "
        "Such a policy's gain or loss is not that of its maintenance alone."
    ]


def wear_differs(leaders: Mapping[str, Data]) -> tuple[str, str] | None:
    """Of the leaders' metrics, by name: who leaves the most wear and the least, if that is free and clearly differs."""
    wear = {name: metrics["wear_left"] for name, metrics in leaders.items()}
    most, least = (pick(wear, key=lambda name: wear[name]["mean"]) for pick in (max, min))
    if any(metrics["wear_cost"]["mean"] for metrics in leaders.values()) or wear[most]["low"] is None:
        return None
    apart = wear[most]["low"] > wear[least]["high"]
    return (most, least) if apart and wear[least]["mean"] < (1 - LEAST_WEAR_GAP) * wear[most]["mean"] else None


def free_wear(leaders: Mapping[str, Data]) -> list[str]:
    if not (found := wear_differs(leaders)):
        return []
    most, least = (interval(leaders[name]["wear_left"]) for name in found)
    return [
        f"Wear left at the end is free here, and differs among the leaders: {found[0]} leaves {most} lives of it, and "
        f"{found[1]} {least}. A wear_cost in the scenario, such as auto, would price it."
    ]


def leaders(standing: Data) -> list[str]:
    """The cheapest, the runner-up, and all that are tied with the cheapest."""
    return list(dict.fromkeys([*standing["ranking"][:2], *standing["tied"]]))


def cautions(data: Data) -> list[str]:
    """What a ranking of policies hides: changed schedules, and wear that is left for free."""
    return [*rescheduled(data), *free_wear({name: data["policies"][name]["metrics"] for name in leaders(data)})]


def scope(data: Data) -> str:
    runs = counted(data["replications"], "replication")
    if data["plans"] > 1:
        share = percent(data["policies"][data["best"]]["variance"]["planner_share"], 0)
        return (
            f"The 95 % intervals rest on {data['plans']} planner seeds, with {runs} of each; the planner causes "
            f"{share} of the variance between single runs of {data['best']}."
        )
    if all(map(is_unplanned, data["policies"].values())):
        return f"This holds for these jobs, with 95 % intervals from {runs}."
    if not data["stage_one"] and moved(data["policies"]):
        return f"This holds for what the policies made of the plan that was given, with 95 % intervals from {runs}."
    if not data["stage_one"]:
        return f"This holds for the plan that was given, with 95 % intervals from {runs}."
    plan = "this one stage-I plan" + " and the robust schedule made from it" * ("schedules" in data)
    return (
        f"This holds for {plan}, with 95 % intervals from {runs}. Another plan may rank the policies "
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
