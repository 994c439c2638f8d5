"""Instances with one line for each job: FJSPLIB, and the OR-Library's job shops."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from scenarios.errors import InputError, Problem
from scenarios.formats import limits
from scenarios.formats.instances.found import Instance
from scenarios.formats.instances.words import Fault, Line, Route, options, pair, whole

FJSPLIB, OR_LIBRARY = "FJSPLIB", "an OR-Library job shop"
SUFFIXES = {".fjs": FJSPLIB, ".fjsp": FJSPLIB, ".jsp": OR_LIBRARY, ".jss": OR_LIBRARY}


class _Reading(NamedTuple):
    routes: list[Route]
    problems: list[Problem]


def read(header: Line, body: list[Line], source: str, stated: str | None = None) -> Instance:
    jobs, machines = int(header.words[0]), int(header.words[1])
    limits.check_size(source, machines=machines, operations=jobs)
    if not (jobs and machines):
        raise InputError.one(source, "there are no jobs or no machines", "Give both counts", header.place)
    stated = stated or (FJSPLIB if len(header.words) == 3 else SUFFIXES.get(Path(source).suffix.lower()))
    readings = {
        kind: _read(body, jobs, machines, route, source)
        for kind, route in ((FJSPLIB, _flexible_route), (OR_LIBRARY, _fixed_route))
        if stated in (None, kind)
    }
    kind = _choose(readings, machines, source)
    routes = readings[kind].routes
    if kind == OR_LIBRARY and jobs > 2 and _visits_all(routes[:-1], machines) and len(routes[-1]) < machines:
        cause = "every other job visits each machine, but this one stops short"
        raise InputError.one(source, cause, "Check that the file is whole", body[-1].place)
    return Instance(kind, machines, routes, int(kind == FJSPLIB))


def _read(
    body: list[Line], jobs: int, machines: int, route_of: Callable[[Iterator[str], int], Route], source: str
) -> _Reading:
    routes, problems, operations = [], [], 0
    for line in body:
        words = iter(line.words)
        try:
            routes.append(route_of(words, machines))
            if next(words, None) is not None:
                raise Fault("the line goes on after the job's last operation")
        except Fault as fault:
            problems.append(Problem(line.place, str(fault), "Mend the job's numbers"))
        else:
            limits.check_size(source, operations=(operations := operations + len(routes[-1])))
    if len(body) > jobs and route_of is _flexible_route and (wrapped := flexible_routes(body, jobs, machines)):
        return _Reading(wrapped, [])
    if len(body) != jobs:
        cause = f"the header says {jobs} jobs, but {len(body)} lines follow"
        problems.insert(0, Problem("", cause, "Give one line for each job, and nothing else"))
    return _Reading(routes, problems)


def flexible_routes(body: list[Line], jobs: int, machines: int) -> list[Route]:
    """FJSPLIB's counts say where a job ends, so its lines may be broken anywhere. Empty if they do not fit."""
    words = (word for line in body for word in line.words)
    try:
        routes = [_flexible_route(words, machines) for _ in range(jobs)]
    except Fault:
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
    count = whole(next(words, None), "a number of operations", 1, limits.OPERATIONS)
    return [options(words, machines, f"operation {number + 1}") for number in range(count)]


def _fixed_route(words: Iterator[str], machines: int) -> Route:
    return [dict([pair(word, words, machines)]) for word in words]
