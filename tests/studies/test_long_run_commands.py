"""`compare`, `tune`, `stress`, `run` and `simulate` where work arrives, and with policies that dispatch."""

import json
from dataclasses import replace

import pandas
import pytest

import shopworn
from scenarios.shop import Demand, Order
from shopworn import InputError
from shopworn.studies import rivals
from shopworn.studies.execution import Execution
from shopworn.studies.long_run.runs import Runs
from tests.shops import job, machine, periodic_renewal, plan, queue_with_breakdowns, shop

BY_AGE = "dispatch:pm=age:interval=60"
QUICK = {"replications": 4, "workers": 1, "effort": 0.05}


def two_machines(**changes):
    machines = [machine("M1"), machine("M2", scale=150.0)]
    jobs = [
        job("A", {"M1": 6.0, "M2": 8.0}, {"M2": 4.0}, due=30.0, tardiness_cost=2.0),
        job("B", {"M1": 5.0}, due=20.0),
    ]
    return replace(
        shop(machines, jobs, demand=Demand(600.0, (Order("A", 60.0, "regular"), Order("B", 60.0, "regular")))),
        **changes,
    )


def known_later():
    batch = two_machines(demand=None)
    return replace(batch, jobs=(batch.jobs[0], replace(batch.jobs[1], known=9.0, release=9.0)))


class Longest:
    def choose_operation(self, waiting, shop):
        return max(waiting, key=lambda each: each.time)


def test_an_overloaded_policy_is_last_has_no_mean_and_is_run_no_further(tmp_path):
    result = shopworn.compare(periodic_renewal(30_000.0, 3000.0), f"dispatch,{BY_AGE}", replications=40, out=tmp_path)
    summary, rows = json.loads((tmp_path / "summary.json").read_text()), pandas.read_csv(tmp_path / "replications.csv")
    lost, kept = summary["policies"].values()
    assert summary["ranking"] == [BY_AGE, "dispatch"] and lost["overloaded"]["bottleneck"] == "M1"
    assert {figure["mean"] for figure in lost["metrics"].values()} == {None} and lost["replications"] == 16
    assert list(rows.policy) == [BY_AGE] * 40 and rows.cost_rate.mean() == pytest.approx(
        kept["metrics"]["cost_rate"]["mean"]
    )
    own = {name: figure["mean"] for name, figure in kept["machines"]["M1"].items()}
    assert [own[name] for name in ("pm_interval", "pm_every", "utilisation")] == pytest.approx([60, 120, 0.5])
    assert repr(shopworn.load(tmp_path)) == repr(result)


def test_the_default_comparison_tunes_each_rival_and_names_it_as_it_ran(monkeypatch):
    monkeypatch.setattr(rivals, "DISPATCH_SECONDS", 0.0)
    monkeypatch.setattr(rivals, "PERIODIC_SECONDS", 0.0)
    monkeypatch.setattr(rivals, "COMPARED", ("periodic", *rivals.STRATEGIES[:1], *rivals.STRATEGIES[-2:]))
    result = shopworn.compare(two_machines(), **QUICK)
    facts, policies = result.data["long_run"], result.data["policies"]
    assert [policy["label"] for policy in policies.values()] == list(rivals.COMPARED)
    assert set(facts["tuned"]) == set(policies)
    for tuned in (tuned for tuned in facts["tuned"].values() if tuned["curve"]):
        costs = {point["value"]: point["mean"] for point in tuned["curve"] if not point["overloaded"]}
        assert costs[tuned["value"]] == pytest.approx(min(costs.values())) and len(costs) > 10
    name = next(name for name in policies if name.startswith("dispatch:pm=age"))
    assert facts["interval_curve"]["curve"] == facts["tuned"][name]["curve"]
    again = shopworn.compare(result.scenario, name, **QUICK)
    assert again.estimate(name) == pytest.approx(result.estimate(name))


def test_the_saving_is_the_paired_difference_from_the_cheapest_rival_of_its_kind():
    result = shopworn.compare(two_machines(), ["dispatch", "dispatch:pm=optimal", "dispatch:rule=spt"], replications=30)
    saving, rates = (
        result.data["long_run"]["savings"]["run_to_failure"],
        result.replications.pivot(index="replication", columns="policy", values="cost_rate"),
    )
    gaps = rates[saving["against"]] - rates["dispatch:pm=optimal"]
    assert saving["against"] == result.data["ranking"][1] and saving["different"] and saving["rising"]
    # The interval is the ranking's, which holds for both comparisons with the best.
    assert (saving["rate"]["mean"], saving["rate"]["high"]) == pytest.approx(
        (gaps.mean(), gaps.mean() + 2.363846 * gaps.sem())
    )
    assert saving["share"]["mean"] == pytest.approx(gaps.mean() / rates[saving["against"]].mean())


