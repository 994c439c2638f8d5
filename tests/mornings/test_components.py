"""`advance` on machines with components, a programme and spares: cases on paper, and runs that are cut short."""

import math
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import shopworn
from benchmarks.cut_runs import COMPONENT_SHOP, component_plan, cut_costs, traced_run
from scenarios.equipment import Component, ComponentState, Spare, Task
from scenarios.plan import Activity, Plan
from scenarios.shop import Machine, Wear
from tests.answering import keeps_to_answers
from tests.mornings.test_cut_runs import assert_same_shop
from tests.shops import job, plan, shop

INSPECTED = {"inspection_time": 1, "inspection_cost": 5}
SPINDLE = Component(
    "spindle", 8, 600, shape=2, scale=400, age=100, repair_restores=1, pm_time=2, pm_cost=200, warning=30,
    detection=0.8, spare="spindle", **INSPECTED,
)  # fmt: skip
GUIDE = Component(
    "guide", 6, 400, "degradation", shape=0.07, scale=0.2, fails_at=8, age=50, pm_time=3, pm_cost=90, **INSPECTED
)
CONTROL = Component("control", 1, 40, shape=1, scale=900, age=10)
LATHE = Machine("lathe", stop_time=1, stop_cost=15, components=(SPINDLE, GUIDE, CONTROL))
PROGRAMME = (
    Task("lathe", "inspect", 25, "spindle", since=5),
    Task("lathe", "inspect", 60, "guide", act_at=6, since=0),
    Task("lathe", "pm", 24, "guide", clock="calendar", name="clean", time=0.5, cost=3, restores=0),
)
SHOP = shop([LATHE], [job("J", *[{"lathe": 20}] * 4)], programme=PROGRAMME, spares={"spindle": Spare(1, 50)})
PLAN = plan(*(("lathe", 20 * n, "J", n + 1) for n in range(4)))
COLUMNS = ["job", "operation", "start", "end", "component", "reading", "finding"]


def advanced(text, now, scenario=SHOP, given=PLAN):
    rows = [row.split() for row in text.split(";") if row.strip()]
    table = pd.DataFrame([[*row, *[""] * (len(COLUMNS) - len(row))] for row in rows], columns=COLUMNS)
    return shopworn.advance(scenario, given, table.replace("-", "").assign(machine="lathe"), now)


def ages(result):
    return result.components["age"].tolist()


def clocks(result):
    return [row.first if row.clock == "calendar" else row.since for row in result.scenario.programme]


def test_a_replacement_renews_its_component_and_its_clock_and_orders_a_spare():
    result = advanced("J 1 0; repair - 5 13 spindle", 20)
    assert (ages(result), clocks(result)) == ([7, 62, 22], [None, 12, 24])
    assert result.scenario.spares["spindle"].on_order == (55,)
    assert result.record.sunk.repair_cost == 600 and result.components["failures"].tolist() == [1, 0, 0]


def test_a_repair_waits_for_the_spare_that_the_one_before_has_ordered():
    # The first failure took the one in stock. Its order comes at 55, and that of the second failure at 65.
    result = advanced("J 1 0; repair - 5 13 spindle; repair spindle 15", 20)
    assert (result.scenario.machines[0].ready, result.scenario.spares["spindle"].on_order) == (63, (65,))
    assert "lathe is down for want of a spare until 63 min" in keeps_to_answers(result)


@pytest.mark.parametrize(("reading", "due"), [(5.9, False), (6, True)])
def test_a_reading_is_kept_with_its_age_and_calls_for_the_pm_from_the_programmes_limit(reading, due):
    result = advanced(f"J 1 0 20; inspection - 20 22 guide {reading}; J 2 22", 30)
    state = result.scenario.machines[0].components[1].state
    assert (state.reading, state.age_at_reading, state.found) == (reading, 70, due)
    assert (ages(result), clocks(result)) == ([128, 78, 38], [33, 8, 24])
    assert ("A PM is called for on the guide of lathe" in keeps_to_answers(result)) == due


