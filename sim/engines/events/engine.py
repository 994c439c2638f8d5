"""The event engine as Python calls it. Both classes are safe to call from several threads."""

from dataclasses import replace

import numpy as np

from scenarios.equipment import TASKS
from scenarios.plan import Plan
from scenarios.shop import Scenario
from sim.accounting.accounts import Accounts, new_accounts, observed
from sim.accounting.metrics import MOST_FAILURES, NO_COMPONENTS, Outcomes, runaway
from sim.accounting.observed import Observed
from sim.arrays.layout import Layout
from sim.arrays.orders import orders_of
from sim.engines.events import state as s
from sim.engines.events.dispatch import kernel as dispatching
from sim.engines.events.dispatch import state as dispatch_state
from sim.engines.events.plan import kernel as following
from sim.engines.events.plan import state as plan_state
from sim.engines.events.state import Floor, new_floor
from sim.jit.records import Array
from sim.protocol.dispatching import ASK, HAZARD, PROGRAMME, Settings, maintenance_facts, too_many_pms
from sim.wear.records import arrays_of

# A plan's replications are accounted for in blocks of about this many machines and components, which fit the cache.
BLOCK = 2**13


class _Compiled:
    """Machines behave as `scenario` says. `belief` has the same machines, components, jobs and processing times."""

    def __init__(self, scenario: Scenario, belief: Scenario | None, follows_programme: bool) -> None:
        self.scenario, self.truth = scenario, Layout(scenario)
        self.belief = self.truth if belief is None or belief is scenario else Layout(belief)
        self._equipment = self.truth.equipment(self.belief, TASKS if follows_programme else ())
        self._fresh, self._maintenance = arrays_of(self._equipment), maintenance_facts(self.belief)

    def _keep_no_believed_hazard(self) -> None:
        """That saves time, where no rule looks at it."""
        self._fresh.known.components["weight"] = 0.0

    def _floor(self, accounts: Accounts) -> Floor:
        return new_floor(self.truth.arrays, self.belief.arrays, self._maintenance, self._fresh, accounts)

    def check_ending(self, floor: Floor) -> None:
        """Raise `InputError` if a replication would hardly have ended."""
        ending, machine = floor.progress[["ending", "culprit"]][0].tolist()
        if ending == s.TOO_MANY_PMS:
            raise too_many_pms(self.scenario, machine, self._equipment.truth.machines[machine].most_in_a_row)
        if ending == s.TOO_MANY_FAILURES:
            evidence = f"it failed more than {MOST_FAILURES:,} times in one replication"
            raise runaway(self.scenario.name, self.scenario.machines[machine].id, evidence)


class CompiledDispatch(_Compiled):
    """Runs as `OpenSimulation` runs `dispatch` with the options `settings`."""

    def __init__(self, scenario: Scenario, settings: Settings, belief: Scenario | None = None) -> None:
        super().__init__(scenario, belief, settings.pm == PROGRAMME)
        self.settings, self.orders = settings, orders_of(self.truth, self.belief.scenario)
        if settings.pm != HAZARD and settings.rule != ASK:
            self._keep_no_believed_hazard()

    def new_run(self, count: int, reached: Array | None = None) -> dispatch_state.Run:
        """The state for `count` replications by `dispatch.kernel.replicate`."""
        return dispatch_state.new_run(
            self._floor(new_accounts(self.scenario, count)), self.orders, self.settings, reached
        )

    def run(self, key: int, first: int, count: int, reached: Array | None = None) -> Observed:
        """As `OpenSimulation.run`."""
        run = self.new_run(count, reached)
        dispatching.replicate(run, key, first)
        self.check_ending(run.floor)
        return observed(self.scenario, run.floor.accounts)


class CompiledPlan(_Compiled):
    """Runs as `Simulation` runs a plan whose policy does not react. The plan is feasible in `belief`."""

    def __init__(
        self, scenario: Scenario, plan: Plan, belief: Scenario | None = None, follows_programme: bool = False
    ) -> None:
        super().__init__(scenario, belief, follows_programme)
        self._keep_no_believed_hazard()
        self._course = plan_state.course_of(self.truth, self.belief.tasks(plan), self._equipment)

    def run(self, key: int, first: int, count: int, detail: bool = False) -> Outcomes:
        """Replications `first` to `first + count - 1` of the stream `key`."""
        size, stop = max(16, BLOCK // len(self._fresh.tallies)), first + count
        blocks = [self._block(key, at, min(size, stop - at), detail) for at in range(first, max(stop, first + 1), size)]
        return Outcomes._make(np.concatenate(tables, axis=-1) for tables in zip(*blocks, strict=True))

    def _block(self, key: int, first: int, count: int, detail: bool) -> Outcomes:
        jobs, steps = (len(self.scenario.jobs), len(self._course.steps)) if detail else (0, 0)
        out = Outcomes._make([*(np.empty((rows, count)) for rows in (0, jobs, steps, steps)), NO_COMPONENTS])
        floor = self._floor(new_accounts(self.scenario, count, with_series=False))
        following.replicate(plan_state.new_run(floor, self._course, out), key, first)
        self.check_ending(floor)
        found = observed(replace(self.scenario, demand=None) if self.scenario.demand else self.scenario, floor.accounts)
        return out._replace(metrics=found.metrics, components=found.components)
