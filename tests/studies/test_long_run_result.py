"""The words, tables, figures and files of a long run, from a summary whose figures are made up and so known."""

import math
from dataclasses import replace

import numpy as np
import pytest

import shopworn
from benchmarks import paper
from shopworn.commands.compare.words import verdict
from shopworn.reports.comparison import figures, tables
from shopworn.reports.metrics import PARTS
from shopworn.results.long_run import LongRun
from shopworn.studies.long_run.period import cost_period
from shopworn.studies.options import Options
from sim.accounting.observed import LONG_RUN_METRICS, PERIODS
from tests.answering import keeps_to_answers
from tests.shops import job, machine, shop

# 12,000 minutes are measured, which are 25 shifts of 480.
DEMAND = shopworn.Demand(14_400, (shopworn.Order("J", 100),), warm_up=2400)
SHOP = replace(shop([machine("M1"), machine("<b>M2")], [job("J", {"M1": 10})]), demand=DEMAND)
TUNED = "dispatch:rule=atc:pm=age:factor=0.8"
WORN = {"cause": "worn_out", "bottleneck": "M1", "machine": "M1", "reason": "it fails without end"}


def around(mean, half=None):
    half = mean / 10 if half is None else half
    return {"mean": mean, "low": mean - half, "high": mean + half}


def policy(label, rate, **changes):
    metrics = {name: around(0.5) for name in LONG_RUN_METRICS} | {"flow_time": around(1800), "cost_rate": around(rate)}
    metrics |= {"total_cost": around(12_000 * rate), "pm_cost": around(9000 * rate), "repair_cost": around(3000 * rate)}
    metrics |= {name: around(0) for name in PARTS if name not in ("pm_cost", "repair_cost")}
    shares = {"utilisation": around(0.6), "availability": around(0.9), "busy": around(0.7)}
    own = shares | {"failures": around(4), "pms": around(60), "pm_interval": around(120), "pm_every": around(200)}
    series = {key: [value] * PERIODS for key, value in around(rate).items()}
    return {
        **{"label": label, "kind": "rolling", "engine": "simpy", "planned": {}, "overloaded": None, "rising": None},
        "metrics": metrics,
        "tail": None,
        "machines": {"M1": own, "<b>M2": own | {"pm_interval": None, "pm_every": None}},
        "series": {"cost_rate": series, "work_in_progress": series},
        **changes,
    }


def overloaded(label, overload=WORN):
    none = {name: dict.fromkeys(("mean", "low", "high")) for name in LONG_RUN_METRICS}
    return policy(label, 1, metrics=none, machines={}, overloaded=overload)


def saving(against, rate=None, share=None):
    flags = {"overloaded": not rate, "rising": False, "different": True}
    return {"against": against, "rate": rate and around(rate), "share": share and around(share), **flags}


def result_of(policies, savings=None):
    kept = [name for name, own in policies.items() if not own["overloaded"]]
    totals = {name: policies[name]["metrics"]["total_cost"]["mean"] for name in kept}
    pairs = [
        {"first": a, "second": b, **around(totals[b] - totals[a]), "p_value": 0, "different": True, "pairing_gain": 2}
        for n, a in enumerate(kept)
        for b in kept[n + 1 :]
    ]
    curve = [{"value": value, **around(rate), "overloaded": False} for value, rate in ((0.4, 14), (0.8, 12.5))]
    curve.append({"value": 4, "mean": None, "low": None, "high": None, "overloaded": True})
    tuning = {"options": {"factor": 0.8}, "parameter": "factor", "value": 0.8, "curve": curve, "replications": 8}
    intervals = {"policy": "dispatch:pm=age", "best": 0.8, "intervals": {"M1": 150, "<b>M2": None}}
    run = {"horizon": 14_400, "warm_up": 2400, "span": 12_000, "period": 72, "warm_up_by": "mser-5", "orders": 120}
    run |= {"per": cost_period(SHOP)._asdict(), "savings": {"run_to_failure": None, "dispatch": None} | (savings or {})}
    run |= {"tuned": {TUNED: tuning} if TUNED in kept else {}, "interval_curve": tuning | intervals if kept else None}
    run |= {"least_load": {"load": 0.1, "machines": ["M1"]}, "pilot": None}
    data = {
        **{"version": "0", "inputs": {}, "verdict": [], "stage_one": [], "other_plans": []},
        **{"format": "shopworn-summary/1", "command": "compare", "seed": 0, "inputs_hash": "0", "replications": 3},
        **{"settings": Options().recorded(), "scenario": {"name": "shop", "time_unit": "min"}},
        **{"notes": [], "warnings": [], "plans": 1, "policies": policies, "ranking": list(policies), "tied": []},
        **{"best": kept[0] if kept else None, "comparisons": pairs, "long_run": run},
    }
    rows = {name: np.ones((len(LONG_RUN_METRICS) + 1, 3 * (name in kept))) for name in policies}
    result = LongRun(data, SHOP, {}, rows, {}, {})
    return result.amended(verdict=verdict(result.overview))


