"""What a figure of one group draws, whichever library draws it."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from shopworn.commands.fit.estimation.curve import plotting_positions
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.estimation.laws import LIFE_LAWS, title_of
from shopworn.commands.fit.history import Array
from shopworn.reports.palette import BLUE, GREEN, LIGHT_GREY, PURPLE, VERMILION

MOST_POINTS, MOST_PATHS = 1500, 60
# The shares of failed units, in per cent, at which probability paper has its lines.
SHARES = (0.01, 0.1, 1, 2, 5, 10, 20, 40, 63, 90, 99, 99.99)
_LAW_COLOURS = dict(zip(LIFE_LAWS, (VERMILION, GREEN, PURPLE), strict=True))


class Line(NamedTuple):
    """A band lies between `y` and `upper`. A gap in a line is NaN."""

    name: str
    x: Array
    y: Array
    colour: str
    style: Literal["steps", "solid", "dashed", "points", "band"]
    upper: Array | None = None


class Drawing(NamedTuple):
    """On probability paper both axes are logarithmic, and `ticks` label cumulative hazards with shares."""

    lines: list[Line]
    y_title: str
    caption: str
    top: float | None = None
    ticks: dict[float, str] | None = None


def drawing_of(group: Group) -> Drawing | None:
    """The one that shows best how well the law fits. None if nothing failed and nothing was read."""
    if group.paths:
        return _readings(group)
    of_lives = group.history.renews or group.noun == "unit" or group.candidates
    return probability_paper(group) if of_lives else mean_cumulative(group)


def mean_cumulative(group: Group) -> Drawing | None:
    if (curve := group.curve) is None or not group.history.failures:
        return None
    shown = _thinned(len(curve.age))
    age, observed, fitted, high = curve.age[shown], curve.observed[shown], curve.fitted[shown], curve.high[shown]
    lines = [
        Line("Observed", age, observed, BLUE, "steps"),
        Line("Its 95 % interval", age, curve.low[shown], LIGHT_GREY, "band", high),
        Line("Fitted", age, fitted, VERMILION, "dashed"),
    ]
    caption = "How many failures to expect by each age. The fitted curve should stay mostly within the band."
    # Where one machine is left at risk, the band would dwarf both curves.
    return Drawing(
        lines, "Mean cumulative failures", caption, min(high[-1], 1.5 * max(observed[-1], fitted[-1])) * 1.05
    )


def probability_paper(group: Group) -> Drawing | None:
    """Weibull paper, on which that law is straight. The other laws that were compared are drawn too."""
    if group.curve is None or not group.history.failures:
        return None
    seen = plotting_positions(group.history, group.curve)
    if not len(seen.age):
        return None
    shown, ages = _thinned(len(seen.age)), np.geomspace(seen.age[0] / 1.5, seen.age[-1] * 1.3, 80)
    lines = [Line("Observed", seen.age[shown], seen.hazard[shown], BLUE, "points")]
    lowest, highest = seen.hazard[0] / 3, seen.hazard[-1] * 2
    # Those of a component that borrows were fitted to all its likes.
    others = [each for each in group.candidates[1:] if group.basis.source == "own"]
    for found in (group.estimate, *others):
        hazard = LIFE_LAWS[found.law].cumulative_hazard(ages, np.array(found.shape), np.array(found.scale))
        hazard = hazard * np.exp(group.history.all_values @ found.beta).mean()
        hazard = np.where((lowest <= hazard) & (hazard <= highest), hazard, np.nan)
        name = title_of(found.law)[0].upper() + title_of(found.law)[1:]
        lines.append(
            Line(name, ages, hazard, _LAW_COLOURS[found.law], "solid" if found is group.estimate else "dashed")
        )
    ticks = {float(-np.log1p(-share / 100)): f"{share:g} %" for share in SHARES}
    caption = "The share of new ones that fail by each age. A law fits if its line follows the points."
    return Drawing(lines, "Failed by then", caption, ticks=ticks)


def _readings(group: Group) -> Drawing:
    assert group.paths is not None
    paths = group.paths.paths[:MOST_PATHS]
    x, y = (np.concatenate([np.r_[getattr(path, name), np.nan] for path in paths]) for name in ("ages", "levels"))
    ages = np.linspace(0, np.nanmax(x) * 1.05, 400)
    low, high = (group.scale * special.gammaincinv(group.shape * ages + 1e-9, share) for share in (0.025, 0.975))
    lines = [
        Line("Readings", x, y, BLUE, "solid"),
        Line("95 % of units", ages, low, LIGHT_GREY, "band", high),
        Line("Fitted mean", ages, group.shape * group.scale * ages, VERMILION, "dashed"),
        Line("Fails", ages[[0, -1]], np.full(2, group.paths.limit), "#000000", "dashed"),
    ]
    caption = "Wear by age, as read and as fitted. The readings should stay mostly within the band."
    return Drawing(lines, "Wear since new", caption, 1.1 * max(group.paths.limit, float(np.nanmax(y))))


def _thinned(size: int) -> Array:
    return np.unique(np.linspace(0, size - 1, MOST_POINTS).round().astype(int))
