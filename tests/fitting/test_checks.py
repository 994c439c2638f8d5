"""The tests of a fit, its curve, and the warnings on both sides of their thresholds."""

import math

import numpy as np
import pytest
from scipy import stats

import shopworn
from tests.fitting.logs import AGES, events, fit, pooled, refusal, says, watched


def even(count, shape=2.0):
    """Ages up to 100 that follow a power law as closely as can be."""
    return 100 * ((np.arange(count) + 0.5) / count) ** (1 / shape)


def fleet(*counts):
    return events(*(row for id, count in enumerate(counts) for row in watched(even(count), id=f"M{id}")))


@pytest.mark.parametrize(
    ("shape", "verdict"),
    [
        (1.5, "does not show that"),
        (1.7, "rises with age (trend test, p = 0.029)"),
        (0.3, "falls with age (trend test, p < 0.001)"),
    ],
)
def test_the_verdict_is_that_of_the_trend_test_at_5_percent(shape, verdict):
    # For n failures up to one end, the statistic is 2n (log shape + 1 / shape - 1).
    group = pooled(events(*watched([100 * math.exp(-1 / shape)] * 20)))
    assert group.trend.statistic == pytest.approx(40 * (math.log(shape) + 1 / shape - 1))
    assert verdict in group.verdict


@pytest.mark.parametrize(("count", "warned"), [(19, True), (20, False)])
def test_fewer_than_ten_failures_for_each_parameter_are_warned_of(count, warned):
    warnings = shopworn.fit(fleet(count)).warnings
    assert len(warnings) == warned == says(warnings, "only 19 failures for 2 parameters")


@pytest.mark.parametrize(("count", "warned"), [(14, True), (15, False)])
def test_a_beta_is_a_parameter_too(count, warned):
    log = fleet(15, count).assign(load=lambda log: (log["id"] == "M0") * 1.0)
    warnings = shopworn.fit(log, conditions="load").warnings
    assert len(warnings) == warned == says(warnings, "only 29 failures for 3 parameters")


@pytest.mark.parametrize(("counts", "warned"), [((28, 12), False), ((29, 11), True)])
def test_machines_that_differ_at_1_percent_are_warned_of(counts, warned):
    # Two machines with equal exposure: Pearson's statistic has mean 1 and variance 2 (1 - 1 / n).
    found = shopworn.fit(fleet(*counts))
    statistic, stretch = (counts[0] - counts[1]) ** 2 / 40, 1 - 1 / 40
    expected = statistic, stats.chi2.sf(statistic / stretch, 1 / stretch)
    assert found.groups["all"].machines_alike == pytest.approx(expected)
    assert says(found.warnings, "The machines differ") == warned


def test_the_test_of_machines_has_the_exact_variance_with_unequal_exposure():
    group = pooled(events(*watched(), *watched([20, 40], 50, "B"), *watched([60], 70, "C"), *watched([], 1, "D")))
    # D expects next to nothing, and is left out.
    shares = np.array([100, 50, 70]) ** group.shape
    shares /= shares.sum()
    outcomes = np.array([(a, b, 9 - a - b) for a in range(10) for b in range(10 - a)])
    variance = (
        stats.multinomial.pmf(outcomes, 9, shares) @ (((outcomes - 9 * shares) ** 2 / (9 * shares)).sum(1) - 2) ** 2
    )
    statistic = stats.chisquare([6, 2, 1], 9 * shares).statistic
    assert group.machines_alike == pytest.approx(
        (statistic, stats.gamma.sf(statistic, 4 / variance, scale=variance / 2))
    )


@pytest.mark.parametrize(("counts", "tested"), [((1, 1, 1, 0, 0), False), ((2, 1, 0, 0, 0), True)])
def test_machines_are_compared_only_if_one_failed_twice(counts, tested):
    assert (pooled(fleet(*counts)).machines_alike is not None) == tested


def test_one_machine_is_not_compared():
    assert pooled(fleet(9)).machines_alike is None


def test_a_bathtub_is_no_power_law():
    ages = np.r_[np.linspace(1, 5, 20), np.linspace(90, 99, 20)]
    found = shopworn.fit(events(*watched(ages)))
    group = found.groups["all"]
    bands = np.histogram((ages / 100) ** group.shape, bins=5, range=(0, 1))[0]
    assert group.power_law_suits == pytest.approx(tuple(stats.chisquare(bands)), rel=1e-6, abs=0)
    assert says(found.warnings, "do not follow a power law")


