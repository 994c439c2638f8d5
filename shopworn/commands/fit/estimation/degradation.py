"""The gamma process of a degrading component, by maximum likelihood from its readings.

Where readings are exact, the gain between two is gamma. Where they have noise, the level behind each is summed out on
nodes about it. In both cases a failure, or going on without one, also tells what was gained after the last reading.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from scenarios.errors import InputError
from shopworn.commands.fit.estimation.climbing import Slope, Surface, Z, bartlett_factor
from shopworn.commands.fit.estimation.estimate import Estimate
from shopworn.commands.fit.estimation.laws import DEGRADATION
from shopworn.commands.fit.estimation.paths import Path, Paths
from shopworn.commands.fit.history import Array
from shopworn.text import counted

LEAST_GAINS = 3
# Successive gains that are correlated below 0 by this many standard errors may have noise.
SIGN_OF_NOISE = -1.7
# Readings that all rise have noise only if that adds this much log-likelihood.
CLEAR_NOISE = 2.0
# As a share of the noise that the readings suggest at first sight.
LEAST_NOISE = 0.05
# In deviations of the noise.
NODE_SPACING = 0.5
NODES = NODE_SPACING * np.arange(-8, 9)
# With noise, a path's readings beyond this many are thinned out, since they tell little more of the process.
MOST_READINGS = 30
# With more gains than this, limits from the standard errors are as good as the profile's.
MANY_GAINS = 400
# No one reading or failure is taken to be less likely than this, so that one that was mistyped does not decide the fit.
LEAST_CHANCE = 1e-12

Function = Callable[[Array], Array]


def estimate_degradation(paths: Paths, has_noise: bool = False) -> Estimate:
    """`has_noise` says that the readings are known not to be exact. Raises `InputError` if they determine no law."""
    spans, gains = _gains(paths.paths)
    if len(gains) < LEAST_GAINS:
        cause = f"the readings show {counted(len(gains), 'gain')} of wear, and a fit needs at least {LEAST_GAINS}"
        raise InputError.one("", cause, "Pool more units, or use more readings")
    if (rate := gains.sum() / spans.sum()) <= 0:
        cause = "the readings do not move towards the value of --fails-at"
        raise InputError.one("", cause, "Check that value, and that each replacement has a row")
    residuals = (gains - rate * spans) / np.sqrt(spans)
    scale = max(float(np.mean(residuals**2)) / rate, 1e-6 * paths.limit)
    start = np.log([rate / scale, scale])
    rising = bool((gains > 0).all())
    swings = residuals[1:] @ residuals[:-1] < SIGN_OF_NOISE * (residuals @ residuals) / math.sqrt(len(gains))
    exact = _estimate(_exact(paths.paths, paths.limit), start, len(gains)) if rising else None
    found = exact
    if has_noise or swings or not exact:
        to_beat = exact.log_likelihood + CLEAR_NOISE if exact and not has_noise else -math.inf
        found = _with_noise(paths, start, to_beat) or exact
        if found and exact and not has_noise:
            # What looks like noise may be chance, so the limits allow for either.
            both = np.hstack([found.limits, exact.limits])
            found = found._replace(limits=np.column_stack([both.min(axis=1), both.max(axis=1)]))
    if found is None:
        cause = "the readings do not tell how unevenly wear grows"
        raise InputError.one("", cause, "Use the readings of more units, or give them with more digits")
    return found._replace(fails_at=paths.limit)


def _with_noise(paths: Paths, start: Array, to_beat: float) -> Estimate | None:
    """None unless the log-likelihood comes to more than `to_beat`, wherever the two can be compared."""
    thinned = [path.thinned(MOST_READINGS) for path in paths.paths]
    function, (spans, gains) = _noisy(thinned, paths.limit), _gains(thinned)
    to_beat = to_beat if paths._replace(paths=thinned).readings == paths.readings else -math.inf
    if gains.min() == 0:
        # Readings that repeat but never fall are exact ones, rounded.
        least, usual = gains[gains > 0].min() / math.sqrt(12), 0.0
    else:
        usual = max(math.sqrt(np.mean((gains - math.exp(start.sum()) * spans) ** 2)) / 2, -gains.min() / 4)
        least, start = LEAST_NOISE * usual, np.r_[start + math.log(2) * np.array([1, -1]), 1.0]

    def noise_at(thetas: Array) -> Array:
        """As a multiple of the usual and not a logarithm, so that no noise at all is within reach."""
        return np.hypot(least, usual * thetas[..., -1])

    def with_noise(thetas: Array) -> Array:
        return function(np.column_stack([np.exp(thetas[:, :2]), noise_at(thetas)]))

    found = _estimate(with_noise, start, len(gains), noise_at=noise_at, to_beat=to_beat)
    if found or math.isfinite(to_beat):
        return found
    # Noise alone would explain the readings. A slight penalty keeps the process from being quite even.
    found = _estimate(lambda thetas: with_noise(thetas) + thetas[:, 1] / 2, start, len(gains), noise_at=noise_at)
    if found:
        found.limits[0, 1], found.limits[1, 0] = math.inf, 0.0
    return found and found._replace(log_likelihood=found.log_likelihood - math.log(found.scale) / 2)


def _estimate(
    function: Function, start: Array, count: int, noise_at: Function | None = None, to_beat: float = -math.inf
) -> Estimate | None:
    """`start` has log shape, log scale and perhaps a parameter of the noise."""
    surface = Surface(function, len(start), count, rough=noise_at is not None)
    if (best := surface.top(start)) is None or surface.total(best) <= to_beat:
        return None
    return Estimate(
        shape=math.exp(best.theta[0]),
        scale=math.exp(best.theta[1]),
        beta=np.zeros(0),
        limits=np.exp(_limits(surface, best, count)),
        covariance=surface.covariance(best)[:2, :2],
        log_likelihood=surface.total(best),
        constant_rate_log_likelihood=math.nan,
        expected=np.zeros(0),
        law=DEGRADATION,
        noise=float(noise_at(best.theta)) if noise_at else 0.0,
    )


def _limits(surface: Surface, best: Slope, count: int) -> Array:
    if count <= MANY_GAINS:
        return surface.limits(best, bartlett_factor(count), range(2))
    return (best.theta + Z * np.outer([-1, 1], np.sqrt(np.diag(surface.covariance(best))))).T[:2]


def _gains(paths: Sequence[Path]) -> tuple[Array, Array]:
    """The spans of age between readings, and the wear gained in each."""
    spans, gains = ([np.diff(getattr(path, name)) for path in paths] for name in ("ages", "levels"))
    return np.concatenate([*spans, []]), np.concatenate([*gains, []])


def _endings(paths: Sequence[Path]) -> tuple[Array, Array, Array, Array]:
    """Of the paths that went on after their last reading: their places, that level, how long, and if they failed."""
    rows = [(place, path.levels[-1], path.went_on, path.failed) for place, path in enumerate(paths) if path.went_on]
    places, levels, spans, failed = np.array(rows).reshape(-1, 4).T
    return places.astype(int), levels, spans, failed.astype(bool)


def _chance_of_ending(survival: Function, spans: Array, failed: Array) -> Array:
    """That of lasting through `spans`, or the density of failing at their end."""
    half = 0.005 * spans
    before, after = survival(spans - half), survival(spans + half)
    return np.where(failed, (before - after).clip(LEAST_CHANCE) / (2 * half), ((before + after) / 2).clip(LEAST_CHANCE))


def _exact(paths: Sequence[Path], limit: float) -> Function:
    spans, gains = _gains(paths)
    _, levels, went_on, failed = _endings(paths)
    room = (limit - levels).clip(1e-3 * limit)

    def log_likelihood(thetas: Array) -> Array:
        shape, scale = np.exp(thetas.T[:, :, None])
        sizes = shape * spans
        densities = sizes * np.log(gains / scale) - gains / scale - np.log(gains) - special.gammaln(sizes)
        endings = _chance_of_ending(lambda span: special.gammainc(shape * span, room / scale), went_on, failed)
        return densities.sum(axis=1) + np.log(endings).sum(axis=1)

    return log_likelihood


def _noisy(paths: Sequence[Path], limit: float) -> Function:
    """Of rows of shape, scale and noise, by a forward filter.

    The nodes of two readings lie a whole number of spacings apart, beside their gain.
    """
    spans, gains = _gains(paths)
    lengths = np.array([len(path.ages) - 1 for path in paths])
    firsts = lengths.cumsum() - lengths
    places, levels, went_on, failed = _endings(paths)
    size, normal = len(NODES), np.exp(-(NODES**2) / 2) / math.sqrt(2 * math.pi)
    lags = np.arange(size) - np.arange(size)[:, None] + size - 1
    starts = np.array([NODES == 0 if path.from_new else normal * NODE_SPACING for path in paths], dtype=float)

    def at(shape: float, scale: float, noise: float) -> float:
        spacing = NODE_SPACING * noise
        moves = _chances_on_nodes(gains, shape * spans, scale, spacing, size - 1)
        belief, total = starts.copy(), 0.0
        for reading in range(lengths.max()):
            going = np.flatnonzero(lengths > reading)
            ahead = np.einsum("pi,pij->pj", belief[going], moves[firsts[going] + reading][:, lags]) * normal
            ahead = ahead + LEAST_CHANCE * normal
            chances = np.abs(ahead.sum(axis=1, keepdims=True))
            belief[going], total = ahead / chances, total + np.log(chances / noise).sum()
        edges = (limit - levels)[:, None] - noise * np.r_[NODES - NODE_SPACING / 2, NODES[-1] + NODE_SPACING / 2]

        def survival(span: Array) -> Array:
            by_node = -np.diff(_shortfall(edges, shape * span[:, None], scale)) / spacing
            return (belief[places] * by_node).sum(axis=1)

        return total + np.log(_chance_of_ending(survival, went_on, failed)).sum()

    return lambda rows: np.array([at(*row) for row in rows])


def _chances_on_nodes(gains: Array, sizes: Array, scale: float, spacing: float, reach: int) -> Array:
    """Of a gamma gain at each of `gains` plus -`reach` to `reach` spacings.

    Sharing each amount between its two nodes keeps the mean. The second term takes back the variance that this adds.
    """
    points = gains[:, None] + spacing * np.arange(-reach - 2, reach + 3)
    shared = np.diff(_shortfall(points, sizes[:, None], scale), 2) / spacing
    return shared[:, 1:-1] - np.diff(shared, 2) / 12


def _shortfall(amounts: Array, sizes: Array, scale: float) -> Array:
    """By how much a gamma gain is expected to fall short of `amounts`: the integral of its distribution function."""
    ratio = amounts.clip(1e-300) / scale
    last_term = np.exp(sizes * np.log(ratio) - ratio - special.gammaln(sizes))
    return np.where(amounts > 0, scale * ((ratio - sizes) * special.gammainc(sizes, ratio) + last_term), 0.0)
