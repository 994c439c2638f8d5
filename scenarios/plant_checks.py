"""The rules that tie calendars, changeovers and assemblies to the rest of a scenario."""

import difflib
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from scenarios.calendars import BUILT_IN, CalendarError, hours_of, work_calendar
from scenarios.dates import zone_named, zone_names
from scenarios.errors import Problem, suggest, suggester
from scenarios.hours import TOLERANCE
from scenarios.shop import ANY, Calendar, Changeover, Scenario

# The table of changeovers that kernels take has a cell for each machine, from and to that the rows tell apart.
MOST_CELLS = 2 * 10**7


def plant_problems(scenario: Scenario) -> list[Problem]:
    """For a scenario whose machines and jobs are rightly named."""
    calendars = list(_zones(scenario)) or list(_calendars(scenario)) or list(_unbroken(scenario))
    return [*calendars, *_changeovers(scenario), *_assemblies(scenario)]


def _zones(scenario: Scenario) -> Iterator[Problem]:
    zones = {f"calendar {name}, time_zone": each.time_zone for name, each in scenario.calendars.items()}
    for place, zone in {"time_zone": scenario.time_zone, **zones}.items():
        try:
            if zone is not None:
                zone_named(zone)
        except KeyError:
            yield Problem(place, f"there is no time zone {zone!r}", suggest(str(zone), sorted(zone_names())))


def _calendars(scenario: Scenario) -> Iterator[Problem]:
    told: set[tuple[str, str]] = set()
    for name, calendar in sorted(scenario.calendars.items(), key=lambda item: item[1].base is not None):
        try:
            _check_form(name, calendar)
            hours_of(scenario, name)
        except CalendarError as error:
            # The fault of a base is told once, and not for each calendar that is built on it.
            if error.args not in told or calendar.base is None:
                yield Problem(f"calendar {name}", *error.args)
            told.add(error.args)
        except OverflowError:
            yield Problem(f"calendar {name}", "its dates run past the year 9999", "Check them, and the shop's start")
    known = [*scenario.calendars, BUILT_IN]
    for owner, place in ((scenario, ""), *((machine, f"machine {machine.id}, ") for machine in scenario.machines)):
        for key in ("calendar", "maintenance_calendar"):
            if (name := getattr(owner, key)) is not None and name not in known:
                yield Problem(place + key, f"there is no calendar {name!r}", suggest(name, known))


def _check_form(name: str, calendar: Calendar) -> None:
    if name == BUILT_IN and calendar != Calendar():
        raise CalendarError("that name is built in, and means always open", "Give the calendar another")
    if len(patterns := [key for key in ("weekly", "period", "base") if getattr(calendar, key)]) > 1:
        raise CalendarError(f"it has both {patterns[0]} and {patterns[1]}", "Keep one pattern")
    if calendar.windows and calendar.period is None:
        raise CalendarError("it has windows but no period", "Give the period, or list spans that occur once as open")
    if calendar.weekly == ():
        raise CalendarError("it never opens", "Give it a shift, or leave out weekly for a calendar that is always open")
    if calendar.open and not patterns and not calendar.closed:
        mend = "Give it a pattern to add them to, or list when it is closed"
        raise CalendarError("it has open spans, but with no pattern it is always open", mend)


def _unbroken(scenario: Scenario) -> Iterator[Problem]:
    longest = {m.id: hours_of(scenario, work_calendar(scenario, m)).longest for m in scenario.machines}
    for job in scenario.jobs:
        for number, operation in enumerate(job.operations, 1):
            if operation.unbroken and all(time > longest[id] + TOLERANCE for id, time in operation.times.items()):
                id, time = min(operation.times.items(), key=lambda item: item[1] - longest[item[0]])
                cause = f"it is unbroken, and fits no window that recurs: it takes {time:g} on {id}, whose longest is"
                mend = "Lengthen a shift, or let the operation be broken"
                yield Problem(f"job {job.id}, operation {number}", f"{cause} {longest[id]:g}", mend)


def _changeovers(scenario: Scenario) -> Iterator[Problem]:
    ordered = {job.family_of(number) for job in scenario.jobs for number in range(1, len(job.operations) + 1)}
    initial = {machine.family for machine in scenario.machines if machine.family}
    if ANY in ordered | initial:
        yield Problem("family", f"{ANY} stands for every family, and cannot be the name of one", "Rename it")
    if not scenario.changeovers:
        return
    known = ordered | initial | set(scenario.families)
    nearest, unknown = suggester(sorted(known)), set[str]()
    for number, row in enumerate(scenario.changeovers, 1):
        place = f"changeover {number}"
        if row.machine != ANY and row.machine not in scenario.machine_index:
            yield Problem(place, f"there is no machine {row.machine!r}", suggest(row.machine, scenario.machine_index))
        yield from _matrix(row, place)
        # A matrix that holds every family on order has no misspelt one, so it may hold others.
        for family in () if ordered.issubset(row.families) else (row.from_, row.to, *row.families):
            if family != ANY and family not in known and family not in unknown:
                unknown.add(family)
                mend = f"{nearest(family)}; a family with no order now goes under `families`".removeprefix("; ")
                yield Problem(place, f"there is no family {family!r}", mend)
    olds = {family for row in scenario.changeovers for family in (row.from_, *row.families)}
    news = {family for row in scenario.changeovers for family in (row.to, *row.families)}
    named = olds | news | set(scenario.families)
    for machine in scenario.machines:
        stray = machine.family not in (None, *named, *ordered)
        for near in difflib.get_close_matches(str(machine.family), sorted(named - unknown), 1) if stray else ():
            mend = f"The nearest known one is {near!r}; a family with no order now goes under `families`"
            yield Problem(f"machine {machine.id}", f"there is no family {machine.family!r}", mend)
    if len({row.machine for row in scenario.changeovers}) * len(olds) * len(news) > MOST_CELLS:
        cause = f"they tell apart over {MOST_CELLS:,} cases of machine, from and to"
        yield Problem("changeovers", cause, "Put operations that need the same changeovers into one family")


def _matrix(row: Changeover, place: str) -> Iterator[Problem]:
    size, tables = len(row.families), [table for table in (row.times, row.costs) if table]
    if not size and not tables:
        return
    if not tables or any(len(table) != size or any(len(line) != size for line in table) for table in tables):
        mend = "Give families, and in times or costs one row and one column for each"
        yield Problem(place, f"it is not a matrix of its {size} families", mend)
    elif len(set(row.families)) < size:
        yield Problem(place, "it lists a family twice", "List each once")
    elif (row.from_, row.to) != (ANY, ANY):
        yield Problem(place, "it is a matrix, and also has from or to", "Make those a row of their own")


def _assemblies(scenario: Scenario) -> Iterator[Problem]:
    nearest = suggester(scenario.job_index)
    for job in scenario.jobs:
        for id in job.after:
            if id not in scenario.job_index:
                yield Problem(f"job {job.id}, after", f"there is no job {id!r}", nearest(id))
    try:
        TopologicalSorter({job.id: job.after for job in scenario.jobs if job.after}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = "the jobs wait for each other in a circle: " + " after ".join(circle[:20])
        yield Problem(f"job {circle[0]}, after", cause, "Take one of them out of another's `after`")
