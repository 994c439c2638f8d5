"""FJSP-SDST: FJSPLIB, then for each machine a matrix of setup times from operation to operation."""

from dataclasses import replace

from scenarios.errors import InputError
from scenarios.formats.instances import job_lines
from scenarios.formats.instances.found import Instance
from scenarios.formats.instances.words import Fault, Line, duration

KIND = "FJSPLIB with sequence-dependent setups"


def read(header: Line, body: list[Line], source: str) -> Instance | None:
    """None unless whole jobs are followed by lines that have one number for each operation."""
    jobs, machines = int(header.words[0]), int(header.words[1])
    rest = body[jobs:]
    routes = job_lines.flexible_routes(body[:jobs], jobs, machines) if rest else []
    size = sum(map(len, routes))
    if not routes or len(rest) < size or 2 * sum(len(line.words) == size for line in rest) <= len(rest):
        return None
    if len(rest) != machines * size:
        cause = f"{len(rest)} lines of setups follow the jobs, but {machines} machines need {machines * size}"
        raise InputError.one(source, cause, f"Give each machine one line for each of the {size} operations")
    rows = [_row(line, size, source) for line in rest]
    matrices = [rows[k * size : (k + 1) * size] for k in range(machines)]
    note = "Each operation is a family of its own, and a machine's first has no changeover."
    return replace(
        job_lines.read(header, body[:jobs], source, job_lines.FJSPLIB), kind=KIND, setups=matrices, note=note
    )


def _row(line: Line, size: int, source: str) -> list[float]:
    try:
        if len(line.words) != size:
            raise Fault(f"it has {len(line.words)} setups, but there are {size} operations")
        return [duration(word) for word in line.words]
    except Fault as fault:
        raise InputError.one(f"{source} (read as {KIND})", str(fault), "Mend its numbers", line.place) from None
