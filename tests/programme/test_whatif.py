"""`whatif` on shops whose savings are known."""

from dataclasses import replace

import pytest

import shopworn
from scenarios.equipment import Spare
from shopworn.commands.whatif.alternatives import alternatives_of, obvious
from tests.answering import keeps_to_answers
from tests.programme.shops import QUICK, WARNED, bare, line, part


def test_a_spare_saves_what_erlangs_formula_says(tmp_path):
    spares = {"belt": Spare(1, 200)}
    shop = bare(part(shape=1, scale=500, repair_cost=0, spare="belt"), spares=spares, downtime_cost=100)
    name = "spares.belt.stock=2,price=20000,upkeep=1000"
    found = shopworn.whatif(shop, name, out=tmp_path, **QUICK | {"replications": 1500})
    priced, saving = found.alternatives[name], 8760 * 100 * (0.05405 - 0.00716)
    assert list(found.record.policies) == ["baseline", name]
    assert priced.saving.mean == pytest.approx(saving, rel=0.05)
    assert priced.payback.mean == pytest.approx(20_000 / (saving - 1000), rel=0.05)
    assert priced.availability.mean == pytest.approx(0.05405 - 0.00716, rel=0.05)
    assert priced.sources == {"downtime": pytest.approx(priced.saving.mean)}
    assert "paid back in about 6" in keeps_to_answers(found)
    assert shopworn.load(tmp_path).details() == found.details()


def test_better_detection_pays_only_if_the_programme_may_use_it():
    shop, name = bare(replace(WARNED, detection=0.05)), "machines.M.components.part.detection=95%"
    searched = shopworn.whatif(shop, [name, "crews=3"], **QUICK).alternatives
    assert searched[name].pays and "inspect" in searched[name].tasks[0]
    assert searched["crews=3"].saving.mean == 0
    assert shopworn.whatif(shop, name, keep_programme=True, **QUICK).alternatives[name].saving.mean == 0


def test_a_sensor_takes_the_place_of_inspections():
    (sensor,) = shopworn.whatif(bare(WARNED), **QUICK).alternatives.values()
    assert sensor.name == "add-sensor=M.part" and sensor.pays and sensor.tasks == ["M part: sensor"]


def test_a_second_bottleneck_puts_orders_on_time():
    (second,) = shopworn.whatif(line(), {"add-machine": "press"}, policy="dispatch", **QUICK).alternatives.values()
    assert second.jobs_on_time.low > 0 and second.sources["lateness"] > 0


def test_the_obvious_changes_are_all_valid():
    shop = shopworn.read_scenario("machine-shop")
    names = list(obvious(shop))
    assert {"crews=1", "crews=3", "add-machine=five-axis", "spares.mill spindle.stock=2"} < set(names)
    off_shift = alternatives_of(shop, names)[-1].shop
    calendar = off_shift.calendars[off_shift.machines[0].maintenance_calendar]
    assert calendar.windows[0] == (16 * 60, 24 * 60)
    assert sum(to - since for since, to in calendar.windows) / calendar.period == pytest.approx(1 - 80 / 168)


@pytest.mark.parametrize(("change", "nearest"), [("crew=2", "crews"), ("add-machin=M", "add-machine")])
def test_a_mistyped_key_suggests_the_nearest(change, nearest):
    with pytest.raises(shopworn.InputError, match=nearest):
        shopworn.whatif(bare(part()), change)


def test_a_shop_with_more_orders_than_hours_is_told_what_would_help():
    shop = line()
    shop = replace(shop, demand=replace(shop.demand, horizon=500, orders=(replace(shop.demand.orders[0], every=7),)))
    found = shopworn.whatif(shop, "add-machine=press", policy="dispatch", **QUICK)
    assert found.answer[1] == "It can with a second press."
    with pytest.raises(shopworn.InputError, match=r"114\.3 % of the time of press"):
        shopworn.programme(shop)
