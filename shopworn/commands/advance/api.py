"""The public function `advance`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, Unpack

from scenarios.dates import dates_of
from scenarios.demand import require_jobs
from scenarios.errors import InputError
from scenarios.feasibility import check_plan
from scenarios.formats.loose_plan import LooseInputs
from scenarios.formats.moment import read_moment
from scenarios.formats.read import ShopKeywords
from scenarios.formats.schema import checked
from scenarios.formats.sheets.actuals.read import read_actuals
from scenarios.plan import Activity
from scenarios.shop import Scenario
from shopworn import text
from shopworn.commands.advance.findings import findings
from shopworn.commands.advance.history import History
from shopworn.commands.advance.past import Past
from shopworn.commands.advance.result import Advanced
from shopworn.commands.advance.unloading import (
    Rest,
    machines_to_unload,
    unloaded,
    with_other_machines,
    without_other_machines,
)
from shopworn.records import to_data
from shopworn.results.replication import Run

NOTE = "This is the shop as it stood at"


def advance(
    scenario: Any,
    plan: Any,
    actuals: Any,
    now: float | str | date,
    out: str | os.PathLike[str] | None = None,
    *,
    unload: str | Sequence[str] = (),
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
        unload: The machines, or "all", whose work in hand may go to another machine if they are down.
    """
    inputs = LooseInputs(**reading)
    shop, given, source, gone = inputs.loose_pair(scenario, plan)
    time, allowed = _checked_now(shop, now), machines_to_unload(shop, unload)
    shop, table = with_other_machines(shop), actuals.events if isinstance(actuals, Run) else actuals
    history = History(shop, read_actuals(table, shop, time, gone, inputs.reading))
    inputs.reading.check()
    past = Past.of(history, given, source)
    down = [id for id, stop in past.stops.items() if stop.row.kind == "repair"]
    rest, moves = unloaded(Rest(_shop_now(past), _waiting(past), source), [id for id in down if id in allowed])
    check_plan(rest.shop, rest.plan, "the advanced plan")
    summary = findings(past, rest.shop, rest.plan, gone)
    summary = replace(
        summary,
        moves=moves,
        possible_moves=[move for id in down for move in unloaded(rest, [id]).moves if move.helps],
        notes=[*given.notes, *summary.notes, *rest.shop.notes[:-1]],
    )
    result = Advanced(rest.shop, rest.plan, to_data(summary), None if out is None else Path(out))
    if out is not None:
        result.save(out)
    return result


def _shop_now(past: Past) -> Scenario:
    history, rest = past.history, without_other_machines(past.shop_now())
    if not rest.jobs:
        cause = f"every job of {rest.name} is done by {history.when(history.now)}, so there is no plan left"
        raise InputError.one(history.actuals.source, cause, "Add the next orders to the shop first")
    return checked(replace(rest, notes=_notes(rest, history.now)), "the advanced shop")


def _waiting(past: Past) -> list[Activity]:
    """What has not begun, as the advanced shop counts its operations."""
    done = {id: standing.done for id, standing in past.work.standings.items()}
    return [
        replace(a, operation=a.operation and a.operation - done.get(a.job or "", 0)) for a in past.sequences.waiting
    ]


def _checked_now(shop: Scenario, now: Any) -> float:
    require_jobs(shop)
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
