"""What is left of a scenario once some of its work is done, as an ordinary scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from scenarios.shop import ANY, Job, Machine, Operation, Scenario


class Begun(NamedTuple):
    """An operation that has begun, and stays on its machine."""

    machine: str
    left: float
    in_hand: bool  # False if the machine has put it aside


class Standing(NamedTuple):
    """How far a job has come."""

    done: int = 0  # operations
    end: float = 0.0  # of the last of those
    begun: Begun | None = None  # the next


def remainder(scenario: Scenario, machines: Sequence[Machine], standings: Mapping[str, Standing]) -> Scenario:
    """`scenario` with these machines and the work that is left, which may be none.

    Operations keep their labels and families, though they are counted anew.
    """
    jobs = [_job_left(scenario, job, standings) for job in scenario.jobs]
    rest = replace(scenario, machines=tuple(machines), jobs=tuple(job for job in jobs if job.operations))
    if not scenario.changeovers:
        return rest
    # A changeover may name only known families, and some have just lost their last order.
    named = [family for row in scenario.changeovers for family in (row.from_, row.to, *row.families)]
    ordered = {job.family_of(n + 1) for job in rest.jobs for n in range(len(job.operations))}
    spare = [f for f in (*named, *(m.family for m in machines)) if f and f != ANY and f not in ordered]
    return replace(rest, families=tuple(dict.fromkeys([*scenario.families, *spare])))


def _job_left(scenario: Scenario, job: Job, standings: Mapping[str, Standing]) -> Job:
    done, end, begun = standings.get(job.id, Standing())
    if not done and not begun:
        parts = {id: standings.get(id, Standing()) for id in job.after}
        made = {id: part.end for id, part in parts.items() if part.done == len(scenario.job(id).operations)}
        if not made:
            return job
        arrival = max(end + scenario.job(id).operations[-1].transfer for id, end in made.items())
        return replace(
            job, after=tuple(id for id in job.after if id not in made), not_before=max(job.not_before, arrival)
        )
    route = [
        _renumbered(scenario, job, n) if done else job.operations[n - 1]
        for n in range(done + 1, len(job.operations) + 1)
    ]
    if begun:
        route[0] = _rest_of(route[0], begun)
    not_before = 0.0 if begun else end + job.operations[done - 1].transfer
    return replace(
        job, operations=tuple(route), after=(), operations_done=job.operations_done + done, not_before=not_before
    )


def _renumbered(scenario: Scenario, job: Job, number: int) -> Operation:
    operation = job.operations[number - 1]
    family = job.family_of(number) if scenario.changeovers and not job.family else operation.family
    return replace(operation, name=scenario.operation_label(job.id, number), family=family)


def _rest_of(operation: Operation, begun: Begun) -> Operation:
    """Once it has begun, an unbroken operation is suspended like any other."""
    before = operation.times[begun.machine]
    share = begun.left / before if before else 1.0
    return replace(
        operation,
        times={begun.machine: begun.left},
        elsewhere={id: share * time for id, time in operation.times.items() if id != begun.machine} or None,
        work_done=max(0.0, operation.work_done + before - begun.left),
        in_hand=begun.in_hand,
        unloaded=False,
        unbroken=False,
        task=None,
        modes=(),
    )