def test_a_reading_taken_during_work_has_the_age_of_that_moment_and_pays_no_stop():
    result = advanced("J 1 0; reading - 12 - - 1.5", 18, replace(SHOP, programme=()))
    state = result.scenario.machines[0].components[1].state
    assert (state.reading, state.age_at_reading, ages(result), result.record.sunk.pm_cost) == (
        1.5,
        62,
        [118, 68, 28],
        0,
    )


def test_an_inspection_and_its_pm_share_a_stop_and_a_clean_restores_nothing():
    rows = "J 1 0 20; inspection - 20 22 spindle - yes; PM - 22 24 spindle; clean - 23 24; J 2 24"
    result = advanced(rows, 30)
    assert (ages(result), clocks(result)) == ([6, 76, 36], [None, 26, 48])
    assert (result.record.sunk.pm_cost, result.record.sunk.inspection_cost) == (15 + 200 + 3, 5)
    assert not result.record.departures and not result.components["pm_is_due"].any()
    assert result.scenario.spares["spindle"].on_order == (70,)


@pytest.mark.parametrize(("now", "ready", "left"), [(20, 20, 11), (14, 16, 15)])
def test_tasks_that_join_a_repair_keep_the_work_in_hand_waiting_and_pay_no_stop(now, ready, left):
    scenario = replace(SHOP, programme=(Task("lathe", "pm", 60, "guide", join=0.7),))
    result = advanced(f"J 1 0; repair - 5 13 control; PM guide 13 {16 if now > 16 else '-'}", now, scenario)
    assert (result.scenario.machines[0].ready, result.record.machines["lathe"].left) == (ready, left)
    assert (ages(result), result.record.sunk.pm_cost) == ([120 - left, 15 - left, 30 - left], 90)


def test_a_pm_that_is_added_to_yesterdays_open_stop_counts_once():
    yesterday = advanced("J 1 0 20; inspection - 20 - spindle", 21)
    rows = "J 1 0 20; inspection - 20 22 spindle - yes; PM - 22 - spindle"
    today, direct = advanced(rows, 23, yesterday.scenario, yesterday.plan), advanced(rows, 23)
    assert [each.scenario.machines[0].ready for each in (yesterday, today, direct)] == [22, 24, 24]
    assert yesterday.record.sunk.total_cost + today.record.sunk.total_cost == direct.record.sunk.total_cost == 220
    assert ages(today) == [0, 70, 30] and not today.record.warnings


def test_a_row_for_several_components_is_split_when_their_clocks_part():
    scenario = replace(SHOP, programme=(Task("lathe", "inspect", 40, act_at=6, since=0),))
    assert len(advanced("J 1 0 20", 20, scenario).scenario.programme) == 1
    parted = advanced("J 1 0 20; inspection guide 20 22", 25, scenario).scenario.programme
    assert [(row.component, row.since) for row in parted] == [("spindle", 23), ("guide", 3)]


def test_what_a_planned_pm_has_left_undone_stays_in_the_plan_and_on_the_lists(tmp_path):
    given = Plan([Activity("lathe", 20), *(replace(a, start=a.start and a.start + 6) for a in PLAN)])
    result = advanced("J 1 0 20; PM guide 20 24", 24, given=given)
    assert [a.components for a in result.plan if a.pm] == [("spindle",)]
    result.write_work_lists(tmp_path / "lists.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "lists.xlsx")["PM calendar"].values
    assert (row[header.index("Components")], row[header.index("Takes (min)")]) == ("spindle", 3)


def test_a_machine_that_is_always_on_ages_before_its_first_work():
    late = Plan(replace(a, start=a.start + 50) for a in PLAN)
    found = [ages(advanced("", 30, replace(SHOP, wear=Wear(on=on)), late))[0] for on in ("planned", "always")]
    assert found == [100, 130]


def test_a_repair_of_no_named_component_changes_no_age_with_a_warning():
    result = advanced("J 1 0; repair - 5 13", 20)
    assert ages(result) == [112, 62, 22] and "names no component" in result.record.warnings[0]


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ("repair - 1 2 spindel", "no component 'spindel'"),
        ("repair - 1 2 spindle+guide", "a repair is of one component"),
        ("inspection - 1 2 spindle 4", "one component of lathe that degrades"),
        ("inspection - 1 2 - - yes", "a finding is of one component"),
        ("inspection - 1 2 spindle - maybe", "Write yes or no"),
    ],
)
def test_rows_that_cannot_be_placed_are_refused(rows, told):
    with pytest.raises(shopworn.InputError, match=told):
        advanced(rows, 5)


