"""The public function `advance`."""

import os
from dataclasses import replace
from datetime import date
from typing import Any, Unpack

from scenarios.dates import dates_of
from scenarios.errors import InputError
from scenarios.feasibility import check_plan
from scenarios.formats.loose_plan import LooseInputs
from scenarios.formats.moment import read_moment
from scenarios.formats.read import ShopKeywords
from scenarios.formats.schema import checked
from scenarios.formats.sheets.actuals.read import read_actuals
from scenarios.in_hand import work_in_hand
from scenarios.new_orders import with_new_orders
from scenarios.plan import Plan
from scenarios.remainder import Standing, remainder
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.advance.findings import findings
from shopworn.commands.advance.history import History
from shopworn.commands.advance.machines import MachineLog
from shopworn.commands.advance.result import Advanced
from shopworn.commands.advance.sequences import Sequences
from shopworn.commands.advance.stops import stops_going_on
from shopworn.commands.advance.work import Work
from shopworn.records import to_data
from shopworn.results.replication import Run

NOTE = "This is the shop as it stood at"


def advance(
    scenario: Any,
    plan: Any,
    actuals: Any,
    now: float | str | date,
    out: str | os.PathLike[str] | None = None,
    **reading: Unpack[ShopKeywords],
) -> Advanced:
    """The shop as it stands at `now`, and the rest of the plan with its sequences kept.

    Args:
        scenario, plan: Anything that `read_scenario` and `read_plan` take, such as an earlier result's. The
            scenario may have gained or lost orders since the plan was made.
        actuals: A table `machine,job,operation,start,end` as a path or a DataFrame, or a simulated run or its trace.
            It holds all that has happened, or only what the scenario does not yet know.
        now: A time of the shop, or a date.
        out: A folder for `scenario.json` and `plan.json`.
    """
    inputs = LooseInputs(**reading)
    shop, given, source, gone = inputs.loose_pair(scenario, plan)
    time = _checked_now(shop, now)
    table = actuals.events if isinstance(actuals, Run) else actuals
    history = History(shop, read_actuals(table, shop, time, gone, inputs.reading))
    inputs.reading.check()
    work, sequences, stops = Work(history), Sequences(history, given, source), stops_going_on(history)
    logs = {machine.id: MachineLog(history, sequences, machine) for machine in shop.machines}
    busy = {each.begun.machine for each in work.standings.values() if each.begun and each.begun.in_hand}
    machines = [log.now(stops.get(id), work.workloads[id], id in busy) for id, log in logs.items()]
    rest = remainder(work.as_it_went(), machines, work.standings)
    if not rest.jobs:
        cause = f"every job of {shop.name} is done by {time:.10g}, and a scenario cannot be empty"
        raise InputError.one(history.actuals.source, cause, "Add the next orders to the shop first")
    rest = checked(replace(rest, now=time, notes=_notes(shop, time)), "the advanced shop")
    waiting = [
        replace(a, operation=a.operation and a.operation - work.standings.get(a.job or "", Standing()).done)
        for a in sequences.waiting
    ]
    pushed = Plan(with_new_orders(rest, [*work_in_hand(rest), *waiting], source))
    check_plan(rest, pushed, "the advanced plan")
    summary = findings(history, work, sequences, stops, logs, rest, pushed, gone)
    summary = replace(summary, notes=[*given.notes, *summary.notes, *rest.notes[:-1]])
    result = Advanced(rest, pushed, to_data(summary))
    if out is not None:
        result.save(out)
    return result


def _checked_now(shop: Scenario, now: Any) -> float:
    if shop.demand:
        cause = "its orders are drawn at random, so there is no plan to advance"
        raise InputError.one(shop.name, cause, "Take out `demand`, and list the real orders as jobs", "demand")
    if (time := read_moment("--now", now, shop)) < shop.now:
        cause = f"it is {time:.10g}, but {shop.name} has already been advanced to {shop.now:.10g}"
        raise InputError.one("--now", cause, "Give a later time, or an earlier scenario")
    return time


def _notes(shop: Scenario, now: float) -> tuple[str, ...]:
    when = f"{now:,.10g} {shop.time_unit}{text.date(dates_of(shop), now, ' (%a %d %b %Y %H:%M)') or ''}"
    note = f"{NOTE} {when}. Finished jobs, and failures, PMs and changeovers before then, are not counted."
    return (*(earlier for earlier in shop.notes if not earlier.startswith(NOTE)), note)
