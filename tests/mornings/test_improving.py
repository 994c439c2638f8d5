"""`plan --plan`, with a freeze and a price on moves, and work in hand in every planner and policy."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import shopworn
from optimizer.freezing import Split, frozen_part
from optimizer.planners.calm import Calm
from optimizer.planners.calm_moves import accept, measure, propose
from optimizer.planners.scheduling import objective_value
from optimizer.rng import new_rng
from scenarios.errors import InputError
from scenarios.feasibility import violations
from scenarios.in_hand import overtaken
from scenarios.plan import Activity, Plan
from scenarios.shop import Demand, Operation, Order, Wear
from shopworn.commands.plan.changes import changes, moved
from sim.accounting.planned import planned_metrics
from sim.arrays.steps import to_plan
from tests.commands import run_command
from tests.shops import DATA, job, machine, plan, random_plan, random_shop, shop

QUICK = {"effort": 0.003, "workers": 1, "replications": 200, "check": False}
METHODS = [
    *({"planner": name} for name in ("dpso-vns", "ga", "robust")),
    {"objective": "makespan"},
    *({"policy": name} for name in ("left-shift", "feedback")),
]

# B is 20 late behind A, which costs 100; C is 10 late behind D, which costs 10.
QUEUES = shop(
    [machine(scale=1e6), machine("M2", scale=1e6)],
    [
        job("A", {"M1": 20}),
        job("B", {"M1": 10}, due=10, tardiness_cost=5),
        job("D", {"M2": 10}),
        job("C", {"M2": 10}, due=10, tardiness_cost=1),
    ],
)
SLOW = plan(("M1", 0, "A", 1), ("M1", 20, "B", 1), ("M2", 0, "D", 1), ("M2", 10, "C", 1))

# It would pay to put the work in hand aside, both for the urgent job and for a PM.
BUSY = shop(
    [machine(age=300.0, ready=5.0)],
    [job("H", Operation({"M1": 30}, in_hand=True), {"M1": 5}), job("U", {"M1": 5}, due=0, tardiness_cost=50)],
)
BUSY_PLAN = plan(("M1", 5, "H", 1), ("M1", 35, "H", 2), ("M1", 40, "U", 1))


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr("shopworn.commands.plan.improving.REPLICATIONS", 500)


def order(made, id):
    return "".join(activity.job or "-" for activity in made.on(id))


@pytest.mark.parametrize("planner", ["dpso-vns", "robust"])
@pytest.mark.parametrize(("price", "orders", "count"), [(0, "BA CD", 2), (30, "BA DC", 1), (101, "AB DC", 0)])
def test_a_move_is_made_only_if_it_saves_its_price(planner, price, orders, count):
    result = shopworn.plan(QUEUES, plan=SLOW, planner=planner, move_cost=price, **QUICK | {"effort": 0.05})
    assert f"{order(result.plan, 'M1')} {order(result.plan, 'M2')}" == orders
    assert (result.data["improvement"]["moved"], result.data["improvement"]["kept"]) == (count, not count)
    assert (result.changes.kind == "order").sum() == count


@pytest.mark.parametrize("method", METHODS, ids=str)
@pytest.mark.parametrize(("seed", "plant"), [(4, False), (2, True)])
def test_the_start_stays_frozen_and_the_rest_gets_better(method, seed, plant):
    given = random_plan(scenario := random_shop(seed, plant=plant), seed)
    freeze = float(np.quantile([activity.start for activity in given], 0.4))
    result = shopworn.plan(scenario, plan=given, freeze=freeze, move_cost=1.0, **method, **QUICK)
    assert not violations(scenario, result.plan)
    assert {a for a in result.plan if a.start < freeze} == {a for a in given if a.start < freeze}
    assert result.data["improvement"]["value"] < result.data["improvement"]["given_value"]


def test_stage_one_keeps_the_pms_and_their_times():
    given = plan(
        ("M1", 0, "A", 1), ("M1", 20), ("M1", 25, "B", 1), *[(a.machine, a.start, a.job, 1) for a in SLOW.on("M2")]
    )
    result = shopworn.plan(QUEUES, plan=given, **QUICK)
    assert result.value == 0
    assert order(result.plan, "M1") in ("BA-", "B-A")
    assert next(activity.start for activity in result.plan if activity.pm) in (20, 30)


def test_the_optimum_comes_back_as_it_was():
    result = shopworn.plan("powertrain", plan=DATA / "plan-balanced.json", **QUICK)
    assert (result.plan, result.value) == (
        shopworn.read_plan(DATA / "plan-balanced.json", result.scenario),
        pytest.approx(371.61, abs=0.01),
    )
    assert "the given one is kept" in repr(result)


def test_a_plan_that_is_better_only_without_failures_gets_a_warning():
    # The late job ends sooner on M2, which fails all the time.
    scenario = shop(
        [machine(scale=1e6), machine("M2", scale=2.0)], [job("A", {"M1": 11, "M2": 10}, due=0, tardiness_cost=1)]
    )
    given = plan(("M1", 0, "A", 1))
    assert "only if nothing fails" in shopworn.plan(scenario, plan=given, **QUICK).data["warnings"][0]
    assert shopworn.plan(scenario, plan=given, policy="run-to-failure", **QUICK).plan == given


def test_new_orders_move_for_free_but_not_into_the_freeze():
    scenario = replace(QUEUES, jobs=(*QUEUES.jobs, job("N", {"M2": 5}, due=0, tardiness_cost=9)))
    result = shopworn.plan(scenario, plan=SLOW, freeze=5, move_cost=1e6, **QUICK | {"effort": 0.05})
    assert (order(result.plan, "M2"), list(result.changes.kind)) == ("DNC", ["new", "time"])


@pytest.mark.parametrize(("seed", "plant"), [(4, False), (2, True), (5, True), (9, True)])
def test_the_search_counts_what_the_result_lists(seed, plant):
    given = random_plan(scenario := random_shop(seed, plant=plant), seed).without_pms()
    calm = Calm(Split(scenario, ()), given, (), 1.0, seed)
    room, arrays, rng = calm._room(calm._steps(given)), calm._shop, new_rng(seed)
    for _ in range(40):
        propose(arrays, room, len(given), False, False, rng)
        value, count = measure(arrays, room, len(given), False)
        made = to_plan(scenario, arrays, room.timed[: len(given)])
        assert not violations(scenario, made)
        assert value == pytest.approx(objective_value(scenario, made, "cost"))
        # A plan's starts do not tell the order of operations that take no time.
        assert count == moved(changes(scenario, given, made)) or not all(a.duration(scenario) for a in (*given, *made))
        accept(room, len(given))


@pytest.mark.parametrize("seed", range(8))
def test_the_rest_after_a_freeze_goes_on_from_where_that_ends(seed):
    given = random_plan(scenario := random_shop(seed, truths=True, plant=seed > 2), seed)
    freeze = float(np.median([activity.start for activity in given]))
    split = Split(scenario, frozen_part(scenario, given, freeze), freeze)
    rest = split.cut(given)
    assert set(split.joined(rest)) == set(given)
    if split.rest.jobs:
        assert not violations(split.rest, rest)
        assert planned_metrics(split.rest, rest)["balance_cost"] == pytest.approx(
            planned_metrics(scenario, given)["balance_cost"]
        )


@pytest.mark.parametrize("method", METHODS, ids=str)
def test_every_planner_goes_on_with_the_work_in_hand(method):
    made = shopworn.plan(BUSY, **method, **QUICK).plan
    assert made.on("M1")[0] == Activity("M1", 5, "H", 1)


class PmFirst:
    def prepare(self, scenario, plan, context):
        return Plan([Activity("M1", 5.0), *(replace(activity, start=activity.start + 5) for activity in plan)])


def test_studies_go_on_with_the_work_in_hand():
    policies = {"a": "periodic", "b": "condition-based", "c": "robust", "d": PmFirst()}
    result = shopworn.compare(replace(BUSY, wear=Wear(alpha=0.2)), policies, effort=0.003, workers=1, replications=2)
    assert [order(made, "M1")[:2] for made in result.plans.values()][::3] == ["H-", "H-"]
    assert not any(overtaken(BUSY, made) for made in result.plans.values())
    with pytest.raises(InputError, match="which is in hand there"):
        shopworn.read_plan(PmFirst().prepare(BUSY, BUSY_PLAN, None), BUSY)


@pytest.mark.parametrize(
    ("scenario", "keywords", "told"),
    [
        (QUEUES, {"freeze": 5}, "Add --plan"),
        (QUEUES, {"plan": SLOW, "move_cost": -1}, "--move-cost"),
        (QUEUES, {"plan": SLOW, "freeze": "soon"}, "--freeze"),
        (QUEUES, {"plan": Plan(replace(a, start=0) for a in SLOW)}, "overlaps"),
        (replace(QUEUES, demand=Demand(100, (Order("A", 50),))), {}, "Use compare"),
    ],
)
def test_bad_terms_are_refused(scenario, keywords, told):
    with pytest.raises(InputError, match=told):
        shopworn.plan(scenario, **keywords)


def test_the_command_takes_a_date_and_lists_the_changes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    late = plan(*[(a.machine, a.start + 60 * (a.machine == "M1"), a.job, 1) for a in SLOW])
    shopworn.write_scenario(replace(QUEUES, start=datetime(2027, 3, 1, 6)), "shop.json")
    shopworn.write_plan(late, QUEUES, "old.csv")
    line = "plan shop.json --plan old.csv --freeze 2027-03-01T06:30 --move-cost 2 --effort 0.05 --workers 1"
    line += " --replications 9 --no-check"
    status, out, err = run_command(f"{line} --out new.json")
    assert (status, "other order" in out, "M1 at Mon 01 Mar 06:" in out) == (0, True, True), err
    assert json.loads(run_command(f"{line} --json")[1])["improvement"]["frozen"] == 2
    assert [(a.job, a.start) for a in shopworn.read_plan("new.json", QUEUES).on("M1")] == [("B", 30), ("A", 40)]


@pytest.mark.parametrize("answer", ["pm", "replan"])
def test_no_reaction_gets_before_work_in_hand_while_its_machine_is_down(answer):
    class Eager:
        events = ("operation_end",)

        def on_event(self, event, view):
            if event.machine == "M1":
                return None
            other_way = plan(("M1", 20, "U", 1), ("M1", 25, "H", 1))
            return shopworn.AddPM("M1") if answer == "pm" else shopworn.Replan(other_way)

    jobs = [job("H", Operation({"M1": 30}, in_hand=True)), job("U", {"M1": 5}), job("E", {"M2": 5})]
    scenario = shop([machine(ready=20.0, scale=1e9), machine("M2", scale=1e9)], jobs)
    given = plan(("M1", 20, "H", 1), ("M1", 50, "U", 1), ("M2", 0, "E", 1))
    log = shopworn.simulate(scenario, given, Eager()).log
    begun = [(entry.job, entry.time) for entry in log if entry.machine == "M1" and entry.event.endswith("start")]
    assert begun == ([("H", 20), (None, 50), ("U", 55)] if answer == "pm" else [("H", 20), ("U", 50)])


def test_retiming_puts_work_in_hand_first():
    scenario = shop([machine()], [job("H", Operation({"M1": 30}, in_hand=True)), job("U", {"M1": 5})])
    given = plan(("M1", 0, "U", 1), ("M1", 5, "H", 1))
    result = shopworn.validate(scenario, given, retime=True, replications=10, suggestions=0)
    assert [(a.job, a.start) for a in result.plans["plan"].on("M1")] == [("H", 0), ("U", 30)]
