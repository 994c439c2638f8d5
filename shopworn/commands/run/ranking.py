"""Policies and planners across scenarios: their costs, which of them did the same, and how the others rank."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import fmean
from typing import TypeVar

import numpy as np

from shopworn.commands.run.summary import PLANNERS, POLICIES, Alike, Cell, Ranks, Search, StudySettings
from shopworn.stats.estimates import ROUNDING
from shopworn.stats.ranks import RankTests, rank_tests
from sim.arrays.shop import Array

T = TypeVar("T")


def grouped(items: Iterable[T], key: Callable[[T], object]) -> list[list[T]]:
    """Those with equal keys together, in order. Keys need not be hashable."""
    keys, groups = list[object](), list[list[T]]()
    for item in items:
        if (own := key(item)) not in keys:
            keys.append(own)
            groups.append([])
        groups[keys.index(own)].append(item)
    return groups


class Field:
    """The policies with their costs averaged over planners, or the planners over policies, under one truth."""

    def __init__(self, settings: StudySettings, cells: Sequence[Cell], truth: str, of: str) -> None:
        self.truth, self.of, self.names = truth, of, settings.names(of)
        self.cells = [cell for cell in cells if cell.truth == truth]
        means = [[metrics["total_cost"].mean for metrics in cell.policies.values()] for cell in self.cells]
        costs = np.array(means).reshape(-1, len(settings.planners), len(settings.policies))
        costs[np.isnan(costs)] = np.inf
        # A policy that is overloaded under every planner says nothing of them.
        telling = np.where(np.isinf(costs).all(axis=1, keepdims=True), 0.0, costs)
        self._costs = costs.mean(axis=1) if of == POLICIES else telling.mean(axis=2)
        self.groups = grouped(self.names, self._outcomes)

    def costs(self, name: str) -> Array:
        """By scenario; infinite where it is overloaded."""
        return self._costs[:, self.names.index(name)]

    @property
    def least(self) -> Array:
        return self._costs.min(axis=1)

    def alike(self) -> list[Alike]:
        return [Alike(self.truth, self.of, group) for group in self.groups if len(group) > 1]

    def ranks(self) -> Ranks | None:
        """None unless two of them differ."""
        if len(distinct := [group[0] for group in self.groups]) < 2:
            return None
        tests = rank_tests(np.column_stack([self.costs(name) for name in distinct]), distinct)
        return Ranks(truth=self.truth, of=self.of, tests=tests)

    def _outcomes(self, name: str) -> object:
        """What never keeps up is like no other."""
        if self.of == POLICIES:
            found = [cell.outcome(name) for cell in self.cells]
        else:
            found = [cell.outcome(policy) for cell in self.cells if cell.planner == name for policy in cell.policies]
        return found if any(found) else name


def fields(settings: StudySettings, cells: Sequence[Cell]) -> Iterator[Field]:
    for truth in settings.truths:
        for of in (POLICIES, PLANNERS):
            yield Field(settings, cells, truth, of)


def by_scenario(searches: Iterable[Search]) -> dict[str, dict[str, list[Search]]]:
    """Each planner's searches, one for each planner seed."""
    found: dict[str, dict[str, list[Search]]] = {}
    for search in searches:
        found.setdefault(search.scenario, {}).setdefault(search.planner, []).append(search)
    return found


def origins(searches: Sequence[Search]) -> list[str]:
    """The first planner that gave each of these plans."""
    return [search.same_as or search.planner for search in searches]


def objective_tests(planners: Sequence[str], searches: Sequence[Search]) -> RankTests | None:
    """The planners by their mean value of the objective. None if it is the same for all, in every batch."""
    batches = list(by_scenario(searches).values())
    distinct = [group[0] for group in grouped(planners, lambda name: [origins(own[name]) for own in batches])]
    values = np.array([[fmean(search.objective for search in own[name]) for name in distinct] for own in batches])
    return rank_tests(values, distinct) if batches and not np.allclose(values, values[:, :1], rtol=ROUNDING) else None
