"""Work centres: one name for several machines."""

from collections.abc import Collection
from dataclasses import replace

from scenarios.formats import limits
from scenarios.formats.draft import Draft, Entry, some
from scenarios.formats.tables import Table
from scenarios.formats.tables.names import Names
from scenarios.formats.tables.reading import as_field
from scenarios.questions import answer

Centres = dict[str, list[str]]


def listed_centres(table: Table, column: str) -> Centres:
    """The machines by what a column beside theirs says."""
    centres: Centres = {}
    for centre, machine in zip(table.texts(column, required=False), table.texts("machine"), strict=True):
        if centre and machine:
            centres.setdefault(centre if centre in centres else Names(centres).find(centre) or centre, []).append(
                machine
            )
    table.uses[table.title(column)] = "work centre"
    return centres


def centres_among(table: Table, named: Collection[str]) -> Centres:
    """The machines by the column of their table that holds the names which operations give in place of machines."""
    machines = Names(table.preview("machine"))
    if not table.is_blank("group"):
        return listed_centres(table, "group")
    if not (unknown := [name for name in named if not machines.find(name)]):
        return {}
    hits = {
        title: sum(bool(names.find(name)) for name in unknown)
        for title in table.others
        for names in [Names(table.preview(title))]
    }
    best = [title for title, count in hits.items() if count and count == max(hits.values())]
    if len({tuple(table.texts(title, required=False)) for title in best}) > 1:
        cause = f"it or {best[1]} may be the work centre that operations name"
        table.ask(None, best[0], cause, *(answer("", as_field("group", title)) for title in best))
    if best:
        table.note(f"An operation that names a {best[0]} can be done by any of its machines.")
    return listed_centres(table, best[0]) if best else {}


def add_machines(draft: Draft, machines: Collection[Entry], centres: Centres) -> None:
    """A machine with a `count` becomes that many, numbered. Sets the draft's machines and centres."""
    counts = {machine.id: int(machine.fields.pop("machine_count", 1)) for machine in machines}
    limits.check_size(draft.source, machines=sum(counts.values()))
    copies = {id: [f"{id} {n + 1}" for n in range(count)] if count > 1 else [id] for id, count in counts.items()}
    draft.machines = [
        replace(m, id=id, fields=dict(m.fields), to_derive=set()) for m in machines for id in copies[m.id]
    ]
    names = Names(copies)
    draft.centres = {
        centre: [copy for id in dict.fromkeys(members) for copy in copies.get(names.find(id) or id, [id])]
        for centre, members in centres.items()
        if centre not in copies
    }
    draft.centres |= {id: own for id, own in copies.items() if len(own) > 1}
    if several := [f"{id} ({count})" for id, count in counts.items() if count > 1]:
        draft.notes.append(f"A work centre is read as that many like machines, numbered from 1: {some(several)}.")
