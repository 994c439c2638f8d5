"""The public function `plan`."""

import os
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer.budget import Budget
from optimizer.planners.registry import check_objective, check_planner, solve
from optimizer.robust.planner import RobustPlanner
from policies.lookup import resolve
from policies.preparing import Prepared, prepare
from scenarios.errors import InputError
from scenarios.files import check_writable, write_plan
from scenarios.generate import generate
from scenarios.plan import Plan
from scenarios.shop import Scenario
from scenarios.specs import configured, parse_spec
from shopworn import text
from shopworn.running.runner import Runner
from shopworn.stats.estimates import of_cvar
from shopworn.studies.comparing import evaluation_key
from shopworn.studies.contest import Arm, Contest, Sample
from shopworn.studies.options import Options
from shopworn.studies.summarising import KEPT, summarise
from shopworn.studies.tables import PARTS
from shopworn.version import __version__
from sim.arrays import shop_arrays
from sim.metrics import TOTAL_COST
from sim.policy import Context
from sim.steps import to_plan
from sim.streams import stream
from sim.timeline import check_hazard, planned_metrics

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

# The share of a time limit that stage I gets when a search follows it, and of the default effort before `robust`.
STAGE_ONE_SHARE, STAGE_ONE_EFFORT = 0.06, 0.5
# The share of a time limit that is kept for the final estimate, and the seconds that it takes with no limit.
ESTIMATE_SHARE, ESTIMATE_SECONDS = 0.02, 2.0
# A trial run that takes longer than this was compiling, which a time limit does not count.
COMPILING_SECONDS = 1.5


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
    def table(self) -> "pandas.DataFrame":
        """The activities. A PM has no job."""
        import pandas

        rows = [(a.machine, a.job, a.operation, a.start, a.start + a.duration(self.scenario)) for a in self.plan]
        return pandas.DataFrame(rows, columns=["machine", "job", "operation", "start", "end"]).astype(
            {"operation": "Int64"}
        )

    def summary(self) -> dict[str, Any]:
        return self.data

    def plot(self) -> "Figure":
        from shopworn.reports.gantt import gantt, plan_panel

        return gantt(self.scenario, [plan_panel(self.scenario, self.plan, "As planned")])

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
            text.paragraph(*sentences), text.table(header, rows), text.section("Assumptions", data["notes"])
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

    Without a `time_limit`, `seed` fixes the result. A plan with PMs, or any if `replications` is given, is
    then simulated on fresh draws.
    """
    began = time.perf_counter()
    name, settings = parse_spec(planner)
    robust = configured(RobustPlanner, settings, planner) if name == "robust" else None
    options = Options(
        seed, 1 if replications is None else replications, workers, engine, effort=effort, time_limit=time_limit
    )
    first_planner = options.planner if robust else planner
    check_planner(first_planner)
    check_objective(objective)
    if robust and (policy is not None or objective != "cost"):
        raise InputError.one(planner, "it minimises cost and places its own PMs", "Leave out --policy and --objective")
    entry = None if policy is None else resolve(policy)
    shop = options.shop(scenario)
    if out is not None:
        check_writable(out, "plan")
    arrays, runner = shop_arrays(shop), Runner(options.workers, progress=progress)

    def make(effort: float, seconds: float | None) -> tuple[Prepared, dict[str, Any]]:
        end = time.perf_counter() + (seconds or 0)
        share = STAGE_ONE_SHARE if robust or (entry and entry.name.startswith("robust")) else 0.5 if entry else 1
        budget = Budget(seconds=seconds and seconds * share, effort=effort * (STAGE_ONE_EFFORT if robust else 1))
        outcome = solve(arrays, first_planner, objective, budget=budget, seed=options.seed, workers=runner.workers)
        facts = {
            "planner": first_planner,
            "value": outcome.value,
            "bound": outcome.bound,
            "evaluations": outcome.evaluations,
        }
        steps, left = outcome.steps, seconds and max(1e-3, end - time.perf_counter())
        if robust:
            steps = robust.improve(arrays, steps, Budget(seconds=left, effort=effort), options.seed, runner.workers)
        made = Prepared("plan", to_plan(shop, arrays, steps))
        if entry:
            context = Context(stream(options.seed, "prepare"), runner.workers, effort, left)
            made = made._replace(plan=prepare(entry, shop, made.plan, context).plan)
        return made, facts

    try:
        runner.progress.stage(f"Planning {shop.name} with {planner}")
        simulates = bool(robust or entry or replications)
        seconds = options.time_limit
        if seconds:
            _compile(first_planner, objective, robust or (RobustPlanner() if simulates else None))
            spent = time.perf_counter() - began
            seconds = max(seconds / 2, seconds * (1 - ESTIMATE_SHARE * simulates) - spent * (spent < COMPILING_SECONDS))
        made, facts = make(options.effort, seconds)
        data = {"format": "shopworn-planned/1", "version": __version__, "seed": options.seed, "planner": planner}
        data |= {
            "objective": objective,
            "policy": entry and entry.name,
            "value": facts["value"],
            "bound": facts["bound"],
        }
        data |= {
            "stage_one": facts,
            "planned": planned_metrics(shop, made.plan),
            "simulated": None,
            "notes": list(shop.notes),
        }
        if simulates:
            check_hazard(shop, made.plan)
            arm = Arm.of(made, shop, options.engine)
            allowed = ESTIMATE_SHARE * options.time_limit if options.time_limit else ESTIMATE_SECONDS
            count = replications or max(50, min(KEPT, int(float(f"{allowed / arm.seconds:.1g}"))))
            sample = Sample(runner, Contest("plan", (arm,), evaluation_key(options.seed), KEPT), int(count))
            data |= {"replications": int(count), "simulated": summarise([sample])["policies"]["plan"]}
            if robust:
                data["value"] = of_cvar(np.sort(sample.rows[0, TOTAL_COST]), robust.cvar).mean
    finally:
        runner.close()
    result = Planned(shop, made.plan, data)
    if out is not None:
        result.save(out)
    return result


def _compile(planner: str, objective: str, robust: RobustPlanner | None) -> None:
    """Load or compile the kernels on a small shop, so that a time limit is spent on the search."""
    shop = shop_arrays(generate(3, 3, 3))
    steps = solve(shop, planner, objective, budget=Budget(evaluations=5000), seed=0, workers=1).steps
    if robust:
        robust.improve(shop, steps, Budget(evaluations=500, effort=0.01), 0, 1)
