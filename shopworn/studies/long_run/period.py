"""The time for which a long run's cost is quoted."""

from scenarios.calendars import work_calendar
from scenarios.shop import Scenario
from scenarios.units import seconds_in
from shopworn.summaries.long_run import Unit

HOUR, DAY, WEEK = 3600.0, 86400.0, 604800.0
PERIODS = {"a week": WEEK, "a day": DAY, "an 8-hour shift": 8 * HOUR, "an hour": HOUR, "a minute": 60.0}
# A period fits into the horizon at least this often.
FEWEST_PERIODS = 12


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


def _is_weekly(scenario: Scenario) -> bool:
    for name in {work_calendar(scenario, machine) for machine in scenario.machines}:
        calendar = scenario.calendars.get(name)
        while calendar and calendar.base:
            calendar = scenario.calendars.get(calendar.base)
        if calendar and calendar.weekly:
            return True
    return False
