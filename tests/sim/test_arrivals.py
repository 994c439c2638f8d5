"""What policies are shown and may answer while work arrives."""

import gc
import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from policies.dispatch import Dispatch
from scenarios.plan import Activity, Plan
from scenarios.shop import Changeover, Demand, Order, Wear
from sim.accounting.metrics import METRICS, TOTAL_COST
from sim.engines.simpy.arrivals import OpenJob
from sim.engines.simpy.open_simulation import OpenSimulation
from sim.engines.simpy.simulation import Simulation
from sim.protocol.policy import AddInspection, AddPM, DropPM, PolicyError
from tests.shops import job, machine, queue_with_breakdowns, random_demand, random_plan, random_shop, shop


class Told(list):
    """Shared by a policy's copies."""

    def __deepcopy__(self, memo):
        return self


@dataclass
class Watching:
    told: Told
    events = ("arrival", "failure", "operation_end")

    def on_event(self, event, shop):
        machines = [(shop.machine(m.id), shop.queue(m.id)) for m in shop.scenario.machines]
        assert event.job is None or shop.scenario.job(event.job)
        self.told.append((shop.now, event, shop.scenario, shop.until, machines))


class Choosing(Watching):
    def choose_operation(self, waiting, shop):
        self.told.append((shop.now, waiting))
        return waiting[-1]


@dataclass
class Planning(Watching):
    replan_every: float | None = None

    def replan(self, shop):
        standing = shop.standing()
        self.told.append((shop.now, standing.scenario, shop.remainder().shop.machines.tolist()))
        return standing.restored(random_plan(standing.scenario, 1))


def watch(kind, scenario, **options):
    told = Told()
    return told, OpenSimulation(scenario, kind(told, **options)).run(1, 0, 1)


def arrivals(told):
    return [(row[1].time, row[1].job) for row in told if getattr(row[1], "kind", "") == "arrival"]


def test_all_policies_meet_the_same_orders():
    scenario = replace(random_demand(5, truths=True), crews=None)
    scenario = replace(scenario, demand=Demand(400, tuple(Order(j.id, 150) for j in scenario.jobs)))
    first, second = (arrivals(watch(kind, scenario)[0]) for kind in (Choosing, Planning))
    before = [entry for entry in first if entry[0] < 400]
    assert len(before) > 3 and second[: len(before)] == before


def test_a_row_of_demand_keeps_its_arrivals_when_another_changes():
    def times(every):
        demand = Demand(300, (Order("B", every), Order("A", 20)))
        scenario = shop([machine(scale=1e6)], [job("A", {"M1": 1}), job("B", {"M1": 1})], demand=demand)
        return [time for time, id in arrivals(watch(Choosing, scenario)[0]) if id[0] == "A" and time < 300]

    assert times(10) == times(50) != []


@pytest.mark.parametrize("kind", [Choosing, Planning])
@pytest.mark.parametrize("seed", range(6))
def test_nothing_shown_depends_on_a_job_that_is_still_unknown(kind, seed):
    scenario = replace(random_demand(seed, plant=seed % 2), wear_cost="auto")
    secrets = [
        job("secret", *route, known=40.0, due=due, tardiness_cost=9.0, beta=(1.0,), conditions=(due / 50,), after=after)
        for route, due, after in (([{"M1": 3}], 50.0, ()), ([{"M1": 5}, {"M1": 1}], 41.0, (scenario.jobs[0].id,)))
    ]
    if scenario.demand:  # A product that a job is after would be made once more.
        secrets[1] = replace(secrets[1], after=())
    one, other = (watch(kind, replace(scenario, jobs=(*scenario.jobs, secret)))[0] for secret in secrets)
    assert [row for row in one if row[0] < 40] == [row for row in other if row[0] < 40]
    assert (40.0, "secret") in arrivals(one) and one != other


def test_with_replan_every_orders_wait_for_the_next_planning():
    demand = Demand(100, (Order("A", 30, "regular", first=10),))
    told, _ = watch(Planning, shop([machine(scale=1e6)], [job("A", {"M1": 1})], demand=demand), replan_every=35.0)
    assert arrivals(told)[:3] == [(35, "A#1"), (70, "A#2"), (70, "A#3")]


