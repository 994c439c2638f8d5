"""The text files of benchmark instances: FJSPLIB, and the OR-Library's job shops.

Both begin with the numbers of jobs and machines, and both are often named .txt, so the content decides.
"""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError, Problem
from scenarios.formats import limits
from scenarios.formats.draft import Draft, numbered_draft

FJSPLIB, OR_LIBRARY = "FJSPLIB", "an OR-Library job shop"
SUFFIXES = {".fjs": FJSPLIB, ".fjsp": FJSPLIB, ".jsp": OR_LIBRARY, ".jss": OR_LIBRARY}

_COMMENT = re.compile(r"#|%|//")
_NUMBER = re.compile(r"[+-]?(?:\d{1,20}(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2})?")
_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(\s+\d+(?:[.,]\d+)?)?")

Route = list[dict[int, float]]


class _Line(NamedTuple):
    number: int
    words: list[str]


class _Reading(NamedTuple):
    routes: list[Route]
    problems: list[Problem]


class _Fault(ValueError):
    """What is wrong with the numbers of one job."""


def looks_like_instance(text: str) -> bool:
    return any(_HEADER.fullmatch(" ".join(line.words)) for line in _lines(text[:100_000]))


def instance_draft(text: str, source: str) -> Draft:
    """Machines become M1, M2... and jobs J1, J2..., whether the file counts machines from 0 or from 1."""
    header, body = _split(text, source)
    jobs, machines = int(header.words[0]), int(header.words[1])
    limits.check_size(source, machines=machines, operations=jobs)
    if not (jobs and machines):
        raise InputError.one(source, "there are no jobs or no machines", "Give both counts", f"line {header.number}")
    stated = FJSPLIB if len(header.words) == 3 else SUFFIXES.get(Path(source).suffix.lower())
    readings = {
        kind: _read(body, jobs, machines, route, source)
        for kind, route in ((FJSPLIB, _flexible_route), (OR_LIBRARY, _fixed_route))
        if stated in (None, kind)
    }
    kind = _choose(readings, machines, source)
    routes = readings[kind].routes
    if kind == OR_LIBRARY and jobs > 2 and _visits_all(routes[:-1], machines) and len(routes[-1]) < machines:
        cause = "every other job visits each machine, but this one stops short"
        raise InputError.one(source, cause, "Check that the file is whole", f"line {body[-1].number}")
    used = {machine for route in routes for times in route for machine in times}
    if 0 in used and machines in used:
        cause = f"it has {machines} machines, but uses both machine 0 and machine {machines}"
        raise InputError.one(source, cause, "Count machines from 0 or from 1", f"line {header.number}")
    first = 0 if 0 in used else 1 if machines in used else int(kind == FJSPLIB)
    shifted = ([{k - first: time for k, time in times.items()} for times in route] for route in routes)
    draft = numbered_draft(source, Path(source).stem, machines, shifted)
    draft.notes.append(f"The file is read as {kind}. Its machine {first} is M1, and its first job is J1.")
    return draft


def _lines(text: str) -> list[_Line]:
    lines = (_Line(n, _COMMENT.split(line, 1)[0].split()) for n, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.words]


def _split(text: str, source: str) -> tuple[_Line, list[_Line]]:
    """The header and the jobs' lines. Prose may come before the header and after the last job."""
    lines = _lines(text)
    if sum(line.words[0].casefold() == "instance" and len(line.words) == 2 for line in lines) > 1:
        raise InputError.one(source, "it holds several instances", "Save the one that you want on its own")
    numeric = [i for i, line in enumerate(lines) if all(_NUMBER.fullmatch(w.replace(",", ".")) for w in line.words)]
    if not numeric or not _HEADER.fullmatch(" ".join(lines[numeric[0]].words)):
        cause = "an instance must begin with the number of jobs and the number of machines"
        raise InputError.one(source, cause, "Give that line", f"line {lines[numeric[0]].number}" if numeric else "")
    last = max(i for i, line in enumerate(lines) if _NUMBER.fullmatch(line.words[0]))
    return lines[numeric[0]], lines[numeric[0] + 1 : last + 1]


def _read(
    body: list[_Line], jobs: int, machines: int, route_of: Callable[[Iterator[str], int], Route], source: str
) -> _Reading:
    routes, problems, operations = [], [], 0
    for line in body:
        words = iter(line.words)
        try:
            routes.append(route_of(words, machines))
            if next(words, None) is not None:
                raise _Fault("the line goes on after the job's last operation")
        except _Fault as fault:
            problems.append(Problem(f"line {line.number}", str(fault), "Mend the job's numbers"))
        else:
            limits.check_size(source, operations=(operations := operations + len(routes[-1])))
    if len(body) > jobs and route_of is _flexible_route and (wrapped := _wrapped(body, jobs, machines)):
        return _Reading(wrapped, [])
    if len(body) != jobs:
        cause = f"the header says {jobs} jobs, but {len(body)} lines follow"
        problems.insert(0, Problem("", cause, "Give one line for each job, and nothing else"))
    return _Reading(routes, problems)


def _wrapped(body: list[_Line], jobs: int, machines: int) -> list[Route]:
    """FJSPLIB's counts say where a job ends, so its lines may be broken anywhere."""
    words = (word for line in body for word in line.words)
    try:
        routes = [_flexible_route(words, machines) for _ in range(jobs)]
    except _Fault:
        return []
    return routes if next(words, None) is None else []


def _choose(readings: dict[str, _Reading], machines: int, source: str) -> str:
    sound = [kind for kind, reading in readings.items() if not reading.problems]
    if len(sound) == 2 and _visits_all(readings[OR_LIBRARY].routes, machines):
        cause = f"it can be read as {FJSPLIB} and as {OR_LIBRARY}"
        raise InputError.one(source, cause, "End its name in .fjs or .jsp to say which")
    if sound:
        return sound[0]
    kind = min(readings, key=lambda kind: len(readings[kind].problems))
    raise InputError(f"{source} (read as {kind})", readings[kind].problems)


def _visits_all(routes: list[Route], machines: int) -> bool:
    return all(len(route) == len({k for times in route for k in times}) == machines for route in routes)


def _flexible_route(words: Iterator[str], machines: int) -> Route:
    route: Route = []
    for _ in range(_whole(next(words, None), "a number of operations", 1, limits.OPERATIONS)):
        count = _whole(next(words, None), "a number of eligible machines", 1, machines)
        times = dict(_pair(next(words, None), words, machines) for _ in range(count))
        if len(times) < count:
            raise _Fault(f"operation {len(route) + 1} lists a machine twice")
        route.append(times)
    return route


def _fixed_route(words: Iterator[str], machines: int) -> Route:
    return [dict([_pair(word, words, machines)]) for word in words]


def _pair(word: str | None, words: Iterator[str], machines: int) -> tuple[int, float]:
    machine, time = _whole(word, "a machine", 0, machines), _number(next(words, None), "a time")
    if time < 0:
        raise _Fault(f"the time {time:g} is negative")
    return machine, time


def _number(word: str | None, what: str) -> float:
    if word is None:
        raise _Fault(f"the line ends where {what} should come")
    if not _NUMBER.fullmatch(word):
        raise _Fault(f"{word!r:.30} is not {what}")
    return float(word)


def _whole(word: str | None, what: str, low: int, high: int) -> int:
    if not ((number := _number(word, what)).is_integer() and low <= number <= high):
        raise _Fault(f"{word} is not {what} from {low} to {high}")
    return int(number)
