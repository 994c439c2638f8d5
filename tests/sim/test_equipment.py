"""Components, stops, inspections, spares, flaws and programmes, on cases solved on paper.

The SimPy shop gives the timetable, and the event engine must give the same metrics.
"""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import shopworn
from policies.dispatch import Dispatch
from policies.programme import FollowProgramme
from scenarios.equipment import Component, Spare, Task
from scenarios.errors import InputError
from scenarios.shop import Calendar, Demand, Machine, Wear
from sim.accounting.metrics import METRICS
from sim.accounting.planned import check_hazard, planned_metrics
from sim.engines.events.engine import CompiledDispatch, CompiledPlan
from sim.engines.simpy.open_simulation import OpenSimulation
from sim.engines.simpy.simulation import Simulation
from sim.protocol.policy import AddInspection, AddPM
from sim.wear.records import COMPONENT_FIGURES
from tests.shops import job, plan, shop

NEVER = {"shape": 1.0, "scale": 1e12}


def lasting(age):
    """The keys of a component that fails, within a millionth, at `age`, and is then replaced."""
    return {"law": "table", "ages": (age, age + 1e-7), "survival": (1.0, 1e-100), "repair_restores": 1.0}


def part(id, **keys):
    """A repair takes 10 and costs 1,000. A PM takes 5 and costs 100. An inspection takes 1 and costs 3."""
    usual = {"pm_time": 5.0, "pm_cost": 100.0, "inspection_time": 1.0, "inspection_cost": 3.0}
    return Component(id, 10.0, 1000.0, **usual | (keys if "law" in keys else NEVER | keys))


def lathe(*parts, id="M", **keys):
    """A stop takes 2 and costs 7."""
    return Machine(id, components=parts, **{"stop_time": 2.0, "stop_cost": 7.0} | keys)


def in_a_row(count, time=20.0, **keys):
    """One job of `count` operations on M, and the plan that starts each as soon as it can."""
    return job("A", *[{"M": time}] * count, **keys), plan(*(("M", n * time, "A", n + 1) for n in range(count)))


class Run:
    def __init__(self, log, metrics):
        self.log, self.metrics = log, dict(zip(METRICS, metrics, strict=False))
        assert sum(entry.cost for entry in log) == approx(self.metrics["total_cost"])

    def __getitem__(self, metric):
        return round(float(self.metrics[metric]), 4)

    def times(self, event, component=None, machine="M"):
        rows = (e for e in self.log if (e.event, e.machine) == (event, machine) and component in (None, e.component))
        return [round(entry.time, 4) for entry in rows]


def follow(scenario, activities):
    simulation = Simulation(scenario, activities, FollowProgramme())
    metrics = simulation.run(1, 0, 1).metrics
    np.testing.assert_allclose(CompiledPlan(scenario, activities, None, True).run(1, 0, 1).metrics, metrics, atol=1e-9)
    return Run(simulation.trace(1, 0), metrics[:, 0])


def dispatched(scenario, activities=None, policy=None):
    policy = policy or Dispatch(pm="programme")
    simulation = OpenSimulation(scenario, policy)
    metrics = simulation.run(1, 0, 1).metrics
    compiled = CompiledDispatch(scenario, policy.settings(scenario)).run(1, 0, 1).metrics
    np.testing.assert_allclose(compiled, metrics, atol=1e-9)
    return Run(simulation.trace(1, 0), metrics[:, 0])


both_ways = pytest.mark.parametrize("run", [follow, dispatched])


@both_ways
def test_a_failure_stops_all_components_and_renews_only_its_own(run):
    # a fails at the ages 30 and 60 of the machine, and b at 50. Each repair puts the rest off by 10.
    work, activities = in_a_row(4)
    found = run(shop([lathe(part("a", **lasting(30)), part("b", **lasting(50)))], [work]), activities)
    assert (found.times("failure", "a"), found.times("failure", "b"), found["makespan"]) == ([30, 80], [60], 110)
    assert (found["repair_cost"], found["pm_cost"]) == (3000, 0)


