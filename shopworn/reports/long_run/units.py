"""A long run's costs and times in units that a person would use, and its policies by their short names."""

from typing import Any, NamedTuple

from scenarios.calendars import work_calendar
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn.reports.tables import PARTS, Data
from shopworn.text import interval, number

HOUR, DAY, WEEK = 3600.0, 86400.0, 604800.0
PERIODS = {"a week": WEEK, "a day": DAY, "an 8-hour shift": 8 * HOUR, "an hour": HOUR, "a minute": 60.0}
# A period fits into the horizon at least this often.
FEWEST_PERIODS = 12
# A time from this on is given in the next larger unit.
LARGEST_TIME = 1000


class Unit(NamedTuple):
    name: str
    length: float  # in the scenario's time

    def of(self, time: float) -> str:
        return f"{number(time / self.length).removesuffix('.00').removesuffix('.0')} {self.name}"

    def figure(self, estimate: Data | None) -> str:
        """A mean time with its interval, without the unit's name."""
        return interval(scaled(estimate, 1 / self.length)) if estimate else "-"


def cost_period(scenario: Scenario) -> Unit:
    """The time for which a cost is quoted: a week under weekly shifts, else one that suits the horizon."""
    seconds, horizon = seconds_in(scenario.time_unit), scenario.demand.horizon if scenario.demand else 0.0
    if seconds is None:
        return Unit(f"each unit of time ({scenario.time_unit})", 1.0)
    if _is_weekly(scenario) and horizon * seconds >= 2 * WEEK:
        return Unit("a week", WEEK / seconds)
    fitting = (name for name, size in PERIODS.items() if size >= seconds and FEWEST_PERIODS * size <= horizon * seconds)
    if name := next(fitting, None):
        return Unit(name, PERIODS[name] / seconds)
    return Unit(next((name for name, size in PERIODS.items() if size == seconds), "a second"), 1.0)


def time_unit(data: Data, typical: float, ageing: bool = False) -> Unit:
    """For times of about `typical`. Days of `ageing` would be taken for days of the calendar, so it stops at hours."""
    unit = Unit(data["scenario"]["time_unit"], 1.0)
    if seconds := seconds_in(unit.name):
        for name, size in (("min", 60.0), ("h", HOUR), *[("days", DAY)] * (not ageing)):
            if size > seconds and typical / unit.length >= LARGEST_TIME:
                unit = Unit(name, size / seconds)
    return unit


def per(data: Data) -> Unit:
    """The `cost_period` of a summary."""
    return Unit(**data["long_run"]["per"])


def scaled(estimate: Data, factor: float) -> dict[str, Any]:
    return {**estimate, **{key: estimate[key] and estimate[key] * factor for key in ("mean", "low", "high")}}


def cost(data: Data, rate: Data) -> str:
    """A cost rate as in "2,100 ± 40 for a week"."""
    return f"{interval(scaled(rate, per(data).length))} for {per(data).name}"


def label(data: Data, name: str) -> str:
    return data["policies"][name]["label"]


def keeping_up(data: Data) -> list[str]:
    """The policies that have a long-run cost, cheapest first."""
    return [name for name in data["ranking"] if not data["policies"][name]["overloaded"]]


def for_a_period(data: Data) -> Data:
    """The summary of those that keep up, by their labels, and with each cost for one `cost_period`."""
    factor, names = per(data).length / data["long_run"]["span"], keeping_up(data)
    amounts = {"total_cost", *PARTS, "failures", "pms", "replans", "operations_moved", "crew_wait"}

    def policy(own: Data) -> Data:
        return {**own, "metrics": {m: scaled(e, factor) if m in amounts else e for m, e in own["metrics"].items()}}

    return {
        **data,
        "policies": {label(data, name): policy(data["policies"][name]) for name in names},
        "ranking": [label(data, name) for name in names],
        "best": data["best"] and label(data, data["best"]),
        "tied": [label(data, name) for name in data["tied"]],
        "comparisons": [
            scaled(pair, factor) | {side: label(data, pair[side]) for side in ("first", "second")}
            for pair in data["comparisons"]
        ],
    }


def _is_weekly(scenario: Scenario) -> bool:
    for name in {work_calendar(scenario, machine) for machine in scenario.machines}:
        calendar = scenario.calendars.get(name)
        while calendar and calendar.base:
            calendar = scenario.calendars.get(calendar.base)
        if calendar and calendar.weekly:
            return True
    return False
