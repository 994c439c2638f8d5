"""Where the winner changes, and which policy is safest."""

from collections.abc import Iterator, Sequence
from typing import Any

from shopworn.commands.stress.break_even import BreakEven
from shopworn.commands.stress.cells import Cell, Point, StressTest
from shopworn.stats import paired
from shopworn.studies.factors import Factor
from shopworn.studies.options import Value
from shopworn.studies.schedules import schedule_changes
from sim.accounting.metrics import TOTAL_COST


def beaten(cell: Cell, name: str) -> bool:
    return cell["best"] not in (None, name) and name not in cell["tied"]


def turns(test: StressTest, among: Sequence[int]) -> Iterator[dict[str, Any]]:
    """For each factor alone, the values at which the best of these systems as assumed is clearly beaten."""
    if (winner := test.leaders(test.base, among)["best"]) is None:
        return
    for factor in test.factors:
        for path in _paths(factor):
            cells = [test.leaders(test.along(factor, value), among) for value in path]
            lost = next((index for index, cell in enumerate(cells) if beaten(cell, winner)), None)
            if lost is None:
                continue
            found = {"value": path[lost], "low": None, "high": None, "to": cells[lost]["best"], "skewed": False}
            if factor.continuous:
                found = BreakEven(test, factor, test.names.index(winner), among, path[: lost + 1]).found()
            phrase = factor.phrase(found["value"])
            yield {"factor": factor.name, "from": winner, **found, "continuous": factor.continuous, "phrase": phrase}


def limits(test: StressTest) -> Iterator[dict[str, Any]]:
    """For each factor alone, the first value tried on each side at which the best policy as assumed cannot keep up."""
    if (winner := test.cell(test.base)["best"]) is None:
        return
    for factor in test.factors:
        for path in _paths(factor):
            for value in path:
                cell = test.cell(test.along(factor, value))
                if overload := cell["policies"][winner]["overloaded"]:
                    facts = {"factor": factor.name, "value": value, "phrase": factor.phrase(value)}
                    yield facts | {"bottleneck": overload["bottleneck"], "all": cell["best"] is None}
                    break


def _paths(factor: Factor) -> list[list[Value]]:
    """The ways from a factor's base through its other values."""
    values = factor.sweep
    at = values.index(factor.base)
    return [values[at::-1], values[at:]] if factor.continuous else [[factor.base, value] for value in values[1:]]


def on_one_schedule(test: StressTest, points: Sequence[Point]) -> list[dict[str, Any]]:
    """The contest within each group of policies that share assignments and sequences, unless all of them do."""
    groups: list[list[int]] = []
    for system in (system for system in test.distinct if test.systems[system].follows_plan):
        plan = test.systems[system].plan
        group = next((g for g in groups if not schedule_changes(test.belief, test.systems[g[0]].plan, plan)), None)
        if group is None:
            groups.append(group := [])
        group.append(system)
    return [
        {
            "policies": [test.names[system] for system in group],
            **test.leaders(test.base, group),
            "turns": list(turns(test, group)),
            "cells": [test.leaders(point, group) for point in points],
        }
        for group in groups
        if 1 < len(group) < len(test.distinct)
    ]


def worst_regrets(test: StressTest, points: Sequence[Point]) -> dict[str, Any]:
    """For each policy, safest first, the most that it costs above the best of any cell.

    That is infinite for one that is overloaded where another is not. Of those, the least often so comes first.
    """
    found: dict[str, Any] = {}
    cells, tallies = [test.cell(point) for point in points], [test.tally(point) for point in points]
    for system, name in enumerate(test.names):
        worst = max(cells, key=lambda cell: cell["policies"][name]["regret"]["mean"])
        found[name] = paired.regret(tallies, TOTAL_COST, system, test.distinct)._asdict() | {
            "where": test.label(tuple(worst["values"].values())),
            "best_in": sum(name in (cell["best"], *cell["tied"]) for cell in cells),
        }
        if test.belief.demand:
            found[name]["overloaded_in"] = sum(bool(cell["policies"][name]["overloaded"]) for cell in cells)
    return dict(sorted(found.items(), key=lambda entry: (entry[1]["mean"], entry[1].get("overloaded_in", 0))))
