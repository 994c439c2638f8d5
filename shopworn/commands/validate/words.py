"""The findings of `validate` in full, and its warnings."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate

from shopworn.commands.validate import outlook
from shopworn.commands.validate.details import most_followed
from shopworn.commands.validate.lateness import count_due, many, ranking
from shopworn.commands.validate.summary import Improved, JobGroup, Jobs, Lateness, Risk, Suggestion, ValidationSummary
from shopworn.stats.estimates import enough_for_level, may_be_nothing
from shopworn.text import counted, interval, listed, number, percent, rounded, rounded_up, some

# Of many jobs, a smaller chance that all are on time is not worth a sentence.
TELLING_CHANCE = 0.01
NAMED_JOBS = 3


def verdict(summary: ValidationSummary) -> list[str]:
    risk, overview = summary.risk, summary.lateness if many(summary.risk.jobs) else None
    return [
        *(_late_jobs(summary, overview) if overview else ()),
        *_all_on_time(summary),
        *_requirement(summary),
        *_cost(summary),
        *(() if overview else _most_at_risk(risk)),
        *_blame(risk),
        *_rare_figures(risk),
        *_changes(summary),
    ]


def warnings(risk: Risk, replications: int) -> Iterator[str]:
    """What could change a promise, the advice, or what is blamed."""
    if not outlook.supports_confidence(risk):
        needed, most = enough_for_level(risk.confidence), most_followed(len(risk.jobs))
        limit = f", but jobs are followed in at most {most:,}: ask for less --confidence" if needed > most else ""
        yield (
            f"{counted(risk.replications, 'run')} cannot support a confidence of {100 * risk.confidence:.10g} %: the "
            f"promises are only shown to hold with {_confidence(risk)}. "
            f"It takes at least {needed:,} replications{limit}."
        )
    if (advised := outlook.advised(risk)) and advised.outcome.skewed and may_be_nothing(advised.outcome.saving):
        yield (
            f"The saving of {advised.plan_file} hangs on a few runs, and may be none. Before you change the plan, "
            f"validate both with --replications {10 * max(replications, advised.outcome.replications)}."
        )
    if (culprit := outlook.culprit(risk)) and culprit.rare and may_be_nothing(culprit.saving):
        yield f"The blame on {culprit.name} hangs on a few runs. Raise --replications before you act on it."


def _confidence(risk: Risk) -> str:
    return outlook.confidence(risk.confidence, risk.replications)


def _all_on_time(summary: ValidationSummary) -> Iterator[str]:
    jobs, on_time = summary.risk.jobs, summary.plan.metrics["on_time"]
    if not count_due(jobs):
        yield "No job has a due date, so none is ever late."
    elif not many(jobs) or on_time.mean >= TELLING_CHANCE or summary.settings.require_on_time is not None:
        yield f"All jobs are on time in {interval(on_time, share=True)} of {counted(summary.replications, 'run')}."


def _requirement(summary: ValidationSummary) -> Iterator[str]:
    if (required := summary.settings.require_on_time) is not None:
        _, low, high = summary.plan.metrics["on_time"]
        is_close = (low or 0.0) < required < (high or 1.0)
        doubt = " It is too close to be sure of; more replications would settle it." * is_close
        yield f"That {'meets' if summary.passed else 'falls short of'} the required {100 * required:g} %.{doubt}"


def _cost(summary: ValidationSummary) -> Iterator[str]:
    plan = summary.plan
    assert plan.tail is not None
    yield (
        f"The plan costs {interval(plan.cost)} on average, against {number(plan.planned['total_cost'])} as planned. "
        f"One run in twenty costs over {rounded(plan.tail.p95)}, and those average {rounded(plan.tail.cvar95)}."
    )


def _late_jobs(summary: ValidationSummary, overview: Lateness) -> Iterator[str]:
    """How many of many jobs end late, which, and what they cost."""
    risk = summary.risk
    total = f"{overview.jobs_due:,} jobs" + " with a due date" * (overview.jobs_due < len(risk.jobs))
    if not overview.late_jobs.mean:
        yield f"None of the {total} was late in any of {counted(summary.replications, 'run')}."
        if overview.late_as_planned.jobs:
            yield _late_as_planned(overview.late_as_planned)
        return
    yield (
        f"Of the {total}, {interval(overview.late_jobs)} are expected to be late, at a cost of "
        f"{interval(overview.tardiness_cost)}."
    )
    yield from _dearest(risk.jobs)
    yield _late_as_planned(overview.late_as_planned)
    if ids := overview.at_risk.jobs:
        causes = "Failures and other delays" if overview.other_delays else "Failures"
        yield (
            f"{causes} put {counted(len(ids), 'job')} at risk that the plan has on time: {some(ids)}. "
            f"{'That is' if len(ids) == 1 else 'Those are'} expected to cost "
            f"{interval(overview.at_risk.tardiness_cost)}."
        )
    if safe := len(overview.safe.jobs):
        due = "its due date" if safe == 1 else "their due dates"
        yield f"{counted(safe, 'job')} can be promised for {due} with {_confidence(risk)} confidence."


def _dearest(jobs: Jobs) -> Iterator[str]:
    if not (costs := {id: cost for id in ranking(jobs) if (cost := jobs[id].tardiness_cost).mean}):
        return
    named = listed([f"{id} ({interval(cost)})" for id, cost in list(costs.items())[:NAMED_JOBS]])
    totals = list(accumulate(cost.mean for cost in costs.values()))
    half = 1 + bisect_left(totals, totals[-1] / 2)
    share = f"; the first {half:,} carry half of the cost" * (half > 1 and len(costs) > NAMED_JOBS)
    yield f"The dearest {'is' if len(costs) == 1 else 'are'} {named}{share}."


def _late_as_planned(group: JobGroup) -> str:
    if not group.jobs:
        return "No job is late as planned."
    return (
        f"{counted(len(group.jobs), 'job is', 'jobs are')} late as planned, before any failure: {some(group.jobs)}. "
        f"That costs {number(group.planned_cost)} as planned, and {interval(group.tardiness_cost)} on average."
    )


def _most_at_risk(risk: Risk) -> Iterator[str]:
    id = ranking(risk.jobs)[0]
    if (job := risk.jobs[id]).on_time.mean < 1:
        yield (
            f"{id} is most at risk: it is on time in {interval(job.on_time, share=True)}, and can be promised "
            f"for {job.promise_date or rounded_up(job.promise.mean, 4)} with {_confidence(risk)} confidence."
        )


def _blame(risk: Risk) -> Iterator[str]:
    if culprit := outlook.culprit(risk):
        yield f"If {culprit.name} never failed, {percent(culprit.share, 0)} of the tardiness would go."


def _rare_figures(risk: Risk) -> Iterator[str]:
    changes: list[Suggestion | Improved] = [*risk.suggestions, *filter(None, [risk.improved])]
    parts = [f"the {each.component} of {each.machine}" for each in risk.attribution.components if each.rare]
    rare = {
        "the tardiness cost of": risk.rare_tardiness,
        "the saving if there were no failure on": [*risk.attribution.rare_savings, *parts],
        "the saving of": [change.plan_file for change in changes if change.outcome.skewed],
    }
    if figures := [f"{figure} {some(names)}" for figure, names in rare.items() if names]:
        yield f"These hang on a few runs or on none, so their intervals may be too narrow: {'; '.join(figures)}."


def _changes(summary: ValidationSummary) -> Iterator[str]:
    risk = summary.risk
    if risk.suggestions:
        best = risk.suggestions[0]
        yield f"The best single change saves {interval(best.outcome.saving)}. {best.what.change}."
    elif summary.settings.suggestions:
        yield "No single change that was tried saves for certain."
    if risk.improved and len(risk.improved.changes) > 1:
        outcome = risk.improved.outcome
        effect = f", with all jobs on time in {interval(outcome.on_time, share=True)}" if count_due(risk.jobs) else ""
        if many(risk.jobs) and outcome.late_jobs:
            effect = f", and leave {interval(outcome.late_jobs)} jobs late"
        yield f"{len(risk.improved.changes)} changes together save {interval(outcome.saving)}{effect}."
