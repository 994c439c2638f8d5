"""Each policy's first half, on cases solved on paper."""

import pytest

import shopworn
from policies.lookup import resolve
from policies.preparing import prepare
from shopworn import Context, Wear
from tests.shops import job, machine, plan, shop

# With instant repairs the interval hardly depends on availability: it is a little above 100 * sqrt(16 / 100).
WORN = {"pm_cost": 16, "pm_time": 0.001, "repair_time": 0}


def prepared(spec, scenario, schedule):
    made = prepare(resolve(spec), scenario, schedule, Context()).plan
    return {m.id: [("PM" if a.pm else a.job, round(a.start, 1)) for a in made.on(m.id)] for m in scenario.machines}


def in_a_row(*times, **changes):
    scenario = shop([machine(**changes)], [job(chr(65 + n), {"M1": time}) for n, time in enumerate(times)])
    return scenario, plan(*(("M1", sum(times[:n]), chr(65 + n), 1) for n in range(len(times))))


def test_periodic_makes_an_overlapping_operation_wait():
    assert prepared("periodic:interval=50", *in_a_row(30, 30))["M1"] == [("A", 0), ("PM", 50), ("B", 55)]
    assert prepared("periodic:interval=60", *in_a_row(30, 30))["M1"] == [("A", 0), ("B", 30)]


@pytest.mark.parametrize(
    ("interval", "expected"),
    [
        (44, [("A", 0), ("PM", 30), ("B", 35), ("C", 65)]),  # 14 early, against 16 late
        (46, [("A", 0), ("B", 30), ("PM", 60), ("C", 65)]),  # 16 early, against 14 late
    ],
)
def test_a_periodic_pm_can_slip_to_the_nearer_end_of_the_operation(interval, expected):
    assert prepared(f"periodic:slip=true:interval={interval}", *in_a_row(30, 30, 10))["M1"] == expected


def test_periodic_lets_an_operation_longer_than_the_interval_run():
    assert prepared("periodic:interval=50", *in_a_row(10, 70, 10))["M1"] == [("A", 0), ("B", 10), ("PM", 80), ("C", 85)]


def test_periodic_takes_the_scenarios_interval_and_else_the_shortest_optimum():
    jobs, schedule = [job("A", {"M1": 30}), job("B", {"M1": 30})], plan(("M1", 0, "A", 1), ("M1", 30, "B", 1))
    machines = [machine("M1", **WORN, scale=500), machine("M2", **WORN)]
    assert prepared("periodic", shop(machines, jobs, pm_interval=45), schedule)["M1"][1] == ("PM", 45)
    assert prepared("periodic", shop(machines, jobs), schedule)["M1"][1] == ("PM", 40)


def test_a_clashing_pm_goes_after_or_before_the_operation():
    case = in_a_row(30, 20, 5, **WORN)
    assert prepared("right-shift", *case)["M1"] == [("A", 0), ("B", 30), ("PM", 50), ("C", 50)]
    assert prepared("left-shift", *case)["M1"] == [("A", 0), ("PM", 30), ("B", 30), ("C", 50)]


@pytest.mark.parametrize("spec", ["partial-reschedule", "feedback:rounds=0"])
def test_eq_25_advances_or_postpones_whichever_loses_less(spec):
    # The optimum is at 40. To 38 saves 1.56 of repairs and loses 0.84 of PM; to 70 gains 6.9 and loses 33.
    # To 10 saves 15 and loses 48; to 42 gains 0.76 and loses 1.64.
    def first_pm(*times):
        scenario = shop([machine(**WORN)], [job("J", *({"M1": time} for time in times))])
        schedule = plan(*(("M1", sum(times[:n]), "J", n + 1) for n in range(len(times))))
        return next(start for name, start in prepared(spec, scenario, schedule)["M1"] if name == "PM")

    assert (first_pm(38, 32, 30), first_pm(10, 32, 30)) == (38, 42)


@pytest.mark.parametrize("spec", ["right-shift", "left-shift", "partial-reschedule", "feedback"])
def test_a_pm_that_fits_a_gap_is_at_the_first_start_plus_the_interval(spec):
    scenario = shop([machine(**WORN)], [job("A", {"M1": 10}, release=7), job("B", {"M1": 10}, release=60)])
    assert prepared(spec, scenario, plan(("M1", 7, "A", 1), ("M1", 60, "B", 1)))["M1"] == [
        ("A", 7),
        ("PM", 47),
        ("B", 60),
    ]


def test_conditions_shorten_the_interval():
    # Four times the hazard halves it.
    harsh = {"beta": (1,), "conditions": (1.386294361,)}
    scenario = shop([machine(**WORN)], [job("A", {"M1": 10}, **harsh), job("B", {"M1": 1}, release=30, **harsh)])
    assert prepared("right-shift", scenario, plan(("M1", 0, "A", 1), ("M1", 30, "B", 1)))["M1"][1] == ("PM", 20)


@pytest.mark.parametrize("spec", ["partial-reschedule", "feedback"])
def test_rescheduling_moves_the_work_that_a_pm_would_make_late(spec):
    machines = [machine("M1", pm_cost=16, pm_time=30, repair_time=180), machine("M2", scale=1e6)]
    jobs = [job("A", {"M1": 41}), job("B", {"M1": 30, "M2": 31}, release=41, due=72, tardiness_cost=100)]
    scenario, schedule = shop(machines, jobs), plan(("M1", 0, "A", 1), ("M1", 41, "B", 1))
    assert prepared("left-shift", scenario, schedule)["M1"] == [("A", 0), ("PM", 41), ("B", 71)]
    assert prepared(spec, scenario, schedule) == {"M1": [("A", 0)], "M2": [("B", 41)]}


@pytest.mark.parametrize("spec", ["periodic", "right-shift", "left-shift", "feedback", "condition-based", "robust"])
def test_no_pm_is_placed_where_none_is_useful(spec):
    assert "PM" not in dict(prepared(spec, *in_a_row(90, 90, 90, shape=0.8))["M1"])


def test_a_paused_machine_counts_only_working_time():
    scenario = shop([machine()], [job(name, {"M1": 25}) for name in "ABC"], wear=Wear(idle="paused"))
    schedule = plan(("M1", 0, "A", 1), ("M1", 100, "B", 1), ("M1", 200, "C", 1))
    assert prepared("periodic:interval=50", scenario, schedule)["M1"] == [("A", 0), ("B", 100), ("PM", 125), ("C", 200)]


def test_an_absurd_interval_is_refused():
    scenario = shop([machine(pm_time=0)], [job("A", {"M1": 1}), job("B", {"M1": 1e-4}, release=1e6)])
    with pytest.raises(shopworn.InputError, match="so short"):
        prepared(
            "periodic:interval=0.001",
            shop(scenario.machines, [*scenario.jobs, job("C", {"M1": 1e-4})]),
            plan(("M1", 0, "A", 1), ("M1", 1e6, "B", 1), ("M1", 2e6, "C", 1)),
        )
