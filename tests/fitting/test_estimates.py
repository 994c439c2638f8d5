"""The estimates and their intervals, against theory and against a likelihood that is written out here."""

import math
from itertools import pairwise

import numpy as np
import pandas
import pytest
from scipy import optimize, stats

import shopworn
from benchmarks import fit_coverage
from tests.fitting.logs import AGES, crow, events, pooled, refusal, watched
from tests.shops import EXAMPLES, PUBLIC

CUT = stats.chi2.ppf(0.95, 1)
INTERVALS = ("id", "start", "stop", "status", "load", "speed")


def test_one_machine_with_a_tie_has_crows_estimate():
    group = pooled(events(*(("A", age, 1) for age in AGES), ("A", 100, 0)))
    assert (group.shape, group.scale) == crow(AGES, 100)


def test_a_pm_renews_and_an_unfailed_machine_counts():
    rows = [("A", age, "failure") for age in AGES[:3]] + [("A", 100 + age, "failure") for age in AGES[3:]]
    group = pooled(events(*rows, ("A", 100, "PM"), ("A", 200, "end"), ("B", 100, "end")).sort_values("time"))
    assert (group.shape, group.scale) == crow(AGES, 100, cycles=3)


def test_dates_and_words_give_the_same_as_ages():
    def day(age):
        return f"{pandas.Timestamp('2026-01-01') + pandas.Timedelta(days=age):%Y-%m-%d}"

    rows = [("A", day(0), "Installed"), *(("A", day(age), "Breakdown") for age in AGES), ("A", day(100), "end")]
    found = shopworn.fit(events(*rows, columns=("Machine", "Date", "Event")))
    assert (found.groups["all"].shape, found.groups["all"].scale) == crow(AGES, 100) and found.time_unit == "d"


def test_columns_are_named_by_flags_and_groups_are_fitted_apart():
    rows = [(id, age * k, 1, id.lower()) for id, k in (("A", 1), ("B", 2)) for age in AGES]
    log = events(*rows, ("A", 100, 0, "a"), ("B", 200, 0, "b"), columns=("Nr.", "Std", "Ausfall", "line"))
    for by, names in (("machine", "AB"), ("line", "ab")):
        first, second = (shopworn.fit(log, id="Nr.", time="Std", status="Ausfall", by=by).groups[n] for n in names)
        assert (first.shape, first.scale) == crow(AGES, 100) and second.scale == pytest.approx(2 * first.scale)


@pytest.mark.skipif(not PUBLIC.exists(), reason="the public log is not here")
def test_the_valve_seats():
    group = pooled(PUBLIC / "failure-logs" / "valve-seats.csv")
    assert (round(group.shape, 5), round(group.scale, 3), round(group.log_likelihood, 3)) == (
        1.39958,
        553.643,
        -346.490,
    )


def test_a_fit_with_conditions_agrees_with_surpyval():
    from surpyval.recurrent import CrowAMSAA, ProportionalIntensityNHPP

    rng, rows = np.random.default_rng(0), []
    for id in range(25):
        conditions, end = rng.uniform(-1, 1, 2), rng.uniform(150, 250)
        ages = 100 * (np.cumsum(rng.exponential(size=80)) / np.exp(conditions @ [0.7, -0.4])) ** (1 / 1.8)
        rows += [(id, age, 1, *conditions) for age in ages[ages < end]] + [(id, end, 0, *conditions)]
    log = events(*rows, columns=("id", "time", "status", "load", "speed"))
    ours = pooled(log, conditions="load,speed")
    theirs = ProportionalIntensityNHPP.fit(
        log["time"].to_numpy(),
        log[["load", "speed"]].to_numpy(),
        i=log["id"].to_numpy(),
        c=1 - log["status"].to_numpy(),
        baseline=CrowAMSAA,
    )
    assert [ours.scale, ours.shape, *ours.beta.values()] == pytest.approx([*theirs.params, *theirs.coeffs], rel=2e-3)


def test_logs_of_the_simulator_give_the_parameters_back_within_their_intervals():
    found = fit_coverage.coverage(fit_coverage.workshop(20), experiments=120, seed=0)
    assert found.median == pytest.approx(fit_coverage.TRUTH, rel=0.05, abs=0.1)
    assert min(found.covered.values()) >= 0.89 and 0.92 < np.mean(list(found.covered.values())) < 0.98