def usual():
    policies = {"robust": policy("robust", 10), TUNED: policy("dispatch:pm=age", 12.5, kind="dispatch")}
    policies |= {"run-to-failure": overloaded("run-to-failure"), "lazy": overloaded("lazy")}
    return result_of(policies, {"run_to_failure": saving("run-to-failure"), "dispatch": saving(TUNED, 2.5, 0.2)})


def test_the_answer_has_money_a_year_and_a_pm_interval_in_running_time_and_by_the_clock():
    # A year has 525,600 minutes, at 10 ± 1 each.
    result = usual()
    assert result.answer == [
        "Schedule with room for breakdowns, and plan only the PMs that pay: on 1 of 2 machines, a PM comes every "
        "2 running hours, about every 3.3 hours.",
        "The shop then costs about 5,300,000 a year, which is 1,310,000 ± 130,000 less than with the best simple rule "
        "(most urgent first, PMs by running time).",
        "Most of that is in repairs and PMs.",
        "With no PMs, the shop cannot keep up.",
    ]
    assert result.verdict == [
        "In the long run, robust is the cheapest policy, at 5,300,000 ± 500,000 a year on average.",
        "It saves 1,310,000 ± 130,000 a year (20 %) against dispatch:pm=age.",
        "run-to-failure and lazy are overloaded and have no long-run cost: the shop cannot keep up, and the bottleneck "
        "is M1.",
        "The 95 % intervals rest on 3 replications. A run measures 200 h and about 120 orders, after a warm-up of "
        "40 h, chosen on pilot runs.",
    ]
    keeps_to_answers(result, page=False)


def test_a_cost_that_goes_on_rising_is_never_called_a_long_run_cost():
    rising = {"early": around(5), "late": around(15), "machines": ["M1"], "reason": "with no PM on M1"}
    result = result_of({"none": policy("none", 10, rising=rising), "robust": policy("robust", 11)})
    assert result.answer[-1] == "This cost goes on rising, so it holds for this horizon only."
    assert result.verdict[0].startswith("Over this horizon, none is the cheapest")
    assert "from 2,630,000 ± 260,000 a year in the first third of the run to 7,900,000 ± 800,000" in result.verdict[-2]
    assert "None †" in repr(result)
    assert result.costs["rising"].tolist() == [True, False]


def test_a_shop_that_has_not_settled_is_said_to_have_no_long_run_figure():
    result = usual().amended(warnings=["The horizon is too short, so there is no long-run figure: lengthen it."])
    assert result.answer[-1] == "The shop has not settled by this horizon, so this is no long-run figure."
    assert verdict(result.overview)[0].startswith("Over this horizon")


def test_an_overloaded_policy_is_last_and_has_no_mean_anywhere():
    result = usual()
    assert [row[1:] for row in tables.ranking(result.overview).rows] == [
        ["5,300,000 ± 500,000", "best", "50 ± 5 %", "30.0 ± 3.0", "robust"],
        ["6,600,000 ± 700,000", "+1,310,000 ± 130,000", "50 ± 5 %", "30.0 ± 3.0", "dispatch:pm=age"],
        ["overloaded", "-", "-", "-", "run-to-failure"],
        ["overloaded", "-", "-", "-", "lazy"],
    ]
    assert "lazy: it fails without end." in result.details()
    assert result.overloaded == {"run-to-failure": "M1", "lazy": "M1"}
    assert math.isnan(result.estimate("lazy", "cost_rate").mean)
    assert result.table.loc["lazy"].isna().all().all()
    assert result.costs["mean"].dropna().tolist() == [4800, 6000]
    assert set(result.replications["policy"]) == set(result.machines.index.unique("policy")) == {"robust", TUNED}
    assert result.over_time.loc["lazy"].index.unique("series").tolist() == ["work_in_progress"]
    assert result.interval_curve["mean"].isna().tolist() == [False, False, True]
    assert result.savings["mean"].dropna().tolist() == [2.5, 0.2]


