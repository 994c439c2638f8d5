"""Any policy that prepares or reacts, on a rolling horizon: each planning is a batch from the machines' real state."""

from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, cast

from optimizer.budget import Budget
from optimizer.freezing import Split
from optimizer.planners.context import PlannerContext
from optimizer.planners.own import NamedPlanner, OwnPlanner
from optimizer.planners.registry import check_planner
from optimizer.plugins.calls import Caller
from optimizer.rolling.schedule import schedule, short
from policies.as_given import AsGiven
from policies.carrying import after_pms, with_pms
from policies.lookup import BUNDLED, Named
from scenarios.errors import InputError
from scenarios.in_hand import work_in_hand
from scenarios.plan import Activity, Plan
from scenarios.shop import Scenario
from sim.arrays.shop import shop_arrays
from sim.arrays.steps import to_plan
from sim.engines.simpy.view import ShopView
from sim.protocol.policy import AddPM, Answer, Context, Event, Prepares, events_of, follows_programme, tasks_followed

# One planning's `Context.effort`, as a share of the study's. A run has dozens of them.
EFFORT = 0.005


@dataclass
class Rolling:
    """Plans the known, unstarted work by stage I, and has `policy` prepare that. In between, `policy` reacts.

    A policy with `keeps_up = True` prepares even when no work is known, and decides all its PMs anew each time. Any
    other is left alone until there is work, and keeps the PMs that it has added in its reactions.
    """

    name: str
    policy: Any
    planner: NamedPlanner = "dpso-vns"
    effort: float = 1.0
    replan_every: float | None = None
    _prepared: bool = field(default=False, init=False)
    _added: set[Activity] = field(default_factory=set, init=False)

    @property
    def events(self) -> frozenset[str]:
        return events_of(self.policy)

    @property
    def follows_programme(self) -> bool:
        return follows_programme(self.policy)

    @property
    def follows_inspections(self) -> bool:
        return "inspect" in tasks_followed(self.policy)

    def replan(self, shop: ShopView) -> Plan:
        standing, keeps_up = shop.standing(), getattr(self.policy, "keeps_up", False)
        leading, later = ([], []) if keeps_up else self._carried(shop)
        if not (standing.scenario.jobs or keeps_up):
            pending, machines = shop.pending(), {pm.machine for pm in leading}
            self._added = {pm for pm in pending if pm.machine in machines}
            return pending
        split = Split(standing.scenario, work_in_hand(standing.scenario))
        scenario, leading = after_pms(split.rest, leading)
        plan = self._planned(scenario, shop) if scenario.jobs or keeps_up else Plan(())
        self._added = set(leading)
        return standing.restored(split.joined(Plan([*leading, *with_pms(scenario, plan, later)])))

    def _planned(self, scenario: Scenario, shop: ShopView) -> Plan:
        planning, preparing = shop.rng.integers(2**63, size=2).tolist()
        plan = self._scheduled(scenario, planning)
        if not hasattr(self.policy, "prepare"):
            return plan
        context, self._prepared = Context(preparing, effort=EFFORT * self.effort, until=shop.until), True
        if type(self.policy) in BUNDLED.values():  # The shop checks the plan too.
            return cast(Prepares, self.policy).prepare(scenario, plan, context)
        caller = Caller(f"policy {self.name}, preparing its plan at time {shop.now:.6g}")
        return caller.plan_from(self.policy.prepare, scenario, plan, context)

    def _scheduled(self, scenario: Scenario, seed: int) -> Plan:
        """The plan of a user's planner is taken as it is, with no search for slack."""
        if isinstance(self.planner, OwnPlanner):
            context = PlannerContext(scenario, "cost", Budget(effort=EFFORT * self.effort), seed, workers=1)
            return self.planner.plan(scenario, context) if scenario.jobs else Plan(())
        arrays = shop_arrays(scenario)
        return to_plan(scenario, arrays, schedule(arrays, self.planner, self.effort, seed))

    def on_event(self, event: Event, shop: ShopView) -> Answer:
        if hasattr(self.policy, "prepare") and not self._prepared:
            return None
        answer: Answer = self.policy.on_event(event, shop)
        for action in answer if isinstance(answer, list | tuple) else [answer]:
            # The shop refuses any other, and says why.
            if isinstance(action, AddPM) and isinstance(action.machine, str) and isinstance(action.start, Real):
                self._added.add(Activity(action.machine, max(float(action.start), shop.now)))
        return answer

    def _carried(self, shop: ShopView) -> tuple[list[Activity], list[Activity]]:
        """The unstarted PMs that reactions have added: those that their machines do next, and the others."""
        leading, later, prepares = list[Activity](), list[Activity](), hasattr(self.policy, "prepare")
        for machine in shop.scenario.machines:
            found = leading
            for activity in shop.queue(machine.id):
                if not activity.pm:
                    found = later
                elif not prepares or not self._added.isdisjoint((activity, replace(activity, components=()))):
                    found.append(activity)
        return leading, later


def rolling(entry: Named, scenario: Scenario, planner: NamedPlanner = "dpso-vns", effort: float = 1.0) -> Rolling:
    """A copy of the policy of `entry`, for a `scenario` in which work arrives. Compiles nothing."""
    if isinstance(entry.policy, AsGiven):
        cause = "it runs one given plan, which cannot hold orders that are still to arrive"
        raise InputError.one(entry.name, cause, "Name a policy that plans, such as feedback, or dispatch")
    if isinstance(planner, str):
        check_planner(planner)
        planner = short(planner)
    entry, demand = entry.fitted_to(scenario), scenario.demand
    every = entry.replan_every or (demand.replan_every if demand else None)
    if demand and every and every >= demand.horizon:
        cause = f"replan_every is {every:g} and the horizon {demand.horizon:g}, so no order would be planned"
        raise InputError.one(entry.name, cause, f"Give a time well below the horizon, in {scenario.time_unit}")
    return Rolling(entry.name, Caller(f"policy {entry.name}").copied(entry.policy), planner, effort, every)
