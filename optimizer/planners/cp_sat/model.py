"""The CP-SAT model's operations and objective.

Times are scaled to a grid and rounded so that the model is a relaxation: durations and ready times down, due dates
up, rates down. Its bound then holds for the real shop. The plan that it finds is only an order and an assignment,
which are timed and priced again with the real data.
"""

import math
from typing import Any

import numpy as np

from optimizer.encoding import decode
from optimizer.planners.cp_sat.changeovers import Circuit, Visit, changeover_table
from optimizer.planners.cp_sat.grid import Grid
from optimizer.planners.cp_sat.shifts import ALWAYS_OPEN, Opening, add_end, add_start, open_time, openings
from optimizer.planners.objective import evaluate, new_clocks
from optimizer.planners.run import Candidate, Run
from scenarios.errors import InputError
from sim.arrays.shop import Array

# The root in Eq. 3 is rounded down to this fraction of a step, and no square may pass LARGEST.
ROOT_STEPS, LARGEST = 1000, 2**60
# A cheap plan may be longer than the hint. So the cost is given calendars that reach this many times as far, and
# have at least so many windows.
REACH, LEAST_WINDOWS = 2, 20
# Changeovers, or shifts, that need more Boolean variables than this take longer to write down than to plan.
MOST_FLAGS = 300_000


