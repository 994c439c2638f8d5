"""One run of a study: its folder, its journal and its workers, and its steps from a plan to a result."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.own import NamedPlanner, OwnPlanner
from optimizer.planners.scheduling import schedule
from policies.descriptions import Description, describe
from policies.lookup import Named
from policies.preparing import Prepared, prepare
from policies.replanning import Replanning
from policies.robust import Robust
from scenarios.formats.schema import plan_from_data, plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.folder import Folder
from shopworn.records import from_data, to_data
from shopworn.results.saved import Saved, read_summary, reading
from shopworn.running.journal import JOURNAL, Journal, check_same
from shopworn.running.rehearsing import Rehearsals
from shopworn.running.runner import Runner
from shopworn.studies.engines import choose_engine
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, evaluation_key
from shopworn.studies.long_run.warm_up import WarmUp
from shopworn.studies.open_systems import OpenSystem, is_open
from shopworn.studies.options import Options, robust_search
from shopworn.studies.outcome import outcome_of
from shopworn.studies.regime import Regime, Tuned
from shopworn.studies.regime import StageOne as StageOne
from shopworn.studies.regimes import regime_of, sample_of, settled_regime
from shopworn.studies.rehearsals import rehearsals
from shopworn.studies.rivals import Rivals
from shopworn.studies.searching import TRIAL_EFFORT, Spent, load_kernels, measured
from shopworn.summaries.head import SUMMARY_FORMAT
from shopworn.summaries.standing import Ranking
from shopworn.summaries.summary import StageOneFacts
from shopworn.version import __version__
from sim.accounting.planned import check_hazard, planned_metrics
from sim.arrays.shop import Array
from sim.protocol.policy import Context, events_of
from sim.random.streams import stream

R = TypeVar("R", bound=Saved)
Ranked = TypeVar("Ranked", bound=Ranking)


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def input_digests(scenario: Scenario, plan: Plan | None, policies: Sequence[Named]) -> dict[str, str]:
    return {
        "scenario": digest(scenario_to_data(scenario)),
        "plan": digest(plan and sorted(map(digest, plan_to_data(plan)["activities"]))),
        "policy_code": digest([(entry.name, entry.digest) for entry in policies]),
    }


def planner_seed(seed: int, repeat: int) -> int:
    """The first plan of a study is the one that `plan` makes with the study's seed."""
    return stream(seed, "plans", repeat) if repeat else seed


