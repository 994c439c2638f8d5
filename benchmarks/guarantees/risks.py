"""The intervals that only `validate` gives, at its default of replications, against long runs."""

from contextlib import closing

import numpy as np

import shopworn
from benchmarks.guarantees import TRUTH_SEED, Coverage, powertrain
from benchmarks.guarantees.comparisons import sampled, systems_of
from scenarios.plan import execution_order
from shopworn.commands.validate.api import REPLICATIONS
from shopworn.commands.validate.attribution import attribute, failure_free
from shopworn.commands.validate.details import Details, Followed
from shopworn.commands.validate.suggestions import confirm
from shopworn.running.runner import Runner
from shopworn.stats.estimates import Estimate
from shopworn.studies.experiment import evaluation_key
from shopworn.text import rounded_up
from sim.accounting.metrics import LATE, ON_TIME, TARDINESS_COST, TOTAL_COST
from sim.engines.lanes.replay import Replay

LONG_RUN, PART = 1_000_000, 20_000


def jobs(experiments: int) -> Coverage:
    found, (shop, plans) = Coverage(), powertrain()
    system = systems_of(shop, plans)[0]
    # Only the first replications of a stream are followed, so the long run takes many streams.
    chunks = [Details("truth", (system,), evaluation_key(TRUTH_SEED, n))(0, PART) for n in range(LONG_RUN // PART)]
    ends = np.sort(np.hstack([chunk["completions"] for chunk in chunks]), axis=1)
    shares, costs, _ = np.sum([chunk["critical"] for chunk in chunks], axis=0) / LONG_RUN
    order = [(a.job, a.operation) for a in execution_order(shop, system.plan)]
    critical, through = (dict(zip(order, figures, strict=True)) for figures in (shares, costs))
    late = [
        np.where(own > job.due * LATE, own - job.due, 0) for job, own in zip(shop.jobs, ends, strict=True) if job.due
    ]
    truths = [((delays == 0).mean(), delays.mean()) for delays in late]
    with closing(Runner(1)) as runner:
        for seed in range(experiments):
            sample = Followed.evaluation(runner, system, evaluation_key(seed), REPLICATIONS)
            risk = sample.job_ends(0.95)
            for job, own, (on_time, delay) in zip(shop.jobs, ends, truths, strict=True):
                figures, rare = risk.jobs[job.id], job.id in risk.rarely_late
                found.add("A job's chance on time", job.id, figures.on_time, on_time)
                found.add("A job's tardiness cost", job.id, figures.tardiness_cost, job.tardiness_cost * delay, rare)
                found.add("A promise's interval", job.id, figures.promise, own[int(0.95 * LONG_RUN)])
                printed = float(rounded_up(figures.promise.mean, 4).replace(",", ""))
                kept = np.searchsorted(own, printed * LATE) / LONG_RUN
                found.count("A printed promise at 95 % is kept in 94.5 % of runs or more", job.id, kept >= 0.945)
            for row in sample.criticality():
                step, cost = (row.job, row.operation), Estimate(row.cost or 0.0, row.cost_low, row.cost_high)
                found.add("An operation's criticality", step, row.chance, critical[step])
                found.add("The cost through an operation", step, cost, through[step], bool(risk.rarely_late))
    return found


def machines(experiments: int) -> Coverage:
    found, (shop, plans) = Coverage(), powertrain()
    system, key = systems_of(shop, plans)[0], evaluation_key(TRUTH_SEED)

    def tardiness(*ids: str) -> float:
        replay = Replay(failure_free(shop, ids), system.plan, shop)
        return float(
            np.mean([replay.run(key, at, PART).metrics[TARDINESS_COST].mean() for at in range(0, LONG_RUN, PART)])
        )

    whole, without = tardiness(), {machine.id: tardiness(machine.id) for machine in shop.machines}
    with closing(Runner(1)) as runner:
        for seed in range(experiments):
            blame = attribute(runner, system, evaluation_key(seed), REPLICATIONS)
            found.add("The tardiness cost that is shared out", 0, blame.tardiness_cost, whole)
            for id, machine in blame.machines.items():
                found.add("A machine's saving", id, machine.saving, whole - without[id], id in blame.rare_savings)
    return found


def suggestions(experiments: int) -> Coverage:
    """The changes of one search on `tiny`, confirmed again and again: those draws are independent of the search."""
    found, planned = Coverage(), shopworn.plan("tiny", effort=0.1, workers=1)
    changed = shopworn.validate(planned.scenario, planned.plan, workers=1).other_plans
    systems = systems_of(planned.scenario, {"plan": planned.plan, **changed})
    with closing(Runner(1)) as runner:
        means = sampled(runner, systems, TRUTH_SEED, 2 * LONG_RUN).tally.means
        for seed in range(experiments):
            for index, change in enumerate(confirm(runner, systems[0], list(changed.values()), seed), 1):
                if change:
                    saving = means[0, TOTAL_COST] - means[index, TOTAL_COST]
                    found.add("A suggestion's saving", index, change.saving, saving, change.skewed)
                    for name, metric in (("total_cost", TOTAL_COST), ("on_time", ON_TIME)):
                        found.add(
                            "Its cost and chance on time", (index, name), getattr(change, name), means[index, metric]
                        )
    return found
