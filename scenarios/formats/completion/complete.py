"""Filling a draft's gaps. A side table beats the file, the file a default, and a default a derived value."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import time
from typing import Any
from unicodedata import normalize

from scenarios.errors import InputError, Problem
from scenarios.formats.completion.defaults import FIELDS
from scenarios.formats.completion.derived import some, with_derived
from scenarios.formats.completion.draft import MAINTENANCE, Draft
from scenarios.formats.completion.side_tables import apply_side_table
from scenarios.formats.schema import SCENARIO_FORMAT, entries, scenario_from_data
from scenarios.formats.shop_time import as_moment, elapsed
from scenarios.formats.tables import TableSource
from scenarios.formats.tables.numerals import Unreadable
from scenarios.shop import Scenario

# Holds the place of a value that is derived once the rest is checked, or whose fault is already reported.
_PLACEHOLDER = 1.0


def complete(
    draft: Draft, maintenance: TableSource | None, due_dates: TableSource | None, defaults: Mapping[str, Any]
) -> Scenario:
    """The checked scenario, with a note for all that did not come from the file. Uses up `draft`.

    `defaults` comes from `checked_defaults`.
    """
    data = draft.data
    if not isinstance(data, dict) or data.get("format") != SCENARIO_FORMAT:
        return scenario_from_data(data, draft.source)
    for entry in (*entries(data, "machines"), *entries(data, "jobs")):
        if isinstance(id := entry.get("id"), float) and id.is_integer():
            entry["id"] = int(id)
    _match_spellings(data)
    _apply_defaults(draft, "shop", [data], defaults)
    if "time_unit" not in data and not draft.native:
        draft.notes.append("No unit of time is stated, so times are taken as minutes.")
    unit = str(data.get("time_unit", Scenario.time_unit))
    for section, table in (("machines", maintenance), ("jobs", due_dates)):
        if table is not None:
            apply_side_table(draft, section, table, unit)
        _apply_defaults(draft, section, entries(data, section), defaults)
    gaps: dict[str, list[str]] = {}
    problems = [
        *_resolve_dates(draft, unit),
        *_maintenance_gaps(draft, gaps, strict=draft.native and maintenance is None and not defaults),
        *_job_gaps(draft, gaps, strict=draft.native and due_dates is None and "due" not in defaults),
    ]
    try:
        scenario = scenario_from_data(data, draft.source)
    except InputError as error:
        raise InputError(draft.source, [*problems, *error.problems]) from None
    if problems:
        raise InputError(draft.source, problems)
    draft.notes += [] if draft.native else _idle_values(scenario)
    if draft.notes:
        scenario = replace(scenario, notes=tuple(dict.fromkeys((*scenario.notes, *draft.notes))))
    return with_derived(scenario, gaps, draft.weights) if gaps else scenario


def _match_spellings(data: dict[str, Any]) -> None:
    """An accent may be saved as one character or as two. Give each operation its machines' own spelling."""
    ids = [id for machine in entries(data, "machines") if isinstance(id := machine.get("id"), str)]
    others = {normalize(form, id): id for id in ids for form in ("NFC", "NFD") if not id.isascii()}
    others = {spelling: id for spelling, id in others.items() if spelling not in ids}
    for job in entries(data, "jobs") if others else ():
        for operation in entries(job, "operations"):
            if isinstance(times := operation.get("times"), dict) and not any(others.get(id) in times for id in times):
                operation["times"] = {others.get(id, id): time for id, time in times.items()}


def _idle_values(scenario: Scenario) -> Iterator[str]:
    """Notes on what a table holds to no effect, which may be a slip."""
    used = {id for job in scenario.jobs for operation in job.operations for id in operation.times}
    if spare := [machine.id for machine in scenario.machines if machine.id not in used]:
        yield f"No operation can run on {some(spare)}, which still counts in the balance of workloads."
    own = any(machine.beta for machine in scenario.machines)
    conditioned = {job.id for job in scenario.jobs if any(map(job.conditions_of, job.operations))}
    if halved := [job.id for job in scenario.jobs if not own and bool(job.beta) != (job.id in conditioned)]:
        yield f"A job with only one of beta and conditions does not change the hazard: {some(halved)}."


