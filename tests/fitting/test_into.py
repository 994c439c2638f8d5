"""A fit written into a scenario."""

import math
from dataclasses import replace

import numpy as np
import pytest

import shopworn
from scenarios.shop import Operation, Wear
from tests.fitting.logs import AGES, events, refusal, says, watched
from tests.shops import job, machine, plan, shop

IDS = ("M1", "M2", "M3")


def three(conditions=(), **settings):
    work = job("J", *({id: 10} for id in IDS), conditions=conditions, beta=(0.3,) * len(conditions))
    return shop(map(machine, IDS), [work], **settings)


def log(*ids, **columns):
    """The kth machine ages k times as slowly as the first. Each column gives one value for each machine."""
    rows = events(*(row for k, id in enumerate(ids, 1) for row in watched(np.multiply(AGES, k), 100 * k, id)))
    return rows.assign(**{name: np.repeat(values, len(AGES) + 1) for name, values in columns.items()})


def changed(found):
    return [m.id for m in found.scenario.machines if m.scale != 100]


def test_a_fit_goes_to_the_machines_that_the_log_names_with_its_covariance_and_notes():
    before = three(notes=("An earlier note.",))
    found = shopworn.fit(log("m 1", "M3", "X"), into=before, unit="min")
    group, after = found.groups["all"], found.scenario
    assert [(m.shape, m.scale) for m in after.machines[::2]] == [pytest.approx((group.shape, group.scale))] * 2
    assert after.machines[1] == before.machines[1] and after.jobs == before.jobs and after.machines[0].beta is None
    (uncertainty,) = after.uncertainty
    assert uncertainty.machines == ("M1", "M3") and np.array(uncertainty.covariance) == pytest.approx(group.covariance)
    told = [
        "M1 and M3 was fitted to 18 failures on 3 machines",
        "as they were: M2.",
        "switched on",
        "'auto'",
        "no machine X,",
    ]
    assert all(part in line for part, line in zip(told, found.changes, strict=True))
    assert after.notes[:6] == ("An earlier note.", *found.changes) and "only 18 failures" in after.notes[6]


@pytest.mark.parametrize(
    ("ids", "options", "expected"),
    [
        (["M1"], {"machines": "m3, M2"}, ["M2", "M3"]),
        (["M1"], {"machines": "all"}, [*IDS]),
        (["X"], {}, [*IDS]),
        (["M2", "X"], {"by": "machine"}, ["M2"]),
        (["X", "Y"], {"by": "line"}, ["M1", "M3"]),
        (["M2", "Y"], {"by": "line"}, ["M2", "M3"]),
    ],
)
def test_which_machines_get_the_fit(ids, options, expected):
    found = shopworn.fit(log(*ids, line=["M1", "M3"][: len(ids)]), into=three(), **options)
    assert changed(found) == expected
    assert says(found.changes, "all of the scenario's get the fit") == (ids == ["X"])
    assert says(found.changes, "has no machine") == (ids == ["M2", "X"])


def test_groups_keep_their_own_fits_and_a_second_fit_replaces_only_its_machines():
    first = shopworn.fit(log(*IDS), into=three()).scenario
    second = shopworn.fit(log("M2", "M3"), by="machine").into(first).scenario
    assert second.machines[0] == first.machines[0]
    assert second.machines[2].scale == pytest.approx(2 * second.machines[1].scale)
    assert [entry.machines for entry in second.uncertainty] == [("M1",), ("M2",), ("M3",)]
    assert len(shopworn.fit(log(*IDS), into=second).scenario.uncertainty) == 1


@pytest.mark.parametrize(
    ("unit", "wanted", "factor", "told"),
    [
        ("h", "min", 60, "up to 6,000 min"),
        ("min", "h", 1 / 60, "converted from min to h"),
        (None, "h", 1, "states no unit"),
        ("Cycle", "cycles", 1, "up to 100 cycles"),
    ],
)
def test_scales_are_converted_to_the_scenarios_unit(unit, wanted, factor, told):
    found = shopworn.fit(log("M1"), into=three(time_unit=wanted), unit=unit)
    assert found.scenario.machines[0].scale == pytest.approx(found.groups["all"].scale * factor)
    assert says(found.changes, told) and says(found.changes, "Check the units of time") == (factor != 1)


