"""A graph of operations: counts of operations, arcs and machines; the arcs; then each operation's machines."""

from graphlib import CycleError

from scenarios.errors import InputError, Problem
from scenarios.formats import limits
from scenarios.formats.instances import job_lines
from scenarios.formats.instances.found import Instance
from scenarios.formats.instances.words import Fault, Line, options, whole
from scenarios.formats.precedence import chains_of

KIND = "a graph of operations"


def read(header: Line, body: list[Line], source: str) -> Instance | None:
    """None unless the header has three counts and arcs follow it."""
    if len(header.words) != 3 or not header.words[2].isdecimal() or not body:
        return None
    size, count, machines = (int(word[:19]) for word in header.words)
    has_arcs = any(len(line.words) == 2 for line in body[:2]) if count else len(body) == size and machines > 0
    if not has_arcs or job_lines.flexible_routes(body, size, count):
        return None
    limits.check_size(source, machines=machines, operations=size)
    source = f"{source} (read as {KIND})"
    if len(body) != count + size or not size:
        cause = f"the header says {size} operations and {count} arcs, but {len(body)} lines follow"
        raise InputError.one(source, cause, "Give one line for each arc, then one for each operation")
    before: list[set[int]] = [set() for _ in range(size)]
    times, problems = [], []
    for index, line in enumerate(body):
        words = iter(line.words)
        try:
            if index < count:
                tail, head = (whole(next(words, None), "an operation", 0, size - 1) for _ in range(2))
                before[head].add(tail)
            else:
                times.append(options(words, machines, "the operation"))
            if next(words, None) is not None:
                raise Fault("the line has too many numbers")
        except Fault as fault:
            problems.append(Problem(line.place, str(fault), "Mend its numbers"))
    if problems:
        raise InputError(source, problems)
    try:
        chains = chains_of(before)
    except CycleError as error:
        circle = ", ".join(map(str, error.args[1][:20]))
        raise InputError.one(source, f"the arcs run in a circle: {circle}", "Take one of them out") from None
    job_of = {operation: job for job, chain in enumerate(chains) for operation in chain}
    after = [sorted(job_of[tail] for tail in before[chain[0]]) for chain in chains]
    note = "Each chain of operations with no fork or join is a job, which comes after those that lead to it."
    return Instance(KIND, machines, [[times[index] for index in chain] for chain in chains], 0, after, note=note)
