"""The derived price of wear, against what that wear does cost later."""

from dataclasses import replace

import numpy as np
import pytest

from optimizer.rolling.prices import lasting
from policies.dispatch import Dispatch
from policies.lookup import resolve
from policies.preparing import prepare
from scenarios.shop import Demand, MachineState, Order, Wear
from sim.accounting.observed import COST_RATE
from sim.accounting.planned import planned_metrics
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_steps
from sim.engines.events.engine import CompiledDispatch
from sim.engines.lanes.replay import sampled_costs
from sim.protocol.policy import Context
from tests.checks import assert_mean
from tests.shops import job, machine, plan, shop

# Barlow and Hunter's machine: the best interval is 62.29, at a cost of 2.676 for each unit of age.
WORN = machine(shape=2.5, scale=150.0, pm_time=0.0, pm_cost=100.0, repair_time=0.0, repair_cost=600.0)
PAUSED = Wear(idle="paused")


def price(age, worn=WORN, **settings):
    scenario = shop([replace(worn, age=age)], [job("A", {"M1": 0})], wear_cost="auto", **settings)
    return planned_metrics(scenario, plan(("M1", 0, "A", 1)))["wear_cost"]


@pytest.mark.parametrize("age", [10, 30, 50, 62, 200])
def test_the_price_of_an_age_is_what_it_adds_to_the_cheapest_long_future(age):
    def future(start):
        scenario = shop([replace(WORN, age=start)], [job("A", *[{"M1": 4}] * 300)], wear=PAUSED)
        work = plan(*(("M1", 4 * n, "A", n + 1) for n in range(300)))
        made = prepare(resolve("condition-based"), scenario, work, Context()).plan
        return planned_metrics(scenario, made)["total_cost"]

    assert price(age) == pytest.approx(future(age) - future(0), abs=1.5)


@pytest.mark.parametrize("change", [{"shape": 1.0}, {"shape": 0.7}, {"pm_restores": 0.0}, {"repair_cost": 0.0}])
def test_age_has_no_price_where_no_pm_pays(change):
    assert price(50, replace(WORN, **change)) == 0


def test_both_engines_charge_the_price_of_the_age_that_is_left(run):
    # 2.676 x 40 - 600 x (40 / 150) ^ 2.5 = 85.0 for M1, and a whole PM for M2, which is past its best age.
    machines = [WORN, replace(WORN, id="M2", age=70.0)]
    scenario = shop(machines, [job("A", {"M1": 40})], wear_cost="auto")
    found = run(scenario, plan(("M1", 0, "A", 1)))
    assert found["wear_cost"] == pytest.approx(np.full(4000, 185.0), abs=0.05)
    assert_mean(found["total_cost"], 185.0 + 600 * (40 / 150) ** 2.5)


def test_with_the_price_a_batch_no_longer_gains_by_skipping_a_pm_that_is_due():
    # Without a PM, repairs cost 62 and leave wear worth 100. With one, 100 + 4 and 50.
    def pms(wear_cost):
        scenario = shop([replace(WORN, age=60.0)], [job("A", {"M1": 20})], wear=PAUSED, wear_cost=wear_cost)
        return len(prepare(resolve("condition-based"), scenario, plan(("M1", 0, "A", 1)), Context()).plan) - 1

    assert (pms(0.0), pms("auto")) == (0, 1)


@pytest.mark.parametrize("model", ["phm", "aft"])
def test_the_rate_of_an_idle_machine_is_its_cost_rate_in_a_long_run(model):
    worn = replace(WORN, pm_time=6.0, repair_time=15.0, state=MachineState(on=True, multiplier=1.5))
    harsh = job("A", {"M1": 1e-3}, beta=(1.0,), conditions=(np.log(1.5),))
    scenario = shop([worn], [harsh], wear=Wear(model=model))
    row = lasting(shop_arrays(scenario), 100.0).machines[0]
    long = replace(scenario, demand=Demand(1e5, (Order("A", 1e4, "regular"),), 0.0))
    settings = Dispatch(pm="age", interval=float(row["wear_limit"])).settings(long)
    assert CompiledDispatch(long, settings).run(1, 0, 40).metrics[COST_RATE].mean() == pytest.approx(
        row["idle_rate"], rel=0.02
    )


def test_with_more_work_to_come_a_plan_gains_nothing_by_ending_early():
    scenario = shop([replace(WORN, state=MachineState(on=True))], [job("A", {"M1": 10})])
    arrays = lasting(shop_arrays(scenario), 500.0)
    plans = (plan(("M1", start, "A", 1)) for start in (0, 20, 50))
    costs = [sampled_costs(arrays, to_steps(scenario, arrays, each), 1, 16).mean() for each in plans]
    assert costs == pytest.approx([2.6757 * 500] * 3, rel=1e-3)