def test_parts_and_counts_are_for_the_same_year():
    view = usual().overview
    assert tables.parts(view).header == ["Policy", "Total a year", "Repairs", "PMs"]
    assert tables.parts(view).rows[0][1:] == ["5,300,000 ± 500,000", "1,310,000 ± 130,000", "3,900,000 ± 400,000"]
    # Half a failure in 12,000 minutes, and half an order in each.
    shown = dict(zip(tables.behaviour(view).header, tables.behaviour(view).rows[0], strict=True))
    assert (shown["Failures"], shown["Jobs done"]) == ("21.9 ± 2.2", "263,000 ± 26,000")
    assert tables.machines(view, view.winner.figures).rows[0][:3] == [
        "M1",
        "every 2 running hours, about every 3.3 hours",
        "2,630 ± 260",
    ]
    assert tables.best_intervals(view).rows == [
        ["M1", "2.5 running hours", "2 running hours"],
        ["<b>M2", "no PM pays", "no PM pays"],
    ]


def test_the_papers_page_says_what_the_data_say_of_strategy_v():
    *rivals, fifth = paper.STRATEGIES

    def answers(order, lost=()):
        policies = {name: policy(name, 10 + place) for place, name in enumerate(order)}
        return paper.long_answer(result_of(policies | {name: overloaded(name) for name in lost}).data)

    assert answers(["robust", fifth, *rivals[1:]], lost=[rivals[0], "run-to-failure"]) == [
        "Among the paper's strategies, yes. V beats I, II, III and IV.",
        "Against the other policies, no. V loses to `robust`; beats `run-to-failure`.",
    ]
    assert answers([rivals[1], fifth, "robust"], lost=[rivals[0], *rivals[2:]])[0].endswith(
        "no. V beats I, III and IV; loses to II."
    )
    assert answers(["robust"], lost=paper.STRATEGIES)[0].endswith("no. V is overloaded, like I, II, III and IV.")


def test_a_series_is_averaged_over_whole_steps():
    times, means = figures.averaged([1, 2, 3, 4, 5], period=2, step=3)
    assert times.tolist() == [1.5, 4.5, 7.5]
    assert means.tolist() == pytest.approx([4 / 3, 8 / 3, 13 / 3])


@pytest.mark.parametrize("any_keeps_up", [True, False])
def test_a_saved_long_run_opens_whole(tmp_path, any_keeps_up):
    load = WORN | {"cause": "load", "reason": "it has 120 % of its time in work"}
    result = usual() if any_keeps_up else result_of({"a": overloaded("a", load)})
    result.save(tmp_path)
    again = shopworn.load(tmp_path)
    assert (type(again), repr(again), again.scenario) == (LongRun, repr(result), SHOP)
    assert again.replications.equals(result.replications)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<b>M2" not in page
    assert ("&lt;b&gt;M2" in page, "cannot keep up under any policy" in page) == (any_keeps_up, not any_keeps_up)


@pytest.mark.parametrize(
    ("unit", "horizon", "period"),
    [
        ("min", 7200, ("an 8-hour shift", 480)),
        ("min", 60_000, ("a day", 1440)),
        ("h", 8760, ("a week", 168)),
        ("d", 30, ("a day", 1)),
        ("week", 5, ("a week", 1)),
        ("shift", 500, ("each unit of time (shift)", 1)),
    ],
)
def test_the_cost_period_suits_the_horizon(unit, horizon, period):
    assert cost_period(replace(SHOP, time_unit=unit, demand=replace(DEMAND, horizon=horizon))) == period


def test_weekly_shifts_are_costed_by_the_week():
    year = shopworn.read_scenario("plant-year")
    assert cost_period(replace(year, demand=replace(year.demand, horizon=4 * 10_080))) == ("a week", 10_080)
