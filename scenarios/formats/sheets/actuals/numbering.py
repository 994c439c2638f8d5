"""Which of a job's operations a row of actuals means. Its number stays the same from one morning to the next."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scenarios.formats.tables.names import Names
from scenarios.shop import Job, Scenario


class Numbering(NamedTuple):
    label: Callable[[Job, int], str]  # of the operation at a place in the scenario, counted from 1
    note: str = ""

    def labels(self, job: Job) -> list[str]:
        return [self.label(job, place) for place in range(1, len(job.operations) + 1)]


OWN = Numbering(lambda job, place: job.operations[place - 1].name or str(job.operations_done + place))
PLACES = Numbering(
    lambda job, place: str(place),
    "The actuals name operations that are already done, so they are taken to count those that are left from 1.",
)
FROM_ONE = Numbering(
    lambda job, place: str(job.operations_done + place),
    "The actuals do not use the shop's names for operations, so their numbers count through each job.",
)
FROM_ZERO = Numbering(
    lambda job, place: str(job.operations_done + place - 1),
    "The actuals number operations from 0. Those that have no name keep that number as their name.",
)
IN_TENS = Numbering(
    lambda job, place: str(10 * (job.operations_done + place)),
    "The actuals number operations 10, 20, 30. Those that have no name keep that number as their name.",
)


def numberings(scenario: Scenario, used: dict[str, set[str]], tried: Sequence[Numbering]) -> dict[str, Numbering]:
    """For each job the first numbering that fits the labels `used` of all jobs, else its own; else the first."""

    def fits(numbering: Numbering, id: str) -> bool:
        return all(map(Names(numbering.labels(scenario.job(id))).find, used.get(id, ())))

    def first(ids: Sequence[str]) -> Numbering | None:
        return next((numbering for numbering in tried if all(fits(numbering, id) for id in ids)), None)

    # A job whose operations have names is called by those, whatever the other jobs do.
    named = {id for id in used if scenario.job(id).operations[0].name and fits(tried[0], id)}
    shared = first([id for id in used if id not in named])
    return {
        job.id: tried[0]
        if job.id in named or (job.id not in used and job.operations[0].name)
        else shared or first([job.id]) or tried[0]
        for job in scenario.jobs
    }
