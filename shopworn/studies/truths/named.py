"""The assumption that a name stands for: `scale`, `scale@M3`, `M3.spindle.scale`, or a key of the scenario."""

import re
from typing import Any

from scenarios.errors import InputError, suggest
from scenarios.formats.addresses import addresses, changed
from scenarios.formats.keys import keys_of
from scenarios.shop import Scenario
from shopworn.studies.truths.equipment import OF_EQUIPMENT
from shopworn.studies.truths.kind import AS_GIVEN, NONE, Kind, common
from shopworn.studies.truths.places import Place
from shopworn.studies.truths.shop import OF_SHOP
from shopworn.summaries.tuning import Value

KINDS = OF_EQUIPMENT | OF_SHOP
MEASURING = ("time_unit", "currency", "demand.horizon", "demand.warm_up", "demand.stagger")


def assumption(scenario: Scenario, name: str) -> tuple[Kind, Place]:
    """Raises `InputError` with the nearest name. A key of the scenario sets a value, and multiplies nothing."""
    try:
        return _short(scenario, name)
    except InputError:
        if name.partition(".")[0] not in keys_of(Scenario) or name in KINDS or "@" in name:
            raise
    return _of_key(scenario, name), Place()


def _short(scenario: Scenario, name: str) -> tuple[Kind, Place]:
    word, where = _split(scenario, name)
    if (kind := KINDS.get(word)) is None:
        raise InputError.one(name, f"{word!r} cannot be varied", suggest(word, KINDS))
    place = Place()
    if where is not None:
        if kind.places is None:
            raise InputError.one(name, f"{word} holds for the whole shop", "Name no machine")
        if where not in (places := kind.places(scenario)) and places:
            raise InputError.one(name, f"there is no {_sort_of(places)} {where!r}", suggest(where, places))
        place = places.get(where, place)
    if lack := kind.lacks(scenario, place):
        raise InputError.one(name, lack, "Leave it out")
    return kind, place


def _split(scenario: Scenario, name: str) -> tuple[str, str | None]:
    """The kind, and the place if one is named."""
    word, where = name, None
    if match := re.fullmatch(r"([\w-]+)\s*[@:]\s*(.+)", name):
        word, where = match[1], match[2]
    elif (match := re.fullmatch(r"(.+)\.([\w-]+)", name)) and (match[1] != "wear" or "wear" in scenario.machine_index):
        word, where = match[2], match[1]
    return word.removeprefix("wear.").replace("-", "_").lower(), where


def _sort_of(places: dict[str, Place]) -> str:
    if any(place.spare for place in places.values()):
        return "spare"
    return "machine or component" if any(place.component for place in places.values()) else "machine"


def _of_key(scenario: Scenario, key: str) -> Kind:
    found = addresses(scenario, key)
    if found[0].key in MEASURING:
        raise InputError.one(key, "it sets how costs are measured, and all truths must share that", "Leave it out")
    takes, base = found[0].takes, common(_as_value(address.value) for address in found)
    *owners, last = (part for part in found[0].path if isinstance(part, str))
    names = [part for part in key.split(".") if part not in (*owners, last)]
    words = f"the {last.replace('_', ' ')}" + "".join(f" of {name}".replace("*", "each") for name in reversed(names))
    says = words.replace("{", "{{").replace("}", "}}") + " is {value}"

    def apply(shop: Scenario, value: Value, _: Place) -> Scenario:
        return changed(shop, {key: value}, "")

    return Kind(key, says, apply, lambda *_: base, continuous=takes.kind is float, by_key=True)


def _as_value(value: Any) -> Value:
    if value is None or isinstance(value, bool):
        return NONE if value is None else str(value).lower()
    return value if isinstance(value, int | float | str) else AS_GIVEN
