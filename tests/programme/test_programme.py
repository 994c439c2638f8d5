"""`programme` against renewal theory, and its promises to a planner. benchmarks/programmes.py has the long checks."""

import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import shopworn
from benchmarks.programmes import true_rate
from scenarios.equipment import Spare, Task
from scenarios.shop import Demand
from sim.wear.cycles import Cycles
from tests.answering import keeps_to_answers
from tests.programme.shops import KNOWN, QUICK, THREE, bare, line, part

TOO_OFTEN = (Task("M", "pm", 150, "part"),)


def theory(every):
    return float(Cycles.of_component(bare(part()), "M", "part").cycle(every).cost_rate)


@pytest.mark.parametrize("name", KNOWN)
def test_the_known_cases_come_within_a_hundredth_of_their_best(name):
    shop, best = KNOWN[name]
    found = shopworn.programme(shop, **QUICK | {"effort": 0.15, "replications": 5})
    assert true_rate(found.scenario, 2e6, 12) < 1.01 * best


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programme")
    shop = replace(bare(part(), programme=TOO_OFTEN), start=shopworn.read_scenario("machine-shop").start)
    return shopworn.programme(shop, out=folder, **QUICK | {"replications": 200}), folder


def test_the_saving_is_that_of_renewal_theory(saved):
    found, _ = saved
    (row,) = found.programme
    assert list(found.record.policies) == ["recommended", "current", "one-by-one", "run-to-failure"]
    assert found.saving.low < 8760 * (theory(150) - theory(row.every)) < found.saving.high
    assert found.saving.low > 0 and "against today's programme" in " ".join(found.answer)
    (curve,) = found.record.advice.curves
    assert curve.flat_from < 493 < curve.flat_to < 2 * 493


def test_its_files_are_read_back(saved):
    found, folder = saved
    keeps_to_answers(found)
    assert shopworn.load(folder).details() == found.details()
    assert json.loads((folder / "programme.json").read_text())["programme"][0]["every"] == found.programme[0].every
    for file in ("programme.json", "programme.xlsx"):
        assert shopworn.read_scenario(bare(part()), programme=folder / file).programme == found.programme
    dates = [row[0] for row in load_workbook(folder / "programme.xlsx")["calendar"].iter_rows(2, values_only=True)]
    assert len(dates) == 8760 // found.programme[0].every
    assert (dates[1] - dates[0]).total_seconds() == pytest.approx(3600 * found.programme[0].every, abs=60)


def test_where_no_pm_helps_there_is_no_saving():
    found = shopworn.programme(bare(part(shape=1), part("other", shape=0.8)), **QUICK)
    assert found.programme == () and found.saving.mean == 0
    assert found.answer[0].startswith("Run everything to failure")


def test_a_good_programme_is_left_alone():
    today = (Task("M", "pm", 480),)
    found = shopworn.programme(bare(part(), programme=today), **QUICK)
    assert found.programme == today and found.answer[0].startswith("Keep today's programme")


@pytest.mark.parametrize("horizon", [480, 520, 990])
def test_the_cost_does_not_move_with_the_horizon(horizon):
    # Measured up to the horizon alone, an interval just past it would cost no PM at all.
    found = shopworn.programme(replace(bare(part()), demand=Demand(horizon)), **QUICK | {"replications": 2000})
    assert theory(found.programme[0].every) < 1.01 * 0.34620
    assert found.estimate("recommended", "cost_rate").mean == pytest.approx(0.34620, rel=0.025)


def test_the_bottleneck_gets_its_pm_sooner_whatever_the_workers():
    one, three = (shopworn.programme(line(), policy="dispatch", **QUICK | {"workers": count}) for count in (1, 3))
    assert one.summary() == three.summary() and one.programme == three.programme
    uses, ages = one.record.advice.machines, {row.machine: row for row in one.programme}
    assert uses["press"].repair_price > 1.5 * uses["saw"].repair_price
    running = {id: row.every * (uses[id].pace if row.clock == "calendar" else 1) for id, row in ages.items()}
    assert running["press"] < running["saw"]


def test_locks_and_allowed_intervals_hold():
    today = (Task("M", "pm", 100, "a"), Task("M", "pm", 100, "b"))
    found = shopworn.programme(bare(*THREE, programme=today), lock="M.b", intervals="100,168 h,1000", **QUICK)
    assert replace(today[1], locked=True) in found.programme
    assert {row.every for row in found.programme if row.component != "b"} == {100, 1000}


def test_a_least_availability_brings_the_pm_forward():
    # A PM is dear and quick, so the cheapest interval is far longer than the one with the most uptime.
    shop = bare(part(pm_cost=300, pm_time=1, repair_time=50))
    free, held = (shopworn.programme(shop, least_availability=least, **QUICK) for least in (None, "98.5%"))
    assert free.estimate("recommended", "availability").high < 0.985 < held.estimate("recommended", "availability").high


def test_the_stock_is_that_of_erlangs_formula():
    # The machine is down 28.6, 5.4, 0.72 and 0.07 % of the time at stocks of 0 to 3, so 2 costs the least.
    spares = {"belt": Spare(0, 200, holding_cost=2)}
    shop = bare(part(shape=1, scale=500, repair_cost=0, spare="belt"), spares=spares, downtime_cost=100)
    assert shopworn.programme(shop, **QUICK).spares == {"belt": 2}


def test_a_batch_on_plain_machines_is_repeated_and_says_so():
    found = shopworn.programme("tiny", **QUICK)
    assert any("loads the busiest machine to 80" in note for note in found.record.notes)
    assert all(row.component is None for row in found.programme) and found.scenario.demand is None


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"lock": "M.prat"}, "M.part"),
        ({"repeat": 5}, "no jobs"),
        ({"policy": "periodic"}, "not a dispatching rule"),
        ({"intervals": "4 weeks,soon"}, "--intervals"),
    ],
)
def test_bad_wishes_are_named(keywords, said):
    with pytest.raises(shopworn.InputError, match=said):
        shopworn.programme(bare(part(), programme=TOO_OFTEN), **keywords)
