"""What a log of stops or states gives a scenario beside the hazard: repair and PM times, and present ages."""

from collections.abc import Sequence
from dataclasses import replace

from scenarios.formats.logs.remarks import Remarks, loose, some
from scenarios.shop import Durations, Machine, Spread
from shopworn.commands.fit.estimation.durations import pooled_cv
from shopworn.commands.fit.estimation.group import Group
from shopworn.text import counted, number

GREATEST_CV = 5.0  # that a scenario allows
KINDS = {"repair": "repair", "pm": "PM"}


def set_downtime(group: Group, own: dict[str, Machine], factor: float, unit: str, remarks: Remarks) -> None:
    """Change the machines in `own`. `factor` converts the log's time to the scenario's `unit`."""
    for kind, noun in KINDS.items():
        if found := getattr(group, field := f"{kind}_time"):
            own |= {id: replace(machine, **{field: found.mean * factor}) for id, machine in own.items()}
            remarks.assumptions.append(
                f"On {some(own)}, {field} is {number(found.mean * factor)} {unit}, the mean of "
                f"{counted(found.count, noun)}. Any wait for a fitter or a part that the log counts is in it."
            )
    ages = {loose(name): age * factor for name, age in group.ages.items()}
    if aged := {id: ages[loose(id)] for id in own if loose(id) in ages}:
        own |= {id: replace(own[id], age=age) for id, age in aged.items()}
        listed = some([f"{id} {number(age)} {unit}" for id, age in aged.items()], 20)
        remarks.assumptions.append(f"Ages are those at the end of the log: {listed}. Add any running since then.")
    if ages and (unaged := [id for id in own if id not in aged]):
        remarks.assumptions.append(f"The log gives no age for {some(unaged)}, so the scenario's is kept.")


def with_spreads(durations: Durations, groups: Sequence[Group], remarks: Remarks) -> Durations:
    """A scenario has one spread of each kind for all its machines."""
    for kind, noun in KINDS.items():
        if (cv := pooled_cv([found for g in groups if (found := getattr(g, f"{kind}_time"))])) is None:
            continue
        cv = min(round(cv, 6), GREATEST_CV)
        durations = replace(durations, **{kind: Spread("lognormal", cv) if cv else None})
        spread = f"lognormal with a cv of {number(cv)}" if cv else "fixed"
        remarks.assumptions.append(f"On every machine, {noun} times are {spread}, as in the log.")
    return durations
