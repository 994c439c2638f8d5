"""A study's findings in full, and its warnings."""

import math
from collections.abc import Iterator, Sequence

from shopworn.commands.run.ranking import by_scenario, grouped, origins
from shopworn.commands.run.summary import PLANNERS, Alike, Cell, Search, StudySettings, StudySummary
from shopworn.reports.comparison.findings import wear_differs
from shopworn.stats.estimates import ROUNDING
from shopworn.stats.ranks import RankTests
from shopworn.text import counted, listed, number, some

OBJECTIVES = {"cost": "stage-I cost", "makespan": "makespan"}


def title(summary: StudySummary, of: str, truth: str) -> str:
    return of.capitalize() + f" under the truth {truth}" * (len(summary.settings.truths) > 1)


def verdict(summary: StudySummary) -> list[str]:
    return [
        *(f"{title(summary, ranks.of, ranks.truth)}: {_ranked(ranks.tests)}" for ranks in summary.tests),
        *(f"{title(summary, each.of, each.truth)}: {_alike(summary, each)}" for each in summary.alike),
        *_on_the_objective(summary),
        *_too_few(summary),
        *_overloads(summary.cells),
        *_cautions(summary.cells),
        *_said_once(summary.settings, [(caveat, cell) for cell in summary.cells for caveat in cell.caveats]),
        *_scope(summary),
    ]


def warnings(settings: StudySettings, cells: Sequence[Cell], searches: Sequence[Search]) -> list[str]:
    """One that several cells have is said once."""
    found = []
    if len(settings.planners) > 1 and (flat := flat_scenarios(searches)):
        found.append(
            f"The {OBJECTIVES[settings.objective]} cannot tell plans apart in {some(flat)}: several planners reach 0, "
            'so what their plans cost under failures is chance. Give tighter due dates, or objective = "makespan".'
        )
    return [*found, *_said_once(settings, [(warning, cell) for cell in cells for warning in cell.warnings])]


def _said_once(settings: StudySettings, said: Sequence[tuple[str, Cell]]) -> Iterator[str]:
    for group in grouped(said, lambda pair: pair[0]):
        places = list(dict.fromkeys(_place(settings, cell) for _, cell in group))
        yield f"{some(places)}: {group[0][0]}"


def flat_scenarios(searches: Sequence[Search]) -> list[str]:
    """Those in which two or more planners, or the only one, reach an objective of 0."""
    flat = []
    for name, planners in by_scenario(searches).items():
        at_zero = sum(not any(search.objective for search in own) for own in planners.values())
        flat += [name] * (at_zero >= min(2, len(planners)))
    return flat


def gave_the_same(summary: StudySummary, alike: Alike) -> str:
    """Planners can also agree because no policy follows their plans."""
    if alike.of != PLANNERS:
        return "did the same"
    batches = by_scenario(summary.searches).values()
    same_plans = all(origins(own[name]) == origins(own[alike.names[0]]) for own in batches for name in alike.names)
    return "gave the same plan" if batches and same_plans else "gave the same results"


def _place(settings: StudySettings, cell: Cell) -> str:
    details = [cell.planner] * (len(settings.planners) > 1) + [cell.truth] * (len(settings.truths) > 1)
    return f"{cell.scenario} ({', '.join(details)})" if details else cell.scenario


def _ranked(tests: RankTests) -> str:
    test, p_value = (
        ("Friedman", tests.friedman.p_value) if len(tests.pairs) > 1 else ("Wilcoxon", tests.pairs[0].p_value)
    )
    where = f"the best mean rank over {counted(tests.scenarios, 'scenario')}, {tests.mean_ranks[tests.leaders[0]]:.2f}"
    if len(tests.leaders) > 1:
        return f"{listed(tests.leaders)} share {where} ({test}'s p is {number(p_value, 2)})."
    outcome = f"cannot be told apart from {listed(tests.tied)}" if tests.tied else "is clearly ahead"
    return f"{tests.leaders[0]} has {where}, and {outcome} ({test}'s p is {number(p_value, 2)})."


def _alike(summary: StudySummary, alike: Alike) -> str:
    return f"{listed(alike.names)} {gave_the_same(summary, alike)} in every scenario, so they count as one."


