"""The other laws, censoring of every kind, repairs that renew, and readings: against SciPy and known truths."""

import math

import numpy as np
import pandas
import pytest
from scipy import stats

import shopworn
from benchmarks import fit_coverage, known_logs
from shopworn.commands.fit.estimation import degradation
from shopworn.commands.fit.estimation.paths import Path
from tests.answering import keeps_to_answers
from tests.fitting.logs import AGES, events, fit, pooled, refusal, says, watched

CENSORED = stats.CensoredData(
    uncensored=[31, 55, 72, 80, 95], left=[40, 60], right=[70, 110, 110], interval=[[45, 90]] * 2
)
BOUNDS = pandas.DataFrame(
    [
        *((age, age) for age in (31, 55, 72, 80, 95)),
        (0, 40),
        (0, 60),
        (70, None),
        (110, None),
        (110, None),
        (45, 90),
        (45, 90),
    ],
    columns=["lower", "upper"],
)


@pytest.mark.parametrize("law", known_logs.DISTRIBUTIONS)
def test_censored_lives_have_scipys_likelihood_and_its_maximum(law):
    group, theirs = pooled(BOUNDS, law=law), known_logs.DISTRIBUTIONS[law]
    shape, _, scale = theirs.fit(CENSORED, group.shape * 1.2, floc=0, scale=group.scale)
    assert (group.shape, group.scale) == pytest.approx((shape, scale), rel=1e-3)
    frozen = theirs(group.shape, scale=group.scale)
    chances = [*frozen.pdf([31, 55, 72, 80, 95]), *frozen.cdf([40, 60]), *frozen.sf([70, 110, 110])]
    assert group.log_likelihood == pytest.approx(np.log([*chances, *[frozen.cdf(90) - frozen.cdf(45)] * 2]).sum())
    assert (group.failures, group.censored) == (9, 3)


def test_the_limits_of_a_lognormal_median_are_close_to_students():
    logs = np.log(AGES)
    group = pooled(pandas.DataFrame({"life": AGES}), law="lognormal")
    assert (group.shape, group.scale) == pytest.approx((logs.std(), math.exp(logs.mean())))
    exact = stats.t.interval(0.95, len(logs) - 1, logs.mean(), stats.sem(logs))
    assert np.log(group.parameters()["scale"][1:3]) == pytest.approx(exact, abs=0.02)


def test_under_any_law_a_minimal_repair_goes_on_from_its_age_and_a_condition_multiplies():
    log = events(*watched(), *watched([50, 90], id="B")).assign(load=lambda log: 2.0 * (log["id"] == "A"))
    group = pooled(log, law="gamma", conditions="load")

    def likelihood(shape, scale, beta):
        law, ages = stats.gamma(shape, scale=scale), [*AGES, 50, 90]
        return (law.logpdf(ages) - law.logsf(ages)).sum() + 12 * beta + (1 + math.exp(2 * beta)) * law.logsf(100)

    ours = np.array([group.shape, group.scale, group.beta["load"]])
    assert group.log_likelihood == pytest.approx(likelihood(*ours))
    assert all(likelihood(*ours * (1 + step)) < likelihood(*ours) for step in 1e-3 * np.r_[np.eye(3), -np.eye(3)])


def test_with_repairs_that_renew_the_gaps_are_lives_even_where_the_first_age_is_unknown():
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData([24, 17, 8, 15], right=[5]), floc=0)
    days = [*(("A", str(pandas.Timestamp(2026, 1, 1) + pandas.Timedelta(days=day)), 1) for day in AGES)]
    group = pooled(events(*days), repairs="renew", until="2026-04-11")
    assert (group.shape, group.scale) == pytest.approx((shape, scale), rel=1e-4) and group.ages == {"A": 5}


@pytest.mark.parametrize("law", ["weibull", "lognormal"])
def test_the_best_law_is_the_true_one_in_a_large_sample(law):
    found = shopworn.fit(
        known_logs.lives(known_logs.DISTRIBUTIONS[law](3 if law == "weibull" else 0.9), 300, np.random.default_rng(0)),
        law="best",
    )
    group = found.summary()["groups"]["all"]
    assert group["law"] == next(iter(group["laws"])) == law and "as_good" not in group
    assert group["laws"][law]["aic"] == pytest.approx(4 - 2 * group["log_likelihood"])
    assert "fits clearly better" in keeps_to_answers(found, page=False)


def test_few_lives_cannot_tell_the_law_and_the_plot_has_each():
    found = shopworn.fit(pandas.DataFrame({"life": [10, 20, 30, 40]}), law="best")
    assert "cannot tell that law from" in keeps_to_answers(found, warns=True) and len(found.groups["all"].as_good) == 2
    seen, *laws = found.probability_plot().axes[0].lines
    assert 1 - np.exp(-seen.get_ydata()) == pytest.approx([1 / 8, 3 / 8, 5 / 8, 7 / 8])
    assert {line.get_label() for line in laws} == {"Weibull", "Lognormal", "Gamma"}


