"""A saving is stated against the best simple rule, with one interval, and with what the winner pays for it."""

from contextlib import closing
from dataclasses import replace

import pytest

import shopworn
from scenarios.shop import Demand, Order, Wear
from shopworn.running.runner import Runner
from shopworn.studies.baseline import against_rule
from shopworn.studies.contenders import default_contenders
from shopworn.studies.options import Options
from tests.shops import job, machine, plan, shop

SURE = Wear(alpha=0.0)
# The long job is due first, and the short ones cost more to delay. Shortest first costs 15.
JOBS = [job("long", {"M1": 20.0}, due=20.0, tardiness_cost=1.0)]
JOBS += [job(f"short {n}", {"M1": 5.0}, due=25.0 - n, tardiness_cost=5.0) for n in range(3)]
IN_FILE_ORDER = plan(("M1", 0, "long", 1), *(("M1", 20 + 5 * n, f"short {n}", 1) for n in range(3)))
SHORTEST_FIRST = plan(*(("M1", 5 * n, f"short {n}", 1) for n in range(3)), ("M1", 15, "long", 1))


def compared(scenario, policies, **keywords):
    return shopworn.compare(scenario, policies, **{"replications": 20, "workers": 1, "effort": 0.01} | keywords)


@pytest.mark.parametrize(("given", "excess"), [(IN_FILE_ORDER, 5 * (0 + 6 + 12) - 15), (SHORTEST_FIRST, 0)])
def test_a_plan_is_told_whether_it_loses_to_a_simple_rule(given, excess):
    with closing(Runner(1)) as runner:
        check = against_rule(runner, shop([machine()], JOBS, wear=SURE), given, Options())
    assert (check.rule_cost.mean, check.excess.mean, check.loses) == (15, excess, excess > 0)


def test_the_rule_of_a_batch_has_pms_where_they_pay():
    # Eight operations of 25 wear the machine to four lives: 64 failures of 500, unless PMs of 10 come between them.
    worn = machine(shape=3.0, scale=50.0, pm_time=0.0, pm_cost=10.0, repair_time=0.0, repair_cost=500.0)
    given = plan(*(("M1", 25 * n, "J", n + 1) for n in range(8)))
    with closing(Runner(1)) as runner:
        check = against_rule(runner, shop([worn], [job("J", *[{"M1": 25.0}] * 8)]), given, Options())
    assert check.loses and check.rule_cost.mean == pytest.approx(7 * 10 + 8 * 500 / 8, rel=0.1)


def test_the_default_comparison_of_a_batch_has_the_best_rule_beside_both_schedules(tmp_path):
    result = compared(shop([machine()], JOBS, wear=SURE), None, plan=IN_FILE_ORDER, replications=2, out=tmp_path)
    record = shopworn.load(tmp_path).record
    (rule,) = result.tuned
    assert record.policies[rule].label == "dispatch" and result.by_schedule.loc[rule, ""]["mean"] == 15
    assert all(rule not in column for column in record.split.columns.values())
    # No schedule beats 15, so the winner does just what the rule does, and no saving is claimed.
    assert (
        record.outcome.baseline == "rule"
        and record.figures(record.outcome.policy, record.outcome.schedule).cost.mean == 15
    )
    assert record.outcome.over_baseline is None or not record.outcome.over_baseline.different


def test_policies_that_did_the_same_are_marked_and_the_lead_is_over_another():
    scenario = shop([machine()], JOBS)
    record = compared(scenario, "dispatch:rule=spt,dispatch,dispatch:rule=spt:route=least-work").record
    assert [own.same_as for own in record.policies.values()] == [None, None, "dispatch:rule=spt"]
    assert record.outcome.over_next.policy == "dispatch"
    assert record.outcome.over_next.amount == record.against_best["dispatch"].gap


def test_a_long_runs_saving_has_one_interval():
    worn = shop([machine()], [job("A", {"M1": 10.0})], demand=Demand(1000.0, (Order("A", 30.0),), 100.0, stagger=0))
    record = compared(worn, "dispatch,dispatch:pm=optimal,dispatch:pm=age:factor=3").record
    saving, lead = record.run.savings.run_to_failure, record.outcome.over_next
    assert saving.rate.scaled(900) == pytest.approx(record.against_best["dispatch"].gap)
    assert lead.amount == record.against_best[lead.policy].gap


class LongestFirst:
    def choose_operation(self, waiting, shop):
        return max(waiting, key=lambda each: each.time)


@pytest.mark.parametrize(("holding_cost", "named"), [(0.0, [("flow_time", 27.5, 16.25)]), (1e-6, [])])
def test_a_large_price_in_something_uncharged_is_named(holding_cost, named):
    # Only the long job is due. Doing it first makes jobs end at 20, 25, 30 and 35, and not at 5, 10, 15 and 35.
    jobs = [replace(each, holding_cost=holding_cost, due=20.0 if each.id == "long" else None) for each in JOBS]
    outcome = compared(
        shop([machine()], jobs, wear=SURE), [LongestFirst, "dispatch:rule=spt"], replications=2
    ).record.outcome
    assert (outcome.policy, outcome.over_baseline.policy) == ("LongestFirst", "dispatch:rule=spt")
    assert [(price.metric, price.winner.mean, price.rival.mean) for price in outcome.prices] == named


def test_a_slow_long_run_has_fewer_contenders():
    year = shopworn.read_scenario("plant-year")
    found = default_contenders(year, None, Options())
    assert {"robust:react=true", "feedback", "dispatch:pm=none"} <= set(found.specs) and "left-shift" in found.left_out
    month = replace(year, demand=replace(year.demand, horizon=year.demand.horizon / 12))
    assert default_contenders(month, None, Options()).left_out == ()


def test_a_doubt_about_a_policy_that_is_far_behind_is_no_warning():
    # The machine fails in one run of 250. Where a PM of 5,000 comes first, that cannot change the choice.
    rare = shop([machine(shape=1, scale=2500.0, pm_cost=5000.0)], [job("A", {"M1": 5.0}, {"M1": 5.0})])
    record = (result := compared(rare, "dispatch,dispatch:pm=age:interval=4", replications=1000)).record
    assert [warning.partition(" hangs")[0] for warning in record.warnings] == ["The cost of dispatch"]
    assert any(caveat.startswith("The cost of dispatch:pm=age") for caveat in record.caveats)
    assert "The cost of dispatch:pm=age" in " ".join(result.details().split())


def test_a_default_count_grows_until_the_winners_interval_is_sound():
    # One run in 60 has a failure, so the cost's skewness is about 8, and Cochran's rule asks for 1,500 runs.
    result = shopworn.compare(shop([machine(shape=1, scale=600.0)], [job("A", {"M1": 10.0})]), "dispatch", workers=1)
    assert 1500 < result.record.replications <= 4000 and not result.record.warnings
