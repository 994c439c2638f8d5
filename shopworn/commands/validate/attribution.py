"""Which machines the tardiness comes from: the plan is run again with each made failure-free, on the same draws."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from scenarios.shop import Scenario
from scenarios.values import LARGEST
from shopworn.commands.validate.variants import Variants
from shopworn.running.runner import Runner
from shopworn.stats.paired import difference, too_skewed
from shopworn.studies.experiment import Sample, System, affordable
from sim.accounting.metrics import TARDINESS_COST
from sim.accounting.planned import planned_totals

# In a larger shop, only the machines with the most expected downtime are run again.
MOST_MACHINES, MOST_ACTIVITIES = 100, 1_000_000


def failure_free(scenario: Scenario, ids: Collection[str]) -> Scenario:
    """Such a life leaves a hazard far below the least threshold that can be drawn."""
    machines = (replace(m, shape=5.0, scale=LARGEST, age=0.0) if m.id in ids else m for m in scenario.machines)
    return replace(scenario, machines=tuple(machines))


def attribute(runner: Runner, system: System, key: int, replications: int) -> dict[str, Any]:
    scenario = system.truth
    totals = planned_totals(scenario, system.plan)[1]
    failures = {m.id: total.failures for m, total in zip(scenario.machines, totals, strict=True) if total.on > 0}
    by_downtime = sorted(failures, key=lambda id: -failures[id] * scenario.machine(id).repair_time)
    chosen = by_downtime[: max(5, min(MOST_MACHINES, MOST_ACTIVITIES // len(system.plan)))]
    cases = [scenario.machine_index, *([id] for id in chosen)]
    systems = (system, *(replace(system, truth=failure_free(scenario, ids)) for ids in cases))
    experiment = Variants("attribution", systems, key, compared=TARDINESS_COST)
    count = affordable(experiment, replications)
    runner.progress.stage("Running each machine failure-free", count)
    tally = Sample(runner, experiment, count).tally
    machines = {
        id: {"saving": difference(tally, TARDINESS_COST, 0, index)._asdict(), "expected_failures": failures[id]}
        for index, id in enumerate(chosen, 2)
    }
    ordered = dict(sorted(machines.items(), key=lambda entry: -entry[1]["saving"]["mean"]))  # type: ignore[index]
    # A saving that is 0 in every run may still hide a delay too rare to have been seen.
    rare = [
        id
        for index, id in enumerate(chosen, 2)
        if too_skewed(tally, 0, index) or not any(difference(tally, TARDINESS_COST, 0, index))
    ]
    return {
        "replications": count,
        "tardiness_cost": tally.estimate(0, TARDINESS_COST)._asdict(),
        "without_failures": tally.estimate(1, TARDINESS_COST)._asdict(),
        "machines": ordered,
        "rare_savings": [id for id in ordered if id in rare] if tally.means[0, TARDINESS_COST] else [],
        "not_tried": len(failures) - len(chosen),
    }
