"""Where the tardiness comes from: the plan is run again on the same draws, with one thing that never fails."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from scenarios.equipment import Component
from scenarios.shop import Machine, Scenario
from scenarios.values import LARGEST
from shopworn.commands.validate.summary import Attribution, ComponentBlame, MachineBlame
from shopworn.commands.validate.variants import Variants
from shopworn.running.runner import Runner
from shopworn.stats.estimates import Estimate
from shopworn.stats.paired import difference, too_skewed
from shopworn.stats.tally import Tally
from shopworn.studies.experiment import Sample, System, affordable
from sim.accounting.metrics import TARDINESS_COST
from sim.accounting.planned import planned_totals

# The plan is run again for so many machines. In a large shop the activities limit that.
FEWEST_RERUNS, MOST_RERUNS, MOST_ACTIVITIES = 5, 100, 1_000_000
# Only the lanes share their arrays among variants. Any other engine is set up anew for each.
MOST_OFF_LANES = 100_000
# No further machine has its components tried once there are so many.
ENOUGH_COMPONENTS = 12
# Such a life leaves a hazard far below the least threshold that can be drawn.
ENDLESS_SHAPE, ENDLESS_SCALE = 5.0, LARGEST


def failure_free(scenario: Scenario, machines: Collection[str], component: str | None = None) -> Scenario:
    """The shop in which these machines never fail, or one component of them never does. Their PMs stay as they are."""

    def endless(old: Component) -> Component:
        upkeep = {key: getattr(old, key) for key in ("pm_time", "pm_cost", "spare")}
        return Component(old.id, old.repair_time, old.repair_cost, shape=ENDLESS_SHAPE, scale=ENDLESS_SCALE, **upkeep)

    def sound(machine: Machine) -> Machine:
        if not machine.components:
            return replace(machine, shape=ENDLESS_SHAPE, scale=ENDLESS_SCALE, age=0.0)
        components = (endless(each) if component in (None, each.id) else each for each in machine.components)
        return replace(machine, components=tuple(components))

    return replace(scenario, machines=tuple(sound(m) if m.id in machines else m for m in scenario.machines))


def attribute(runner: Runner, system: System, key: int, replications: int) -> Attribution:
    """Machines are tried by their expected downtime, and then the components of those that cause most."""
    scenario = system.truth
    totals = zip(scenario.machines, planned_totals(scenario, system.plan)[1], strict=True)
    failures = {machine.id: total.failures for machine, total in totals if total.on > 0}
    chosen = sorted(failures, key=lambda id: -failures[id] * _longest_repair(scenario, id))[: _most_reruns(system)]
    cases = [scenario.machine_index, *([id] for id in chosen)]
    experiment = _reruns("attribution", system, key, [failure_free(scenario, ids) for ids in cases])
    count = affordable(experiment, replications)
    runner.progress.stage("Running each machine failure-free", count)
    tally = Sample(runner, experiment, count).tally
    places = {id: place for place, id in enumerate(chosen, 2)}
    ranked = sorted(places, key=lambda id: -_saving(tally, places[id]).mean)
    machines = {id: MachineBlame(saving=_saving(tally, places[id]), expected_failures=failures[id]) for id in ranked}
    guilty = [id for id, blame in machines.items() if blame.saving.mean > 0]
    return Attribution(
        replications=count,
        tardiness_cost=tally.estimate(0, TARDINESS_COST),
        without_failures=tally.estimate(1, TARDINESS_COST),
        machines=machines,
        rare_savings=[id for id in ranked if failures[id] and _is_rare(tally, places[id])],
        not_tried=len(failures) - len(chosen),
        components=_of_components(runner, system, key, count, guilty),
    )


def _of_components(runner: Runner, system: System, key: int, count: int, guilty: Sequence[str]) -> list[ComponentBlame]:
    """Of a machine, either all components are tried or none."""
    scenario, tried = system.truth, list[tuple[str, str]]()
    for id in guilty:
        if len(tried) < min(ENOUGH_COMPONENTS, _most_reruns(system)):
            tried += [(id, component.id) for component in scenario.machine(id).components]
    if not tried:
        return []
    runner.progress.stage("Running each component failure-free", count)
    truths = [failure_free(scenario, [id], component) for id, component in tried]
    tally = Sample(runner, _reruns("attribution to components", system, key, truths), count).tally
    found = (
        ComponentBlame(machine=id, component=component, saving=_saving(tally, place), rare=_is_rare(tally, place))
        for place, (id, component) in enumerate(tried, 1)
    )
    return sorted(found, key=lambda blame: -blame.saving.mean)


def _reruns(label: str, system: System, key: int, truths: Sequence[Scenario]) -> Variants:
    """The system as it is comes first."""
    return Variants(label, (system, *(replace(system, truth=truth) for truth in truths)), key, compared=TARDINESS_COST)


def _most_reruns(system: System) -> int:
    return max(
        FEWEST_RERUNS, min(MOST_RERUNS, (MOST_ACTIVITIES if system.uses_lanes else MOST_OFF_LANES) // len(system.plan))
    )


def _longest_repair(scenario: Scenario, machine: str) -> float:
    return max(component.repair_time for component in scenario.components_of(machine))


def _saving(tally: Tally, place: int) -> Estimate:
    return difference(tally, TARDINESS_COST, 0, place)


def _is_rare(tally: Tally, place: int) -> bool:
    """A saving that is 0 in every run may still hide a delay too rare to have been seen."""
    is_ever_late = tally.means[0, TARDINESS_COST] > 0
    return bool(is_ever_late and (too_skewed(tally, 0, place) or not any(_saving(tally, place))))
