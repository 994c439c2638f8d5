"""Against the real PyJobShop and job-shop-lib."""

import json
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
from sim.timeline import planned_metrics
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
        (lambda made, tasks, machines: made.add_setup_time(machines[0], tasks[1], tasks[2], 3), "setup times"),
        (lambda made, tasks, machines: made.add_machine(breaks=[(2, 4)]), "breaks"),
        (lambda made, tasks, machines: made.add_mode(tasks[1], machines, 1), "several resources"),
        (lambda made, tasks, machines: made.add_renewable(3), "renewable"),
        (lambda made, tasks, machines: made.add_end_before_start(tasks[0], tasks[1]), "precedence between jobs"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(add, words):
    add(*(parts := model()))
    with pytest.raises(shopworn.InputError, match=words):
        shopworn.read_scenario(parts[0])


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
    assert "All jobs are on time in" in printed and "assumed, not measured" in printed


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
