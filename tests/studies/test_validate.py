import math
from dataclasses import replace
from datetime import datetime

import pandas
import pytest

import shopworn
from shopworn import InputError, Operation
from shopworn.commands.validate.tables import RiskTables
from tests.shops import job, machine, plan, shop

SOUND = {"scale": 1e12}
# With a shape of 1, failures in 20 of work are Poisson with mean 0.5. Each delays the job by 10.
FLAKY = machine("flaky", shape=1, scale=40, repair_time=10, repair_cost=0)
SURVIVES = math.exp(-0.5)


def within(estimate, truth):
    """Twice the 95 % interval."""
    return abs(estimate["mean"] - truth) <= estimate["high"] - estimate["low"] + 1e-9


@pytest.fixture(scope="module")
def line():
    """A goes through `flaky` and then `sound`, with no slack. B is on its own, and has plenty."""
    machines = [FLAKY, machine("sound", **SOUND), replace(FLAKY, id="aside")]
    jobs = [
        job("A", {"flaky": 20}, {"sound": 5}, due=25, tardiness_cost=3),
        job("B", {"aside": 20}, due=500, tardiness_cost=3),
    ]
    schedule = plan(("flaky", 0, "A", 1), ("sound", 20, "A", 2), ("aside", 0, "B", 1))
    return shop(machines, jobs, start=datetime(2027, 1, 4, 6)), schedule


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_job_risks_follow_the_poisson_law(line, engine):
    # No failure has the chance 0.61, at most one 0.91, and at most two 0.986.
    result = shopworn.validate(*line, confidence=0.85, engine=engine, replications=4000, suggestions=0)
    first, second = result.data["risk"]["jobs"].values()
    assert within(first["on_time"], SURVIVES) and second["on_time"]["mean"] == 1
    assert [first["p50"], first["p80"], first["p95"], first["promise"]["mean"]] == pytest.approx([25, 35, 45, 35])
    assert first["promise_date"] == "2027-01-04 06:35" and result.on_time.mean == pytest.approx(
        first["on_time"]["mean"]
    )
    # Past 60, the excess is 30 for each further failure.
    excess = sum(30 * (n - 2) * SURVIVES * 0.5**n / math.factorial(n) for n in range(3, 20))
    assert within(result.data["policies"]["plan"]["tail"]["cvar95"], 60 + excess / 0.05)


def test_tardiness_is_laid_at_the_machine_that_causes_it(line):
    result = shopworn.validate(*line, suggestions=0)
    machines = result.data["risk"]["attribution"]["machines"]
    assert within(machines["flaky"]["saving"], 0.5 * 10 * 3)
    assert result.machines["saving"].tolist() == pytest.approx([result.estimate("plan", "tardiness_cost").mean, 0, 0])
    late = 1 - result.on_time.mean
    assert result.criticality["mean"].to_dict() == pytest.approx({("A", 1): late, ("A", 2): late, ("B", 1): 0})


def test_the_critical_path_runs_through_another_jobs_operation_and_stops_at_slack():
    jobs = [job("early", {"M1": 5}), job("blocker", {"M1": 10}), job("late", {"M1": 10}, due=25, tardiness_cost=1)]
    schedule = plan(("M1", 0, "early", 1), ("M1", 8, "blocker", 1), ("M1", 18, "late", 1))
    found = shopworn.validate(shop([machine(**SOUND)], jobs), schedule, replications=10, suggestions=0).criticality
    assert found["mean"].to_dict() == {("blocker", 1): 1, ("late", 1): 1, ("early", 1): 0}


def best_change(scenario, schedule):
    result = shopworn.validate(scenario, schedule, replications=100)
    return result.data["risk"]["suggestions"][0], result


def test_it_suggests_the_pm_that_halves_the_failures():
    # Two runs of 50 fail 0.5 times in all, and one of 100 once: 50 of repairs saved for a PM of 10.
    found, _ = best_change(
        shop([machine()], [job("J", {"M1": 50}, {"M1": 50})]), plan(("M1", 0, "J", 1), ("M1", 50, "J", 2))
    )
    assert (found["kind"], found["start"]) == ("add_pm", 50) and within(found["saving"], 40)


def test_it_suggests_dropping_a_useless_pm_and_then_nothing(tmp_path):
    scenario = shop([machine(**SOUND)], [job("J", {"M1": 5}, {"M1": 5}, due=10, tardiness_cost=2)])
    found, result = best_change(scenario, plan(("M1", 0, "J", 1), ("M1", 5), ("M1", 10, "J", 2)))
    assert (found["kind"], found["saving"]["mean"]) == ("drop_pm", 10 + 5 * 2)
    result.save(tmp_path)
    again = shopworn.validate(scenario, tmp_path / "improved-plan.json")
    assert (again.cost.mean, again.improved_plan, len(again.suggestions)) == (0, None, 0)


