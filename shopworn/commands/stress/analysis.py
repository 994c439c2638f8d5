"""Where the winner changes, and which policy is safest."""

import math
from collections.abc import Iterator, Sequence

from shopworn.commands.stress.break_even import BreakEven
from shopworn.commands.stress.cells import Point, StressTest
from shopworn.commands.stress.summary import Contest, Limit, Turn, WorstRegret
from shopworn.stats import paired
from shopworn.studies.factors import Factor
from shopworn.studies.options import Value
from shopworn.studies.schedules import schedule_changes
from sim.accounting.metrics import TOTAL_COST


def turns(test: StressTest, among: Sequence[int]) -> Iterator[Turn]:
    """For each factor alone, the values at which the best of these systems as assumed is clearly beaten."""
    if (winner := test.leaders(test.base, among).best) is None:
        return
    for factor, path in _paths(test):
        for at, value in enumerate(path):
            leaders = test.leaders(test.along(factor, value), among)
            if leaders.best is None or not leaders.beats(winner):
                continue
            if factor.continuous:
                yield BreakEven(test, factor, test.names.index(winner), among, path[: at + 1]).found()
            else:
                yield Turn(
                    factor=factor.name,
                    loser=winner,
                    value=value,
                    low=None,
                    high=None,
                    to=leaders.best,
                    continuous=False,
                    phrase=factor.phrase(value),
                )
            break


def limits(test: StressTest) -> Iterator[Limit]:
    if (winner := test.cell(test.base).best) is None:
        return
    for factor, path in _paths(test):
        for value in path:
            cell = test.cell(test.along(factor, value))
            if overload := cell.policies[winner].overloaded:
                phrase, place = factor.phrase(value), overload.bottleneck
                yield Limit(factor=factor.name, value=value, phrase=phrase, bottleneck=place, all=cell.best is None)
                break


def _paths(test: StressTest) -> Iterator[tuple[Factor, list[Value]]]:
    """The ways from each factor's base through its other values."""
    for factor in test.factors:
        values = factor.sweep
        at = values.index(factor.base)
        paths = [values[at::-1], values[at:]] if factor.continuous else [[factor.base, value] for value in values[1:]]
        yield from ((factor, path) for path in paths)


def on_one_schedule(test: StressTest, points: Sequence[Point]) -> Iterator[Contest]:
    """The contest within each group of policies that share assignments and sequences, unless all of them do."""
    groups: list[list[int]] = []
    for system in (system for system in test.distinct if test.systems[system].follows_plan):
        plan = test.systems[system].plan
        group = next((g for g in groups if not schedule_changes(test.belief, test.systems[g[0]].plan, plan)), None)
        if group is None:
            groups.append(group := [])
        group.append(system)
    for group in groups:
        if 1 < len(group) < len(test.distinct):
            leaders = test.leaders(test.base, group)
            yield Contest(
                policies=[test.names[system] for system in group],
                best=leaders.best,
                tied=leaders.tied,
                turns=list(turns(test, group)),
                cells=[test.leaders(point, group) for point in points],
            )


def worst_regrets(test: StressTest, points: Sequence[Point]) -> dict[str, WorstRegret]:
    """For each policy, safest first, the most that it costs above the best of any cell.

    That is infinite for one that is overloaded where another is not. Of those, the least often so comes first.
    """
    found = {name: _worst_regret(test, points, system) for system, name in enumerate(test.names)}
    return dict(sorted(found.items(), key=lambda entry: (entry[1].amount.mean, entry[1].overloaded_in or 0)))


def _worst_regret(test: StressTest, points: Sequence[Point], system: int) -> WorstRegret:
    name, cells = test.names[system], [test.cell(point) for point in points]

    def regret(point: Point) -> float:
        cell = test.cell(point)
        if cell.policies[name].overloaded:
            return math.inf if cell.best else 0.0
        return cell.policies[name].regret.mean

    return WorstRegret(
        amount=paired.regret([test.tally(point) for point in points], TOTAL_COST, system, test.distinct),
        where=test.label(max(points, key=regret)),
        best_in=sum(name in (cell.best, *cell.tied) for cell in cells),
        overloaded_in=sum(bool(cell.policies[name].overloaded) for cell in cells) if test.belief.demand else None,
    )