class Execution(Generic[R]):
    """A context manager. `settings` and `digests` are all that the result depends on beside `options`.

    `files` are those that the result will write beside its fixed ones, so that a clash is found before the work.
    If `finished` is not None on entry, a resumed run had already ended, and that is its result.
    """

    def __init__(
        self, kind: type[R], options: Options, digests: dict[str, str], settings: dict[str, Any], *files: str
    ) -> None:
        digests = digests | (
            {"planner_code": options.planner.digest} if isinstance(options.planner, OwnPlanner) else {}
        )
        self.kind, self.options, self._digests, self._files = kind, options, digests, (*kind.fixed_files, *files)
        self.settings = json.loads(json.dumps(options.recorded() | settings))
        self._inputs = {"command": kind.command, "version": __version__, **self._digests, **self.settings}
        self._stack, self._published = ExitStack(), False
        self._folder: Folder | None = None
        self._journal: Journal | None = None
        self._searched: dict[str, tuple[Plan, Spent]] = {}
        self.timed = bool(options.time_limit)  # whether searches load their kernels before their clocks start
        self._descriptions: dict[str, Description] = {}  # of the policies that were prepared
        self._rehearsals: Rehearsals | None = None
        self.finished: R | None = None

    def __enter__(self) -> Self:
        options = self.options
        with ExitStack() as stack:
            if options.out is not None:
                self._folder = stack.enter_context(Folder(options.out, self._files))
                self.finished = self._finished(self._folder.path)
                journal = self._journal = Journal(self._folder.path, self._inputs, options.resume)
                stack.callback(lambda: journal.close(self._published))
            self.runner = Runner(options.workers, options.scheduler, self._journal, options.progress)
            self.progress = self.runner.progress
            stack.callback(self.runner.close)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def head(self) -> dict[str, Any]:
        """How a summary begins. It holds nothing of the machine, so equal inputs give equal summaries."""
        return {
            "format": SUMMARY_FORMAT,
            "command": self.kind.command,
            "version": __version__,
            "seed": self.options.seed,
            "settings": self.settings,
            "inputs": self._digests,
            "inputs_hash": digest(self._inputs),
        }

    def publish(self, result: R, verdict: Sequence[str] | Callable[[Any], list[str]]) -> R:
        """Give the result its verdict and its answer, and write the folder if there is one."""
        result = result.amended(verdict=verdict(result.data) if callable(verdict) else verdict)
        result = result.amended(answer=result.answer)
        self.runner.close()
        if self._folder:
            self.progress.stage("Writing the report")
            self._folder.publish(result.files())
            self._published = True
        return result

    def regime(self, scenario: Scenario, entries: Sequence[Named], search: bool = False) -> Regime:
        """How the scenario is to be run, so that it gives steady figures for all of `entries`.

        For a `search` over intervals they include the longest, and the figures are steady for any shorter one.
        """
        return settled_regime(self.runner, scenario, entries, self.options, search)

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

    def check_engine(self, policies: Sequence[Named], truth: Scenario) -> None:
        """Refuse an engine that cannot run these, before any planning. A first run then compiles for them ahead."""
        policies = [entry.fitted_to(truth) for entry in policies]
        if self._rehearsals is None:
            needed = rehearsals(truth, policies, bool(self.settings.get("tuned")))
            self._rehearsals = Rehearsals(needed, self.runner.workers - 1)
            self._stack.callback(self._rehearsals.close)
        for entry in policies:
            if is_open(entry, truth):
                OpenSystem.named(entry, truth, self.options)
            else:
                choose_engine(self.options.engine, entry.name, bool(events_of(entry.policy)), truth)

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
            prepared = Prepared(entry.name, self._plan_of(entry, scenario, plan, repeat, quiet))
        check_hazard(scenario, prepared.plan)
        return System.of(prepared, scenario, self.options.engine)

    def evaluate(self, systems: Sequence[System], repeat: int = 0, plans: int = 1) -> Sample:
        """The replications on which results are reported."""
        count = self.options.replications
        which = f", plan {repeat + 1} of {plans}" if plans > 1 else ""
        self.progress.stage(f"Simulating {count:,} replications{which}", count)
        experiment = Experiment("evaluation", tuple(systems), evaluation_key(self.options.seed, repeat), KEPT // plans)
        return sample_of(self.runner, experiment, count)

    def result(
        self,
        regime: Regime,
        starts: Sequence[StageOne],
        samples: Sequence[Sample],
        *,
        other_plans: Mapping[str, Plan] | None = None,
        rivals: Rivals | None = None,
        **fields: Any,
    ) -> R:
        """A comparison that still lacks its words. There is a start and a sample for each stage-I plan.

        `fields` are further ones of its summary, or replace them. With `rivals`, it tells how they were tuned.
        """
        tuned = rivals.tuned(samples[0]) if rivals else Tuned()
        found, kept = regime.findings(samples, starts, tuned), regime.kept(samples, starts)
        others = {**(other_plans or {}), **kept.other_plans}
        summary = {
            **self.head(),
            **to_data(self.described(found)),
            "verdict": [],
            "outcome": fields.pop("outcome", None) or outcome_of(regime, samples),
            "stage_one": [start.facts for start in starts if start.facts],
            "notes": list(dict.fromkeys((*regime.scenario.notes, *starts[0].plan.notes))),
            "other_plans": list(others),
        }
        fields |= {"tuned": tuned.rivals} if tuned.rivals and not found.long_run else {}
        summary |= {name: value for name, value in fields.items() if value is not None}
        return cast(Any, self.kind)(to_data(summary), regime.scenario, kept.plans, _rows(samples), kept.runs, others)

    def described(self, ranking: Ranked) -> Ranked:
        """With the title and the description of each policy that was prepared."""
        policies = dict(ranking.policies)
        for name in policies.keys() & self._descriptions.keys():
            title, sentence = self._descriptions[name]
            policies[name] = replace(policies[name], title=title, description=sentence)
        return replace(ranking, policies=policies)

    # For the commands that do not use regimes yet.

    def warm_up(self, scenario: Scenario, entries: Sequence[Named]) -> WarmUp:
        regime = self.regime(scenario, entries)
        return WarmUp(regime.scenario, to_data(getattr(regime, "pilot", None)), getattr(regime, "warnings", ()), regime)

    def assemble(
        self, starts: Sequence[StageOne], samples: Sequence[Sample], extra: dict[str, Any], other_plans: Any = None
    ) -> R:
        regime = regime_of(samples[0].experiment.systems[0].belief)
        return self.result(regime, starts, samples, other_plans=other_plans, **extra)

    def assemble_long_run(
        self, sample: Sample, warm_up: WarmUp, extra: dict[str, Any], rivals: Rivals | None = None
    ) -> R:
        return self.result(warm_up.regime, [StageOne(Plan(()))], [sample], rivals=rivals, **extra)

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

    def _finished(self, folder: Path) -> R | None:
        if not self.options.resume or (folder / JOURNAL).exists() or not (folder / "summary.json").exists():
            return None
        with reading(folder):
            data = read_summary(folder)
            before = {"command": data["command"], "version": data["version"], **data["inputs"], **data["settings"]}
            check_same(folder, before, self._inputs)
            return self.kind.load(folder, data)


def _description(entry: Named) -> Description:
    """A name that the user chose for a policy is its title."""
    own_names = getattr(entry.policy, "name", None), type(entry.policy).__name__
    is_own = entry.digest.startswith(f"{entry.name} ") or entry.name.partition(":")[0] in own_names
    return describe(entry.policy) if is_own else describe(entry.policy)._replace(title=entry.name)


def _rows(samples: Sequence[Sample]) -> dict[str, Array]:
    """Each system's kept replications on all plans, with the plan's number as a last row. None if it is overloaded."""
    rows = {}
    for system, name in enumerate(samples[0].names):
        kept = [sample.rows[system, :, : 0 if system in sample.overloads else None] for sample in samples]
        rows[name] = np.hstack([np.vstack([own, np.full(own.shape[1], plan)]) for plan, own in enumerate(kept)])
    return rows
