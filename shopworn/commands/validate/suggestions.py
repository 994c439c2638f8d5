"""The changes that help most, each confirmed on draws that its search never saw."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from scenarios.plan import Plan
from shopworn.commands.validate.changes import Changes, Edit
from shopworn.commands.validate.details import Completions, Followed, most_followed
from shopworn.commands.validate.lateness import late_jobs
from shopworn.commands.validate.search import Search
from shopworn.commands.validate.summary import ComponentBlame, Confirmed, Improved, Suggestion, ValidationSettings
from shopworn.commands.validate.variants import Variant, Variants
from shopworn.running.runner import Runner
from shopworn.stats.paired import difference, excludes_zero, too_skewed
from shopworn.studies.experiment import Sample, System, affordable
from shopworn.studies.regimes import regime_of
from sim.accounting.metrics import TOTAL_COST
from sim.random.streams import stream

IMPROVED = "improved-plan.json"
CONFIRMING_REPLICATIONS = 20_000


class Suggested(NamedTuple):
    suggestions: list[Suggestion]
    improved: Improved | None
    plans: dict[str, Plan]  # by file


def suggest_changes(
    runner: Runner, system: Variant, blamed: list[ComponentBlame], settings: ValidationSettings
) -> Suggested:
    """Single changes, and the plan after several in a row: of each, up to the number that `settings` ask for."""
    runner.progress.stage("Looking for changes that help")
    with ThreadPoolExecutor(runner.workers) as threads:
        singles, chain = Search(runner, system, blamed, threads).found(settings.seed, settings.suggestions)
    if not singles:
        return Suggested([], None, {})

    *outcomes, of_chain = confirm(runner, system, [edit.plan for edit in (*singles, chain[-1])], settings.seed)
    confirmed = [(edit, outcome) for edit, outcome in zip(singles, outcomes, strict=True) if outcome]
    suggestions, plans = list[Suggestion](), dict[str, Plan]()
    for edit, outcome in sorted(confirmed, key=lambda entry: -entry[1].saving.mean):
        for change in Changes(system.truth, system.plan, [edit]).steps:
            plans[path := f"suggestions/{len(suggestions) + 1}.json"] = edit.plan
            suggestions.append(Suggestion(what=change, outcome=outcome, plan_file=path))
    if not of_chain:
        return Suggested(suggestions, None, plans)
    improved = _improved(runner, system, chain, of_chain, settings)
    return Suggested(suggestions, improved, plans | {IMPROVED: chain[-1].plan})


def confirm(runner: Runner, system: System, plans: list[Plan], seed: int) -> list[Confirmed | None]:
    """Each changed plan's figures on fresh draws, or None if its saving is not certain."""
    systems = (system, *(replace(system, plan=plan) for plan in plans))
    experiment = Variants("confirmation", systems, _confirming_key(seed))
    count = affordable(experiment, CONFIRMING_REPLICATIONS)
    runner.progress.stage("Confirming them on fresh draws", count)
    sample = Sample(runner, experiment, count)

    def outcome(place: int) -> Confirmed | None:
        saving = difference(sample.tally, TOTAL_COST, 0, place, len(plans))
        if not (saving.mean > 0 and excludes_zero(saving)):
            return None
        metrics = regime_of(system.truth).metrics([sample], place)
        return Confirmed(
            saving=saving,
            total_cost=metrics["total_cost"],
            on_time=metrics["on_time"],
            late_jobs=late_jobs(metrics["jobs_on_time"], len(system.truth.jobs)),
            replications=count,
            skewed=too_skewed(sample.tally, 0, place),
        )

    return [outcome(place) for place in range(1, len(systems))]


def _improved(
    runner: Runner, system: System, chain: list[Edit], outcome: Confirmed, settings: ValidationSettings
) -> Improved:
    """Its jobs are followed in the replications that confirmed it."""
    changes = Changes(system.truth, system.plan, chain)
    experiment = Completions("improved", (replace(system, plan=chain[-1].plan),), _confirming_key(settings.seed))
    count = min(outcome.replications, most_followed(len(system.truth.jobs)))
    runner.progress.stage("Following the jobs of the improved plan", count)
    jobs = Followed(runner, experiment, count).job_ends(settings.confidence).jobs
    return Improved(outcome=outcome, changes=changes.steps, plan_file=IMPROVED, shifts=changes.shifts, jobs=jobs)


def _confirming_key(seed: int) -> int:
    return stream(seed, "confirmation")
