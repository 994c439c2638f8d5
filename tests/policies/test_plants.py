"""Where PMs go in a plant, and with few crews, on cases solved on paper.

A day lasts 100. Production has it until 50, and the night fitters from 60 to 90.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from optimizer.maintenance.renewal import cheapest_pms, delay_prices
from optimizer.robust.chain import Chain
from optimizer.suggestions.changes import Neighbourhood
from optimizer.suggestions.racing import best_changes
from policies.lookup import resolve
from policies.preparing import prepare
from scenarios.shop import Calendar, Changeover, Operation
from scenarios.timing import earliest_starts
from shopworn import Activity, Context, Plan, Wear
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan, to_steps
from sim.engines.simpy.simulation import Simulation
from sim.timing.outages import outages
from tests.policies.crews import most_pms_at_once
from tests.shops import job, machine, shop

CALENDARS = {"days": Calendar(period=100, windows=((0, 50),)), "nights": Calendar(period=100, windows=((60, 90),))}
PLACING = ("periodic", "periodic:slip=true", "right-shift", "left-shift", "partial-reschedule", "feedback")
PLACING += ("condition-based", "robust")


def worn(id="M1", **changes):
    """Its interval is close to 300 * sqrt(16 / 100) = 120."""
    return machine(id, **{"scale": 300, "pm_cost": 16} | changes)


def line(id="M1", count=12, **settings):
    """On days, these meet closing time in the 4th and the 7th operation, and at the end of the 10th."""
    return job(f"on {id}", *[{id: 15}] * count, **settings)


def plant(machines, jobs, fitters="nights", **settings):
    return shop(machines, jobs, calendars=CALENDARS, calendar="days", maintenance_calendar=fitters, **settings)


def in_order(scenario):
    work = [Activity(*op.times, 0, j.id, n) for j in scenario.jobs for n, op in enumerate(j.operations, 1)]
    return Plan(earliest_starts(scenario, work, ""))


def prepared(spec, scenario):
    return prepare(resolve(spec), scenario, in_order(scenario), Context(effort=0.2)).plan


def pm_starts(plan):
    return sorted(activity.start for activity in plan if activity.pm)


def as_arrays(scenario, plan=None):
    arrays = shop_arrays(scenario)
    return arrays, to_steps(scenario, arrays, plan or in_order(scenario))


@pytest.mark.parametrize("idle", ["held", "paused"])
@pytest.mark.parametrize(
    ("spec", "start", "makespan"),
    [
        # The PM is due in the middle of the third day. For the night before, the 7th operation is held back by 10.
        *((spec, 160, 340) for spec in ("periodic:interval=120", "left-shift")),
        # The night after costs nothing.
        *((spec, 260, 330) for spec in ("periodic:interval=120:slip=true", "right-shift", "partial-reschedule")),
        ("feedback", 260, 330),
    ],
)
def test_a_strategy_takes_the_night_on_its_own_side(spec, start, makespan, idle):
    scenario = plant([worn()], [line()], wear=Wear(idle=idle))
    made = prepared(spec, scenario)
    assert (pm_starts(made), planned_metrics(scenario, made)["makespan"]) == ([start], makespan)


@pytest.mark.parametrize("spec", ["condition-based", "robust"])
def test_a_search_makes_a_boundary_fall_on_the_night(spec):
    # Halving the run saves 18 of repairs for 16, and more in lateness. Any other boundary saves less, or stalls.
    scenario = plant([worn()], [line(due=345, tardiness_cost=0.1)], wear=Wear(idle="paused"))
    made = prepared(spec, scenario)
    assert (pm_starts(made), planned_metrics(scenario, made)["makespan"]) == ([160], 340)


def test_a_pm_is_suggested_for_the_night():
    scenario = plant([worn()], [line(due=345, tardiness_cost=0.1)], wear=Wear(idle="paused"))
    arrays, steps = as_arrays(scenario)
    with ThreadPoolExecutor(1) as threads:
        best = best_changes(arrays, steps, np.ones(12), 0, threads)[0]
    assert pm_starts(to_plan(scenario, arrays, best.steps)) == [160]


def test_a_pm_is_moved_to_a_night_however_many_operations_away():
    # A PM after the first of 50 operations a day stalls the machine. The next night then comes after the 51st.
    scenario = plant([worn()], [job("J", *[{"M1": 1}] * 120)])
    first, *rest = in_order(scenario)
    arrays, steps = as_arrays(scenario, Plan(earliest_starts(scenario, [first, Activity("M1", 0), *rest], "")))
    near = Neighbourhood(arrays, steps)
    before = {int(np.argmin(near.applied(change)[0]["operation"])) for change in near.around(1) if change.target}
    assert before == {1, 2, 3, 4, 51}


@pytest.mark.parametrize("spec", ["periodic", "left-shift"])
def test_an_overdue_machine_works_until_the_fitters_come(spec):
    scenario = plant([worn(age=200)], [line(count=6)], wear=Wear(idle="paused"))
    assert [a.start for a in prepared(spec, scenario).on("M1")] == [0, 15, 30, 60, 100, 115, 130]


@pytest.mark.parametrize("spec", PLACING)
def test_a_machine_that_is_still_off_is_serviced_in_the_night_before(spec):
    made = prepared(spec, plant([worn(age=400)], [line(count=2, release=110, due=140, tardiness_cost=1)]))
    pm, first, _ = made.on("M1")
    assert pm.pm and 60 <= pm.start <= 85 and first.start == 110


def test_with_fitters_at_all_hours_a_pm_moves_a_little_to_cost_nothing():
    # To save 5, a PM moves by less than a quarter of its interval: from an age of 135 to 150, but not from 105.
    scenario = plant([worn()], [line()], "always")
    assert pm_starts(prepared("periodic:slip=true:interval=135", scenario)) == [250]
    assert pm_starts(prepared("periodic:slip=true:interval=105", scenario)) == [205]


@pytest.mark.parametrize(("changeover", "start"), [(0, 105), (15, 105), (20, 140)])
def test_a_pm_takes_a_wait_for_material_unless_the_changeover_needs_it(changeover, start):
    # The machine waits from 105 to 125, and its PM is due one operation later.
    cooling, blue = Operation({"M1": 15}, transfer=20), Operation({"M1": 15}, family="blue")
    work = job("J", *[{"M1": 15}] * 6, cooling, *[blue] * 3, family="red")
    scenario = shop([worn()], [work], wear=Wear(idle="paused"), changeovers=(Changeover("red", "blue", changeover),))
    assert pm_starts(prepared("periodic:interval=120", scenario)) == [start]


def test_the_robust_search_lets_work_pass_a_pm_that_waits_for_the_fitters():
    chain = Chain(*as_arrays(plant([worn()], [line(count=5)])), 0)
    chain.genes.pm[1] = 0.0
    assert chain.steps()["start"].tolist() == [0, 15, 30, 60, 100, 115]


@pytest.mark.parametrize(
    ("fitters", "repair_time", "lost"),
    # The rest of the day; that and all of the next; all of the repair, less 5 on average in the day's last 10.
    [("nights", 7, 25), ("nights", 40, 75), ("always", 10, 9), ("days", 7, 7)],
)
def test_a_failure_lasts_until_the_fitters_have_come_and_finished(fitters, repair_time, lost):
    arrays = shop_arrays(plant([worn(repair_time=repair_time)], [line()], fitters))
    assert outages(arrays.machines, arrays.rules) == pytest.approx([lost], rel=1e-3)


@pytest.mark.parametrize(("fitters", "pays"), [("always", False), ("nights", True)])
def test_a_pm_pays_where_a_failure_has_to_wait_for_the_fitters(fitters, pays):
    # It saves 0.2 failures. At a price of 1 each costs under 7, or 25, and the PM costs 3.
    old = machine(age=100, pm_cost=3, repair_cost=0)
    arrays, steps = as_arrays(plant([old], [job("J", {"M1": 10}, release=100)], fitters))
    assert (0 in cheapest_pms(arrays.machines, arrays.rules, steps, 1.0)["before"]) == pays


def test_the_wait_for_the_fitters_is_priced_even_if_the_repair_is_instant():
    work = job("J", {"M1": 1000}, due=1000, tardiness_cost=3)
    scenario = replace(plant([machine(shape=1, scale=2000, repair_time=0)], [work]), calendar=None)
    arrays, steps = as_arrays(replace(scenario, jobs=(work, job("idle", {"M1": 0}, tardiness_cost=9))))
    assert delay_prices(arrays, steps, 1) == pytest.approx([3], rel=0.1)


@pytest.mark.parametrize("spec", PLACING)
def test_machines_that_fall_due_together_share_a_crew(spec):
    ids = ("M1", "M2", "M3")
    scenario = shop([worn(id, pm_time=20) for id in ids], [line(id, 14) for id in ids], wear=Wear(idle="paused"))
    free, crewed = (prepared(spec, each) for each in (scenario, replace(scenario, crews=1)))
    assert (most_pms_at_once(scenario, free), most_pms_at_once(scenario, crewed)) == (3, 1)
    assert {activity.machine for activity in crewed if activity.pm} == set(ids)


@pytest.mark.parametrize("spec", ["left-shift", "right-shift", "condition-based"])
def test_a_pm_that_the_crew_has_no_time_for_takes_another_night(spec):
    # A night holds one PM of 20. A second would go on in the next night, and stop its machine for the day between.
    ids = ("M1", "M2")
    jobs = [line(id, 16, due=455, tardiness_cost=0.1) for id in ids]
    scenario = plant([worn(id, pm_time=20) for id in ids], jobs, crews=1, wear=Wear(idle="paused"))
    made = prepared(spec, scenario)
    starts = pm_starts(made)
    assert len(set(starts)) == len(starts) >= 2 and {start % 100 for start in starts} == {60}


def test_condition_based_keeps_to_the_nights_as_it_reacts():
    scenario = plant([worn()], [line(due=345, tardiness_cost=0.1)], wear=Wear(idle="paused"))
    made = prepare(resolve("condition-based"), scenario, in_order(scenario), Context())
    safe = replace(scenario, wear=Wear(idle="paused", alpha=0))
    log = Simulation(safe, made.plan, made.policy, belief=scenario).trace(0, 0)
    assert [entry.time for entry in log if entry.event == "pm_start"] == [160] and log[-1].time == 340