def test_engines_workers_and_a_resumed_run_give_the_same_figures(tmp_path, monkeypatch):
    def figures(**keywords):
        result = shopworn.compare(
            queue_with_breakdowns(1500.0, None), "dispatch,dispatch:rule=spt", replications=6, **keywords
        )
        return result.replications.select_dtypes("number").to_numpy()

    whole = figures(workers=1)
    assert figures(workers=1, engine="simpy") == pytest.approx(whole, rel=1e-9) and (figures(workers=2) == whole).all()
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Execution, "publish", lambda *_: 1 / 0)
        figures(out=tmp_path)
    monkeypatch.setattr(Runs, "__call__", lambda *_: 1 / 0)
    assert (figures(out=tmp_path, resume=True) == whole).all()


def test_precision_and_selection_pass_over_an_overloaded_policy():
    policies = f"dispatch,{BY_AGE},dispatch:pm=age:interval=30"
    data = shopworn.compare(
        periodic_renewal(24_000.0, 2400.0), policies, replications=3, precision="2%", select_best="3%"
    ).data
    assert data["precision"]["reached"] <= 0.02 and 40 < data["replications"] < 400
    assert data["selection"]["best"] == BY_AGE and "dispatch" not in data["selection"]["replications"]


@pytest.mark.parametrize("vary", [None, {"interval": [40, 55, 58, 60, 70, 80]}])
def test_tune_finds_barlow_and_hunters_interval_and_not_another_that_does_the_same(vary):
    result = shopworn.tune(periodic_renewal(24_000.0, 2400.0), "dispatch:pm=age", vary, replications=150)
    assert result.value == 60 and result.curve.loc[60, "mean"] == pytest.approx(1.3393, rel=0.02)


def test_tune_chooses_no_value_at_which_the_shop_is_overloaded(tmp_path):
    # A PM of 9 after every operation of 10 takes more than the gap of 16, and costs nothing.
    scenario = queue_with_breakdowns(3000.0, 300.0)
    scenario = replace(scenario, machines=(replace(scenario.machines[0], pm_time=9.0, pm_cost=0.0),))
    result = shopworn.tune(scenario, "dispatch:pm=age", {"interval": [5, 10, 50]}, **QUICK)
    assert result.value == 50 and list(result.curve.overloaded) == [True, True, False]
    none = shopworn.tune(scenario, "dispatch:pm=age", {"interval": [5, 10]}, out=tmp_path, **QUICK)
    assert none.value is None and "none is chosen" in shopworn.load(tmp_path).verdict[0]


def test_stress_finds_the_demand_that_overloads_the_shop(tmp_path):
    scenario, vary = queue_with_breakdowns(3000.0, 300.0), {"demand": [0.5, 1, 1.6], "repair_cost": [1, 2]}
    result = shopworn.stress(scenario, vary, "dispatch,dispatch:rule=spt", replan=True, out=tmp_path, **QUICK)
    cells = (
        pandas.read_csv(tmp_path / "stress.csv").query("policy == 'dispatch' and repair_cost == 1").set_index("demand")
    )
    halved = shopworn.compare(queue_with_breakdowns(3000.0, 300.0, 32.0), "dispatch", **QUICK)
    assert cells.loc[0.5, "mean"] == pytest.approx(halved.estimate("dispatch").mean)
    assert pandas.isna(cells.loc[1.6, "mean"]) and cells.loc[1.6, "bottleneck"] == "M1"
    assert result.limits.values.tolist() == [["demand", 1.6, "M1", True]]
    assert "If demand is 60 % higher, no policy keeps up; the bottleneck is M1." in shopworn.load(tmp_path).verdict


def test_stress_turns_where_the_cheapest_policy_stops_keeping_up():
    # A PM of 10 after every third operation adds 3.3 to each, so it keeps up to a demand of 20 / 13.3 = 1.5.
    scenario = periodic_renewal(6000.0, 600.0)
    scenario = replace(scenario, machines=(replace(scenario.machines[0], pm_time=10.0, pm_cost=5.0),))
    often, seldom = "dispatch:pm=age:interval=30", "dispatch:pm=age:interval=120"
    found = shopworn.stress(scenario, {"demand": [1, 1.64]}, [often, seldom], **QUICK).data["stress"]
    (turn,) = found["turns"]
    assert (turn["from"], turn["to"]) == (often, seldom) and 1.45 < turn["low"] <= turn["high"] < 1.56
    assert list(found["regret"]) == [seldom, often] and found["regret"][often]["mean"] is None


