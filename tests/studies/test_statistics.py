from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.guarantees import comparisons
from shopworn.commands.run.figures import cliques
from shopworn.records import to_data
from shopworn.stats import estimates, paired
from shopworn.stats.ranks import holm, rank_tests
from shopworn.stats.selection import select_best
from shopworn.stats.tally import Tally
from shopworn.studies.summarising import all_pairs


def test_merged_tallies_equal_one_over_all():
    values = 1e6 + np.random.default_rng(0).exponential(size=(3, 2, 1000))
    tally = Tally.of(values[:, :, :7], 1).merged(Tally.of(values[:, :, 7:], 1), 1)
    assert tally.means == pytest.approx(values.mean(axis=2), abs=1e-6)
    assert tally.variances == pytest.approx(values.var(axis=2, ddof=1))
    assert tally.enough_for_skew(2) == np.ceil(25 * stats.skew(values[2, 1]) ** 2)
    assert tally.difference_variance(0, 2) == pytest.approx(np.var(values[0, 1] - values[2, 1], ddof=1))


@pytest.mark.parametrize("hits", [0, 3, 40])
def test_chances_have_wilsons_interval(hits):
    assert estimates.of_chance(hits / 40, 40)[1:] == pytest.approx(
        stats.binomtest(hits, 40).proportion_ci(method="wilson")
    )


def test_a_rare_chance_is_covered():
    # Wilson's own lower limit after one hit in 1,000 is 0.000177, and one hit or more has the chance 16 %.
    for share, chance in ((np.arange(12) / 1000, 0.00017), (1 - np.arange(12) / 1000, 1 - 0.00017)):
        held = [low <= chance <= high for _, low, high in (estimates.of_chance(each, 1000) for each in share)]
        assert stats.binom.pmf(range(12), 1000, 0.00017) @ held > 0.95


def test_quantile_and_cvar_of_one_to_a_hundred():
    ordered = np.arange(1.0, 101)
    assert (estimates.of_quantile(ordered, 0.95).mean, estimates.of_cvar(ordered, 0.95).mean) == pytest.approx((95, 98))
    assert estimates.of_quantile(ordered, 0.5) == (50, 40, 61) and estimates.of_quantile(ordered, 0.999).high is None


def test_pairs_are_paired_t_tests_with_bonferronis_correction():
    rng = np.random.default_rng(1)
    values = 100 + rng.normal(0, 10, 50) + rng.normal([[0], [0.4], [3]], 1, (3, 50))
    first, *_ = pairs = to_data(all_pairs(Tally.of(values[:, None], 0), 0, "abc"))
    test = stats.ttest_rel(values[1], values[0])
    assert (first["low"], first["high"]) == pytest.approx(test.confidence_interval(1 - 0.05 / 3))
    assert first["p_value"] == pytest.approx(3 * test.pvalue) and first["pairing_gain"] > 50
    assert [pair["different"] for pair in pairs] == [pair["p_value"] < 0.05 for pair in pairs]


def test_a_difference_of_rounding_is_none():
    values = np.random.default_rng(1).uniform(100, 200, 500)
    (pair,) = to_data(all_pairs(Tally.of(np.array([[values + 1e-11], [values]]), 0), 0, "ab"))
    assert (pair["first"], pair["mean"], pair["different"]) == ("a", 0, False)


def test_rank_tests_agree_with_scipy_and_demsars_table():
    costs = np.random.default_rng(2).integers(1, 9, (14, 4)) + np.array([0, 1, 1, 5.0])
    found = rank_tests(costs, "abcd")
    assert found.friedman == pytest.approx(tuple(stats.friedmanchisquare(*costs.T)))
    assert found.critical_difference == pytest.approx(1.25, abs=0.005)
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_the_stated_number_of_scenarios_is_just_enough():
    def told_apart(count):
        found = rank_tests(np.arange(1, count + 1)[:, None] + np.array([0, 1.0, 3.0]), "abc")
        return found.scenarios_needed, all(pair.different for pair in found.pairs)

    assert (told_apart(6), told_apart(7)) == ((7, False), (7, True))


@pytest.mark.parametrize(
    ("title", "settings"), [("1,000 replications", {}), ("`--precision 4%`", {"precision": 0.04, "replications": 100})]
)
def test_intervals_cover(title, settings):
    found = comparisons.summaries(100, long_run=200_000, **settings)
    shares = [
        s for kind in ("mean cost", "chance on time", "paired difference") for s in found.shares(f"{title}: {kind}")
    ]
    assert min(shares) >= 0.89 and 0.92 <= np.mean(shares) <= 0.98


