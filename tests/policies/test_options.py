"""Options with units and machines."""

from dataclasses import dataclass, replace

import pytest

import shopworn
from policies.lookup import resolve
from policies.periodic import Periodic
from scenarios.errors import InputError
from scenarios.shop import Demand, Order
from tests.shops import job, machine, plan, shop

SHOP = shop(
    [machine(id, pm_time=0) for id in ("M1", "M-2")], [job(id, *[{m: 30}] * 8) for id, m in (("A", "M1"), ("B", "M-2"))]
)
PLAN = plan(*((m, 30 * n, id, n + 1) for id, m in (("A", "M1"), ("B", "M-2")) for n in range(8)))


def pm_starts(policy):
    (made,) = shopworn.compare(SHOP, [policy], PLAN, replications=2, workers=1, engine="simpy").plans.values()
    return [[a.start for a in made if a.pm and a.machine == id] for id in ("M1", "M-2")]


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ("periodic:interval=2 hours", [[120], [120]]),
        ("periodic:interval=1.5h:interval@M-2=60", [[90, 180], [60, 120, 180]]),
        ("periodic:interval@M1=1 h:interval=1 week", [[60, 120, 180], []]),
        (Periodic({"M1": 120, "M-2": 90}), [[120], [90, 180]]),
    ],
)
def test_an_interval_takes_a_unit_and_a_machine(policy, expected):
    assert pm_starts(policy) == expected


def test_a_machine_that_is_not_named_keeps_the_default():
    assert pm_starts("periodic:interval@M1=120") == [[120], pm_starts("periodic")[1]]


@dataclass
class Own:
    wait: float = 1.0
    limit: float | dict[str, float] = 5.0
    label: str = ""

    def prepare(self, scenario, plan, context):
        return plan


def test_a_users_options_are_read_in_the_same_way():
    entry = resolve(Own, {"wait": "2 days", "limit@M1": "3", "label": "2 days", "replan_every": "8 h"})
    for unit, hour in (("min", 60), ("h", 1)):
        fitted = entry.fitted_to(replace(SHOP, time_unit=unit))
        assert (fitted.policy, fitted.replan_every) == (Own(48 * hour, {"M1": 3, "M-2": 5}, "2 days"), 8 * hour)


@pytest.mark.parametrize(
    ("spec", "unit", "message"),
    [
        ("periodic:interval@M2=5", "min", "there is no machine 'M2'.*M-2"),
        ("periodic:interval@M1=0", "min", "interval@M1 is 0, and must be above 0"),
        ("periodic:interval@M1=soon", "min", "interval@M1 is 'soon'. Give a number"),
        ("periodic:interval=-1:interval@M1=5", "min", "interval is -1"),
        ("periodic:interval=6 fortnights", "min", "interval is '6 fortnights'"),
        ("periodic:interval=6 weeks", "shift", "cannot be turned into 'shift'"),
        ("periodic:slip@M1=true", "min", "slip has one value for all machines.*interval"),
        ("periodic:intervall@M1=5", "min", "there is no option 'intervall'"),
        ("robust:effort=2 h", "min", "effort is '2 h'"),
    ],
)
def test_a_bad_option_is_named(spec, unit, message):
    with pytest.raises(InputError, match=message):
        resolve(spec).fitted_to(replace(SHOP, time_unit=unit))


def test_replanning_past_the_horizon_is_refused():
    busy = replace(SHOP, demand=Demand(5000, (Order("A", 500),), warm_up=0))
    with pytest.raises(InputError, match="replan_every is 10080 and the horizon 5000"):
        shopworn.compare(busy, "periodic:replan_every=1 week", workers=1)
