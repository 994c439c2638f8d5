"""What `stress` and `tune` answer, and truths in the plant's words."""

import math
from dataclasses import replace

import pytest

import shopworn
from benchmarks.guarantees import OneOf
from benchmarks.guarantees.stresses import BARE, WITH_PM, one_machine
from policies.lookup import COMPARED
from shopworn.commands.stress.contenders import usual_contenders
from shopworn.studies.factors import battery, factors_of
from shopworn.studies.options import Options
from tests.answering import keeps_to_answers
from tests.shops import periodic_renewal, queue_with_breakdowns

RIVALS = {"a PM halfway": OneOf((WITH_PM,)), "no PM": OneOf((BARE,))}


@pytest.mark.parametrize(
    ("name", "value", "phrase"),
    [
        ("scale", 1.3, "machines last 30 % longer"),
        ("scale", 0.7, "machines fail 30 % sooner"),
        ("scale@M", 1.3, "M lasts 30 % longer"),
        ("M.repair_time", 1.5, "repairs of M take 50 % longer"),
        ("pm_cost", 0.5, "PMs cost 50 % less"),
        ("pm_restores", 0.75, "a PM removes 75 % of the age"),
        ("idle", "paused", "idle machines do not age"),
        ("crews", 1, "there is one crew"),
        ("machines.M.repair_cost", 250, "the repair cost of M is 250"),
    ],
)
def test_a_truth_is_said_in_plain_words(name, value, phrase):
    (factor,) = factors_of(one_machine(36), {name: value})
    assert factor.phrase(value) == phrase


def test_every_value_of_the_battery_has_words_of_its_own():
    phrases = [f.phrase(v) for f in battery(shopworn.read_scenario("plant-year")) for v in f.values if v != f.base]
    assert len(set(phrases)) == len(phrases) > 30 and all(phrases)


def test_truths_differ_by_a_paired_interval():
    # A repair that costs 10 % more adds 10 for each of a Poisson count of mean 1. Unpaired, the spread would be 149.
    result = shopworn.stress(one_machine(36), {"repair_cost": [0.5, 1, 1.1]}, plan=BARE, replications=10_000)
    change = result.changes.set_index("repair_cost").loc[1.1]
    assert change["high"] - change["mean"] == pytest.approx(1.96 * 10 / 100, rel=0.05)
    assert change["mean"] == pytest.approx(0.1 * result.estimate("plan").mean) and abs(change["mean"] - 10) < 0.4
    said = keeps_to_answers(result)
    assert (
        "If repairs cost 10 % more, the cost rises by " in said and "If repairs cost 50 % less, the cost falls" in said
    )


def test_a_difference_between_truths_covers_where_failures_are_few():
    # With lives of 3 and 3.3 times 100, a run fails 0.111 and 0.092 times, so the two differ in 2 % of runs.
    worn = one_machine(36)
    worn = replace(worn, machines=(replace(worn.machines[0], scale=300),))
    true, hits = 100 / 3.3**2 - 100 / 9, 0
    for seed in range(40):
        change = shopworn.stress(worn, {"scale": 1.1}, plan=BARE, seed=seed, workers=1).changes.iloc[0]
        hits += change["low"] <= true <= change["high"]
    assert hits >= 35


def test_the_answer_says_how_far_the_advice_holds():
    # The PM pays while life is below 1.18 times the assumed.
    def answer(scales):
        result = shopworn.stress(one_machine(36), {"scale": scales}, RIVALS, BARE, replications=50_000, workers=1)
        return keeps_to_answers(result, page=False)

    assert ": that stays best until machines last 18 % longer; then use no PM." in answer([0.7, 1, 2])
    assert ": that stays best in all 2 cases tried." in answer([0.7, 1])


def test_savings_are_against_the_simple_rule_under_each_truth():
    # The rule does no PM, so the plan with one saves 50 / scale^2 - 36.
    policies = {"a PM halfway": RIVALS["a PM halfway"], "dispatch": "dispatch"}
    result = shopworn.stress(one_machine(36), {"scale": [0.5, 0.8, 1]}, policies, BARE, replications=20_000, workers=1)
    savings = [result.view.own(cell).saving for cell in result.record.stress.cells]
    assert [saving.mean for saving in savings] == pytest.approx([164, 42.1, 14], rel=0.07)
    assert savings[-1] == result.record.outcome.over_baseline.amount
    assert "less than with the best simple rule" in keeps_to_answers(result, page=False)


@pytest.mark.parametrize(("truths", "runs_it"), [(2, True), (4, False)])
def test_every_policy_of_a_comparison_is_run_or_said_to_be_left_out(truths, runs_it):
    usual = usual_contenders(shopworn.read_scenario("powertrain"), None, Options(), truths)
    assert set(COMPARED) <= {*usual.specs, *usual.left_out} and ("robust:react=true" in usual.specs) == runs_it


def test_what_is_left_out_is_named_with_the_answer():
    result = shopworn.stress("tiny", {"scale": 0.7}, engine="compiled", effort=0.02, replications=200, workers=1)
    assert "Policies that re-plan" in result.answer[-1] and "were left out" in result.answer[-1]
    assert "--policies robust:react=true," in str(result) and "robust:react=true" in " ".join(result.verdict)


def test_an_overload_comes_before_any_cost():
    vary, quick = {"demand": [0.5, 1.6, 2]}, {"replications": 4, "workers": 1}
    said = " ".join(shopworn.stress(queue_with_breakdowns(3000.0, 300.0), vary, "dispatch", **quick).answer)
    assert "a year as assumed. If demand is 60 % higher, the shop cannot keep up: the bottleneck is M1." in said


def test_tune_says_the_interval_in_running_hours_and_days_and_the_cost_for_a_year():
    # The machine works half of the time. A PM at 60 costs 1.3393 an hour, which is 11,732 a year.
    scenario = replace(periodic_renewal(24_000.0, 2400.0), time_unit="h", currency="EUR")
    vary = {"interval": "20 h,2.5 days,1 week"}
    result = shopworn.tune(scenario, "dispatch:pm=age", vary, replications=40, workers=1)
    said = keeps_to_answers(result)
    assert said.startswith("Do a PM every 60 running hours, about every 5 days. The shop then costs ")
    yearly = float(said.split("costs ")[1].removeprefix("about ").split()[0].replace(",", ""))
    assert math.isclose(yearly, 11_732, rel_tol=0.02) and " EUR a year" in said
    assert result.curve.index.tolist() == [20, 60, 168]


def test_tune_says_when_the_best_is_at_an_end():
    scenario = periodic_renewal(6000.0, 600.0)
    result = shopworn.tune(scenario, "dispatch:pm=age", {"interval": [10, 20]}, replications=20, workers=1)
    assert "at an end of the values tried" in " ".join(result.answer) and "the usual interval costs" in result.answer[2]
