"""Improving a given plan. Each search offers a plan, and the given one stays unless another beats it."""

import math
from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.freezing import Split, frozen_part
from optimizer.planners.calm import Calm, tail_terms
from optimizer.planners.scheduling import Schedule, objective_value
from policies.condition_based import ConditionBased
from policies.preparing import Prepared
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import Progress, Timing
from shopworn.commands.plan.changes import changes, moved
from shopworn.commands.plan.given import Given
from shopworn.commands.plan.method import Means, Method
from shopworn.running.runner import Runner
from shopworn.studies.experiment import Experiment, Sample, System, affordable
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import check_hazard
from sim.protocol.policy import Context
from sim.random.streams import stream

# Plans are compared on at most so many replications, and for about so many seconds or that share of the time left.
REPLICATIONS, SECONDS, TIME_SHARE = 20_000, 2.0, 0.05
# A simulated saving must be this many standard errors.
CERTAINTY = 2.0


class Improving:
    def __init__(self, method: Method, shop: Scenario, given: Given, means: Means, runner: Runner, engine: str) -> None:
        self._method, self._shop, self._given, self._means = method, shop, given, means
        self._runner, self._engine = runner, engine
        self.split = Split(shop, frozen_part(shop, given.plan, given.freeze), given.freeze)

    def best(self) -> tuple[Plan, Schedule]:
        """The best plan, which may be the given one itself, and what stage I found."""
        method, given, split = self._method, self._given, self.split
        simulates = method.has_stage_two
        if simulates:
            check_hazard(self._shop, given.plan)
        calms = given.move_cost > 0 or (not simulates and any(activity.pm for activity in split.cut(given.plan)))
        first = method.stage_one(split, self._means, 0.5 if calms else 0.9, given.plan)
        if not split.rest.jobs:
            return given.plan, first
        if not simulates:
            return self._least_planned(self._scheduled(first.plan, calms)), first
        plans = self._prepared(first.plan) if method.cvar is None else self._annealed(first.plan)
        return self._least_simulated([given.plan, *plans], "final"), first

    def _scheduled(self, first: Plan, calms: bool) -> list[Plan]:
        plans = [self._given.plan, self._with_given_pms(first)]
        if calms:
            plans.append(self._calm().planned(plans, self._method.objective, self._means.budget(0.95)))
        return plans

    def _prepared(self, first: Plan) -> list[Plan]:
        """What the policy makes of the given schedule, of stage I's, and of the best at the price of moving."""
        schedules = [self.split.joined(self.split.cut(self._given.plan).without_pms()), first]
        if self._given.move_cost:
            schedules.append(self._calm().planned(schedules, self._method.objective, self._means.budget(0.4)))
        return [
            self._method.stage_two(self.split, plan, self._means, 0.9 / (len(schedules) - n))
            for n, plan in enumerate(schedules)
        ]

    def _annealed(self, first: Plan) -> list[Plan]:
        """PMs cost no move, so each schedule is first tried with its cheapest ones."""
        means, given, cvar = self._means, self._given.plan, self._method.cvar or 0.0
        context = Context(stream(means.seed, "prepare"))
        own, other = (
            self.split.remade(plan, partial(ConditionBased().prepare, context=context)) for plan in (given, first)
        )
        own = self._least_simulated([given, own], "own")
        start = self._least_simulated([own, other], "start", priced=False)
        priced, frozen = self._given.move_cost > 0, self._given.freeze > 0
        plans = [
            own,
            made := self._method.stage_two(self.split, start, means, 0.4 if priced else 0.7 if frozen else 0.9),
        ]
        if priced:
            plans.append(self._calm().simulated(own, cvar, means.budget(0.7)))
        # The robust planner took the frozen part to run as planned, and moves to be free.
        if priced or frozen:
            plans.append(self._calm().simulated(made, cvar, means.budget(0.8, 0.3)))
        return plans

    def _calm(self) -> Calm:
        return Calm(self.split, self._given.plan, self._given.new, self._given.move_cost, self._means.seed)

    def _with_given_pms(self, first: Plan) -> Plan:
        """The given plan's PMs at their times, each on the nearer side of an operation that is in its way."""
        rest, timing = self.split.rest, Timing(self.split.rest)
        pms = timing.queues(timing.task(a) for a in execution_order(rest, self.split.cut(self._given.plan)) if a.pm)
        progress, free = Progress(timing), [float(machine.ready) for machine in rest.machines]
        booked: list[Activity] = []
        tasks = deque(timing.task(activity) for activity in execution_order(rest, self.split.cut(first)))
        while task := tasks[0] if tasks else next((queue[0] for queue in pms if queue), None):
            slot, due = progress.slot(task, free[task.machine]), pms[task.machine]
            assert slot
            if due and (task.activity.pm or (slot.start + slot.end) / 2 > due[0].activity.start):
                slot = progress.slot(due.popleft(), free[task.machine])
                assert slot
            else:
                tasks.popleft()
            free[task.machine] = slot.end
            progress.finish(slot.task, slot.end)
            booked.append(replace(slot.task.activity, start=slot.start))
        return self.split.joined(Plan(booked))

    def _price(self, plan: Plan) -> float:
        given = self._given
        return given.move_cost and given.move_cost * moved(changes(self._shop, given.plan, plan, given.new))

    def _least_planned(self, plans: list[Plan]) -> Plan:
        values = [objective_value(self._shop, plan, self._method.objective) + self._price(plan) for plan in plans]
        return plans[int(np.argmin(values))] if min(values) < values[0] * (1 - 1e-9) else plans[0]

    def _least_simulated(self, plans: list[Plan], occasion: str, priced: bool = True) -> Plan:
        """Of those that beat the first for certain, the best; else the first. The draws are common and fresh."""
        prepared = (Prepared(str(n), plan, self._method.programme_policy) for n, plan in enumerate(plans))
        systems = tuple(System.of(each, self._shop, self._engine) for each in prepared)
        experiment = Experiment(occasion, systems, stream(self._means.seed, "improving", occasion), REPLICATIONS)
        count = affordable(experiment, REPLICATIONS, self._means.seconds(TIME_SHARE) or SECONDS)
        costs = Sample(self._runner, experiment, count).rows[:, TOTAL_COST]
        best, most = plans[0], 0.0
        terms = [tail_terms(row, self._method.cvar or 0.0) for row in costs]
        for plan, own in zip(plans[1:], terms[1:], strict=True):
            saving = terms[0] - own - (self._price(plan) if priced else 0.0)
            doubt = CERTAINTY * float(saving.std()) / math.sqrt(count) + 1e-9 * float(terms[0].mean())
            if saving.mean() > max(most, doubt):
                best, most = plan, float(saving.mean())
        return best
