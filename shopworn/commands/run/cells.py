"""Running every scenario of a study with every planner, policy and truth."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from optimizer.planners.own import NamedPlanner
from optimizer.planners.value import objective_value
from scenarios.plan import Plan
from shopworn.commands.run.design import Design
from shopworn.commands.run.summary import Cell, Files, Search, Span
from shopworn.folder import file_names
from shopworn.results.comparison import plan_files
from shopworn.studies.execution import Execution
from shopworn.studies.experiment import KEPT, Experiment, Sample, evaluation_key
from shopworn.studies.open_systems import has_surprises
from shopworn.studies.regime import Regime, StageOne
from shopworn.studies.regimes import sample_of
from shopworn.summaries.policy import ScheduleChanges
from shopworn.summaries.standing import Standing
from shopworn.summaries.summary import Findings

# Plans whose starts agree to so many decimals are the same.
START_DECIMALS = 6


class Cells:
    """What has been run so far. `plans` and `seconds` are by file name."""

    def __init__(self, execution: Execution[Any], design: Design) -> None:
        self._execution, self._design = execution, design
        execution.timed = True
        self._stems = file_names(design.scenarios)
        self._planner_stems = file_names(map(str, design.planners))
        self.cells, self.searches, self.files = list[Cell](), list[Search](), dict[str, Files]()
        self.plans, self.seconds = dict[str, Plan](), dict[str, float]()

    def run(self, name: str, regime: Regime, replications: int, seed: int) -> None:
        """One scenario. `seed` is that of the evaluation's draws."""
        earlier = set(self.plans)
        for planner in self._design.planners:
            self._run_planner(name, regime, planner, replications, seed)
        own = [path for path in self.plans if path not in earlier]
        self.files[name] = Files(f"scenarios/{self._stems[name]}.json", own)

    def _run_planner(self, name: str, regime: Regime, planner: NamedPlanner, count: int, seed: int) -> None:
        execution, design, shop = self._execution, self._design, regime.scenario
        folder = f"{self._stems[name]}/{self._planner_stems[str(planner)]}"
        starts, samples = list[StageOne](), {truth: list[Sample]() for truth in design.truths}
        for repeat in range(repeats := 1 if has_surprises(shop) else design.plans):
            starts.append(start := execution.start(shop, None, design.policies, repeat, planner, design.objective))
            if start.facts:
                self._keep_search(name, str(planner), repeat, start, f"stage-one/{folder}/{repeat}.json")
            systems = [execution.prepare(entry, shop, start.plan, repeat, True, planner) for entry in design.policies]
            if not shop.demand:
                paths = plan_files([system.name for system in systems], f"plans/{folder}/{repeat}")
                self.plans |= {paths[system.name]: system.plan for system in systems}
            execution.progress.stage(f"Simulating {name}", count * len(samples))
            for truth, found in samples.items():
                world = regime.measured(design.worlds[name, truth])
                under = tuple(system.under(world, execution.options.engine) for system in systems)
                label, key = repr((name, str(planner), truth)), evaluation_key(seed, repeat)
                found.append(sample_of(execution.runner, Experiment(label, under, key, KEPT // repeats), count))
        for truth, found in samples.items():
            cell = _cell(name, str(planner), truth, regime.findings(found, starts))
            self.cells.append(replace(cell, replications=count) if has_surprises(shop) else cell)

    def _keep_search(self, name: str, planner: str, repeat: int, start: StageOne, file: str) -> None:
        rivals = [search for search in self.searches if (search.scenario, search.plan) == (name, repeat)]
        assert start.facts
        search = Search(
            scenario=name,
            planner=planner,
            plan=repeat,
            file=file,
            objective=objective_value(self._design.scenarios[name], start.plan, self._design.objective),
            bound=start.facts.bound,
            evaluations=start.facts.evaluations,
            same_as=_first_with(start.plan, rivals, self.plans),
        )
        self.searches.append(search)
        self.plans[file], self.seconds[file] = start.plan, start.seconds


def _first_with(plan: Plan, searches: Sequence[Search], plans: dict[str, Plan]) -> str | None:
    def content(plan: Plan) -> set[object]:
        return {replace(activity, start=round(activity.start, START_DECIMALS)) for activity in plan}

    return next((search.planner for search in searches if content(plans[search.file]) == content(plan)), None)


def _cell(scenario: str, planner: str, truth: str, found: Findings) -> Cell:
    policies, run = found.policies.items(), found.long_run
    return Cell(
        scenario=scenario,
        planner=planner,
        truth=truth,
        policies={name: own.metrics for name, own in policies},
        standing=Standing(ranking=found.ranking, best=found.best, tied=found.tied, comparisons=found.comparisons),
        same_as={name: own.same_as for name, own in policies if own.same_as},
        schedule_changes={name: own.schedule_changes or ScheduleChanges(0, 0, 0) for name, own in policies},
        warnings=found.warnings,
        caveats=found.caveats,
        overloaded={name: own.overloaded for name, own in policies if own.overloaded},
        rising={name: own.rising for name, own in policies if own.rising},
        long_run=Span(run.horizon, run.warm_up, run.span, run.per, run.pilot) if run else None,
    )
