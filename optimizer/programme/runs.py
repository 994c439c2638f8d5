"""Runs of a shop under its programme, and who does them."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from scenarios.shop import Scenario
from sim.accounting.observed import KEPT_UP, Observed
from sim.engines.events.engine import CompiledDispatch
from sim.jit.records import Array
from sim.protocol.dispatching import PROGRAMME, Settings


class Workers(Protocol):
    def __call__(self, calls: Sequence[Callable[[], Any]], stage: str = "") -> list[Any]:
        """The results of pure functions, in order. Each can be pickled, and returns what JSON can hold."""


def engine_for(scenario: Scenario, settings: Settings) -> CompiledDispatch:
    """It follows the scenario's programme, and sequences as `settings` do, which may be of any shop."""
    count = len(scenario.machines)
    limits, shifts = np.full(count, math.inf), np.zeros((count, settings.shifts.shape[1]))
    return CompiledDispatch(scenario, settings._replace(pm=PROGRAMME, limits=limits, shifts=shifts))


def unless_given_up(values: Array, observed: Observed) -> Array:
    return np.where(observed.endings[0] == KEPT_UP, values, math.inf)
