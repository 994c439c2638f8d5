"""The fitted beta in the place of the jobs' own."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from scenarios.errors import InputError
from scenarios.formats.logs.remarks import some
from scenarios.shop import Machine, Scenario
from shopworn.commands.fit.estimation.group import Group
from shopworn.commands.fit.into import FLAG
from shopworn.commands.fit.into.changes import Changes
from shopworn.text import counted, listed


def _conditions_on(scenario: Scenario, ids: Collection[str]) -> list[tuple[float, ...]]:
    """Of each operation that one of the machines can do."""
    operations = ((job, operation) for job in scenario.jobs for operation in job.operations)
    return [job.conditions_of(op) for job, op in operations if not op.times.keys().isdisjoint(ids)]


def set_beta(scenario: Scenario, group: Group, own: dict[str, Machine], changes: Changes) -> None:
    """Change the machines in `own`, which get the fit of `group`."""
    if not group.beta:
        muted = []
        for id, machine in own.items():
            if sizes := {len(conditions) for conditions in _conditions_on(scenario, [id])} - {0}:
                own[id] = replace(machine, beta=(0.0,) * max(sizes) if len(sizes) == 1 else ())
                muted.append(id)
        if muted:
            changes.general.append(
                f"The fit has no conditions, so it holds the average effect of the work that was done. On "
                f"{some(muted)}, beta is 0, or the jobs' conditions would count a second time."
            )
        return
    names, used = list(map(repr, group.beta)), _conditions_on(scenario, own)
    if group.history.of_parts:
        cause = "each part has a beta of its own in the fit, but a machine has one for all its components"
        raise InputError.one(FLAG, cause, "Fit without --conditions, or without --into")
    if scenario.wear.model == "aft":
        cause = "beta was fitted as a factor on the hazard, but the scenario's wear.model is 'aft'"
        raise InputError.one(FLAG, cause, "Set wear.model to 'phm', or fit without --conditions")
    sizes = {len(conditions) for conditions in used} - {0}
    if used and sizes != {len(names)}:
        have = " or ".join(map(str, sorted(sizes))) or "none"
        fitted = f"{counted(len(names), 'condition')} ({some(names)})"
        cause = f"the fit has {fitted}, and operations on {some(own)} have {have}"
        mend = "Name in --conditions one column for each of the scenario's conditions, in its order"
        raise InputError.one(FLAG, cause, mend)
    for id, machine in own.items():
        own[id] = replace(machine, beta=tuple(group.beta.values()))
    changes.general.append(
        f"The jobs' conditions are taken to be {listed(names)}, in that order and in the log's units. "
        "On fitted machines, the fitted beta replaces the jobs' own."
    )
    values = np.array([conditions or (0.0,) * len(names) for conditions in used]).reshape(-1, len(names))
    for name, column, logged in zip(names, values.T, group.history.all_values.T, strict=True):
        margin = np.ptp(logged) / 4
        if len(column) and (column.min() < logged.min() - margin or column.max() > logged.max() + margin):
            changes.warnings.append(
                f"In the scenario {name} lies from {column.min():g} to {column.max():g}, but in the log from "
                f"{logged.min():g} to {logged.max():g}. Check the order and the units of the conditions."
            )
