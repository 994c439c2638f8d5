"""Columns that name an operation's predecessors or successors."""

import re
from graphlib import CycleError
from itertools import groupby, pairwise

from scenarios.formats.draft import Draft, some
from scenarios.formats.precedence import Graph, linked
from scenarios.formats.sheets.routings.branches import follow_branches
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import words_of
from scenarios.formats.tables.reading import ignore_flag
from scenarios.formats.vocabulary.shops import NOTHING

_COLUMNS = ("predecessor", "successor")
_IDS = ("operation", "id", "sequence", "operation_name", "step")
_Key = tuple[str | int, ...]


def apply_links(table: Table, jobs: list[str | None], draft: Draft) -> None:
    """Make the draft's jobs follow the columns. A job keeps its own order wherever they leave that open."""
    columns = [name for name in _COLUMNS if not table.is_blank(name)]
    if table.problems or not (
        columns or table.cells("stage") != table.cells("step") or len(table.preview("branch")) > 1
    ):
        return
    starts, owners = {}, list[str]()
    for job in draft.jobs:
        starts[job.id] = len(owners)
        owners += [job.id] * len(job.operations)
    nodes = [starts[job or ""] + step - 1 for job, step in zip(jobs, table.cells("step"), strict=True)]
    finder, before = _Finder(table, jobs, nodes, owners), [set[int]() for _ in owners]
    for column in columns:
        for index, text in enumerate(table.texts(column, required=False)):
            for name in finder.names(text or "", nodes[index]):
                if (other := finder.node(name, nodes[index], last=column == "predecessor")) is not None:
                    tail, head = (other, nodes[index]) if column == "predecessor" else (nodes[index], other)
                    before[head].add(tail)
                elif name.casefold() not in (*NOTHING, "0", "-1", "-", "na", "n/a", "null"):
                    mend = f"Write it like 2, A-2 or A, or give {ignore_flag(table.title(column))}"
                    table.complain(index, column, f"{name!r:.60} is not one operation or job", mend)
    stages = dict(zip(nodes, table.cells("stage"), strict=True))
    branches = dict(zip(nodes, table.texts("branch", required=False), strict=True))
    for _, group in groupby(sorted(stages), key=owners.__getitem__):
        own = list(group)
        if len(set(names := [branches[node] or "" for node in own])) > 1:
            follow_branches(before, own, [stages[node] for node in own], names)
            stages |= dict.fromkeys(own, 0)
    _keep_own_order(before, owners, stages)
    if any(tails != ({n - 1} if n and owners[n - 1] == owners[n] else set()) for n, tails in enumerate(before)):
        for number, operation in (each for job in draft.jobs for each in enumerate(job.operations, 1)):
            operation.fields.setdefault("number", number)
    try:
        draft.jobs, notes, loose = linked(draft.jobs, before)
    except CycleError as error:
        circle = ", ".join(f"{owners[node]}.{node - starts[owners[node]] + 1}" for node in error.args[1][:20])
        table.complain(None, columns[0], f"operations wait for each other in a circle: {circle}", "Take one link out")
        return
    draft.notes += notes
    for number, operation in (each for job in draft.jobs for each in enumerate(job.operations, 1)):
        if (original := operation.fields.pop("number", number)) != number:
            operation.fields.setdefault("name", str(original))
    if loose:
        cause = f"Shopworn does not model a due date for a job that ends in several operations: {some(loose)}"
        table.complain(None, "".join(columns[:1]), cause, "Add a last operation that follows them")


def _keep_own_order(before: Graph, owners: list[str], stages: dict[int, int]) -> None:
    """An operation that follows none of its job's follows those of the stage before, unless they lead elsewhere."""
    own = [(tail, head) for head, tails in enumerate(before) for tail in tails if owners[tail] == owners[head]]
    leading, following = {tail for tail, _ in own}, {head for _, head in own}
    reordered = {owners[tail] for tail, head in own if tail > head}
    groups = [
        list(nodes) for _, nodes in groupby(range(len(owners)), key=lambda node: (owners[node], stages.get(node)))
    ]
    for tails, heads in pairwise(groups):
        for head in (
            head for head in heads if owners[tails[0]] == owners[head] not in reordered and head not in following
        ):
            before[head].update(tail for tail in tails if tail not in leading)


def _key(text: str) -> _Key:
    return tuple(int(word) if word.isdecimal() else word for word in words_of(text.removesuffix(".0")))


class _Finder:
    """An operation is named by its id: within its job, in the whole shop, or after its job's id. Or by its machine."""

    def __init__(self, table: Table, jobs: list[str | None], nodes: list[int], owners: list[str]) -> None:
        self._owners, self._jobs = owners, {job: _key(job) for job in owners}
        self._ends: dict[_Key, list[int]] = {}
        for node, job in enumerate(owners):
            self._ends.setdefault(self._jobs[job], []).append(node)
        self._by_column: list[dict[_Key, set[int]]] = []
        for column in (found for name in _IDS if (found := table.find(name)) and not table.is_blank(found)):
            named: dict[_Key, set[int]] = {}
            self._by_column.append(named)
            for id, text, node in zip(jobs, table.texts(column, required=False), nodes, strict=True):
                own, key = self._jobs[id or ""], _key(text or "")
                for each in (key, ("", *own, *key), ("in", *own, "", *key)):
                    named.setdefault(each, set()).add(node)
        self._by_machine: dict[tuple[str, _Key], set[int]] = {}
        for machine, node in zip(table.texts("machine", required=False), nodes, strict=True):
            if machine and not machine.isdecimal():
                self._by_machine.setdefault((owners[node], _key(machine)), set()).add(node)
        # A plain step would be a guess, where the table has numbers of its own.
        self._counted = self._by_column.pop() if len(self._by_column) > 1 else {}

    def names(self, text: str, node: int) -> list[str]:
        parts = [part for piece in re.split(r"[,;|+&]", text.strip("[](){}")) if (part := piece.strip(" '\""))]
        return [
            word for part in parts for word in ([part] if self.node(part, node, True) is not None else part.split())
        ]

    def node(self, name: str, at: int, last: bool) -> int | None:
        if name == "-1" or not (key := _key(name)):
            return None
        own = ("in", *self._jobs[self._owners[at]], "", *key)
        tries = [(named, each) for named in self._by_column for each in (own, key, ("", *key))]
        for named, each in (*tries, (self._counted, ("", *key))):
            if len(found := named.get(each, ())) == 1:
                return next(iter(found))
        job = self._ends.get(key, []) if key != self._jobs[self._owners[at]] and key != (0,) else []
        if job:
            return job[-1 if last else 0]
        there = self._by_machine.get((self._owners[at], key), set()) - {at}
        return min(there) if len(there) == 1 else None
