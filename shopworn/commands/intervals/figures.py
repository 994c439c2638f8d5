"""The figure of `intervals`."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from shopworn.reports.figures import rows_figure
from shopworn.reports.style import label, series_look, styled


@styled
def pm_intervals(machines: Mapping[str, Mapping[str, float | None]], titles: Mapping[str, str], unit: str) -> Figure:
    figure, ax = rows_figure(list(machines), 0.2)
    for index, key in enumerate(next(iter(machines.values()))):
        found = np.array([intervals[key] for intervals in machines.values()], float)
        ax.plot(found, range(len(found)), label=titles[key], **series_look(index, ls=""))
    ax.set(xlabel=f"Optimal PM interval ({label(unit)})", xlim=(0, None))
    figure.legend(loc="outside upper center", ncols=2)
    return figure