@pytest.mark.parametrize("seed", range(8))
def test_planned_once_a_rolling_shop_is_the_shop_of_a_batch(seed):
    scenario = replace(random_shop(seed, truths=True, plant=seed % 2), crews=1 if seed % 3 else None)
    plan = random_plan(scenario, seed)

    class Once:
        replan_every = None

        def replan(self, shop):
            return plan

    rolled, batch = OpenSimulation(scenario, Once()).run(1, 0, 5), Simulation(scenario, plan).run(1, 0, 5)
    for name, ours, theirs in zip(METRICS, rolled.metrics, batch.metrics, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("seed", range(10))
def test_planning_again_what_was_planned_changes_nothing(seed):
    # Jobs of no duration come to a spare machine every 7 time units, while the others' work is in hand.
    scenario = random_shop(seed, plant=seed % 2)
    plan = random_plan(scenario, seed)
    scenario = replace(scenario, machines=(*scenario.machines, machine("spare", calendar="always")))
    extra = tuple(job(f"extra {n}", {"spare": 0.0}, known=7.0 * n, family="none") for n in range(1, 12))

    class Keeping:
        replan_every = None

        def replan(self, shop):
            kept = [activity for m in scenario.machines for activity in shop.queue(m.id)] if shop.now else plan
            new = [Activity("spare", shop.now, j.id, 1) for j in shop.scenario.jobs if j.known == shop.now > 0]
            return Plan([*kept, *new])

    def events(log):
        return [(round(e.time, 6), *e[1:5]) for e in log if e.machine not in (None, "spare") and e.event != "replan"]

    scenario = replace(scenario, wear=replace(scenario.wear, alpha=0.0))
    if scenario.changeovers:
        scenario = replace(scenario, changeovers=(Changeover(machine="spare"), *scenario.changeovers))
    rolled = OpenSimulation(replace(scenario, jobs=scenario.jobs + extra), Keeping()).trace(1, 0)
    assert sorted(events(rolled), key=str) == sorted(events(Simulation(scenario, plan).trace(1, 0)), key=str)


@pytest.mark.parametrize("kind", [Choosing, Planning])
def test_the_costs_in_the_log_are_those_that_count(kind):
    engine = OpenSimulation(random_demand(3, plant=True), kind(Told()))
    total = engine.run(1, 0, 1).metrics[TOTAL_COST, 0]
    assert total > 0 and math.fsum(entry.cost for entry in engine.trace(1, 0)) == pytest.approx(total)


def test_finished_orders_and_dead_timers_are_let_go():
    seen = Told()

    class Counting(Dispatch):
        def choose_operation(self, waiting, shop):
            if shop.now > 15_000 and not seen:
                seen.append(sum(isinstance(each, OpenJob) for each in gc.get_objects()))
                seen.append(len(shop._ShopView__shop.env._queue))
            return waiting[0]

    # The machine ages while it is idle, so each gap sets a timer for a failure that is far off.
    scenario = replace(queue_with_breakdowns(16_000), machines=(machine(scale=1e9),), wear=Wear())
    gc.collect()
    OpenSimulation(scenario, Counting()).run(1, 0, 1)
    assert seen[0] < 20 and seen[1] < 100


@pytest.mark.parametrize(
    ("methods", "told"),
    [
        ({"choose_operation": lambda *_: "A"}, "answer one of those that it is given"),
        ({"choose_pm": lambda *_: True}, "answer a time"),
        ({"choose_pm": lambda *_: math.nan}, "answer a time"),
        ({"choose_machine": lambda *_: 1 / 0}, "ZeroDivisionError"),
        ({"on_event": lambda *_: DropPM("M1")}, "use choose_pm"),
        ({"choose_pm": lambda *_: AddPM("M1", components=["belt"])}, "no component 'belt'"),
        ({"choose_pm": lambda *_: AddInspection("M1")}, "none of its components shows its wear"),
        ({"on_event": lambda _, event, shop: shop.pending()}, "no plan"),
    ],
)
def test_a_wrong_answer_is_explained(methods, told):
    policy = type("Own", (), {"choose_operation": lambda _, waiting, shop: waiting[0]} | methods)()
    scenario = shop([machine("M1"), machine("M2")], [job("A", {"M1": 1, "M2": 1})])
    with pytest.raises(PolicyError, match=f"policy Own, replication 0, time .*{told}"):
        OpenSimulation(scenario, policy).run(1, 0, 1)