def test_the_scale_and_its_covariance_cancel_alpha():
    found = shopworn.fit(log("M1"), into=three(wear=Wear(alpha=3.0, idle="paused")))
    fitted = found.scenario.machines[0]
    assert 3 * (100 / fitted.scale) ** fitted.shape == pytest.approx(6)
    # The log of the expected count, log 3 + shape log(100 / scale), has the variance of a Poisson count's log.
    gradient = np.array([math.log(6 / 3), -fitted.shape])
    assert gradient @ found.scenario.uncertainty[0].covariance @ gradient == pytest.approx(1 / 6)
    assert says(found.changes, "times 3^(1/shape)") and says(found.changes, "working time alone")


def test_with_no_conditions_beta_is_0():
    found = shopworn.fit(log("M1"), into=three((1.0, 2.0)))
    assert [m.beta for m in found.scenario.machines] == [(0, 0), None, None] and says(found.changes, "On M1, beta is 0")


def test_with_no_conditions_no_job_has_an_effect_however_many_it_has():
    jobs = [job(f"J{n}", Operation({"M1": 5}, (1.0,) * n), beta=(0.5,) * n) for n in (1, 2)]
    after = shopworn.fit(log("M1"), into=shop([machine()], jobs)).scenario
    assert [work.exponent(work.operations[0], after.machines[0]) for work in after.jobs] == [0, 0]


@pytest.mark.parametrize(("load", "warned"), [(-0.6, True), (-0.5, False), (2.5, False), (2.6, True)])
def test_the_fitted_beta_replaces_the_jobs_own(load, warned):
    found = shopworn.fit(log("M1", "M2", load=[0, 2]), conditions="load", into=three((load,)))
    beta = (found.groups["all"].beta["load"],)
    assert [m.beta for m in found.scenario.machines] == [beta, beta, None]
    assert says(found.changes, "taken to be 'load'") and says(found.changes, "but in the log from 0 to 2") == warned


@pytest.mark.parametrize(("last", "pm_restores"), [("end", None), ("PM", 1)])
def test_fitted_machines_get_the_maintenance_that_the_fit_assumed(last, pm_restores):
    rows = events(*watched(id="M1")[:-1], ("M1", 100, last))
    found = shopworn.fit(rows, into=three(wear=Wear(pm_restores=0.5, repair_restores=0.5)))
    assert [(m.repair_restores, m.pm_restores) for m in found.scenario.machines[:2]] == [(0, pm_restores), (None, None)]
    assert says(found.changes, "On M1, repair_restores is now 0")
    own = shop([machine(repair_restores=0.2)], [job("J", {"M1": 5})])
    assert shopworn.fit(rows, into=own).scenario.machines[0].repair_restores == 0


@pytest.mark.parametrize(("alpha", "warned"), [(1.0, False), (1e6, True)])
def test_a_scale_far_from_the_ages_in_the_log_is_warned_of(alpha, warned):
    found = shopworn.fit(events(*watched(AGES * 3, id="M1")), into=three(wear=Wear(alpha=alpha)))
    assert says(found.changes, "will overstate the uncertainty") == warned


LOADED = log("M1", "M2", load=[0, 1])
REFUSED = [
    (LOADED, {"machines": "M1"}, "Give the scenario with --into"),
    (LOADED, {"into": three(), "machines": "M1,M4"}, "there is no machine 'M4'"),
    (LOADED, {"into": three(), "machines": ""}, "name at least one machine"),
    (LOADED, {"into": three(), "machines": "M1", "by": "machine"}, "leave out --by"),
    (log("X"), {"into": three(), "by": "machine"}, "(X) are none of the scenario's (M1, M2 and M3)"),
    (log("M1", "X", line=["a", "M1"]), {"into": three(), "by": "line"}, "two groups stand for M1"),
    (LOADED, {"into": three(), "unit": "km"}, "one does not convert to the other"),
    (LOADED, {"into": three(time_unit="km"), "unit": "h"}, "the log is in h and the scenario in km"),
    (LOADED, {"into": three(wear=Wear(alpha=0.0))}, "wear.alpha is 0"),
    (LOADED, {"into": three((1.0,), wear=Wear(model="aft")), "conditions": "load"}, "wear.model is 'aft'"),
    (LOADED, {"into": three(), "conditions": "load"}, "1 condition ('load'), and operations on M1 and M2 have none"),
    (LOADED, {"into": three((1.0, 1.0)), "conditions": "load"}, "have 2"),
]


