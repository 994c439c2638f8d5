"""Stage I by OR-Tools' CP-SAT, which also proves a bound."""

import importlib.util
import time
from dataclasses import dataclass

from optimizer.planners.cp_sat.model import Formulation
from optimizer.planners.run import Candidate, Run, ranked
from optimizer.planners.starts import first_plans
from scenarios.errors import InputError
from sim.random.streams import stream

# CP-SAT counts its own deterministic time, of which one unit stands for this much work.
WORK_PER_UNIT = 2e8
HINTS = 10
LEAST_UNITS = 0.1


def require_ortools(spec: str) -> None:
    if importlib.util.find_spec("ortools") is None:
        mend = "Install Shopworn with its extra `cp-sat`"
        raise InputError.one(spec, "this planner needs OR-Tools, which is not installed", mend)


@dataclass(frozen=True)
class CpSat:
    def prove(self, run: Run, workers: int) -> tuple[Candidate, float]:
        """The best plan found, at worst a dispatched one, and a value that no plan beats."""
        from ortools.sat.python import cp_model

        best, bound = ranked(first_plans(run, HINTS, 1.0))[0], run.floor
        model, solver, budget = cp_model.CpModel(), cp_model.CpSolver(), run.budget
        formulation = Formulation(run, model, best)
        parameters = solver.parameters
        parameters.random_seed = stream(run.seed, "planner", "cp-sat") % 2**31
        parameters.num_workers = workers
        parameters.catch_sigint_signal = False  # Or Ctrl-C would end only the search, and its plan would be used.
        work_per_unit = WORK_PER_UNIT / run.visit_cost
        if budget.seconds:
            parameters.max_time_in_seconds = max(
                0.0, budget.seconds * (1 - run.reserve) - (time.perf_counter() - budget.began)
            )
        if budget.evaluations or not budget.seconds:
            parameters.max_deterministic_time = max(LEAST_UNITS * run.visit_cost, run.expected_work / work_per_unit)
            parameters.num_workers = 1  # Several would race, and a seed would not fix the result.
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            best = ranked([formulation.plan(solver), best])[0]
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
            bound = max(bound, solver.best_objective_bound / formulation.unit + formulation.sunk)
        else:
            raise RuntimeError(f"CP-SAT refused the model: {solver.status_name(status)} {model.validate()}")
        run.work += int(solver.response_proto.deterministic_time * work_per_unit)
        return best, min(bound, best.value)
