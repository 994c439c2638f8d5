"""From the actuals, once they have been followed, to the summary of `advance`."""

from collections.abc import Iterator, Sequence

from scenarios.actuals import STOPS
from scenarios.dates import dates_of
from scenarios.in_hand import work_in_hand
from scenarios.plan import Activity, Plan
from scenarios.shop import Job, Machine, Scenario
from shopworn import text
from shopworn.commands.advance.history import History
from shopworn.commands.advance.machines import MachineLog
from shopworn.commands.advance.past import Past
from shopworn.commands.advance.sequences import Sequences
from shopworn.commands.advance.stops import Stop
from shopworn.commands.advance.summary import AdvanceSummary, ComponentNow, FinishedJob, MachineNow, SpareNow, SunkCosts
from shopworn.commands.advance.work import Work
from shopworn.results.lateness import late_jobs
from sim.accounting.costs import lateness
from sim.accounting.planned import planned_metrics

Logs = dict[str, MachineLog]


def findings(past: Past, rest: Scenario, plan: Plan, gone: Sequence[str]) -> AdvanceSummary:
    history, work, sequences, stops, logs, _ = past
    old, late = history.scenario, late_jobs(rest, plan)
    ends = {job.id: work.standings[job.id].end for job in old.jobs if job.id not in rest.job_index}
    finished = {id: FinishedJob(end, lateness(old.job(id), end)) for id, end in ends.items()}
    in_hand = {activity.machine: activity for activity in work_in_hand(rest)}
    return AdvanceSummary(
        since=history.since,
        now=history.now,
        date=text.date(dates_of(old), history.now),
        operations_done=len(history.ends),
        finished=finished,
        sunk=_sunk(past, finished),
        machines={m.id: _machine(rest, m, logs[m.id], stops.get(m.id), in_hand.get(m.id)) for m in rest.machines},
        new_orders=[job.id for job in old.jobs if _is_unplanned(job, history, sequences)],
        dropped_orders=list(gone),
        departures=sequences.departures,
        planned=planned_metrics(rest, plan),
        late_as_planned=[job.id for job in rest.jobs if job.id in late],
        late=late,
        spares={id: SpareNow(each.stock - len(each.on_order), list(each.on_order)) for id, each in rest.spares.items()},
        warnings=[*history.actuals.warnings, *_warnings(history, work, stops, logs, rest)],
        notes=[*history.actuals.notes, *_notes(history, logs, rest)],
    )


def _sunk(past: Past, finished: dict[str, FinishedJob]) -> SunkCosts:
    history, old = past.history, past.history.scenario
    costs = [log.upkeep.costs for log in past.logs.values()]
    jobs = [(old.job(id), job) for id, job in finished.items()]
    stocks = sum(spare.stock * spare.holding_cost for spare in old.spares.values())
    parts = {
        "tardiness_cost": sum(given.tardiness_cost * job.lateness for given, job in jobs),
        **{name: sum(own[name] for own in costs) for name in ("repair_cost", "pm_cost", "inspection_cost")},
        "changeover_cost": sum(log.changeover_cost for log in past.logs.values()),
        "holding_cost": sum(given.holding_cost * max(0.0, job.end - given.release) for given, job in jobs),
        "downtime_cost": sum(each.downtime_cost * _downtime(past, each) for each in old.machines if each.downtime_cost),
        "spares_cost": stocks * (history.now - history.since),
    }
    return SunkCosts(sum(parts.values()), **parts)


def _downtime(past: Past, machine: Machine) -> float:
    """The open time of its repairs and stops, to the end of one that is going on. Until `ready` it is counted."""
    history, id = past.history, machine.id
    hours = history.layout.work_hours[history.scenario.machine_index[id]]
    rows = (row for row in (*history.rows[id], *history.after_repairs[id]) if row.kind in (*STOPS, "repair"))
    spans = ((max(row.start, machine.ready), past.stops[id].end if row.end is None else row.end) for row in rows)
    return sum(hours.open_time(start, end) for start, end in spans if end > start)


