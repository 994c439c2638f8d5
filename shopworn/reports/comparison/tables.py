"""A comparison's figures as cells of text, for the terminal and the report alike."""

from collections.abc import Sequence

from shopworn import text
from shopworn.answers.answered import Table
from shopworn.reports import metrics
from shopworn.reports.comparison.advice import bottleneck
from shopworn.reports.comparison.overview import Overview, Row
from shopworn.summaries.policy import PolicyFigures
from shopworn.summaries.standing import Selection
from shopworn.summaries.tuning import CurvePoint
from shopworn.text import interval, number, percent, raised

SOURCES = {"schedule": "Schedule", "pms": "PMs", "reacting": "Reacting"}
# What each mark after a title means.
ALIKE = "(+n): so many more policies did just the same."
RISING = "† The cost goes on rising, so these figures hold for this horizon only."


def marked(row: Row) -> str:
    """A row's title, with its marks."""
    return raised(row.title) + f" (+{len(row.alike)})" * bool(row.alike) + " †" * bool(row.figures.rising)


def ranking(view: Overview, rows: Sequence[Row] | None = None) -> Table:
    """Of `rows`, or of all. Its first three columns can stand alone."""
    rows = view.rows if rows is None else rows
    # An earlier release saved only whether all jobs were on time.
    service = ["jobs_on_time", "flow_time"] if "flow_time" in rows[0].figures.metrics else ["on_time"]
    service = service if view.scenario.jobs else []
    cells = [
        [
            marked(row),
            view.figure(row.figures, "total_cost") if row.keeps_up else "overloaded",
            _above(view, row),
            *(view.figure(row.figures, metric) for metric in service),
            row.label,
        ]
        for row in rows
    ]
    marks = [ALIKE] * any(row.alike for row in rows) + [RISING] * any(row.figures.rising for row in rows)
    header = ["Policy", view.heading("Cost"), "Above the best", *map(view.metric_heading, service), "Name"]
    return Table(header, cells, note=" ".join(["Each ± is a 95 % interval.", *marks]))


def brief_ranking(view: Overview, most: int) -> Table:
    """The leading rows, with as many columns as the terminal has room for."""
    whole = ranking(view, rows := view.leading(most))
    widths = [max(map(len, column)) + 2 for column in zip(whole.header, *whole.rows, strict=True)]
    columns = [0, 1, 2]
    for column in (len(widths) - 1, *range(3, len(widths) - 1)):
        columns += [column] * (sum(widths[each] for each in (*columns, column)) - 2 <= text.WIDTH)
    header, *cells = ([line[column] for column in sorted(columns)] for line in (whole.header, *whole.rows))
    return Table(header, cells, note=whole.note, left_out=len(view.rows) - len(rows))


def policies(view: Overview) -> Table:
    """What each does, and how to ask for it."""
    rows = [[raised(own.title), own.sentence or "-", name] for name, own in view.descriptions.items()]
    return Table(["Policy", "What it does", "In commands"], rows, left=3)


def alike(view: Overview) -> list[str]:
    groups = ([own.title for own in row.members] for row in view.rows if row.alike)
    return [f"The same as “{first}”: {'; '.join(others)}." for first, *others in groups]


def parts(view: Overview) -> Table:
    """In a batch, with the total that each plan would cost if nothing were delayed."""
    table = _metrics(view, ["total_cost", *view.occurring(list(metrics.PARTS))])
    header = [table.header[0], view.heading("Total"), *table.header[2:]]
    if view.record.long_run:
        return table._replace(header=header)
    planned = (number(row.figures.planned["total_cost"]) for row in view.keeping_up)
    return Table([*header, "As planned"], [[*row, cost] for row, cost in zip(table.rows, planned, strict=True)])


def behaviour(view: Overview) -> Table:
    own = (
        ["work_in_progress", "throughput", "utilisation"]
        if view.record.long_run
        else ["makespan", "on_time", "wear_left"]
    )
    own = own if view.scenario.jobs else []
    rare = view.occurring(["inspections", "flawed_jobs", *metrics.WAITS])
    return _metrics(view, ["failures", "pms", "availability", *own, *rare])._replace(note=_period_note(view))


def changes(view: Overview) -> Table:
    """How much the plan changes while it runs. There are no rows if no policy changes it."""
    table = _metrics(view, ["replans", "operations_moved", "start_deviation"])
    return table if view.occurring(["replans", "start_deviation"]) else table._replace(rows=[])


def tails(view: Overview) -> Table:
    rows = [[marked(row), *map(interval, (tail.p95, tail.cvar95))] for row in view.rows if (tail := row.figures.tail)]
    return Table(["Policy", "One run in 20 costs over (P95)", "Those runs cost on average (CVaR)"], rows)


def pairs(view: Overview) -> Table:
    """Where policies are crossed with schedules, the ranking has the pairs of the cheapest with its own intervals."""
    rows = [
        [
            *(raised(view.row(name).title) for name in (pair.first, pair.second)),
            interval(view.amount(pair.gap)),
            told_apart(pair.different),
            f"{number(pair.pairing_gain, 2)} ×" if pair.pairing_gain else "-",
        ]
        for pair in view.record.comparisons
        if all(view.row(name).name == name for name in (pair.first, pair.second))
        and not (view.record.split and view.row(pair.first) is view.winner)
    ]
    return Table(["Cheaper", "Dearer", view.heading("Difference"), "Verdict", "Saved by pairing"], rows, left=2)


