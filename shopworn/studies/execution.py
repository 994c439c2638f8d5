"""One run of a study: its folder, its journal and its workers, and its steps from a plan to a result."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

from optimizer.planners.own import OwnPlanner
from policies.lookup import Named
from scenarios.formats.schema import plan_to_data, scenario_to_data
from scenarios.plan import Plan
from scenarios.shop import Scenario
from shopworn.folder import Folder
from shopworn.records import to_data
from shopworn.results.saved import Saved, read_summary, reading
from shopworn.running.journal import JOURNAL, Journal, check_same
from shopworn.running.rehearsing import Rehearsals
from shopworn.running.runner import Runner
from shopworn.studies.engines import choose_engine
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, evaluation_key
from shopworn.studies.open_systems import OpenSystem, is_open
from shopworn.studies.options import Options
from shopworn.studies.outcome import outcome_of
from shopworn.studies.planning import Planning
from shopworn.studies.planning import digest as digest
from shopworn.studies.regime import Regime, Tuned
from shopworn.studies.regime import StageOne as StageOne
from shopworn.studies.regimes import sample_of, settled_regime
from shopworn.studies.rehearsals import rehearsals
from shopworn.studies.rivals import Rivals
from shopworn.summaries.head import SUMMARY_FORMAT
from shopworn.version import __version__
from sim.arrays.shop import Array

R = TypeVar("R", bound=Saved)


def input_digests(scenario: Scenario, plan: Plan | None, policies: Sequence[Named]) -> dict[str, str]:
    return {
        "scenario": digest(scenario_to_data(scenario)),
        "plan": digest(plan and sorted(map(digest, plan_to_data(plan)["activities"]))),
        "policy_code": digest([(entry.name, entry.digest) for entry in policies]),
    }


class Execution(Planning, Generic[R]):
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
        super().__init__(options)
        self.kind, self._digests, self._files = kind, digests, (*kind.fixed_files, *files)
        self.settings = json.loads(json.dumps(options.recorded() | settings))
        self._inputs = {"command": kind.command, "version": __version__, **self._digests, **self.settings}
        self._stack, self._published = ExitStack(), False
        self._folder: Folder | None = None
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

    def publish(self, result: R, verdict: Sequence[str]) -> R:
        """Give the result its verdict and its answer, and write the folder if there is one."""
        result = result.amended(verdict=verdict)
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
                choose_engine(self.options.engine, entry.name, entry.policy)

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

    def _finished(self, folder: Path) -> R | None:
        if not self.options.resume or (folder / JOURNAL).exists() or not (folder / "summary.json").exists():
            return None
        with reading(folder):
            data = read_summary(folder)
            before = {"command": data["command"], "version": data["version"], **data["inputs"], **data["settings"]}
            check_same(folder, before, self._inputs)
            return self.kind.load(folder, data)


def _rows(samples: Sequence[Sample]) -> dict[str, Array]:
    """Each system's kept replications on all plans, with the plan's number as a last row. None if it is overloaded."""
    rows = {}
    for system, name in enumerate(samples[0].names):
        kept = [sample.rows[system, :, : 0 if system in sample.overloads else None] for sample in samples]
        rows[name] = np.hstack([np.vstack([own, np.full(own.shape[1], plan)]) for plan, own in enumerate(kept)])
    return rows
