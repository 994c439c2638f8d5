"""Filling a draft's gaps. A side table beats the file, the file a default, and a default a derived value."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from unicodedata import normalize

from scenarios.errors import InputError, Problem
from scenarios.formats.completion.defaults import apply_defaults, apply_settings
from scenarios.formats.completion.derived import MAINTENANCE, with_derived
from scenarios.formats.completion.equipment import (
    as_components,
    missing_for_laws,
    resolve_exponentials,
    resolve_lengths,
)
from scenarios.formats.completion.moments import resolve_dates
from scenarios.formats.completion.side_tables import apply_side_table
from scenarios.formats.completion.stand_ins import resolve_mtbf, resolve_weights
from scenarios.formats.draft import Draft, Entry, some
from scenarios.formats.schema import draft_scenario, with_lead_time
from scenarios.formats.tables import Reading, TableSource
from scenarios.formats.tables.dates import start_day
from scenarios.formats.tables.messages import condensed
from scenarios.shop import Scenario

# Holds the place of a value that is derived once the rest is checked, or whose fault is already reported.
_PLACEHOLDER = 1.0


def complete(
    draft: Draft,
    defaults: Mapping[str, Any],
    maintenance: TableSource | None = None,
    due_dates: TableSource | None = None,
    reading: Reading | None = None,
) -> Scenario:
    """The checked scenario, with a note for all that did not come from the file. Uses up `draft`.

    `defaults` comes from `checked_defaults`.
    """
    _match_spellings(draft)
    draft.notes += apply_settings(draft.settings, defaults)
    if "time_unit" not in draft.settings and not draft.native:
        draft.notes.append("No unit of time is stated, so times are taken as minutes.")
    unit = str(draft.settings.get("time_unit", Scenario.time_unit))
    reading = reading or Reading()
    reading.start = start_day(draft.settings)
    for noun, table in (("machine", maintenance), ("job", due_dates)):
        if table is not None:
            draft.notes += apply_side_table(draft, noun, table, unit, reading)
    _gather_states(draft.machines)
    # A scenario file has only the keys of its format.
    problems = list(resolve_weights(draft)) if not draft.native or due_dates is not None else []
    problems += resolve_lengths(draft, unit)
    problems += resolve_exponentials(draft) if not draft.native or maintenance is not None else ()
    draft.notes += apply_defaults(draft, defaults)
    if not draft.native or maintenance is not None or "mtbf" in defaults:
        resolve_mtbf(draft)
    problems += resolve_dates(draft, unit, defaults.get("due_time"))
    problems += missing_for_laws(draft)
    problems += _maintenance_gaps(draft.machines, strict=draft.native and maintenance is None and not defaults)
    as_components(draft.machines)
    if not draft.native or due_dates is not None or "due" in defaults:
        problems += _job_gaps(draft)
    promised = with_lead_time(draft.settings)
    if free := [job.id for job in draft.jobs if job.id in promised and "tardiness_cost" not in job.fields]:
        draft.notes.append(f"Orders with a lead time but no tardiness_cost are late for free: {some(free)}.")
    try:
        scenario = draft_scenario(draft)
    except InputError as error:
        raise InputError(draft.source, condensed([*problems, *error.problems])) from None
    if problems:
        raise InputError(draft.source, condensed(problems))
    draft.notes += [] if draft.native else _idle_values(scenario)
    if draft.notes:
        scenario = replace(scenario, notes=tuple(dict.fromkeys((*scenario.notes, *draft.notes))))
    return with_derived(scenario, draft)


def _match_spellings(draft: Draft) -> None:
    """An accent may be saved as one character or as two. Give each operation its machines' own spelling."""
    ids = [machine.id for machine in draft.machines if not machine.id.isascii()]
    others = {spelling: id for id in ids for form in ("NFC", "NFD") if (spelling := normalize(form, id)) not in ids}
    for operation in (operation for job in draft.jobs for operation in job.operations if others):
        if not any(others.get(id) in operation.times for id in operation.times):
            operation.times = {others.get(id, id): time for id, time in operation.times.items()}


def _gather_states(machines: list[Entry]) -> None:
    """A table has a column for each key of a machine's state."""
    for machine in machines:
        for name in [name for name in machine.places if name.startswith("state.") and name in machine.fields]:
            if isinstance(state := machine.fields.setdefault("state", {}), dict):
                state[name.removeprefix("state.")] = machine.fields.pop(name)


def _idle_values(scenario: Scenario) -> Iterator[str]:
    """Notes on what a table holds to no effect, which may be a slip."""
    used = {id for job in scenario.jobs for operation in job.operations for id in operation.times}
    if spare := [machine.id for machine in scenario.machines if used and machine.id not in used]:
        yield f"No operation can run on {some(spare)}, which still counts in the balance of workloads."
    if not scenario.changeovers and any(job.family or op.family for job in scenario.jobs for op in job.operations):
        yield "Operations have families, but no changeover times are given. Add a table changeovers: from, to, time."
    own = any(machine.beta for machine in scenario.machines)
    conditioned = {job.id for job in scenario.jobs if any(map(job.conditions_of, job.operations))}
    if halved := [job.id for job in scenario.jobs if not own and bool(job.beta) != (job.id in conditioned)]:
        yield f"A job with only one of beta and conditions does not change the hazard: {some(halved)}."


def _maintenance_gaps(machines: list[Entry], strict: bool) -> Iterator[Problem]:
    """A field is derived if no machine has it or the machine has none. A lone blank is a slip."""
    machines = [machine for machine in machines if not machine.fields.get("components")]
    given = {name for machine in machines for name in MAINTENANCE if name in machine.fields}
    if strict and given:
        return
    partial = {name for name in given if any(name not in machine.fields for machine in machines)}
    for machine in machines:
        bare = partial.isdisjoint(machine.fields) and (partial == given or len(partial) > 1)
        for name in (name for name in MAINTENANCE if name not in machine.fields):
            yield from _gap(machine, "machine", name, derive=bare or name not in given)


def _job_gaps(draft: Draft) -> Iterator[Problem]:
    promised = with_lead_time(draft.settings)
    undated = not draft.native and not promised and not any("due" in job.fields for job in draft.jobs)
    if not undated and (never := [job.id for job in draft.jobs if "due" not in job.fields and job.id not in promised]):
        draft.notes.append(f"A job with no due date is never late: {some(never)}.")
    priced = any("tardiness_cost" in job.fields for job in draft.jobs)
    for job in draft.jobs:
        if undated:
            job.to_derive.add("due")
        can_be_late = undated or job.id in promised or job.fields.get("due") is not None
        if can_be_late and "tardiness_cost" not in job.fields:
            yield from _gap(job, "job", "tardiness_cost", derive=not priced)


def _gap(entry: Entry, noun: str, name: str, derive: bool) -> Iterator[Problem]:
    entry.fields[name] = _PLACEHOLDER
    if derive:
        entry.to_derive.add(name)
    else:
        cause = f"it has no value, though other {noun}s have one"
        yield Problem(entry.place(noun, name), cause, f"Fill it in, or pass --default {name}=VALUE")
