"""The scenarios that ship with Shopworn."""

from pathlib import Path

from pydantic import TypeAdapter

from scenarios.generate import generate
from scenarios.generate_plant import generate_plant
from scenarios.shop import Scenario

BUNDLED = ("powertrain", "powertrain-large", "tiny", "plant")

# Section 5.4 gives these job lengths and 15 machines, and no other data.
LARGE_JOB_LENGTHS = (12, 15, 13, 10, 9, 7, 11, 13, 8, 10)


def bundled(name: str) -> Scenario:
    """The scenario of one of the names in `BUNDLED`."""
    if name == "plant":
        return generate_plant(name=name)
    if name == "powertrain-large":
        return generate(len(LARGE_JOB_LENGTHS), 15, LARGE_JOB_LENGTHS, name=name)
    return TypeAdapter(Scenario).validate_json((Path(__file__).parent / "cases" / f"{name}.json").read_bytes())
