"""Telling the layout of an instance file, and naming its machines and jobs."""

import re
from collections.abc import Iterator
from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats.draft import Draft, Fields, numbered_draft
from scenarios.formats.instances import assemblies, job_lines, setups, taillard
from scenarios.formats.instances.found import Instance
from scenarios.formats.instances.words import NUMBER, Line, lines_of

_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(\s+\d+(?:[.,]\d+)?)?")


def is_instance(text: str, path: Path) -> bool:
    lines = lines_of(text[:100_000])
    return path.suffix.lower() in job_lines.SUFFIXES or any(map(_is_header, lines)) or taillard.is_labelled(lines)


def instance_draft(text: str, source: str) -> Draft:
    """Machines become M1, M2... and jobs J1, J2..., whether the file counts machines from 0 or from 1."""
    lines = lines_of(text)
    if found := taillard.read(lines, source):
        header = next(line for line in lines if line.is_numeric)
    else:
        header, body = _split(lines, source)
        found = assemblies.read(header, body, source) or setups.read(header, body, source)
        found = found or job_lines.read(header, body, source)
    used = {machine for route in found.routes for times in route for machine in times}
    if 0 in used and found.machines in used:
        cause = f"it has {found.machines} machines, but uses both machine 0 and machine {found.machines}"
        raise InputError.one(source, cause, "Count machines from 0 or from 1", header.place)
    first = 0 if 0 in used else 1 if found.machines in used else found.first
    shifted = ([{k - first: time for k, time in times.items()} for times in route] for route in found.routes)
    draft = numbered_draft(source, Path(source).stem, found.machines, shifted)
    draft.first_machine = first
    for job, before in zip(draft.jobs, found.after, strict=False):
        job.fields |= {"after": [draft.jobs[index].id for index in before]} if before else {}
    if found.setups:
        draft.settings["changeovers"] = list(_changeovers(found, draft))
    read_as = f"The file is read as {found.kind}. Its machine {first} is M1, and its first job is J1."
    draft.notes.append(f"{read_as} {found.note}".strip())
    return draft


def _is_header(line: Line) -> bool:
    return bool(_HEADER.fullmatch(" ".join(line.words)))


def _split(lines: list[Line], source: str) -> tuple[Line, list[Line]]:
    """The header and the lines after it. Prose may come before the header and after the last number."""
    if sum(line.words[0].casefold() == "instance" and len(line.words) == 2 for line in lines) > 1:
        raise InputError.one(source, "it holds several instances", "Save the one that you want on its own")
    first = next((i for i, line in enumerate(lines) if line.is_numeric), None)
    if first is None or not _is_header(lines[first]):
        cause = "an instance must begin with the number of jobs and the number of machines"
        raise InputError.one(source, cause, "Give that line", "" if first is None else lines[first].place)
    last = max(i for i, line in enumerate(lines) if NUMBER.fullmatch(line.words[0]))
    return lines[first], lines[first + 1 : last + 1]


def _changeovers(found: Instance, draft: Draft) -> Iterator[Fields]:
    """A matrix for each machine, over the operations that it can run. Each is a family of its own."""
    operations = [(f"{job.id}.{n}", op.times) for job in draft.jobs for n, op in enumerate(job.operations, 1)]
    for machine, matrix in zip(draft.machines, found.setups, strict=True):
        own = [index for index, (_, times) in enumerate(operations) if machine.id in times]
        if len(own) > 1:
            times = [[None if old == new else matrix[old][new] for new in own] for old in own]
            yield {"machine": machine.id, "families": [operations[index][0] for index in own], "times": times}
