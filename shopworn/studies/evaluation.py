"""The replications on which a study reports, and the result that is made of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from scenarios.plan import Plan
from shopworn.results.comparison import Comparison, plan_files
from shopworn.results.replication import Run
from shopworn.studies.execution import Execution, StageOne
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, evaluation_key
from shopworn.studies.summarising import summarise
from sim.metrics import TOTAL_COST

R = TypeVar("R", bound=Comparison)
# The runs that a report shows, by the share of replications that cost no more.
SHOWN = {"typical": 0.5, "bad": 0.95}


def evaluate(execution: Execution, systems: Sequence[System], repeat: int = 0, plans: int = 1) -> Sample:
    """The replications on which results are reported."""
    count = execution.options.replications
    which = f", plan {repeat + 1} of {plans}" if plans > 1 else ""
    execution.progress.stage(f"Simulating {count:,} replications{which}", count)
    experiment = Experiment("evaluation", tuple(systems), evaluation_key(execution.options.seed, repeat), KEPT // plans)
    return Sample(execution.runner, experiment, count)


def assemble(
    execution: Execution[R],
    starts: Sequence[StageOne],
    samples: Sequence[Sample],
    extra: Mapping[str, Any],
    other_plans: Mapping[str, Plan] | None = None,
) -> R:
    """A result whose summary still lacks its verdict."""
    first, others = samples[0], dict(other_plans or {})
    systems, paths = first.experiment.systems, plan_files(first.names)
    scenario, plans = systems[0].belief, {system.name: system.plan for system in systems}
    for repeat, (start, sample) in enumerate(zip(starts, samples, strict=True)):
        if start.facts:
            others[f"stage-one/{repeat}.json"] = start.plan
        if repeat:
            files = plan_files(first.names, f"more-plans/{repeat}")
            others |= {files[system.name]: system.plan for system in sample.experiment.systems}
    data: dict[str, Any] = {**execution.head(), "verdict": [], **summarise(samples), **extra}
    for name, policy in data["policies"].items():
        policy["plan_file"] = paths[name]
    data["stage_one"] = [start.facts for start in starts if start.facts]
    data["notes"] = list(dict.fromkeys((*scenario.notes, *starts[0].plan.notes)))
    data["other_plans"] = list(others)
    rows = {
        name: np.hstack([np.vstack([s.rows[system], np.full(s.rows.shape[2], k)]) for k, s in enumerate(samples)])
        for system, name in enumerate(first.names)
    }
    return execution.kind(data, scenario, plans, rows, _shown_runs(first), others)


def _shown_runs(sample: Sample) -> dict[str, dict[str, Run]]:
    """A typical and a bad run of each system."""
    runs = {}
    for system, costs in zip(sample.experiment.systems, sample.rows[:, TOTAL_COST], strict=True):
        # In single precision both engines put equal costs in the same order.
        order = np.argsort(costs.astype(np.float32), kind="stable")
        picked = {kind: int(order[math.ceil(level * len(order)) - 1]) for kind, level in SHOWN.items()}
        runs[system.name] = {kind: system.trace(sample.experiment.key, number) for kind, number in picked.items()}
    return runs
