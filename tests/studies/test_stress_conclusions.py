"""Break-evens, regret, and what `stress` says of schedules and of policies that are alike."""

import itertools
import math
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import shopworn
from benchmarks.guarantees import OneOf, comparisons, stresses, twins
from benchmarks.guarantees.stresses import BARE, WITH_PM, one_machine
from scenarios.shop import Frailty
from shopworn import InputError
from shopworn.commands.stress import sobol
from shopworn.commands.stress.winners import map_colours
from shopworn.running.runner import Runner
from shopworn.studies.factors import factors_of
from shopworn.studies.rare_events import rare_event_caveats, rare_figures
from tests.shops import job, machine, plan

RIVALS = {"pm": OneOf((WITH_PM,)), "none": OneOf((BARE,))}


def test_a_break_even_covers_on_a_coarse_grid():
    found = stresses.on_one_machine(60, [(0.3, 1)])
    assert found.shares("One machine, `scale=0.3,1`: break-even") >= [0.88]


@pytest.mark.parametrize(("pm_cost", "grid"), [(100, [0.2, 1]), (100, [0.6, 0.8, 1]), (25, [1, 30])])
def test_a_break_evens_interval_is_that_of_theory_on_any_grid(pm_cost, grid):
    # At the break-even s, the PM saves 100 times a Poisson count of mean 0.5 / s^2, and that falls by 100 / s^3.
    (turn,) = shopworn.stress(one_machine(pm_cost), {"scale": grid}, RIVALS, BARE, replications=10_000).data["stress"][
        "turns"
    ]
    at = math.sqrt(50 / pm_cost)
    half = 1.96 * math.sqrt(0.5 / at**2 / 10_000) * at**3
    assert turn["high"] - turn["low"] == pytest.approx(2 * half, rel=0.35) and abs(turn["value"] - at) < 2 * half


def test_a_break_even_is_open_where_the_winner_is_never_clearly_ahead():
    result = shopworn.stress(one_machine(50), {"scale": [0.5, 1, 2]}, RIVALS, BARE)
    (turn,) = result.data["stress"]["turns"]
    assert result.tied and [turn["low"], turn["high"]].count(None) == 1
    assert result.verdict[0].endswith("has no clear lead before.")


def test_equal_policies_seldom_have_a_regret():
    found = stresses.equal_regrets(100)
    assert found.shares("Two equal policies, seven scales: no worst-case regret excludes 0") >= [0.94]


def test_sobol_intervals_allow_for_the_draws():
    # With so many points, nearly all of the error comes from the draws: 100 counts of mean 1 against a constant 1.
    parts = np.array([np.random.default_rng(0).poisson(1, 100), np.ones(100)])
    sums = sobol.batch_sums(parts[:, :33]) + sobol.batch_sums(parts[:, 33:], 33)
    assert sums == pytest.approx(sobol.batch_sums(parts))
    index = sobol.indices(sobol.jackknifed(sobol.design(2, 8192, 1) @ sums, 100).T, 2, 1)[0].total
    assert 0.05 < index.high - index.mean < 0.2


@pytest.fixture(scope="module")
def hidden(tmp_path_factory):
    """`moved` wins everywhere, on a machine that never fails. On M, the PM pays while life is below 1.18."""
    shop = one_machine(36)
    shop = replace(
        shop, machines=(*shop.machines, machine("sound", scale=1e12)), jobs=(job("J", *[{"M": 50, "sound": 50}] * 2),)
    )
    policies = RIVALS | {"again": OneOf((shopworn.Plan(reversed(WITH_PM.activities)),))}
    policies["moved"] = OneOf((plan(("sound", 0, "J", 1), ("sound", 50, "J", 2)),))
    vary, folder = {"scale": [0.7, 1, 2], "repair_cost": [1, 2]}, tmp_path_factory.mktemp("hidden")
    return shopworn.stress(shop, vary, policies, BARE, replications=5000, out=folder), folder


