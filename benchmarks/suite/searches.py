"""Searches for a better solution of an instance. None of them sees the evaluation draws."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.scheduling import schedule
from optimizer.robust.planner import RobustPlanner
from policies.lookup import AS_GIVEN, DISPATCH, resolve
from policies.preparing import Prepared
from scenarios.equipment import Component, Task
from scenarios.errors import InputError
from scenarios.formats.specs import parse_spec
from scenarios.plan import Activity, Plan, execution_order
from scenarios.shop import Scenario
from scenarios.timing import earliest_starts
from shopworn.studies.experiment import System
from shopworn.studies.open_systems import OpenSystem
from shopworn.studies.options import Options
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.observed import KEPT_UP
from sim.protocol.dispatching import ROUTES, RULES
from sim.wear.laws import law_of

# A climb draws a new sample after so many moves, so that nothing is fitted to one.
MOVES_A_SAMPLE = 25
STAGE_ONE_SHARE = 0.15
PM_RULES = ("opportunistic", "optimal", "age", "hazard")


@dataclass(frozen=True)
class ProcessorBudget(Budget):
    """Its seconds are of processor time, so that a busy computer searches as far as an idle one."""

    began: float = field(default_factory=time.process_time)

    def spent(self, evaluations: int, default: int) -> float:
        return (time.process_time() - self.began) / self.seconds


@dataclass(frozen=True)
class Candidate:
    """A plan; or a dispatching rule, which may follow a programme."""

    plan: Plan | None = None
    options: dict[str, str] = field(default_factory=dict)
    programme: tuple[Task, ...] = ()

    @classmethod
    def rule(cls, spec: str, programme: tuple[Task, ...] = ()) -> "Candidate":
        return cls(None, parse_spec(spec)[1], programme)

    @property
    def policy(self) -> str:
        return AS_GIVEN if self.plan else DISPATCH + "".join(f":{key}={value}" for key, value in self.options.items())

    def system(self, shop: Scenario) -> System:
        if self.plan:
            return System.of(Prepared(AS_GIVEN, self.plan), shop, "auto")
        return OpenSystem.named(resolve(self.policy), replace(shop, programme=self.programme), Options())

    def costs(self, shop: Scenario, key: int, count: int) -> np.ndarray:
        """Infinite where the shop does not keep up."""
        try:
            found = self.system(shop).new_engine().run(key, 0, count)
        except InputError:
            return np.full(count, np.inf)
        costs = found.metrics[TOTAL_COST]
        return np.where(found.endings[0] == KEPT_UP, costs, np.inf) if shop.demand else costs


class Search:
    """`count` is the size of the samples on which moves are judged."""

    def __init__(self, shop: Scenario, count: int, rng: np.random.Generator) -> None:
        self.shop, self.count, self.rng = shop, count, rng

    def annealed(self, start: Plan | None, seconds: float) -> Candidate:
        """By the robust planner, from `start` or from a new stage-I plan."""
        shop, planner = self.shop, RobustPlanner()
        # This loads the kernels, off the clock.
        planner.improve(
            shop, schedule(shop, budget=Budget(effort=1e-4), seed=0, workers=1).plan, Budget(effort=1e-4), 0, 1
        )
        if start is None:
            budget, seconds = ProcessorBudget(seconds=STAGE_ONE_SHARE * seconds), (1 - STAGE_ONE_SHARE) * seconds
            start = schedule(shop, budget=budget, seed=self._key(), workers=1).plan
        return Candidate(planner.improve(shop, start, ProcessorBudget(seconds=seconds), self._key(), 1))

    def first_rules(self) -> list[Candidate]:
        """The best rule with PMs by one option, and the same with a programme."""
        rules = [
            Candidate.rule(f"dispatch:rule={rule}:route={route}:pm=opportunistic") for rule in RULES for route in ROUTES
        ]
        key = self._key()
        best = min(rules, key=lambda rule: rule.costs(self.shop, key, self.count).mean())
        return [best, Candidate(None, best.options | {"pm": "programme"}, tuple(self._first_tasks()))]

    def climbed(self, best: Candidate, seconds: float) -> Candidate:
        """On the full model. A move is kept if it saves more than its own standard error."""
        end = time.process_time() + seconds
        while time.process_time() < end:
            costs = best.costs(self.shop, key := self._key(), self.count)
            for _ in range(MOVES_A_SAMPLE):
                trial = self._other_pms(best.plan) if best.plan else self._other_rule(best)
                if clearly_less(trials := trial.costs(self.shop, key, self.count), costs, errors=1):
                    best, costs = trial, trials
                if time.process_time() > end:
                    break
        return best

    def _key(self) -> int:
        return int(self.rng.integers(2**62))

    def _pick(self, items):
        return items[self.rng.integers(len(items))]

    def _factor(self) -> float:
        return math.exp(self.rng.normal(0.0, 0.3))

    def _first_tasks(self) -> Iterator[Task]:
        for machine in self.shop.machines:
            for component in self.shop.components_of(machine.id):
                named, life = component.id if machine.components else None, law_of(component).characteristic_life
                if component.shows_wear:
                    act_at = component.fails_at and 0.7 * component.fails_at
                    yield Task(
                        machine.id, "inspect", _round(_between_looks(component, life)), named, act_at=act_at, join=0.6
                    )
                elif component.takes_pm:
                    yield Task(machine.id, "pm", _round(0.5 * life), named, join=0.7 if machine.components else None)

    def _other_rule(self, rule: Candidate) -> Candidate:
        options = dict(rule.options)
        if rule.programme and self.rng.random() < 0.7:
            return replace(rule, programme=self._other_programme(rule.programme))
        choices = {"rule": RULES, "route": ROUTES} | ({} if rule.programme else {"pm": PM_RULES})
        numbers = {} if rule.programme else {"factor": 1.0}
        numbers |= {"share": 0.7, "force": 1.2} if options["pm"] == "opportunistic" else {}
        numbers |= {"lookahead": 2.0, "setup_lookahead": 1.0} if options["rule"] == "atc" else {}
        if (key := self._pick([*choices, *numbers, *numbers])) in choices:
            options[key] = self._pick(choices[key])
        else:
            options[key] = f"{float(options.get(key, numbers[key])) * self._factor():.3g}"
        unused = ("share", "force") * (options["pm"] != "opportunistic")
        unused += ("lookahead", "setup_lookahead") * (options["rule"] != "atc")
        return replace(rule, options={key: value for key, value in options.items() if key not in unused})

    def _other_programme(self, programme: tuple[Task, ...]) -> tuple[Task, ...]:
        """One task, or the same task of every machine."""
        chosen, factor, together = self._pick(programme), self._factor(), self.rng.random() < 0.5
        key = self._pick(["every", *(key for key in ("every", "act_at", "join") if getattr(chosen, key))])

        def changed(task: Task) -> Task:
            if task is not chosen and not (together and task.component == chosen.component):
                return task
            value = getattr(task, key) * factor ** (1 if key == "every" else 0.4)
            return replace(task, **{key: _round(min(value, 1.0) if key == "join" else value)})

        return tuple(map(changed, programme))

    def _other_pms(self, plan: Plan) -> Candidate:
        """Drops a PM, adds one, or changes the components that one covers."""
        activities = execution_order(self.shop, plan)
        pms = [place for place, activity in enumerate(activities) if activity.pm]
        if pms and self.rng.random() < 0.7:
            place = self._pick(pms)
            covers = self._some_components(activities[place].machine)
            activities[place : place + 1] = [replace(activities[place], components=covers)] if covers else []
        else:
            before = activities[place := int(self.rng.integers(len(activities)))]
            activities.insert(place, Activity(before.machine, 0.0, components=self._some_components(before.machine)))
        # Work that waited only for a dropped PM moves up, unless the waiting itself was worth it.
        if self.rng.random() < 0.5:
            machine = activities[min(place, len(activities) - 1)].machine
            activities[place:] = [replace(a, start=0.0) if a.machine == machine else a for a in activities[place:]]
        return Candidate(Plan(earliest_starts(self.shop, activities, "the plan")))

    def _some_components(self, machine: str) -> tuple[str, ...]:
        own = self.shop.machine(machine).components
        return tuple(each.id for each in own if each.takes_pm and self.rng.random() < 0.5)


def clearly_less(costs: np.ndarray, others: np.ndarray, errors: float) -> bool:
    """Whether the mean of `costs` is less by so many standard errors of the paired difference."""
    if not np.isfinite(costs + others).all():
        return bool(np.isinf(costs).sum() < np.isinf(others).sum())
    savings = others - costs
    return bool(savings.mean() > errors * savings.std(ddof=1) / math.sqrt(len(savings)))


def _between_looks(component: Component, life: float) -> float:
    return 0.3 * component.warning if component.warning else 0.1 * life


def _round(value: float) -> float:
    return float(f"{value:.3g}")
