"""A shop as PyJobShop models it, solved by its CP-SAT back end."""

from itertools import pairwise, permutations
from math import inf
from typing import Any, NamedTuple

import pyjobshop

from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from scenarios.timing import Timing, earliest_starts
from sim.accounting.planned import planned_metrics


class Answer(NamedTuple):
    """Both are infinite if it found no plan."""

    claimed: float  # by PyJobShop, whose setups may run through breaks
    retimed: float  # of its assignment and order under Shopworn's rule


def value_of(scenario: Scenario, plan: Plan, objective: str) -> float:
    metrics = planned_metrics(scenario, plan)
    parts = ["makespan"] if objective == "makespan" else ["tardiness_cost", "balance_cost", "changeover_cost"]
    return sum(metrics[part] for part in parts)


def rival(scenario: Scenario, objective: str, seconds: float, workers: int, horizon: float = 0.0) -> Answer:
    """A shop with calendars needs a `horizon`, by which all work must end.

    Times must be whole numbers. Of the cost it knows only the tardiness.
    """
    timing, model = Timing(scenario), pyjobshop.Model()
    machines = {}
    for machine, hours in zip(scenario.machines, timing.work_hours, strict=True):
        gaps = pairwise([(0.0, 0.0), *hours.windows(0.0, horizon), (horizon, horizon)])
        machines[machine.id] = model.add_machine([(_whole(a), _whole(b)) for (_, a), (b, _) in gaps if a < b])
    tasks, names, latest = list[Any](), [], _whole(horizon) or pyjobshop.MAX_VALUE
    for job in scenario.jobs:
        dated = objective == "cost" and job.due is not None
        rate, due = (_whole(job.tardiness_cost), _whole(job.due or 0)) if dated else (0, 0)
        owner = model.add_job(rate, _whole(job.release), due_date=due)
        for number, operation in enumerate(job.operations, 1):
            tasks.append(
                model.add_task(owner, latest_end=latest, allow_breaks=bool(horizon) and not operation.unbroken)
            )
            names.append((job.id, number))
            for id, time in operation.times.items():
                model.add_mode(tasks[-1], machines[id], _whole(time))
            if number > 1:
                model.add_end_before_start(*tasks[-2:], _whole(job.operations[number - 2].transfer))
    for row, links in timing.links.items():
        for part, transfer in links:
            model.add_end_before_start(tasks[timing.last_operation(part)], tasks[row], _whole(transfer))
    if scenario.changeovers:
        _add_setups(model, timing, machines, tasks)
    if objective == "cost":
        model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=seconds, num_workers=workers, display=False)
    if result.objective == inf:
        return Answer(inf, inf)
    # The tasks beyond `names` stand for the machines' first families.
    done = sorted(zip(result.best.tasks, names, strict=False), key=lambda pair: (pair[0].start, pair[0].end))
    order = [Activity(scenario.machines[task.resources[0]].id, 0.0, *name) for task, name in done]
    return Answer(result.objective, value_of(scenario, Plan(earliest_starts(scenario, order, "")), objective))


def _add_setups(model: Any, timing: Timing, machines: dict[str, Any], tasks: list[Any]) -> None:
    """A machine that needs a first changeover begins with a task of no length."""
    between = timing.changeovers.between
    for machine in timing.scenario.machines:
        rows = [row for row, operation in enumerate(timing.operations) if machine.id in operation.times]
        pairs = [(tasks[old], timing.families[old], new) for old, new in permutations(rows, 2)]
        if any(between(machine.id, machine.family, timing.families[row]) for row in rows):
            model.add_mode(first := model.add_task(latest_start=0), machines[machine.id], 0)
            pairs += [(first, machine.family, row) for row in rows]
        for task, family, row in pairs:
            if setup := between(machine.id, family, timing.families[row]):
                model.add_setup_time(machines[machine.id], task, tasks[row], _whole(setup.time))


def _whole(number: float) -> int:
    if number != int(number):
        raise ValueError(f"PyJobShop takes whole numbers, not {number}")
    return int(number)
