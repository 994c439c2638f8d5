"""Systems that follow no one plan: dispatching policies, and any policy where work keeps arriving."""

from collections import Counter
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, ClassVar

from policies.as_given import AsGiven
from policies.dispatch import Dispatch
from policies.lookup import Named
from policies.rolling import rolling
from policies.run_to_failure import RunToFailure
from scenarios.demand import single_jobs
from scenarios.errors import InputError
from scenarios.plan import Activity, Plan
from scenarios.shop import Durations, Scenario
from scenarios.timing import earliest_starts
from shopworn.results.replication import Run
from shopworn.studies.engines import compiled_dispatch, open_engine
from shopworn.studies.experiment import System
from shopworn.studies.options import Options
from shopworn.studies.run_times import run_seconds
from sim.accounting.observed import KEPT_UP, WORN_OUT, Observed
from sim.accounting.planned import check_hazard
from sim.arrays.orders import MOST_OPEN
from sim.engines.simpy.floor import LogEntry
from sim.engines.simpy.open_simulation import OpenSimulation
from sim.protocol.policy import dispatches


def has_surprises(scenario: Scenario) -> bool:
    """Whether the shop learns of any work after its first machine is ready, so that no one plan can be made."""
    ready = min(machine.ready for machine in scenario.machines)
    return scenario.demand is not None or any(job.known > ready for job in scenario.jobs)


def is_open(entry: Named, scenario: Scenario) -> bool:
    """Whether a policy runs as an `OpenSystem`. A plan that is run as given is shown nothing, so it needs none."""
    if isinstance(entry.policy, AsGiven):
        return scenario.demand is not None
    return dispatches(entry.policy) or has_surprises(scenario)


def runs_to_failure(system: System) -> bool:
    policy = getattr(system.policy, "policy", None) if system.kind == "rolling" else system.policy
    return type(policy) is RunToFailure or (type(policy) is Dispatch and policy.pm == "none")


def activities_in(log: list[LogEntry], shop: Scenario) -> list[Activity]:
    """The operations of a run, and its PMs but for the programme's tasks that have names of their own."""
    begun: dict[tuple[str, float, str | None, int | None, int], list[str]] = {}
    stops = Counter[str | None]()
    for entry in log:
        stops[entry.machine] += entry.event == "pm_start"
        activity = entry.machine or "", entry.time, entry.job, entry.operation, stops[entry.machine]
        if entry.event == "start" or (entry.event == "pm_start" and not shop.machine(activity[0]).components):
            begun[activity] = []
        elif entry.event == "pm" and entry.component and not entry.task:
            covered = shop.covered_by_pm(activity[0], [entry.component])
            begun.setdefault(activity, []).extend(each.id for each in covered if each.takes_pm)
    found = (Activity(*what[:4], tuple(dict.fromkeys(components))) for what, components in begun.items())
    return [each for each in found if not each.pm or each.components or not shop.machine(each.machine).components]


@dataclass(frozen=True)
class OpenSystem(System):
    """Its `plan` is what it does if nothing fails, which no engine is told. With `demand` that is empty."""

    follows_plan: ClassVar[bool] = False

    @classmethod
    def named(cls, entry: Named, scenario: Scenario, options: Options) -> "OpenSystem":
        """Still without its plan. This runs nothing."""
        policy = entry.fitted_to(scenario).policy
        if not dispatches(policy):
            policy = rolling(entry, scenario, options.planner, options.effort)
            _check_rhythm(entry.name, policy.replan_every, scenario)
        return cls(entry.name, Plan(()), policy, scenario, scenario, open_engine(options.engine, entry.name, policy))

    def planned(self) -> "OpenSystem":
        shop = self.belief
        if shop.demand:
            return self
        wear = replace(shop.wear, alpha=0.0, frailty=None, parameters="fixed")
        log = replace(self, truth=replace(shop, wear=wear, durations=Durations())).simulation().trace(0, 0)
        plan = Plan(earliest_starts(shop, activities_in(log, shop), self.name))
        check_hazard(shop, plan)
        return replace(self, plan=plan)

    def under(self, truth: Scenario, engine: str) -> "OpenSystem":
        if not truth.demand:
            check_hazard(truth, self.plan)
        return replace(self, truth=truth, engine=open_engine(engine, self.name, self.policy))

    @property
    def kind(self) -> str:
        return "dispatch" if type(self.policy) is Dispatch else "dispatching" if dispatches(self.policy) else "rolling"

    @cached_property
    def seconds(self) -> float:
        return run_seconds(self.truth, self.policy, self.engine)

    def simulation(self) -> Any:
        return OpenSimulation(self.truth, self.policy, self.name, self.belief)

    def trace(self, key: int, replication: int) -> Run:
        """With `demand`, its scenario has a job for each copy that was worked on, without the due date."""
        run, shop = super().trace(key, replication), self.belief
        if not shop.demand:
            return run
        copies = [id for id in dict.fromkeys(entry.job for entry in run.log) if id and id not in shop.job_index]
        jobs = [shop.jobs[row] for row in single_jobs(shop)]
        jobs += [replace(shop.job(id.rpartition("#")[0]), id=id, due=None, after=()) for id in copies]
        return replace(run, scenario=replace(shop, jobs=tuple(jobs), demand=None))

    def new_engine(self) -> Any:
        engine = self._compiled if self.engine == "compiled" else self.simulation()
        return engine if self.truth.demand else _Batch(engine, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def _compiled(self) -> Any:
        return compiled_dispatch(self.truth, self.policy, self.belief)


def _check_rhythm(name: str, every: float | None, scenario: Scenario) -> None:
    """Orders that only wait for a planning would pass for an overload."""
    if not (every and (demand := scenario.demand)):
        return
    waiting = sum(every / order.every for order in demand.orders)
    if waiting > MOST_OPEN:
        cause = f"replan_every is {every:g}, so about {waiting:,.0f} orders would wait for each planning"
        raise InputError.one(name, cause, f"Shorten it, and check that it is in {scenario.time_unit}")


@dataclass(frozen=True)
class _Batch:
    """An engine whose runs must end, since a batch has a cost whatever the load."""

    engine: Any
    system: OpenSystem

    def run(self, key: int, first: int, count: int) -> Observed:
        observed: Observed = self.engine.run(key, first, count)
        shop = self.system.truth
        for kind, machine, time in observed.endings[:, observed.endings[0] != KEPT_UP].T:
            what = f"{shop.machines[int(machine)].id} fails without end" if kind == WORN_OUT else "work piles up"
            cause = f"under {self.system.name}, {what} by {time:g} {shop.time_unit}, so a run would hardly end"
            mend = "Leave that policy out, or check that each scale is in the unit of the processing times"
            raise InputError.one(shop.name, cause, mend)
        return observed
