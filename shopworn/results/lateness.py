"""The jobs that a plan ends late even if nothing fails."""

from collections.abc import Mapping
from typing import NamedTuple

from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn import text
from shopworn.answers.wording import Wording
from sim.accounting.costs import lateness
from sim.accounting.planned import timeline_of


class LateJob(NamedTuple):
    due: float
    end: float
    lateness: float


def late_jobs(scenario: Scenario, plan: Plan) -> dict[str, LateJob]:
    """The one that is late by most comes first."""
    ends = zip(scenario.jobs, timeline_of(scenario, plan).completions, strict=True)
    late = {job.id: LateJob(job.due or 0.0, end, by) for job, end in ends if (by := lateness(job, end))}
    return dict(sorted(late.items(), key=lambda entry: -entry[1].lateness))


def who_is_late(late: Mapping[str, LateJob], wording: Wording) -> str:
    """A clause, such as `job 29 ends 7 hours late`."""
    if not late:
        return "no job is late"
    id, worst = next(iter(late.items()))
    if len(late) == 1:
        return f"job {id} ends {wording.duration(worst.lateness)} late"
    return f"jobs {text.some(list(late))} end late, by up to {wording.duration(worst.lateness)}"


def late_table(late: Mapping[str, LateJob], wording: Wording) -> str:
    rows = [
        [id, wording.moment(job.due), wording.moment(job.end), wording.duration(job.lateness)]
        for id, job in late.items()
    ]
    return text.table(["Late job", "Due", "Ends", "Late by"], rows) if rows else ""