def test_the_power_law_is_tested_from_25_failures():
    assert pooled(fleet(24)).power_law_suits is None and pooled(fleet(25)).power_law_suits.p_value > 0.9


@pytest.mark.parametrize(("shape", "warned"), [(9.9, False), (10.1, True)])
def test_a_very_steep_shape_is_warned_of(shape, warned):
    assert says(shopworn.fit(events(*watched([100 * math.exp(-1 / shape)] * 3))).warnings, "very steep") == warned


@pytest.mark.parametrize(("counts", "warned"), [([1] * 12, False), ([1] * 13, True), ([1] * 20 + [0], False)])
def test_a_log_that_seems_to_lack_the_machines_that_never_failed_is_warned_of(counts, warned):
    # Each expects one failure, so n / e should have none. That none does has the chance exp(-n / e).
    warnings = shopworn.fit(fleet(*counts)).warnings
    assert says(warnings, "Every machine failed") == warned == says(warnings, "expects about 5 not to")


@pytest.mark.parametrize(("low", "high", "warned"), [(1, 2, False), (-1, 1, False), (2, 3, True), (-3, -2, True)])
def test_conditions_that_leave_out_0_are_warned_of(low, high, warned):
    log = fleet(5, 6).assign(load=lambda log: np.where(log["id"] == "M0", low, high))
    assert says(shopworn.fit(log, conditions="load").warnings, f"'load' lies from {low} to {high}") == warned


def test_the_observed_curve_is_nelsons():
    found = fit("id,time,status; A,10,1; A,30,1; A,60,1; A,80,0; B,30,1; B,40,0")
    curve, group = found.curves.loc["all"], found.groups["all"]
    assert list(curve.columns) == ["at_risk", "failures", "observed", "low", "high", "fitted"]
    assert list(curve.index) == [10, 30, 60, 80]
    assert curve[["at_risk", "failures", "observed"]].T.to_numpy().tolist() == [
        [2, 2, 1, 1],
        [1, 2, 1, 0],
        [0.5, 1.5, 2.5, 2.5],
    ]
    factor = np.exp(stats.norm.ppf(0.975) * np.sqrt([0.25, 0.75, 1.75, 1.75]) / curve["observed"])
    assert [*curve["low"], *curve["high"]] == pytest.approx([*curve["observed"] / factor, *curve["observed"] * factor])
    assert list(curve["fitted"]) == pytest.approx(list((curve.index / group.scale) ** group.shape))


def test_the_fitted_curve_is_for_the_conditions_met_and_the_ages_watched():
    found = shopworn.fit(fleet(4, 9).assign(load=lambda log: (log["id"] == "M1") * 1.0), conditions="load", since=10)
    curve, group = found.curves.loc["all"], found.groups["all"]
    baseline = (curve.index / group.scale) ** group.shape - (10 / group.scale) ** group.shape
    assert group.beta["load"] == pytest.approx(math.log(9 / 4))
    assert list(curve["fitted"]) == pytest.approx(list(baseline * (1 + 9 / 4) / 2))


def test_a_group_with_too_little_is_skipped_and_each_warning_names_its_groups():
    found = shopworn.fit(events(*watched(), *watched([9], id="B"), *watched(id="C")), by=" Machine")
    assert list(found.groups) == ["A", "C"] and "1 failure" in found.skipped["B"]
    starts = ["B: Not fitted, as there is 1", "A and C: There are only 6", "The groups that were fitted tend"]
    assert all(warning.startswith(start) for warning, start in zip(found.warnings, starts, strict=True))


def test_with_no_group_fitted_each_is_named():
    message = refusal(events(*watched([5]), *watched(AGES[:2], id="B")), by="machine")
    assert "A: there is 1 failure" in message and "B: there are 2 failures" in message


def test_the_fitted_curve_of_one_machine_watched_late_ends_at_its_count():
    assert shopworn.fit(events(*watched()), since=30).curves["fitted"].iloc[-1] == pytest.approx(len(AGES))