def test_the_price_of_wear_can_be_varied_from_and_to_auto():
    for base, values in (("auto", [0, "auto"]), (0.0, [0, "auto"])):
        result = shopworn.stress(two_machines(demand=None, wear_cost=base), {"wear_cost": values}, "dispatch", **QUICK)
        assert list(result.cells.wear_cost) == values and result.cells["mean"][0] < result.cells["mean"][1]


def test_a_study_file_ranks_an_overloaded_policy_last(tmp_path):
    shopworn.convert(periodic_renewal(30_000.0, None), tmp_path / "shop.json")
    lines = f'scenarios = ["shop.json"]\npolicies = ["dispatch", "{BY_AGE}"]\n[truths.a]\n[truths.b]\ndemand = 3'
    (tmp_path / "study.toml").write_text(lines)
    study = shopworn.run(tmp_path / "study.toml", replications=3)
    assert [cell["best"] for cell in study.data["cells"]] == [BY_AGE, None]
    assert [test["mean_ranks"] for test in study.data["tests"]] == [
        {BY_AGE: 1, "dispatch": 2},
        {"dispatch": 1.5, BY_AGE: 1.5},
    ]
    assert study.markdown().count("overloaded") == 3 and "for" in study.markdown().splitlines()[0]


def test_policies_that_dispatch_run_on_a_batch_beside_those_that_plan():
    result = shopworn.compare(two_machines(demand=None), ["dispatch", Longest, "right-shift"], **QUICK)
    assert [policy.get("kind") for policy in result.data["policies"].values()] == ["dispatch", "dispatching", None]
    # With nothing failing, A goes first to M1, which would end it soonest, and B waits for it.
    assert set(result.plans["dispatch"]) == set(plan(("M1", 0, "A", 1), ("M2", 6, "A", 2), ("M1", 6, "B", 1)))
    run = shopworn.simulate(result.scenario, policy=Longest, replication=2)
    assert run.cost == pytest.approx(result.replications.query("policy == 'Longest'").total_cost.iloc[2])


def test_policies_roll_where_a_job_becomes_known_later_and_a_given_plan_does_not():
    given = plan(("M1", 0, "A", 1), ("M2", 6, "A", 2), ("M1", 30, "B", 1))
    result = shopworn.compare(known_later(), "plan,right-shift", given, **QUICK)
    assert result.plans["plan"] == given and result.data["policies"]["right-shift"]["kind"] == "rolling"
    assert [activity.start for activity in result.plans["right-shift"] if activity.job == "B"] == [9]


def test_simulate_gives_a_replication_of_the_long_run():
    scenario = periodic_renewal(1200.0, 240.0)
    costs = shopworn.compare(scenario, BY_AGE, **QUICK).replications.total_cost
    run = shopworn.simulate(scenario, policy=BY_AGE, replication=3)
    assert run.cost == costs[3] and {"A#1", "A#60"} <= set(run.scenario.job_index)


GIVEN = plan(("M1", 0, "A", 1), ("M2", 6, "A", 2), ("M1", 30, "B", 1))


@pytest.mark.parametrize(
    ("scenario", "keywords", "words"),
    [
        (two_machines(), {"plan": GIVEN}, "--plan.*no one plan holds orders"),
        (two_machines(), {"plans": 3}, "--plans.*no planner seeds"),
        (two_machines(), {"time_limit": 5}, "--time-limit.*Use --effort"),
        (two_machines(), {"planner": "robust"}, "--planner.*name robust in --policies"),
        (two_machines(), {"policies": "plan"}, "one given plan"),
        (two_machines(), {"policies": "right-shift", "engine": "compiled"}, "plans again as work arrives"),
        (known_later(), {"policies": "right-shift", "plan": GIVEN}, "add `plan` to --policies"),
        (known_later(), {"policies": "plan"}, "Give --plan"),
        (two_machines(demand=None), {"policies": "dispatch", "plan": GIVEN}, "follows no plan"),
        (two_machines(demand=None), {"policies": [Longest], "engine": "compiled"}, "not the bundled dispatch"),
    ],
)
def test_what_makes_no_sense_is_refused(scenario, keywords, words):
    with pytest.raises(InputError, match=words):
        shopworn.compare(scenario, **keywords)
