"""A user's planner, in each command that takes one."""

import json
from dataclasses import dataclass, replace

import pytest

import shopworn
from shopworn import Activity, InputError, Plan, PlannerError
from tests.commands import run_command
from tests.pairs.paper import actuals, job, machine, op, plan, regular, shop
from tests.shops import EXAMPLES

QUICK = {"replications": 20, "workers": 1, "effort": 0.01}
REASSIGN = f"{EXAMPLES / 'reassign.py'}:Reassign"
# The bundled planners would do B first. In the file's order it ends at 30, and is 20 late.
TWO_JOBS = shop([machine()], [job("A", op("M", 20)), job("B", op("M", 10), due=10, tardiness_cost=1)])


@dataclass
class InOrder:
    wait: float = 0.0

    def plan(self, scenario, context):
        operations = [(each.id, n, own) for each in scenario.jobs for n, own in enumerate(each.operations, 1)]
        return context.timed(Activity(next(iter(own.times)), self.wait, id, n) for id, n, own in operations)


def planner(make):
    return type("Mine", (), {"plan": lambda self, scenario, context: make(scenario, context)})


@pytest.mark.parametrize(("given", "late"), [(InOrder, 20), (InOrder(wait=5), 25)])
def test_a_class_or_an_object_plans_for_plan_and_compare(given, late):
    assert shopworn.plan(TWO_JOBS, planner=given, workers=1, check=False).value == late
    result = shopworn.compare(TWO_JOBS, "run-to-failure", planner=given, **QUICK)
    assert result.estimate("run-to-failure").mean == late
    assert result.summary()["stage_one"][0]["planner"] == result.summary()["settings"]["planner"] == "InOrder"


def test_a_package_adds_a_planner_with_options(tmp_path, monkeypatch):
    (tmp_path / "ours-1.dist-info").mkdir()
    (tmp_path / "ours-1.dist-info" / "METADATA").write_text("Name: ours\nVersion: 1\n")
    (tmp_path / "ours-1.dist-info" / "entry_points.txt").write_text(
        f"[shopworn.planners]\nin-order = {__name__}:InOrder"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert (
        shopworn.compare(TWO_JOBS, "run-to-failure", planner="in-order:wait=7", **QUICK).ranking["mean"].iloc[0] == 27
    )
    with pytest.raises(InputError, match=r"no such planner.*'in-order'"):
        shopworn.plan(TWO_JOBS, planner="inorder")


def test_a_file_plans_on_the_command_line_and_its_evaluations_are_counted():
    status, out, err = run_command(f"compare tiny --policies left-shift --planner '{REASSIGN}' --effort 0.012 --json")
    assert status == 0, err
    assert json.loads(out)["stage_one"][0]["evaluations"] == 12


def test_a_file_plans_at_each_arrival_on_workers():
    scenario = replace(TWO_JOBS, machines=(machine(scale=200),), demand=regular(200, A=50, B=50))
    alone, apart = (
        shopworn.compare(scenario, "run-to-failure", planner=REASSIGN, replications=4, effort=0.2, workers=workers)
        for workers in (1, 2)
    )
    assert alone.replications.equals(apart.replications)
    # It takes A, which has no due date, first. So each of the four orders of B is at least 20 late.
    assert alone.replications.tardiness_cost.min() >= 4 * 20


def test_simulated_costs_are_common_to_plans_true_on_average_and_not_those_of_the_evaluation():
    # 30 of work at a rate of 1 in 100 fail 0.3 times, at 1,000 each.
    scenario, seen = shop([machine(scale=100)], [job("A", op("M", 30))]), []

    def tries(scenario, context):
        made = InOrder().plan(scenario, context)
        seen.extend(context.simulated_cost(made, 4000, sample) for sample in (0, 0, 1))
        seen.extend([context.value(made), context.evaluations])
        return made

    result = shopworn.compare(scenario, "run-to-failure", planner=planner(tries), replications=4000, workers=1)
    first, again, other, value, evaluations = seen
    assert first == again != other and first == pytest.approx(300, rel=0.1) and (value, evaluations) == (0, 4)
    assert result.estimate("run-to-failure").mean not in (first, other)


def test_it_plans_only_what_follows_the_work_in_hand():
    today = shopworn.advance(TWO_JOBS, plan(("M", "A.1", 0), ("M", "B.1", 20)), actuals(("M", "A.1", 3, None)), now=10)
    made = shopworn.plan(today.scenario, planner=InOrder, workers=1, check=False).plan
    assert [(each.job, each.start) for each in made.on("M")] == [("A", 10), ("B", 23)]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda scenario, context: None, "it returned None"),
        (lambda scenario, context: 1 / 0, "ZeroDivisionError"),
        (lambda scenario, context: plan(("M", "A.1", 0), ("M", "B.1", 5)), "infeasible"),
        (lambda scenario, context: plan(("M", "A.1", 0)), "infeasible.*B"),
        (lambda scenario, context: context.simulated_cost(Plan(())), "the plan that it tried"),
        (lambda scenario, context: context.value([]), "not a Plan"),
    ],
)
def test_a_planner_that_fails_is_named(make, words):
    with pytest.raises(PlannerError, match=f"(?s)planner Mine, on shop: .*{words}"):
        shopworn.plan(TWO_JOBS, planner=planner(make), workers=1)


def test_what_has_no_method_plan_is_refused():
    with pytest.raises(InputError, match="it is not a planner"):
        shopworn.compare(TWO_JOBS, planner=object())


def test_a_changed_planner_does_not_resume_a_run(tmp_path):
    shopworn.compare(TWO_JOBS, "run-to-failure", planner=InOrder(1), out=tmp_path, **QUICK)
    with pytest.raises(InputError, match="planner"):
        shopworn.compare(TWO_JOBS, "run-to-failure", planner=InOrder(2), out=tmp_path, resume=True, **QUICK)
