"""How a plan is made: a stage-I planner, and the robust planner or the policy that follows it."""

import time
from dataclasses import dataclass
from typing import Any

from optimizer.budget import Budget
from optimizer.freezing import Split
from optimizer.planners.calm import Calm
from optimizer.planners.own import NamedPlanner, OwnPlanner, resolve_planner
from optimizer.planners.registry import check_objective, check_planner, solve
from optimizer.planners.scheduling import Schedule, schedule
from optimizer.robust.planner import RobustPlanner
from policies.lookup import Named, resolve
from policies.preparing import prepare
from policies.replanning import Replanning
from policies.robust import Robust
from scenarios.errors import InputError
from scenarios.formats.specs import configured, parse_spec
from scenarios.generate import generate
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.studies.options import Options
from shopworn.studies.searching import load_kernels
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan
from sim.protocol.policy import Context, follows_programme
from sim.random.streams import stream

# The share of a time limit that stage I gets when a search follows it, and of the default effort before `robust`.
STAGE_ONE_SHARE, STAGE_ONE_EFFORT = 0.06, 0.5
# A trial run that takes longer than this was compiling, which a time limit does not count.
COMPILING_SECONDS = 3.0
LEAST_SECONDS = 0.05


@dataclass(frozen=True)
class Means:
    """What the searches of one command may use. `deadline` is on `time.perf_counter`."""

    seed: int
    workers: int
    effort: float
    deadline: float | None

    def seconds(self, share: float = 1.0) -> float | None:
        """That share of the time that is left."""
        return self.deadline and share * max(LEAST_SECONDS, self.deadline - time.perf_counter())

    def budget(self, share: float = 1.0, effort: float = 1.0) -> Budget:
        return Budget(seconds=self.seconds(share), effort=self.effort * effort)


@dataclass(frozen=True)
class Method:
    planner: NamedPlanner
    objective: str
    robust: RobustPlanner | None
    policy: Named | None

    @classmethod
    def of(cls, planner: Any, objective: str, policy: Any) -> "Method":
        check_objective(objective)
        if isinstance(planner := resolve_planner(planner), OwnPlanner):
            return cls(planner, objective, None, None if policy is None else resolve(policy))
        name, settings = parse_spec(planner)
        if name != "robust":
            check_planner(planner)
            return cls(planner, objective, None, None if policy is None else resolve(policy))
        if policy is not None or objective != "cost":
            raise InputError.one(
                planner, "it minimises cost and places its own PMs", "Leave out --policy and --objective"
            )
        return cls(Options.planner, objective, configured(RobustPlanner, settings, planner), None)

    @property
    def has_stage_two(self) -> bool:
        """Whether it takes failures into account."""
        return bool(self.robust or self.policy)

    @property
    def programme_policy(self) -> object | None:
        """The policy, if its plan is to be run with the tasks of the scenario's programme."""
        return self.policy.policy if self.policy and follows_programme(self.policy.policy) else None

    @property
    def cvar(self) -> float | None:
        """The quantile above which it minimises the simulated cost. None if it does not search by simulation."""
        searcher = self.robust or (self.policy and self.policy.policy)
        return searcher.cvar if isinstance(searcher, RobustPlanner | Robust) else None

    def compile(self, improves: bool) -> float:
        """Load the kernels, on a small shop. Returns the seconds spent if they had to be compiled, else 0."""
        began, small = time.perf_counter(), generate(3, 3, 3)
        shop = shop_arrays(small)
        bundled = self.planner if isinstance(self.planner, str) else str(Options.planner)
        if isinstance(self.planner, OwnPlanner):
            load_kernels(small, self.planner, self.objective)
        steps = solve(shop, bundled, self.objective, budget=Budget(evaluations=5000), seed=0, workers=1).steps
        if self.has_stage_two:
            RobustPlanner().improve(small, to_plan(small, shop, steps), Budget(evaluations=100, effort=0.01), 0, 1)
        if improves:
            given = to_plan(small, shop, steps)
            Calm(Split(small, ()), given, (), 1.0, 0).planned([given], self.objective, Budget(effort=0.01))
        spent = time.perf_counter() - began
        return spent if spent > COMPILING_SECONDS else 0.0

    def stage_one(self, split: Split, means: Means, share: float = 1.0, start: Plan | None = None) -> Schedule:
        """`share` is that of the time for the whole method."""
        if self.cvar is not None:
            share *= STAGE_ONE_SHARE
        elif self.policy and isinstance(self.policy.policy, Replanning):
            share *= 0.5
        budget = means.budget(share, STAGE_ONE_EFFORT if self.robust else 1)
        return schedule(
            split, self.planner, self.objective, budget=budget, seed=means.seed, workers=means.workers, start=start
        )

    def stage_two(self, split: Split, plan: Plan, means: Means, share: float = 1.0) -> Plan:
        """`plan` as the robust planner or the policy leaves it, in that share of the time."""

        def make(rest: Scenario, plan: Plan) -> Plan:
            if self.policy:
                context = Context(stream(means.seed, "prepare"), means.workers, means.effort, means.seconds(share))
                return prepare(self.policy, rest, plan, context).plan
            assert self.robust
            return self.robust.improve(rest, plan, means.budget(share), means.seed, means.workers)

        return split.remade(plan, make) if self.has_stage_two else plan
