"""The tables `components`, `survival` and `spares`."""

from collections.abc import Iterator, Sequence
from typing import Any

from scenarios.formats.draft import Draft, Entry, Fields, components_in, some
from scenarios.formats.sheets import layout
from scenarios.formats.sheets.entries import names_in
from scenarios.formats.sheets.fields import in_range, read_field, read_list
from scenarios.formats.tables import Table
from scenarios.formats.tables.names import Names


def machines_of_rows(table: Table, draft: Draft, required: bool = True) -> list[list[Entry]]:
    """For each row, the machines that it names: one, a list of them, or a work centre."""
    known = [*(machine.id for machine in draft.machines), *draft.centres]
    names, texts = Names(known), table.texts("machine", required=required)
    lists = [names_in(text, names) if text else [] for text in texts]
    rows = [index for index, listed in enumerate(lists) for _ in listed]
    found: list[list[Entry]] = [[] for _ in texts]
    each = table.only(rows, {"machine": [name for listed in lists for name in listed]})
    for index, id in zip(rows, each.ids("machine", known, "machine", first=draft.first_machine), strict=True):
        found[index] += draft.machines_called(id)
    return found


def filled_fields(table: Table, kind: str, unit: str) -> list[Fields]:
    """For each row, the fields of its kind that it fills."""
    fields = layout.SHEETS[kind].fields
    columns = {name: read_field(table, name, key, unit) for name, key in fields.items() if name in table.columns}
    columns |= {name: read_list(table, name) for name in layout.SHEETS[kind].lists if name.startswith("state.")}
    return [{name: cells[i] for name, cells in columns.items() if cells[i] is not None} for i in range(len(table))]


def read_components(tables: Sequence[Table], draft: Draft, unit: str) -> None:
    for table in tables:
        rows = zip(
            machines_of_rows(table, draft),
            table.texts("component"),
            filled_fields(table, "components", unit),
            strict=True,
        )
        for index, (machines, id, fields) in enumerate(rows):
            state = {name.removeprefix("state."): fields.pop(name) for name in list(fields) if "." in name}
            for machine in machines if id else ():
                if any(id == other["id"] for other in components_in(machine)):
                    table.complain(index, "component", f"{machine.id} has another row for {id}", "Keep one")
                component = {"id": id, **fields} | ({"state": state} if state else {})
                machine.fields["components"] = [*components_in(machine), component]


def read_survival(table: Table, draft: Draft, unit: str) -> None:
    """A row for each point of a component's curve."""
    ages = in_range(table, "age", table.durations("age", unit))
    for index, (components, age, share) in enumerate(
        zip(_named(table, draft), ages, table.numbers("survival"), strict=True)
    ):
        if not components and not table.problems:
            table.complain(index, "component", "its machine has no such component", "Add it to the components")
        for component in components:
            component.setdefault("law", "table")
            component.setdefault("ages", []).append(age)
            component.setdefault("survival", []).append(share)


def read_spares(table: Table, draft: Draft, unit: str) -> None:
    """A component takes the spare that it names, or else the one whose row names it, or that has its name."""
    spares: dict[str, Fields] = {}
    rows = zip(table.texts("spare"), filled_fields(table, "spares", unit), read_list(table, "arrival"), strict=True)
    for index, ((name, fields, arrivals), users) in enumerate(zip(rows, _named(table, draft), strict=True)):
        fields |= {"on_order": arrivals} if arrivals else {}
        if name and spares.setdefault(name, fields) != fields:
            table.complain(index, "spare", f"an earlier row gives {name} other values", "Make them agree")
        if not users and not table.only([index]).is_blank("component"):
            table.complain(index, "component", "no machine has such a component", "Name one of the components")
        for component in users:
            component.setdefault("spare", name)
    draft.settings["spares"] = spares
    draft.notes += () if table.reading.is_own else _link(draft, list(spares))


def _link(draft: Draft, spares: list[str]) -> Iterator[str]:
    components, names = [each for machine in draft.machines for each in components_in(machine)], Names(spares)
    if not any("spare" in component for component in components):
        for component in (component for component in components if names.find(component["id"])):
            component["spare"] = component["id"]
            yield "No component names a spare, so each takes the one that has its own name."
    for component in (component for component in components if "spare" in component):
        component["spare"] = names.find(component["spare"] or "") or component["spare"]
    if idle := [name for name in spares if all(component.get("spare") != name for component in components)]:
        yield f"No component takes the spare {some(idle)}. Name it in a column spare of the components."


def _named(table: Table, draft: Draft) -> list[list[dict[str, Any]]]:
    """For each row, the components that it names: on its machines, or else on any."""
    rows = zip(machines_of_rows(table, draft, required=False), table.texts("component", required=False), strict=True)
    return [
        [
            each
            for machine in machines or draft.machines
            for each in components_in(machine)
            if Names([each["id"]]).find(id)
        ]
        if id
        else []
        for machines, id in rows
    ]
