"""`intervals` for each kind of repair, for components, and in the plant's words."""

import json
import math
from dataclasses import replace

import pytest

import shopworn
from scenarios.equipment import Component, ComponentState, Task
from scenarios.shop import Calendar, Machine, MachineState, Scenario, Wear
from tests.answering import keeps_to_answers
from tests.commands import run_command
from tests.shops import job, machine, plan, shop

INSTANT = {"pm_time": 0, "repair_time": 0}
REPLACED = {"scale": 1000, "repair_cost": 600, "repair_restores": 1, **INSTANT}
KILN = machine("kiln", shape=2, pm_cost=300, **REPLACED)
# With minimal repairs and a stop of 150, each alone is best at 168, 440 and 1173, and the three then cost 4.2200 an
# hour. One PM of all costs 4.9656 at 270. It is best at 271.09, where
# 900 (T / 300)^2.5 + 3000 (T / 900)^3 + 900 (T / 1500)^2 is its cost of 810.
LIVES = {"belt": (2.5, 300, 60, 600), "pump": (3, 900, 200, 1500), "gear": (2, 1500, 400, 900)}
PRESS = Machine(
    "press",
    stop_cost=150,
    components=tuple(
        Component(id, 0, repair, shape=shape, scale=scale, pm_cost=pm)
        for id, (shape, scale, pm, repair) in LIVES.items()
    ),
)


def machines_only(*machines, **settings):
    return Scenario(machines, time_unit="h", **settings)


def test_repairs_that_replace_move_the_best_age_and_can_leave_no_pm_worth_its_cost():
    others = (
        machine("fan", shape=0.9, pm_cost=300, **REPLACED),
        machine("belt", shape=3, age=2500, pm_cost=700, **REPLACED),
    )
    found = shopworn.intervals(machines_only(KILN, *others, currency="EUR"))
    assert found.table["baseline"].tolist() == pytest.approx([1090.8, math.nan, math.nan], abs=0.1, nan_ok=True)
    said = keeps_to_answers(found)
    assert said.startswith(
        "Give kiln a PM every 1,090 running hours, about every 6.5 weeks; no PM pays on fan and belt."
    )
    assert "overdue" not in str(found) and "EUR a year, 1.2 % less than with no PMs" in said


def test_a_pm_that_restores_in_part_is_due_by_the_age_gained_since_the_last():
    # A cycle runs from T to 2T, and costs 16 + 100 * 3 (T / 100)^2, so T is 40 / sqrt(3).
    worn = machine(pm_cost=16, age=30.0, state=MachineState(age_after_pm=20.0), **INSTANT)
    found = shopworn.intervals(machines_only(worn, wear=Wear(pm_restores=0.5)))
    assert found.machines["M1"]["baseline"] == pytest.approx(40 / 3**0.5, rel=1e-4)
    assert found.due["M1"]["time"] == pytest.approx(40 / 3**0.5 - 10, rel=1e-3)


def test_components_have_their_own_intervals_and_the_cheaper_way_is_advised():
    found = shopworn.intervals(machines_only(PRESS))
    assert found.components["baseline"].tolist() == pytest.approx([168, 440, 1173], abs=0.6)
    assert found.machines["press"]["baseline"] == pytest.approx(271.09, abs=0.02)
    assert found.components["advised"].all() and found.costs.cost_rate == pytest.approx(4.2200, abs=1e-3)
    assert (found.costs.rival.kind, found.costs.rival.cost_rate) == ("one_interval", pytest.approx(4.9656, abs=1e-3))
    assert "168 running hours" in keeps_to_answers(found) and "15 % less" in found.answer[1]
    assert found.summary()["machines"]["press"]["components"]["pump"]["baseline"] == pytest.approx(440, abs=0.6)
    dear_stops = shopworn.intervals(machines_only(replace(PRESS, stop_cost=5000)))
    assert not dear_stops.components["advised"].any() and "whole machine" in str(dear_stops)


def test_each_component_falls_due_by_its_own_age_in_open_time_and_under_the_plans_conditions():
    belt, pump, gear = PRESS.components
    aged = replace(belt, age=200.0), replace(pump, age=500.0, state=ComponentState(age_after_pm=100.0)), gear
    hard = job("J", {"press": 10}, beta=(1,), conditions=(math.log(4),))
    half_days = {"calendar": "day", "calendars": {"day": Calendar(period=24, windows=((0, 12),))}}
    scenario = shop([replace(PRESS, components=aged)], [hard], time_unit="h", **half_days)
    found = shopworn.intervals(scenario)
    assert "overdue on the belt of press" in keeps_to_answers(found)
    # The pump has 39.7 to go, which is three days and 3.7 hours.
    assert found.components.loc["press", "pump"]["time"] == pytest.approx(72 + 3.7, abs=0.1)
    assert found.costs.cost_rate == pytest.approx(4.2200 / 2, abs=1e-3)
    strained = shopworn.intervals(scenario, plan(("press", 0, "J", 1))).components.loc["press", "gear"]
    assert strained["conditions"] == pytest.approx(strained["baseline"] / 2)


def test_the_saving_is_against_todays_programme_where_theory_can_price_it():
    today = Task("press", "pm", 270)
    found = shopworn.intervals(machines_only(PRESS, programme=(today,)))
    assert found.costs.rival.cost_rate == pytest.approx(4.9656, abs=1e-3) and "today's programme" in found.answer[1]
    nested = shopworn.intervals(machines_only(PRESS, programme=(today, Task("press", "pm", 135, "belt"))))
    assert nested.costs.rival is None and "run programme" in nested.answer[1]


def test_no_saving_is_claimed_against_failures_that_grow_without_end():
    assert shopworn.intervals(machines_only(machine())).costs.rival is None


@pytest.mark.parametrize("name", ["tiny", "powertrain", "plant", "machine-shop"])
def test_a_bundled_case_keeps_to_answers(name):
    found = shopworn.intervals(name)
    keeps_to_answers(found)
    assert json.loads(run_command(f"intervals {name} --json")[1]) == found.summary()
