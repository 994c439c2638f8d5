"""Means and spreads that can be merged, so that memory is flat in the number of replications."""

from dataclasses import dataclass

import numpy as np

from sim.arrays import Array


@dataclass(frozen=True)
class Tally:
    """Of several arms that were run on the same draws."""

    count: int
    means: Array  # (arms, metrics)
    squares: Array  # (arms, metrics): summed squared deviations
    products: Array  # (arms, arms): summed products of the deviations of the metric that is compared

    @classmethod
    def of(cls, values: Array, compared: int) -> "Tally":
        """`values` is (arms, metrics, replications)."""
        # Taken from the first value, a constant has exactly that mean and no spread.
        deviations = values - values[:, :, :1]
        offsets = deviations.mean(axis=2)
        deviations -= offsets[:, :, None]
        squares = np.einsum("amr,amr->am", deviations, deviations)
        products = np.einsum("ar,br->ab", deviations[:, compared], deviations[:, compared])
        return cls(values.shape[2], values[:, :, 0] + offsets, squares, products)

    def merged(self, other: "Tally", compared: int) -> "Tally":
        """Chan, Golub and LeVeque's update."""
        count, gap = self.count + other.count, other.means - self.means
        weight = self.count * other.count / count
        return Tally(
            count,
            self.means + gap * (other.count / count),
            self.squares + other.squares + weight * gap**2,
            self.products + other.products + weight * np.outer(gap[:, compared], gap[:, compared]),
        )

    @property
    def variances(self) -> Array:
        """NaN after one replication."""
        return self.squares / (self.count - 1 or np.nan)

    def difference_variance(self, a: int, b: int) -> float:
        summed = self.products[a, a] + self.products[b, b] - 2 * self.products[a, b]
        return float(max(0.0, summed) / (self.count - 1 or np.nan))
