"""Dispatching a batch, with each feature of a plant."""

import pytest

from shopworn import Operation
from tests.pairs.paper import SWITCH, job, machine, meets, op, run, shop, times


def either(id, on_m, on_n, **keys):
    return job(id, Operation({"M": on_m, "N": on_n}), **keys)


@meets("dispatch", "calendar")
def test_work_goes_to_the_slower_machine_if_the_faster_would_close_first():
    # From 35, M would end at 105.
    ran = run(shop([machine(calendar="days"), machine("N")], [either("A", 10, 30, release=35)]), policy="dispatch")
    assert ran["A.1"] == (35, 65)


@meets("dispatch", "fitters")
def test_with_a_pm_due_a_machine_does_only_what_ends_before_the_fitters_come():
    # The PM is due from 20. The second operation ends at 50; the third would end after 60.
    scenario = shop([machine()], [job("A", op("M", 20), op("M", 30), op("M", 15))], maintenance_calendar="nights")
    ran = run(scenario, policy="dispatch:pm=age:interval=20")
    assert (ran["A.2"], ran.pms(), ran["A.3"]) == ((20, 50), [(60, 65)], (65, 80))


@meets("dispatch", "crews")
def test_a_machine_works_on_while_no_crew_is_free_for_its_pm():
    # M's repair has the crew from 15 to 25, so N's PM, due at 20, follows its next operation.
    jobs = [job("A", op("M", 18)), job("B", op("N", 20), op("N", 8), op("N", 5))]
    ran = run(shop([machine("M", 15), machine("N")], jobs, crews=1), policy="dispatch:pm=age:interval=20")
    assert (ran["B.2"], ran.pms("N")) == ((20, 28), [(28, 33)])


@meets("dispatch", "changeovers")
def test_routing_counts_the_changeover():
    machines = [machine("M", family="red"), machine("N", family="blue")]
    ran = run(shop(machines, [either("A", 10, 15, family="blue")], changeovers=SWITCH), policy="dispatch")
    assert (ran["A.1"], ran.cost) == ((0, 15), 0)


@meets("dispatch", "assemblies", "transfers")
def test_a_part_has_its_assemblys_due_date_and_other_work_fills_its_transfer():
    jobs = [job("other", op("M", 10), due=60), job("part", op("M", 10, transfer=15))]
    jobs.append(job("whole", op("M", 10), after=("part",), due=50))
    ran = run(shop([machine()], jobs), policy="dispatch:rule=edd")
    assert (ran["part.1"], ran["other.1"], ran["whole.1"]) == ((0, 10), (10, 20), (25, 35))


@meets("dispatch", "restarts")
def test_restarted_work_keeps_its_machine_and_ages_it_towards_its_pm():
    # A has aged it 15 + 20 by 45, so a PM comes before B, which is shorter and has waited since 1.
    scenario = shop(
        [machine("M", 15)], [job("A", op("M", 20)), job("B", op("M", 1), release=1)], {"interrupted": "restart"}
    )
    ran = run(scenario, policy="dispatch:rule=spt:pm=age:interval=30")
    assert (ran["A.1"], ran.pms(), ran["B.1"]) == ((0, 45), [(45, 50)], (50, 51))


@meets("dispatch", "idle")
@pytest.mark.parametrize(("idle", "pms"), [("held", [(30, 35)]), ("paused", [])])
def test_a_pm_falls_due_on_an_idle_machine_only_if_it_ages(idle, pms):
    scenario = shop([machine()], [job("A", op("M", 10)), job("B", op("M", 10), release=50)], {"idle": idle})
    assert run(scenario, policy="dispatch:pm=age:interval=30").pms() == pms


@meets("dispatch", "restoring")
def test_after_a_partial_pm_the_next_is_due_an_interval_later():
    # The first leaves an age of 10. The second is due at 30, and not at 20.
    scenario = shop([machine(pm_restores=0.5)], [job("A", *[op("M", 10)] * 5)])
    assert run(scenario, policy="dispatch:pm=age:interval=20").ages("pm_start") == [20, 30]


@meets("dispatch", "durations")
def test_routing_goes_by_nominal_times_and_pms_by_the_real_age():
    # At 1, M seems to end B at 10 + 10 and N at 1 + 25. Really A takes 30, which makes a PM due.
    jobs = [job("A", op("M", 10)), either("B", 10, 25, release=1)]
    ran = run(
        shop([machine(), machine("N")], jobs, durations=times(processing=3)), policy="dispatch:pm=age:interval=25"
    )
    assert (ran.pms(), ran["B.1"]) == ([(30, 35)], (35, 65))