@pytest.mark.parametrize(("rows", "options", "cause"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_fit_that_does_not_suit_the_scenario_is_refused(rows, options, cause):
    assert cause in refusal(rows, **options)


def test_a_file_that_is_not_a_scenario_is_not_overwritten(tmp_path):
    (path := tmp_path / "mine.json").write_text("[1, 2]")
    assert "mine.json" in refusal(log("M1"), into=three(), out=path) and path.read_text() == "[1, 2]"


def test_a_fitted_scenario_carries_its_uncertainty_into_a_study(tmp_path):
    before = shop([machine()], [job("J", {"M1": 100})])
    fitted = shopworn.fit(log("M1"), into=before, out=tmp_path / "fitted.toml").scenario
    assert shopworn.read_scenario(tmp_path / "fitted.toml") == fitted
    fixed, drawn = (
        shopworn.validate(fitted, plan(("M1", 0, "J", 1)), draw_parameters=draw, suggestions=0).replications["failures"]
        for draw in (False, True)
    )
    # As fitted, the count is Poisson with the mean that was seen. Six failures leave that mean as uncertain again.
    assert (fixed.mean(), fixed.var()) == pytest.approx((6, 6), rel=0.06) and drawn.var() > 1.7 * fixed.var()


@pytest.mark.parametrize("by", [None, "machine"])
def test_machines_that_were_fitted_together_share_a_draw_and_plans_use_the_estimates(by):
    rows = events(*watched(id="M1"), *watched(id="M2"))
    before = shop([machine(), machine("M2")], [job("J", {"M1": 100}), job("K", {"M2": 100})])
    fitted = shopworn.fit(rows, by=by, into=before).scenario
    drawn = replace(fitted, wear=Wear(parameters="drawn"))
    assert shopworn.intervals(drawn).summary()["machines"] == shopworn.intervals(fitted).summary()["machines"]
    found = shopworn.validate(drawn, plan(("M1", 0, "J", 1), ("M2", 0, "K", 1)), suggestions=0)
    assert found.summary()["policies"]["plan"]["planned"]["failures"] == pytest.approx(12)
    # The same count, as a Poisson mixture over draws that are made here.
    rng, means = np.random.default_rng(0), 0
    for entry in fitted.uncertainty:
        first = fitted.machine(entry.machines[0])
        shape, scale = np.exp(rng.multivariate_normal(np.log([first.shape, first.scale]), entry.covariance, 100_000)).T
        means += len(entry.machines) * (100 / scale) ** shape
    counts, expected = found.replications["failures"], rng.poisson(means)
    assert [(counts <= k).mean() for k in (6, 12, 18)] == pytest.approx(
        [(expected <= k).mean() for k in (6, 12, 18)], abs=0.02
    )


@pytest.mark.parametrize(("factor", "warned"), [(1 / 21, True), (1 / 19, False), (19, False), (21, True)])
def test_a_scale_that_changes_twentyfold_is_warned_of(factor, warned):
    found = shopworn.fit(log("M1"))
    before = shop([machine(scale=found.groups["all"].scale * factor)], [job("J", {"M1": 5})])
    assert says(found.into(before).changes, "Check the units of time") == warned


def test_a_fit_keeps_the_demand_and_drops_a_hazard_that_was_accumulated_under_the_old_parameters():
    before = three(demand=shopworn.Demand(900, (shopworn.Order("J", 50),)), wear_cost="auto")
    state = shopworn.MachineState(on=True, hazard=0.4)
    before = replace(before, machines=tuple(replace(each, state=state) for each in before.machines))
    after = shopworn.fit(log("M1"), into=before).scenario
    assert (after.demand, after.wear_cost) == (before.demand, "auto")
    assert [each.state for each in after.machines] == [replace(state, hazard=None), state, state]
