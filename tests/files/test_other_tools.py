"""Against the real PyJobShop and job-shop-lib."""

import itertools
import json
import random
import runpy
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pyjobshop
import pytest
from job_shop_lib.benchmarking import load_benchmark_instance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

import shopworn
from scenarios.plan import execution_order
from scenarios.timing import earliest_starts, planned_ends
from sim.accounting.planned import planned_metrics
from tests.files.helpers import refusal, written
from tests.shops import EXAMPLES

FJS = EXAMPLES / "shop.fjs"


def makespan(shop, schedule):
    scenario = shopworn.read_scenario(shop)
    return planned_metrics(scenario, shopworn.read_plan(schedule, scenario))["makespan"]


def model():
    """Tasks and modes are added out of order, so their numbers do not follow the jobs'."""
    made = pyjobshop.Model()
    saw, mill = made.add_machine(name="saw"), made.add_machine(name="mill")
    jobs = [made.add_job(name=name, due_date=9, weight=weight, release_date=1) for name, weight in (("a", 1), ("b", 3))]
    tasks = [made.add_task(jobs[index]) for index in (1, 0, 1, 0)]
    for index, resource, duration in ((3, mill, 4), (0, mill, 2), (1, saw, 3), (2, saw, 5), (0, saw, 6)):
        made.add_mode(tasks[index], resource, duration)
    made.add_end_before_start(tasks[2], tasks[0])
    made.add_end_before_start(tasks[1], tasks[3])
    return made, tasks, (saw, mill)


def test_a_model_its_data_and_its_json_take_the_same_solution(tmp_path):
    made = model()[0]
    result = made.solve(display=False, num_workers=1)
    (tmp_path / "data.json").write_text(made.data().to_json())
    for shop in (made, made.data(), tmp_path / "data.json"):
        assert makespan(shop, result) == makespan(shop, result.best) == result.objective
    first, second = shopworn.read_scenario(made).jobs
    assert (first.id, first.due, first.release, second.tardiness_cost) == ("a", 9, 1, 3 * first.tardiness_cost)


def test_the_sol_file_of_its_command_line(tmp_path):
    command = [
        Path(sys.executable).with_name("pyjobshop"),
        FJS,
        "--sol_dir",
        tmp_path,
        "--num_workers_per_instance",
        "1",
    ]
    subprocess.run(command, check=True, capture_output=True)
    solved = pyjobshop.solve(pyjobshop.read(FJS), num_workers=1)
    assert makespan(FJS, next(tmp_path.glob("*.sol"))) == makespan(FJS, solved) == solved.objective