def test_intervals_over_plans_cover():
    assert 0.9 <= comparisons.over_plans(150, replications=100).shares("`--plans 10`: means")[0] <= 0.99


def test_equal_policies_are_seldom_called_different():
    assert comparisons.equal_policies(200).shares("No two of five equal policies are called different") >= [0.92]


def test_selection_meets_its_probability():
    assert comparisons.selections(100).shares("`--select-best` picks the best of five") >= [0.92]


@pytest.mark.parametrize("count", [200, 1000])
def test_cvar_covers(count):
    # Beyond its quantile, an exponential value has the mean excess 1.
    samples = np.sort(np.random.default_rng(0).exponential(size=(1000, count)))
    found = [estimates.of_cvar(sample, 0.95) for sample in samples]
    assert 0.945 <= np.mean([low <= 1 + np.log(20) <= high for _, low, high in found]) <= 0.99


def test_a_tail_is_thin_below_ten_values():
    samples = np.arange(199.0), np.arange(200.0), np.ones(20), np.repeat([0.0, 1], 500)
    assert [estimates.thin_tail(sample, 0.95) for sample in samples] == [True, False, False, True]


def test_a_biased_figure_has_students_limits_of_its_limits_over_samples():
    each = [estimates.Estimate(5, 4, 9), estimates.Estimate(5, 2, None)]
    assert estimates.over_samples(each) == pytest.approx((5, 3 - 12.706, 7 + 2 * 12.706), abs=1e-3)


def test_the_skewness_of_a_difference_survives_merging():
    # 20 of 1,000 differences are 1, which asks for 1,176 replications; 30 of them ask for 759.
    values = np.random.default_rng(0).exponential(size=1000) + (np.arange(1000) < np.array([[0], [20], [30]]))
    tally = Tally.of(values[:, None, :100], 0).merged(Tally.of(values[:, None, 100:], 0), 0)
    deviations = values - values.mean(axis=1, keepdims=True)
    assert tally.mixed_cubes == pytest.approx(deviations**2 @ deviations.T)
    assert [paired.too_skewed(tally, 0, other) for other in range(3)] == [False, True, False]
    for cubes in (tally.cubes[:, 0], np.hstack([tally.cubes, tally.cubes])):
        assert replace(tally, cubes=cubes).enough_for_skew(1) == tally.enough_for_skew(1)


def test_students_interval_of_one_two_three():
    assert estimates.of_values(np.array([1.0, 2, 3])) == pytest.approx((2, 2 - 2.4841, 2 + 2.4841), abs=1e-4)
    assert estimates.of_values(np.array([1.0])) == (1, None, None)
    limits = [(0, 2), (0.1, 2), (-2, 0), (-2, -0.1), (None, None)]
    assert [paired.excludes_zero(estimates.Estimate(1, *ends)) for ends in limits] == [False, True, False, True, False]


@pytest.mark.parametrize(("gap", "complete"), [(1.01, True), (0.99, False)])
def test_selection_drops_a_system_just_outside_kim_and_nelsons_region(gap, complete):
    # Batch means differ by +1 and -1 in turn, so S^2 = 20 / 19. With delta = 0.2, the region's half-width after 20
    # batches is delta / 40 * (h^2 S^2 / delta^2 - 20), where h^2 = 19 * (0.1^(-2/19) - 1).
    width = 0.2 / 40 * (20 * (0.1 ** (-2 / 19) - 1) / 0.04 - 20)
    first = np.array([np.repeat([1.0, -1] * 10, 20) + gap * width, np.zeros(400)])
    assert select_best(first, None, 0.2, most=400) == (1, [400, 400], complete)


def test_wins_ranks_and_bars_across_scenarios():
    found = rank_tests(np.array([[2.0, 1, 3], [1, 1, 3], [5, 4, 6]]), "abc")
    assert found.mean_ranks == pytest.approx({"b": 3.5 / 3, "a": 5.5 / 3, "c": 3})
    assert [pair[:4] for pair in found.pairs] == [("b", "a", 2, 0), ("b", "c", 3, 0), ("a", "c", 3, 0)]
    assert cliques(found) == [(0, 2)]
    found.pairs[1] = found.pairs[1]._replace(different=True)
    assert cliques(found) == [(0, 1), (1, 2)]
