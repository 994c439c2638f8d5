"""Sentences and tables, on a shop that never fails, so that every figure is known."""

from dataclasses import dataclass

import pytest

import shopworn
from benchmarks.guarantees import OneOf
from shopworn.reports.comparison import tables
from tests.shops import job, machine, plan, shop

# The job is due when it ends if it starts at 0, and each unit of delay costs 2.
SURE = shop([machine(scale=1e12, repair_cost=0)], [job("J", {"M1": 10}, due=10, tardiness_cost=2)], name="sure")


def starting(at):
    return plan(("M1", at, "J", 1))


def compared(*starts, **settings):
    policies = {name: OneOf((starting(at),)) for name, at in zip("abcd", starts, strict=False)}
    return shopworn.compare(SURE, policies, starting(0), **{"replications": 100} | settings)


@dataclass
class Near:
    """Costs 2 for each unit that `value` lies from 30."""

    value: float = 0.0

    def prepare(self, scenario, plan, context):
        return starting(abs(self.value - 30))


def test_the_verdict_and_tables_of_a_clear_ranking():
    result = compared(20, 5, 30, 40)
    view = result.overview
    assert result.verdict == [
        "b is the cheapest policy, at 10.0 on average.",
        "It saves 30.0 (75 %) against a.",
        "This is one batch of work; to choose a strategy for the long run, where wear carries over, give the scenario "
        "a demand, as powertrain-repeat has.",
        "This holds for the plan that was given, with 95 % intervals from 100 replications.",
    ]
    assert tables.ranking(view).rows[:2] == [
        ["B", "10.0", "best", "0.0 %", "15.0", "b"],
        ["A", "40.0", "+30.0", "0.0 %", "30.0", "a"],
    ]
    assert tables.pairs(view).rows[0] == ["B", "A", "30.0", "different", "-"]
    assert tables.tails(view).rows[1] == ["A", "40.0 (40.0 to ?)", "40.0"]
    assert tables.parts(view).header == ["Policy", "Total", "Lateness", "As planned"]
    assert tables.behaviour(view).rows[0][:5] == ["B", "0", "0", "100.0 %", "15.0"]
    assert result.differences["mean"].tolist() == [30, 50, 70, 20, 40, 20]


def test_policies_that_did_the_same_share_a_row():
    result = compared(5, 5, 10)
    assert result.verdict[:3] == [
        "a has the lowest mean cost, 10.0, but cannot be told apart from b.",
        "a and b cost the same in every replication.",
        "It saves 10.0 (50 %) against c.",
    ]
    assert [row[:3] for row in tables.ranking(result.overview).rows] == [
        ["A (+1)", "10.0", "best"],
        ["C", "20.0", "+10.0"],
    ]
    assert "which is 10.0 less than with the next best (c)" in result.answer[1]


def test_selection_takes_a_percentage_of_the_best_cost_and_starts_with_400_runs():
    result = compared(10, 5, select_best="20%")
    assert result.data["selection"]["delta"] == pytest.approx(2)
    assert result.verdict[2:4] == [
        "Kim and Nelson's procedure selects b: if any policy is at least 2.00 cheaper than all others, it is the one "
        "selected with probability 95 % or more.",
        "That took 800 runs, against 800 with no policy dropped early. All other figures come from fresh draws.",
    ]
    assert tables.selection(result.record.selection).rows == [["b", "selected", "400"], ["a", "not selected", "400"]]


def test_precision_needs_at_least_100_replications():
    result = compared(5, precision="1%", replications=2)
    assert 100 <= result.data["replications"] <= 105
    assert "Every total cost is known to within 0 %; 1 % was asked for." in result.verdict


def test_a_range_is_tried_at_17_points_and_8_more_around_the_best():
    result = shopworn.tune(SURE, Near, {"value": "0..160"}, starting(0), replications=2)
    assert result.curve.index.tolist() == sorted([*range(0, 161, 10), 22, 24, 27, 29, 31, 33, 36, 38])
    assert result.curve["mean"].tolist() == [2 * abs(value - 30) for value in result.curve.index]
    # The chosen value, the best simple rule, the runner-up and the default.
    assert result.ranking["mean"].tolist() == [0, 0, 2, 60]
    assert result.verdict[0] == "Of 25 values of value, 30 did best. On fresh draws it costs 0."
    assert "at an end" not in " ".join(result.verdict)


def test_a_best_value_at_an_end_is_said_to_be():
    result = shopworn.tune(SURE, Near, {"value": "20,10"}, starting(0), replications=2)
    assert result.verdict[-2] == "It is at an end of the values tried, so a better one may lie beyond."


def test_the_verdict_and_tables_of_a_late_plan():
    result = shopworn.validate(SURE, starting(5), replications=100, suggestions=0, require_on_time=0.02)
    assert result.verdict == [
        "All jobs are on time in 0.0 % (0.0 to 3.7) of 100 runs.",
        "That falls short of the required 2 %. It is too close to be sure of; more replications would settle it.",
        "The plan costs 10.0 on average, against 10.0 as planned. One run in twenty costs over 10.0, and those "
        "average 10.0.",
        "J is most at risk: it is on time in 0.0 % (0.0 to 3.7), and can be promised for 15.00 with 95 % confidence.",
        "These hang on a few runs or on none, so their intervals may be too narrow: "
        "the saving if there were no failure on M1.",
    ]
    assert result.jobs.loc["J", ["due", "planned", "p50", "tardiness_cost", "promise"]].tolist() == [10, 15, 15, 10, 15]
    assert shopworn.validate(SURE, starting(0), replications=10, suggestions=0, require_on_time=1).passed


def test_the_verdict_of_a_stress_test_with_one_winner():
    policies = {"a": OneOf((starting(5),)), "b": OneOf((starting(10),))}
    result = shopworn.stress(SURE, {"tardiness_cost": [0.5, 1, 3]}, policies, starting(0), replications=10)
    assert result.verdict[:4] == [
        "a stays best under each of the 3 truths tried.",
        "a has the least worst-case regret: 0.",
        "a costs from 5.00 (lateness costs 50 % less) to 30.0 (lateness costs 200 % more).",
        "As assumed, a is the cheapest policy, at 10.0 on average.",
    ]
    assert result.regret.loc["b", ["mean", "where", "best_in"]].tolist() == [30, "tardiness_cost=3", 0]