def test_figures_are_given_by_component():
    work, activities = in_a_row(4)
    scenario = shop([lathe(part("a", **lasting(30)), part("b"))], [work], programme=(Task("M", "pm", 40, "b"),))
    table = CompiledPlan(scenario, activities, None, True).run(1, 0, 1).components[..., 0]
    found = dict(zip(COMPONENT_FIGURES, table.round(4).tolist(), strict=True))
    assert (found["failures"], found["downtime"], found["repair_cost"]) == ([2, 0], [20, 0], [2000, 0])
    assert (found["pms"], found["pm_cost"], found["task_time"]) == ([0, 1], [0, 100], [0, 5])


def test_a_planned_pm_covers_the_components_that_it_names_or_all_that_have_one():
    parts = part("a"), part("b", pm_time=3.0, pm_cost=30.0), part("c", pm_time=None, pm_cost=None)
    scenario = shop([lathe(*parts)], [job("A", {"M": 1.0})])
    activities = plan(("M", 0.0), ("M", 10.0, None, None, ("b",)), ("M", 15.0, "A", 1))
    found = follow(scenario, activities)
    assert (found.times("pm", "a"), found.times("pm", "b"), found.times("pm_end")) == ([0], [0, 10], [10, 15])
    assert found["pm_cost"] == planned_metrics(scenario, activities)["pm_cost"] == (7 + 100 + 30) + (7 + 30)


@both_ways
def test_all_that_is_due_at_one_boundary_shares_a_stop(run):
    # At the age 40 both are due. At 80 both are again, but the work is done.
    work, activities = in_a_row(4)
    tasks = Task("M", "pm", 25, "a"), Task("M", "pm", 40.0000005, "b")
    found = run(shop([lathe(part("a"), part("b"))], [work], programme=tasks), activities)
    assert (found.times("pm_start"), found["pm_cost"], found["makespan"], found["pms"]) == ([40], 207, 92, 1)


@both_ways
@pytest.mark.parametrize(("join", "pms_of_b"), [(0.8, [40]), (0.81, [67])])
def test_a_task_that_is_nearly_due_joins_a_stop(run, join, pms_of_b):
    work, activities = in_a_row(4)
    tasks = Task("M", "pm", 40, "a"), Task("M", "pm", 50, "b", join=join)
    found = run(shop([lathe(part("a"), part("b"))], [work], programme=tasks), activities)
    assert found.times("pm", "b") == pms_of_b


@both_ways
def test_a_task_that_joins_a_repair_pays_no_stop(run):
    work, activities = in_a_row(2)
    tasks = (Task("M", "pm", 50, "b", join=0.5),)
    found = run(shop([lathe(part("a", **lasting(30)), part("b"))], [work], programme=tasks), activities)
    assert (found.times("pm", "b"), found["pm_cost"], found["makespan"]) == ([40], 100, 55)


@both_ways
def test_a_task_by_the_calendar_that_is_overdue_twice_is_done_once(run):
    # It is due at 10, 40, 70 and 100. The first operation ends at 75, and the second at 102.
    work, activities = (
        job("A", {"M": 75.0}, {"M": 20.0}, {"M": 1.0}),
        plan(("M", 0, "A", 1), ("M", 75, "A", 2), ("M", 95, "A", 3)),
    )
    tasks = (Task("M", "pm", 30, clock="calendar", first=10.0),)
    assert run(shop([lathe(part("a"))], [work], programme=tasks), activities).times("pm_start") == [75, 102]


@both_ways
def test_a_replacement_starts_the_interval_anew_but_a_row_of_its_own_keeps_its_clock(run):
    work, activities = in_a_row(3)
    clean = Task("M", "pm", 40, name="clean", time=1.0, cost=2.0, restores=0.0)
    found = run(shop([lathe(part("a", **lasting(35)))], [work], programme=(Task("M", "pm", 40), clean)), activities)
    # The clean, at the age 5 of the new component, leaves that age as it is.
    assert [(e.task, round(e.time), round(e.age)) for e in found.log if e.event == "pm"] == [("clean", 50, 5)]
    assert (found["pm_cost"], found["wear_left"] > 0) == (9, True)