def _is_unplanned(job: Job, history: History, sequences: Sequences) -> bool:
    """Whether it has an operation that is neither in the plan nor in the actuals."""
    keys = ((job.id, number) for number in range(1, len(job.operations) + 1))
    return any(key not in sequences.planned and key not in history.pieces for key in keys)


def _machine(
    rest: Scenario, machine: Machine, log: MachineLog, stop: Stop | None, in_hand: Activity | None
) -> MachineNow:
    upkeep, maintained = log.upkeep, rest.covered_by_pm(machine.id) or rest.components_of(machine.id)
    return MachineNow(
        status=_status(machine, log, stop, in_hand),
        job=in_hand.job if in_hand else None,
        operation=rest.operation_label(in_hand.job or "", 1) if in_hand else None,
        left=in_hand.duration(rest) if in_hand else None,
        ready=machine.ready,
        age=max(each.age for each in maintained),
        family=machine.family,
        failures=upkeep.counts["repair"],
        pms=upkeep.counts["pm"],
        components={
            each.id: ComponentNow(
                each.age, each.state.reading, each.state.found, upkeep.failures[each.id], upkeep.pms[each.id]
            )
            for each in machine.components
        },
    )


def _status(machine: Machine, log: MachineLog, stop: Stop | None, in_hand: Activity | None) -> str:
    if stop and stop.awaits_spare:
        return "awaits spare"
    if stop:
        return stop.row.kind if stop.row.place else "not ready"
    if log.changing_over:
        return "changeover"
    if in_hand:
        return "working"
    return "idle" if machine.state.on else "off"


def _warnings(history: History, work: Work, stops: dict[str, Stop], logs: Logs, rest: Scenario) -> Iterator[str]:
    overdue = [history.named(key) for key in work.overdue]
    overdue += [f"{history.described(stop.row)} on {id}" for id, stop in stops.items() if stop.overdue]
    if overdue:
        yield (
            f"Still going on, though its time has passed, and so taken to end now: {text.some(overdue)}. Give the time "
            "that it still needs in a column `left`."
        )
    ended = {key: rows[-1] for key, rows in history.pieces.items() if rows[-1].end is not None}
    if aside := [history.named(key) for key, row in ended.items() if row.left]:
        yield f"With both an end and work left, so taken as put aside and not as done: {text.some(aside)}."
    if places := [row.place for log in logs.values() for row in log.late]:
        yield (
            f"The shop was advanced to {history.when(history.since)} without what had begun by then in "
            f"{text.some(places)}. That is counted now, with ages that are close. For exact ones, advance from an "
            "earlier scenario."
        )
    if places := [row.place for log in logs.values() for row in log.overtime]:
        yield (
            f"Work starts or ends while its machine's calendar is closed, in {text.some(places)}. Closed time counts "
            "only as far as a finished operation needed it; add overtime to the calendar as `open`."
        )
    repairs = (row for rows in history.repairs.values() for row in rows if row.kind == "repair")
    if places := [row.place for row in repairs if row.component is None and history.is_new(row)]:
        yield (
            f"A repair names no component, in {text.some(places)}, so it changes no age and uses no spare. Name the "
            "one that failed in a column `component`."
        )
    if rest.wear.interrupted == "restart" and any(job.operations[0].work_done for job in rest.jobs):
        yield "If work that has begun fails again, runs restart only what is left of it now, so they cost too little."


def _notes(history: History, logs: Logs, rest: Scenario) -> Iterator[str]:
    if silent := [history.named(key) for key, rows in history.pieces.items() if not rows[-1].place]:
        yield f"In hand at {history.when(history.since)} with no row, so taken to have gone on: {text.some(silent)}."
    if assumed := [id for id, log in logs.items() if log.assumed]:
        yield (
            f"The actuals list no changeovers, so the one for the next operation on {text.some(assumed)} is taken to "
            "have begun as planned."
        )
    if rest.programme:
        yield "The times ahead assume no stop but the plan's own PMs. The policy programme adds the programme's tasks."
    if any(job.flaw_cost and job.operations_done for job in rest.jobs):
        yield "The operations that are done are assumed to have left no flaw."
    if rest.wear.frailty or rest.wear.parameters == "drawn":
        yield "Frailty and drawn parameters are drawn afresh. Runs learn nothing about them from the failures so far."
