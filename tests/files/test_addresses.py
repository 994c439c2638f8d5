"""A scenario's values by key."""

from dataclasses import replace

import pytest

from scenarios.errors import InputError
from scenarios.formats.addresses import addresses, changed
from scenarios.shop import Frailty, Operation, Wear
from tests.shops import job, machine, shop

SHOP = shop(
    [machine("M1"), machine("M1.b", scale=50.0), machine("lathe")],
    [job("J", {"M1": 5.0}, Operation({"M1.b": 3.0}, name="polish"))],
    time_unit="h",
    crews=2,
)


def with_machine(at, **changes):
    machines = list(SHOP.machines)
    machines[at] = replace(machines[at], **changes)
    return replace(SHOP, machines=tuple(machines))


def with_polish(time):
    (own,) = SHOP.jobs
    route = own.operations[0], Operation({"M1.b": time}, name="polish")
    return replace(SHOP, jobs=(replace(own, operations=route),))


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("crews", "1", replace(SHOP, crews=1)),
        ("crews", "none", replace(SHOP, crews=None)),
        ("wear.idle", "paused", replace(SHOP, wear=Wear(idle="paused"))),
        ("wear.frailty.variance", 0.5, replace(SHOP, wear=Wear(frailty=Frailty(0.5)))),
        ("wear_cost", "auto", replace(SHOP, wear_cost="auto")),
        ("wear_cost", "12.5", replace(SHOP, wear_cost=12.5)),
        ("changeover-needs-job", "true", replace(SHOP, changeover_needs_job=True)),
        ("machines.M1.scale", "6 weeks", with_machine(0, scale=1008.0)),
        ("machines.M1.b.scale", 70, with_machine(1, scale=70.0)),
        ("machines.lathe.pm_restores", "80%", with_machine(2, pm_restores=0.8)),
        ("machines.*.age", 9, replace(SHOP, machines=tuple(replace(m, age=9.0) for m in SHOP.machines))),
        ("jobs.J.operations.2.times.M1.b", "90 min", with_polish(1.5)),
        ("jobs.J.operations.polish.times.*", 4, with_polish(4.0)),
    ],
)
def test_a_key_changes_its_value_and_nothing_else(key, value, expected):
    assert changed(SHOP, {key: value}, "--change") == expected


def test_a_key_gives_the_present_values():
    found = {address.key: address.value for address in addresses(SHOP, "machines.*.scale")}
    assert found == {"machines.M1.scale": 100, "machines.M1.b.scale": 50, "machines.lathe.scale": 100}


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("crew", 1, "nearest known one is 'crews'"),
        ("machines.lath.scale", 1, "nearest known one is 'machines.lathe.scale'"),
        ("machine.lathe.repair_tme", 1, "nearest known one is 'machines.lathe.repair_time'"),
        ("lathe.pm_cost", 1, "nearest known one is 'machines.lathe.pm_cost'"),
        ("idle", "held", "nearest known one is 'wear.idle'"),
        ("add-machin", "M1", "nearest known one is 'add-machine'"),
        ("zzz", 1, "such as crews"),
        ("machines.lathe", 1, "several values. Name one of them, such as machines.lathe."),
        ("crews", "two", "crews: 'two' is not a number"),
        ("crews", "1.5", "whole number"),
        ("machines.lathe.pm_cost", "6 weeks", "not a number"),
        ("machines.lathe.scale", -1, "machine lathe, scale: -1 is too small"),
        ("wear.idle", "off", "not a choice"),
    ],
)
def test_what_is_wrong_is_named(key, value, words):
    with pytest.raises(InputError, match=words):
        changed(SHOP, {key: value}, "--change", also=["add-machine"])
