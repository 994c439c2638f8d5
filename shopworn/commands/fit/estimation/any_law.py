"""The log-likelihood of a history under any law of life, also where failures are known only to lie between two ages.

    sum over failures of log hazard(age)  -  sum over spells of the failures expected in them
        +  sum over brackets of log(1 - exp(-the failures expected from low to high))

Conditions multiply the hazard. Spells that follow one another cancel, and like rows are counted once.
"""

import numpy as np

from shopworn.commands.fit.estimation.laws import Formula, LifeLaw
from shopworn.commands.fit.history import Array, History

# Of points times rows, in one array.
MOST_CELLS = 2_000_000


class AnyLaw:
    """Parameters are rows of log shape, log scale and beta, for conditions that are scaled to a range of 1."""

    def __init__(self, history: History, law: LifeLaw) -> None:
        self.law, self.width = law, np.ptp(history.all_values, axis=0) if history.conditions else np.zeros(0)
        values = history.values / self.width
        ends = np.vstack([np.column_stack([ages, values]) for ages in (history.stop, history.start)])
        signs = np.repeat([1.0, -1.0], len(values))
        self._ends = _counted(ends[ends[:, 0] > 0], signs[ends[:, 0] > 0])
        self._failures = _counted(np.column_stack([history.failure_age, history.failure_values / self.width]))
        bracketed = history.brackets
        self._brackets = _counted(np.column_stack([bracketed.high, bracketed.values / self.width, bracketed.low]))
        self._spells = np.column_stack([history.stop, values]), np.column_stack([history.start, values])

    def __call__(self, thetas: Array) -> Array:
        rows = sum(len(weights) for _, weights in (self._ends, self._failures, self._brackets))
        chunks = np.array_split(thetas, 1 + min(len(thetas) - 1, len(thetas) * rows // MOST_CELLS))
        return np.concatenate([self._observed(chunk) - self.expected(chunk) for chunk in chunks])

    def expected(self, thetas: Array) -> Array:
        """The failures that each row of parameters expects in all the time watched."""
        rows, weights = self._ends
        return self._hazards(thetas, rows) @ weights

    def expected_by_spell(self, theta: Array) -> Array:
        with np.errstate(divide="ignore"):
            to_stop, to_start = (self._hazards(theta[None], rows)[0] for rows in self._spells)
        return to_stop - to_start

    def _observed(self, thetas: Array) -> Array:
        rows, weights = self._failures
        exact = (_at(self.law.log_hazard, thetas, rows) + thetas[:, 2:] @ rows[:, 1:].T) @ weights
        rows, weights = self._brackets
        if not len(rows):
            return exact
        highs, lows = rows[:, :-1], np.column_stack([rows[:, -1], rows[:, 1:-1]])
        return exact + np.log(-np.expm1(self._hazards(thetas, lows) - self._hazards(thetas, highs))) @ weights

    def _hazards(self, thetas: Array, rows: Array) -> Array:
        """Cumulative, for each point and each row of an age and conditions."""
        baseline = _at(self.law.cumulative_hazard, thetas, rows)
        return baseline * np.exp(thetas[:, 2:] @ rows[:, 1:].T) if len(self.width) else baseline


def _at(formula: Formula, thetas: Array, rows: Array) -> Array:
    return formula(rows[:, 0], np.exp(thetas[:, :1]), np.exp(thetas[:, 1:2]))


def _counted(rows: Array, weights: Array | None = None) -> tuple[Array, Array]:
    """The distinct rows with their total weights, without those whose weights cancel."""
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    totals = np.bincount(which.ravel(), weights, len(distinct)).astype(float)
    return distinct[totals != 0], totals[totals != 0]