def test_the_example_log_is_the_simulators():
    assert (EXAMPLES / "failure-log.csv").read_text() == fit_coverage.example()


def simulated(shape):
    """Interval rows of three machines whose conditions change. They are first watched at ages 0, 20 and 40."""
    rng, rows = np.random.default_rng(3), []
    for id in range(3):
        edges = 20 * id + np.r_[0, np.cumsum(rng.choice([0.2, 15, 40], 10))]
        for start, stop in pairwise(edges):
            load, speed = rng.uniform(-1, 2), rng.uniform(-4, 3)
            low, high = (start / 200) ** shape, (stop / 200) ** shape
            count = rng.poisson(6 * (high - low) * math.exp(0.6 * load - 0.1 * speed))
            cuts = [start, *200 * np.sort(rng.uniform(low, high, count)) ** (1 / shape), stop]
            rows += [(id, cuts[k], cuts[k + 1], int(k < count), load, speed) for k in range(count + 1)]
    return events(*rows, columns=INTERVALS)


@pytest.fixture(scope="module", params=[0.6, 2.5], ids=["improving", "wearing"])
def case(request):
    """A fit, its log, and the log-likelihood in (log shape, log scale, beta)."""
    log = simulated(request.param)
    start, stop, failed = (log[name].to_numpy() for name in ("start", "stop", "status"))
    conditions = log[["load", "speed"]].to_numpy()

    def likelihood(x):
        shape, scale, factor = math.exp(x[0]), math.exp(x[1]), np.exp(conditions @ x[2:])
        rate = shape / scale * (stop / scale) ** (shape - 1) * factor
        return failed @ np.log(rate) - factor @ ((stop / scale) ** shape - (start / scale) ** shape)

    return pooled(log, conditions="load,speed"), log, likelihood


def on_log_scale(group, column=0):
    shape, scale, *beta = (row[column] for row in group.parameters().values())
    return np.array([math.log(shape), math.log(scale), *beta])


def profile(likelihood, start, index, value):
    """The greatest log-likelihood with one parameter held."""
    return -optimize.minimize(lambda x: -likelihood(np.insert(x, index, value)), np.delete(start, index)).fun


def test_the_estimate_is_the_maximum_of_the_likelihood(case):
    group, _, likelihood = case
    best = optimize.minimize(lambda x: -likelihood(x), [0, 4, 0, 0])
    assert on_log_scale(group) == pytest.approx(best.x, abs=1e-4)
    assert group.log_likelihood == pytest.approx(likelihood(on_log_scale(group)), abs=1e-9)


def test_the_covariance_is_the_inverse_of_the_observed_information(case):
    group, _, likelihood = case
    x, steps = on_log_scale(group), 1e-4 * np.eye(4)

    def curvature(a, b):
        return (likelihood(x + a + b) - likelihood(x + a - b) - likelihood(x - a + b) + likelihood(x - a - b)) / 4e-8

    covariance = np.linalg.inv([[-curvature(a, b) for a in steps] for b in steps])
    assert group.covariance == pytest.approx(covariance, rel=1e-3, abs=1e-6)
    errors = np.sqrt(np.diag(covariance)) * [group.shape, group.scale, 1, 1]
    assert [row[3] for row in group.parameters().values()] == pytest.approx(errors, rel=1e-3)


def test_each_limit_is_where_the_likelihood_ratio_test_starts_to_reject(case):
    group, _, likelihood = case
    x, low, high = (on_log_scale(group, column) for column in range(3))
    assert (low < x).all() and (x < high).all()
    for index in range(4):
        deviances = [2 * (likelihood(x) - profile(likelihood, x, index, limit[index])) for limit in (low, high)]
        assert deviances == pytest.approx([CUT, CUT], abs=1e-3)


def test_the_trend_test_is_the_likelihood_ratio_of_a_shape_of_1_with_the_conditions_refitted(case):
    group, _, likelihood = case
    deviance = 2 * (group.log_likelihood - profile(likelihood, on_log_scale(group), 0, 0.0))
    assert group.trend == pytest.approx((deviance, stats.chi2.sf(deviance, 1)), rel=1e-4)


