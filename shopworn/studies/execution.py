"""One run of a study: its folder, its journal and its workers, and its steps from a plan to a result."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar, cast

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.scheduling import schedule
from policies.lookup import Named
from policies.preparing import Prepared, prepare
from policies.replanning import Replanning
from policies.robust import Robust
from scenarios.formats.schema import plan_from_data, plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.folder import Folder
from shopworn.results.comparison import plan_files
from shopworn.results.replication import Run
from shopworn.results.saved import SUMMARY_FORMAT, Saved, read_summary, reading
from shopworn.running.journal import JOURNAL, Journal, check_same
from shopworn.running.runner import Runner
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, choose_engine, evaluation_key
from shopworn.studies.long_run.sample import LongSample, sample_of
from shopworn.studies.long_run.summary import summarise_long_run
from shopworn.studies.long_run.warm_up import WarmUp, choose_warm_up
from shopworn.studies.open_systems import OpenSystem, is_open
from shopworn.studies.options import Options, robust_search
from shopworn.studies.rivals import Rivals
from shopworn.studies.summarising import most_changes, summarise
from shopworn.version import __version__
from sim.accounting.metrics import TOTAL_COST
from sim.accounting.planned import check_hazard, planned_metrics
from sim.protocol.policy import Context, events_of
from sim.random.streams import stream

R = TypeVar("R", bound=Saved)
# The runs that a report shows, by the share of replications that cost no more.
SHOWN = {"typical": 0.5, "bad": 0.95}


class StageOne(NamedTuple):
    plan: Plan
    facts: dict[str, Any]  # the planner, the cost that it planned and its bound; empty for a user's plan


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
        self.kind, self.options, self._digests, self._files = kind, options, digests, (*kind.fixed_files, *files)
        self.settings = json.loads(json.dumps(options.recorded() | settings))
        self._inputs = {"command": kind.command, "version": __version__, **self._digests, **self.settings}
        self._stack, self._published = ExitStack(), False
        self._folder: Folder | None = None
        self._journal: Journal | None = None
        self._searched: dict[str, Plan] = {}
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

    def publish(self, result: R, verdict: Callable[[Any], list[str]]) -> R:
        """Give the result its verdict, and write the folder if there is one."""
        result.data["verdict"] = verdict(result.data)
        self.runner.close()
        if self._folder:
            self.progress.stage("Writing the report")
            self._folder.publish(result.files())
            self._published = True
        return result

    def warm_up(self, scenario: Scenario, entries: Sequence[Named]) -> WarmUp:
        """The scenario as it is to be run. Only one with `demand` and no warm-up of its own changes."""
        systems = [OpenSystem.named(entry, scenario, self.options) for entry in entries if scenario.demand]
        return choose_warm_up(self.runner, scenario, systems, self.options)

    def start(
        self, scenario: Scenario, given: Plan | None, entries: Sequence[Named], repeat: int = 0, planner: str = ""
    ) -> StageOne:
        """`stage_one`, or an empty plan if none of the policies starts from one."""
        if all(is_open(entry, scenario) for entry in entries):
            return StageOne(Plan(()), {})
        return self.stage_one(scenario, given, repeat, planner)

    def stage_one(self, scenario: Scenario, given: Plan | None, repeat: int = 0, planner: str = "") -> StageOne:
        """The user's plan if there is one, else the planner's. That of `robust` has PMs."""
        if given is not None:
            return StageOne(given, {})
        options, planner = self.options, planner or self.options.planner
        if search := robust_search(planner):
            first = self.stage_one(scenario, None, repeat, Options.planner).plan
            plan = self._robust_plan(search, scenario, first, repeat)
            cost = planned_metrics(scenario, plan)["total_cost"]
            return StageOne(plan, {"planner": planner, "cost": cost, "bound": None})

        def make() -> dict[str, Any]:
            self.progress.stage(f"Planning {scenario.name} with {planner}")
            seed = planner_seed(options.seed, repeat)
            if options.time_limit:  # This compiles, off the clock.
                schedule(scenario, planner, budget=Budget(effort=1e-4), seed=seed, workers=1)
            budget = Budget(seconds=options.time_limit, effort=options.effort, began=time.perf_counter())
            made = schedule(scenario, planner, budget=budget, seed=seed, workers=self.runner.workers)
            facts = {"planner": planner, "cost": made.value, "bound": made.bound}
            return {"plan": plan_to_data(made.plan), "facts": facts}

        made = self._once(lambda: ("stage one", scenario_to_data(scenario), planner, repeat), make)
        return StageOne(plan_from_data(made["plan"], "the plan"), made["facts"])

    def check_engine(self, policies: Sequence[Named], truth: Scenario) -> None:
        """Refuse an engine that cannot run these, before any planning."""
        for entry in policies:
            if is_open(entry, truth):
                OpenSystem.named(entry, truth, self.options)
            else:
                choose_engine(self.options.engine, entry.name, bool(events_of(entry.policy)), truth)

    def prepare(
        self, entry: Named, scenario: Scenario, plan: Plan, repeat: int = 0, quiet: bool = False, planner: str = ""
    ) -> System:
        """`planner` replaces the options' own for a policy that plans as work arrives."""
        if is_open(entry, scenario):
            return OpenSystem.named(
                entry, scenario, replace(self.options, planner=planner or self.options.planner)
            ).planned()
        policy = entry.policy
        if type(policy) is Robust:
            made = self._robust_plan(entry, scenario, plan, repeat, quiet)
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

    def assemble(
        self,
        starts: Sequence[StageOne],
        samples: Sequence[Sample],
        extra: dict[str, Any],
        other_plans: dict[str, Plan] | None = None,
    ) -> R:
        """A comparison whose summary still lacks its verdict. There is a start and a sample for each plan."""
        first, others = samples[0], dict(other_plans or {})
        systems, paths = first.experiment.systems, plan_files(first.names)
        scenario, plans = systems[0].belief, {system.name: system.plan for system in systems}
        for repeat, (start, sample) in enumerate(zip(starts, samples, strict=True)):
            if start.facts:
                others[f"stage-one/{repeat}.json"] = start.plan
            if repeat:
                files = plan_files(first.names, f"more-plans/{repeat}")
                others |= {files[system.name]: system.plan for system in sample.experiment.systems}
        data: dict[str, Any] = {**self.head(), "verdict": [], **summarise(samples), **extra}
        for index, (name, policy) in enumerate(data["policies"].items()):
            policy["plan_file"] = paths[name]
            policy["schedule_changes"] = most_changes([start.plan for start in starts], samples, index)
        data["stage_one"] = [start.facts for start in starts if start.facts]
        data["notes"] = list(dict.fromkeys((*scenario.notes, *starts[0].plan.notes)))
        data["other_plans"] = list(others)
        rows = {
            name: np.hstack([np.vstack([s.rows[system], np.full(s.rows.shape[2], k)]) for k, s in enumerate(samples)])
            for system, name in enumerate(first.names)
        }
        return cast(Any, self.kind)(data, scenario, plans, rows, _shown_runs(first), others)

    def assemble_long_run(
        self, sample: Sample, warm_up: WarmUp, extra: dict[str, Any], rivals: Rivals | None = None
    ) -> R:
        """As `assemble`. With `rivals`, it also tells how they were tuned, and has the cost against PM interval."""
        assert isinstance(sample, LongSample)
        summary = summarise_long_run(sample, rivals.labels if rivals else None)
        data: dict[str, Any] = {**self.head(), "verdict": [], **summary, **extra}
        data |= {"stage_one": [], "notes": list(warm_up.scenario.notes), "other_plans": []}
        data["warnings"][:0] = warm_up.warnings
        ranked = (sample.experiment.systems[sample.names.index(name)] for name in data["ranking"])
        data["long_run"] |= {
            "warm_up_by": "mser-5" if warm_up.pilot else "given",
            "pilot": warm_up.pilot,
            "tuned": rivals.tuned if rivals else {},
            "interval_curve": rivals.interval_curve(ranked) if rivals else None,
        }
        rows = {}
        for place, (name, policy) in enumerate(data["policies"].items()):
            own = sample.rows[place, :, : 0 if policy["overloaded"] else None]
            rows[name] = np.vstack([own, np.zeros(own.shape[1])])
        return cast(Any, self.kind)(data, warm_up.scenario, {}, rows, {}, {})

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

    def _robust_plan(self, entry: Named, scenario: Scenario, plan: Plan, repeat: int, quiet: bool = False) -> Plan:
        """One search serves the planner and each policy with its options. Its own result is not searched again."""

        def key(start: Plan) -> str:
            settings = float(entry.policy.cvar), float(entry.policy.effort)
            return digest((settings, scenario_to_data(scenario), plan_to_data(start), repeat))

        if (asked := key(plan)) not in self._searched:
            found = self._plan_of(entry, scenario, plan, repeat, quiet)
            self._searched[asked] = self._searched[key(found)] = found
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


def _shown_runs(sample: Sample) -> dict[str, dict[str, Run]]:
    """A typical and a bad run of each system."""
    runs = {}
    for system, costs in zip(sample.experiment.systems, sample.rows[:, TOTAL_COST], strict=True):
        # In single precision both engines put equal costs in the same order.
        order = np.argsort(costs.astype(np.float32), kind="stable")
        picked = {kind: int(order[math.ceil(level * len(order)) - 1]) for kind, level in SHOWN.items()}
        runs[system.name] = {kind: system.trace(sample.experiment.key, number) for kind, number in picked.items()}
    return runs
