"""Operations that share a place in their job's sequence: parallel branches, or one operation's alternative machines."""

import re
from itertools import permutations

from scenarios.formats.precedence import Graph
from scenarios.formats.tables import Table
from scenarios.formats.tables.header import folded
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.reading import left_out, read_as
from scenarios.questions import answer

Texts = list[str | None]
_MARK = re.compile("parallel|concurrent|simultan")
_TRUNK = ("", "0", "main", "common", "haupt")
PARALLEL, ALTERNATIVES = "parallel", "alternatives"


def branch_names(
    table: Table, jobs: Texts, sequence: list[int], ids: Texts | None, names: Texts | None
) -> Texts | None:
    """For each row, what tells its operation from others at its place. None if rows at one place are alternatives.

    They are branches if the user says so, or if a column of links is there to join them.
    """
    links = table.preview("predecessor") | table.preview("successor")
    if _shared_place(jobs, sequence, branches := table.texts("branch", required=False)):
        return [branch or "" for branch in branches]
    marks = [title for title in table.others if _MARK.search(folded(title)) and not table.is_blank(title)]
    if not (ids or names or links or marks or table.reading.read_as):
        return None
    machines = table.texts("machine", required=False)
    column = "sequence" if not table.is_blank("sequence") else "operation"
    own = next((texts for texts in (ids, names) if texts and _shared_place(jobs, sequence, texts)), None)
    if not (own or _shared_place(jobs, sequence, machines)):
        return None
    if meaning := table.reading.meaning(table.title(column), (PARALLEL, ALTERNATIVES).__contains__):
        table.uses |= dict.fromkeys(marks, "which rows are side by side")
        return own or machines if meaning == PARALLEL else None
    if own is None:
        return (
            machines
            if _are_linked_machines(table, column, links, bool(marks), _shared_place(jobs, sequence, machines))
            else None
        )
    if links:
        return own
    one, another, *_ = sorted(_shared_place(jobs, sequence, own)[0], key=lambda index: own[index] or "")
    cause = f"{own[one]} and {own[another]} of {jobs[one]} have the same place in it"
    named = table.title("operation" if own is ids else "operation_name")
    table.ask(
        None,
        column,
        cause,
        answer("If they are alternatives", left_out(named)),
        answer("if both are done, side by side", read_as(table.title(column), PARALLEL)),
        answer("if one follows the other", left_out(table.title(column))),
    )
    return None


def _are_linked_machines(table: Table, column: str, links: set[str], marked: bool, shared: list[list[int]]) -> bool:
    """Links that name a machine make it an operation of its own. If they name only others, or a column is `marked` as
    being about parallel work, it is asked.
    """
    machines = table.texts("machine", required=False)
    names = Names(part.strip(" '\"[](){}") for text in links for part in re.split(r"[,;|+&]", text))
    linked = {machine for machine in set(machines) if machine and not machine.isdecimal() and names.find(machine)}
    if any(machines[index] in linked for rows in shared for index in rows):
        return True
    if linked or marked:
        (one, another, *_), title = shared[0], table.title(column)
        both = answer("if both are done, side by side", read_as(title, PARALLEL))
        either = answer("if either will do", read_as(title, ALTERNATIVES))
        table.ask(None, column, f"{machines[one]} and {machines[another]} have the same place in it", both, either)
    return False


def _shared_place(jobs: Texts, sequence: list[int], texts: Texts) -> list[list[int]]:
    """For each place at which the texts differ, a row with each of them."""
    places: dict[tuple[str | None, int], dict[str, int]] = {}
    for index, (job, place, text) in enumerate(zip(jobs, sequence, texts, strict=True)):
        if text:
            places.setdefault((job, place), {}).setdefault(text, index)
    return [list(rows.values()) for rows in places.values() if len(rows) > 1]


def follow_branches(before: Graph, nodes: list[int], stages: list[int], branches: list[str]) -> None:
    """Link the `nodes` of one job. Each follows the earlier ones of its branch, and the trunk follows and leads all.

    The trunk has no name, or one such as "main", or it is the last branch and begins when all others have ended.
    """
    last = branches[stages.index(max(stages))]
    own, others = (
        [s for s, branch in zip(stages, branches, strict=True) if (branch == last) == is_last]
        for is_last in (True, False)
    )
    joins = len(set(branches)) > 2 and min(own) > max(others)
    trunk = [folded(branch) in _TRUNK or (joins and branch == last) for branch in branches]
    for tail, head in permutations(range(len(nodes)), 2):
        if stages[tail] < stages[head] and (trunk[tail] or trunk[head] or branches[tail] == branches[head]):
            before[nodes[head]].add(nodes[tail])
