"""A study's steps from a scenario to the systems that it runs: stage I, and each policy's preparing."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from optimizer.budget import Budget
from optimizer.planners.own import NamedPlanner
from optimizer.planners.scheduling import schedule
from policies.descriptions import Description, describe
from policies.lookup import Named
from policies.preparing import Prepared, prepare
from policies.replanning import Replanning
from policies.robust import Robust
from scenarios.formats.schema import plan_from_data, plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.records import from_data, to_data
from shopworn.running.journal import Journal
from shopworn.running.progress import Progress
from shopworn.running.runner import Runner
from shopworn.studies.experiment import System
from shopworn.studies.open_systems import OpenSystem, is_open
from shopworn.studies.options import Options, robust_search
from shopworn.studies.regime import StageOne
from shopworn.studies.searching import TRIAL_EFFORT, Spent, load_kernels, measured
from shopworn.summaries.standing import Ranking
from shopworn.summaries.summary import StageOneFacts
from sim.accounting.planned import check_hazard, planned_metrics
from sim.protocol.policy import Context, follows_programme
from sim.random.streams import stream

Ranked = TypeVar("Ranked", bound=Ranking)


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def planner_seed(seed: int, repeat: int) -> int:
    """The first plan of a study is the one that `plan` makes with the study's seed."""
    return stream(seed, "plans", repeat) if repeat else seed


