"""From work orders to each component's law, age, times, costs and tasks in a scenario."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas
import pytest

import shopworn
from benchmarks import known_logs, work_orders
from benchmarks.known_logs import Part
from scenarios.equipment import Component, Task
from scenarios.shop import Calendar, Machine, Shift, Wear
from tests.answering import keeps_to_answers
from tests.fitting.logs import AGES, events, refusal, says, table, watched
from tests.fitting.test_layouts import hours
from tests.shops import EXAMPLES, job, machine, plan, shop

PARTS = [
    Part("A", "spindle", 3.0, 25, pm_every=28),
    Part("B", "spindle", 3.0, 60, pm_every=28, repair_cost=13_000),
    Part("A", "pump", 2.0, 40, pm_every=91, renews=False, repair_cost=300, pm_cost=50),
    Part("B", "control", 1.0, 400),
]
END = known_logs.START + pandas.Timedelta(days=known_logs.DAYS)


def plain(**settings):
    return shop([machine("A"), machine("B")], [job("J", {"A": 5})], **{"time_unit": "h"} | settings)


@pytest.fixture(scope="module")
def plant():
    log = known_logs.work_orders(PARTS, np.random.default_rng(1))
    return log, shopworn.fit(log, by="machine,component", until=END, into=plain(start=END.to_pydatetime()))


def component(scenario, machine, id):
    (found,) = (each for each in scenario.components_of(machine) if each.id == id)
    return found


def test_each_component_gets_its_law_its_kind_of_repair_and_its_costs(plant):
    log, found = plant
    for part in PARTS[:3]:
        group, own = found.groups[f"{part.machine}: {part.name}"], component(found.scenario, *part[:2])
        low, high = group.estimate.limits.T
        assert (low < part[2:4]).all() and (part[2:4] < high).all()
        assert (own.shape, own.scale, own.repair_restores) == pytest.approx(
            (group.shape, 24 * group.scale, float(part.renews))
        )
        costs = (
            log[(log["Asset"] == part.machine) & (log["Component"] == part.name)].groupby("Type")["Total Cost"].mean()
        )
        assert (own.repair_cost, own.pm_cost) == pytest.approx((costs["Breakdown"], costs["PM"]))
    assert not component(found.scenario, "B", "control").takes_pm and found.scenario.machines[0].shape is None
    assert says(found.changes, "no repair_time and pm_time") and component(found.scenario, "A", "pump").pm_time == 2.5


def test_the_age_counts_from_the_last_renewal_and_the_programme_goes_on_from_the_last_pm(plant):
    log, found = plant
    rows = {(row.machine, row.component): row for row in found.scenario.programme}
    assert {key: (row.every / 24, row.clock) for key, row in rows.items()} == {
        p[:2]: (p.pm_every, "calendar") for p in PARTS[:3]
    }
    for part in PARTS[:3]:
        own = log[(log["Asset"] == part.machine) & (log["Component"] == part.name)]
        last_pm = own["Date"][own["Type"] == "PM"].max()
        since = END - (own["Date"].max() if part.renews else last_pm)
        assert component(found.scenario, *part[:2]).age == pytest.approx(since / pandas.Timedelta(hours=1))
        assert END + pandas.Timedelta(hours=rows[part[:2]].first) == last_pm.floor("D") + pandas.Timedelta(
            days=part.pm_every
        )


def test_those_with_few_failures_borrow_and_the_result_says_which(plant):
    groups = plant[1].summary()["groups"]
    assert {name: group["basis"] for name, group in groups.items()} == {
        "A: spindle": "own", "A: pump": "own", "B: spindle": "borrowed", "B: control": "own",
    }  # fmt: skip
    assert groups["B: spindle"]["borrowed_from"] == ["A: spindle"] and "B: spindle *" in str(plant[1])
    # Its own few failures show that it lasts far longer than the other.
    assert groups["B: spindle"]["intervals"]["scale"]["low"] > groups["A: spindle"]["intervals"]["scale"]["high"]
    assert "3 regular tasks; machines age whenever they are open" in keeps_to_answers(plant[1], warns=True)


def test_the_failures_that_likes_expect_add_up_to_the_logs():
    log = known_logs.work_orders(
        [Part(f"M{k}", "belt", 2.0, 100 + 30 * k, 56) for k in range(4)], np.random.default_rng(0)
    )
    groups = shopworn.fit(log, by="machine, Component").groups.values()
    assert sum(group.estimate.expected.sum() for group in groups) == pytest.approx(
        sum(g.failures for g in groups), rel=0.03
    )


BEARING = Component(
    "Bearing", 1.0, 10.0, law="lognormal", shape=0.5, scale=90.0, repair_restores=1.0, spare=None, flaws=0.1
)


def listing(*components, **keys):
    return Machine("A", components=components, **keys)


def orders(*rows):
    """Each row is a start and an end in hours, a part, what was done, and its cost."""
    lines = (f"A,@{start},@{end},{part},{kind},{cost}" for start, end, part, kind, cost in rows)
    return table(hours("asset,start,finish,component,type,cost;" + ";".join(lines)))


def weekly(*tasks, weeks=6):
    return [(168 * week + start, 168 * week + end, *rest) for week in range(weeks) for start, end, *rest in tasks]


def test_what_the_log_does_not_say_of_a_component_is_kept_and_its_stop_is_not_paid_twice():
    seal = Component("seal", 1.0, 10.0, shape=2.0, scale=50.0, pm_time=1.0)
    before = shop([listing(BEARING, seal, replace(seal, id="fan"), stop_time=2.0, stop_cost=100.0)], [], time_unit="h")
    failures = [(at, at + 3, "bearing", "fault", 900) for at in (100, 300, 450, 620)]
    found = shopworn.fit(
        orders(*weekly((0, 4, "bearing", "PM", 250), (4, 6, "seal", "PM", 70)), *failures), into=before
    )
    bearing, seal, fan = found.scenario.machines[0].components
    assert (bearing.id, bearing.law, bearing.flaws, bearing.repair_restores) == ("Bearing", "lognormal", 0.1, 1)
    assert (bearing.repair_time, bearing.repair_cost, bearing.pm_time, bearing.pm_cost) == pytest.approx(
        (3, 900, 3, 200)
    )
    assert (seal.pm_time, seal.pm_cost) == pytest.approx((1, 20)) and fan == before.machines[0].components[2]
    assert [(row.component, row.every) for row in found.scenario.programme] == [("Bearing", 168), ("seal", 168)]
    # The seal's law expects 5 x (162 / 50)^2 failures, and it had none.
    assert found.groups["A: seal"].basis.source == "assumed" and says(found.warnings, "law makes unlikely")
    assert [entry.component for entry in found.scenario.uncertainty] == ["Bearing", "seal"]


def test_a_law_that_too_few_failures_agree_with_is_kept_and_a_part_that_never_failed_counts():
    seal = Component("seal", 1.0, 10.0, shape=2.0, scale=400.0, pm_time=1.0)
    before = shop([listing(seal), replace(listing(seal), id="B")], [], time_unit="h")
    log = orders(*weekly((0, 2, "seal", "PM", 70)), (300, 301, "seal", "fault", 900))
    other = table(hours("asset,start,finish,component,type,cost; B,@9,@9,fan,PM,1; B,@800,@800,fan,PM,1"))
    found = shopworn.fit(pandas.concat([log, other]), by="machine,component", into=before)
    own = found.scenario.machines[0].components[0]
    assert (own.shape, own.scale, own.repair_cost) == (2, 400, 900) and says(found.changes, "so they are kept")
    assert found.groups["B: seal"].time_watched == pytest.approx((842 - 9) / 24)


def test_a_pm_of_the_whole_machine_is_shared_among_its_parts_and_is_one_row():
    failures = [
        (at, at + 1, part, "fault", 5) for at, part in ((90, "belt"), (300, "belt"), (480, "belt"), (650, "fan"))
    ]
    after = shopworn.fit(
        orders(*weekly((0, 4, "", "PM", 430)), *failures), by="machine,component", into=plain()
    ).scenario
    assert (after.pm_time("A"), after.pm_cost("A")) == pytest.approx((4, 430)) and len(after.components_of("A")) == 2
    assert after.programme == (Task("A", "pm", 168, clock="calendar", first=164),)


def test_pms_that_count_from_each_replacement_are_by_age_and_keep_their_rows_other_keys():
    ends = np.cumsum([0, 200, 200, 90, 200, 140, 200, 200, 60, 200])
    kinds = ["PM" if gap == 200 else "fault" for gap in np.diff(ends, prepend=-200)]
    log = orders(*((at, at, "bearing", kind, 1) for at, kind in zip(ends, kinds, strict=True)))
    old = Task("A", "pm", 500, "Bearing", clock="calendar", first=3, join=0.5)
    before = shop([listing(replace(BEARING, pm_cost=1.0))], [], time_unit="h", programme=(old,))
    assert shopworn.fit(log, by="component", into=before).scenario.programme == (
        Task("A", "pm", 200, "Bearing", join=0.5),
    )
    locked = replace(before, programme=(replace(old, locked=True),))
    assert shopworn.fit(log, by="component", into=locked).scenario.programme == locked.programme


def test_pms_as_often_as_a_task_that_restores_nothing_are_warned_of():
    clean = Task("A", "pm", 168, "Bearing", name="clean", restores=0.0)
    before = shop([listing(replace(BEARING, pm_cost=1.0))], [], time_unit="h", programme=(clean,))
    found = shopworn.fit(orders(*weekly((0, 1, "bearing", "PM", 5))), by="component", into=before)
    assert says(found.warnings, "a task of the scenario that restores nothing")


def test_an_inspection_of_what_comes_to_degrade_gets_a_limit():
    shows = replace(BEARING, pm_cost=1.0, warning=9.0)
    before = shop([listing(shows, replace(shows, id="fan"))], [], time_unit="h", programme=(Task("A", "inspect", 50),))
    log = table("id,hours,part,wear; A,10,bearing,1; A,25,bearing,1.5; A,70,bearing,5; A,75,bearing,5.9")
    found = shopworn.fit(log, by="component", readings="wear", fails_at=8, into=before)
    assert [(row.component, row.act_at) for row in found.scenario.programme] == [("Bearing", 6), ("fan", None)]


def test_pms_at_no_interval_make_no_row():
    log = events(*(("A", 10 * age, 1) for age in AGES), *(("A", age, "PM") for age in (15, 40, 400, 1000, 1080)))
    assert shopworn.fit(log, into=plain(), clock="total").scenario.programme == ()


@pytest.mark.parametrize("word", ["PM", "condition-based"])
def test_a_pm_that_an_inspection_called_for_is_a_failure_within_the_warning(word):
    found_in = (3, 10, 14, 23, 28, 39)
    rows = [(0, 0, "bearing", "installed", ""), *weekly((167, 168, "bearing", "inspection", 15), weeks=40)]
    log = orders(*rows, *((168 * week, 168 * week, "bearing", word, 200) for week in found_in))
    before = shop([listing(replace(BEARING, law="weibull", warning=200.0))], [], time_unit="h")
    found = shopworn.fit(log, by="machine,component", into=before, unit="h")
    lives = 167 * np.diff([0, *found_in])
    same = shopworn.fit(pandas.DataFrame({"lower": [*lives, 167], "upper": [*lives + 200, None]})).groups["all"]
    (group,) = found.groups.values()
    assert (group.shape, group.scale, group.failures) == pytest.approx((same.shape, same.scale, 0))
    assert [(row.task, row.every) for row in found.scenario.programme] == [("inspect", 168)]
    assert found.scenario.components_of("A")[0].inspection_cost == 15
    blind = shopworn.fit(log, by="machine,component", into=plain(), unit="h")
    assert not blind.scenario.programme and says(blind.warnings, "Give each a `warning`")


def test_readings_give_a_degrading_component_with_its_limit_to_act_at():
    log = known_logs.readings(known_logs.Wearing(), 1, 4000, np.random.default_rng(0)).assign(machine="A")
    found = shopworn.fit(log, readings="wear", fails_at=8, into=plain())
    (own,), (row,) = found.scenario.machines[0].components, found.scenario.programme
    assert (own.law, own.fails_at, own.shape) == ("degradation", 8, pytest.approx(found.groups["all"].shape / 24))
    assert (row.task, row.every, row.clock) == ("inspect", 1440, "age") and row.act_at == pytest.approx(6.5, abs=0.2)
    assert (
        own.state.reading == pytest.approx(log["wear"].dropna().iloc[-1])
        and 0 <= own.age - own.state.age_at_reading < 1440
    )
    lives_alone = shopworn.fit(events(*watched()), into=found.scenario, unit="h")
    assert lives_alone.scenario.machines[0].components[0].shape == own.shape and says(
        lives_alone.changes, "law of A is kept"
    )


def test_a_fit_of_whole_machines_does_not_go_to_components():
    before = shop([listing(BEARING, replace(BEARING, id="seal"))], [])
    assert "A has 2 components, but the fit is of whole machines" in refusal(events(*watched()), into=before)


DAYS = events(
    *(
        ("A", str(pandas.Timestamp(2026, 1, 1) + pandas.Timedelta(days=day)), kind)
        for day, kind in [(0, "new"), *((age, 1) for age in AGES)]
    )
)
TWO_SHIFTS = {"calendars": {"c": Calendar(weekly=(Shift("Mon-Sun", "06:00", "22:00"),))}, "calendar": "c"}


@pytest.mark.parametrize(
    ("log", "options", "wear", "told"),
    [
        (DAYS, {}, ("always", "baseline"), "whenever they are open"),
        (
            events(*watched(), columns=("id", "operating hours", "status")),
            {},
            ("planned", "paused"),
            "only while they work",
        ),
        (events(*watched()), {"ageing": "open"}, ("always", "baseline"), "whenever they are open"),
        (events(*watched()), {}, ("planned", "paused"), "is taken to be working time"),
    ],
)
def test_machines_age_as_the_logs_did_and_the_answer_says_how(log, options, wear, told):
    found = shopworn.fit(log, into=plain(wear=Wear(idle="paused")), **options)
    assert (found.scenario.wear.on, found.scenario.wear.idle) == wear and told in found.answer[-1]
    assert found.scenario.wear_cost == "auto"


def test_a_log_of_running_hours_pauses_idle_machines():
    log = events(*watched(), columns=("id", "run hours", "status"))
    assert shopworn.fit(log, into=plain(wear_cost=3.0)).scenario.wear.idle == "paused"


def test_hours_per_day_that_differ_from_the_calendar_convert_the_scale():
    before = plain(start=datetime(2026, 6, 1), **TWO_SHIFTS)
    for hours_per_day, factor in ((8, 2), (16, 1)):
        found = shopworn.fit(DAYS, into=before, hours_per_day=hours_per_day)
        assert found.scenario.machines[0].scale == pytest.approx(factor * found.groups["all"].scale)
        assert found.scenario.machines[0].age == pytest.approx(16 * 95) and says(found.changes, "converted by") == (
            factor != 1
        )


def test_data_that_a_fit_replaced_are_no_longer_called_assumed():
    routes = table("job,operation,machine,time; J,1,A,10; J,2,B,20")
    before = shopworn.scenario_from_tables(routes, defaults={"shape": 3, "time_unit": "h"})
    log = orders((0, 2, "", "PM", 430), *((at, at + 3, "", "fault", "") for at in (100, 250, 300)))
    after = shopworn.fit(log, into=before).scenario
    first, second = (
        note.removeprefix("Maintenance data are assumed, not measured, ")
        for note in after.notes
        if "not measured" in note
    )
    assert first.startswith("for A: repair_cost 1200.") and second.startswith("for B: scale 50, pm_time")
    assert "The default shape = 3 is used for B." in after.notes
    both = pandas.concat([log, log.assign(asset="B")]).assign(cost=99)
    again = shopworn.fit(both, into=after).scenario
    assert not says(again.notes, "not measured") and not says(again.notes, "default shape")
    assert sum("was fitted to" in note for note in again.notes) == 1 and not says(again.notes, "left as they were")


@pytest.mark.parametrize(
    ("calendar", "options"),
    [({}, {}), (TWO_SHIFTS, {}), (TWO_SHIFTS, {"hours_per_day": 8})],
    ids=["24 h", "16 h", "8 h"],
)
def test_a_week_in_the_scenario_has_as_many_failures_as_a_week_in_the_log(calendar, options):
    # Two failures a week for a year, at any age. The machine works for just an hour, at the end of the week.
    times = 168 * np.arange(104) / 2 + 24 * np.random.default_rng(0).integers(0, 3, 104) + 12
    log = table(hours("asset,date,event; A,@0,new; A,@8736,end;" + ";".join(f"A,@{at:.0f},fault" for at in times)))
    before = shop(
        [machine("A", repair_time=0.0)], [job("J", {"A": 1})], time_unit="h", start=datetime(2027, 1, 4), **calendar
    )
    after = shopworn.fit(log, into=replace(before, wear=Wear(idle="paused")), **options).scenario
    week = shopworn.validate(after, plan(("A", 165, "J", 1)), suggestions=0, replications=2000)
    assert week.replications["failures"].mean() == pytest.approx(2, rel=0.1)


def test_with_orders_machines_that_age_only_at_work_get_lives_in_working_time():
    # Each day brings 4 hours of work for A alone, and 2 that it does in a hundredth of the time that B would take.
    work = [job("J", {"A": 4}), job("K", {"A": 2, "B": 200})]
    demand = shopworn.Demand(9000, tuple(shopworn.Order(id, 24) for id in "JK"))
    before = shop([machine("A"), machine("B")], work, time_unit="h", wear=Wear(idle="paused"), demand=demand)
    found = shopworn.fit(DAYS, into=before)
    own = found.scenario.machines[0]
    assert (own.scale, own.age) == pytest.approx((6 * found.groups["all"].scale, 6 * 95))
    assert found.scenario.wear == before.wear and "lives are converted" in found.answer[-1]


def test_the_machine_shop_is_recovered_from_its_work_orders_and_a_list_of_its_machines():
    true = shopworn.read_scenario("machine-shop")
    found = work_orders.fitted(work_orders.unmeasured(true), EXAMPLES / "work-orders.csv")
    rows = list(work_orders.recovered(true, found))
    assert len(rows) >= 35 and np.mean([row.held for row in rows if row.held], axis=0).min() >= 0.9
    assert np.median([row.mean_life for row in rows]) == pytest.approx(1.1, abs=0.3)
    assert all(row.pm_cost == pytest.approx(1, abs=0.01) for row in rows if row.pm_cost)
    assert all(row.repair_cost == pytest.approx(1) for row in rows if row.failures)
    # Two years cannot show an interval of two years.
    assert work_orders.tasks_of(found.scenario) == {
        task for task in work_orders.tasks_of(true) if task[3] <= 364 * 1440
    }
    keeps_to_answers(found, warns=True, page=False)
