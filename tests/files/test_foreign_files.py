"""Benchmark instances, and the plain data of PyJobShop and job-shop-lib."""

import pytest

from shopworn import read_plan, read_scenario
from tests.files.helpers import TWO, problems, refusal, routes, written
from tests.shops import plan


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.txt", "instance x\nTwo jobs\n1 2 # size\n1 5 0 6.5\nEnd", [[{"M2": 5}, {"M1": 6.5}]]),
        ("a.jsp", "1 2\n2 5 1 0", [[{"M2": 5}, {"M1": 0}]]),
        ("a.jsp", "1 3\n1 5", [[{"M2": 5}]]),
        ("a.fjs", "1 3\n1 1 1 5", [[{"M1": 5}]]),
        ("a.txt", "2 2 1,5\n1 1\n1 5 1\n1 2 6", [[{"M1": 5}], [{"M2": 6}]]),
        ("a.jsp", "1 2\n1 1 2 5", [[{"M1": 1}, {"M2": 5}]]),
        ("a.fjs", "1 2\n1 1 2 5", [[{"M2": 5}]]),
    ],
)
def test_instances(tmp_path, name, text, expected):
    found = read_scenario(written(tmp_path / name, text))
    assert (found.name, found.jobs[0].id, routes(found)) == ("a", "J1", expected)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.txt", "1 2\n1 1 2 5", "it can be read as FJSPLIB and as an OR-Library job shop"),
        ("a.txt", "instance a\n1 1\n0 1\ninstance b", "it holds several instances"),
        ("a.txt", "1 2\n0 1 1 -1", "line 2: 0 is not a number of operations"),
        ("a.fjs", "1 2 3 4", "line 1: an instance must begin with the number of jobs"),
        ("a.fjs", "0 2", "line 1: there are no jobs or no machines"),
        ("a.fjs", "2 2\n1 1 1 5", "the header says 2 jobs, but 1 lines follow"),
        ("a.fjs", "1 2\n1 1 1 5\n1 1 1 5", "the header says 1 jobs, but 2 lines follow"),
        ("a.fjs", "1 2\n1 1 1 5 7", "line 2: the line goes on after the job's last operation"),
        ("a.fjs", "1 2\n1 1 1", "line 2: the line ends where a time should come"),
        ("a.fjs", "1 2\n1 2 1 5 1 6", "line 2: operation 1 lists a machine twice"),
        ("a.fjs", "1 2\n1 3 1 5", "line 2: 3 is not a number of eligible machines from 1 to 2"),
        ("a.jsp", "1 2\n3 5", "line 2: 3 is not a machine from 0 to 2"),
        ("a.jsp", "1 2\n0 -5", "line 2: the time -5 is negative"),
        ("a.jsp", "1 2\n0 x", "line 2: 'x' is not a time"),
        ("a.jsp", "1 2\n0 5 2 5", "line 1: it has 2 machines, but uses both machine 0 and machine 2"),
        (
            "a.jsp",
            "3 2\n0 1 1 1\n1 1 0 1\n0 1",
            "line 4: every other job visits each machine, but this one stops short",
        ),
    ],
)
def test_a_wrong_instance_is_refused(tmp_path, name, text, words):
    assert refusal(read_scenario, written(tmp_path / name, text)).startswith(words)


MATRICES = {"machines_matrix": [[0, 1], [[0, 1]]], "duration_matrix": [[30, 15], [20]]}


def test_job_shop_lib_dates_belong_to_the_job():
    dates = {"release_dates_matrix": [[4, 4], [0]], "due_dates_matrix": [[None, 70], [None]], "name": "x"}
    found = read_scenario(MATRICES | dates)
    assert (found.name, routes(found)) == ("x", [[{"M1": 30}, {"M2": 15}], [{"M1": 20, "M2": 20}]])
    assert [(job.release, job.due) for job in found.jobs] == [(4, 70), (0, None)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"release_dates_matrix": [[4, 5], [0]]}, "job 0: Shopworn does not model release dates of operations"),
        ({"due_dates_matrix": [[4, 5], [0]]}, "job 0: Shopworn does not model due dates of operations"),
        ({"deadlines_matrix": [[None, 5], [0]]}, "job 0 and 1 more: Shopworn does not model hard deadlines"),
        ({"setups": [1], "unset": None}, "the instance: Shopworn does not model `setups`"),
        ({"duration_matrix": [[30], [20]]}, "duration_matrix, job 0: it has 1 entries where 2 are needed"),
        ({"duration_matrix": [[30, -1], [20]]}, "duration_matrix, job 0: -1 is not a number from 0 on"),
        ({"duration_matrix": [[30, True], [20]]}, "duration_matrix, job 0: True is not a number"),
        ({"machines_matrix": [[0, 0.5], [0]]}, "machines_matrix, job 0: 0.5 is not a whole number"),
        ({"machines_matrix": 5}, "machines_matrix: 5 is not a list"),
    ],
)
def test_a_wrong_job_shop_lib_instance_is_refused(changes, words):
    assert refusal(read_scenario, MATRICES | changes).startswith(words)


