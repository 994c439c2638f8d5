"""Logs, life data and readings drawn from known laws, by code that shares nothing with `fit` or the simulator."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas
from scipy import stats

START, DAYS = pandas.Timestamp("2025-01-06"), 730
DISTRIBUTIONS = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}


class Part(NamedTuple):
    """Times are in days. A PM renews it each `pm_every` by the calendar, and so may a repair."""

    machine: str
    name: str
    shape: float
    scale: float
    pm_every: float | None = None
    renews: bool = True
    law: str = "weibull"
    repair_cost: float = 1490.0
    pm_cost: float = 430.0


def events_of(part: Part, rng: np.random.Generator, since: float, until: float) -> Iterator[tuple[float, str]]:
    """Of a part that was new at `since`."""
    law = DISTRIBUTIONS[part.law]
    time, born, next_pm = since, since, since + (part.pm_every or np.inf)
    while True:
        survival = law.sf(time - born, part.shape, scale=part.scale) if time > born else 1.0
        fails = born + law.isf(survival * rng.random(), part.shape, scale=part.scale)
        if (time := min(fails, next_pm)) > until:
            return
        yield time, "Breakdown" if fails < next_pm else "PM"
        born = time if part.renews or fails >= next_pm else born
        next_pm += (part.pm_every or 0) * (fails >= next_pm)


def work_orders(parts: Sequence[Part], rng: np.random.Generator) -> pandas.DataFrame:
    """Two years of a plant that is older than its log. Stops take no time."""
    rows = [
        (part.machine, part.name, START + pandas.Timedelta(days=time), kind, _cost(part, kind, rng))
        for part in parts
        for time, kind in events_of(part, rng, -DAYS - rng.uniform(0, part.pm_every or DAYS), DAYS)
        if time > 0
    ]
    log = pandas.DataFrame(rows, columns=["Asset", "Component", "Date", "Type", "Total Cost"]).sort_values("Date")
    return log.assign(Date=log["Date"].dt.round("min"))


def _cost(part: Part, kind: str, rng: np.random.Generator) -> float:
    return round((part.pm_cost if kind == "PM" else part.repair_cost) * rng.gamma(25, 1 / 25), 2)


def lives(law: Any, units: int, rng: np.random.Generator, looks: Sequence[float] = ()) -> pandas.DataFrame:
    """Life data from a frozen distribution. With `looks`, a failure is seen only at the next of those ages."""
    ages = law.rvs(units, random_state=rng)
    if not looks:
        return pandas.DataFrame({"life (d)": ages})
    edges = np.array([0.0, *looks, np.nan])
    after = np.searchsorted(looks, ages)
    return pandas.DataFrame({"lower (d)": edges[after], "upper (d)": edges[after + 1]})


class Wearing(NamedTuple):
    """A gamma process that is read each `every` of age, and renewed at a reading of `act_at` or when it fails."""

    shape: float = 0.07
    scale: float = 0.2
    fails_at: float = 8.0
    noise: float = 0.0
    every: int = 60
    act_at: float = 6.5


def readings(wearing: Wearing, machines: int, days: int, rng: np.random.Generator) -> pandas.DataFrame:
    rows: list[tuple[str, float, str, float | None]] = []
    for machine in (f"M{number}" for number in range(1, machines + 1)):
        level, born = 0.0, 0
        for day, gain in enumerate(rng.gamma(wearing.shape, wearing.scale, days), 1):
            level += gain
            if level >= wearing.fails_at:
                rows.append((machine, day, "failure", None))
                level, born = 0.0, day
            elif (day - born) % wearing.every == 0:
                rows.append((machine, day, "inspection", reading := level + wearing.noise * rng.normal()))
                if reading >= wearing.act_at:
                    rows.append((machine, day, "PM", None))
                    level, born = 0.0, day
        rows.append((machine, days, "end", None))
    return pandas.DataFrame(rows, columns=["machine", "days", "event", "wear"])
