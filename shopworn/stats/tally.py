"""Means and spreads that can be merged, so that memory is flat in the number of replications."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shopworn.stats.estimates import Estimate, enough_for_skew, of_mean
from sim.arrays.shop import Array


@dataclass(frozen=True)
class Tally:
    """Of several systems that were run on the same draws."""

    count: int
    means: Array  # (systems, metrics)
    squares: Array  # (systems, metrics): summed squared deviations
    products: Array  # (systems, systems): summed products of the deviations of the metric that is compared
    cubes: Array  # (systems, 1 + systems): its summed cubed deviations, and then a row of `mixed_cubes`

    @classmethod
    def of(cls, values: Array, compared: int) -> "Tally":
        """`values` is (systems, metrics, replications)."""
        # Taken from the first value, a constant has exactly that mean and no spread.
        deviations = values - values[:, :, :1]
        offsets = deviations.mean(axis=2)
        deviations -= offsets[:, :, None]
        squares = np.einsum("amr,amr->am", deviations, deviations)
        products = np.einsum("ar,br->ab", deviations[:, compared], deviations[:, compared])
        cubes = np.einsum("ar,br->ab", deviations[:, compared] ** 2, deviations[:, compared])
        return cls(values.shape[2], values[:, :, 0] + offsets, squares, products, _packed(cubes))

    def merged(self, other: "Tally", compared: int) -> "Tally":
        """Chan, Golub and LeVeque's update."""
        count, gap = self.count + other.count, other.means - self.means
        weight = self.count * other.count / count
        step = gap[:, compared]
        cubes = self._shifted_cubes(-step * other.count / count) + other._shifted_cubes(step * self.count / count)
        return Tally(
            count,
            self.means + gap * (other.count / count),
            self.squares + other.squares + weight * gap**2,
            self.products + other.products + weight * np.outer(step, step),
            _packed(cubes),
        )

    def unbounded(self, systems: Collection[int]) -> "Tally":
        """With infinite means and no spread for these systems, which cannot keep up. It cannot be merged."""
        kept = np.isin(np.arange(len(self.means)), list(systems), invert=True)
        pairs = np.outer(kept, kept)
        means, squares = np.where(kept[:, None], self.means, np.inf), self.squares * kept[:, None]
        return Tally(self.count, means, squares, self.products * pairs, _packed(self.mixed_cubes * pairs))

    def _shifted_cubes(self, shift: Array) -> Array:
        """`mixed_cubes` with `shift` added to each system's deviations."""
        squares = self.products.diagonal() + self.count * shift**2
        return self.mixed_cubes + np.outer(squares, shift) + 2 * shift[:, None] * self.products

    @cached_property
    def mixed_cubes(self) -> Array:
        """(systems, systems): the sums of the row's deviation squared times the column's.

        Where `cubes` has only some of its rows or only its first column, all but the diagonal is NaN.
        """
        cubes = self.cubes.reshape(len(self.cubes), -1)
        return cubes[:, 1:] if cubes.shape[1] == 1 + len(cubes) else np.where(np.eye(len(cubes)), cubes[:, 0], np.nan)

    @property
    def variances(self) -> Array:
        """NaN after one replication."""
        return self.squares / (self.count - 1 or np.nan)

    def estimate(self, system: int, metric: int) -> Estimate:
        return of_mean(self.means[system, metric], self.variances[system, metric], self.count)

    def enough_for_skew(self, system: int) -> int:
        variance, third_moment = (
            self.products[system, system] / self.count,
            self.mixed_cubes[system, system] / self.count,
        )
        return enough_for_skew(variance, third_moment, np.abs(self.means[system]).max())

    def too_skewed(self, system: int) -> bool:
        return 1 < self.count < self.enough_for_skew(system)

    def difference_variance(self, a: int, b: int) -> float:
        summed = self.products[a, a] + self.products[b, b] - 2 * self.products[a, b]
        return float(max(0.0, summed) / (self.count - 1 or np.nan))


def _packed(mixed_cubes: Array) -> Array:
    return np.column_stack([mixed_cubes.diagonal(), mixed_cubes])
