"""The plan that `plan --plan` is to improve, and the terms for changing it."""

from numbers import Real
from typing import Any, NamedTuple

from scenarios.demand import require_jobs
from scenarios.errors import InputError
from scenarios.feasibility import check_activities
from scenarios.formats.loose_plan import LooseInputs
from scenarios.formats.moment import read_moment
from scenarios.formats.retiming import feasible, retimed
from scenarios.in_hand import in_hand_first
from scenarios.new_orders import with_new_orders
from scenarios.plan import Plan, execution_order
from scenarios.shop import Scenario
from scenarios.values import LARGEST


class Given(NamedTuple):
    plan: Plan  # feasible, with the new orders at its end
    new: list[str]  # the jobs that it lacked
    gone: list[str]  # those that it had, and the shop has not
    freeze: float
    move_cost: float


def read_given(
    inputs: LooseInputs, scenario: Any, plan: Any, freeze: Any, move_cost: Any, retime: bool
) -> tuple[Scenario, Given | None]:
    if isinstance(move_cost, bool) or not isinstance(move_cost, Real) or not 0 <= float(move_cost) <= LARGEST:
        raise InputError.one("--move-cost", f"it is {move_cost!r:.60}", "Give a number from 0 on")
    if plan is None:
        for flag, used in (("--freeze", freeze is not None), ("--move-cost", move_cost), ("--retime", retime)):
            if used:
                raise InputError.one(flag, "there is no plan for it to apply to", "Add --plan FILE")
        return _batch(inputs.shop(scenario)), None
    shop, found, source, gone = inputs.loose_pair(scenario, plan, retime)
    inputs.reading.check()
    until = 0.0 if freeze is None else read_moment("--freeze", freeze, _batch(shop))
    check_activities(_batch(shop), found, source)
    held = {activity.job for activity in found}
    if new := [job.id for job in shop.jobs if job.id not in held]:
        whole = with_new_orders(shop, execution_order(shop, found), source, until)
        found = Plan(
            [*found, *(activity for activity in whole if activity.job and activity.job not in held)], found.notes
        )
    same, ready = feasible(shop, found, source, retime)
    ready = in_hand_first(shop, ready if same is shop else retimed(shop, found, source))
    return shop, Given(ready, new, gone, until, float(move_cost))


def _batch(shop: Scenario) -> Scenario:
    require_jobs(shop)
    if shop.demand:
        mend = "Use compare, which plans them as they come; or take out `demand` to plan one of each job"
        raise InputError.one(shop.name, "its orders keep arriving, so no one plan can hold them", mend, "demand")
    return shop
