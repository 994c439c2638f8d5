"""Components, spares and the programme of a draft, in the terms of a scenario."""

from collections.abc import Iterator
from typing import Any

from scenarios.equipment import Component
from scenarios.errors import Problem
from scenarios.formats.draft import Draft, Entry, Fields, components_in, programme_rows
from scenarios.formats.keys import keys_of
from scenarios.formats.sheets.layout import COMPONENT_KEYS
from scenarios.formats.tables.durations import seconds_of, unit_in
from scenarios.formats.tables.numerals import Unreadable, number_of
from scenarios.shop import Machine
from scenarios.units import KNOWN, seconds_in

LENGTHS = (
    *("every", "first", "since", "time", "lead_time", "warning", "scale", "age", "step"),
    *("pm_time", "repair_time", "inspection_time", "stop_time"),
)
_SHARED_KEYS = keys_of(Component).keys() & keys_of(Machine).keys() - {"id", "state"}


def component_entries(draft: Draft) -> list[Entry]:
    """Each has the very fields of its component."""
    return [Entry(f"{m.id}, component {each.get('id')}", each) for m in draft.machines for each in components_in(m)]


def resolve_lengths(draft: Draft, unit: str) -> Iterator[Problem]:
    """A length of time may be text with its own unit, such as "6 weeks"."""
    spares = draft.settings.get("spares")
    owners: list[tuple[str, Any]] = [(f"programme row {n}", row) for n, row in enumerate(programme_rows(draft), 1)]
    owners += [(f"spare {name}", fields) for name, fields in (spares.items() if isinstance(spares, dict) else ())]
    owners += [(f"machine {entry.id}", entry.fields) for entry in (*draft.machines, *component_entries(draft))]
    for place, fields in owners:
        for key in (key for key in LENGTHS if isinstance(fields, dict) and unit_in(fields.get(key))):
            try:
                fields[key] = _length(fields[key], unit)
            except Unreadable as error:
                fields[key] = 1.0
                yield Problem(f"{place}, {key}", *error.args)


def _length(text: str, unit: str) -> float:
    if (size := seconds_in(unit)) is None:
        raise Unreadable(f"{text!r} cannot be converted to {unit}", f"Give a number, or a time_unit among {KNOWN}")
    return (seconds_of(text, None, lambda count: number_of(count, set(), ".")) or 0.0) / size


def resolve_exponentials(draft: Draft) -> Iterator[Problem]:
    """An exponential life is a Weibull life of shape 1."""
    for entry in (*draft.machines, *component_entries(draft)):
        if entry.fields.get("law") == "exponential":
            del entry.fields["law"]
            if entry.fields.setdefault("shape", 1.0) != 1:
                yield Problem(entry.place("machine", "shape"), "an exponential law has no shape", "Leave it blank")


def missing_for_laws(draft: Draft) -> Iterator[Problem]:
    """The stand-ins for a shape and a scale are Weibull's, and would mean something else under another law."""
    for machine in (
        machine
        for machine in draft.machines
        if "law" in machine.places and machine.fields.get("law", "weibull") != "weibull"
    ):
        for name in (name for name in ("shape", "scale") if name not in machine.fields):
            cause = f"it has no value, and the law {machine.fields['law']} needs one"
            yield Problem(machine.place("machine", name), cause, "Fill it in")


def as_components(machines: list[Entry]) -> None:
    """A machine whose row has another law, or a warning, is one component with its own name."""
    for machine in machines:
        if machine.fields.get("law") == "weibull" and "law" in machine.places:
            del machine.fields["law"]
        own = [key for key in COMPONENT_KEYS if key in machine.fields and key in machine.places]
        if own and not components_in(machine):
            moved = [*own, *(key for key in machine.fields if key in _SHARED_KEYS)]
            component: Fields = {"id": machine.id} | {key: machine.fields.pop(key) for key in moved}
            machine.fields["components"] = [component]
