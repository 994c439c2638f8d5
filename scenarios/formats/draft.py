"""A shop as a reader found it: its parts are known, but values may be missing or wrong, and times may be dates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

# Values that are not checked yet, by the names of the fields of the class in `scenarios.shop`.
Fields = dict[str, Any]


@dataclass
class Entry:
    """A machine or a job. `places` says where each field was read; those in `to_derive` hold only a placeholder."""

    id: str
    fields: Fields = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    to_derive: set[str] = field(default_factory=set)

    def place(self, noun: str, name: str) -> str:
        return self.places.get(name, f"{noun} {self.id}, {name}")


@dataclass
class OperationDraft:
    times: dict[str, float]
    fields: Fields = field(default_factory=dict)


@dataclass
class JobDraft(Entry):
    """`weight` scales a price of lateness that is not the job's own."""

    operations: list[OperationDraft] = field(default_factory=list)
    weight: float = 1.0


@dataclass
class Draft:
    """A `native` draft is in our own format, where a job with no due date has none on purpose.

    `first_machine` is the number that the file has for M1, if it has only numbers. `centres` holds the machines
    of each work centre. `lots` holds each lot's share of an order that has several.
    `order_places` says where a column of the demand was read.
    """

    source: str
    settings: Fields = field(default_factory=dict)
    machines: list[Entry] = field(default_factory=list)
    jobs: list[JobDraft] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    native: bool = False
    first_machine: int | None = None
    centres: dict[str, list[str]] = field(default_factory=dict)
    order_places: dict[str, str] = field(default_factory=dict)
    lots: dict[str, dict[str, float]] = field(default_factory=dict)

    def machines_called(self, name: str | None) -> list[Entry]:
        """The machine with this id, or those of this work centre."""
        ids = self.centres.get(name or "", [name])
        return [machine for machine in self.machines if machine.id in ids]


def components_in(machine: Entry) -> list[Fields]:
    """Its components, as far as they have that form."""
    return _mappings(machine.fields.get("components"))


def programme_rows(draft: Draft) -> list[Fields]:
    return _mappings(draft.settings.get("programme"))


def _mappings(listed: Any) -> list[Fields]:
    return [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []


def numbered_draft(source: str, name: str, machines: int, routes: Iterable[Sequence[Mapping[int, float]]]) -> Draft:
    """Machines M1, M2... and jobs J1, J2... An operation is its time by machine index from 0."""
    draft = Draft(source, {"name": name}, [Entry(f"M{k + 1}") for k in range(machines)])
    for number, route in enumerate(routes, 1):
        operations = [OperationDraft({f"M{k + 1}": time for k, time in times.items()}) for times in route]
        draft.jobs.append(JobDraft(f"J{number}", operations=operations))
    return draft


def some(ids: Sequence[str], among: int = 0, noun: str = "") -> str:
    """The first few of `ids` for a note, or "every `noun`" if they are all those `among` which they were found."""
    if len(ids) == among:
        return f"every {noun}"
    return ", ".join(ids[:8]) + (f" and {len(ids) - 8} more" if len(ids) > 8 else "")