@both_ways
@pytest.mark.parametrize(("warning", "failures", "findings"), [(10.5, [], [43]), (9.5, [56], [])])
def test_an_inspection_finds_a_failure_that_is_within_the_warning(run, warning, failures, findings):
    # It would fail at the age 50, and is inspected at 20 and 40. A finding adds the PM to that stop.
    work, activities = in_a_row(3)
    scenario = shop([lathe(part("a", **lasting(50), warning=warning))], [work], programme=(Task("M", "inspect", 20),))
    found = run(scenario, activities)
    assert (found.times("failure"), found.times("finding"), found.times("pm")) == (failures, findings, findings)
    assert (found["inspections"], found["inspection_cost"], found["pm_cost"]) == (2, 6, 14 + 100 * len(findings))


@both_ways
def test_a_sensor_reads_after_each_operation_with_no_stop_and_its_finding_makes_the_pm_due(run):
    work, activities = in_a_row(3)
    scenario = shop([lathe(part("a", **lasting(50), warning=15.0))], [work], programme=(Task("M", "inspect", 0),))
    found = run(scenario, activities)
    assert (found.times("inspection"), found.times("finding"), found.times("pm_start")) == ([20, 69], [41], [42])
    assert (found["inspection_cost"], found["pm_cost"], found["failures"]) == (9, 107, 0)


@both_ways
def test_a_repair_waits_for_its_spare_and_holds_no_crew(run):
    # M fails at 10 and has its spare at 60. N fails at 20, and has the one crew at once.
    machines = lathe(part("a", **lasting(10), spare="s"), downtime_cost=2.0), lathe(part("a", **lasting(20)), id="N")
    jobs, activities = [job("A", {"M": 15.0}), job("B", {"N": 25.0})], plan(("M", 0, "A", 1), ("N", 0, "B", 1))
    found = run(shop(machines, jobs, crews=1, spares={"s": Spare(0, 50.0)}), activities)
    assert (found.times("repair_start"), found.times("repair_start", machine="N")) == ([60], [20])
    assert (found["spare_wait"], found["crew_wait"], found["downtime_cost"]) == (50, 0, 120)


@both_ways
@pytest.mark.parametrize(("life", "repairs", "pms"), [(1000, [], [80]), (45, [70], [])])
def test_a_pm_does_not_wait_for_its_spare_and_a_repair_takes_over_its_need(run, life, repairs, pms):
    # The PM falls due at 40, and its spare comes at 70.
    work, activities = in_a_row(5) if life > 100 else in_a_row(3)
    machine, spares = lathe(part("a", **lasting(life), spare="s")), {"s": Spare(0, 30.0)}
    found = run(shop([machine], [work], spares=spares, programme=(Task("M", "pm", 40),)), activities)
    assert (found.times("repair_start"), found.times("pm_start")) == (repairs, pms)


@both_ways
def test_a_repair_has_the_first_spare_that_comes_though_a_pm_asked_earlier(run):
    # M's PM orders at 20, for 70. N fails at 25 and orders for 75, but takes the first.
    machines = lathe(part("a", spare="s")), lathe(part("a", **lasting(25), spare="s"), id="N")
    work, activities = in_a_row(5)
    tasks, spares = (Task("M", "pm", 20),), {"s": Spare(0, 50.0)}
    scenario = shop(machines, [work, job("B", {"N": 35.0})], spares=spares, programme=tasks)
    found = run(scenario, plan(*((a.machine, a.start, a.job, a.operation) for a in activities), ("N", 0, "B", 1)))
    assert (found.times("repair_start", machine="N"), found.times("pm_start")) == ([70], [80])


