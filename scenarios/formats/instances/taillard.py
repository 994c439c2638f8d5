"""Taillard's job shops: a matrix of times, then one of machines, each with a line for each job."""

from pathlib import Path

from scenarios.errors import InputError
from scenarios.formats import limits
from scenarios.formats.instances import job_lines
from scenarios.formats.instances.found import Instance
from scenarios.formats.instances.words import Fault, Line, duration, whole

KIND = "a Taillard job shop"


def is_labelled(lines: list[Line]) -> bool:
    return any([word.casefold() for word in line.words[:2]] == ["nb", "of"] for line in lines) or (
        {"times", "machines"} <= {" ".join(line.words).casefold().rstrip(" :") for line in lines}
    )


def read(lines: list[Line], source: str) -> Instance | None:
    """None unless it has Taillard's labels, or twice as many lines as jobs, of which the last half are routes."""
    labelled = is_labelled(lines)
    header, *body = [line for line in lines if line.is_numeric] or [Line(1, [])]
    jobs, machines = (int(word) if word.isdecimal() else 0 for word in [*header.words, "", ""][:2])
    fits = jobs and len(body) == 2 * jobs and all(len(line.words) == machines for line in body)
    if not labelled and not (fits and all(len(set(line.words)) == machines for line in body[jobs:])):
        return None
    if not labelled and job_lines.SUFFIXES.get(Path(source).suffix.lower()) == job_lines.FJSPLIB:
        return None
    source = f"{source} (read as {KIND})"
    if sum(line.words[0].casefold() == "nb" for line in lines) > 1:
        raise InputError.one(source, "it holds several instances", "Save the one that you want on its own")
    if not fits:
        cause = f"the header says {jobs} jobs and {machines} machines, which the lines after it do not fit"
        mend = "Give each job a line of times, then each a line of machines"
        raise InputError.one(source, cause, mend, header.place)
    limits.check_size(source, machines=machines, operations=jobs * machines)
    labels = [line.words[0].casefold().rstrip(":") for line in lines if len(line.words) == 1 and not line.is_numeric]
    times, routes = (body[jobs:], body[:jobs]) if labels[:2] == ["machines", "times"] else (body[:jobs], body[jobs:])
    numbers: list[list[float]] = []
    for index, line in enumerate((*times, *routes)):
        try:
            numbers.append([duration(w) if index < jobs else whole(w, "a machine", 0, machines) for w in line.words])
        except Fault as fault:
            raise InputError.one(source, str(fault), "Mend its numbers", line.place) from None
    pairs = (zip(numbers[jobs + job], numbers[job], strict=True) for job in range(jobs))
    return Instance(KIND, machines, [[{int(machine): time} for machine, time in route] for route in pairs], 1)
