"""Writing fits into a scenario, so that its machines have the fitted hazard and no more."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, Problem, suggest
from scenarios.formats.logs.remarks import Remarks, loose, some
from scenarios.formats.schema import checked
from scenarios.shop import Machine, Scenario, Uncertainty
from scenarios.units import KNOWN, seconds_in
from shopworn.commands.fit.estimation.group import ENOUGH_FOR_EACH_PARAMETER, Group
from shopworn.commands.fit.into_downtime import set_downtime, with_spreads
from shopworn.text import counted, listed, number

FLAG = "--into"
# A scale that changes by more than this factor suggests that the units differ.
SUSPICIOUS_CHANGE = 20.0
# A scale is far from an age if the log of the failures expected by that age is beyond this.
FAR = 3.0


def fitted_scenario(
    scenario: Scenario,
    groups: Sequence[Group],
    log_name: str,
    unit: str | None,
    pooled: bool,
    machines: Sequence[str] | None,
) -> tuple[Scenario, Remarks]:
    """The scenario with the fits in it, and what was done to it. Its notes are left to the caller."""
    remarks = Remarks()
    if scenario.wear.alpha == 0:
        raise InputError.one(FLAG, "the scenario's wear.alpha is 0, so nothing in it fails", "Set alpha to 1")
    if any(group.history.of_parts for group in groups):
        cause = "the fit is of parts, but a scenario's machine wears and is renewed as a whole"
        mend = "Leave out --into, or fit a log that has only the PMs that renew a whole machine, without its parts"
        raise InputError.one(FLAG, cause, mend)
    factor = _unit_factor(unit, scenario.time_unit, remarks)
    changed: dict[str, Machine] = {}
    uncertainty = []
    targets = _targets(scenario, groups, pooled, machines, remarks)
    for group, ids in targets:
        remarks.assumptions.append(
            f"The hazard of {some(ids, 20)} was fitted to {group.extent} in {log_name}, at ages up to "
            f"{number(group.history.stop.max() * factor)} {scenario.time_unit}."
        )
        # alpha * (age / scale)^shape must equal the fit's (age / its scale)^shape.
        log_alpha = math.log(scenario.wear.alpha) / group.shape
        scale = math.exp(min(math.log(group.scale * factor) + log_alpha, 700))
        jacobian = np.eye(len(group.covariance))
        jacobian[1, 0] = -log_alpha
        covariance = jacobian @ group.covariance @ jacobian.T
        uncertainty.append(Uncertainty(tuple(ids), tuple(map(tuple, covariance.tolist()))))
        own = {id: replace(scenario.machine(id), shape=group.shape, scale=scale) for id in ids}
        remarks.warnings += _doubts(scenario, group, ids, scale, covariance, log_alpha)
        _set_beta(scenario, group, own, remarks)
        _set_maintenance(scenario, group, own, remarks)
        set_downtime(group, own, factor, scenario.time_unit, remarks)
        changed |= {id: _with_fitting_state(scenario.machine(id), machine) for id, machine in own.items()}
    if scenario.wear.alpha != 1:
        alpha = scenario.wear.alpha
        remarks.assumptions.append(f"Fitted scales are times {alpha:g}^(1/shape), to cancel wear.alpha.")
    if kept := [machine.id for machine in scenario.machines if machine.id not in changed]:
        remarks.assumptions.append(f"Not fitted, and left as they were: {some(kept, 20)}.")
    idle = "working time alone" if scenario.wear.idle == "paused" else "time switched on, working or idle"
    remarks.assumptions.append(f"The log's time is taken to be {idle}, as wear.idle is {scenario.wear.idle!r}.")
    earlier = [
        replace(entry, machines=rest)
        for entry in scenario.uncertainty
        if (rest := tuple(id for id in entry.machines if id not in changed))
    ]
    fitted = replace(
        scenario,
        machines=tuple(changed.get(machine.id, machine) for machine in scenario.machines),
        uncertainty=(*earlier, *uncertainty),
        durations=with_spreads(scenario.durations, [group for group, _ in targets], remarks),
    )
    return checked(fitted, "the fitted scenario"), remarks


def _with_fitting_state(old: Machine, new: Machine) -> Machine:
    """`new` without what its state says of the old hazard, and of an age that the log has replaced."""
    state = replace(new.state, hazard=None, multiplier=old.state.multiplier if new.beta == old.beta else 1.0)
    return replace(new, state=state if new.age == old.age else replace(state, age_after_pm=0.0, age_after_repair=0.0))


def _unit_factor(unit: str | None, wanted: str, remarks: Remarks) -> float:
    if unit is None:
        remarks.warnings.append(
            f"The log states no unit of time, so it is taken to be the scenario's, {wanted}. If it is not, give --unit."
        )
        return 1.0
    if loose(unit).rstrip("s") == loose(wanted).rstrip("s"):
        return 1.0
    own, other = seconds_in(unit), seconds_in(wanted)
    if own is None or other is None:
        cause = f"the log is in {unit} and the scenario in {wanted}, and one does not convert to the other"
        raise InputError.one(FLAG, cause, f"Give both the same unit, or each one of {KNOWN}")
    if own != other:
        remarks.assumptions.append(f"Fitted scales were converted from {unit} to {wanted}.")
    return own / other


def _targets(
    scenario: Scenario, groups: Sequence[Group], pooled: bool, chosen: Sequence[str] | None, remarks: Remarks
) -> list[tuple[Group, list[str]]]:
    """The scenario's machines that each group's fit goes to."""
    ids = list(scenario.machine_index)
    spelled = {loose(id): id for id in ids}

    def find(name: str) -> str | None:
        return name if name in scenario.machine_index else spelled.get(loose(name))

    if chosen is not None:
        if list(chosen) == ["all"] and not find("all"):
            chosen = ids
        if not pooled or not chosen:
            mend = "Leave it out, or name at least one machine and leave out --by"
            raise InputError.one("--machines", "it says which machines get one pooled fit", mend)
        if missing := [name for name in chosen if not find(name)]:
            problems = [Problem("", f"there is no machine {name!r}", suggest(name, ids)) for name in missing]
            raise InputError("--machines", problems)
        return [(groups[0], [id for id in ids if id in set(map(find, chosen))])]
    targets, strangers = [], []
    for group in groups:
        # A group named after a machine of the scenario stands for it, whatever the log calls its members.
        found = set(map(find, group.machines)) - {None}
        strangers += [name for name in group.machines if not find(name) and (found or not find(group.name))]
        found = found or (set() if pooled else {find(group.name)})
        if matched := [id for id in ids if id in found]:
            targets.append((group, matched))
    claimed = [id for _, matched in targets for id in matched]
    if twice := [id for id in ids if claimed.count(id) > 1]:
        raise InputError.one(FLAG, f"two groups stand for {some(twice)}", "Rename one of them in the log")
    if targets:
        if strangers:
            remarks.warnings.append(f"The scenario has no machine {some(strangers)}, which the log names.")
        return targets
    cause = f"the log's machines ({some(strangers)}) are none of the scenario's ({some(ids)})"
    if not pooled:
        raise InputError.one(FLAG, cause, "Use the same names in both, or leave out --by")
    remarks.warnings.append(f"As {cause}, all of the scenario's get the fit. --machines chooses among them.")
    return [(groups[0], ids)]


def _conditions_on(scenario: Scenario, ids: Collection[str]) -> list[tuple[float, ...]]:
    """Of each operation that one of the machines can do."""
    operations = ((job, operation) for job in scenario.jobs for operation in job.operations)
    return [job.conditions_of(op) for job, op in operations if not op.times.keys().isdisjoint(ids)]


def _set_beta(scenario: Scenario, group: Group, own: dict[str, Machine], remarks: Remarks) -> None:
    if not group.beta:
        muted = []
        for id, machine in own.items():
            if sizes := {len(conditions) for conditions in _conditions_on(scenario, [id])} - {0}:
                own[id] = replace(machine, beta=(0.0,) * max(sizes) if len(sizes) == 1 else ())
                muted.append(id)
        if muted:
            remarks.assumptions.append(
                f"The fit has no conditions, so it holds the average effect of the work that was done. On "
                f"{some(muted)}, beta is 0, or the jobs' conditions would count a second time."
            )
        return
    names, used = list(map(repr, group.beta)), _conditions_on(scenario, own)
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
    remarks.assumptions.append(
        f"The jobs' conditions are taken to be {listed(names)}, in that order and in the log's units. "
        "On fitted machines, the fitted beta replaces the jobs' own."
    )
    values = np.array([conditions or (0.0,) * len(names) for conditions in used]).reshape(-1, len(names))
    for name, column, logged in zip(names, values.T, group.history.values.T, strict=True):
        margin = np.ptp(logged) / 4
        if len(column) and (column.min() < logged.min() - margin or column.max() > logged.max() + margin):
            remarks.warnings.append(
                f"In the scenario {name} lies from {column.min():g} to {column.max():g}, but in the log from "
                f"{logged.min():g} to {logged.max():g}. Check the order and the units of the conditions."
            )


def _set_maintenance(scenario: Scenario, group: Group, own: dict[str, Machine], remarks: Remarks) -> None:
    """The fit holds only with the maintenance that it assumed. A log with no PM assumes nothing of PMs."""
    for name, assumed in (("repair_restores", 0.0), *[("pm_restores", 1.0)] * (group.pms > 0)):
        shared = getattr(scenario.wear, name)
        differing = [id for id in own if (shared if (value := getattr(own[id], name)) is None else value) != assumed]
        for id in differing:
            own[id] = replace(own[id], **{name: assumed})  # type: ignore[arg-type]
        if differing:
            remarks.warnings.append(f"On {some(differing)}, {name} is now {assumed:g}, as the fit assumes.")


def _doubts(
    scenario: Scenario, group: Group, ids: list[str], scale: float, covariance: np.ndarray, log_alpha: float
) -> Iterator[str]:
    before = math.exp(np.mean([math.log(scenario.machine(id).scale) for id in ids]))
    if not 1 / SUSPICIOUS_CHANGE < scale / before < SUSPICIOUS_CHANGE:
        yield (
            f"The scale of {some(ids)} goes from about {number(before)} to {number(scale)} "
            f"{scenario.time_unit}. Check the units of time."
        )
    # Draws are normal in log shape and log scale, but the log hazard is their product. Its second-order
    # term, at a typical age of failure, is set against the hazard's true error of 1 / sqrt(failures).
    distance = np.log(group.history.failure_age).mean() - math.log(group.scale) - log_alpha
    bend = group.shape * np.array([[distance, -1.0], [-1.0, 0.0]]) @ covariance[:2, :2]
    if np.trace(bend) ** 2 / 4 + np.trace(bend @ bend) / 2 > 1 / group.failures:
        cause = f"rests on only {counted(group.failures, 'failure')}"
        if group.shape * abs(distance) > FAR or group.failures >= ENOUGH_FOR_EACH_PARAMETER * len(covariance):
            cause = "lies far from the ages or conditions in the log"
        yield f"The scale of {some(ids)} {cause}, so drawn parameters will overstate the uncertainty of the hazard."