def test_a_planned_pm_whose_spare_is_away_is_done_when_that_comes():
    scenario = shop(
        [lathe(part("a", spare="s"))], [job("A", {"M": 20.0}, {"M": 20.0})], spares={"s": Spare(1, 99.0, 0.5, (12.0,))}
    )
    found = follow(scenario, plan(("M", 0), ("M", 7, "A", 1), ("M", 27, "A", 2)))
    assert (found.times("pm_start"), found["makespan"], found["spares_cost"]) == ([27], 54, 27)


@both_ways
def test_a_stop_keeps_to_the_fitters_hours(run):
    # It is due at 20. The machine does what ends by 60, when the fitters come, and no more.
    work, activities = in_a_row(3, time=25.0)
    calendars = {"late": Calendar(period=100, windows=((60, 100),))}
    machine = lathe(part("a"), maintenance_calendar="late")
    found = run(shop([machine], [work], calendars=calendars, programme=(Task("M", "pm", 20),)), activities)
    assert (found.times("start"), found.times("pm_start")) == ([0, 25, 67], [60])


@both_ways
def test_machines_that_are_always_on_age_until_the_last_job_ends(run):
    machines = lathe(part("a")), lathe(part("a", **lasting(30)), id="N", ready=5.0)
    work, activities = in_a_row(4, holding_cost=0.5)
    off, on = (run(shop(machines, [work], wear=Wear(on=rule)), activities) for rule in ("planned", "always"))
    assert (off["failures"], on.times("failure", machine="N"), on["holding_cost"]) == (0, [35, 75], 40)
    assert planned_metrics(shop(machines, [work], wear=Wear(on="always")), activities)["failures"] == approx(2, abs=0.1)


def test_a_machine_with_no_jobs_ages_whenever_it_is_open():
    calendars, tasks = {"days": Calendar(period=100, windows=((0, 50),))}, (Task("M", "pm", 60, time=0.0),)
    keys = {"calendars": calendars, "calendar": "days", "demand": Demand(400.0), "wear": Wear(idle="paused")}
    found = dispatched(shop([lathe(part("a"), stop_time=0.0)], [], programme=tasks, **keys))
    assert found.times("pm_start") == [110, 220, 330]


def test_exposure_is_the_power_of_the_multiplier():
    parts = [part(id, shape=1.0, scale=100.0, exposure=power) for id, power in zip("abc", (1.0, 0.5, 0.0), strict=True)]
    work, activities = in_a_row(1, time=100.0, beta=(1.0,), conditions=(np.log(4),))
    scenario = shop([lathe(*parts)], [work])
    assert planned_metrics(scenario, activities)["failures"] == approx(4 + 2 + 1)
    failures = CompiledPlan(scenario, activities).run(1, 0, 20_000).components[0].mean(axis=1)
    assert failures == approx([4, 2, 1], rel=0.025)


def test_a_flaw_has_the_chance_of_the_wear_is_paid_once_and_strains_later_machines():
    # After the two operations on M, 1 - exp(-0.2) and 1 - exp(-0.4) of its kind have failed.
    worn = replace(part("a", shape=1.0, scale=100.0, flaws=0.5), repair_time=0.0)
    machines = lathe(worn), lathe(replace(part("a", shape=1.0, scale=10.0), repair_time=0.0), id="N")
    jobs = [job("A", {"M": 20.0}, {"M": 20.0}, {"N": 10.0}, flaw_cost=50.0)]
    activities = plan(("M", 0, "A", 1), ("M", 20, "A", 2), ("N", 40, "A", 3))
    found = CompiledPlan(shop(machines, jobs, wear=Wear(flaw_multiplier=3.0)), activities).run(1, 0, 60_000)
    share = 1 - (1 + 0.5 * np.expm1(-0.2)) * (1 + 0.5 * np.expm1(-0.4))
    flawed, cost = (found.metrics[METRICS.index(name)] for name in ("flawed_jobs", "quality_cost"))
    assert flawed.mean() == approx(share, abs=0.006) and (cost == 50 * flawed).all()
    assert found.components[0, 1].mean() == approx(1 + 2 * share, abs=0.025)


DEGRADING = {"law": "degradation", "shape": 0.1, "scale": 0.2, "fails_at": 50.0}


