"""The table of pairs: each two features have a case that is marked with `meets`, or a reason why they do not meet.

A new feature goes into `FEATURES`, and this test then lists the pairs that it still lacks.
"""

import importlib
import pkgutil
from itertools import combinations, product

import tests.pairs

FEATURES = (
    "calendar",
    "fitters",  # a maintenance calendar
    "crews",
    "changeovers",
    "assemblies",
    "transfers",
    "restarts",
    "idle",  # the rules for idle machines
    "restoring",  # PMs and repairs that remove a share of the age
    "durations",  # random ones
    "freezing",
    "advance",
    "long run",
    "rolling",
    "dispatch",
    "warm-up",
)
# Each feature on the left is apart from each on the right.
APART = {
    "links bind jobs, and maintenance reaches them only through an operation's end": (
        ("assemblies", "transfers"),
        ("fitters", "crews", "restoring"),
    ),
    "a frozen part is taken to run as planned": (("freezing",), ("restarts", "durations")),
    "only one given plan can be frozen": (("freezing",), ("long run", "rolling", "dispatch", "warm-up")),
    "a shop with demand cannot be advanced": (("advance",), ("warm-up",)),
    "a policy plans or dispatches": (("rolling",), ("dispatch",)),
    "an order counts by its arrival, however often its work begins again": (("warm-up",), ("restarts",)),
}


def pairs_with_a_case():
    pairs = set()
    for found in pkgutil.iter_modules(tests.pairs.__path__):
        for test in vars(importlib.import_module(f"tests.pairs.{found.name}")).values():
            for features in getattr(test, "features", ()):
                pairs |= set(map(frozenset, combinations(features, 2)))
    return pairs


def test_each_pair_has_a_case_or_does_not_meet():
    every, tested = set(map(frozenset, combinations(FEATURES, 2))), pairs_with_a_case()
    apart = {frozenset(pair) for sides in APART.values() for pair in product(*sides)}
    assert sorted(map(sorted, every - tested - apart)) == []
    assert sorted(map(sorted, (tested | apart) - every)) == []
    assert sorted(map(sorted, tested & apart)) == []
