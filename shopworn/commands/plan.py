"""The command `plan`. docs/planners.md is the guide."""

import os
import time
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.registry import check_objective, check_planner, solve
from optimizer.robust.planner import RobustPlanner
from policies.lookup import Named, resolve
from policies.preparing import Prepared, prepare
from policies.replanning import Replanning
from policies.robust import Robust
from scenarios.errors import InputError
from scenarios.formats.specs import configured, parse_spec
from scenarios.formats.write import check_writable, write_plan
from scenarios.generate import generate
from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.timing import planned_ends
from shopworn import text
from shopworn.reports.tables import PARTS
from shopworn.results.frames import DataFrame, Figure, frame
from shopworn.running.runner import Runner
from shopworn.stats.estimates import of_cvar
from shopworn.studies.experiment import KEPT, Experiment, Sample, System, affordable, evaluation_key
from shopworn.studies.options import Options
from shopworn.studies.summarising import summarise
from shopworn.version import __version__
from sim.arrays import shop_arrays
from sim.metrics import TOTAL_COST
from sim.policy import Context
from sim.steps import to_plan
from sim.streams import stream
from sim.timeline import check_hazard, planned_metrics

# The share of a time limit that stage I gets when a search follows it, and of the default effort before `robust`.
STAGE_ONE_SHARE, STAGE_ONE_EFFORT = 0.06, 0.5
# The share of a time limit that is kept for the final estimate, and the seconds that it takes with no limit.
ESTIMATE_SHARE, ESTIMATE_SECONDS = 0.02, 2.0
# A trial run that takes longer than this was compiling, which a time limit does not count.
COMPILING_SECONDS = 3.0
LEAST_SECONDS = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Planned:
    """A plan, with what is known of it."""

    scenario: Scenario
    plan: Plan
    data: dict[str, Any]

    @property
    def value(self) -> float:
        """The objective: of stage I, or for the robust planner as estimated on fresh draws."""
        return self.data["value"]

    @property
    def table(self) -> DataFrame:
        """The activities. A PM has no job."""
        ends = planned_ends(self.scenario, self.plan)
        rows = [(a.machine, a.job, a.operation, a.start, ends[a]) for a in self.plan]
        return frame(rows, ["machine", "job", "operation", "start", "end"]).astype({"operation": "Int64"})

    def summary(self) -> dict[str, Any]:
        return self.data

    def plot(self) -> Figure:
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan)])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as JSON, CSV or a workbook, by the suffix."""
        write_plan(self.plan, self.scenario, path)

    def __repr__(self) -> str:
        data, planned, first = self.data, self.data["planned"], self.data["stage_one"]
        goal = "makespan" if data["objective"] == "makespan" else "stage-I cost"
        sentences = [f"{first['planner']} found a {goal} of {first['value']:,.6g}."]
        if first["bound"] is not None:
            sentences.append(f"No plan is below {first['bound']:,.6g}.")
        titles = {"total_cost": "Total cost", **PARTS, "makespan": "Makespan", "failures": "Failures", "pms": "PMs"}
        titles = {key: title for key, title in titles.items() if key != "changeover_cost" or self.scenario.changeovers}
        header, rows = ["", "Planned"], [[title, text.number(planned[key])] for key, title in titles.items()]
        if simulated := data["simulated"]:
            metrics = simulated["metrics"]
            sentences.append(
                f"As {data['policy'] or data['planner']} leaves it, with sequences kept, the plan costs "
                f"{text.interval(metrics['total_cost'])} and is on time in "
                f"{text.interval(metrics['on_time'], True)} of "
                f"{data['replications']:,} runs that no search has seen. The worst 5 % average "
                f"{text.interval(simulated['tail']['cvar95'])}."
            )
            header.append("Simulated")
            rows = [[*row, text.interval(metrics[key])] for row, key in zip(rows, titles, strict=True)]
        else:
            sentences.append("That leaves failures out; validate runs the plan under them.")
        return text.blocks(
            text.paragraph(*sentences),
            text.table(header, rows),
            text.section("Warnings", data["warnings"]),
            text.section("Assumptions", data["notes"]),
        )


def plan(
    scenario: Any,
    out: str | os.PathLike[str] | None = None,
    *,
    planner: str = "dpso-vns",
    objective: str = "cost",
    policy: Any = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    workers: int | None = None,
    replications: int | None = None,
    engine: str = "auto",
    progress: bool = False,
) -> Planned:
    """Make a plan: stage I alone, as `policy` prepares it, or by the planner `robust`.

    Without a `time_limit`, `seed` fixes the result. The plan of a policy or of `robust`, or any plan if
    `replications` is given, is then simulated on fresh draws with its sequences kept.
    """
    began = time.perf_counter()
    options = Options(
        seed, 1 if replications is None else replications, workers, engine, effort=effort, time_limit=time_limit
    )
    method = _Method.of(planner, objective, policy)
    if out is not None:
        check_writable(out, "plan")
    reading = time.perf_counter()
    shop = options.shop(scenario)
    simulates = bool(method.robust or method.policy or replications)
    finishing = (time.perf_counter() - reading) * (2 if simulates else 1)  # Both grow with the shop.
    with closing(Runner(options.workers, progress=progress)) as runner:
        runner.progress.stage(f"Planning {shop.name} with {planner}")
        deadline = None
        if options.time_limit:
            deadline = began + options.time_limit * (1 - ESTIMATE_SHARE * simulates) - finishing + method.compile()
        made, facts = method.make(shop, options, runner.workers, deadline)
        data = {"format": "shopworn-planned/1", "version": __version__, "seed": options.seed, "planner": planner}
        data |= {"objective": objective, "policy": method.policy and method.policy.name, "stage_one": facts}
        data |= {"value": facts["value"], "bound": facts["bound"], "planned": planned_metrics(shop, made)}
        data |= {"simulated": None, "warnings": [], "notes": list(shop.notes)}
        if simulates:
            sample = _estimate(runner, shop, made, options, replications and options.replications)
            summary = summarise([sample])
            data |= {"replications": sample.tally.count, "simulated": summary["policies"]["plan"]}
            data["warnings"] = summary["warnings"]
            if method.robust:
                data["value"] = of_cvar(np.sort(sample.rows[0, TOTAL_COST]), method.robust.cvar).mean
    result = Planned(shop, made, data)
    if out is not None:
        result.save(out)
    return result


@dataclass(frozen=True)
class _Method:
    """A stage-I planner, and what follows it."""

    planner: str
    objective: str
    robust: RobustPlanner | None
    policy: Named | None

    @classmethod
    def of(cls, planner: str, objective: str, policy: Any) -> "_Method":
        name, settings = parse_spec(planner)
        check_objective(objective)
        if name != "robust":
            check_planner(planner)
            return cls(planner, objective, None, None if policy is None else resolve(policy))
        if policy is not None or objective != "cost":
            raise InputError.one(
                planner, "it minimises cost and places its own PMs", "Leave out --policy and --objective"
            )
        return cls(Options.planner, objective, configured(RobustPlanner, settings, planner), None)

    def compile(self) -> float:
        """Load the kernels, on a small shop. Returns the seconds spent if they had to be compiled, else 0."""
        began, shop = time.perf_counter(), shop_arrays(generate(3, 3, 3))
        steps = solve(shop, self.planner, self.objective, budget=Budget(evaluations=5000), seed=0, workers=1).steps
        if self.robust or self.policy:
            RobustPlanner().improve(shop, steps, Budget(evaluations=100, effort=0.01), 0, 1)
        spent = time.perf_counter() - began
        return spent if spent > COMPILING_SECONDS else 0.0

    def make(
        self, shop: Scenario, options: Options, workers: int, deadline: float | None
    ) -> tuple[Plan, dict[str, Any]]:
        """The plan, and what stage I found. `deadline` is on `time.perf_counter`."""

        def left(share: float = 1.0) -> float | None:
            return deadline and share * max(LEAST_SECONDS, deadline - time.perf_counter())

        arrays, seed = shop_arrays(shop), options.seed
        anneals = self.robust or (self.policy and isinstance(self.policy.policy, Robust))
        share = STAGE_ONE_SHARE if anneals else 0.5 if self.policy and isinstance(self.policy.policy, Replanning) else 1
        budget = Budget(seconds=left(share), effort=options.effort * (STAGE_ONE_EFFORT if self.robust else 1))
        steps, value, evaluations, bound = solve(
            arrays, self.planner, self.objective, budget=budget, seed=seed, workers=workers
        )
        if self.robust:
            steps = self.robust.improve(arrays, steps, Budget(seconds=left(), effort=options.effort), seed, workers)
        made = to_plan(shop, arrays, steps)
        if self.policy:
            made = prepare(
                self.policy, shop, made, Context(stream(seed, "prepare"), workers, options.effort, left())
            ).plan
        return made, {"planner": self.planner, "value": value, "bound": bound, "evaluations": evaluations}


def _estimate(runner: Runner, shop: Scenario, made: Plan, options: Options, count: int | None) -> Sample:
    check_hazard(shop, made)
    system = System.of(Prepared("plan", made), shop, options.engine)
    allowed = ESTIMATE_SHARE * options.time_limit if options.time_limit else ESTIMATE_SECONDS
    experiment = Experiment("plan", (system,), evaluation_key(options.seed), KEPT)
    return Sample(runner, experiment, count or affordable(experiment, KEPT, allowed))