def _apply_defaults(draft: Draft, section: str, items: list[dict[str, Any]], defaults: Mapping[str, Any]) -> None:
    for name in (name for name in FIELDS[section] if name in defaults):
        value, lacking = defaults[name], [item for item in items if name not in item or name == "name"]
        for item in lacking:
            weight = draft.weights.get(str(item.get("id"))) if name == "tardiness_cost" else None
            item[name] = value if weight is None else value * weight
        shown = f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {'none' if value is None else value}"
        if not lacking:
            draft.notes.append(f"The default {shown} is not used, because the shop has its own.")
        elif section != "shop":
            ids = [str(item.get("id")) for item in lacking]
            whom = f"every {section[:-1]}" if len(ids) == len(items) else some(ids)
            draft.notes.append(f"The default {shown} is used for {whom}.")


def _resolve_dates(draft: Draft, unit: str) -> Iterator[Problem]:
    try:
        if start := as_moment(draft.data.get("start")):
            draft.data["start"] = start
    except Unreadable as error:
        start = draft.data["start"] = None
        yield Problem("start", *error.args)
    midnights = []
    for job in entries(draft.data, "jobs"):
        for name in ("release", "due"):
            try:
                if moment := as_moment(job.get(name)):
                    job[name] = elapsed(moment, start, unit)
                    midnights += [str(job.get("id"))] * (name == "due" and moment.time() == time())
            except Unreadable as error:
                job[name] = _PLACEHOLDER
                yield Problem(draft.place("jobs", job, name), *error.args)
    if midnights:
        draft.notes.append(
            f"A due date with no time of day is taken as 00:00, when that day begins: {some(midnights)}."
        )


def _maintenance_gaps(draft: Draft, gaps: dict[str, list[str]], strict: bool) -> Iterator[Problem]:
    """A field is derived if no machine has it or the machine has none. A lone blank is a slip."""
    machines = entries(draft.data, "machines")
    given = {name for machine in machines for name in MAINTENANCE if name in machine}
    if strict and given:
        return
    everywhere = {name for name in given if all(name in machine for machine in machines)}
    for machine in machines:
        bare = not any(name in machine for name in given - everywhere) and (
            not everywhere or len(given - everywhere) > 1
        )
        for name in (name for name in MAINTENANCE if name not in machine):
            machine[name] = _PLACEHOLDER
            if bare or name not in given:
                gaps.setdefault(name, []).append(str(machine.get("id")))
            else:
                yield _lone_blank(draft, "machines", machine, name)


def _job_gaps(draft: Draft, gaps: dict[str, list[str]], strict: bool) -> Iterator[Problem]:
    if strict:
        return
    jobs = entries(draft.data, "jobs")
    if not draft.native and not any("due" in job for job in jobs):
        gaps["due"] = [str(job.get("id")) for job in jobs]
    elif never := [str(job.get("id")) for job in jobs if "due" not in job]:
        draft.notes.append(f"A job with no due date is never late: {some(never)}.")
    priced = any("tardiness_cost" in job for job in jobs)
    for job in jobs:
        if ("due" in gaps or job.get("due") is not None) and "tardiness_cost" not in job:
            job["tardiness_cost"] = _PLACEHOLDER
            if priced:
                yield _lone_blank(draft, "jobs", job, "tardiness_cost")
            else:
                gaps.setdefault("tardiness_cost", []).append(str(job.get("id")))


def _lone_blank(draft: Draft, section: str, entry: Mapping[str, Any], name: str) -> Problem:
    cause = f"it has no value, though other {section} have one"
    return Problem(draft.place(section, entry, name), cause, f"Fill it in, or pass --default {name}=VALUE")
