"""Stage I as a constraint programme for OR-Tools' CP-SAT, which also proves a bound.

CP-SAT takes whole numbers. Times are scaled to a grid and rounded so that the model is a relaxation:
durations and ready times down, due dates up, rates down. Its bound then holds for the real shop. The
plan that it finds is only an order and an assignment, which are timed and priced again with the real data.
"""

import importlib.util
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.encoding import decode
from optimizer.planners.objective import evaluate, new_clocks
from optimizer.planners.run import Candidate, Run, ranked
from optimizer.planners.starts import first_plans
from scenarios.errors import InputError
from sim.arrays import Array
from sim.streams import stream

# The grid is the coarsest power of ten that holds every time exactly, with at most so many steps to the horizon.
MOST_STEPS = 1e6
# The root in Eq. 3 is rounded down to this fraction of a step, and no square may pass LARGEST.
ROOT_STEPS, LARGEST = 1000, 2**60
# CP-SAT counts its own deterministic time, of which one unit stands for this much work.
WORK_PER_UNIT = 2e8
HINTS = 10
LEAST_UNITS = 0.1


def require_ortools(spec: str) -> None:
    if importlib.util.find_spec("ortools") is None:
        mend = "Install Shopworn with its extra `cp-sat`"
        raise InputError.one(spec, "this planner needs OR-Tools, which is not installed", mend)


def grid(times: Array, horizon: float) -> float:
    """Steps for each unit of time."""
    finest = math.floor(math.log10(MOST_STEPS / max(horizon, 1e-9)))
    for power in range(min(0, finest), finest):
        scaled = times * 10.0**power
        if np.allclose(scaled, np.round(scaled), rtol=1e-12, atol=0):
            return 10.0**power
    return 10.0**finest


