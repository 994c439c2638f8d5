"""Taking work in hand off a machine that is down, so that another can go on with it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from scenarios.errors import InputError, suggest
from scenarios.formats.tables.names import Names
from scenarios.in_hand import work_in_hand
from scenarios.new_orders import with_new_orders
from scenarios.plan import Activity, Plan
from scenarios.shop import Job, Operation, Scenario
from shopworn.commands.advance.summary import Move
from sim.accounting.planned import planned_metrics, timeline_of

ALL = "all"
# Costs and times that agree to so many decimals are equal.
DECIMALS = 6


@dataclass(frozen=True)
class Rest:
    """The shop as it stands, and what is left of the plan but for the work in hand, at its old starts."""

    shop: Scenario
    waiting: list[Activity]
    source: str  # what to call the plan

    @cached_property
    def plan(self) -> Plan:
        """All that is left, with the starts pushed where they must be."""
        return Plan(with_new_orders(self.shop, [*work_in_hand(self.shop), *self.waiting], self.source))

    def end_of(self, job: str) -> float:
        return timeline_of(self.shop, self.plan).completions[self.shop.job_index[job]]


class Unloaded(NamedTuple):
    rest: Rest
    moves: list[Move]


def machines_to_unload(shop: Scenario, named: str | Iterable[str]) -> list[str]:
    known, found = Names(shop.machine_index), list[str]()
    for name in map(str, [named] if isinstance(named, str) else named):
        if id := known.find(name):
            found.append(id)
        elif name.casefold() == ALL:
            found += shop.machine_index
        else:
            raise InputError.one("--unload", f"there is no machine {name!r:.60}", suggest(name, shop.machine_index))
    return found


def unloaded(rest: Rest, machines: Collection[str]) -> Unloaded:
    """Free the work that these machines have in hand, and give each piece to the machine on which it does best."""
    moves = []
    for held in work_in_hand(rest.shop):
        job = rest.shop.job(held.job or "")
        if held.machine in machines and job.operations[0].elsewhere:
            end = rest.end_of(job.id)
            rest = min(_placings(rest, job), key=_ranking(job.id))
            move = Move(
                job=job.id,
                operation=rest.shop.operation_label(job.id, 1),
                from_machine=held.machine,
                machine=rest.waiting[0].machine,
                sooner=end - rest.end_of(job.id),
            )
            moves.append(move)
    return Unloaded(rest, moves)


def _placings(rest: Rest, job: Job) -> Iterator[Rest]:
    """With the job's first operation as the next work of each machine that can do it, its own machine first."""
    freed = replace(_on_any_machine(job.operations[0]), elsewhere=None, in_hand=False, unloaded=True)
    jobs = (replace(job, operations=(freed, *job.operations[1:])) if each is job else each for each in rest.shop.jobs)
    shop = replace(rest.shop, jobs=tuple(jobs))
    for machine in freed.times:
        yield Rest(shop, [Activity(machine, shop.now, job.id, 1), *rest.waiting], rest.source)


def _ranking(job: str) -> Callable[[Rest], tuple[float, ...]]:
    def rank(rest: Rest) -> tuple[float, ...]:
        planned = planned_metrics(rest.shop, rest.plan)
        figures = planned["tardiness_cost"], rest.end_of(job), planned["total_cost"]
        return tuple(round(figure, DECIMALS) for figure in figures)

    return rank


def with_other_machines(shop: Scenario) -> Scenario:
    """The shop in which actuals are read: there, work that had begun may turn out to have gone to another machine."""
    return _with_begun(shop, _on_any_machine)


def without_other_machines(shop: Scenario) -> Scenario:
    """The inverse of `with_other_machines`."""
    return _with_begun(shop, _on_its_machine)


def _with_begun(shop: Scenario, change: Callable[[Operation], Operation]) -> Scenario:
    def changed(job: Job) -> Job:
        first, *later = job.operations
        return replace(job, operations=(change(first), *later)) if first.elsewhere else job

    return replace(shop, jobs=tuple(map(changed, shop.jobs)))


def _on_any_machine(operation: Operation) -> Operation:
    return replace(operation, times={**operation.times, **(operation.elsewhere or {})})


def _on_its_machine(operation: Operation) -> Operation:
    others = operation.elsewhere or {}
    return replace(operation, times={id: time for id, time in operation.times.items() if id not in others})