@pytest.mark.parametrize("factor", [1e-6, 3600])
def test_the_unit_of_time_changes_only_the_scale(case, factor):
    group, log, _ = case
    other = pooled(log.assign(start=log["start"] * factor, stop=log["stop"] * factor), conditions="load,speed")
    for column in range(3):
        moved = on_log_scale(other, column) - on_log_scale(group, column)
        assert moved == pytest.approx([0, math.log(factor), 0, 0], abs=1e-4)
    assert other.log_likelihood == pytest.approx(group.log_likelihood - group.failures * math.log(factor))


def test_the_scale_is_for_conditions_of_0_and_beta_for_one_unit(case):
    group, log, _ = case
    other = pooled(log.assign(load=log["load"] + 5, speed=log["speed"] * 1000), conditions=["load", "speed"])
    assert other.scale == pytest.approx(group.scale * math.exp(5 * group.beta["load"] / group.shape))
    assert other.beta == pytest.approx({"load": group.beta["load"], "speed": group.beta["speed"] / 1000})


def test_three_failures_are_enough_and_have_the_limits_of_the_closed_form():
    # With n failures up to one end, the deviance of a shape r times the estimate is 2n (r - 1 - log r).
    shape, *limits, error = pooled(events(*watched([20, 50, 90]))).parameters()["shape"]
    ratios = np.array(limits) / shape
    assert 6 * (ratios - 1 - np.log(ratios)) == pytest.approx([CUT, CUT], abs=1e-3)
    assert error == pytest.approx(shape / math.sqrt(3))


def test_cutting_a_spell_into_short_rows_changes_nothing():
    whole = pooled(events(*watched()))
    cut = pooled(events(*watched(), *(("A", age, "running") for age in np.arange(0.25, 100, 0.5))))
    assert np.array([*cut.parameters().values()]) == pytest.approx(np.array([*whole.parameters().values()]), rel=1e-6)
    assert cut.covariance == pytest.approx(whole.covariance, rel=1e-9)


def test_a_limit_that_the_log_does_not_set_is_open():
    # In so short a window of old age, the rate is known but hardly its slope.
    log = events(*watched([1020, 1050, 1090], 1100))
    group = pooled(log, since=1000)
    assert group.parameters()["shape"][1] == 0 and group.parameters()["scale"][1] == 0


@pytest.mark.parametrize("shape", [0.051, 49])
def test_every_shape_that_a_scenario_allows_is_fitted(shape):
    assert pooled(events(*watched([100 * math.exp(-1 / shape)] * 3))).shape == pytest.approx(shape)


def with_conditions(*machines):
    """Each machine is its ages of failure, its load and its speed."""
    rows = [(*row, load, speed) for id, (ages, load, speed) in enumerate(machines) for row in watched(ages, id=id)]
    return events(*rows, columns=("id", "time", "status", "load", "speed"))


@pytest.mark.parametrize(
    ("log", "conditions", "cause"),
    [
        (events(*watched([])), "", "there are 0 failures, and a fit needs at least 3"),
        (events(*watched([5])), "", "there is 1 failure,"),
        (events(*watched([5, 9])), "", "there are 2 failures"),
        (with_conditions(([5, 9], 0, 0), ([7], 1, 0)), "load", "a fit needs at least 4"),
        (events(*watched([100 * math.exp(-1 / 0.049)] * 3)), "", "faster than any shape of 0.05"),
        (events(*watched([100 * math.exp(-1 / 51)] * 3)), "", "the shape is above 50"),
        (events(*watched([100] * 3)), "", "bunched at the oldest ages"),
        (with_conditions(([100] * 2, 0, 0), ([100] * 2, 1, 0)), "load", "bunched at the oldest ages"),
        (with_conditions((AGES, 0, 7), (AGES, 1, 7)), "load,speed", "'speed' never changes"),
        (with_conditions((AGES, 0, 1), (AGES, 1, 3)), "load,speed", "'load' and 'speed' move in lockstep"),
        (with_conditions((AGES, 0, 0), (AGES[:3], 1, 0), ([], 0, 1)), "load,speed", "effect of 'speed' has no finite"),
        (with_conditions((AGES, 5000, 0), (AGES[:3], 5001, 0)), "load", "so far from 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_log_that_determines_no_estimate_is_refused_with_the_cause(log, conditions, cause):
    assert cause in refusal(log, conditions=conditions)