class Planning:
    """Each plan is made once, and with a journal not again after a resume."""

    runner: Runner
    progress: Progress

    def __init__(self, options: Options) -> None:
        self.options = options
        self.timed = bool(options.time_limit)  # whether searches load their kernels before their clocks start
        self._journal: Journal | None = None
        self._searched: dict[str, tuple[Plan, Spent]] = {}
        self._descriptions: dict[str, Description] = {}  # of the policies that were prepared

    def start(
        self,
        scenario: Scenario,
        given: Plan | None,
        entries: Sequence[Named],
        repeat: int = 0,
        planner: NamedPlanner = "",
        objective: str = "cost",
    ) -> StageOne:
        """`stage_one`, or an empty plan if none of the policies starts from one."""
        if all(is_open(entry, scenario) for entry in entries):
            return StageOne(Plan(()))
        return self.stage_one(scenario, given, repeat, planner, objective)

    def stage_one(
        self,
        scenario: Scenario,
        given: Plan | None,
        repeat: int = 0,
        planner: NamedPlanner = "",
        objective: str = "cost",
    ) -> StageOne:
        """The user's plan if there is one, else the planner's. That of `robust` has PMs, as a user's may."""
        if given is not None:
            return StageOne(given)
        options, planner = self.options, planner or self.options.planner
        if search := robust_search(planner):
            first = self.stage_one(scenario, None, repeat, Options.planner)
            plan, spent = self._robust_plan(search, scenario, first.plan, repeat)
            assert first.facts
            cost, evaluations = (
                planned_metrics(scenario, plan)["total_cost"],
                first.facts.evaluations + spent.evaluations,
            )
            return StageOne(plan, StageOneFacts(str(planner), cost, None, evaluations), first.seconds + spent.seconds)

        def make() -> dict[str, Any]:
            self.progress.stage(f"Planning {scenario.name} with {planner}")
            if self.timed:
                load_kernels(scenario, planner, objective)
            seed, workers = planner_seed(options.seed, repeat), self.runner.workers
            budget = Budget(seconds=options.time_limit, effort=options.effort)
            made, spent = measured(
                lambda: schedule(scenario, planner, objective, budget=budget, seed=seed, workers=workers)
            )
            facts = StageOneFacts(str(planner), made.value, made.bound, made.evaluations)
            return {"plan": plan_to_data(made.plan), "facts": to_data(facts), "seconds": spent.seconds}

        made = self._once(lambda: ("stage one", scenario_to_data(scenario), str(planner), repeat), make)
        return StageOne(
            plan_from_data(made["plan"], "the plan"), from_data(StageOneFacts, made["facts"]), made["seconds"]
        )

    def prepare(
        self,
        entry: Named,
        scenario: Scenario,
        plan: Plan,
        repeat: int = 0,
        quiet: bool = False,
        planner: NamedPlanner = "",
    ) -> System:
        """`planner` replaces the options' own for a policy that plans as work arrives."""
        entry = entry.fitted_to(scenario)
        self._descriptions[entry.name] = _description(entry)
        if is_open(entry, scenario):
            return OpenSystem.named(
                entry, scenario, replace(self.options, planner=planner or self.options.planner)
            ).planned()
        policy = entry.policy
        if type(policy) is Robust:
            made, _ = self._robust_plan(entry, scenario, plan, repeat, quiet)
            prepared = Prepared(entry.name, made, policy if policy.react else None)
        elif hasattr(policy, "on_event") and not (isinstance(policy, Replanning) and not policy.react):
            # It may keep what it learnt, which only running it again restores.
            prepared = self._prepared(entry, scenario, plan, repeat, quiet)
        else:
            made = self._plan_of(entry, scenario, plan, repeat, quiet)
            prepared = Prepared(entry.name, made, policy if follows_programme(policy) else None)
        check_hazard(scenario, prepared.plan)
        return System.of(prepared, scenario, self.options.engine)

    def described(self, ranking: Ranked) -> Ranked:
        """With the title and the description of each policy that was prepared."""
        policies = dict(ranking.policies)
        for name in policies.keys() & self._descriptions.keys():
            title, sentence = self._descriptions[name]
            policies[name] = replace(policies[name], title=title, description=sentence)
        return replace(ranking, policies=policies)

    def _prepared(self, entry: Named, scenario: Scenario, plan: Plan, repeat: int, quiet: bool) -> Prepared:
        options = self.options
        if not quiet:
            self.progress.stage(f"Preparing {entry.name}")
        seed = stream(planner_seed(options.seed, repeat), "prepare")
        return prepare(entry, scenario, plan, Context(seed, self.runner.workers, options.effort, options.time_limit))

    def _plan_of(self, entry: Named, scenario: Scenario, plan: Plan, repeat: int, quiet: bool) -> Plan:
        """The prepared plan alone, which the journal can keep."""
        data = self._once(
            lambda: (entry.name, scenario_to_data(scenario), plan_to_data(plan), repeat),
            lambda: plan_to_data(self._prepared(entry, scenario, plan, repeat, quiet).plan),
        )
        return plan_from_data(data, entry.name)

    def _robust_plan(
        self, entry: Named, scenario: Scenario, plan: Plan, repeat: int, quiet: bool = False
    ) -> tuple[Plan, Spent]:
        """One search serves the planner and each policy with its options. Its own result is not searched again."""

        def key(start: Plan) -> str:
            settings = float(entry.policy.cvar), float(entry.policy.effort)
            return digest((settings, scenario_to_data(scenario), plan_to_data(start), repeat))

        if (asked := key(plan)) not in self._searched:
            if self.timed:
                prepare(entry, scenario, plan, Context(effort=TRIAL_EFFORT))
            found, spent = measured(lambda: self._plan_of(entry, scenario, plan, repeat, quiet))
            spent = Spent(*self._once(lambda: ("spent", asked), lambda: list(spent)))
            self._searched[asked] = self._searched[key(found)] = found, spent
        return self._searched[asked]

    def _once(self, identity: Callable[[], Any], make: Callable[[], Any]) -> Any:
        """`make()`, unless the journal has it."""
        if self._journal is None:
            return make()
        name = digest(identity())
        if (data := self._journal.recall(name)) is None:
            self._journal.remember(name, data := make())
        return data


def _description(entry: Named) -> Description:
    """A name that the user chose for a policy is its title."""
    own_names = getattr(entry.policy, "name", None), type(entry.policy).__name__
    is_own = entry.digest.startswith(f"{entry.name} ") or entry.name.partition(":")[0] in own_names
    return describe(entry.policy) if is_own else describe(entry.policy)._replace(title=entry.name)