def test_it_suggests_moving_a_pm_to_the_middle():
    # Cycles of 20 and 60 fail 0.4 times, and two of 40, 0.32 times.
    scenario = shop([machine(pm_cost=25, pm_time=0)], [job("J", *[{"M1": 20}] * 4)])
    found, _ = best_change(scenario, plan(*(("M1", 20 * n, "J", n + 1) for n in range(4)), ("M1", 20)))
    assert (found["kind"], found["start"]) == ("move_pm", 40) and within(found["saving"], 8)


def test_it_suggests_moving_an_operation_off_a_flaky_machine():
    scenario = shop(
        [FLAKY, machine("sound", **SOUND)], [job("A", {"flaky": 20, "sound": 21}, due=20, tardiness_cost=3)]
    )
    found, _ = best_change(scenario, plan(("flaky", 0, "A", 1)))
    assert (found["kind"], found["machine"]) == ("move_operation", "sound") and within(found["saving"], 15 - 3)


@pytest.mark.parametrize("in_hand", [False, True])
def test_nothing_is_suggested_in_front_of_work_in_hand(in_hand):
    long = job("long", Operation({"M1": 50}, in_hand=in_hand))
    scenario = shop([machine(**SOUND)], [long, job("urgent", {"M1": 5}, due=5, tardiness_cost=1)])
    result = shopworn.validate(scenario, plan(("M1", 0, "long", 1), ("M1", 50, "urgent", 1)), replications=10)
    assert (result.improved_plan is None) == in_hand


def test_a_trace_is_that_replication_and_the_requirement_is_checked(line, tmp_path):
    result = shopworn.validate(*line, trace=7, require_on_time=0.7, replications=2000, out=tmp_path)
    log = pandas.read_csv(tmp_path / "trace-7.csv")
    assert log["cost"].sum() == pytest.approx(result.replications["total_cost"][7])
    assert (log["event"] == "failure").sum() == result.replications["failures"][7]
    assert "As it ran" in (tmp_path / "trace-7.html").read_text(encoding="utf-8")
    assert not result.passed and shopworn.validate(*line, require_on_time="50%", suggestions=0).passed
    assert shopworn.load(tmp_path).html() == result.html()


def test_a_limited_crew_is_validated_on_the_event_engine(line):
    result = shopworn.validate(replace(line[0], crews=1), line[1], replications=300, suggestions=0)
    assert result.data["policies"]["plan"]["engine"] == "compiled" and result.estimate("plan", "crew_wait").low > 0
    assert result.machines.loc["aside", "saving"] > 0


def test_hours_typed_for_minutes_are_caught():
    scenario = shop([machine(scale=3, shape=3)], [job("J", {"M1": 200})])
    with pytest.raises(InputError, match=r"machine M1.*hours for minutes"):
        shopworn.validate(scenario, plan(("M1", 0, "J", 1)))


def test_a_promise_is_rounded_up():
    scenario = shop([replace(FLAKY, **SOUND)], [job("A", {"flaky": 1354.4}, due=1000)])
    dated = replace(scenario, start=datetime(2027, 1, 4))
    for case, promise in ((scenario, "1,355"), (dated, "2027-01-04 22:35")):
        result = shopworn.validate(case, plan(("flaky", 0, "A", 1)), replications=100, suggestions=0)
        assert f"can be promised for {promise} with 95 % confidence" in " ".join(result.verdict)
        row = RiskTables(result.record, result.scenario).jobs().rows[0]
        assert [row[4], *row[-3:]] == ["1,355" if promise == "1,355" else "04 Jan 22:35"] * 4
        assert f"promise it for {'1,355 min' if promise == '1,355' else 'Mon 04 Jan 22:35'}" in " ".join(result.answer)
        assert result.jobs.loc["A", "promise"] == 1354.4


@pytest.mark.parametrize(("confidence", "stated"), [(0.999, "97.04 %"), (0.971, None), (0.97, "97 %")])
def test_a_confidence_that_the_runs_cannot_support_is_warned_of(line, confidence, stated):
    # The latest of 100 runs bounds 0.05^(1/100) = 97.049 % of all, with 95 %.
    result = shopworn.validate(*line, confidence=confidence, replications=100, suggestions=0)
    assert any("cannot support" in warning for warning in result.data["warnings"]) == (confidence > 0.9705)
    if stated:
        assert f"with {stated} confidence" in " ".join(result.verdict) and f"Promise ({stated})" in repr(result)
    if confidence == 0.999:
        assert "hold with 97.04 %. It takes at least 2,995 replications." in " ".join(result.data["warnings"])


def test_savings_and_tardiness_that_hang_on_few_runs_are_named(line):
    scenario, schedule = line
    # B is late only after three failures, in 1.4 % of runs.
    scenario = replace(scenario, jobs=(scenario.jobs[0], replace(scenario.jobs[1], due=45)))
    few, many = (shopworn.validate(scenario, schedule, replications=n, suggestions=0).data for n in (500, 20_000))
    assert (few["risk"]["rare_tardiness"], many["risk"]["rare_tardiness"]) == (["B"], [])
    assert [set(data["risk"]["attribution"]["rare_savings"]) for data in (few, many)] == [{"aside", "sound"}, {"sound"}]
    assert "too narrow: the tardiness cost of B; the saving" in " ".join(few["verdict"])