class Formulation:
    """The model of a run's shop. Its objective, divided by `unit`, plus `sunk`, never exceeds the real one."""

    def __init__(self, run: Run, model: Any, hint: Candidate) -> None:
        self._run, self._model = run, model
        shop = run.shop
        self._rows = [range(first, stop) for first, stop in shop.operations[["first", "stop"]].tolist()]
        self._calendars = self._read_calendars(hint)
        self._tables = self._read_changeovers()
        self._grid = self._new_grid(hint)
        self._starts: list[Any] = []
        self._open_starts: list[Any] = []
        self._uses: dict[int, Any] = {}
        self._queues: list[list[Any]] = [[] for _ in shop.machines]
        self._visits: list[list[Visit]] = [[] for _ in shop.machines]
        completions = self._add_jobs()
        self._circuits = {
            machine: Circuit(model, self._grid, self._visits[machine], table, self._ready(machine))
            for machine, table in self._tables.items()
        }
        self.sunk = 0.0
        self.unit = self._add_makespan(completions) if run.makespan else self._add_cost(completions)
        self._add_hint(hint)

    def plan(self, solver: Any) -> Candidate:
        run = self._run
        choice = np.array([next(row for row in rows if solver.value(self._uses[row])) for rows in self._rows])
        durations = [self._grid.down(time) for time in run.shop.options["time"][choice]]
        places = np.zeros(len(choice), np.int64)
        for circuit in self._circuits.values():
            queue = circuit.order(solver)
            places[queue] = range(len(queue))
        order = np.lexsort(np.array([places, durations, [solver.value(start) for start in self._starts]]))
        sequence = run.shop.operations["job"][order]
        return Candidate(evaluate(run.shop, run.makespan, sequence, choice, new_clocks(run.shop)), sequence, choice)

    def _read_calendars(self, hint: Candidate) -> list[list[Opening]]:
        """By machine."""
        shop, makespan = self._run.shop, self._run.makespan
        if not (plant := shop.rules.plant):
            return [ALWAYS_OPEN] * len(shop.machines)
        span = evaluate(shop, True, hint.sequence, hint.choice, new_clocks(shop))
        until, least = (span, 0) if makespan else (REACH * span, LEAST_WINDOWS)
        most, rows = MOST_FLAGS // len(self._rows), shop.machines["calendar"].tolist()
        found = {row: openings(plant, row, until, least, most + 1) for row in set(rows)}
        if sum(map(len, found.values())) > max(most, len(found)):
            raise _too_large("shifts", "too many of them pass before its work is done")
        return [found[row] for row in rows]

    def _read_changeovers(self) -> dict[int, Array]:
        """For each machine that has any."""
        shop, tables = self._run.shop, dict[int, Array]()
        eligible: list[list[int]] = [[] for _ in shop.machines]
        for operation, rows in enumerate(self._rows):
            for machine in shop.options["machine"][rows]:
                eligible[machine].append(operation)
        for machine, operations in enumerate(eligible):
            if (table := changeover_table(shop, machine, operations)) is not None:
                tables[machine] = table
            if sum(table.size for table in tables.values()) > MOST_FLAGS:
                raise _too_large("changeovers", f"over {MOST_FLAGS:,} pairs of operations could follow each other")
        return tables

    def _new_grid(self, hint: Candidate) -> Grid:
        shop, times = self._run.shop, self._run.shop.options["time"]
        given = [times[[row for rows in self._rows for row in rows]], shop.jobs["ready"], shop.machines["ready"]]
        ready, waits = max(shop.jobs["ready"].max(), shop.machines["ready"].max()), 0.0
        if plant := shop.rules.plant:
            lags = np.append(plant.details["lag"], plant.links["lag"])
            setups = np.concatenate([[0.0], *(table["time"].ravel() for table in self._tables.values())])
            given += [lags, setups, *(np.ravel(calendar) for calendar in self._calendars)]
            ready = max(ready, *(sum(calendar[-1]) for calendar in self._calendars))
            waits = lags.sum() + len(self._rows) * setups.max()
        # From `ready` on all is open, so that one operation after the other would end by then.
        horizon = hint.value if self._run.makespan else ready + waits + sum(times[rows].max() for rows in self._rows)
        if not self._run.makespan:
            given += [shop.machines["load"], shop.jobs["due"][shop.jobs["due"] < horizon].clip(0)]
        return Grid(np.concatenate(given), horizon, horizon + shop.machines["load"].max())

    def _ready(self, machine: int) -> int:
        return self._grid.length(open_time(self._calendars[machine], self._run.shop.machines["ready"][machine]))

    def _new_time(self) -> Any:
        return self._model.new_int_var(0, self._grid.horizon, "")

    def _add_jobs(self) -> list[Any]:
        """Eqs. 5 to 13, with transfers and assemblies. Returns each job's completion."""
        shop, model, grid, plant = self._run.shop, self._model, self._grid, self._run.shop.rules.plant
        completions, arrivals = [], []
        for job in shop.jobs:
            end = grid.down(job["ready"])
            for operation in range(job["first"], job["stop"]):
                lag = grid.length(plant.details["lag"][operation]) if plant else 0
                arrival, end = self._add_operation(operation, end + lag)
                arrivals.append(arrival)
            completions.append(end)
        for queue in self._queues:
            model.add_no_overlap(queue)
        if plant:
            for arrival, (first, stop) in zip(arrivals, plant.details[["first", "stop"]].tolist(), strict=True):
                for part, transfer in plant.links[first:stop].tolist():
                    model.add(arrival >= completions[part] + grid.length(transfer))
        return completions

    def _add_operation(self, operation: int, ready: Any) -> tuple[Any, Any]:
        """Returns when it needs its job, which is from `ready` on, and its end."""
        shop, model, rows, plant = self._run.shop, self._model, self._rows[operation], self._run.shop.rules.plant
        machines = shop.options["machine"][rows].tolist()
        start = arrival = self._new_time()
        if waits := bool(plant and plant.needs_job and self._tables.keys() & machines):
            model.add((arrival := self._new_time()) <= start)
        model.add(arrival >= ready)
        end = self._new_time()
        suspended = any(self._calendars[machine] != ALWAYS_OPEN for machine in machines)
        open_start, open_end = (self._new_time(), self._new_time()) if suspended else (start, end)
        called = (self._new_time() if suspended else arrival) if waits else None
        lengths = [self._grid.length(time) for time in shop.options["time"][rows]]
        length = model.new_int_var(min(lengths), max(lengths), "")
        model.new_interval_var(open_start, length, open_end, "")
        for row, machine, steps in zip(rows, machines, lengths, strict=True):
            used = self._uses[row] = model.new_bool_var("")
            self._queues[machine].append(model.new_optional_interval_var(open_start, steps, open_end, used, ""))
            visit = Visit(operation, shop.operations["job"][operation], used, called, open_start, open_end)
            self._visits[machine].append(visit)
            model.add(length == steps).only_enforce_if(used)
            if free := self._ready(machine):
                model.add(open_start >= free).only_enforce_if(used)
        model.add_exactly_one(self._uses[row] for row in rows)
        if suspended:
            model.add(end >= start + length)
            self._add_shifts(visit, arrival, start, end)
        self._starts.append(start)
        self._open_starts.append(open_start)
        return arrival, end

    def _add_shifts(self, visit: Visit, arrival: Any, start: Any, end: Any) -> None:
        """Tie an operation's times on the wall clock to those in open time, once for each calendar that it may get."""
        shop, model, grid = self._run.shop, self._model, self._grid
        assert shop.rules.plant
        uses: dict[tuple[Opening, ...], list[Any]] = {}
        for row in self._rows[visit.operation]:
            uses.setdefault(tuple(self._calendars[shop.options["machine"][row]]), []).append(self._uses[row])
        for calendar, options in uses.items():
            model.add((used := model.new_bool_var("")) == sum(options))
            starts_past = add_start(model, grid, list(calendar), used, start, visit.start)
            ends_past = add_end(model, grid, list(calendar), used, end, visit.end)
            if visit.called is not None:
                add_start(model, grid, list(calendar), used, arrival, visit.called)
            if shop.rules.plant.details["unbroken"][visit.operation]:
                for ends, starts in zip(ends_past, starts_past, strict=True):
                    model.add_implication(ends, starts)

    def _add_makespan(self, completions: list[Any]) -> float:
        makespan = self._new_time()
        self._model.add_max_equality(makespan, completions)
        self._model.minimize(makespan)
        return self._grid.scale

    def _add_cost(self, completions: list[Any]) -> float:
        """Eqs. 1 and 2, with changeovers and holding. Lateness from before time 0 is sunk."""
        shop, model, grid = self._run.shop, self._model, self._grid
        terms: list[tuple[float, Any]] = []
        for job, completion in zip(shop.jobs, completions, strict=True):
            if job["rate"] > 0 and job["due"] * grid.scale < grid.horizon:
                late = self._new_time()
                model.add(late >= completion - grid.up(max(0.0, job["due"])))
                terms.append((job["rate"] / grid.scale, late))
                self.sunk += float(job["rate"] * max(0.0, -job["due"]))
            if job["holding"] > 0:
                terms.append((job["holding"] / grid.scale, completion))
                self.sunk -= float(job["holding"] * job["release"])
        if shop.rules.balance_cost > 0 and len(shop.machines) > 1:
            terms.append(self._add_balance())
        terms += [term for circuit in self._circuits.values() for term in circuit.costs]
        unit = 1e9 / max((rate for rate, _ in terms), default=1.0)
        model.minimize(sum(math.floor(rate * unit) * amount for rate, amount in terms))
        return unit

    def _add_balance(self) -> tuple[float, Any]:
        """Eqs. 3 and 4. Returns a price and a variable whose product is at most the balance cost.

        With K machines, K times the summed squared deviations is K * sum(load^2) - sum(load)^2 for any
        origin of the loads, a whole number. `root` is its root, rounded down.
        """
        shop, model, count = self._run.shop, self._model, len(self._run.shop.machines)
        loads: list[Any] = [self._grid.down(load) for load in shop.machines["load"]]
        highest = list(loads)
        lost = np.maximum(0.0, shop.machines["load"] * self._grid.scale - loads)
        for row, used in self._uses.items():
            machine, work = shop.options["machine"][row], shop.options["time"][row]
            loads[machine] += self._grid.down(work) * used
            highest[machine] += self._grid.down(work)
            lost[machine] += max(0.0, work * self._grid.scale - self._grid.down(work))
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
        return shop.rules.balance_cost / (self._grid.scale * fine * math.sqrt(count * (count - 1))), root

    def _square(self, variable: Any, most: int) -> Any:
        square = self._model.new_int_var(0, most**2, "")
        self._model.add_multiplication_equality(square, [variable, variable])
        return square

    def _add_hint(self, hint: Candidate) -> None:
        steps = decode(self._run.shop, hint.sequence, hint.choice)
        for operation, machine, start in steps[["operation", "machine", "start"]].tolist():
            self._model.add_hint(self._starts[operation], self._grid.down(start))
            if self._open_starts[operation] is not self._starts[operation]:
                opened = open_time(self._calendars[machine], start)
                self._model.add_hint(self._open_starts[operation], self._grid.down(opened))
        chosen = set(hint.choice.tolist())
        for row, used in self._uses.items():
            self._model.add_hint(used, row in chosen)
        for machine, circuit in self._circuits.items():
            circuit.hint(steps["operation"][steps["machine"] == machine].tolist())


def _too_large(what: str, why: str) -> InputError:
    return InputError.one("cp-sat", f"it cannot model this shop's {what}: {why}", "Use the planner dpso-vns")
