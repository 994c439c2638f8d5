"""The shop that is left to plan once the start of a plan is frozen."""

import pytest

import shopworn
from tests.pairs.paper import SWITCH, actuals, job, machine, meets, op, plan, shop


class Shown(BaseException):
    """Ends the planning once a policy has been shown the shop."""


class Looks:
    def prepare(self, scenario, plan, context):
        raise Shown(scenario)


def left_to_plan(scenario, given, freeze):
    """The shop that a policy is given."""
    with pytest.raises(Shown) as shown:
        shopworn.plan(scenario, plan=given, freeze=freeze, policy=Looks(), effort=0.001, workers=1, check=False)
    return shown.value.args[0]


@meets("freezing", "calendar", "idle")
@pytest.mark.parametrize(("idle", "age"), [("held", 40 + 15), ("paused", 10)])
def test_a_frozen_machine_ages_through_open_hours_only(idle, age):
    scenario = shop([machine()], [job("A", op("M", 10), op("M", 10))], {"idle": idle}, calendar="days")
    rest = left_to_plan(scenario, plan(("M", "A.1", 0), ("M", "A.2", 120)), freeze=115)
    assert (rest.machines[0].ready, rest.machines[0].age) == pytest.approx((115, age))


@meets("freezing", "fitters", "restoring")
def test_a_frozen_pm_that_takes_two_nights_leaves_half_of_the_age():
    scenario = shop([machine(pm_restores=0.5)], [job("A", op("M", 10), op("M", 10))], maintenance_calendar="nights")
    rest = left_to_plan(scenario, plan(("M", "A.1", 0), ("M", "PM", 88), ("M", "A.2", 170)), freeze=89)
    assert (rest.machines[0].ready, rest.machines[0].age) == pytest.approx((163, 44))


@meets("freezing", "changeovers")
def test_an_operation_whose_changeover_has_begun_is_frozen():
    jobs = [job("A", op("M", 10), family="red"), job("B", op("M", 10), family="blue"), job("C", op("M", 10))]
    scenario = shop([machine(family="red")], jobs, changeovers=SWITCH)
    rest = left_to_plan(scenario, plan(("M", "A.1", 0), ("M", "B.1", 20), ("M", "C.1", 40)), freeze=15)
    assert [each.id for each in rest.jobs] == ["C"]
    assert (rest.machines[0].ready, rest.machines[0].family, rest.machines[0].age) == (30, "blue", 20)


@meets("freezing", "assemblies", "transfers")
def test_an_assembly_still_waits_for_its_frozen_part_to_arrive():
    jobs = [job("part", op("M", 10, transfer=25)), job("whole", op("N", 10), after=("part",))]
    scenario = shop([machine(), machine("N")], jobs)
    rest = left_to_plan(scenario, plan(("M", "part.1", 0), ("N", "whole.1", 50)), freeze=5)
    assert [(each.id, each.available, each.after) for each in rest.jobs] == [("whole", 35, ())]


@meets("freezing", "advance", "crews")
def test_a_repair_under_way_keeps_its_crew_only_if_it_outlasts_the_freeze():
    scenario = shop([machine(), machine("N")], [job("A", op("M", 10), op("M", 10))], crews=1)
    given, log = plan(("M", "A.1", 0), ("M", "A.2", 50)), actuals(("M", "A.1", 0, 10), ("M", "repair", 15, None))
    today = shopworn.advance(scenario, given, log, now=20)
    during, after = (left_to_plan(today.scenario, today.plan, freeze).machines[0] for freeze in (22, 30))
    assert (during.ready, during.state.holds_crew, during.age) == (25, True, 15)
    assert (after.ready, after.state.holds_crew, after.age) == (30, False, 20)


@meets("freezing", "advance")
def test_work_in_hand_is_frozen_with_what_is_left_of_it():
    scenario = shop([machine()], [job("A", op("M", 30), op("M", 10))])
    today = shopworn.advance(scenario, plan(("M", "A.1", 0), ("M", "A.2", 30)), actuals(("M", "A.1", 5, None)), now=20)
    rest = left_to_plan(today.scenario, today.plan, freeze=21)
    assert (rest.machines[0].ready, rest.machines[0].age, rest.operation_count) == (35, 30, 1)
