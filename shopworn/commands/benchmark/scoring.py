"""Running the best-known solution and the methods on one instance."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from optimizer.planners.own import NamedPlanner
from policies.lookup import AS_GIVEN, BUNDLED, resolve
from scenarios.plan import Plan
from shopworn import text
from shopworn.commands.benchmark.methods import Method
from shopworn.commands.benchmark.suite import Instance
from shopworn.commands.benchmark.summary import Checked, Score
from shopworn.stats.estimates import VOID, Estimate, of_ratio
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import Experiment, Sample, System, evaluation_key
from shopworn.studies.options import Options, robust_search
from shopworn.studies.regime import StageOne
from shopworn.studies.regimes import sample_of
from shopworn.studies.run_times import replications_within
from sim.accounting.metrics import TOTAL_COST

# A method that the compiled engines cannot run is simulated for about so many seconds at a guess, or so many times.
SLOW_SECONDS, FEWEST_REPLICATIONS = 3.0, 4
# Rounding on another processor may change single runs, and so a stored cost by up to this share of its half-interval.
AGREEMENT = 0.02
# A search has overrun its time limit if it took this many times as long, and so many seconds more.
OVERRUN_SHARE, OVERRUN_SECONDS = 1.25, 0.5
ROBUST_IN_A_LONG_RUN = (
    "In a long run the robust search is a policy, so dpso-vns is assumed as the planner. The policy is robust, unless "
    "another is named."
)


@dataclass(frozen=True)
class _AsPlanned:
    """In a long run, each plan that the planner makes runs as it is."""


class Scored(NamedTuple):
    checked: Checked
    scores: list[Score]
    plans: dict[str, Plan]  # by file name
    warnings: list[str]
    notes: list[str]


class Scoring:
    """`replications` replaces the count of each method's runs, up to the instance's own."""

    def __init__(self, execution: Execution[Any], instance: Instance, replications: int | None) -> None:
        self._execution, self._instance, self._replications = execution, instance, replications
        self._shop = instance.scenario()
        self._starts: dict[NamedPlanner, StageOne] = {}
        self._plans, self._warnings, self._notes = dict[str, Plan](), list[str](), list[str]()

    def run(self, methods: Sequence[Method], stems: Mapping[str, str]) -> Scored:
        """`stems` name the files of the methods' plans."""
        checked = self._checked()
        scores = [self._score(each, f"plans/{self._instance.name}/{stems[each.name]}.json") for each in methods]
        return Scored(checked, scores, self._plans, self._warnings, self._notes)

    def _checked(self) -> Checked:
        stored, simulated = self._instance.best.cost, self._best.cost(0).mean
        agrees = abs(simulated - stored.mean) <= AGREEMENT * ((stored.high or stored.mean) - stored.mean)
        if not agrees:
            self._warnings.append(
                f"The best-known solution of {self._instance.name} costs {simulated:.6g} here, not the stored "
                f"{stored.mean:.6g}. Reinstall Shopworn before you quote a gap."
            )
        return Checked(instance=self._instance, simulated=simulated, agrees=agrees)

    def _score(self, method: Method, plan_file: str) -> Score:
        system, start = self._prepared(method)
        count = self._count(system)
        sample = self._sample(system, method.name, count)
        keeps_up = not sample.overloads
        if system.follows_plan:
            self._plans[plan_file] = system.plan
        return Score(
            instance=self._instance.name,
            method=method.name,
            cost=sample.cost(0) if keeps_up else VOID,
            gap=self._gap(sample) if keeps_up else VOID,
            replications=count,
            seconds=start.seconds if start.facts else None,
            evaluations=start.facts.evaluations if start.facts else None,
            plan_file=plan_file if system.follows_plan else None,
        )

    @cached_property
    def _best(self) -> Sample:
        system = self._instance.best_system(self._shop)
        return self._sample(system, system.name, self._instance.replications)

    def _prepared(self, method: Method) -> tuple[System, StageOne]:
        execution, shop = self._execution, self._shop
        planner, policy = method.planner or Options.planner, method.policy
        if shop.demand and (search := robust_search(planner)):
            self._notes.append(ROBUST_IN_A_LONG_RUN)
            planner, policy = Options.planner, search if policy.name == AS_GIVEN else policy
        if shop.demand and policy.name == AS_GIVEN:
            policy = resolve(AS_GIVEN)._replace(policy=_AsPlanned())
        start = StageOne(Plan(()))
        if method.planner and not shop.demand:
            if planner not in self._starts:
                self._starts[planner] = execution.stage_one(shop, None, planner=planner)
                if not robust_search(planner):
                    self._note_overrun(str(planner), self._starts[planner].seconds)
            start = self._starts[planner]
        began = time.perf_counter()
        system = execution.prepare(policy, shop, start.plan, planner=planner)
        if system.follows_plan and type(policy.policy) not in BUNDLED.values():
            self._note_overrun(policy.name, time.perf_counter() - began)
        return system, start

    def _note_overrun(self, name: str, seconds: float) -> None:
        if (limit := self._execution.options.time_limit) and seconds > OVERRUN_SHARE * limit + OVERRUN_SECONDS:
            self._warnings.append(
                f"{name} took {text.roughly(seconds)} s on {self._instance.name}, where the budget is {limit:g} s. "
                "Keep to the context's time_limit, or raise --time-limit for all."
            )

    def _count(self, system: System) -> int:
        most = self._instance.replications
        if self._replications or system.engine == "compiled":
            return min(most, self._replications or most)
        return replications_within(SLOW_SECONDS, system.seconds, FEWEST_REPLICATIONS, most)

    def _sample(self, system: System, name: str, count: int) -> Sample:
        instance, runner = self._instance, self._execution.runner
        runner.progress.stage(f"Simulating {name} on {instance.name}", count)
        experiment = Experiment(repr((instance.name, name)), (system,), evaluation_key(instance.seed), count)
        return sample_of(runner, experiment, count)

    def _gap(self, sample: Sample) -> Estimate:
        costs = sample.rows[0, TOTAL_COST]
        mean, low, high = of_ratio(costs, self._best.rows[0, TOTAL_COST, : len(costs)])
        return Estimate(mean - 1, None if low is None else low - 1, None if high is None else high - 1)