def test_job_sequences_start_as_early_as_they_can():
    found = read_plan({"job_sequences": [[1, 0], [0]]}, TWO)
    assert found == plan(("M1", 0, "B", 1), ("M1", 20, "A", 1), ("M2", 50, "A", 2))
    assert "flexible job" in found.notes[1]


@pytest.mark.parametrize(
    ("schedule", "words"),
    [
        ({"job_sequences": [[], [], []]}, "more machines than the shop's 2"),
        ({"job_sequences": [[2]]}, "machine 0: 2 is not a whole number below 2"),
        ({"job_sequences": [[1, 1], [0]]}, "no machine can start its next job (B on M1, A on M2)"),
        ({"job_sequences": [[0], [0]]}, "operation 1 of B"),
        ({"job_sequences": [], "instance": MATRICES}, "job 1: its machines or times differ from those of the shop's B"),
    ],
)
def test_wrong_job_sequences_are_refused(schedule, words):
    assert words in refusal(read_plan, schedule, TWO)


def mode(task, *resources, **more):
    return {"task": task, "resources": list(resources), "duration": task + 5, **more}


def arcs(*pairs, **more):
    return {"end_before_start": [{"task1": first, "task2": second, **more} for first, second in pairs]}


PROBLEM = {
    "jobs": [{"due_date": 9, "weight": 3, "release_date": 1}],
    "resources": [{}, {}],
    "tasks": [{"job": 0, "earliest_start": 2}, {"job": 0}],
    "modes": [mode(0, 0), mode(1, 1)],
    "constraints": arcs((0, 1)),
}


def test_pyjobshop_weights_scale_the_price_of_lateness():
    found = read_scenario(PROBLEM | {"objective": {"weight_total_tardiness": 2, "weight_makespan": 1}})
    (job,) = found.jobs
    assert (job.release, job.due, job.tardiness_cost, job.operations[0].task) == (2, 9, 6, None)
    assert found.notes[0] == "PyJobShop's resource 0 is M1." and "objective (makespan) is no part" in found.notes[1]
    assert read_scenario(PROBLEM, defaults={"tardiness_cost": 5}).jobs[0].tardiness_cost == 15
    assert read_scenario(PROBLEM).notes[-1].endswith("times the job's weight.")


def test_tasks_of_no_job_form_jobs_by_their_chains_and_repeated_names_are_numbered():
    loose = {"jobs": [], "tasks": [{}] * 3, "modes": [mode(0, 0), mode(1, 1), mode(2, 0)], "constraints": arcs((2, 0))}
    assert routes(read_scenario(loose | {"resources": [{"name": "saw"}] * 2})) == [[{"M2": 6}], [{"M1": 7}, {"M1": 5}]]
    joined = loose | {"resources": [{}, {}], "constraints": arcs((0, 2), (1, 2))}
    assert [job.after for job in read_scenario(joined).jobs] == [(), (), ("J1", "J2")]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"constraints": {}}, "a due date for a job that ends in several tasks"),
        ({"constraints": arcs((0, 1), (1, 0))}, "wait for each other"),
        ({"constraints": arcs((0, 1), delay=-1)}, "negative delays"),
        ({"constraints": arcs((0, 1)) | {"consecutive": [1]}}, "`consecutive` constraints"),
        ({"jobs": [{"deadline": 50}]}, "hard deadlines"),
        ({"jobs": [5]}, "job 0: 5 is not a set of keys and values"),
        ({"tasks": [{"job": 0}, {"job": 0, "earliest_start": 2}]}, "task 1: Shopworn does not model `earliest_start`"),
        ({"tasks": [{"job": 0}, {"job": 0, "latest_end": 9}]}, "task 1: Shopworn does not model `latest_end`"),
        ({"modes": [mode(0, 0), mode(1)]}, "a task with no resource"),
        ({"modes": [mode(0, 0), mode(0, 0)]}, "several modes of a task on one machine"),
        ({"modes": [mode(0, 0, demands=[1])]}, "demands on a resource's capacity"),
    ],
)
def test_a_pyjobshop_problem_that_is_not_ours_is_refused_by_name(changes, words):
    assert words in refusal(read_scenario, PROBLEM | changes)


def test_a_sol_file_counts_tasks_and_modes_through_the_shop(tmp_path):
    def read(rows):
        return read_plan(written(tmp_path / "a.sol", f"task,mode,start,end\n{rows}"), TWO)

    assert read("0,0,0,30\n1,1,45,60\n2,3,0,45") == plan(("M1", 0, "A", 1), ("M2", 45, "A", 2), ("M2", 0, "B", 1))
    assert [problem.split(". ")[0] for problem in problems(read, "3,0,0,30\n0,1,0,30\n2,2,0,45")] == [
        "row 2, column task: the shop has no task 3",
        "row 3, column mode: it is not a way to do operation 1 of A",
        "row 4, column mode: it lasts 45, but operation 1 of B takes 20 on M1",
    ]
    assert "the solver found no schedule" in refusal(read, "")