def test_failures_between_inspections_are_plotted_at_the_share_failed_by_each():
    seen = fit("start,stop,count; 0,150,2; 150,300,6; 300,450,9; 450,,13").plot().axes[0].lines[0]
    assert list(seen.get_xdata()) == [150, 300, 450]
    assert 1 - np.exp(-seen.get_ydata()) == pytest.approx(np.array([2, 8, 17]) / 30)


def test_exact_readings_are_gamma_gains():
    gains = [0.06, 0.05, 0.08, 0.09, 0.12, 0.07]
    log = pandas.DataFrame(
        {"unit": list("AAABBB"), "hours": [50, 100, 150] * 2, "wear": np.reshape(gains, (2, 3)).cumsum(1).ravel()}
    )
    found = shopworn.fit(log, readings="wear", fails_at=0.3)
    shape, _, scale = stats.gamma.fit(gains, floc=0)
    group = found.summary()["groups"]["all"]
    assert (group["law"], group["shape"], group["scale"]) == (
        "degradation",
        pytest.approx(shape / 50),
        pytest.approx(scale),
    )
    assert (group["failures"], group["readings"], group["noise"]) == (0, 6, 0)
    assert "A new one lasts 19" in keeps_to_answers(found, warns=True)


def test_the_likelihood_of_noisy_readings_is_that_of_simulated_levels():
    # Read at 60 and 120, and then it either lasts 90 more or fails just then.
    rng, ages, levels = np.random.default_rng(0), np.array([0, 60, 120.0]), np.array([0, 1.3, 1.1])
    hidden = rng.gamma(0.07 * 60, 0.2, (200_000, 2)).cumsum(axis=1)
    read = stats.norm.pdf(levels[1:], hidden, 0.5).prod(axis=1)
    lasts, later = (stats.gamma.cdf(2.5 - hidden[:, 1], 0.07 * span, scale=0.2) for span in (89.9, 90.1))
    for failed, chance in ((False, lasts), (True, (lasts - later) / 0.2)):
        ours = degradation._noisy([Path("A", ages, levels, True, 90, failed)], 2.5)([[0.07, 0.2, 0.5]])
        assert ours[0] == pytest.approx(math.log((read * chance).mean()), abs=0.015)


def test_noise_is_told_from_uneven_wear():
    log = known_logs.readings(known_logs.Wearing(noise=0.5), 8, 600, np.random.default_rng(0))
    group = pooled(log, readings="wear", fails_at=8)
    (_, *shapes, _), (_, *scales, _) = group.parameters().values()
    assert shapes[0] < 0.07 < shapes[1] and scales[0] < 0.2 < scales[1]
    assert group.estimate.noise == pytest.approx(0.5, abs=0.1) and group.shape * group.scale == pytest.approx(
        0.014, rel=0.15
    )


def test_wear_counts_from_what_a_new_unit_reads_and_starts_anew_after_a_large_fall():
    rows = "A,0,2.0; A,10,2.5; A,20,3.2; A,30,3.6; A,40,2.1; A,50,2.7"
    found = fit(f"id,age,vibration;{rows}", readings="vibration", fails_at=4)
    shape, _, scale = stats.gamma.fit([0.5, 0.7, 0.4, 0.6], floc=0)
    group = found.groups["all"]
    assert (group.shape, group.scale, group.estimate.fails_at) == pytest.approx((shape / 10, scale, 2), rel=1e-5)
    assert says(found.assumptions, "A new unit reads 2") and says(found.assumptions, "follow a replacement")


@pytest.mark.parametrize(
    ("name", "experiments"),
    [("components, lives differ twofold", 12), ("lives, 6 complete", 60), ("readings, exact", 20)],
)
def test_known_laws_are_fitted_back_within_their_intervals(name, experiments):
    held = fit_coverage.held(fit_coverage.CASES[name], experiments, seed=0)
    assert min(held.shape, held.scale) >= 0.9 and not held.refused


READINGS = "id,age,wear; A,1,0.1; A,2,0.3; A,3,0.4"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (READINGS, {"readings": "wear"}, "Give --fails-at X"),
        (READINGS, {"fails_at": 1}, "Name their column with --readings"),
        (READINGS, {"law": "degradation"}, "Give --readings HEADER --fails-at X"),
        (READINGS, {"readings": "ware", "fails_at": 1}, "The nearest known one is 'wear'"),
        (READINGS, {"readings": "wear", "fails_at": -1}, "move away from -1"),
        (READINGS, {"readings": "wear", "fails_at": 1, "law": "gamma"}, "Leave out --law or --readings"),
        ("id,age,wear; A,1,0.1; A,2,0.3", {"readings": "wear", "fails_at": 1}, "show 2 gains of wear"),
        ("life; 1; 2; 3", {"law": "weibul"}, "The nearest known one is 'weibull'"),
        ("lower,upper,count; 10,20,5", {}, "determine no Weibull law"),
    ],
    ids=lambda value: value if isinstance(value, str) and ";" not in value else "",
)
def test_what_gives_no_law_is_refused_with_the_cause(text, options, cause):
    assert cause in refusal(text, **options)