def _on_the_objective(summary: StudySummary) -> Iterator[str]:
    objective, batches = OBJECTIVES[summary.settings.objective], by_scenario(summary.searches)
    if summary.objective_tests:
        yield f"By the {objective} alone: {_ranked(summary.objective_tests)}"
    twins = [(search.same_as, search.planner, search.scenario) for search in summary.searches if search.same_as]
    for group in grouped(twins, lambda twin: twin[:2]):
        if len(group) < len(batches) * summary.plans:
            names = list(dict.fromkeys(scenario for *_, scenario in group))
            yield f"{group[0][1]} gave the same plan as {group[0][0]} in {some(names)}."
    flat = flat_scenarios(summary.searches)
    if flat:
        yield f"The {objective} is 0 in {some(flat)}, where it cannot tell plans apart."
    if level := [name for name, own in batches.items() if name not in flat and _level(list(own.values()))]:
        yield (
            f"In {some(level)}, different plans have the same {objective}. "
            "What they cost under failures there is no merit of their planners."
        )


def _level(planners: Sequence[Sequence[Search]]) -> bool:
    """Whether the planners of one scenario all reach the same values, and not all by the same plans."""
    pairs = [pair for own in planners[1:] for pair in zip(planners[0], own, strict=True)]
    equal = all(math.isclose(first.objective, other.objective, rel_tol=ROUNDING) for first, other in pairs)
    return equal and any(origins(own) != origins(planners[0]) for own in planners)


def _too_few(summary: StudySummary) -> Iterator[str]:
    if (needed := max((ranks.tests.scenarios_needed for ranks in summary.tests), default=0)) > len(summary.scenarios):
        yield f"Wilcoxon's test with Holm's correction needs {needed} or more scenarios to tell so many apart."


def _scope(summary: StudySummary) -> Iterator[str]:
    counts = [cell.replications for cell in summary.cells if cell.replications]
    if len(counts) < len(summary.cells):
        runs = counted(summary.settings.replications, "replication")
        several = f"each of {summary.plans} planner seeds"
        plans = several if summary.plans > 1 else "one stage-I plan, and holds for that plan"
        yield f"Each cell{' of a batch' * bool(counts)} rests on {runs} of {plans}."
    if counts:
        runs = f"{min(counts):,} to " * (min(counts) < max(counts)) + counted(max(counts), "replication")
        yield f"Where work keeps arriving, a cell rests on {runs}."


def _overloads(cells: Sequence[Cell]) -> Iterator[str]:
    bottlenecks: dict[str, list[str]] = {}
    for cell in cells:
        for name, overload in cell.overloaded.items():
            bottlenecks.setdefault(name, []).append(overload.machine or "the crews")
    for name, own in bottlenecks.items():
        yield (
            f"{name} is overloaded in {counted(len(own), 'cell')}, where it has no long-run cost and ranks last. "
            f"The bottleneck is {some(list(dict.fromkeys(own)))}."
        )
    if rising := list(dict.fromkeys(name for cell in cells for name in cell.rising)):
        yield f"Where it is marked †, the cost of {some(rising)} goes on rising, and holds for that horizon only."


def _cautions(cells: Sequence[Cell]) -> Iterator[str]:
    moving: dict[str, set[str]] = {}
    for cell in cells:
        for name in (name for name, changes in cell.schedule_changes.items() if changes.moved):
            moving.setdefault(name, set()).add(cell.scenario)
    if moving:
        names = listed([f"{name} (in {counted(len(scenarios), 'scenario')})" for name, scenarios in moving.items()])
        yield (
            f"Before the run, assignments or sequences are changed by {names}. Such a policy's gain or loss is not "
            "that of its maintenance alone."
        )
    if worn := {cell.scenario for cell in cells if not cell.long_run and _leaders_differ_in_wear(cell)}:
        yield (
            f"In {counted(len(worn), 'scenario')}, wear left at the end is free and differs among the leaders. "
            "A wear_cost in the scenario would price it."
        )


def _leaders_differ_in_wear(cell: Cell) -> bool:
    return wear_differs({name: cell.policies[name] for name in cell.standing.leaders}) is not None