@pytest.mark.parametrize(
    ("add", "words"),
    [
        (lambda made, tasks, machines: made.add_machine(no_idle=True), "no_idle"),
        (lambda made, tasks, machines: made.add_start_before_start(tasks[0], tasks[1]), "start_before_start"),
        (lambda made, tasks, machines: made.add_mode(tasks[1], machines, 1), "several resources"),
        (lambda made, tasks, machines: made.add_renewable(3), "renewable"),
        (lambda made, tasks, machines: made.add_end_before_start(tasks[2], tasks[1], 4), "different delays"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(add, words):
    add(*(parts := model()))
    with pytest.raises(shopworn.InputError, match=words):
        shopworn.read_scenario(parts[0])


def plant_model(seed, features):
    rng, made = random.Random(seed), pyjobshop.Model()
    spans = [(4, 7), (12, 13), (20, 26)] if "breaks" in features else []
    machines = [made.add_machine(breaks=spans[k:]) for k in range(2)]
    jobs = [
        [made.add_task(job, allow_breaks=rng.random() < 0.5) for _ in range(2)]
        for job in (made.add_job() for _ in range(3))
    ]
    tasks = [task for job in jobs for task in job]
    delays = [rng.randint(0, 4) * ("delays" in features) for _ in tasks]
    for task in tasks:
        for on in rng.sample(machines, rng.randint(1, 2)):
            made.add_mode(task, on, rng.randint(1, 6))
    links = [(0, 1), (2, 3), (4, 5), *rng.sample([(1, 4), (0, 3), (2, 5), (3, 4)], 2 * ("precedences" in features))]
    for first, second in links:
        made.add_end_before_start(tasks[first], tasks[second], delays[first])
    for on, one, other in itertools.product(machines, tasks, tasks) if "setups" in features else ():
        made.add_setup_time(on, one, other, rng.randint(0, 3))
    return made


@pytest.mark.parametrize(
    "features", ["setups", "breaks", "delays", "precedences", "breaks delays precedences", "setups delays precedences"]
)
def test_a_solution_in_a_plant_keeps_its_makespan(features):
    for seed in range(4):
        result = (made := plant_model(seed, features)).solve(display=False, num_workers=1)
        scenario = shopworn.read_scenario(made)
        found = shopworn.read_plan(result, scenario)
        assert max(planned_ends(scenario, found).values()) == result.objective and not found.notes
        # The optimum is no sooner here, so nothing that binds it was lost.
        eager = earliest_starts(scenario, (replace(a, start=0) for a in execution_order(scenario, found)), "")
        assert "breaks" in features or max(planned_ends(scenario, eager).values()) == result.objective


def test_a_setup_through_a_break_keeps_its_order_and_says_so():
    made = pyjobshop.Model()
    on, (first, second) = made.add_machine(breaks=[(5, 8)]), (made.add_task(), made.add_task(allow_breaks=True))
    made.add_mode(first, on, 5)
    made.add_mode(second, on, 2)
    made.add_end_before_start(first, second)
    made.add_setup_time(on, first, second, 3)
    result, scenario = made.solve(display=False, num_workers=1), shopworn.read_scenario(made)
    found = shopworn.read_plan(result, scenario)
    assert [operation.unbroken for operation in scenario.jobs[0].operations] == [True, False]
    assert (result.objective, [a.start for a in found]) == (10, [0, 11])
    assert "through a break" in found.notes[0] and "from 8 to 11" in found.notes[1]


def test_a_job_shop_lib_schedule_as_object_dict_and_file(tmp_path):
    instance = load_benchmark_instance("ft06")
    schedule = DispatchingRuleSolver("most_work_remaining").solve(instance)
    (tmp_path / "schedule.json").write_text(json.dumps(schedule.to_dict()))
    for given in (schedule, schedule.to_dict(), tmp_path / "schedule.json"):
        assert makespan(instance, given) == schedule.makespan()
    with pytest.raises(shopworn.InputError, match="made for"):
        makespan(load_benchmark_instance("la01"), schedule)


@pytest.mark.parametrize("name", ["from_pyjobshop.py", "from_job_shop_lib.py"])
def test_the_examples_validate_a_schedule(name, capsys):
    runpy.run_path(str(EXAMPLES / name))
    printed = capsys.readouterr().out
    # The plan was made for its makespan, and the due dates that are derived for it are tight.
    assert "This plan will not hold" in printed and "assumed, not measured" in printed


def test_a_solution_of_another_shop_is_refused():
    made = model()[0]
    solution, shop = made.solve(display=False, num_workers=1).best, shopworn.read_scenario(made)
    assert "it has 4 tasks, and the shop 2" in refusal(shopworn.read_plan, solution, replace(shop, jobs=shop.jobs[:1]))
    first, *rest = shop.jobs[0].operations
    slower = replace(shop.jobs[0], operations=(replace(first, times={"saw": 4}), *rest))
    found = refusal(shopworn.read_plan, solution, replace(shop, jobs=(slower, shop.jobs[1])))
    assert found.startswith("task 1: it lasts 3, but operation 1 of a takes 4 on saw")


def test_a_solution_of_an_fjsplib_file_that_counts_from_0_keeps_its_machines(tmp_path):
    path = written(tmp_path / "a.fjs", "1 3 1\n3 1 0 5 1 1 6 1 2 7\n")
    found = shopworn.read_plan(pyjobshop.solve(pyjobshop.read(path), num_workers=1), shopworn.read_scenario(path))
    assert [(a.machine, a.start) for a in found] == [("M1", 0), ("M2", 5), ("M3", 11)]
