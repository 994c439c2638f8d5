"""From any precedence among operations to jobs that are chains, and that come `after` each other."""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import NamedTuple

from scenarios.formats.draft import JobDraft, some

# For each operation, those that it follows. Operations are counted through the jobs.
Graph = list[set[int]]

PART_MARK = "/"


class Linked(NamedTuple):
    """`loose` are the jobs with a due date that end in several operations, of which it can bind only one."""

    jobs: list[JobDraft]
    notes: list[str]
    loose: list[str]


def reduced(before: Graph) -> Graph:
    """Without the arcs that a longer path implies. Raises `graphlib.CycleError`."""
    rank = _ranks(before)
    return [tails - _ancestors(before, tails, rank) if len(tails) > 1 else tails for tails in before]


def chains_of(before: Graph, owners: Sequence[object] | None = None) -> list[list[int]]:
    """The longest paths that have one owner, and that no arc enters or leaves midway, by their first nodes."""
    _ranks(before)
    successors: list[list[int]] = [[] for _ in before]
    for head, tails in enumerate(before):
        for tail in tails:
            successors[tail].append(head)
    next_of = {
        tail: heads[0]
        for tail, heads in enumerate(successors)
        if len(heads) == 1 == len(before[heads[0]]) and (owners is None or owners[tail] == owners[heads[0]])
    }
    chains = [[node] for node in sorted(set(range(len(before))) - set(next_of.values()))]
    for chain in chains:
        while chain[-1] in next_of:
            chain.append(next_of[chain[-1]])
    return chains


def linked(jobs: Sequence[JobDraft], before: Graph) -> Linked:
    """Jobs whose order is exactly `before`. Raises `graphlib.CycleError`.

    A job that forks, or that waits midway for another, is cut into parts. The last keeps its id and its due date.
    """
    operations = [operation for job in jobs for operation in job.operations]
    owners = [index for index, job in enumerate(jobs) for _ in job.operations]
    before = reduced(before)
    rank, parts = _ranks(before), [list[list[int]]() for _ in jobs]
    for chain in sorted(chains_of(before, owners), key=lambda chain: rank[chain[-1]]):
        parts[owners[chain[0]]].append(chain)
    taken, made, cut, loose = {job.id for job in jobs}, list[tuple[JobDraft, list[int]]](), [], []
    for job, chains in zip(jobs, parts, strict=True):
        *early, last = chains or [[]]
        for number, chain in enumerate(sorted(early), 1):
            id = f"{job.id}{PART_MARK}{number}"
            while id in taken:
                id += "'"
            fields = {name: value for name, value in job.fields.items() if name not in ("due", "tardiness_cost")}
            made.append((replace(job, id=id, fields=fields, to_derive=set()), chain))
        made.append((replace(job), last))
        if early:
            cut.append(job.id)
            ends = {chain[-1] for chain in early}
            if job.fields.get("due") is not None and ends - _ancestors(before, {last[0], *ends}, rank, {last[0]}):
                loose.append(job.id)
    ids = {chain[-1]: part.id for part, chain in made if chain}
    for part, chain in made:
        part.operations = [operations[node] for node in chain]
        if chain and before[chain[0]]:
            after = [*part.fields.get("after", ()), *(ids[tail] for tail in sorted(before[chain[0]]))]
            part.fields = part.fields | {"after": list(dict.fromkeys(after))}
    note = (
        f"A job that forks, or that waits midway for another, is cut into parts: {some(cut)}. The last keeps the "
        f"job's name and due date, and the others add {PART_MARK}1, {PART_MARK}2 and so on."
    )
    return Linked([part for part, _ in made], [note] * bool(cut), loose)


def _ranks(before: Graph) -> dict[int, int]:
    return {node: rank for rank, node in enumerate(TopologicalSorter(dict(enumerate(before))).static_order())}


def _ancestors(before: Graph, among: set[int], rank: dict[int, int], of: set[int] | None = None) -> set[int]:
    """All of `among` from which a path leads to one of `of`, by default to another of them; and maybe more nodes."""
    lowest, found, pending = min(rank[node] for node in among), set[int](), list(of or among)
    while pending:
        new = {tail for tail in before[pending.pop()] if rank[tail] >= lowest} - found
        found |= new
        pending += new
    return found
