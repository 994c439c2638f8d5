"""A scenario's notes after a fit. What the fit has replaced is no longer called assumed, or fitted to an older log."""

import re
from collections.abc import Iterator, Mapping, Sequence

from scenarios.formats.draft import some
from scenarios.shop import Scenario

_ASSUMED = re.compile(r"(Maintenance data are assumed, not measured, for )(.+): ((?:\w+ [\d.e+-]+(?:, )?)+)(\. .*)")
_DEFAULT = re.compile(r"(The default (\w+) = ([\d.e+-]+) is used for )(.+)\.")
_OF_A_LAW = (
    "The MTBF is",
    "The default mtbf",
    "The hazard of ",
    "The scale of ",
    "Not fitted, and left as they were: ",
)
# Of an earlier fit. These are said anew wherever they still hold.
_OF_A_FIT = re.compile(
    r"Of the fit to |Fitted scales |Ages are those at|The log('s time)? (is|counts|gives|shows|states|has) "
    r"|The fit has |The laws of \d|The programme has the intervals|On every machine, |On .+, \w+ is (now )?\d"
)

# By machine, the keys that all its components now have from the log.
Replaced = Mapping[str, frozenset[str]]


def notes_that_hold(scenario: Scenario, replaced: Replaced) -> Iterator[str]:
    """`scenario` is the one before the fit."""
    refitted = {id for id, keys in replaced.items() if "scale" in keys}
    for note in scenario.notes:
        if match := _ASSUMED.fullmatch(note):
            values = dict(entry.split() for entry in match[3].split(", "))
            for keys, ids in _still_assumed(scenario, values, match[2], replaced).items():
                listed = ", ".join(f"{key} {values[key]}" for key in keys)
                yield f"{match[1]}{_whom(scenario, ids)}: {listed}{match[4]}"
        elif (match := _DEFAULT.fullmatch(note)) and any(match[2] in keys for keys in replaced.values()):
            for ids in _still_assumed(scenario, {match[2]: match[3]}, match[4], replaced).values():
                yield f"{match[1]}{_whom(scenario, ids)}."
        elif not _is_of_laws(note) or not refitted.issuperset(_named(scenario, note)):
            yield note


def _is_of_laws(note: str) -> bool:
    return note.startswith(_OF_A_LAW) or bool(_OF_A_FIT.match(note))


def _still_assumed(
    scenario: Scenario, values: Mapping[str, str], whom: str, replaced: Replaced
) -> dict[tuple[str, ...], list[str]]:
    """The machines that a note is about, by the keys for which it still holds."""
    found: dict[tuple[str, ...], list[str]] = {}
    for id in _named(scenario, whom):
        machine = scenario.machine(id)
        # A note lists only its first few machines, so the others are known by their values.
        has_them = all(f"{getattr(machine, key, 0) or 0:g}" == value for key, value in values.items())
        keys = tuple(key for key in values if key not in replaced.get(id, ()))
        if keys and (has_them or machine.components or not whom.endswith(" more")):
            found.setdefault(keys, []).append(id)
    return found


def _named(scenario: Scenario, words: str) -> list[str]:
    """All the machines, if the words name none or only some of those that they are about."""
    ids = list(scenario.machine_index)
    named = [id for id in ids if re.search(rf"(?<![\w-]){re.escape(id)}(?![\w-])", words)]
    return named if named and not re.search(r"every machine|\d more\b", words) else ids


def _whom(scenario: Scenario, ids: Sequence[str]) -> str:
    return some(ids, len(scenario.machines), "machine")