def test_a_policy_can_order_an_inspection_read_it_and_order_the_pm_of_one_component():
    class Watchful:
        events = "operation_end", "inspection_end"

        def on_event(self, event, shop):
            if event.kind == "operation_end":
                return AddInspection("M", components=["a"]) if event.operation == 1 else None
            seen = {each.id: each for each in shop.components("M")}
            assert seen["a"].reading > 3 and seen["a"].age_at_reading == seen["b"].age == 20
            return AddPM("M", components=["a"])

    work, activities = in_a_row(2)
    scenario = shop([lathe(part("a", **DEGRADING, level=3.0), part("b"))], [work])
    log = Simulation(scenario, activities, Watchful()).trace(1, 0)
    assert [(e.event, e.component, e.time) for e in log if e.component] == [("inspection", "a", 20), ("pm", "a", 23)]


def test_no_policy_can_see_a_level_a_threshold_or_a_flaw():
    """Runs differ in all three, and in nothing that a shop could observe. They must look just the same."""
    parts = part("a", **DEGRADING, flaws=1.0, level=25.0), part("b", shape=8.0, scale=1000.0, warning=1e4)
    work, activities = in_a_row(3, flaw_cost=1.0)
    scenario, seen = shop([lathe(*parts)], [work], wear=Wear(model="aft", flaw_multiplier=2.0)), []

    class Curious:
        def on_event(self, event, shop):
            arrays = [array.tolist() for array in (shop.alone("M")[0], shop.remainder().shop.machines)]
            times = shop.time_of_age("M", 500), shop.time_of_hazard("M", 1), shop.hazard_ahead("M", 10, 1)
            seen[-1].append(repr((event, shop.machine("M"), shop.components("M"), shop.standing(), arrays, times)))

    simulation, flawed = Simulation(scenario, activities, Curious()), set()
    for replication in range(20):
        seen.append([])
        flawed.add(simulation.run(1, replication, 1).metrics[METRICS.index("flawed_jobs"), 0])
    assert flawed == {0, 1} and len(seen[0]) == 3 and all(each == seen[0] for each in seen)


def test_a_used_component_has_a_level_that_it_has_survived():
    # Its mean life is 2,505, with a deviation of 158. At the age 2,600, most such components have failed.
    work, activities = in_a_row(1, time=1.0)
    scenario = shop([lathe(part("a", **DEGRADING, age=2600.0))], [work])
    assert 0 < CompiledPlan(scenario, activities).run(1, 0, 2000).components[0].mean() < 0.03


def test_a_plan_expects_the_failures_of_a_component_that_is_replaced_when_it_fails():
    # Along the plan its hazard would add up to 4 ^ 6, but each failure starts a new life of about 93.
    work, activities = in_a_row(4, time=100.0)
    steep = replace(part("a", shape=6.0, scale=100.0, repair_restores=1.0), repair_time=0.0)
    scenario = shop([lathe(steep, part("b"))], [work])
    simulated = CompiledPlan(scenario, activities).run(1, 0, 4000).metrics[METRICS.index("failures")].mean()
    assert planned_metrics(scenario, activities)["failures"] == approx(simulated, rel=0.02)
    check_hazard(shop([lathe(steep)], [work]), activities)
    with pytest.raises(InputError, match="would hardly end"):
        check_hazard(shop([lathe(replace(steep, repair_restores=0.0))], [work]), activities)


def test_condition_based_acts_on_the_programmes_findings_and_leaves_out_its_pms():
    # By its law alone no PM pays. The warning is so long that the first reading finds the next failure.
    work, activities = in_a_row(2)
    tasks = Task("M", "inspect", 0, "a"), Task("M", "pm", 10, "b")
    scenario = shop([lathe(part("a", warning=1e15), part("b"))], [work], programme=tasks)
    events = shopworn.simulate(scenario, activities, "condition-based").events
    assert events[events.event == "pm"][["time", "component"]].values.tolist() == [[21, "a"]]
