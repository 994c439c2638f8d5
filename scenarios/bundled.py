"""The scenarios that ship with Shopworn."""

from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter

from scenarios.generate import generate
from scenarios.generate_plant import generate_plant, generate_plant_year
from scenarios.shop import Demand, Order, Scenario

BUNDLED = ("powertrain", "powertrain-large", "powertrain-repeat", "tiny", "plant", "plant-year", "machine-shop")

# Section 5.4 gives these job lengths and 15 machines, and no other data.
LARGE_JOB_LENGTHS = (12, 15, 13, 10, 9, 7, 11, 13, 8, 10)
# A batch of `powertrain-repeat` arrives when the last job of the one before is due.
BATCH_EVERY, BATCHES, WARM_UP_BATCHES = 240.0, 30, 5


def bundled(name: str) -> Scenario:
    """The scenario of one of the names in `BUNDLED`."""
    if name == "plant":
        return generate_plant(name=name)
    if name == "plant-year":
        return generate_plant_year(name=name)
    if name == "powertrain-large":
        return generate(len(LARGE_JOB_LENGTHS), 15, LARGE_JOB_LENGTHS, name=name)
    if name == "powertrain-repeat":
        batch = bundled("powertrain")
        orders = tuple(Order(job.id, BATCH_EVERY, "regular") for job in batch.jobs)
        demand = Demand(BATCHES * BATCH_EVERY, orders, warm_up=WARM_UP_BATCHES * BATCH_EVERY)
        note = f"The paper has one batch. Here its six jobs arrive together every {BATCH_EVERY:g} minutes."
        return replace(batch, name=name, demand=demand, notes=(*batch.notes, note))
    text = (Path(__file__).parent / "cases" / f"{name}.json").read_text(encoding="utf-8")
    return TypeAdapter(Scenario).validate_json(text.replace('"from":', '"from_":'))  # as Python must spell it