def test_a_workbook_keeps_all_that_is_known_of_a_component(tmp_path):
    rows = "J 1 0 20; inspection - 20 22 spindle - no; inspection - 20 22 guide 2; J 2 22 42;"
    rows += "inspection - 42 44 spindle - yes"
    scenario = advanced(rows, 44).scenario
    state = scenario.machines[0].components[0].state
    assert (state.clear_at, state.found_at, state.spare_due) == ((120,), 140, 0)
    shopworn.write_scenario(scenario, tmp_path / "shop.xlsx")
    assert shopworn.read_scenario(tmp_path / "shop.xlsx").machines == scenario.machines


@pytest.mark.parametrize(
    ("state", "weight"),
    [({}, 1), ({"clear_at": (90.0,)}, 0.2), ({"clear_at": (90.0, 95.0)}, 0.04), ({"found_at": 90.0}, math.inf)],
)
def test_a_run_knows_what_inspections_have_found(state, weight):
    # All the inspections would have shown a failure in the next 20. That of 95 would also have, in the 5 after.
    worn = replace(SPINDLE, shape=1, scale=40, spare=None, repair_time=0, state=ComponentState(**state))
    scenario = shop([Machine("lathe", components=(worn,))], [job("J", {"lathe": 20})])
    result = shopworn.validate(scenario, plan(("lathe", 0, "J", 1)), replications=4000, suggestions=0, workers=1)
    soon, next_five = 1 - math.exp(-0.5), math.exp(-0.5) - math.exp(-0.625)
    later = math.exp(-0.5) - next_five * 0.8 * (weight == 0.04)
    chance = 1 if weight == math.inf else weight * soon / (weight * soon + later)
    assert (result.replications["failures"] > 0).mean() == pytest.approx(chance, abs=3 * math.sqrt(chance / 4000))


@pytest.mark.parametrize("seed", range(5))
def test_two_mornings_give_what_one_does_and_the_sunk_cost_is_the_traces(seed):
    scenario, given = COMPONENT_SHOP, component_plan()
    run = traced_run(scenario, given, seed)
    first, second = np.sort(np.random.default_rng(seed).uniform(20, 300, 2)).tolist()
    direct, yesterday = (shopworn.advance(scenario, given, run, now) for now in (second, first))
    today = shopworn.advance(yesterday.scenario, yesterday.plan, run, second)
    assert_same_shop(today, direct)
    sunk = direct.record.sunk
    assert yesterday.record.sunk.total_cost + today.record.sunk.total_cost == pytest.approx(sunk.total_cost)
    tasks = ("pm_start", "pm", "inspection_start", "inspection", "finding")
    paid = sum(entry.cost for entry in run.log if entry.time <= second and entry.event in tasks)
    assert sunk.pm_cost + sunk.inspection_cost == pytest.approx(paid)


def test_cut_runs_cost_what_uncut_ones_do():
    uncut, cut = cut_costs(COMPONENT_SHOP, component_plan(), 150, 60)
    assert abs((cut - uncut).mean()) < 3 * (cut - uncut).std() / math.sqrt(60) < 0.15 * uncut.mean()


def test_a_plan_under_the_programme_is_judged_with_its_tasks():
    quick = {"effort": 0.003, "workers": 1, "replications": 200, "check": False}
    bare, kept_up = (shopworn.plan(SHOP, policy=policy, **quick).record for policy in (None, "programme"))
    assert bare.simulated.metrics["inspections"].mean == 0 < kept_up.simulated.metrics["inspections"].mean
    assert "--policy programme" in bare.notes[-1] and not kept_up.notes
