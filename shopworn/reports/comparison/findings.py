"""The sentences of a verdict, which says in full what an answer leaves out. They name policies as they are written."""

from collections.abc import Iterator, Mapping

from shopworn.reports.comparison.advice import bottleneck, is_settled
from shopworn.reports.comparison.overview import Overview, Row
from shopworn.summaries.policy import Metrics, PolicyFigures, ScheduleChanges
from shopworn.summaries.summary import Summary
from shopworn.text import counted, interval, listed, percent, roughly, some

# Wear left that differs by less than this share is not worth a sentence.
LEAST_WEAR_GAP = 0.02


def named(row: Row) -> str:
    return row.label + f" on the {row.schedule} schedule" * bool(row.schedule)


def leader(view: Overview) -> list[str]:
    """Who is cheapest, whether that is certain, and what it saves. Nothing if no policy keeps up."""
    if (winner := view.winner) is None:
        return []
    others = view.keeping_up[1:]
    subject, cost = named(winner), view.cost(winner.figures.cost)
    if view.record.long_run:
        subject = f"{'In the long run' if is_settled(view, winner) else 'Over this horizon'}, {subject}"
    if tied := [named(own) for row in (*winner.alike, *others) if not row.different for own in row.members]:
        found = [f"{subject} has the lowest mean cost, {cost}, but cannot be told apart from {some(tied)}."]
    elif others:
        found = [f"{subject} is the cheapest policy, at {cost} on average."]
    else:
        found = [f"{subject} costs {cost} on average."]
    if winner.alike:
        found.append(f"{some([named(own) for own in winner.members])} cost the same in every replication.")
    behind = [row for row in others if row.different]
    for row in behind:
        if row.gap and (row is behind[0] or row is view.baseline):
            share = percent(row.gap.mean / row.figures.cost.mean, 0)
            found.append(f"It saves {view.cost(row.gap)} ({share}) against {named(row)}.")
    return found


def cautions(view: Overview) -> list[str]:
    """What a ranking hides: changed schedules and free wear in a batch, overloads and rising costs in a long run."""
    if view.record.long_run:
        return [*_overloads(view), *_rises(view)]
    return [*_rescheduled(view.record), *_free_wear(view)]


def scope(view: Overview) -> str:
    """What the intervals rest on, and so what the findings hold for."""
    return _scope_of_long_run(view) if view.record.long_run else _scope_of_batch(view.record)


def precision(view: Overview) -> list[str]:
    if (found := view.record.precision) is None:
        return []
    asked, reached = (f"{100 * share:.3g} %" for share in found)
    if found.reached > found.asked:
        return [f"The precision of {asked} was not reached: --max-replications ended the run at {reached}."]
    each = " on each plan (only more plans narrow the intervals shown)" if view.record.plans > 1 else ""
    return [f"Every total cost is known to within {reached}{each}; {asked} was asked for."]


def moved(policies: Mapping[str, PolicyFigures]) -> dict[str, ScheduleChanges]:
    """Of those policies whose `prepare` changed assignments or sequences."""
    return {name: changes for name, own in policies.items() if (changes := own.schedule_changes) and changes.moved}


def wear_differs(leaders: Mapping[str, Metrics]) -> tuple[str, str] | None:
    """Who leaves the most wear and who the least, if that is free and clearly differs."""
    wear = {name: own["wear_left"] for name, own in leaders.items()}
    most, least = (pick(wear, key=lambda name: wear[name].mean) for pick in (max, min))
    lowest, highest = wear[most].low, wear[least].high
    if any(own["wear_cost"].mean for own in leaders.values()) or lowest is None or highest is None:
        return None
    return (most, least) if lowest > highest and wear[least].mean < (1 - LEAST_WEAR_GAP) * wear[most].mean else None


def _rescheduled(record: Summary) -> Iterator[str]:
    groups: dict[str, list[str]] = {}
    for name, own in moved(record.policies).items():
        groups.setdefault(f"{'up to ' * (record.plans > 1)}{own.moved:,} of {own.operations:,}", []).append(name)
    if groups:
        schedule = "the stage-I schedule" if record.stage_one else "the plan that was given"
        each = "; ".join(f"{listed(names)} move{'s' * (len(names) == 1)} {count}" for count, names in groups.items())
        yield (
            f"Before the run, {schedule} is changed, by operations put on other machines or in another order: {each}. "
            "Such a policy's gain or loss is not that of its maintenance alone."
        )
    for schedule, ranking in record.schedules.items():
        if names := list(moved(ranking.policies)):
            yield f"The {schedule} schedule is changed in turn by {listed(names)}."


def _free_wear(view: Overview) -> Iterator[str]:
    leaders = {named(row): row.figures.metrics for place, row in enumerate(view.rows) if place < 2 or not row.different}
    if found := wear_differs(leaders):
        most, least = (interval(leaders[name]["wear_left"]) for name in found)
        yield (
            f"Wear left at the end is free here, and differs among the leaders: {found[0]} leaves {most} lives of it, "
            f"and {found[1]} {least}. A wear_cost in the scenario, such as auto, would price it."
        )


def _overloads(view: Overview) -> Iterator[str]:
    groups: dict[str, list[str]] = {}
    for row in view.rows:
        if overload := row.figures.overloaded:
            groups.setdefault(bottleneck(overload), []).append(row.label)
    for place, names in groups.items():
        verb = "is overloaded and has" if len(names) == 1 else "are overloaded and have"
        yield f"{listed(names)} {verb} no long-run cost: the shop cannot keep up, and the bottleneck is {place}."


def _rises(view: Overview) -> Iterator[str]:
    for row in view.rows:
        if rising := row.figures.rising:
            early, late = view.wording.yearly(rising.early), view.wording.yearly(rising.late)
            yield (
                f"The cost of {row.label} holds for this horizon only: {rising.reason}, it rises from {early} in the "
                f"first third of the run to {late} in the last. A longer run would show it dearer."
            )


def _scope_of_long_run(view: Overview) -> str:
    run, runs = view.record.run, view.record.replications
    if not runs:
        return "No run was needed to show that."
    unit = view.time_unit(run.horizon)
    chosen = "" if run.warm_up_by == "given" else ", chosen on pilot runs"
    warm_up = f"after a warm-up of {unit.of(run.warm_up)}" if run.warm_up else "with no warm-up"
    measured = f"A run measures {unit.of(run.span)} and about {roughly(run.orders, 3)} orders, {warm_up}{chosen}."
    basis = f"The 95 % intervals rest on {runs:,} replications." if runs > 1 else "One replication gives no intervals."
    return measured if view.winner is None else " ".join([basis, measured, *run.adjustments])


def _scope_of_batch(record: Summary) -> str:
    runs = counted(record.replications, "replication")
    if variance := record.policies[record.winner].variance:
        return (
            f"The 95 % intervals rest on {record.plans} planner seeds, with {runs} of each; the planner causes "
            f"{percent(variance.planner_share, 0)} of the variance between single runs of {record.best}."
        )
    if not any(policy.follows_plan for policy in record.policies.values()):
        return f"This holds for these jobs, with 95 % intervals from {runs}."
    if not record.stage_one:
        plan = "what the policies made of " * bool(moved(record.policies)) + "the plan that was given"
        return f"This holds for {plan}, with 95 % intervals from {runs}."
    plan = "this one stage-I plan" + " and the robust schedule made from it" * bool(record.schedules)
    return (
        f"This holds for {plan}, with 95 % intervals from {runs}. Another plan may rank the policies "
        "differently; compare --plans K tests that."
    )
