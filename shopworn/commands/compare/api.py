"""The public function `compare`."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, Unpack

import numpy as np

from policies.lookup import AS_GIVEN, DEFAULT, Policies, resolve_all
from scenarios.errors import InputError
from scenarios.formats.read import read_plan
from scenarios.plan import Plan
from shopworn.reports.sentences import verdict
from shopworn.results.comparison import Comparison, plan_files
from shopworn.results.replication import shown_runs
from shopworn.studies import stopping
from shopworn.studies.execution import FILES, Execution, StageOne, input_digests
from shopworn.studies.experiment import Experiment, Sample, System
from shopworn.studies.options import MOST_REPLICATIONS, Keywords, Options, amount, positive, share, whole
from shopworn.studies.summarising import KEPT, summarise
from sim.streams import EVALUATION, stream

R = TypeVar("R", bound=Comparison)
MOST_PLANS = 1000
DEFAULT_MOST = 10_000_000


def compare(
    scenario: Any = "powertrain",
    policies: Policies | None = None,
    plan: Any = None,
    *,
    plans: int = 1,
    precision: float | str | None = None,
    select_best: float | str | None = None,
    max_replications: int = DEFAULT_MOST,
    **keywords: Unpack[Keywords],
) -> Comparison:
    """Plan, run every policy on the same random failures, and rank them.

    Args:
        scenario: Anything that `read_scenario` takes.
        policies: Specs, classes or instances, or a dict of them by name. By default, all the bundled ones.
        plan: A schedule to use in place of the planner's; anything that `read_plan` takes.
        plans: Repeat all of it on this many planner seeds, and base the intervals on those.
        precision: Go on until each total cost is known to within this share of itself, such as "1%".
        select_best: The least difference in cost that matters, for a selection with a guarantee.
        max_replications: Where `precision` and `select_best` give up.
    """
    options = Options(**keywords)
    shop = options.shop(scenario)
    given = None if plan is None else read_plan(plan, shop)
    own = [AS_GIVEN] if given and any(activity.pm for activity in given) else []
    entries = resolve_all([*own, *DEFAULT] if policies is None else policies)
    plans, most = (
        whole("--plans", plans, 1, MOST_PLANS),
        whole("--max-replications", max_replications, 2, MOST_REPLICATIONS),
    )
    wanted = None if precision is None else share("--precision", precision)
    delta = None if select_best is None else amount("--select-best", select_best)
    if delta and positive("--select-best", delta[0]) and plans > 1:
        raise InputError.one("--select-best", "its guarantee is for one plan", "Leave out --plans, or this")
    settings = {"policies": [entry.name for entry in entries], "plans": plans, "precision": wanted}
    settings |= {"select_best": None if delta is None else str(select_best), "max_replications": most}
    files = [*FILES, *plan_files(entry.name for entry in entries).values()]
    with Execution("compare", options, input_digests(shop, given, entries), settings, files) as execution:
        if execution.finished:
            return execution.finished
        execution.check_engine(entries, shop)
        starts, samples, extra = [], [], dict[str, Any]()
        for repeat in range(plans):
            starts.append(execution.stage_one(shop, given, repeat))
            prepared = (execution.prepare(entry, shop, starts[-1].plan, repeat) for entry in entries)
            systems = tuple(System.of(each, shop, options.engine) for each in prepared)
            if delta:
                extra["selection"] = stopping.select(execution.runner, systems, options.seed, *delta, most)
            samples.append(evaluate(execution, systems, repeat, plans))
        extra |= stopping.refine_all(execution.runner, samples, wanted, most)
        result = assemble(Comparison, execution, starts, samples, extra)
        result.data["verdict"] = verdict(result.data)
        execution.publish(result)
        return result


def evaluation_key(seed: int, repeat: int = 0) -> int:
    """Each plan has draws of its own, so that the plans' means are independent."""
    return stream(seed, EVALUATION, repeat) if repeat else stream(seed, EVALUATION)


def evaluate(execution: Execution, systems: Sequence[System], repeat: int = 0, plans: int = 1) -> Sample:
    """The replications on which results are reported."""
    count = execution.options.replications
    which = f", plan {repeat + 1} of {plans}" if plans > 1 else ""
    execution.progress.stage(f"Simulating {count:,} replications{which}", count)
    experiment = Experiment("evaluation", tuple(systems), evaluation_key(execution.options.seed, repeat), KEPT // plans)
    return Sample(execution.runner, experiment, count)


def assemble(
    kind: type[R],
    execution: Execution,
    starts: Sequence[StageOne],
    samples: Sequence[Sample],
    extra: Mapping[str, Any],
    other_plans: Mapping[str, Plan] | None = None,
) -> R:
    """A result whose summary still lacks its verdict."""
    first, others = samples[0], dict(other_plans or {})
    scenario, paths = first.experiment.systems[0].belief, plan_files(first.names)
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
    return kind(
        data,
        scenario,
        {system.name: system.plan for system in first.experiment.systems},
        rows,
        shown_runs(first),
        others,
    )
