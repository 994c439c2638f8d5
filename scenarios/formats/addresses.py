"""A scenario's values by key, as in `crews`, `spares.spindle.stock` or `machines.M3.components.spindle.detection`.

A key is the path to a value in the scenario's file. An entry of a list goes by its id or its name, or by its number
from 1 if it has no id. `*` stands for every entry that has the rest of the path.
"""

import dataclasses
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from scenarios.errors import InputError, Problem
from scenarios.formats.keys import Key, file_key, keys_of
from scenarios.formats.schema import draft_scenario, native_draft, scenario_to_data, to_plain
from scenarios.formats.tables.durations import seconds_of
from scenarios.formats.tables.numerals import Unreadable, number_of
from scenarios.shop import Scenario
from scenarios.units import seconds_in

EVERY = "*"
_WORDS = {"none": None, "true": True, "false": False}
# The nearest key is sought among so many, the shortest first.
MOST_KEYS = 50_000
# A key is near if its parts are this alike on average. Each part that was left out counts a little against it.
LEAST_LIKENESS, LEFT_OUT = 0.6, 0.01


class Address(NamedTuple):
    """One place in a scenario. `path` leads there in the file's data, and `takes` says what may stand there."""

    key: str
    path: tuple[str | int, ...]
    value: Any
    takes: Key


def addresses(scenario: Scenario, key: str, source: str = "the key", also: Iterable[str] = ()) -> list[Address]:
    """The values that a key names: one, unless it has a `*`.

    Raises `InputError` with the nearest key if it names none. That may be one of `also`, a command's own keys.
    """
    if not (found := list(_follow(_root(scenario), key.strip()))):
        raise InputError.one(source, "the scenario has no such key", _mend(scenario, key.strip(), also), key)
    if parts := _parts(found[0]):
        mend = f"Name one of them, such as {next(iter(parts.values())).key}"
        raise InputError.one(source, "it holds several values", mend, key)
    return found


def changed(scenario: Scenario, changes: Mapping[str, Any], source: str, also: Iterable[str] = ()) -> Scenario:
    """The scenario with these values by key, held to the rules of a file. Raises `InputError` with all that is wrong.

    A value may be text, as on a command line: `2`, `80%`, `6 weeks`, `true` or `none`.
    """
    data, problems, also = scenario_to_data(scenario), list[Problem](), tuple(also)
    for key, given in changes.items():
        try:
            for address in addresses(scenario, key, source, also):
                _put(data, address.path, _read(given, address, scenario.time_unit))
        except InputError as error:
            problems += error.problems
        except Unreadable as error:
            problems.append(Problem(key, *error.args))
    if problems:
        raise InputError(source, problems)
    return draft_scenario(native_draft(data, source))


def time_of(text: str, time_unit: str) -> float | None:
    """A time that has its own unit, such as `6 weeks`, in the shop's. None for other text. Raises `Unreadable`."""
    if (seconds := seconds_of(text, None, _number)) is None:
        return None
    if (unit := seconds_in(time_unit)) is None:
        raise Unreadable(f"{text!r} cannot be turned into {time_unit!r}", f"Give a number alone, in {time_unit}")
    return seconds / unit


def _root(scenario: Scenario) -> Address:
    return Address("", (), scenario, Key(Scenario, listed=False, is_choice=False, bounds={}))


def _follow(start: Address, rest: str) -> Iterator[Address]:
    """An id may have dots of its own, so each name that begins the rest is tried, the longest first."""
    parts = _parts(start)
    ends = [at for at, letter in enumerate(f"{rest}.") if letter == "."]
    for end in reversed(ends):
        name, further = rest[:end], rest[end + 1 :]
        if _is_section(start):
            name = name.lower().replace("-", "_")
        if name in parts:
            chosen = [parts[name]]
        elif name == EVERY and not _is_section(start):
            chosen = list({part.path: part for part in parts.values()}.values())
        else:
            continue
        found = chosen if end == len(rest) else [each for part in chosen for each in _follow(part, further)]
        if found:
            yield from found
            return


def _is_section(address: Address) -> bool:
    """Whether it has keys of its own, and is no list or table of such."""
    return address.takes.nested and not isinstance(address.value, tuple | Mapping)


def _parts(address: Address) -> dict[str, Address]:
    """What lies directly under an address, by each name that it goes by. A section that is absent has its keys too."""
    value, takes = address.value, address.takes

    def part(name: str, step: str | int, own: Any, own_takes: Key) -> tuple[str, Address]:
        return name, Address(f"{address.key}.{name}".removeprefix("."), (*address.path, step), own, own_takes)

    if _is_section(address):
        names = {file_key(field.name): field.name for field in dataclasses.fields(takes.kind)}
        return dict(part(key, key, getattr(value, name, None), keys_of(takes.kind)[key]) for key, name in names.items())
    if isinstance(value, Mapping):
        return dict(part(name, name, own, takes) for name, own in value.items())
    if isinstance(value, tuple) and takes.nested:
        return dict(part(name, at, own, takes) for at, own in enumerate(value) for name in _names(own, at + 1))
    return {}


def _names(entry: Any, number: int) -> list[str]:
    if id := getattr(entry, "id", None):
        return [id]
    return [str(number), *filter(None, [getattr(entry, "name", None)])]


def _put(data: Any, path: tuple[str | int, ...], value: Any) -> None:
    """A file leaves out a section that has only its defaults."""
    for step in path[:-1]:
        data = data[step] if isinstance(step, int) else data.setdefault(step, {})
    data[path[-1]] = value


def _read(given: Any, address: Address, time_unit: str) -> Any:
    """Text that is not understood here stays text, so that the check of the scenario names what the key takes."""
    if not isinstance(given, str):
        return to_plain(given)
    text = given.strip()
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if address.takes.kind is str and not text[:1].isdigit():
        return text
    is_money = address.key.endswith("cost")
    if not is_money and (time := time_of(text, time_unit)) is not None:
        return time
    return text if address.takes.kind is str else to_plain(_number(text))


def _number(text: str) -> float:
    return number_of(text, set(), ".")


def _mend(scenario: Scenario, key: str, also: Iterable[str]) -> str:
    known = [*also, *islice(_keys(scenario), MOST_KEYS)]
    nearest = max(known, key=lambda other: _likeness(key, other))
    if _likeness(key, nearest) >= LEAST_LIKENESS:
        return f"The nearest known one is {nearest!r}"
    return f"Give the path to a value in its file, such as crews or machines.{scenario.machines[0].id}.ready"


def _keys(scenario: Scenario) -> Iterator[str]:
    """The key of every single value, the shortest first."""
    waiting = deque([_root(scenario)])
    while waiting:
        address = waiting.popleft()
        waiting += (parts := _parts(address)).values()
        if not parts and not address.takes.nested:
            yield address.key


def _likeness(typed: str, known: str) -> float:
    """From 0 to 1. The last parts are held against each other, and each other part against the one most like it."""
    *firsts, last = typed.casefold().split(".")
    *theirs, their_last = known.casefold().split(".")
    alike = [max((_ratio(part, other) for other in theirs), default=0.0) for part in firsts if part != EVERY]
    alike.append(_ratio(last, their_last))
    return sum(alike) / len(alike) - LEFT_OUT * abs(len(theirs) - len(firsts))


@lru_cache(MOST_KEYS)
def _ratio(first: str, second: str) -> float:
    return SequenceMatcher(None, first, second).ratio()
