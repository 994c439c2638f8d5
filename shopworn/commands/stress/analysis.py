"""Where the winner changes, and which policy is safest."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from shopworn.commands.stress.cells import Cell, StressTest
from shopworn.studies.factors import Factor

# A turning point is bracketed this many times more tightly, then interpolated. Fewer on the slow engine.
BISECTIONS, SIMPY_BISECTIONS = 5, 2


def beaten(cell: Cell, name: str) -> bool:
    return name != cell["best"] and name not in cell["tied"]


def turns(test: StressTest) -> Iterator[dict[str, Any]]:
    """For each factor alone, the values at which the policy that is best as assumed is clearly beaten."""
    winner = test.cell(test.base)["best"]
    for factor in test.factors:
        values = factor.sweep
        at = values.index(factor.base)
        paths = [values[at::-1], values[at:]] if factor.continuous else [[factor.base, value] for value in values[1:]]
        for path in paths:
            cells = [test.cell_along(factor, value) for value in path]
            lost = next((index for index, cell in enumerate(cells) if beaten(cell, winner)), None)
            if lost is None:
                continue
            found = {"value": path[lost], "low": None, "high": None, "to": cells[lost]["best"]}
            if factor.continuous:
                held = max(index for index in range(lost) if cells[index]["best"] == winner)
                found = _crossing(test, factor, winner, float(path[held]), float(path[held + 1]))
            phrase = factor.phrase(found["value"])
            yield {"factor": factor.name, "from": winner, **found, "continuous": factor.continuous, "phrase": phrase}


def _crossing(test: StressTest, factor: Factor, winner: str, held: float, lost: float) -> dict[str, Any]:
    """Where the winner's mean cost meets its successor's, with the interval that their difference implies."""

    at = partial(test.cell_along, factor)
    wide = held, lost
    for _ in range(BISECTIONS if all(system.engine == "compiled" for system in test.systems) else SIMPY_BISECTIONS):
        middle = (held + lost) / 2
        held, lost = (middle, lost) if at(middle)["best"] == winner else (held, middle)
    successor = at(lost)["best"]

    def lead(value: float) -> float:
        policies = at(value)["policies"]
        return policies[successor]["total_cost"]["mean"] - policies[winner]["total_cost"]["mean"]

    value = held + (lost - held) * lead(held) / ((lead(held) - lead(lost)) or 1.0)
    regret, slope = (at(lost)["policies"][winner]["regret"], abs((lead(wide[1]) - lead(wide[0])) / (wide[1] - wide[0])))
    if regret["high"] is None or not slope:
        return {"value": value, "low": None, "high": None, "to": successor}
    half = (regret["high"] - regret["mean"]) / slope
    return {"value": value, "low": value - half, "high": value + half, "to": successor}


def worst_regrets(test: StressTest, cells: Sequence[Cell]) -> dict[str, Any]:
    """For each policy, safest first, the most that it costs above the best of any cell."""
    found = {}
    for name in test.names:
        worst = max(cells, key=lambda cell: cell["policies"][name]["regret"]["mean"])
        found[name] = worst["policies"][name]["regret"] | {
            "where": test.label(tuple(worst["values"].values())),
            "best_in": sum(not beaten(cell, name) for cell in cells),
        }
    return dict(sorted(found.items(), key=lambda entry: entry[1]["mean"]))
