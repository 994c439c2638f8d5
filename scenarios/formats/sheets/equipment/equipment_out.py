"""Components, spares and the programme as tables."""

from collections.abc import Mapping
from typing import Any

from scenarios.formats.draft import Fields


def equipment_records(data: Mapping[str, Any]) -> dict[str, list[Fields]]:
    """By table, from the plain data of a scenario."""
    components = [
        with_state(component) | {"machine": machine["id"], "component": component["id"]}
        for machine in data["machines"]
        for component in machine.get("components", ())
    ]
    return {
        "components": components,
        "survival": [
            {"machine": component["machine"], "component": component["id"], "age": age, "survival": share}
            for component in components
            for age, share in zip(component.get("ages", ()), component.get("survival", ()), strict=True)
        ],
        "spares": [
            {"spare": name, "arrival": own.get("on_order")} | own for name, own in data.get("spares", {}).items()
        ],
        # The clock and the column `restores` are always there, since a plant's list is read otherwise without them.
        "programme": [{"clock": "age", "restores": ""} | row for row in data.get("programme", ())],
    }


def with_state(fields: Mapping[str, Any]) -> Fields:
    """With a column for each key of the state."""
    return {**fields, **{f"state.{key}": value for key, value in fields.get("state", {}).items()}}
