"""Figures that plants know in place of ours: a mean time between failures, and a job's priority."""

import math
from collections.abc import Iterator

from scenarios.equipment import LAW_KEYS
from scenarios.errors import Problem
from scenarios.formats.completion.derived import SHAPE
from scenarios.formats.completion.equipment import component_entries
from scenarios.formats.draft import Draft, some


def resolve_mtbf(draft: Draft) -> None:
    """Give each machine with an `mtbf` and no `scale` the scale at which a new one fails after that long on average."""
    turned, assumed, spare = [], [], []
    for machine in (entry for entry in (*draft.machines, *component_entries(draft)) if "mtbf" in entry.fields):
        mtbf, shape = machine.fields.pop("mtbf"), machine.fields.get("shape", SHAPE)
        law = machine.fields.get("law", "weibull")
        if "scale" in machine.fields:
            spare.append(machine.id)
        elif isinstance(shape, int | float) and isinstance(mtbf, int | float) and (scale := _scale(law, shape, mtbf)):
            machine.fields["scale"] = scale
            turned.append(machine.id)
            assumed += [machine.id] * ("shape" not in machine.fields)
            if machine not in draft.machines and law == "weibull":
                machine.fields.setdefault("shape", SHAPE)
    whom = len(draft.machines) * (not component_entries(draft)), "machine"
    if turned:
        note = f"The MTBF is taken as the mean life from new, which gives the scale of {some(turned, *whom)}."
        guess = f" It does not tell the shape, which is assumed to be {SHAPE:g}; a shape of 1 would make PMs useless."
        draft.notes.append(note + guess * bool(assumed))
    if spare:
        draft.notes.append(f"The MTBF is not used for {some(spare, *whom)}, since a scale is given.")


def _scale(law: str, shape: float, mean: float) -> float | None:
    """The scale of a life with this mean. None if the law has none, or the shape is out of its range."""
    low, high = LAW_KEYS[law].shapes if law in ("weibull", "lognormal", "gamma") else (math.inf, 0.0)
    if not low <= shape <= high:
        return None
    if law == "weibull":
        return mean / math.gamma(1 + 1 / shape)
    return mean / (shape if law == "gamma" else math.exp(shape**2 / 2))


def resolve_weights(draft: Draft) -> Iterator[Problem]:
    """A job's `weight` or `rank` scales the price of lateness that is derived or given as a default."""
    ranks = [job.fields["priority_rank"] for job in draft.jobs if "priority_rank" in job.fields]
    if ranks:
        draft.notes.append(
            f"Priorities {min(ranks):g} to {max(ranks):g} are weights from {max(ranks) - min(ranks) + 1:g} down to 1."
        )
    last, weighted = max(ranks, default=0), []
    for job in draft.jobs:
        rank, weight = job.fields.pop("priority_rank", None), job.fields.pop("weight", None)
        if isinstance(weight := weight if rank is None else last + 1 - rank, int | float):
            job.weight = weight
            weighted.append(job)
    priced = [job for job in weighted if "tardiness_cost" in job.fields]
    if priced and len({job.weight for job in weighted}) > 1:
        cause = "it gives a weight to a job that has its own price of lateness"
        yield Problem(
            priced[0].place("job", "priority_rank" if ranks else "weight"),
            cause,
            "Leave one of the two out with --ignore-column HEADER",
        )