def test_the_best_pm_strategy_is_found_behind_a_better_schedule(hidden):
    result, verdict = hidden[0], " ".join(hidden[0].verdict)
    (turn,) = result.turns_on_one_schedule.to_dict("records")
    assert result.best == "moved" and result.turns.empty
    assert (turn["from"], turn["to"], turn["value"]) == ("pm", "none", pytest.approx(1.18, abs=0.05))
    assert "pm and none start from one schedule. Of these, pm is the cheapest as assumed. pm stays best" in verdict
    assert "moved moves 2 of 2" in verdict and "holds for the plan that was given" not in verdict


def test_identical_plans_are_shown_as_one_and_saved_apart(hidden):
    result, folder = hidden
    assert "pm and again have the same plan, and are shown as one, under the first name." in result.verdict
    page = (folder / "report.html").read_text("utf-8")
    assert "Pm (+1)" in page and page.count(">Again<") == 1 and shopworn.load(folder).html() == page
    assert (folder / "stress.csv").read_text().count(",again,") == 6
    assert result.regret.loc["again"].tolist() == result.regret.loc["pm"].tolist()


def test_policies_that_react_are_not_shown_as_one():
    class Watching:
        def on_event(self, event, view):
            return None

    policies = {"a": Watching(), "b": Watching(), "c": "run-to-failure"}
    result = shopworn.stress(one_machine(500), {"scale": [1]}, policies, BARE, replications=5)
    assert len(set(result.plans.values())) == 1 and result.data["stress"]["same_plans"] == {}


def test_a_truth_with_few_failures_or_none_is_named():
    result = shopworn.stress(one_machine(36), {"scale": [1, 10, 1000]}, RIVALS, BARE)
    assert any(each.endswith("if machines last 900 % longer (and under 1 more truth).") for each in result.verdict)


def test_neighbours_on_the_map_differ_in_colour():
    assert len(set(map_colours([{(x, 0): [7 * x] for x in range(12)}]).values())) == 12
    # No two of these neighbours may be the palette's two blues, or its two oranges.
    colours = list(map_colours([{(x, 0): [x] for x in range(7)}, {(0, 0): [0, 5]}]).values())
    alike = [{"#0072B2", "#56B4E9"}, {"#E69F00", "#D55E00"}]
    assert not any(set(pair) in alike for pair in [*itertools.pairwise(colours), colours[::5]])


def test_a_grid_that_would_lose_a_frailty_is_refused():
    shop = one_machine(36)
    with pytest.raises(InputError, match=r"frailty=0.5 with shared_frailty=1 would lose one"):
        shopworn.stress(shop, {"frailty": [0, 0.5], "shared_frailty": [0, 1]}, plan=BARE)
    assert len(factors_of(shop, {"frailty": [0, 0.5], "shared_frailty": [0]})) == 2
    with pytest.raises(InputError, match="would lose one"):
        factors_of(replace(shop, wear=replace(shop.wear, frailty=Frailty(0.5))), {"frailty": 0.5, "shared_frailty": 0})


def test_figures_that_hang_on_few_runs_are_named():
    # `early` is late after four failures, which 100 runs do not show. `later` differs from it only after two.
    shop = twins(1)[0]
    shop = replace(shop, jobs=(replace(shop.jobs[0], due=95),))
    systems = comparisons.systems_of(shop, {"early": plan(("M0", 0, "J", 1)), "later": plan(("M0", 20, "J", 1))})
    with closing(Runner(1)) as runner:
        few, many = (comparisons.sampled(runner, systems, 0, count) for count in (100, 200_000))
    expected = {"tardiness_cost": ["early", "later"], "CVaR": ["early", "later"], "difference": ["early against later"]}
    assert rare_figures(few, 0.95).items() >= expected.items()
    assert len(rare_event_caveats([few], 0.95)) == 1 and rare_event_caveats([many], 0.95) == []