def savings(view: Overview) -> Table:
    """What the schedule, PMs and reacting each save."""
    rows = [
        [SOURCES[own.source], own.schedule, own.policy, interval(own.amount), told_apart(own.different)]
        for own in (view.record.split.savings if view.record.split else ())
    ]
    return Table(["Source", "Schedule", "Policy", view.heading("Saving"), "With and without it"], rows, left=3)


def two_way(view: Overview) -> Table:
    """Costs by policy and schedule. A star marks the cheapest, and those not told apart from it."""
    schedules = list(view.record.split.columns) if view.record.split else []
    cells: dict[str, dict[str, str]] = {}
    for row in (own for shared in view.rows for own in shared.members if own.schedule):
        cells.setdefault(row.name, {})[row.schedule] = "* " * (not row.different) + interval(row.figures.cost)
    rows = [[name, *(own.get(schedule, "-") for schedule in schedules)] for name, own in cells.items()]
    header = ["Policy", *(f"On the {schedule} schedule" for schedule in schedules)]
    return Table(header, rows if len(schedules) > 1 else [], note="* The cheapest, or not told apart from it.")


def selection(chosen: Selection) -> Table:
    order = sorted(chosen.replications, key=lambda name: (name != chosen.best, -chosen.replications[name]))
    rows = [[name, "not " * (name != chosen.best) + "selected", f"{chosen.replications[name]:,}"] for name in order]
    return Table(["Policy", "Outcome", "Replications before that was known"], rows)


def variance(view: Overview) -> Table:
    rows = [
        [
            marked(row),
            f"{number(min(row.figures.plan_means))} to {number(max(row.figures.plan_means))}",
            *(number(part**0.5) for part in (own.planner, own.failures)),
            percent(own.planner_share),
        ]
        for row in view.rows
        if (own := row.figures.variance)
    ]
    return Table(["Policy", "Mean cost by plan", "SD from planner", "SD from failures", "Planner's share"], rows)


def machines(view: Overview, policy: PolicyFigures) -> Table:
    """Of a long run."""
    rows = [
        [
            id,
            view.wording.every(own.pm_interval.mean, own.pm_every.mean) if own.pm_interval and own.pm_every else "none",
            *(interval(view.amount(count)) for count in (own.pms, own.failures)),
            *(interval(share, share=True) for share in (own.availability, own.utilisation)),
        ]
        for id, own in policy.machines.items()
    ]
    header = ["Machine", "A PM", f"PMs {view.period}", f"Failures {view.period}", "Availability", "Utilisation"]
    return Table(header, rows, left=2)


def components(view: Overview, policy: PolicyFigures) -> Table:
    """The dearest first. There are no rows if no machine lists components."""
    found = [(machine, id, own) for machine, listed in policy.components.items() for id, own in listed.items()]
    found.sort(key=lambda entry: -entry[2].cost.mean)
    counts = ["failures", "pms", *["inspections"] * any(own.inspections.mean for *_, own in found)]
    unit = view.time_unit(max((view.amount(own.downtime).mean for *_, own in found), default=0.0))
    rows = [
        [
            machine,
            id,
            *(interval(view.amount(getattr(own, name))) for name in ("cost", *counts)),
            unit.figure(view.amount(own.downtime)),
        ]
        for machine, id, own in found
    ]
    header = [
        "Machine",
        "Component",
        view.heading("Cost"),
        *map(metrics.COUNTS.__getitem__, counts),
        f"Down ({unit.name})",
    ]
    note = "The cost is that of its repairs, PMs and inspections. It is down from a failure to the end of the repair."
    return Table(header, rows, left=2, note=f"{note} {_period_note(view)}".rstrip())


def overloads(view: Overview) -> Table:
    rows = [[raised(row.title), bottleneck(own), own.reason] for row in view.rows if (own := row.figures.overloaded)]
    return Table(["Overloaded", "Bottleneck", "Why"], rows, left=3)


def tuned(view: Overview) -> Table:
    record = view.record
    rows = [[record.label(name), name] for name in record.ranking if name in record.tuned_rivals]
    return Table(["Tuned rival", "As it was run"], rows, left=2)


def curve(view: Overview, points: Sequence[CurvePoint], parameter: str) -> Table:
    """Costs on tuning draws. Those of a long run are rates."""
    factor = view.wording.year if view.record.long_run else 1.0
    rows = [
        [
            point.value if isinstance(point.value, str) else number(point.value),
            "overloaded" if point.overloaded else interval(point.cost.scaled(factor)),
        ]
        for point in points
    ]
    return Table([parameter, view.heading("Cost")], rows)


def best_intervals(view: Overview) -> Table:
    """Each machine's interval at the cheapest point of the curve of cost against PM interval."""
    found = view.record.run.interval_curve
    if found is None or not found.intervals or not found.best:
        return Table([], [])
    rows = [
        [id, *(view.wording.running(age * factor) if age else "no PM pays" for factor in (1, found.best))]
        for id, age in found.intervals.items()
    ]
    return Table(["Machine", "Its own optimum", f"Times {number(found.best)}"], rows)


def told_apart(different: bool) -> str:
    return "different" if different else "cannot be told apart"


def _period_note(view: Overview) -> str:
    return f"Counts, waits and downtime are {'for ' * (view.period == 'a year')}{view.period}." if view.period else ""


def _above(view: Overview, row: Row) -> str:
    if row.gap is None:
        return "best" * (len(view.rows) > 1) if row.keeps_up else "-"
    return f"+{interval(view.amount(row.gap))}" if row.different else "not told apart"


def _metrics(view: Overview, names: Sequence[str]) -> Table:
    rows = [[marked(row), *(view.figure(row.figures, name) for name in names)] for row in view.keeping_up]
    return Table(["Policy", *map(view.metric_heading, names)], rows)
