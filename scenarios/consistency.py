"""Rules that tie one part of a scenario to another. Single values are checked by the schema."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from scenarios.demand import demand_problems
from scenarios.equipment_checks import equipment_problems
from scenarios.errors import Problem, suggest, suggester
from scenarios.in_hand import progress_problems
from scenarios.plant_checks import plant_problems
from scenarios.shop import Job, Operation, Scenario, Spread

LARGEST_EXPONENT = 50.0
SPREAD_KEYS = {"lognormal": {"cv"}, "gamma": {"cv"}, "triangular": {"low", "mode", "high"}, "empirical": {"values"}}


def inconsistencies(scenario: Scenario) -> list[Problem]:
    routes = [(job.id, [operation.times for operation in job.operations]) for job in scenario.jobs]
    problems = [*misnamed([machine.id for machine in scenario.machines], routes)]
    problems += [*equipment_problems(scenario), *_uncertainty(scenario)]
    for job in scenario.jobs:
        labels = [operation.name or str(number) for number, operation in enumerate(job.operations, 1)]
        if len(set(labels)) < len(labels):
            cause = f"two of its operations are called {Counter(labels).most_common(1)[0][0]}"
            problems.append(Problem(f"job {job.id}", cause, "Give each its own name"))
        for label, operation in zip(labels, job.operations, strict=True):
            place = f"job {job.id}, operation {label}"
            if len(operation.modes) != (0 if operation.task is None else len(operation.times)):
                mend = "Give a task and one mode for each eligible machine, or neither"
                problems.append(Problem(place, "its task and modes do not fit its machines", mend))
            problems += _conditions(scenario, job, operation, place)
    for name, spread in vars(scenario.durations).items():
        if spread is not None:
            problems += _spread(spread, f"durations, {name}")
    return problems or plant_problems(scenario) or [*demand_problems(scenario), *progress_problems(scenario)]


def misnamed(
    machines: Sequence[str], jobs: Sequence[tuple[str, Sequence[Collection[str] | None]]]
) -> Iterator[Problem]:
    """Repeated and unknown ids. A job is its id and the machines of each operation, None where not known."""
    for kind, ids in (("machine", machines), ("job", [id for id, _ in jobs])):
        for id, count in Counter(ids).items():
            if count > 1:
                yield Problem(f"{kind} {id}", f"the id is used {count} times", f"Give each {kind} its own id")
    known, nearest = set(machines), suggester(machines)
    for id, route in jobs:
        for number, eligible in enumerate(route, 1):
            place = f"job {id}, operation {number}"
            if eligible is not None and not eligible:
                yield Problem(place, "no machine can do it", "Give at least one machine and its time")
            for machine in eligible or ():
                if machine not in known:
                    yield Problem(place, f"there is no machine {machine!r}", nearest(machine))


def _conditions(scenario: Scenario, job: Job, operation: Operation, place: str) -> Iterator[Problem]:
    conditions = job.conditions_of(operation)
    if not conditions:
        return
    for machine in (scenario.machine(id) for id in operation.times if id in scenario.machine_index):
        beta = job.beta if machine.beta is None else machine.beta
        if beta and len(beta) != len(conditions):
            cause = f"it has {len(conditions)} conditions but beta has {len(beta)} values"
            yield Problem(place, cause, "Give one beta for each condition")
            return
        if abs(exponent := job.exponent(operation, machine)) > LARGEST_EXPONENT:
            cause = f"its conditions multiply the hazard by exp({exponent:.4g})"
            yield Problem(place, cause, "Give conditions as differences from normal running, in beta's units")
            return


def _spread(spread: Spread, place: str) -> Iterator[Problem]:
    given = {key for key, value in vars(spread).items() if value not in (None, ())} - {"distribution"}
    wanted = SPREAD_KEYS[spread.distribution]
    if given != wanted:
        cause = f"{spread.distribution} was given {', '.join(sorted(given)) or 'no parameter'}"
        yield Problem(place, cause, f"Give exactly {', '.join(sorted(wanted))}")
    elif (corners := [x for x in (spread.low, spread.mode, spread.high) if x is not None]) != sorted(corners):
        yield Problem(place, "low, mode and high are out of order", "Make low <= mode <= high")


def _uncertainty(scenario: Scenario) -> Iterator[Problem]:
    if scenario.wear.parameters == "drawn" and not scenario.uncertainty:
        cause = "parameters are to be drawn, but the scenario has no `uncertainty`"
        yield Problem("wear, parameters", cause, "Write one with `shopworn fit --into`, or use 'fixed'")
    seen: set[tuple[str, str | None]] = set()
    for number, group in enumerate(scenario.uncertainty, 1):
        place = f"uncertainty {number}"
        for id in group.machines:
            if id not in scenario.machine_index:
                yield Problem(place, f"there is no machine {id!r}", suggest(id, scenario.machine_index))
            elif (id, group.component) in seen:
                yield Problem(place, f"{id} is listed twice", "List each machine once")
            else:
                yield from _uncertain_component(scenario, id, group.component, place)
            seen.add((id, group.component))
        if not _is_covariance(group.covariance):
            cause = "the covariance is not a symmetric, positive semi-definite matrix of size 2 or more"
            yield Problem(place, cause, "Give the covariance of log shape, log scale and each beta")


def _uncertain_component(scenario: Scenario, machine: str, named: str | None, place: str) -> Iterator[Problem]:
    components = {each.id: each for each in scenario.components_of(machine)}
    if named is None and len(components) > 1:
        yield Problem(place, f"{machine} has several components", "Name one with `component`")
    elif named is not None and named not in components:
        yield Problem(place, f"{machine} has no component {named!r}", suggest(named, components))
    elif scenario.wear.parameters == "drawn" and (law := components[named or next(iter(components))].law) != "weibull":
        cause = f"only a Weibull law's parameters can be drawn in each replication, and on {machine} it is {law}"
        yield Problem(place, cause, "Take this entry out, or vary the parameters with `shopworn stress`")


def _is_covariance(rows: tuple[tuple[float, ...], ...]) -> bool:
    if len(rows) < 2 or any(len(row) != len(rows) for row in rows):
        return False
    matrix = np.array(rows)
    return np.allclose(matrix, matrix.T) and np.linalg.eigvalsh(matrix)[0] >= -1e-9 * np.abs(matrix).max()
