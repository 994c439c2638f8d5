import math

import numpy as np
import pandas
import pytest

import shopworn
from benchmarks import fit_coverage
from shopworn import InputError
from tests.shops import EXAMPLES, PUBLIC, job, machine, plan, shop

LOG = EXAMPLES / "failure-log.csv"
AGES = [31.0, 55.0, 72.0, 80.0, 80.0, 95.0]


def events(*rows, columns=("id", "time", "status")):
    return pandas.DataFrame(rows, columns=list(columns))


def pooled(log, **options):
    return shopworn.fit(log, **options).groups["all"]


def crow(ages, end, cycles=1):
    """Crow's closed form for like cycles that are each watched up to `end`."""
    shape = len(ages) / sum(math.log(end / age) for age in ages)
    return pytest.approx((shape, end / (len(ages) / cycles) ** (1 / shape)))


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
    assert LOG.read_text() == fit_coverage.example()


def test_too_little_data_is_refused_or_warned_of():
    with pytest.raises(InputError, match="failure"):
        shopworn.fit(events(("A", 50, 0), ("B", 70, 0)))
    assert any(
        "only 6 failures" in w for w in shopworn.fit(events(*(("A", a, 1) for a in AGES), ("A", 100, 0))).warnings
    )


def test_the_trend_test_tells_wear_from_a_steady_rate():
    def trend(ages):
        return pooled(events(*(("A", age, 1) for age in ages), ("A", 100, 0))).trend.p_value

    steady = np.arange(1, 100, 2.0)
    assert trend(steady) > 0.5 and trend(100 * (steady / 100) ** 0.4) < 0.001


def test_a_fitted_scenario_carries_its_uncertainty_into_a_study(tmp_path):
    log = events(*(("M1", age, 1) for age in AGES), ("M1", 100, 0))
    before = shop([machine()], [job("J", {"M1": 100})])
    fitted = shopworn.fit(log, into=before, out=tmp_path / "fitted.toml").scenario
    assert shopworn.read_scenario(tmp_path / "fitted.toml") == fitted
    fixed, drawn = (
        shopworn.validate(fitted, plan(("M1", 0, "J", 1)), draw_parameters=draw, suggestions=0).replications["failures"]
        for draw in (False, True)
    )
    # As fitted, the count is Poisson with the mean that was seen. Six failures leave that mean as uncertain again.
    assert (fixed.mean(), fixed.var()) == pytest.approx((6, 6), rel=0.06) and drawn.var() > 1.7 * fixed.var()


def test_the_report_is_saved(tmp_path):
    found = shopworn.fit(LOG, conditions="load,speed", out=tmp_path)
    assert "The failure rate rises with age" in (tmp_path / "report.html").read_text()
    assert list(found.parameters.loc["all"].index) == ["shape", "scale", "beta[load]", "beta[speed]"]
    assert found.curves["observed"].iloc[-1] > 0