class Programme:
    """The model of a run's shop. Its objective, divided by `unit`, never exceeds the real one."""

    def __init__(self, run: Run, model: Any, hint: Candidate) -> None:
        self._run, self._model = run, model
        shop = run.shop
        self._rows = [range(first, stop) for first, stop in shop.operations[["first", "stop"]].tolist()]
        times = shop.options["time"]
        ready = max(shop.jobs["ready"].max(), shop.machines["ready"].max())
        horizon = hint.value if run.makespan else ready + sum(times[rows].max() for rows in self._rows)
        given = [times[[row for rows in self._rows for row in rows]], shop.jobs["ready"], shop.machines["ready"]]
        if not run.makespan:
            given += [shop.machines["load"], shop.jobs["due"][shop.jobs["due"] < horizon]]
        self._scale = grid(np.concatenate(given), horizon + shop.machines["load"].max())
        self._horizon = self._down(horizon) + 1
        self._starts: list[Any] = []
        self._uses: dict[int, Any] = {}
        completions = self._add_operations()
        self.unit = self._add_makespan(completions) if run.makespan else self._add_cost(completions)
        self._add_hint(hint)

    def plan(self, solver: Any) -> Candidate:
        run = self._run
        choice = np.array([next(row for row in rows if solver.value(self._uses[row])) for rows in self._rows])
        durations = [self._down(time) for time in run.shop.options["time"][choice]]
        order = np.lexsort((durations, [solver.value(start) for start in self._starts]))
        sequence = run.shop.operations["job"][order]
        return Candidate(evaluate(run.shop, run.makespan, sequence, choice, new_clocks(run.shop)), sequence, choice)

    def _down(self, time: float) -> int:
        """In steps, rounded down; a time that is on the grid but for its binary rounding stays."""
        return math.floor(time * self._scale * (1 + 1e-12))

    def _add_operations(self) -> list[Any]:
        """Eqs. 5 to 13. Returns each job's completion."""
        shop, model, completions = self._run.shop, self._model, []
        queues: list[list[Any]] = [[] for _ in shop.machines]
        for job in shop.jobs:
            end = self._down(job["ready"])
            for rows in self._rows[job["first"] : job["stop"]]:
                start = model.new_int_var(0, self._horizon, "")
                model.add(start >= end)
                end = model.new_int_var(0, self._horizon, "")
                lengths = [min(self._down(time), self._horizon + 1) for time in shop.options["time"][rows]]
                length = model.new_int_var(min(lengths), max(lengths), "")
                model.new_interval_var(start, length, end, "")
                for row, steps in zip(rows, lengths, strict=True):
                    machine = shop.options["machine"][row]
                    used = self._uses[row] = model.new_bool_var("")
                    queues[machine].append(model.new_optional_interval_var(start, steps, end, used, ""))
                    model.add(length == steps).only_enforce_if(used)
                    if ready := self._down(shop.machines["ready"][machine]):
                        model.add(start >= min(ready, self._horizon + 1)).only_enforce_if(used)
                model.add_exactly_one(self._uses[row] for row in rows)
                self._starts.append(start)
            completions.append(end)
        for queue in queues:
            model.add_no_overlap(queue)
        return completions

    def _add_makespan(self, completions: list[Any]) -> float:
        makespan = self._model.new_int_var(0, self._horizon, "")
        self._model.add_max_equality(makespan, completions)
        self._model.minimize(makespan)
        return self._scale

    def _add_cost(self, completions: list[Any]) -> float:
        """Eqs. 1 and 2."""
        shop, model = self._run.shop, self._model
        terms: list[tuple[float, Any]] = []
        for job, completion in zip(shop.jobs, completions, strict=True):
            if job["rate"] > 0 and job["due"] * self._scale < self._horizon:
                late = model.new_int_var(0, self._horizon, "")
                model.add(late >= completion - math.ceil(job["due"] * self._scale * (1 - 1e-12)))
                terms.append((job["rate"] / self._scale, late))
        if shop.rules.balance_cost > 0 and len(shop.machines) > 1:
            terms.append(self._add_balance())
        unit = 1e9 / max((rate for rate, _ in terms), default=1.0)
        model.minimize(sum(math.floor(rate * unit) * amount for rate, amount in terms))
        return unit

    def _add_balance(self) -> tuple[float, Any]:
        """Eqs. 3 and 4. Returns a price and a variable whose product is at most the balance cost.

        With K machines, K times the summed squared deviations is K * sum(load^2) - sum(load)^2 for any
        origin of the loads, a whole number. `root` is its root, rounded down.
        """
        shop, model, count = self._run.shop, self._model, len(self._run.shop.machines)
        loads: list[Any] = [self._down(load) for load in shop.machines["load"]]
        highest = list(loads)
        lost = np.maximum(0.0, shop.machines["load"] * self._scale - loads)
        for row, used in self._uses.items():
            machine, work = shop.options["machine"][row], shop.options["time"][row]
            loads[machine] += self._down(work) * used
            highest[machine] += self._down(work)
            lost[machine] += max(0.0, work * self._scale - self._down(work))
        most = max(1, *highest)
        origin, remainder = model.new_int_var(0, most, ""), model.new_int_var(0, count - 1, "")
        offsets = [model.new_int_var(-most, most, "") for _ in loads]
        for offset, load in zip(offsets, loads, strict=True):
            model.add(offset == load - origin)
        model.add(remainder == sum(offsets))
        spread = count * sum(self._square(offset, most) for offset in offsets) - self._square(remainder, count)

        fine = max(1, min(ROOT_STEPS, math.isqrt(LARGEST // 4) // (count * most)))
        largest = fine * count * most + 1
        above = model.new_int_var(1, largest, "")
        model.add(self._square(above, largest) >= fine**2 * spread + 1)
        # Rounding took at most `lost` from each load, which moves the root by at most this much.
        error = math.ceil(fine * math.sqrt(count) * float(np.linalg.norm(lost)) - 1e-3)
        root = model.new_int_var(0, largest, "")
        model.add(root >= above - 1 - error)
        return shop.rules.balance_cost / (self._scale * fine * math.sqrt(count * (count - 1))), root

    def _square(self, variable: Any, most: int) -> Any:
        square = self._model.new_int_var(0, most**2, "")
        self._model.add_multiplication_equality(square, [variable, variable])
        return square

    def _add_hint(self, hint: Candidate) -> None:
        for step in decode(self._run.shop, hint.sequence, hint.choice):
            self._model.add_hint(self._starts[step["operation"]], self._down(step["start"]))
        chosen = set(hint.choice.tolist())
        for row, used in self._uses.items():
            self._model.add_hint(used, row in chosen)


@dataclass(frozen=True)
class CpSat:
    def prove(self, run: Run, workers: int) -> tuple[Candidate, float]:
        """The best plan found, at worst a dispatched one, and a value that no plan beats."""
        from ortools.sat.python import cp_model

        best, bound = ranked(first_plans(run, HINTS, 1.0))[0], run.floor
        model, solver, budget = cp_model.CpModel(), cp_model.CpSolver(), run.budget
        programme = Programme(run, model, best)
        parameters = solver.parameters
        parameters.random_seed = stream(run.seed, "planner", "cp-sat") % 2**31
        parameters.num_workers = workers
        parameters.catch_sigint_signal = False  # Or Ctrl-C would end only the search, and its plan would be used.
        if budget.seconds:
            parameters.max_time_in_seconds = max(0.0, budget.seconds - (time.perf_counter() - budget.began))
        if budget.evaluations or not budget.seconds:
            parameters.max_deterministic_time = max(LEAST_UNITS, run.expected_work / WORK_PER_UNIT)
            parameters.num_workers = 1  # Several would race, and a seed would not fix the result.
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            best = ranked([programme.plan(solver), best])[0]
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
            bound = max(bound, solver.best_objective_bound / programme.unit)
        else:
            raise RuntimeError(f"CP-SAT refused the model: {solver.status_name(status)} {model.validate()}")
        run.work += int(solver.response_proto.deterministic_time * WORK_PER_UNIT)
        return best, min(bound, best.value)
