"""Means and spreads that can be merged, so that memory is flat in the number of replications."""

import math
from dataclasses import dataclass

import numpy as np

from shopworn.stats.estimates import Estimate, of_mean
from sim.arrays import Array


@dataclass(frozen=True)
class Tally:
    """Of several systems that were run on the same draws."""

    count: int
    means: Array  # (systems, metrics)
    squares: Array  # (systems, metrics): summed squared deviations
    products: Array  # (systems, systems): summed products of the deviations of the metric that is compared
    cubes: Array  # (systems,): its summed cubed deviations

    @classmethod
    def of(cls, values: Array, compared: int) -> "Tally":
        """`values` is (systems, metrics, replications)."""
        # Taken from the first value, a constant has exactly that mean and no spread.
        deviations = values - values[:, :, :1]
        offsets = deviations.mean(axis=2)
        deviations -= offsets[:, :, None]
        squares = np.einsum("amr,amr->am", deviations, deviations)
        products = np.einsum("ar,br->ab", deviations[:, compared], deviations[:, compared])
        cubes = np.einsum("ar,ar,ar->a", *[deviations[:, compared]] * 3)
        return cls(values.shape[2], values[:, :, 0] + offsets, squares, products, cubes)

    def merged(self, other: "Tally", compared: int) -> "Tally":
        """Chan, Golub and LeVeque's update, and Pébay's for the cubes."""
        count, gap = self.count + other.count, other.means - self.means
        weight = self.count * other.count / count
        step, crossed = gap[:, compared], self.count * other.products - other.count * self.products
        skewed = weight * (self.count - other.count) * step**3 + 3 * step * crossed.diagonal()
        return Tally(
            count,
            self.means + gap * (other.count / count),
            self.squares + other.squares + weight * gap**2,
            self.products + other.products + weight * np.outer(step, step),
            self.cubes + other.cubes + skewed / count,
        )

    @property
    def variances(self) -> Array:
        """NaN after one replication."""
        return self.squares / (self.count - 1 or np.nan)

    def estimate(self, system: int, metric: int) -> Estimate:
        return of_mean(self.means[system, metric], self.variances[system, metric], self.count)

    def enough_for_skew(self, system: int) -> int:
        """The count from which Student's interval can be trusted, by Cochran's rule: 25 times skewness squared."""
        variance = self.products[system, system] / self.count
        if variance <= (1e-9 * np.abs(self.means[system]).max()) ** 2:
            return 0
        return math.ceil(25 * (self.cubes[system] / self.count / variance**1.5) ** 2)

    def too_skewed(self, system: int) -> bool:
        return 1 < self.count < self.enough_for_skew(system)

    def difference_variance(self, a: int, b: int) -> float:
        summed = self.products[a, a] + self.products[b, b] - 2 * self.products[a, b]
        return float(max(0.0, summed) / (self.count - 1 or np.nan))
