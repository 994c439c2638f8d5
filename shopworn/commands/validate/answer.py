"""The answer of `validate`: whether the plan will hold, what to change, and what to watch."""

from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.assumed import rests_on
from shopworn.answers.composing import Said
from shopworn.answers.wording import Wording
from shopworn.commands.validate import lateness, outlook
from shopworn.commands.validate.summary import Confirmed, JobFigures, ValidationSummary
from shopworn.text import counted, interval, percent


def answer(summary: ValidationSummary, scenario: Scenario) -> list[Said]:
    wording = Wording.of(scenario)
    return [
        _prospect(summary, wording),
        _requirement(summary),
        _change(summary, wording),
        rests_on(summary.notes),
        _watch(summary, wording),
        _cost(summary, wording),
    ]


def promise(job: JobFigures, wording: Wording) -> str:
    """Rounded up, so that it holds."""
    time = job.promise.mean
    return wording.moment(time) if job.promise_date else f"{text.rounded_up(time, 4)} {wording.time_unit}"


def _prospect(summary: ValidationSummary, wording: Wording) -> Said:
    risk, prospect = summary.risk, outlook.prospect(summary)
    if prospect == "nothing due":
        return "No job has a due date, so none can be late"
    if prospect == "unproven":
        return f"With only {counted(risk.replications, 'run')}, nothing shows whether this plan holds"
    if prospect == "holds":
        sure = outlook.confidence(risk.confidence, risk.replications)
        return f"This plan holds: every job can be promised for its due date with {sure} confidence"
    opening, planned = f"This plan {prospect}", outlook.late_as_planned(risk)
    if lateness.many(risk.jobs):
        due = lateness.count_due(risk.jobs)
        late = f"expect about {text.roughly(summary.late_jobs.mean)} of its {due:,} jobs to be late"
        return f"{opening}: {late}" + f", {len(planned):,} of them even if nothing fails" * bool(planned)
    if planned:
        verb = "is" if len(planned) == 1 else "are"
        subjects = text.some(planned), counted(len(planned), "job")
        return [f"{opening}: {subject} {verb} late even if nothing fails" for subject in subjects]
    only = "only " * (prospect == "will not hold")
    return f"{opening}: all jobs are on time in {only}{interval(summary.plan.metrics['on_time'], share=True)} of runs"


def _requirement(summary: ValidationSummary) -> Said:
    if (required := summary.settings.require_on_time) is None:
        return None
    outcome = "meets" if summary.passed else "falls short of"
    chance = text.rounded(summary.plan.metrics["on_time"], share=True)
    return f"Its chance of all jobs on time, {chance}, {outcome} the required {100 * required:g} %"


def _change(summary: ValidationSummary, wording: Wording) -> Said:
    if not (advised := outlook.advised(summary.risk)):
        looked = summary.settings.suggestions and outlook.prospect(summary) != "holds"
        return "No single change that was tried saves for certain" if looked else None
    saves = f"saves {wording.money(advised.outcome.saving)}"
    gains = [f"{saves} and {gain}" for gain in _gain(summary, advised.outcome)] + [saves]
    orders = [f"Use the improved plan, which makes {counted(len(advised.changes), 'change')}"]
    if len(advised.changes) == 1:
        orders = [advised.changes[0].change, f"Use the plan in {advised.plan_file}"]
    return [f"{order}: that {gain}" for order in orders for gain in gains]


def _gain(summary: ValidationSummary, outcome: Confirmed) -> list[str]:
    """How punctual the changed plan is, in the terms in which the answer began."""
    risk = summary.risk
    if outlook.prospect(summary) in ("nothing due", "unproven"):
        return []
    if outcome.late_jobs and (lateness.many(risk.jobs) or not outcome.on_time.mean):
        return [f"leaves about {text.roughly(outcome.late_jobs.mean)} of the jobs late"]
    return [f"has all jobs on time in {text.rounded(outcome.on_time, share=True)} of runs"]


def _watch(summary: ValidationSummary, wording: Wording) -> Said:
    risk = summary.risk
    if not (unsafe := lateness.unsafe(risk.jobs)):
        return None
    id = next(iter(unsafe))
    date = promise(risk.jobs[id], wording)
    forms = [
        f"As the plan stands, {id} is most at risk, so promise it for {date}",
        f"As it stands, promise {id} for {date}",
    ]
    if not (culprit := outlook.culprit(risk)):
        return forms
    cause = f"failures of {culprit.name} cause {percent(culprit.share, 0)} of the cost of lateness"
    return [f"{form}; {cause}" for form in forms]


def _cost(summary: ValidationSummary, wording: Wording) -> Said:
    cost, planned = summary.plan.cost, summary.plan.planned["total_cost"]
    as_given = f"As given, it costs {wording.money(cost)} on average"
    return [f"{as_given}, against {text.number(planned)} as planned", as_given]
