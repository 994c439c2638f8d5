"""Stage I on shops with shifts, changeovers, transfers and assemblies."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from ortools.sat.python.cp_model import OPTIMAL, CpModel, CpSolver

import shopworn
from optimizer.budget import Budget
from optimizer.encoding import decode
from optimizer.planners.annealing import Annealer
from optimizer.planners.cp_sat.model import Formulation
from optimizer.planners.graph import build, time_ends, time_latest
from optimizer.planners.objective import OBJECTIVES, evaluate, new_clocks
from optimizer.planners.registry import solve
from optimizer.planners.run import Run
from optimizer.planners.starts import first_plans
from optimizer.planners.tabu import TabuSearch
from scenarios.generate_plant import generate_plant
from scenarios.shop import Calendar, Changeover, Operation
from scenarios.timing import planned_ends
from sim.arrays.shop import rest_of, shop_arrays
from sim.arrays.steps import to_plan
from sim.jit import kernel
from sim.timing.rule import retimed
from tests.optimizer.test_planners import SEARCHES, objective_of, planned
from tests.shops import job, machine, random_shop, shop

EVERY_PLANNER = [*SEARCHES, "cp-sat"]


def half_run(scenario, seed):
    """The rest of a shop, once the first operations of some plan have started."""
    arrays, rng = shop_arrays(scenario), np.random.default_rng(seed)
    steps = solve(arrays, "ga", budget=Budget(10), seed=seed, workers=1).steps
    begun = steps[: rng.integers(len(steps))]
    machines, ready, plant = arrays.machines.copy(), arrays.jobs["ready"].copy(), arrays.rules.plant
    for operation, on, start, time in begun[["operation", "machine", "start", "time"]].tolist():
        machines["ready"][on] = ready[arrays.operations["job"][operation]] = start + time
        machines["load"][on] += time
        machines[["family", "old"]][on] = plant.details[["family", "old"]][operation] if plant else (0, 0)
    machines["fresh"] = rng.random(len(machines)) < 0.3
    started = np.bincount(arrays.operations["job"][begun["operation"]], minlength=len(ready))
    return rest_of(arrays, machines, ready, started)


def plants(seeds, prepare=lambda scenario: scenario):
    """Whole ones for even seeds, half-run ones for odd."""
    for seed in seeds:
        scenario = prepare(random_shop(seed, plant=True))
        yield seed, half_run(scenario, seed) if seed % 2 else shop_arrays(scenario)


def in_whole_numbers(scenario):
    def operation(op):
        return replace(op, times={id: max(1, int(time)) for id, time in op.times.items()})

    jobs = (
        replace(j, operations=tuple(map(operation, j.operations)), release=int(j.release), due=j.due and int(j.due))
        for j in scenario.jobs
    )
    return replace(scenario, jobs=tuple(jobs))


def tiny(plants):
    return [(seed, arrays) for seed, arrays in plants if 3 <= len(arrays.operations) <= 6 and len(arrays.jobs) > 1]


def optimum_of(arrays, objective):
    choices = itertools.product(*(range(op["first"], op["stop"]) for op in arrays.operations))
    sequences = list(map(np.array, set(itertools.permutations(arrays.operations["job"].tolist()))))
    clocks, makespan = new_clocks(arrays), objective == "makespan"
    return min(evaluate(arrays, makespan, s, c, clocks) for c in map(np.array, choices) for s in sequences)


@pytest.mark.parametrize(("search", "makespan"), [(Annealer, False), (TabuSearch, True)])
def test_the_graph_values_its_plans_as_the_timing_rule_does(search, makespan):
    for seed, arrays in [*plants(range(150)), (0, shop_arrays(generate_plant(20)))]:
        run = Run(arrays, makespan, Budget(1000), seed)
        chain = search(run, first_plans(run, 1, 0.0)[0])
        for _ in range(4):
            chain.advance(100 * run.evaluation_work, 0.5)
            value, sequence, choice = chain.best()
            assert value == pytest.approx(evaluate(arrays, makespan, sequence, choice, new_clocks(arrays))), seed
            assert value >= run.floor - 1e-6


@kernel
def time_both_ways(graph):
    time_ends(graph)
    time_latest(graph)


def test_an_operation_may_start_at_its_latest_and_no_later():
    checked = 0
    for seed in range(60):
        arrays = shop_arrays(scenario := in_whole_numbers(random_shop(seed, plant=True)))
        makespan, sequence, choice = first_plans(Run(arrays, True, Budget(10), seed), 1, 0.0)[0]
        graph, steps = build(arrays, True, sequence, choice), decode(arrays, sequence, choice)
        if not graph.arcs or scenario.changeover_needs_job:
            continue
        graph.nodes["latest"] = makespan
        time_both_ways(graph)
        for index, operation in enumerate(steps["operation"]):
            for delay in (0.0, 0.01):
                held = steps.copy()
                held["start"][index] = graph.nodes["latest"][operation] + delay
                end = max(planned_ends(scenario, to_plan(scenario, arrays, retimed(arrays, held))).values())
                assert (end > makespan + 1e-4) == (delay > 0), seed
                checked += 1
    assert checked > 200


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_planner_finds_the_optimum_of_tiny_plants_and_cp_sat_proves_it(objective):
    for seed, arrays in tiny(plants(range(45), in_whole_numbers)):
        optimum = optimum_of(arrays, objective)
        for planner in EVERY_PLANNER:
            outcome = solve(arrays, planner, objective, budget=Budget(10_000), seed=seed, workers=1)
            assert outcome.value == pytest.approx(optimum), (seed, planner)
        assert outcome.bound == pytest.approx(optimum, abs=0.01), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("on_grid", [True, False])
def test_the_formulation_has_the_shops_optimum_and_never_a_higher_one(objective, on_grid, monkeypatch):
    # The planner's bound is cut to its plan's value, which would hide one that is too high.
    if not on_grid:
        monkeypatch.setattr("optimizer.planners.cp_sat.grid.MOST_STEPS", 2000)
    for seed, arrays in tiny(plants(range(70), in_whole_numbers) if on_grid else plants(range(70))):
        run, model, solver = Run(arrays, objective == "makespan", Budget(10), seed), CpModel(), CpSolver()
        formulation, solver.parameters.num_workers = Formulation(run, model, first_plans(run, 1, 0.0)[0]), 1
        assert solver.solve(model) == OPTIMAL
        shortfall = optimum_of(arrays, objective) - (solver.objective_value / formulation.unit + formulation.sunk)
        assert -1e-6 <= shortfall <= (0.01 if on_grid else np.inf), seed


@pytest.mark.parametrize("planner", EVERY_PLANNER)
def test_a_plan_runs_as_planned_with_failures_off(planner):
    for seed in range(8):
        scenario = random_shop(seed, plant=True)
        scenario = replace(scenario, wear=replace(scenario.wear, alpha=0))
        outcome, plan = planned(scenario, planner, evaluations=500, seed=seed)
        run = shopworn.simulate(scenario, plan)
        starts = {(entry.job, entry.operation): entry.time for entry in run.log if entry.event == "start"}
        assert starts == pytest.approx({(activity.job, activity.operation): activity.start for activity in plan})
        assert run.cost == pytest.approx(outcome.value, abs=1e-6)


DAYS = {"calendars": {"days": Calendar(period=24, windows=((0, 8),))}}
ON_PAPER = {
    # The fast machine closes at 8 with 1 left, and would end at 25. The slow one ends at 12.
    "a shift": (shop([machine("M1", calendar="days"), machine("M2")], [job("A", {"M1": 9, "M2": 12})], **DAYS), 12),
    # Two days hold 5 + 3 and 4 + 4. Any other pairing needs a third day.
    "unbroken work": (
        shop(
            [machine(calendar="days")],
            [job(f"J{n}", Operation({"M1": time}, unbroken=True)) for n, time in enumerate((5, 4, 4, 3))],
            **DAYS,
        ),
        32,
    ),
    # Light to dark takes 1, and dark to light 10: both light jobs go first.
    "a changeover": (
        shop(
            [machine(family="light")],
            [job(f"J{n}", {"M1": 2}, family=family) for n, family in enumerate(("dark", "light", "dark", "light"))],
            changeovers=(Changeover("light", "dark", 1), Changeover("dark", "light", 10)),
        ),
        9,
    ),
    # The part goes first, so that B is done while it cools: 0 to 2, 2 to 7, and the assembly from 7 to 8.
    "an assembly": (
        shop(
            [machine()],
            [
                job("whole", {"M1": 1}, after=("part",)),
                job("B", {"M1": 5}),
                job("part", Operation({"M1": 2}, transfer=5)),
            ],
        ),
        8,
    ),
    # M2 could be set up while the job is on M1, and end at 7. It must wait for the job and would end at 11; M3 at 9.
    "a changeover that needs its job": (
        shop(
            [machine("M1"), machine("M2"), machine("M3")],
            [job("A", {"M1": 5}, {"M2": 2, "M3": 4})],
            changeovers=(Changeover(machine="M2", time=4),),
            changeover_needs_job=True,
        ),
        9,
    ),
}


@pytest.mark.parametrize("case", ON_PAPER)
def test_the_least_makespan_of_a_case_on_paper(case):
    scenario, least = ON_PAPER[case]
    for planner in EVERY_PLANNER:
        outcome, plan = planned(scenario, planner, "makespan", 2000)
        assert objective_of(scenario, plan, "makespan") == least, planner
    assert outcome.bound == pytest.approx(least)


@pytest.mark.parametrize(("cost", "least"), [(1, 7 + 2 * 1), (5, 9 + 5)])
def test_a_changeover_is_saved_if_it_costs_more_than_the_lateness(cost, least):
    # Blue is 5 late already. Before red it ends at 2 and needs two changeovers; after red, at 4 and needs one.
    jobs = [job("A", {"M1": 2}, family="blue", due=-5, tardiness_cost=1), job("B", {"M1": 2}, family="red")]
    scenario = shop([machine(family="red")], jobs, changeovers=(Changeover(cost=cost),))
    for planner in EVERY_PLANNER:
        outcome, plan = planned(scenario, planner, "cost", 2000)
        assert objective_of(scenario, plan, "cost") == least, planner
    assert outcome.bound == pytest.approx(least)


def test_dispatching_keeps_families_together():
    # Two families alternate by due date, and none is ever late. One changeover is enough.
    jobs = [job(f"J{n}", {"M1": 2}, family="ab"[n % 2], due=100 + n, tardiness_cost=1) for n in range(12)]
    arrays = shop_arrays(shop([machine(family="a")], jobs, changeovers=(Changeover(cost=10),)))
    assert np.median([plan.value for plan in first_plans(Run(arrays, False, Budget(10_000), 0), 9, 1.0)]) == 10


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_strong_neighbourhoods_beat_the_papers_on_a_plant(objective):
    scenario = generate_plant(30, seed=7)
    strong, paper = (planned(scenario, name, objective)[0].value for name in ("vns", "vns:neighbourhoods=paper"))
    assert strong < paper


@pytest.mark.parametrize(("settings", "words"), [({"changeovers": ()}, "shifts"), ({"calendar": None}, "changeovers")])
def test_cp_sat_names_what_is_too_large_for_it(settings, words, monkeypatch):
    monkeypatch.setattr("optimizer.planners.cp_sat.model.MOST_FLAGS", 100)
    with pytest.raises(shopworn.InputError, match=f"cannot model this shop's {words}"):
        planned(replace(generate_plant(10), **settings), "cp-sat")
